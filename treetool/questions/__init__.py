"""The functions that answer users' questions about a grammar.

They give probabilities, surprisal and numbers of parses, parse lattices, re-estimate a grammar, and
check, convert or sample from its rules. Each checks its arguments, and leaves the work to the
model's `queries` (see `models/queries.py`).
"""
