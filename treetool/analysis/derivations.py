"""The steps by which three textbook parsers arrive at a given tree, for `treetool derive`.

Each step has an action and the stack that it leaves. For `(S (NP owls) (VP hunt))`, the leftmost
derivation is:

    expand S -> NP VP      NP VP
    expand NP -> owls      owls VP
    expand VP -> hunt      owls hunt
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from treetool.arguments import check_choice
from treetool.errors import TreetoolError
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.node import Node

GOAL_MARK = "?"  # before a goal on the stack of a left-corner parser
MOST_SYMBOLS = 25_000_000  # in all the stacks of one derivation


class DerivationStep(NamedTuple):
    """One step of a derivation, and the parser's state after it.

    `action` is "expand", "shift", "reduce", "project" or "attach". If it uses a rule, `symbol` is
    the rule's parent and `children` its right side. Otherwise `symbol` is the word or label that it
    acts on. `stack` is in the order of the sentence, and `read` is the number of words read.
    """

    action: str
    symbol: str
    children: tuple[str, ...] | None
    stack: tuple[str, ...]
    read: int


def derive(tree: TreeLike, strategy: str = "leftmost") -> list[DerivationStep]:
    """List the steps by which a parser builds a tree, each as a `DerivationStep`.

    `strategy` is "leftmost", which works top down, "left-corner" or "shift-reduce". A failed parse
    has no steps. Raises `TreetoolError` for a tree so large that its stacks hold over 25 million
    symbols in all.
    """
    check_choice("strategy", strategy, STRATEGIES)
    compact, steps, symbols = as_compact(tree), [], 0
    for step in STRATEGIES[strategy](Node.of(compact)) if compact else ():
        steps.append(step)
        symbols += len(step.stack)
        if symbols > MOST_SYMBOLS:
            message = f"the stacks of this derivation hold over {MOST_SYMBOLS:,} symbols"
            raise TreetoolError(f"{message}; derive a part of the tree", compact.place)
    return steps


def _leftmost(tree: Node) -> Iterator[DerivationStep]:
    """Rewrite the leftmost label. The stack is the whole sentential form."""
    form, waiting, read = [tree.label], [tree], 0
    while waiting:
        node = waiting.pop()
        parent, children = _rule(node)
        form[read : read + 1] = children
        waiting += reversed(node.children)
        while waiting and waiting[-1].is_word:
            waiting.pop()
            read += 1
        yield DerivationStep("expand", parent, children, tuple(form), read)


def _shift_reduce(tree: Node) -> Iterator[DerivationStep]:
    """Build each node after its children. The top of the stack is on the right."""
    stack: list[str] = []
    waiting, read = [(tree, False)], 0
    while waiting:
        node, built = waiting.pop()
        if node.is_word:
            stack.append(node.label)
            read += 1
            yield DerivationStep("shift", node.label, None, tuple(stack), read)
        elif built:
            stack[len(stack) - len(node.children) :] = [node.label]
            yield DerivationStep("reduce", *_rule(node), tuple(stack), read)
        else:
            waiting += [(node, True), *((child, False) for child in reversed(node.children))]


def _left_corner(tree: Node) -> Iterator[DerivationStep]:
    """Project each node from its first child, and seek the others. The top is on the left."""
    stack, read = [GOAL_MARK + tree.label], 0
    waiting = [("attach", tree), ("find", tree)]
    while waiting:
        action, node = waiting.pop()
        if action == "attach":
            del stack[:2]
            yield DerivationStep(action, node.label, None, tuple(stack), read)
        elif node.is_word:
            stack.insert(0, node.label)
            read += 1
            yield DerivationStep("shift", node.label, None, tuple(stack), read)
        elif action == "find" and node.children:
            waiting += [("project", node), ("find", node.children[0])]
        else:
            corner, goals = node.children[:1], node.children[1:]  # an empty phrase has no corner
            stack[: len(corner)] = [*(GOAL_MARK + goal.label for goal in goals), node.label]
            yield DerivationStep("project", *_rule(node), tuple(stack), read)
            for goal in reversed(goals):
                waiting += [("attach", goal), ("find", goal)]


def _rule(node: Node) -> tuple[str, tuple[str, ...]]:
    return node.label, tuple(child.label for child in node.children)


STRATEGIES = {"leftmost": _leftmost, "left-corner": _left_corner, "shift-reduce": _shift_reduce}
