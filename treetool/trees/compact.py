"""The compact tree: the one record of a tree that readers give, stages change and writers take.

It holds the labels in a list and their nesting in a string, so most questions about it are answered
by the methods of `str` and `list`, with no Python code run for each node. It needs neither nltk nor
numpy. Whatever else is known about the sentence travels with it, as `notes.py` describes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, count
from typing import TYPE_CHECKING

from treetool.errors import Place, TreetoolError
from treetool.trees import nltk_trees
from treetool.trees.nesting import END, PHRASE, TAG, WORD, offset_of, with_tags
from treetool.trees.notes import NO_NOTES, NO_ORIGIN, Excerpt, Notes, Origin

if TYPE_CHECKING:
    from nltk import Tree

ROOT = "ROOT"
ROOT_LABELS = frozenset({"", ROOT, "TOP", "S1"})
NO_PARSE = "(())"
BLANKS = " \t\n\r\f\v"  # only ASCII white space separates tokens

_MASKS = {kind: bytes(byte == ord(kind) for byte in range(256)) for kind in (PHRASE, TAG, WORD)}


@dataclass(repr=False)
class CompactTree:
    """A tree as the labels of its nodes, in the order they are written, and their nesting.

    `(S (NP (DT the) (NN owl)) hunts)` has the labels `S NP DT the NN owl hunts` and the
    `nesting` `((twtw)w)`. A node is an index into `labels`: the root is 0, words are
    nodes too, and a tag's word is the node after it. Never change a tree; make a new one with
    `remade`, or rearrange it as `Node`s.
    """

    labels: list[str]
    nesting: str
    place: Place | None = field(default=None, compare=False)  # where the reader found it
    id: str | None = field(default=None, compare=False)  # its name in its treebank
    notes: Sequence[Notes] = field(default=(), compare=False)  # one for each node, or none at all
    comments: Sequence[str] = field(default=(), compare=False)  # the lines that stood before it
    origin: Origin = field(default=NO_ORIGIN, compare=False)

    @classmethod
    def from_nltk(cls, tree: Tree) -> CompactTree:
        """Copy any kind of `nltk.Tree`. `as_compact` takes strings too, and checks."""
        return cls(**nltk_trees.fields_of(tree))

    @classmethod
    def from_brackets(
        cls, words: Sequence[str], tags: Sequence[str], brackets: Iterable[tuple[str, int, int]]
    ) -> CompactTree:
        """Build a tree from what `words`, `tags` and `brackets` give. The root comes last.

        A word whose tag is "" has none, and stands directly under its phrase.
        """
        opening: list[list[str]] = [[] for _ in words]
        closing = [0] * len(words)
        for label, start, end in brackets:
            opening[start].append(label)
            closing[end - 1] += 1
        labels: list[str] = []
        nesting = []
        for above, tag, word, ends in zip(opening, tags, words, closing, strict=True):
            labels += [*reversed(above), tag, word] if tag else [*reversed(above), word]
            nesting.append(PHRASE * len(above) + (TAG + WORD if tag else WORD) + END * ends)
        return cls(labels, with_tags("".join(nesting)))

    @classmethod
    def over(cls, label: str, children: Iterable[CompactTree | str]) -> CompactTree:
        """Make a tree with a new root over some trees and words. It has no notes."""
        labels, nesting = [label], [PHRASE]
        for child in children:
            labels += [child] if isinstance(child, str) else child.labels
            nesting.append(WORD if isinstance(child, str) else child.nesting)
        return cls(labels, with_tags("".join(nesting) + END))

    def to_nltk(self, make: type[Tree] | None = None) -> Tree:
        """Copy the tree, with all that is known about it, as an `nltk.Tree` or a `make`."""
        return nltk_trees.to_nltk(self, make)

    def remade(
        self, labels: list[str], nesting: str | None = None, notes: Sequence[Notes] | None = None
    ) -> CompactTree:
        """Make a tree of the same sentence with other labels, and perhaps another nesting.

        The notes stay if the nesting does. With a new one, give the `notes` of the new nodes.
        """
        if notes is None:
            notes = self.notes if nesting in (None, self.nesting) else ()
        return CompactTree(
            labels, nesting or self.nesting, self.place, self.id, notes, self.comments, self.origin
        )

    def under_root(self) -> CompactTree:
        """Put `ROOT` over the tree, unless it has a wrapper."""
        if self.has_wrapper:
            return self
        notes = self.notes and [NO_NOTES, *self.notes]
        return self.remade([ROOT, *self.labels], PHRASE + self.nesting + END, notes)

    def with_id_node(self, name: str) -> CompactTree:
        """Name the tree, in an `ID` node last under its wrapper, as CorpusSearch has it."""
        tree = self.under_root()
        labels = [*tree.labels, "ID", escape_brackets("_".join(name.split()))]
        notes = tree.notes and [*tree.notes, NO_NOTES, NO_NOTES]
        named = tree.remade(labels, tree.nesting[:-1] + TAG + WORD + END, notes)
        named.id = name
        return named

    def __bool__(self) -> bool:
        """Tell whether the root has children. A failed parse has none."""
        return len(self.labels) > 1

    def __str__(self) -> str:
        """Write the tree in Penn's brackets, on one line. A failed parse is `(())`."""
        if not self:
            return NO_PARSE
        form = self.nesting.replace("(", " (%s").replace("tw", " (%s %s)").replace("w", " %s")[1:]
        labels = self.labels
        text = "".join(labels)
        if "(" in text or ")" in text:
            kinds = zip(labels, self.kinds, strict=True)
            labels = [escape_brackets(label) if kind == WORD else label for label, kind in kinds]
        return form % tuple(labels)

    def __repr__(self) -> str:
        return f"<CompactTree {self}>"

    @property
    def document(self) -> str:
        """The name of the tree's text: as given, or its ID up to the last comma, or its file."""
        if self.origin.document is not None:
            return self.origin.document
        return (self.id or "").rpartition(",")[0] or (self.place.file if self.place else "")

    @property
    def kinds(self) -> str:
        """For each node, `PHRASE`, `TAG` or `WORD`."""
        return self.nesting.encode().translate(None, b")").decode()  # quicker than `replace`

    @property
    def has_wrapper(self) -> bool:
        """Whether the top node is a root wrapper, not a phrase or a tag."""
        return self.labels[0] in ROOT_LABELS and self.nesting[0] == PHRASE

    def nodes(self, kind: str) -> Iterator[int]:
        """Give the nodes of one kind, such as `TAG`, in order."""
        return compress(count(), self.mask(kind))

    def labels_of(self, kind: str) -> list[str]:
        """List the labels of the nodes of one kind, in order."""
        return list(compress(self.labels, self.mask(kind)))

    def mask(self, kind: str) -> bytes:
        """Give a byte for each node: 1 if it is of this kind, and 0 if not."""
        return self.nesting.encode().translate(_MASKS[kind], b")")

    def words(self) -> list[str]:
        """List all the leaves. `cleaning.words` leaves out empty elements and metadata."""
        return self.labels_of(WORD)

    def word_notes(self) -> list[Notes]:
        """List the notes on each leaf. They are empty if nothing is known."""
        if not self.notes:
            return [NO_NOTES] * self.nesting.count(WORD)
        return list(compress(self.notes, self.mask(WORD)))

    def excerpt(self, node: int = 0) -> Excerpt | None:
        """Return the original text from a node's first word to its last, or None if unknown."""
        text, first = self.origin.text, self.origin.start
        if text is None:
            return None
        spans = [each.offsets for each in self.notes[node : self.ends[node]] if each.offsets]
        if not spans:
            return None
        start, end = min(spans)[0], max(spans)[1]
        return Excerpt(text[start - first : end - first], start, end)

    def tags(self) -> list[str]:
        """List each leaf's tag, or "" if it has none of its own."""
        if self.nesting.count(TAG) == self.nesting.count(WORD):
            return self.labels_of(TAG)
        kinds = self.kinds
        return [self.labels[at - 1] if kinds[at - 1] == TAG else "" for at in self.nodes(WORD)]

    def brackets(self) -> list[tuple[str, int, int]]:
        """List the label, start and end of each phrase. Children come before their parents."""
        label = iter(self.labels_of(PHRASE)).__next__
        found, above, position = [], [], 0
        for kind in self.nesting.replace(TAG, ""):
            if kind == WORD:
                position += 1
            elif kind == PHRASE:
                above.append((label(), position))
            else:
                name, start = above.pop()
                found.append((name, start, position))
        return found

    def span(self, node: int) -> tuple[int, int]:
        """Return a node's start and end as positions among all the leaves."""
        kinds = self.kinds
        return kinds.count(WORD, 0, node), kinds.count(WORD, 0, self.ends[node])

    @cached_property
    def ends(self) -> list[int]:
        """For each node, the first node after its descendants: its next sister, if it has one."""
        ends: list[int] = []
        above: list[int] = []
        node = 0
        for kind in self.nesting.replace(TAG + WORD, TAG):
            if kind == TAG:
                node += 2
                ends += node, node
            elif kind == END:
                ends[above.pop()] = node
            else:
                if kind == PHRASE:
                    above.append(node)
                node += 1
                ends.append(node)
        return ends

    @cached_property
    def parents(self) -> list[int]:
        """For each node its parent, and -1 for the root."""
        parents: list[int] = []
        parent, node = -1, 0
        for kind in self.nesting.replace(TAG + WORD, TAG):
            if kind == TAG:
                parents.append(parent)
                parents.append(node)
                node += 2
            elif kind == END:
                parent = parents[parent]
            else:
                parents.append(parent)
                if kind == PHRASE:
                    parent = node
                node += 1
        return parents

    def children(self, node: int) -> list[int]:
        """List the children of a node, in order."""
        ends, child, found = self.ends, node + 1, []
        while child < ends[node]:
            found.append(child)
            child = ends[child]
        return found

    def subtree(self, node: int) -> CompactTree:
        """Make a tree of its own from a phrase or a tag."""
        # Counting brackets in strides is far quicker than working out `ends` for one node.
        nesting = self.nesting
        start = offset_of(node, nesting)
        depth = 1 if nesting[start] == PHRASE else 0
        end = start + (2 if nesting[start] == TAG else 1)
        while depth:
            stop = nesting.index(END, end + depth - 1) + 1
            depth += nesting.count(PHRASE, end, stop) - nesting.count(END, end, stop)
            end = stop
        size = end - start - nesting.count(END, start, end)
        own = slice(node, node + size)
        return self.remade(self.labels[own], nesting[start:end], self.notes[own])

    def without(self, words: Iterable[int]) -> CompactTree:
        """Remove some word nodes, and then every node but the root that is left with no words."""
        gone = set(words)
        if PHRASE + END in self.nesting:
            gone.update(node for node in self.nodes(PHRASE) if self.ends[node] == node + 1)
        if not gone:
            return self
        labels, notes, nesting = list(self.labels), list(self.notes), self.nesting
        for last in sorted(gone, reverse=True):
            start = offset = offset_of(last, nesting)
            end = start + (2 if nesting[start] == PHRASE else 1)  # an empty phrase is `()`
            if start and nesting[start - 1] == TAG:
                start -= 1
            while start and nesting[start - 1] == PHRASE and nesting[end] == END:
                start, end = start - 1, end + 1
            removed = slice(last - offset + start, last + 1)
            del labels[removed], notes[removed]
            nesting = nesting[:start] + nesting[end:]
        if not labels:
            return self.remade(self.labels[:1], PHRASE + END)
        return self.remade(labels, with_tags(nesting), notes)

    def require_tags(self) -> None:
        """Refuse a tree in which some word has no tag of its own."""
        if self.nesting.count(TAG) < self.nesting.count(WORD):
            node = self.kinds.replace(TAG + WORD, TAG + TAG).index(WORD)
            word, parent = self.labels[node], self.labels[self.parents[node]]
            raise TreetoolError(
                f"the word {word!r} under {parent} has no tag of its own, "
                f"and this command needs tags; write it as (TAG {word})",
                self.place,
            )


def escape_brackets(token: str) -> str:
    """Write the round brackets in a token as `-LRB-` and `-RRB-`, as Penn's notation must."""
    return token.replace("(", "-LRB-").replace(")", "-RRB-")


def unescape_brackets(token: str) -> str:
    """Turn `-LRB-` and `-RRB-` in a token back into round brackets."""
    return token.replace("-LRB-", "(").replace("-RRB-", ")")
