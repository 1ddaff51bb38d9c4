"""Searching trees with Tregex patterns (Levy and Andrew 2006).

`tokens.py` and `syntax.py` read a pattern into the `conditions.py` that a node must meet, which are
built from `relations.py` and regular `expressions.py`. A `Pattern` searches one tree. `hits.py`
searches many, `found.py` describes the nodes that it finds, and `counting.py` counts them.
"""

from treetool.trees.search.counting import count_hits
from treetool.trees.search.found import FoundNode
from treetool.trees.search.hits import Hit, search
from treetool.trees.search.pattern_files import read_macros, read_patterns
from treetool.trees.search.patterns import Match, Pattern

__all__ = [
    "FoundNode",
    "Hit",
    "Match",
    "Pattern",
    "count_hits",
    "read_macros",
    "read_patterns",
    "search",
]
