"""A node that a search found, and what can be said of it: its words, their positions, its text.

In the tree of "The owl hunts (mice).", the `PRN` has the `words` "-LRB- mice -RRB-", from `start` 3
to `end` 6, and the `text` "(mice)". Each is worked out only when it is asked for, and what is the
same for all the nodes of a tree is kept in its `SearchedTree`.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property
from itertools import accumulate, compress
from typing import TYPE_CHECKING, NamedTuple

from treetool.trees.compact import WORD, CompactTree
from treetool.trees.search.carried import Row
from treetool.trees.search.crossed import CrossedTree
from treetool.trees.transforms.cleaning import extra_words

if TYPE_CHECKING:
    from nltk import Tree

NODE_COLUMNS = ("start", "end", "label", "words")
TEXT_COLUMNS = ("text", "char_start", "char_end")  # where the tree came with its original text


class SearchedTree:
    """A tree with its sentence, which is its words less empty elements and metadata."""

    def __init__(self, tree: CompactTree) -> None:
        self.tree = tree

    @cached_property
    def _is_word(self) -> list[bool]:
        is_word = list(map(WORD.__eq__, self.tree.kinds))
        for node in extra_words(self.tree):
            is_word[node] = False
        return is_word

    @cached_property
    def words(self) -> list[str]:
        """The words of the sentence, in order."""
        return list(compress(self.tree.labels, self._is_word))

    @cached_property
    def words_before(self) -> list[int]:
        """For each node, and for the end of the tree, how many words stand before it."""
        return list(accumulate(self._is_word, initial=0))

    def span_of(self, node: int) -> tuple[int, int]:
        """Count the words before a node, and those before its end."""
        return self.words_before[node], self.words_before[self.tree.ends[node]]

    def words_of(self, node: int) -> list[str]:
        """Give the words of a node, in order."""
        return self.words[slice(*self.span_of(node))]

    def written(self) -> CompactTree:
        """Give the tree whose nodes are written out."""
        return self.tree


class SearchedCrossedTree(SearchedTree):
    """The same for a tree with crossing branches. It is written with positions, as in `2=owl`."""

    tree: CrossedTree

    @cached_property
    def _in_order(self) -> list[int]:
        positions = self.tree.positions
        return sorted(
            (leaf for leaf in positions if self._is_word[leaf]), key=positions.__getitem__
        )

    @cached_property
    def words(self) -> list[str]:
        return [self.tree.labels[leaf] for leaf in self._in_order]

    def span_of(self, node: int) -> tuple[int, int]:
        starts, stops = self.tree.spans
        start, end = (
            bisect_left(self._in_order, edge, key=starts.__getitem__)
            for edge in (starts[node], stops[node])
        )
        return min(start, end), end

    def words_of(self, node: int) -> list[str]:
        labels, end = self.tree.labels, self.tree.ends[node]
        return [labels[leaf] for leaf in self._in_order if node <= leaf < end]

    def written(self) -> CompactTree:
        labels = list(self.tree.labels)
        for leaf, position in self.tree.positions.items():
            labels[leaf] = f"{position}={labels[leaf]}"
        return self.tree.remade(labels)


class FoundNode(NamedTuple):
    """A word, tag or phrase that `search` found. `str` gives it in brackets."""

    within: SearchedTree
    number: int  # of the node in its compact tree

    @property
    def label(self) -> str:
        """The node's label as it is written. A word's label is the word."""
        return self.within.tree.labels[self.number]

    @property
    def start(self) -> int:
        """The number of words of the sentence that stand before the node."""
        return self.within.span_of(self.number)[0]

    @property
    def end(self) -> int:
        """The number of words of the sentence that stand before the node's end."""
        return self.within.span_of(self.number)[1]

    @property
    def words(self) -> str:
        """The node's words, with spaces between them. Any leaf or ID node gives its own."""
        tree, end = self.within.tree, self.within.tree.ends[self.number]
        if self._is_leaf or (self.label == "ID" and end == self.number + 2):
            return tree.labels[end - 1]
        return " ".join(self.within.words_of(self.number))

    @property
    def text(self) -> str | None:
        """The node's stretch of the document, exactly as written, or None if that is not known."""
        return self._excerpt()[0]

    @property
    def char_start(self) -> int | None:
        """The number of characters of the document that stand before `text`."""
        return self._excerpt()[1]

    @property
    def char_end(self) -> int | None:
        """The number of characters of the document that stand before the end of `text`."""
        return self._excerpt()[2]

    @property
    def tree(self) -> Tree | str:
        """A copy of the node as an `nltk.Tree`, or the word that it is."""
        return self.label if self._is_leaf else self.within.tree.subtree(self.number).to_nltk()

    @property
    def _is_leaf(self) -> bool:
        return self.within.tree.kinds[self.number] == WORD

    def _excerpt(self) -> tuple[str | None, int | None, int | None]:
        return self.within.tree.excerpt(self.number) or (None, None, None)

    def context(self, width: int) -> tuple[str, str]:
        """Give up to `width` words of the sentence before the node, and as many after it."""
        sentence, (start, end) = self.within.words, self.within.span_of(self.number)
        return " ".join(sentence[max(start - width, 0) : start]), " ".join(sentence[end:][:width])

    def row(self) -> Row:
        """Give `start`, `end`, `label` and `words`, and any text with its offsets."""
        start, end = self.within.span_of(self.number)
        row: Row = {"start": start, "end": end, "label": self.label, "words": self.words}
        if self.within.tree.origin.text is not None:
            row.update(zip(TEXT_COLUMNS, self._excerpt(), strict=True))
        return row

    def __str__(self) -> str:
        tree = self.within.written()
        if not self.number:
            return str(tree)
        return tree.labels[self.number] if self._is_leaf else str(tree.subtree(self.number))

    def __repr__(self) -> str:
        return f"<FoundNode {self}>"
