"""Parsing a sentence with the network and the grammar together.

1. The network closes what it finds unlikely, and its tags reweight the lexicon (`guidance.py`).
2. The grammar fills the open cells, prunes them to a forest, and gives each edge a posterior.
3. The blend scores the edges by both models, and the best trees are read off the forest.

A model whose settings have `"shortcuts": true`, as all that are trained now do, multiplies in 8
bits and lets the network close labels as well as spans. Its forests are then so small that no
grammar of an earlier cycle need prune them. A file without that setting keeps its trees.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from treetool.decoding.chart.coarse_to_fine import Thresholds
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.substates import Words
from treetool.decoding.chart.warm_up import one_word_forest
from treetool.decoding.forest import Forest
from treetool.decoding.ranking import forest_total, ranked_items
from treetool.models.chart.model import SHORT_SENTENCE, ChartModel, ChartSearch
from treetool.models.neural.blend import UNLIKELY_TAG, Blend, probability
from treetool.models.neural.claims import Claims, Correspondence
from treetool.models.neural.guidance import Guide
from treetool.models.neural.network import UNLIKELY, Network, Prediction
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import ACCURATE, DEFAULT, FAST, Search, distinct
from treetool.text.sentences import Sentence


class Pruning(NamedTuple):
    """The least posteriors that survive."""

    span: float  # by the network
    chain: float  # of a span with its labels, by the network; 0 closes no label
    tag: float  # by the network
    coarse: float  # of an edge, by the X-bar grammar
    fine: float  # of an edge, by the grammars of earlier cycles; 0 leaves them out


PRUNING = {
    FAST: Pruning(1e-2, 0, 1e-3, 1e-4, 1e-4),
    DEFAULT: Pruning(1e-3, 0, 1e-3, 1e-5, 1e-5),
    ACCURATE: Pruning(1e-4, 0, 1e-3, 1e-6, 1e-7),
}
SHORTCUT_PRUNING = {
    FAST: Pruning(1e-1, 5e-2, 5e-2, 1e-3, 0),
    DEFAULT: Pruning(3e-2, 2e-2, 2e-2, 2e-4, 0),
    ACCURATE: Pruning(1e-3, 0, 1e-3, 1e-5, 0),
}


class Ensemble:
    """A grammar, a network, and how they are blended."""

    def __init__(self, grammar: ChartModel, network: Network, blend: Blend) -> None:
        self.grammar, self.network, self.blend = grammar, network, blend
        shortcuts = grammar.settings.get("shortcuts")
        self.pruning = SHORTCUT_PRUNING if shortcuts else PRUNING
        # A span that is no likelier than this gets no labels from the network.
        self.unlikely = self.pruning[ACCURATE].span if shortcuts else UNLIKELY
        self.guide = Guide(grammar, network.inventory.chains)
        self.correspondence = Correspondence(grammar, network.inventory.chains)

    def searches(
        self, batch: Sequence[Sentence], options: Options, predictions: Sequence[Prediction]
    ) -> list[EnsembleSearch]:
        """Start each sentence's search, and make the default forests of the short ones together."""
        pairs = zip(batch, predictions, strict=True)
        searches = [EnsembleSearch(self, sentence, options, each) for sentence, each in pairs]
        short = [each for each in searches if len(each.sentence.words) <= SHORT_SENTENCE]
        if short and short[0].presets()[0] == DEFAULT:
            self._warm_up(predictions[0])
            for search, forest in zip(short, self.forests(short, DEFAULT, 1.0), strict=True):
                search.prepared[DEFAULT] = forest
        return searches

    def forests(
        self, searches: Sequence[EnsembleSearch], preset: str, widening: float
    ) -> list[Forest | None]:
        """Prune each chart, and give each remaining edge its mean posterior under the grammars.

        Each step takes all the sentences before the next begins, and so stays in the CPU's cache.
        """
        least = self.pruning[preset]
        thresholds = Thresholds(least.coarse * widening, least.fine * widening)
        words, masks = zip(*[each.guidance(preset, widening) for each in searches], strict=True)
        pruned = self.grammar.decoder.forests(words, thresholds, masks)
        return list(map(self._rescored, pruned, words))

    def _rescored(self, forest: Forest | None, words: Words) -> Forest | None:
        finals = self.grammar.decoder.finals
        found = [each for final in finals if (each := forest and final.posteriors(forest, words))]
        if len(found) > 1:
            return found[0]._replace(posterior=np.mean([each.posterior for each in found], axis=0))
        return found[0] if found else None

    def _warm_up(self, prediction: Prediction) -> None:
        """Run the blend's kernels on a tiny forest.

        After an install, they are thus compiled while other processes compile the grammar's.
        """
        forest = one_word_forest()
        claims = self.correspondence.claims(forest, prediction)
        forest_total(forest, self.blend.edge_scores(forest, claims, prediction.tags))


