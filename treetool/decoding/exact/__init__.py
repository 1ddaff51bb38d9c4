"""Exact algorithms for any context-free grammar, with long rules, empty rules and cycles.

`semirings.py` fills a chart with best scores, sums or counts. The other modules build on that
chart: the k best trees, the number of parses, prefix probabilities, the outside pass and EM.
`agenda.py` fills the same chart in best-first order.
"""
