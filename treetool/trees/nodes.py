"""The `nltk.Tree` of the public API: taking one as an argument, small questions, and writing.

nltk is slow to import and many commands do not need it, so modules name `Tree` in annotations
only, and make new nodes with `like` or `CompactTree.to_nltk`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from treetool.errors import Place, UsageError
from treetool.files import PathLike, write_lines
from treetool.trees.compact import BLANKS as BLANKS
from treetool.trees.compact import NO_PARSE as NO_PARSE
from treetool.trees.compact import ROOT as ROOT
from treetool.trees.compact import ROOT_LABELS as ROOT_LABELS
from treetool.trees.compact import TAG, CompactTree
from treetool.trees.compact import escape_brackets as escape_brackets
from treetool.trees.formats.notation import DEEPEST as DEEPEST
from treetool.trees.formats.notation import LONGEST_TOKEN as LONGEST_TOKEN
from treetool.trees.formats.notation import MOST_WORDS as MOST_WORDS
from treetool.trees.formats.notation import parse_compact

if TYPE_CHECKING:
    from nltk import Tree

TreeLike: TypeAlias = "Tree | CompactTree | str"  # a string is a tree in brackets
AnyTree = TypeVar("AnyTree", bound=TreeLike)


def as_compact(tree: TreeLike) -> CompactTree:
    """A caller's tree as a compact one."""
    if isinstance(tree, CompactTree):
        return tree
    if isinstance(tree, str):
        return _named(parse_compact(tree))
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
    """A caller's tree as a plain `nltk.Tree`: itself if it is one, or else a copy."""
    from nltk import Tree

    return tree if type(tree) is Tree else as_compact(tree).to_nltk()


def in_class_of(given: TreeLike, result: CompactTree) -> Tree:
    """Give a result back as the kind of `nltk.Tree` that the caller gave, or else a plain one."""
    return result.to_nltk(None if isinstance(given, str | CompactTree) else type(given))


def each_compact(trees: TreeLike | Iterable[TreeLike]) -> Iterator[CompactTree]:
    """A caller's tree or trees as compact ones."""
    one = hasattr(trees, "label") or isinstance(trees, str) or not isinstance(trees, Iterable)
    return map(as_compact, [trees] if one else trees)  # type: ignore[arg-type]


def like(tree: Tree, label: str, children: Iterable[Tree | str]) -> Tree:
    """A new node of the same class as `tree`."""
    return type(tree)(label, children)


def is_tag(node: Tree | str) -> bool:
    """Whether the node is a part-of-speech tag: a label over exactly one word."""
    # Indexing a Tree runs Python code, and this is asked of every node.
    return len(node) == 1 and not isinstance(node, str) and isinstance(next(iter(node)), str)


def is_wrapper(tree: Tree) -> bool:
    """Whether the top node is a root wrapper, not a phrase or a tag."""
    return tree.label() in ROOT_LABELS and not is_tag(tree)


def subtrees(tree: Tree) -> Iterator[Tree]:
    """Every node, parents first and left to right, at any depth."""
    stack = [tree]
    while stack:
        node = stack.pop()
        if not isinstance(node, str):
            yield node
            stack += reversed(node)


def place_of(tree: Tree | CompactTree) -> Place | None:
    """Where the reader found the tree, if it came from a file."""
    return getattr(tree, "place", None)


def require_tags(tree: Tree, place: Place | None = None) -> None:
    """Refuse a tree in which some word has no tag of its own."""
    compact = as_compact(tree)
    replace(compact, place=place or compact.place).require_tags()


def format_tree(tree: TreeLike | None) -> str:
    """The tree on one line. A failed parse, which is None or has no children, is `(())`."""
    return NO_PARSE if tree is None else str(as_compact(tree))


def write_trees(trees: Iterable[TreeLike | None], path: PathLike | None = None) -> None:
    """Write one tree a line, to standard output or to a file that appears whole or not at all."""
    write_lines(map(format_tree, trees), path)
