"""The steps of a transition system, and how to build the tree that they derive.

A `Step` is a name with a symbol, such as `Step("project", "NP")`. Each name stands for a `Move`,
which says what the stack machine does for all steps of that name.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import starmap
from typing import NamedTuple

from treetool.decoding.derivations.machine import BEGIN, JOIN, PUSH, REDUCE, SET_MARK
from treetool.decoding.siblings import Siblings
from treetool.trees.compact import ROOT, WORD, CompactTree
from treetool.trees.transforms.marks import parse_label

NOTHING = "()"  # stands for no symbol, since no label holds a bracket
_BLANK = Siblings.word("")


class Move(NamedTuple):
    """What all steps of one name do."""

    operation: int  # PUSH, REDUCE or another operation of `decoding.derivations.machine`
    then: int  # the phase that follows
    reads: bool = False  # whether it reads a word; the step's symbol is then that word's tag
    size: int = 0
    final: bool = False  # whether it must wait for the end of the sentence


class Step(NamedTuple):
    """One step of a derivation."""

    name: str
    symbol: str = NOTHING
    word_class: int = 0  # of the word, if the step predicts that too


def build_tree(
    moves: Mapping[str, Move],
    steps: Iterable[Step],
    words: Sequence[str],
    guesses: Sequence[str] = (),
) -> CompactTree:
    """Build the tree that the steps derive, under `ROOT`.

    An unfinished derivation leaves its subtrees side by side. After them come the words that it has
    not read, under their tags in `guesses`.
    """
    stack: list[tuple[str, Siblings]] = []  # each node's symbol, and its children so far
    openers, mark = [], NOTHING
    for name, symbol, _ in steps:
        move = moves[name]
        if move.operation == PUSH:
            stack.append((mark if symbol == NOTHING else symbol, Siblings()))
        elif move.operation == SET_MARK:
            mark = symbol
        elif move.operation == BEGIN:
            openers.append(len(stack) - 1)
        elif move.operation == JOIN:
            parent, children = stack[-2]
            stack[-2:] = [(parent, children.before(_closed(*stack[-1])))]
        elif move.operation == REDUCE:
            start = -move.size or openers.pop()
            stack[start:] = [(symbol, reduce(Siblings.before, starmap(_closed, stack[start:])))]
    # A treebank may have ROOT as a tag too, which has no children here.
    tops = [
        nodes if label == ROOT and nodes.nesting else _closed(label, nodes)
        for label, nodes in stack
    ]
    read = sum(nodes.nesting.count(WORD) for nodes in tops)
    tops += [_closed(tag, Siblings()) for tag in guesses[read:]]
    tree = reduce(Siblings.before, tops).under(ROOT).tree()
    for node, word in zip(tree.nodes(WORD), words, strict=True):
        tree.labels[node] = word
    return tree


def _closed(symbol: str, children: Siblings) -> Siblings:
    """Finish a node of the stack, and undo its annotation and binarization.

    A node without children is a tag. It gets a blank word, which `build_tree` fills in.
    """
    label = parse_label(symbol)
    return (
        children
        if label.is_piece
        else (children if children.nesting else _BLANK).under(label.category)
    )
