"""The decoder of the head-driven models: a lexicalized chart, built over a pruned forest.

`tables.py` defines states and steps, and is the place to start. `kernels.py` builds the chart, and
`chart.py` packs it and reads the best derivations off it.
"""
