"""A sequence of sister nodes, from which a k-best search builds its trees bottom up.

It is immutable and hashable, so derivations can share parts, and equal trees can be detected.

    Siblings.word("owls").under("NNS").under("NP").tree()    # (NP (NNS owls))
"""

from __future__ import annotations

from typing import NamedTuple

from treetool.trees.compact import END, PHRASE, TAG, WORD, CompactTree


class Siblings(NamedTuple):
    """The labels and the nesting of some sister nodes, written as in a `CompactTree`."""

    labels: tuple[str, ...] = ()
    nesting: str = ""

    @classmethod
    def word(cls, word: str) -> Siblings:
        """Make a sequence of one word."""
        return cls((word,), WORD)

    def before(self, others: Siblings) -> Siblings:
        """Return these nodes followed by the others."""
        return Siblings(self.labels + others.labels, self.nesting + others.nesting)

    def under(self, label: str) -> Siblings:
        """Make one new node with these as its children."""
        nesting = TAG + WORD if self.nesting == WORD else PHRASE + self.nesting + END
        return Siblings((label, *self.labels), nesting)

    def tree(self) -> CompactTree:
        """Turn a sequence of exactly one node into a tree."""
        return CompactTree(list(self.labels), self.nesting)
