"""Grammars as data: their rules, lexicon and smoothing, their normal forms and their files.

`written.py` has rules as a person writes them. `binary.py` has numbered rules of one or two
children, which every decoder needs, and `factored.py` turns the first form into the second.
`refined.py` has a trained grammar whose symbols are split into substates, and `substitution.py` has
a grammar of tree fragments.
"""
