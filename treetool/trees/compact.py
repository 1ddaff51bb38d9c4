"""The compact tree: the one record of a tree that readers give, stages change and writers take.

It holds the labels in a list and their nesting in a string, so most questions about it are answered
by the methods of `str` and `list`, with no Python code run for each node. It needs neither nltk nor
numpy. Whatever else is known about the sentence travels with it, as `notes.py` describes.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import compress, count
from typing import TYPE_CHECKING

from treetool.errors import Place, TreetoolError
from treetool.trees.notes import NO_NOTES, NO_ORIGIN, Excerpt, Notes, Origin

if TYPE_CHECKING:
    from nltk import Tree

ROOT = "ROOT"
ROOT_LABELS = frozenset({"", ROOT, "TOP", "S1"})
NO_PARSE = "(())"
BLANKS = " \t\n\r\f\v"  # only ASCII white space separates tokens

# The characters of the nesting. A tag is a label over exactly one word, so it needs no END.
PHRASE, END, TAG, WORD = "(", ")", "t", "w"
_MASKS = {kind: bytes(byte == ord(kind) for byte in range(256)) for kind in (PHRASE, TAG, WORD)}


@dataclass(repr=False)
class CompactTree:
    """A tree as the labels of its nodes, in the order they are written, and their nesting.

    `(S (NP (DT the) (NN owl)) hunts)` has the labels `S NP DT the NN owl hunts` and the shape
    `((twtw)w)`. A node is a position in `labels`: the root is 0, words are nodes too, and a
    tag's word is the node after it. Never change a tree; make a new one with `remade`, or
    rearrange it as `Node`s.
    """

    labels: list[str]
    shape: str
    place: Place | None = field(default=None, compare=False)  # where the reader found it
    id: str | None = field(default=None, compare=False)  # its name in its treebank
    notes: Sequence[Notes] = field(default=(), compare=False)  # one for each node, or none at all
    comments: Sequence[str] = field(default=(), compare=False)  # the lines that stood before it
    origin: Origin = field(default=NO_ORIGIN, compare=False)

    @classmethod
    def from_nltk(cls, tree: Tree) -> CompactTree:
        """Copy any kind of `nltk.Tree`. `nodes.as_compact` takes strings too, and checks."""
        labels: list[str] = []
        shape: list[str] = []
        stack = [iter([tree])]
        while stack:
            for node in stack[-1]:
                if isinstance(node, str):
                    labels.append(node)
                    shape.append(WORD)
                else:
                    labels.append(node.label())
                    shape.append(PHRASE)
                    stack.append(iter(node))
                    break
            else:
                stack.pop()
                shape.append(END)
        about = vars(tree).get
        made = cls(labels, with_tags("".join(shape[:-1])), about("place"), about("id"))
        made.comments, made.origin = about("comments", ()), about("origin", NO_ORIGIN)
        made.notes = _notes_on(tree) if about("node_notes") else ()
        return made

    @classmethod
    def from_brackets(
        cls, words: Sequence[str], tags: Sequence[str], brackets: Iterable[tuple[str, int, int]]
    ) -> CompactTree:
        """The reverse of `words`, `tags` and `brackets`. The last bracket spans all words."""
        opening: list[list[str]] = [[] for _ in words]
        closing = [0] * len(words)
        for label, start, end in brackets:
            opening[start].append(label)
            closing[end - 1] += 1
        labels: list[str] = []
        shape = []
        for above, tag, word, ends in zip(opening, tags, words, closing, strict=True):
            labels += [*reversed(above), tag, word] if tag else [*reversed(above), word]
            shape.append(PHRASE * len(above) + TAG * bool(tag) + WORD + END * ends)
        return cls(labels, with_tags("".join(shape)))

    @classmethod
    def over(cls, label: str, children: Iterable[CompactTree | str]) -> CompactTree:
        """A new node over trees and words."""
        labels, shape = [label], [PHRASE]
        for child in children:
            labels += [child] if isinstance(child, str) else child.labels
            shape.append(WORD if isinstance(child, str) else child.shape)
        return cls(labels, with_tags("".join(shape) + END))

    def to_nltk(self, make: type[Tree] | None = None) -> Tree:
        """Copy the tree as an `nltk.Tree`, or as one of the class `make`.

        The root gets the attributes `place`, `id`, `comments`, `origin` and `notes` (a list for
        its words), where they are known. `from_nltk` takes all of that back.
        """
        make = make or _nltk_tree()
        label = iter(self.labels).__next__
        children: list[Tree | str] = []
        above = []
        for kind in self.shape.replace(TAG + WORD, TAG):
            if kind == TAG:
                children.append(make(label(), [label()]))
            elif kind == PHRASE:
                above.append((label(), children))
                children = []
            elif kind == END:
                name, siblings = above.pop()
                siblings.append(make(name, children))
                children = siblings
            else:
                children.append(label())
        root = children[0]
        about = {"place": self.place, "id": self.id, "comments": self.comments}
        vars(root).update({name: value for name, value in about.items() if value})
        vars(root)["_repr_svg_"] = partial(_drawn, root)  # nltk's own needs the package svgling
        if self.origin is not NO_ORIGIN:
            vars(root)["origin"] = self.origin
        if self.notes:
            vars(root)["notes"] = self.word_notes()
            _put_notes_on(root, self)
        return root

    def remade(
        self, labels: list[str], shape: str | None = None, notes: Sequence[Notes] | None = None
    ) -> CompactTree:
        """Make a tree of the same sentence with other labels, and perhaps another nesting.

        The notes stay if the nesting does. With a new one, give the `notes` of the new nodes.
        """
        if notes is None:
            notes = self.notes if shape in (None, self.shape) else ()
        return CompactTree(
            labels, shape or self.shape, self.place, self.id, notes, self.comments, self.origin
        )

    def under_root(self) -> CompactTree:
        """Put `ROOT` over the tree, unless it has a wrapper."""
        if self.has_wrapper:
            return self
        notes = self.notes and [NO_NOTES, *self.notes]
        return self.remade([ROOT, *self.labels], PHRASE + self.shape + END, notes)

    def with_id_node(self, name: str) -> CompactTree:
        """Name the tree, in an `ID` node last under its wrapper, as CorpusSearch has it."""
        tree = self.under_root()
        labels = [*tree.labels, "ID", escape_brackets("_".join(name.split()))]
        notes = tree.notes and [*tree.notes, NO_NOTES, NO_NOTES]
        named = tree.remade(labels, tree.shape[:-1] + TAG + WORD + END, notes)
        named.id = name
        return named

    def __bool__(self) -> bool:
        """Whether the root has children. A failed parse has none."""
        return len(self.labels) > 1

    def __str__(self) -> str:
        """The tree on one line. A failed parse is `(())`."""
        if not self:
            return NO_PARSE
        form = self.shape.replace("(", " (%s").replace("tw", " (%s %s)").replace("w", " %s")[1:]
        labels = self.labels
        if "(" in (text := "".join(labels)) or ")" in text:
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
        return self.shape.encode().translate(None, b")").decode()  # quicker than `replace`

    @property
    def has_wrapper(self) -> bool:
        """Whether the top node is a root wrapper, not a phrase or a tag."""
        return self.labels[0] in ROOT_LABELS and self.shape[0] == PHRASE

    def nodes(self, kind: str) -> Iterator[int]:
        """The nodes of one kind, in order."""
        return compress(count(), self.mask(kind))

    def labels_of(self, kind: str) -> list[str]:
        """The labels of those nodes."""
        return list(compress(self.labels, self.mask(kind)))

    def mask(self, kind: str) -> bytes:
        """For each node, 1 if it is of this kind and 0 if not."""
        return self.shape.encode().translate(_MASKS[kind], b")")

    def words(self) -> list[str]:
        """All the leaves. Clean the tree first to be rid of empty elements and metadata."""
        return self.labels_of(WORD)

    def word_notes(self) -> list[Notes]:
        """The notes on each of those leaves."""
        if not self.notes:
            return [NO_NOTES] * self.shape.count(WORD)
        return list(compress(self.notes, self.mask(WORD)))

    def excerpt(self, node: int = 0) -> Excerpt | None:
        """The original text from a node's first word to its last, if that is known."""
        text, first = self.origin.text, self.origin.start
        if text is None:
            return None
        if not (
            spans := [each.offsets for each in self.notes[node : self.ends[node]] if each.offsets]
        ):
            return None
        start, end = min(spans)[0], max(spans)[1]
        return Excerpt(text[start - first : end - first], start, end)

    def tags(self) -> list[str]:
        """For each word its tag, or "" if it has none of its own."""
        if self.shape.count(TAG) == self.shape.count(WORD):
            return self.labels_of(TAG)
        kinds = self.kinds
        return [self.labels[at - 1] if kinds[at - 1] == TAG else "" for at in self.nodes(WORD)]

    def brackets(self) -> list[tuple[str, int, int]]:
        """The label, start and end of each phrase. Children come before their parents."""
        label = iter(self.labels_of(PHRASE)).__next__
        found, above, position = [], [], 0
        for kind in self.shape.replace(TAG, ""):
            if kind == WORD:
                position += 1
            elif kind == PHRASE:
                above.append((label(), position))
            else:
                name, start = above.pop()
                found.append((name, start, position))
        return found

    def span(self, node: int) -> tuple[int, int]:
        """How many words stand before the node, and how many before its end."""
        kinds = self.kinds
        return kinds.count(WORD, 0, node), kinds.count(WORD, 0, self.ends[node])

    @cached_property
    def ends(self) -> list[int]:
        """For each node, the first node after its descendants: its next sister, if it has one."""
        ends: list[int] = []
        above: list[int] = []
        node = 0
        for kind in self.shape.replace(TAG + WORD, TAG):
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
        for kind in self.shape.replace(TAG + WORD, TAG):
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
        """The children of a node, in order."""
        ends, child, found = self.ends, node + 1, []
        while child < ends[node]:
            found.append(child)
            child = ends[child]
        return found

    def subtree(self, node: int) -> CompactTree:
        """A phrase or a tag as a tree of its own."""
        # Counting brackets in strides is far quicker than working out `ends` for one node.
        shape = self.shape
        start = _offset(shape, node)
        depth = int(shape[start] == PHRASE)
        end = start + 1 + (shape[start] == TAG)
        while depth:
            stop = shape.index(END, end + depth - 1) + 1
            depth += shape.count(PHRASE, end, stop) - shape.count(END, end, stop)
            end = stop
        size = end - start - shape.count(END, start, end)
        own = slice(node, node + size)
        return self.remade(self.labels[own], shape[start:end], self.notes[own])

    def without(self, words: Iterable[int]) -> CompactTree:
        """The tree less these word nodes and all that is left with no words, but for the root."""
        gone = set(words)
        if PHRASE + END in self.shape:
            gone.update(node for node in self.nodes(PHRASE) if self.ends[node] == node + 1)
        if not gone:
            return self
        labels, notes, shape = list(self.labels), list(self.notes), self.shape
        for last in sorted(gone, reverse=True):
            start = offset = _offset(shape, last)
            end = start + 1 + (shape[start] == PHRASE)
            if start and shape[start - 1] == TAG:
                start -= 1
            while start and shape[start - 1] == PHRASE and shape[end] == END:
                start, end = start - 1, end + 1
            removed = slice(last - offset + start, last + 1)
            del labels[removed], notes[removed]
            shape = shape[:start] + shape[end:]
        if not labels:
            return self.remade(self.labels[:1], PHRASE + END)
        return self.remade(labels, with_tags(shape), notes)

    def require_tags(self) -> None:
        """Refuse a tree in which some word has no tag of its own."""
        if self.shape.count(TAG) < self.shape.count(WORD):
            node = self.kinds.replace(TAG + WORD, TAG + TAG).index(WORD)
            word, parent = self.labels[node], self.labels[self.parents[node]]
            raise TreetoolError(
                f"the word {word!r} under {parent} has no tag of its own, "
                f"and this command needs tags; write it as (TAG {word})",
                self.place,
            )


