"""The forms in which public functions take a tree, and give one back.

A caller may pass an `nltk.Tree`, a tree in brackets, a `Parse`, or a compact tree from a reader. A
public function turns it into a compact tree at once, and makes an `nltk.Tree` only of its result.
nltk is slow to import and most commands never need it, so modules name `Tree` only in annotations.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from treetool.errors import UsageError
from treetool.trees.compact import NO_PARSE, TAG, CompactTree
from treetool.trees.formats.notation import parse_compact

if TYPE_CHECKING:
    from nltk import Tree

TreeLike: TypeAlias = "Tree | CompactTree | str"  # a string is a tree in brackets
AnyTree = TypeVar("AnyTree", bound=TreeLike)


def as_compact(tree: TreeLike) -> CompactTree:
    """Return a caller's tree as a compact one."""
    if isinstance(tree, CompactTree):
        return tree
    if isinstance(tree, str):
        return _named(parse_compact(tree))
    if isinstance(parsed := getattr(tree, "compact", None), CompactTree):
        return parsed
    try:
        compact = CompactTree.from_nltk(tree)
        "".join(compact.labels)  # all are strings
    except (AttributeError, TypeError):
        message = f"this {type(tree).__name__} is not a tree of strings"
        raise UsageError(f"{message}; give an nltk.Tree or a tree in brackets") from None
    return _named(compact)


def _named(tree: CompactTree) -> CompactTree:
    """Let an `ID` node under the root name the tree, as it does in a file."""
    for child in tree.children(0) if "ID" in tree.labels else ():
        if tree.labels[child] == "ID" and tree.kinds[child] == TAG:
            tree.id = tree.id or tree.labels[child + 1]
    return tree


def as_tree(tree: TreeLike) -> Tree:
    """Return a caller's tree as a plain `nltk.Tree`: itself if it is one, or else a copy."""
    from nltk import Tree

    return tree if type(tree) is Tree else as_compact(tree).to_nltk()


def in_class_of(given: TreeLike, result: CompactTree) -> Tree:
    """Give a result back as the kind of `nltk.Tree` that the caller gave, or else a plain one."""
    return result.to_nltk(type(given) if hasattr(given, "label") else None)


def each_compact(trees: TreeLike | Iterable[TreeLike]) -> Iterator[CompactTree]:
    """Give each of a caller's trees as a compact one. A single tree may stand for a list of one."""
    return map(as_compact, [trees] if is_single(trees) else trees)  # type: ignore[arg-type]


def is_single(given: object) -> bool:
    """Tell one tree from an iterable of them. A string and an `nltk.Tree` are iterable too."""
    return hasattr(given, "label") or isinstance(given, str) or not isinstance(given, Iterable)


def format_tree(tree: TreeLike | None) -> str:
    """Return a tree in Penn's brackets, on one line.

    A failed parse, which is None or a tree with no children, is written `(())`.
    """
    return NO_PARSE if tree is None else str(as_compact(tree))
