"""A probabilistic left-corner grammar (Manning and Carpenter 1997).

The parser finds the first child of a phrase from the bottom up, projects the phrase from it, and
then seeks the other children from the top down. These are the steps of `(NP (DT the) (NN owl))`:

    shift DT,  project NP,  seek NN,  shift NN,  attach,  end
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from treetool.decoding.derivations.machine import JOIN, PUSH, REDUCE, SET_MARK
from treetool.models.derivational.base import Derivational
from treetool.models.derivational.growing import Decision
from treetool.models.derivational.steps import Move, Step
from treetool.models.derivational.system import FINISH, TransitionSystem, split_tags
from treetool.trees.compact import CompactTree
from treetool.trees.node import Node

PROJECTED, SEEKING, FOUND = range(3)  # the phases, by what is on top of the stack


class LeftCornerSystem(TransitionSystem):
    """Shift, project and attach. A projected rule names its goals one at a time, and then ends.

    The goal is kept in the `mark` of the phrase that seeks it.
    """

    moves: ClassVar = {
        "shift": Move(PUSH, FOUND, reads=True),
        "project": Move(REDUCE, PROJECTED, size=1),
        "seek": Move(SET_MARK, SEEKING),
        "end": Move(SET_MARK, FOUND),
        "attach": Move(JOIN, PROJECTED),
        "accept": FINISH,
    }
    decisions = (
        Decision("label last", "previous below.mark below.label"),
        Decision("mark", "label last"),
        Decision("label below.mark", "below.label below.last"),
    )

    @classmethod
    def prepare(cls, tree: CompactTree, plain: bool = False) -> CompactTree:
        return tree if plain else split_tags(tree)

    def derive(self, tree: CompactTree) -> Iterator[Step]:
        yield Step("seek", tree.labels[0])
        yield from self._find(Node.of(tree))
        yield Step("accept")

    def _find(self, node: Node) -> Iterator[Step]:
        if node.is_tag:
            yield Step("shift", node.label)
            return
        yield from self._find(node.children[0])
        yield Step("project", node.label)
        for child in node.children[1:]:
            yield Step("seek", child.label)
            yield from self._find(child)
            yield Step("attach")
        yield Step("end")


class LeftCorner(Derivational):
    """Each step depends on the goal, so a subject and an object expand differently."""

    kind = "left-corner"
    system_class = LeftCornerSystem
    width = 1000
