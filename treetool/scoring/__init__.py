"""Scoring parses against gold trees.

`evaluate` (parseval.py) pairs the trees (pairing.py), reduces each to its words, tags and phrases
(scored_trees.py), scores each pair (sentence_scores.py) and adds the scores up. Its result feeds
the significance tests (comparison.py), the tables (tables.py) and the HTML page (report/). evalb/
is a scorer of its own, which reproduces the program EVALB.
"""
