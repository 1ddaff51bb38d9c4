"""A probabilistic LR parser, normalized as by Inui et al. (1997)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from treetool.decoding.derivations.machine import NOTE, PUSH, REDUCE
from treetool.grammar.lr_automaton import lr_automaton
from treetool.models.derivational.base import Derivational
from treetool.models.derivational.growing import Decision
from treetool.models.derivational.steps import NOTHING, Move, Step
from treetool.models.derivational.system import FINISH, Tables, TransitionSystem, split_tags
from treetool.trees.nodes import ROOT, is_tag, like, subtrees
from treetool.trees.transforms.binarization import factor_rule
from treetool.trees.transforms.marks import category

if TYPE_CHECKING:
    from nltk import Tree

SHIFTED, LOOKING = range(2)  # before and after the look-ahead is known


class LrSystem(TransitionSystem):
    """Shift and reduce. The look-ahead is the mark on top of the stack.

    Only a state that a shift has entered predicts the look-ahead, and a reduction keeps it. So each
    tag is paid for once.
    """

    moves: ClassVar = {
        "look": Move(NOTE, LOOKING, reads=True),
        "look-at-end": Move(NOTE, LOOKING, final=True),
        "shift": Move(PUSH, SHIFTED),
        "reduce-1": Move(REDUCE, LOOKING, size=1),
        "reduce-2": Move(REDUCE, LOOKING, size=2),
        "accept": FINISH,
    }
    decisions = (
        Decision("label", "complete pending"),
        Decision("label complete", "mark pending"),
    )
    schema: ClassVar = {"rules": (str, str, str)}

    @classmethod
    def prepare(cls, tree: Tree, plain: bool = False) -> Tree:
        return _factor(tree if plain else split_tags(tree))

    @classmethod
    def learn_tables(cls, trees: Sequence[Tree]) -> Tables:
        rules = {
            (node.label(), node[0].label(), node[1].label() if len(node) == 2 else NOTHING)
            for tree in trees
            for node in subtrees(tree)
            if not is_tag(node)
        }
        return {"rules": sorted(rules)}

    def derive(self, tree: Tree) -> Iterator[Step]:
        looks = iter([*(Step("look", tag) for _, tag in tree.pos()), Step("look-at-end")])

        def visit(node: Tree) -> Iterator[Step]:
            if is_tag(node):
                yield from (Step("shift"), next(looks))
                return
            for child in node:
                yield from visit(child)
            yield Step(f"reduce-{len(node)}", node.label())

        yield next(looks)
        yield from visit(tree)
        yield Step("accept")

    def _goto(self) -> np.ndarray:
        rules = [[self.symbols.get(name, 0) for name in rule] for rule in self.tables["rules"]]
        return lr_automaton(rules, self.symbols.get(ROOT, 0), len(self.symbols))


class Lr(Derivational):
    """Each step depends on the state of the LR automaton and on the next tag."""

    kind = "lr"
    system_class = LrSystem
    diversity = 2.0
    width = 1000


def _factor(tree: Tree) -> Tree:
    """Factor long rules to the left, into pieces that remember their last two children."""
    if is_tag(tree):
        return tree
    children = list(map(_factor, tree))
    names, join = [category(child.label()) for child in children], partial(like, tree)
    return join(tree.label(), factor_rule(tree.label(), names, children, 2, join, "left"))
