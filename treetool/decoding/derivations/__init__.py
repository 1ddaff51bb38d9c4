"""The decoder of the transition-based models, which build a tree in steps from left to right.

`machine.py` carries out an action on a stack, `contexts.py` gives the probabilities of the next
action, `search.py` searches, and `stack_graph.py` reads off the derivations that were found.
"""
