"""The compact tree: what the readers give, and what search, scoring and the trainers work on.

It needs neither nltk nor numpy, and most questions about it are answered by the methods of
`str` and `list`, with no Python code run for each node.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.util import find_spec
from itertools import compress, count
from typing import TYPE_CHECKING, NamedTuple

from treetool.errors import Place, TreetoolError

if TYPE_CHECKING:
    from nltk import Tree

ROOT = "ROOT"
ROOT_LABELS = frozenset({"", ROOT, "TOP", "S1"})
NO_PARSE = "(())"
BLANKS = " \t\n\r\f\v"  # only ASCII white space separates tokens

# The characters of a shape. A tag is a label over exactly one word, so it needs no END.
PHRASE, END, TAG, WORD = "(", ")", "t", "w"
_MASKS = {kind: bytes(byte == ord(kind) for byte in range(256)) for kind in (PHRASE, TAG, WORD)}


class WordNotes(NamedTuple):
    """What a treebank says of a word besides its tag."""

    lemma: str = ""
    morphology: str = ""


@dataclass(repr=False)
class CompactTree:
    """A tree as the labels of its nodes, in the order they are written, and their nesting.

    `(S (NP (DT the) (NN owl)) hunts)` has the labels `S NP DT the NN owl hunts` and the shape
    `((twtw)w)`. A node is a position in `labels`: the root is 0, words are nodes too, and a
    tag's word is the node after it. Never change a tree; make a new one with `remade`.
    """

    labels: list[str]
    shape: str
    place: Place | None = field(default=None, compare=False)  # where the reader found it
    id: str | None = field(default=None, compare=False)  # its name in its treebank
    notes: Sequence[WordNotes] = field(default=(), compare=False)  # one for each word, or none
    comments: Sequence[str] = field(default=(), compare=False)  # the lines that stood before it

    @classmethod
    def from_nltk(cls, tree: Tree) -> CompactTree:
        """From any kind of `nltk.Tree`. `nodes.as_compact` takes strings too, and checks."""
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
        about, tagged = vars(tree).get, with_tags("".join(shape[:-1]))
        notes = about("notes", ())
        notes = notes if len(notes) == tagged.count(WORD) else ()  # the caller may have edited it
        return cls(labels, tagged, about("place"), about("id"), notes, about("comments", ()))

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
        """An `nltk.Tree`, or one of the class `make`, that knows what this tree does."""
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
        about = {"place": self.place, "id": self.id, "notes": self.notes, "comments": self.comments}
        vars(children[0]).update({name: value for name, value in about.items() if value})
        return children[0]

    def remade(self, labels: list[str], shape: str | None = None) -> CompactTree:
        """The same sentence with other labels, and perhaps another shape."""
        return CompactTree(
            labels, shape or self.shape, self.place, self.id, self.notes, self.comments
        )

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
        return CompactTree(self.labels[node : node + size], shape[start:end], self.place, self.id)

    def without(self, words: Iterable[int]) -> CompactTree:
        """The tree less these word nodes and all that is left with no words, but for the root."""
        gone = set(words)
        if PHRASE + END in self.shape:
            gone.update(node for node in self.nodes(PHRASE) if self.ends[node] == node + 1)
        if not gone:
            return self
        labels, shape = list(self.labels), self.shape
        for last in sorted(gone, reverse=True):
            start = offset = _offset(shape, last)
            end = start + 1 + (shape[start] == PHRASE)
            if start and shape[start - 1] == TAG:
                start -= 1
            while start and shape[start - 1] == PHRASE and shape[end] == END:
                start, end = start - 1, end + 1
            del labels[last - offset + start : last + 1]
            shape = shape[:start] + shape[end:]
        tree = self.remade(labels or self.labels[:1], with_tags(shape) or PHRASE + END)
        if self.notes:
            tree.notes = list(compress(self.notes, (at not in gone for at in self.nodes(WORD))))
        return tree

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


@cache
def _nltk_tree() -> type[Tree]:
    """`nltk.Tree`. In a notebook it fails to show itself without svgling, so then we draw it."""
    from nltk import Tree

    import treetool

    if not find_spec("svgling"):
        Tree._repr_svg_ = lambda tree: treetool.draw(tree, "svg")
    return Tree
