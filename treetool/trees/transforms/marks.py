"""The marks that transforms add to labels, and `restore`, which takes them off.

A label is a category and any number of marks, as in `NP{parent=S}{from=DT;JJ}`. The category
is never changed, so it may hold any characters. If it ends like a mark, `{own=}` follows it.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from treetool.errors import Place, TreetoolError
from treetool.trees.arguments import TreeLike, as_compact, in_class_of
from treetool.trees.compact import (
    END,
    PHRASE,
    ROOT,
    TAG,
    WORD,
    CompactTree,
    escape_brackets,
    with_tags,
)
from treetool.trees.crossing import as_crossed, flattened
from treetool.trees.formats.notation import LONGEST_TOKEN
from treetool.trees.notes import NO_NOTES, Notes

if TYPE_CHECKING:
    from nltk import Tree

# Marks are written in this order, whichever transform ran first.
KEYS = (
    "over",  # the categories of a collapsed unary chain, top down
    "parent",  # ancestors, nearest first
    "split",  # linguistic distinctions
    "head",  # head word and its tag
    "from",  # a right-factored piece of a rule, from these children on
    "to",  # a left-factored piece, up to these children
    "around",  # a head-factored piece: the head child, then the last ones added, left < or right >
)
PIECE_KEYS = ("from", "to", "around")
_OWN = "own"  # the key that ends a category which would pass for a marked one

_LAST_MARK = re.compile(rf"(.+)\{{({'|'.join(KEYS)}|{_OWN})=([^{{}}]*)\}}", re.DOTALL)
_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in "%{};() "}


class Label(NamedTuple):
    """A label taken apart. Parsed labels are cached and shared, so leave `marks` unchanged."""

    category: str
    marks: dict[str, tuple[str, ...]]

    @property
    def is_piece(self) -> bool:
        """Whether binarization made this node."""
        return not self.marks.keys().isdisjoint(PIECE_KEYS)

    @property
    def chain(self) -> tuple[str, ...]:
        """The treebank nodes that this one stands for, top down."""
        return () if self.is_piece else (self.category, *self.marks.get("over", ()))

    def __str__(self) -> str:
        text = f"{self.category}{{{_OWN}=}}" if _last_mark(self.category) else self.category
        for key in filter(self.marks.__contains__, KEYS):
            text += f"{{{key}={';'.join(map(_escaped, self.marks[key]))}}}"
        return text


def _last_mark(label: str) -> re.Match[str] | None:
    return _LAST_MARK.fullmatch(label) if label.endswith("}") else None


@lru_cache(maxsize=1 << 16)
def _escaped(value: str) -> str:
    return value.translate(_ESCAPES)


@lru_cache(maxsize=1 << 16)
def parse_label(label: str) -> Label:
    """Split a label into its category and marks."""
    marks: dict[str, tuple[str, ...]] = {}
    while match := _last_mark(label):
        label, key, text = match.groups()
        if key == _OWN:
            break
        values = text.split(";") if text else []
        marks[key] = tuple(map(unquote, values) if "%" in text else values)
    return Label(label, marks)


def category(label: str) -> str:
    """Return the label without its marks."""
    return parse_label(label).category


@lru_cache(maxsize=1 << 16)
def with_mark(label: str, key: str, values: tuple[str, ...]) -> str:
    """Add a mark to a label, in place of any earlier one with the same key."""
    name, marks = parse_label(label)
    return str(Label(name, {**marks, key: values}))


@lru_cache(maxsize=1 << 16)
def without_marks(label: str, *keys: str) -> str:
    """Take the marks with these keys off a label."""
    name, marks = parse_label(label)
    return str(Label(name, {key: marks[key] for key in marks if key not in keys}))


@lru_cache(maxsize=1 << 16)
def skeleton(label: str) -> str:
    """Keep only the marks that `restore` needs. That gives a symbol of the X-bar grammar."""
    name, marks = parse_label(label)
    kept = {key: () for key in PIECE_KEYS if key in marks}
    return str(Label(name, {"over": marks["over"], **kept} if "over" in marks else {**kept}))


def check_label(label: str, place: Place | None, advice: str) -> None:
    """Refuse a label whose marks have made it too long to be read back."""
    if len(label) > LONGEST_TOKEN:
        message = f"a marked label would be over the limit of {LONGEST_TOKEN} characters"
        raise TreetoolError(f"{message}; {advice}", place)


def real_children(tree: CompactTree, node: int) -> list[int]:
    """List the children that a node had before binarization."""
    children: list[int] = []
    child, ends = node + 1, tree.ends
    while child < ends[node]:
        if ends[child] > child + 1 and not chain_of(tree.labels[child]):
            child += 1  # into a piece
        else:
            children.append(child)
            child = ends[child]
    return children


@lru_cache(maxsize=1 << 16)
def chain_of(label: str) -> tuple[str, ...]:
    """Give the treebank categories that a label stands for, top down. A piece has none."""
    return parse_label(label).chain


def restore(tree: TreeLike) -> Tree:
    """Return a copy of a tree as it was before `annotate` and `binarize`.

    It takes the marks off the labels, removes the nodes that binarization added, and expands
    collapsed chains, in whatever order those were made. A tree that has no marks is copied as it
    is.
    """
    return in_class_of(tree, restore_compact(as_compact(tree)))


def restore_compact(tree: CompactTree) -> CompactTree:
    """Restore a compact tree, as `restore` does."""
    if not _is_transformed(tree, trust_top=True):
        return tree
    tree = as_crossed(tree)  # a node's true parent may be a piece
    labels: list[str] = []
    closing: list[int] = []  # how many nodes each open one stands for
    notes: list[Notes] = []
    nesting, given = [], zip(tree.labels, tree.notes or repeat(NO_NOTES), strict=False)
    for kind in tree.nesting.replace(TAG + WORD, PHRASE + WORD + END):
        if kind == END:
            nesting.append(END * closing.pop())
            continue
        label, own = next(given)
        chain = (label,) if kind == WORD else chain_of(label)
        if not chain and not labels:  # a piece at the root has no parent to merge into
            chain = (category(label),)
        labels += chain
        if chain:
            notes += [own, *[NO_NOTES] * (len(chain) - 1)]
        nesting.append(kind * len(chain))
        if kind == PHRASE:
            closing.append(len(chain))
    return flattened(tree.remade(labels, with_tags("".join(nesting)), tree.notes and notes))


def ready_for_marks(tree: CompactTree) -> CompactTree:
    """Put `{own=}` after any label of the treebank's own that ends like a mark."""
    if "}" not in "".join(tree.labels) or _is_transformed(tree, trust_top=False):
        return tree
    nodes = zip(tree.labels, tree.kinds, strict=True)
    return tree.remade([label if kind == WORD else str(Label(label, {})) for label, kind in nodes])


