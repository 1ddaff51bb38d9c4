"""What is counted, and which counts are divided by which."""

import os
from collections.abc import Iterable
from pathlib import Path

from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.search import Pattern, read_patterns
from treetool.trees.search.conditions import Memo
from treetool.trees.transforms.cleaning import clean_compact

BUILT_IN = Path(__file__).with_name("english.patterns")
LU_COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
# Lu's (2010) ratios, each with the count above the line and the one below it.
RATIOS = {
    "MLS": ("W", "S"),
    "MLT": ("W", "T"),
    "MLC": ("W", "C"),
    "C_S": ("C", "S"),
    "VP_T": ("VP", "T"),
    "C_T": ("C", "T"),
    "DC_C": ("DC", "C"),
    "DC_T": ("DC", "T"),
    "T_S": ("T", "S"),
    "CT_T": ("CT", "T"),
    "CP_T": ("CP", "T"),
    "CP_C": ("CP", "C"),
    "CN_T": ("CN", "T"),
    "CN_C": ("CN", "C"),
}

Definitions = dict[str, list[Pattern]]  # the patterns of each count
OwnPatterns = PathLike | Iterable[Pattern] | None


def definitions(own: OwnPatterns = None) -> Definitions:
    """Give the built-in counts and a user's own. One with a built-in name replaces that one."""
    given = read_patterns(own) if isinstance(own, str | os.PathLike) else own or []
    if not isinstance(given, Iterable):
        raise UsageError("patterns are a file's path, or a list of treetool.Pattern")
    return _by_title(read_patterns(BUILT_IN)) | _by_title(given)


def _by_title(patterns: Iterable[Pattern]) -> Definitions:
    found: Definitions = {}
    for pattern in patterns:
        pattern = pattern if isinstance(pattern, Pattern) else Pattern(pattern)
        found.setdefault(pattern.title, []).append(pattern)
    return found


def bare_tree(tree: CompactTree) -> CompactTree:
    """Give the tree as the patterns expect it: cleaned, and with `ROOT` as its top node."""
    if not (tree := clean_compact(tree)):
        return tree
    tree.require_tags()
    tree = tree.under_root()
    return tree if tree.labels[0] == ROOT else tree.remade([ROOT, *tree.labels[1:]])


def counted_nodes(tree: CompactTree, counts: Definitions) -> list[set[int]]:
    """Find, for each count, the nodes of a bare tree that any of its patterns matches."""
    memo = Memo.indexed(tree)
    return [
        set().union(*[pattern.nodes(tree, memo) for pattern in patterns])
        for patterns in counts.values()
    ]
