"""A treebank as arrays, in which fragments can be found and counted.

A fragment is a connected part of a tree that has all of a node's children or none. It is stored as
the numbers of its productions, parents first and from left to right, with SITE for each node that
is left open for substitution. So `(NP (DT the) (NN))` is `[NP -> DT NN, DT -> the, SITE]`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.models.chart.rule_counts import RuleCounts, expansions
from treetool.trees.compact import TAG, WORD, CompactTree

# An open node of a fragment.
SITE = -1
Fragment = Sequence[int]


class Expansion(NamedTuple):
    """A production: a label with the labels of its children, or a tag with its word."""

    label: str
    children: tuple[str, ...] = ()
    word: str = ""


class Nodes(NamedTuple):
    """Every node of every tree, parents first and left to right. All arrays are int32."""

    production: np.ndarray  # (nodes,)
    tree: np.ndarray  # (nodes,)
    parent: np.ndarray  # (nodes,); -1 for a root
    first_child: np.ndarray  # (nodes + 1,): where each node's children begin in `children`
    children: np.ndarray


class NumberedTrees:
    """Fully tagged trees, with their productions numbered."""

    def __init__(self, trees: Iterable[CompactTree]) -> None:
        numbers: dict[tuple, int] = {}
        rows: list[int] = []
        for tree in trees:
            tree.require_tags()
            row_of = {-1: -1}
            nodes = zip(tree.kinds, tree.parents, expansions(tree), strict=True)
            for node, (kind, parent, (label, *below)) in enumerate(nodes):
                if kind != WORD:
                    key = (label, (), below[0]) if kind == TAG else (label, tuple(below), "")
                    row_of[node] = len(rows) // 2
                    rows += (numbers.setdefault(key, len(numbers)), row_of[parent])
        production, parent_of = np.array(rows, np.int32).reshape(-1, 2).T
        children = np.argsort(parent_of, kind="stable")
        first_child = np.searchsorted(parent_of[children], np.arange(len(children) + 1))
        columns = (production, np.cumsum(parent_of < 0), parent_of, first_child, children)
        self.nodes = Nodes(*[column.astype(np.int32) for column in columns])
        self.productions = [Expansion(*key) for key in numbers]

    def counts(self) -> RuleCounts:
        """Count the rules and the tagged words."""
        counted = sorted(
            zip(self.productions, np.bincount(self.nodes.production).tolist(), strict=True)
        )
        return RuleCounts(
            {(label, *children): count for (label, children, _), count in counted if children},
            {(label, word): count for (label, children, word), count in counted if not children},
        )

    def format(self, fragment: Fragment) -> str:
        """Write a fragment in brackets. An open node is a label alone: `(NP (DT the) (NN))`."""
        parts = iter(fragment)

        def visit(label: str) -> str:
            if (number := next(parts)) == SITE:
                return f"({label})"
            label, children, word = self.productions[number]
            return f"({label} {word or ' '.join([visit(child) for child in children])})"

        return visit("")
