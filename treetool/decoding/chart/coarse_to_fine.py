"""Hierarchical coarse-to-fine parsing (Petrov and Klein 2007).

The skeleton prunes the dense chart to a forest. Ever finer grammars then rescore and prune it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.pruning import Pruner
from treetool.decoding.chart.substates import Rescorer, Words
from treetool.decoding.forest import RULE, SAME, Forest
from treetool.grammar.logarithms import quiet_log
from treetool.grammar.refined import RefinedGrammar


class Thresholds(NamedTuple):
    """The least posterior with which an edge survives."""

    skeleton: float
    refined: float


class CoarseToFine:
    """A ladder of grammars. Threads can share it."""

    def __init__(
        self,
        word_shares: np.ndarray,
        steps: Sequence[RefinedGrammar],
        finals: Sequence[RefinedGrammar],
    ) -> None:
        """`steps` only prune. Several `finals` make a product of grammars."""
        self.word_shares = word_shares
        self.pruner = Pruner(finals[0].skeleton)
        self.steps = [Rescorer(grammar) for grammar in steps]
        self.finals = [Rescorer(grammar) for grammar in finals]

    def forest(
        self, words: Words, thresholds: Thresholds, mask: Mask | None = None
    ) -> Forest | None:
        """The forest for the final grammars to score, if a parse survives."""
        first_pass = self.pruner.inside(words.weights * self.word_shares, mask)
        forest = self.pruner.forest(first_pass, thresholds.skeleton)
        for step in self.steps:
            forest = forest and step.posteriors(forest, words)
            forest = forest and forest.pruned(thresholds.refined)
        return forest


def max_rule_parse(forest: Forest, posteriors: Sequence[np.ndarray]) -> Forest | None:
    """The parse with the greatest product of the posteriors of its rules."""
    return forest.best(max_rule_scores(forest, posteriors))


def max_rule_scores(forest: Forest, posteriors: Sequence[np.ndarray]) -> np.ndarray:
    """For each edge, the log of the product of its posteriors, or 0 if it uses no rule."""
    scores = quiet_log(np.array(posteriors)).sum(axis=0)
    scores[forest.edges[:, RULE] == SAME] = 0
    return scores
