"""The models of derivations: `left-corner`, `lr`, `history` and `spatter`.

Each builds a tree in steps from left to right, and multiplies the probabilities of the steps. A
model is a `TransitionSystem` (`system.py`), which turns trees into steps and lists the features on
which each step depends. All the rest is shared, starting from `base.py`.
"""
