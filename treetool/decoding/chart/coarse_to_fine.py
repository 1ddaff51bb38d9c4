"""Hierarchical coarse-to-fine parsing (Petrov and Klein 2007).

The *skeleton*, a small grammar whose symbols are not split, fills a dense chart and prunes it to a
forest. Ever finer grammars then rescore that forest and prune it further, so the final grammar,
which is by far the most costly, sees only a few edges for each word.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.pruning import Pruner
from treetool.decoding.chart.substate_kernels import NEGLIGIBLE
from treetool.decoding.chart.substates import Rescorer, Words
from treetool.decoding.forest import RULE, SAME, Forest
from treetool.grammar.logarithms import quiet_log
from treetool.grammar.refined import RefinedGrammar


class Thresholds(NamedTuple):
    """The least posterior with which an edge survives."""

    skeleton: float
    refined: float  # under each grammar between the skeleton and the last; 0 leaves them out
    substate: float = NEGLIGIBLE  # not of an edge: see `Rescorer.posteriors`


class CoarseToFine:
    """The grammars that parse a sentence in turn, from the coarsest. Threads can share them."""

    def __init__(
        self,
        word_shares: np.ndarray,
        finals: Sequence[RefinedGrammar],
        coarser: Callable[[], Iterable[RefinedGrammar]] = tuple,
    ) -> None:
        """Several `finals` make a product of grammars. `coarser` makes those that only prune."""
        self.word_shares, self._coarser = word_shares, coarser
        self.pruner = Pruner(finals[0].skeleton)
        self.finals = [Rescorer(grammar) for grammar in finals]

    @cached_property
    def steps(self) -> list[Rescorer]:
        """The grammars between the skeleton and the final ones, made when a search needs them."""
        return [Rescorer(grammar) for grammar in self._coarser()]

    def forest(
        self, words: Words, thresholds: Thresholds, mask: Mask | None = None
    ) -> Forest | None:
        """Return the forest for the final grammars to score, if a parse survives."""
        return self.forests([words], thresholds, [mask])[0]

    def forests(
        self, batch: Sequence[Words], thresholds: Thresholds, masks: Sequence[Mask | None]
    ) -> list[Forest | None]:
        """Return the `forest` of each sentence.

        One grammar takes all the sentences before the next begins, and so stays in the CPU's cache.
        """
        weights = (words.weights * self.word_shares for words in batch)
        first_passes = map(self.pruner.inside, weights, masks)
        forests = [self.pruner.forest(each, thresholds.skeleton) for each in first_passes]
        for step in self.steps if thresholds.refined else ():
            for at, (forest, words) in enumerate(zip(forests, batch, strict=True)):
                scored = forest and step.posteriors(forest, words, thresholds.substate)
                forests[at] = scored and scored.pruned(thresholds.refined)
        return forests


def max_rule_parse(forest: Forest, posteriors: Sequence[np.ndarray]) -> Forest | None:
    """Find the parse with the greatest product of the posteriors of its rules."""
    return forest.best(max_rule_scores(forest, posteriors))


def max_rule_scores(forest: Forest, posteriors: Sequence[np.ndarray]) -> np.ndarray:
    """Score each edge by the log of the product of its posteriors, or by 0 if it uses no rule."""
    scores = reduce(np.add, map(quiet_log, posteriors))
    scores[forest.edges[:, RULE] == SAME] = 0
    return scores
