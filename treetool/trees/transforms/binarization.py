"""Factoring long rules into binary ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from treetool.arguments import check_choice, check_integer
from treetool.errors import Place, TreetoolError
from treetool.files import PathLike
from treetool.trees.arguments import as_head_rules
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.nodes import DEEPEST, ROOT, ROOT_LABELS, TreeLike, is_tag, place_of
from treetool.trees.transforms.marks import (
    check_label,
    parse_label,
    ready_for_marks,
    with_mark,
    without_marks,
)

if TYPE_CHECKING:
    from nltk import Tree

Node = TypeVar("Node")
FACTORS = ("right", "left", "head")


def binarize(
    tree: TreeLike,
    *,
    horizontal: int | None = None,
    factor: str = "right",
    collapse_unary: bool = False,
    head_rules: HeadRules | PathLike = COLLINS,
) -> Tree:
    """A copy in which no node has more than two children.

    Each new node names the outermost `horizontal` of the children under it, or all of them,
    which loses nothing. `collapse_unary` merges chains of phrases, but not the root or a tag.
    A result that would be too deep to be read back is an error.
    """
    check_choice("factor", factor, FACTORS)
    if horizontal is not None:
        check_integer("horizontal", horizontal)
    rules, given = as_head_rules(head_rules), ready_for_marks(tree)
    # `visit` outlives this call, and should not keep the tree.
    make, root, place = type(given), id(given), place_of(given)
    depths: dict[int, int] = {}  # how many phrases deep each new phrase is, by its id

    def join(label: str, children: list[Tree | str]) -> Tree:
        check_label(label, place, "give a lower --horizontal")
        node = make(label, children)
        depths[id(node)] = depth = 1 + max([depths.get(id(c), 0) for c in children], default=0)
        if depth > DEEPEST:
            raise _too_deep(place)
        return node

    def visit(node: Tree) -> Tree:
        label = node.label()
        if is_tag(node):
            return make(label, list(node))
        if len(node) - 1 > DEEPEST:
            raise _too_deep(place)
        while collapse_unary and id(node) != root and _heads_chain(node):
            node = node[0]
            chain = parse_label(label).chain + parse_label(node.label()).chain
            label = with_mark(label, "over", chain[1:])
        children = [child if isinstance(child, str) else visit(child) for child in node]
        if len(children) <= 2:
            return join(label, children)
        names = [f"'{child}'" if isinstance(child, str) else child.label() for child in children]
        owner = ROOT if id(node) == root and label in ROOT_LABELS else label
        if factor == "head":
            head = rules.head_position(label, children)
            return join(label, factor_around(owner, names, children, horizontal, join, head))
        return join(label, factor_rule(owner, names, children, horizontal, join, factor))

    binary = visit(given)
    depths.clear()
    return binary


def _too_deep(place: Place | None) -> TreetoolError:
    message = f"once binary, the tree would be deeper than the limit of {DEEPEST}"
    return TreetoolError(f"{message}; divide its widest phrase", place)


def factor_rule(
    parent: str,
    names: Sequence[str],
    children: Sequence[Node],
    horizontal: int | None,
    join: Callable[[str, list[Node]], Node],
    factor: str = "right",
) -> list[Node]:
    """The two children that are left when `join` has nested the others to the right or left."""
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
    children: Sequence[Node],
    horizontal: int | None,
    join: Callable[[str, list[Node]], Node],
    head: int,
) -> list[Node]:
    """Like `factor_rule`, from the head outward: first its right siblings, then its left ones."""
    order = [*range(head + 1, len(children)), *range(head - 1, -1, -1)]
    history = [(">" if i > head else "<") + _sibling(names[i], horizontal) for i in order]
    core = children[head]
    for done, position in enumerate(order, 1):
        pair = [core, children[position]] if position > head else [children[position], core]
        if done < len(order):
            memory = (_sibling(names[head], horizontal), *_last(history, done, horizontal))
            core = join(with_mark(parent, "around", memory), pair)
    return pair


def _sibling(label: str, horizontal: int | None) -> str:
    """What a piece remembers of a child. Its ancestors would repeat the piece's own."""
    return without_marks(label, "parent", *([] if horizontal is None else ["head"]))


def _last(history: list[str], done: int, horizontal: int | None) -> tuple[str, ...]:
    """What a piece remembers of the `done` children that were generated before it."""
    return tuple(history[0 if horizontal is None else max(done - horizontal, 0) : done])


def _heads_chain(node: Tree) -> bool:
    """Whether a phrase's only child is a phrase."""
    if len(node) != 1 or is_tag(node) or is_tag(node[0]):
        return False
    return not (parse_label(node.label()).is_piece or parse_label(node[0].label()).is_piece)
