"""Reading, writing, transforming, searching and drawing trees.

Start with compact.py, which defines the tree that all other code takes and gives. notes.py has what
is known about a tree besides its labels, and node.py the mutable form for rearranging one.
"""
