"""Nodes side by side: what a k-best search builds its trees from."""

from __future__ import annotations

from typing import NamedTuple

from treetool.trees.compact import END, PHRASE, TAG, WORD, CompactTree


class Siblings(NamedTuple):
    """The labels and the shape of some neighbouring nodes, as in a `CompactTree`."""

    labels: tuple[str, ...] = ()
    shape: str = ""

    @classmethod
    def word(cls, word: str) -> Siblings:
        """A word alone."""
        return cls((word,), WORD)

    def before(self, others: Siblings) -> Siblings:
        """These nodes and then the others."""
        return Siblings(self.labels + others.labels, self.shape + others.shape)

    def under(self, label: str) -> Siblings:
        """One new node, with these as its children."""
        shape = TAG + WORD if self.shape == WORD else PHRASE + self.shape + END
        return Siblings((label, *self.labels), shape)

    def tree(self) -> CompactTree:
        """The tree of a node that is alone."""
        return CompactTree(list(self.labels), self.shape)
