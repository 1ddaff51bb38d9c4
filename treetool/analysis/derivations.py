"""The steps by which three textbook parsers arrive at a given tree, for `treetool derive`.

Each step has an action and the stack that it leaves. For `(S (NP owls) (VP hunt))`, the leftmost
derivation is:

    expand S -> NP VP      NP VP
    expand NP -> owls      owls VP
    expand VP -> hunt      owls hunt
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from treetool.arguments import check_choice
from treetool.errors import TreetoolError
from treetool.trees.nodes import TreeLike, as_tree, place_of

if TYPE_CHECKING:
    from nltk import Tree

SOUGHT = "?"  # before a goal on the stack of a left-corner parser
MOST_SYMBOLS = 25_000_000  # in all the stacks of one derivation


class DerivationStep(NamedTuple):
    """One step of a derivation, and the parser's state after it.

    `action` is "expand", "shift", "reduce", "project" or "attach". If it uses a rule, `symbol` is
    the rule's parent and `children` its right side. Otherwise `symbol` is the word or label that it
    acts on. `stack` is in the order of the sentence, and `read` is the number of words read.
    """

    action: str
    symbol: str  # the parent of the rule, or else the word or label that was acted on
    children: tuple[str, ...] | None  # the right side of the rule, if the action uses one
    stack: tuple[str, ...]  # in the order of the sentence
    read: int  # how many words are behind


def derive(tree: TreeLike, strategy: str = "leftmost") -> list[DerivationStep]:
    """List the steps of a tree's "leftmost", "left-corner" or "shift-reduce" derivation.

    A failed parse has no steps.
    """
    check_choice("strategy", strategy, STRATEGIES)
    plain, steps, symbols = as_tree(tree), [], 0
    for step in STRATEGIES[strategy](plain) if plain else ():
        steps.append(step)
        if (symbols := symbols + len(step.stack)) > MOST_SYMBOLS:
            message = f"the stacks of this derivation hold over {MOST_SYMBOLS:,} symbols"
            raise TreetoolError(f"{message}; derive a part of the tree", place_of(plain))
    return steps


def _leftmost(tree: Tree) -> Iterator[DerivationStep]:
    """Rewrite the leftmost label. The stack is the whole sentential form."""
    form, waiting, read = [tree.label()], [tree], 0
    while waiting:
        node = waiting.pop()
        parent, children = _rule(node)
        form[read : read + 1] = children
        waiting += reversed(node)
        while waiting and isinstance(waiting[-1], str):
            waiting.pop()
            read += 1
        yield DerivationStep("expand", parent, children, tuple(form), read)


def _shift_reduce(tree: Tree) -> Iterator[DerivationStep]:
    """Build each node after its children. The top of the stack is on the right."""
    stack: list[str] = []
    waiting, read = [(tree, False)], 0
    while waiting:
        node, built = waiting.pop()
        if isinstance(node, str):
            stack.append(node)
            read += 1
            yield DerivationStep("shift", node, None, tuple(stack), read)
        elif built:
            stack[len(stack) - len(node) :] = [node.label()]
            yield DerivationStep("reduce", *_rule(node), tuple(stack), read)
        else:
            waiting += [(node, True), *((child, False) for child in reversed(node))]


def _left_corner(tree: Tree) -> Iterator[DerivationStep]:
    """Project each node from its first child, and seek the others. The top is on the left."""
    stack, read = [SOUGHT + tree.label()], 0
    waiting = [("attach", tree), ("find", tree)]
    while waiting:
        action, node = waiting.pop()
        if action == "attach":
            del stack[:2]
            yield DerivationStep(action, _name(node), None, tuple(stack), read)
        elif isinstance(node, str):
            stack.insert(0, node)
            read += 1
            yield DerivationStep("shift", node, None, tuple(stack), read)
        elif action == "find" and node:
            waiting += [("project", node), ("find", node[0])]
        else:
            stack[: len(node[:1])] = [*(SOUGHT + _name(goal) for goal in node[1:]), node.label()]
            yield DerivationStep("project", *_rule(node), tuple(stack), read)
            waiting += [(task, goal) for goal in node[:0:-1] for task in ("attach", "find")]


def _name(node: Tree | str) -> str:
    return node if isinstance(node, str) else node.label()


def _rule(node: Tree) -> tuple[str, tuple[str, ...]]:
    return node.label(), tuple(map(_name, node))


STRATEGIES = {"leftmost": _leftmost, "left-corner": _left_corner, "shift-reduce": _shift_reduce}
