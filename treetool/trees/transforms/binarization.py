"""Factoring long rules into binary ones, as a chart parser needs them.

To the right, `(NP DT JJ NN)` becomes `(NP DT (NP{from=JJ;NN} JJ NN))`. We call the new node a piece
of the rule. Its mark names the children that it covers, or under a `horizontal` Markov order only
the first few of them, so that different rules can share it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from treetool.arguments import check_choice, check_integer
from treetool.errors import Place, TreetoolError
from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, as_compact, in_class_of
from treetool.trees.compact import ROOT, ROOT_LABELS, CompactTree
from treetool.trees.formats.notation import DEEPEST
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules
from treetool.trees.node import Node
from treetool.trees.transforms.marks import (
    check_label,
    parse_label,
    ready_for_marks,
    with_mark,
    without_marks,
)

if TYPE_CHECKING:
    from nltk import Tree

Child = TypeVar("Child")
FACTORS = ("right", "left", "head")


def binarize(
    tree: TreeLike,
    *,
    horizontal: int | None = None,
    factor: str = "right",
    collapse_unary: bool = False,
    head_rules: HeadRules | PathLike = COLLINS,
) -> Tree:
    """Return a copy of a tree in which no node has more than two children. `restore` undoes it.

    - `factor` nests the children to the "right", to the "left", or outward from the "head".
    - `horizontal` is the Markov order: each new node names only so many of the children under it,
      the outermost ones. By default it names them all, which loses nothing.
    - `collapse_unary` merges each chain of phrases into one node, but not the root or a tag.
    - `head_rules` finds the heads for "head". It is a `HeadRules` or the path of a table, and by
      default Collins's.

    Raises `TreetoolError` if the result would be too deep, or a label too long, to read back.
    """
    check_choice("factor", factor, FACTORS)
    if horizontal is not None:
        check_integer("horizontal", horizontal)
    binary = binarize_compact(
        as_compact(tree),
        horizontal=horizontal,
        factor=factor,
        collapse_unary=collapse_unary,
        head_rules=as_head_rules(head_rules),
    )
    return in_class_of(tree, binary)


def binarize_compact(
    tree: CompactTree,
    *,
    horizontal: int | None = None,
    factor: str = "right",
    collapse_unary: bool = False,
    head_rules: HeadRules = COLLINS,
) -> CompactTree:
    """Binarize a compact tree, as `binarize` does."""
    root = Node.of(ready_for_marks(tree))
    if collapse_unary:
        _collapse_chains(root, tree.place)

    def join(label: str, children: list[Node]) -> Node:
        check_label(label, tree.place, "give a lower --horizontal")
        return Node(label, children)

    for node in [each for each in root.walk() if len(each.children) > 2]:
        children = node.children
        if len(children) - 1 > DEEPEST:
            raise _too_deep(tree.place)
        names = [f"'{child.label}'" if child.is_word else child.label for child in children]
        owner = ROOT if node is root and node.label in ROOT_LABELS else node.label
        if factor == "head":
            head = head_rules.head_among(node.label, [(each.label, each.kind) for each in children])
            node.children = factor_around(owner, names, children, horizontal, join, head)
        else:
            node.children = factor_rule(owner, names, children, horizontal, join, factor)
    binary = root.compact(tree)
    if len(binary.labels) > DEEPEST and root.height() - 1 > DEEPEST:  # the tags do not count
        raise _too_deep(tree.place)
    return binary


def _collapse_chains(root: Node, place: Place | None) -> None:
    """Merge each phrase under the root with the phrase that is its only child."""
    stack = list(root.children)
    while stack:
        node = stack.pop()
        while len(node.children) == 1 and all(map(_is_whole_phrase, (node, *node.children))):
            (below,) = node.children
            chain = parse_label(node.label).chain + parse_label(below.label).chain
            node.label, node.children = with_mark(node.label, "over", chain[1:]), below.children
            check_label(node.label, place, "leave out --collapse-unary")
            if below.notes.key and not node.notes.key:
                node.note(key=below.notes.key)
        stack += node.children


def _is_whole_phrase(node: Node) -> bool:
    return not node.is_word and not node.is_tag and not parse_label(node.label).is_piece


def _too_deep(place: Place | None) -> TreetoolError:
    message = f"once binary, the tree would be deeper than the limit of {DEEPEST}"
    return TreetoolError(f"{message}; divide its widest phrase", place)


def factor_rule(
    parent: str,
    names: Sequence[str],
    children: Sequence[Child],
    horizontal: int | None,
    join: Callable[[str, list[Child]], Child],
    factor: str = "right",
) -> list[Child]:
    """Nest a rule's children to the right or the left, and return the two that stay on top.

    `names` are the children's labels, and `join` makes a new node of a label and two children.
    """
    step, key = (1, "from") if factor == "right" else (-1, "to")
    siblings = tuple(_sibling(name, horizontal) for name in names[::step])
    children = children[::step]
    pair = list(children[-2:])
    for done in range(len(children) - 2, 0, -1):
        end = None if horizontal is None else done + horizontal
        label = with_mark(parent, key, siblings[done:end][::step])
        pair = [children[done - 1], join(label, pair[::step])]
    return pair[::step]


def factor_around(
    parent: str,
    names: Sequence[str],
    children: Sequence[Child],
    horizontal: int | None,
    join: Callable[[str, list[Child]], Child],
    head: int,
) -> list[Child]:
    """Nest as `factor_rule` does, from the head outward: first its right sisters, then its left."""
    order = [*range(head + 1, len(children)), *range(head - 1, -1, -1)]
    history = [(">" if i > head else "<") + _sibling(names[i], horizontal) for i in order]
    core = children[head]
    for done, position in enumerate(order, 1):
        pair = [core, children[position]] if position > head else [children[position], core]
        if done < len(order):
            oldest = 0 if horizontal is None else max(done - horizontal, 0)
            memory = (_sibling(names[head], horizontal), *history[oldest:done])
            core = join(with_mark(parent, "around", memory), pair)
    return pair


def _sibling(label: str, horizontal: int | None) -> str:
    """Name a child in a piece's mark, without its ancestors, which the piece has already.

    Under a Markov order its head word is left out too, so that more rules share the piece.
    """
    return without_marks(label, "parent", *([] if horizontal is None else ["head"]))
