"""The decoder of data-oriented parsing: a tree-substitution grammar in a pruned forest.

`kernels.py` finds all derivations, and `packed.py` chooses trees from them with the passes in
`walks.py`.
"""
