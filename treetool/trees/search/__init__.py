"""Searching trees with Tregex patterns (Levy and Andrew 2006)."""

from treetool.trees.search.hits import FoundNode, Hit, count_hits, search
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