def _is_transformed(tree: CompactTree, trust_top: bool) -> bool:
    """Tell whether some label has marks that a transform would have written in its place.

    One is enough, since a parser's marks need not all fit. Those at the top may come from a context
    that is gone, as after `search`, and `trust_top` says whether they count.
    """
    if "}" not in "".join(tree.labels):
        return False
    for node, (text, kind) in enumerate(zip(tree.labels, tree.kinds, strict=True)):
        if kind == WORD or not _last_mark(text) or str(label := parse_label(text)) != text:
            continue
        at_top = node == 0 or (tree.has_wrapper and tree.parents[node] == 0)
        if not label.marks or _last_mark(label.category) or (at_top and trust_top):
            return True
        if any(_fits(tree, node, kind, key, values) for key, values in label.marks.items()):
            return True
    return False


def _fits(tree: CompactTree, node: int, kind: str, key: str, values: tuple[str, ...]) -> bool:
    """Tell whether a transform could have put this mark on this node."""
    if key == "split":  # a tag's begins with its parent, and a latent grammar's is a number
        if kind == TAG and node:
            return bool(re.match(r"\^|[0-9]+$", "".join(values[:1])))
        return "".join(values).isdigit() or TAG not in tree.nesting[1:]
    if kind == TAG:
        return False
    if key == "head":
        if len(values) == 2:
            return escape_brackets(values[0]) in map(escape_brackets, tree.words())
        return len(values) == 1 and PHRASE + END in tree.nesting  # an empty phrase is the head
    if node == 0:
        return False
    parent = tree.parents[node]
    above = parse_label(ROOT if parent == 0 and tree.has_wrapper else tree.labels[parent])
    if key == "parent":
        return values[:1] == above.marks.get("over", (above.category,))[-1:]
    if len(tree.children(node)) > 2 or len(tree.children(parent)) > 2:
        return False
    return bool(values) if key == "over" else category(tree.labels[node]) == above.category