class EnsembleSearch(Search):
    """The search for one sentence, which the network has already read.

    A tree's probability is in proportion to the odds of its claims, among the forest's trees.
    """

    widenings = ChartSearch.widenings

    def __init__(
        self, ensemble: Ensemble, sentence: Sentence, options: Options, prediction: Prediction
    ) -> None:
        super().__init__(sentence, options)
        self.ensemble, self.prediction, self.enough = ensemble, prediction, options.kbest or 1
        self.grammar = ensemble.grammar
        self.prepared: dict[str, Forest | None] = {}  # by preset, what was made with the batch

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        asks_more = self.sentence.tags or self.sentence.constraints or self.options.confidence
        if preset == FAST and self.enough == 1 and not asks_more:
            return [Candidate(*self.ensemble.network.best(self.prediction, self.sentence.words))]
        if not (forest := self._forest(preset, widening)):
            return ()
        claims = self.ensemble.correspondence.claims(forest, self.prediction)
        scores = self.ensemble.blend.edge_scores(forest, claims, self.prediction.tags)
        total = forest_total(forest, scores)
        return distinct(
            self._candidate(items, min(score - total, 0.0), forest, claims)
            for score, items in ranked_items(forest, scores)
        )

    def fallback(self) -> Candidate:
        if self.sentence.constraints:
            words = self.grammar.words(self.sentence)
            return ChartSearch(self.grammar, self.sentence, Options(), words).fallback()
        tree, _ = self.ensemble.network.best(self.prediction, self.sentence.words)
        return Candidate.fallback(tree, "the grammar has no parse; took the network's own")

    def claims(self) -> Claims | None:
        """Return the claims of the default forest, for the blend to learn from."""
        forest = self._forest(DEFAULT, 1.0)
        return forest and self.ensemble.correspondence.claims(forest, self.prediction)

    def guidance(self, preset: str, widening: float) -> tuple[Words, Mask | None]:
        """Weigh the words, and close spans by the constraints or else by the network."""
        least, guide = self.ensemble.pruning[preset], self.ensemble.guide
        mask = self.grammar.mask(self.sentence)
        if mask or widening < 1 or self.enough > 1:  # these need what the network finds unlikely
            least = least._replace(chain=0.0, tag=UNLIKELY_TAG)
        if not mask and widening > self.widenings[-1]:
            mask = guide.mask(self.prediction, least.span * widening, float(least.chain))
        return guide.words(self.sentence, self.prediction, least.tag), mask

    def _forest(self, preset: str, widening: float) -> Forest | None:
        if widening == 1 and preset in self.prepared:
            return self.prepared.pop(preset)
        return self.ensemble.forests([self], preset, widening)[0]

    def _candidate(
        self, items: np.ndarray, logprob: float, forest: Forest, claims: Claims
    ) -> Candidate:
        details = {}
        if self.options.confidence:
            details["brackets"] = self._confidences(items, forest, claims)
        return Candidate(self.grammar.tree(items, self.sentence.words), logprob, details=details)

    def _confidences(
        self, items: np.ndarray, forest: Forest, claims: Claims
    ) -> list[dict[str, Any]]:
        """A tag is as sure as its posterior, and a phrase as the sum over its claims."""
        chances: dict[tuple[str, int, int], float] = defaultdict(float)
        each = probability(self.ensemble.blend.odds(claims)).tolist()
        for (start, end, symbol, _), chance in zip(claims.rows.tolist(), each, strict=True):
            chances[self.grammar.chains[symbol][0], start, end] += chance
        brackets = self.grammar.confidences(items, forest)
        for bracket in brackets:
            key = bracket["label"], bracket["start"], bracket["end"]
            bracket["posterior"] = min(round(chances.get(key, bracket["posterior"]), 6), 1.0)
        return brackets
