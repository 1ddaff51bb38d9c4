"""What each detector of annotation errors takes, `CheckedTree`, and what it gives, `Suspect`."""

from __future__ import annotations

import re
import sys
from functools import lru_cache
from typing import NamedTuple

from treetool.trees.compact import WORD, CompactTree
from treetool.trees.search.hits import SearchedTree
from treetool.trees.transforms.cleaning import empty_words, within_metadata

INDEX = re.compile(r"(?<=.)[-=]([0-9]+)(?=[-=;]|$)")


class CheckedTree(SearchedTree):
    """A tree as the detectors see it.

    `labels` are its labels without their indices, `nodes` are its phrases and tags outside any
    metadata, and `empty` are the leaves that are empty elements.
    """

    def __init__(self, tree: CompactTree) -> None:
        super().__init__(tree.remade(list(map(sys.intern, tree.labels))))
        tree, kinds = self.tree, tree.kinds
        metadata = within_metadata(tree)
        self.nodes = [at for at, kind in enumerate(kinds) if kind != WORD and at not in metadata]
        self.empty = empty_words(tree)
        self.labels = list(tree.labels)
        for node in (*self.nodes, *self.empty):
            self.labels[node] = _without_indices(tree.labels[node])

    @property
    def below_wrapper(self) -> list[int]:
        """The `nodes` without the root wrapper."""
        return self.nodes[1:] if self.tree.has_wrapper else self.nodes

    def span(self, first: int, last: int | None = None) -> tuple[int, int]:
        """Return the start of the node `first` and the end of `last`, by default the same node."""
        end = self.tree.ends[first if last is None else last]
        return self.words_before[first], self.words_before[end]


class Suspect(NamedTuple):
    """Some words whose analysis is in doubt. All detectors score on one scale."""

    score: float
    tree: CheckedTree
    start: int
    end: int
    message: str

    def is_near(self, other: Suspect) -> bool:
        """Tell whether two spans of one tree overlap or touch."""
        return self.start <= other.end and other.start <= self.end


@lru_cache(maxsize=1 << 16)
def _without_indices(label: str) -> str:
    return INDEX.sub("", label)
