"""A history-based grammar (Black et al. 1993): leftmost derivations, with decision trees.

The tree is generated from the top down, one child at a time. Each choice may depend on the node,
its parent and its grandparent, with their head words so far. These are the steps of `(NP (DT the)
(NN owl))`:

    open NP,  tag DT,  word "the",  tag NN,  word "owl",  close
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from treetool.decoding.derivations.machine import JOIN, PUSH
from treetool.models.derivational.growing import Decision
from treetool.models.derivational.lexical import DecisionTreeModel, LexicalSystem
from treetool.models.derivational.steps import Move, Step
from treetool.models.derivational.system import FINISH
from treetool.trees.compact import CompactTree
from treetool.trees.node import Node

# the phases: the node on top has no children, has some, or is a tag
EMPTY, BEGUN, TAGGED = range(3)

# The stack is the path from the node being expanded to the root, so `below` is its parent.
_NODE = "last previous first children head tag word secondary"
_PARENT = " ".join(f"below.{field}" for field in f"label {_NODE}".split())
_GRANDPARENT = "below.below.label below.below.last below.below.word"


class HistorySystem(LexicalSystem):
    """Expand the leftmost node: a phrase one child at a time, and a tag to a class of words."""

    moves: ClassVar = {
        "open": Move(PUSH, EMPTY),
        "tag": Move(PUSH, TAGGED),
        "word": Move(JOIN, BEGUN, reads=True),
        "close": Move(JOIN, BEGUN),
        "accept": FINISH,
    }
    decisions = (
        Decision("label", f"{_PARENT} {_GRANDPARENT}"),
        Decision("label", f"{_NODE} {_PARENT} {_GRANDPARENT}"),
        Decision("label", f"{_PARENT} {_GRANDPARENT} below.below.below.word"),
    )

    def derive(self, tree: CompactTree) -> Iterator[Step]:
        yield from self._expand(Node.of(tree))
        yield Step("accept")

    def _expand(self, node: Node) -> Iterator[Step]:
        yield Step("open", node.label)
        for child in node.children:
            if child.is_tag:
                yield Step("tag", child.label)
                yield Step("word", child.label, self.word_class(child.children[0].label))
            else:
                yield from self._expand(child)
                yield Step("close")

    def encode(
        self, words: Sequence[str], tags: Sequence[str] | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A word step has already predicted the word's class, so weigh P(word | class, tag)."""
        tokens, emissions, scores = super().encode(words, tags)
        classes, shares = self._word_steps
        fitting = np.where((classes == tokens[:, :1]) | (classes == 0), scores - shares, -np.inf)
        # A given tag may never have had a word of this class; then any class will do.
        stuck = np.isinf(fitting[:, self.columns >= 0]).all(axis=1, keepdims=True)
        return tokens, emissions, np.where(stuck, scores, fitting)

    @cached_property
    def _word_steps(self) -> tuple[np.ndarray, np.ndarray]:
        """For each step, the word class that it predicts or 0, and the log of P(class | tag)."""
        classes = np.array([step.word_class for step in self.steps])
        entries = np.array(list(map(self.word_class, self.lexicon.entries)))
        shares = np.zeros((max(*classes, *entries) + 1, len(self.lexicon.tags) + 1))
        np.add.at(shares[:, :-1], entries, self.lexicon.table)
        found = shares[classes, self.columns]
        return classes, np.log(np.where(found > 0, found, 1))


class History(DecisionTreeModel):
    """Each step depends on the labels, rules and heads on the path to the root."""

    kind = "history"
    system_class = HistorySystem
    width = 800