def _offset(shape: str, node: int) -> int:
    """Where a node stands in a shape: further on by each `END` before it."""
    end, to_pass = 0, node + 1
    while to_pass:
        end, to_pass = end + to_pass, shape.count(END, end, end + to_pass)
    return end - 1


def with_tags(shape: str) -> str:
    """The shape with each phrase over exactly one word written as a tag, as it must be."""
    return shape.replace(PHRASE + WORD + END, TAG + WORD)


def escape_brackets(token: str) -> str:
    """A token as a tree holds it."""
    return token.replace("(", "-LRB-").replace(")", "-RRB-")


def unescape_brackets(token: str) -> str:
    """A token as its text had it."""
    return token.replace("-LRB-", "(").replace("-RRB-", ")")


def _put_notes_on(root: Tree, tree: CompactTree) -> None:
    """Give each nltk node its own notes and its words', so that they follow a caller's edits."""
    stack = [(root, 0)]
    while stack:
        subtree, node = stack.pop()
        subtree.node_notes = [tree.notes[node]]
        for child, number in zip(subtree, tree.children(node), strict=True):
            if isinstance(child, str):
                subtree.node_notes.append(tree.notes[number])
            else:
                stack.append((child, number))


def _notes_on(root: Tree) -> list[Notes]:
    """Collect what `_put_notes_on` left. A node that the caller added has no notes."""
    found: list[Notes] = []
    stack: list[Tree | Notes] = [root]
    while stack:
        if isinstance(node := stack.pop(), Notes):
            found.append(node)
            continue
        notes = iter(vars(node).get("node_notes", ()))
        found.append(next(notes, NO_NOTES))
        stack += [next(notes, NO_NOTES) if isinstance(c, str) else c for c in node][::-1]
    return found


@cache
def _nltk_tree() -> type[Tree]:
    """Import `nltk.Tree`. In a notebook, ask IPython to draw subtrees as well as our roots."""
    from nltk import Tree

    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        shell.display_formatter.formatters["image/svg+xml"].for_type(Tree, _drawn)
    return Tree


def _drawn(tree: Tree) -> str:
    """The picture that Jupyter shows."""
    import treetool  # its public name is imported on first use, so this module stays at the bottom

    return treetool.draw(tree, "svg")
