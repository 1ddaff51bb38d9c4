"""Parsing a sentence with the network and the grammar together.

1. The network closes the spans that it finds unlikely, and its tags reweight the lexicon.
2. The grammar fills the open cells, prunes them to a forest, and gives each edge a posterior.
3. The blend scores the edges by both models, and the best trees are read off the forest.

A model whose settings have `"shortcuts": true`, as all that are trained now do, leaves more of the
pruning to the network. Its forests are then so small that no grammar of an earlier cycle need
prune them. A file without that setting is searched as it always was, and so keeps its trees.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from treetool.decoding.chart.coarse_to_fine import Thresholds
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import Forest
from treetool.decoding.ranking import forest_total, ranked_items
from treetool.models.chart.model import ChartModel, ChartSearch
from treetool.models.neural.blend import UNLIKELY_TAG, Blend, probability
from treetool.models.neural.claims import Claims, Correspondence
from treetool.models.neural.network import UNLIKELY, Network, Prediction
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import ACCURATE, DEFAULT, FAST, Search, distinct
from treetool.text.sentences import Sentence


class Pruning(NamedTuple):
    """The least posteriors that survive."""

    span: float  # by the network
    coarse: float  # of an edge, by the X-bar grammar
    fine: float  # of an edge, by the grammars of earlier cycles; 0 leaves them out


PRUNING = {
    FAST: Pruning(1e-2, 1e-4, 1e-4),
    DEFAULT: Pruning(1e-3, 1e-5, 1e-5),
    ACCURATE: Pruning(1e-4, 1e-6, 1e-7),
}
SHORTCUT_PRUNING = {
    FAST: Pruning(5e-2, 1e-3, 0),
    DEFAULT: Pruning(2e-2, 2e-4, 0),
    ACCURATE: Pruning(1e-3, 1e-5, 0),
}
TAG_TRUST = 0.7  # the network's share, beside the lexicon's, in the log weight of a tag
LEXICON_FLOOR = 1e-2  # lets a word take a tag with which the lexicon never saw it


class Ensemble:
    """A grammar, a network, and how they are blended."""

    def __init__(self, grammar: ChartModel, network: Network, blend: Blend) -> None:
        self.grammar, self.network, self.blend = grammar, network, blend
        shortcuts = grammar.settings.get("shortcuts")
        self.pruning = SHORTCUT_PRUNING if shortcuts else PRUNING
        self.unlikely = self.pruning[ACCURATE].span if shortcuts else UNLIKELY  # to get a label
        self.correspondence = Correspondence(grammar, network.inventory.chains)
        self._tag_shares = grammar.lexicon.tag_totals / grammar.lexicon.tag_totals.sum()

    def words(self, sentence: Sentence, prediction: Prediction) -> Words:
        """The grammar's weights of the words, with the network's view of any tag that is free."""
        words = self.grammar.words(sentence)
        if sentence.tags:
            return words
        totals = np.einsum("wt,t->w", words.weights, self._tag_shares)
        # A constraint may need a tag that neither expects, so then none is ruled out.
        floor = UNLIKELY_TAG**2 if sentence.constraints else 0.0
        by_network = np.where(prediction.tags > UNLIKELY_TAG, prediction.tags, floor)
        word, tag = np.nonzero(by_network)
        scale = totals[word] / self._tag_shares[tag]  # from P(tag | word) to P(word | tag)
        by_lexicon = words.weights[word, tag] / scale + LEXICON_FLOOR
        weights = np.zeros(by_network.shape)
        weights[word, tag] = scale * by_lexicon * (by_network[word, tag] / by_lexicon) ** TAG_TRUST
        return words._replace(weights=weights)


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
        """The claims of the default forest, for the blend to learn from."""
        forest = self._forest(DEFAULT, 1.0)
        return forest and self.ensemble.correspondence.claims(forest, self.prediction)

    def _forest(self, preset: str, widening: float) -> Forest | None:
        """The edges that survive pruning, each with its mean posterior under the grammars."""
        least_span, least_coarse, least_fine = (
            each * widening for each in self.ensemble.pruning[preset]
        )
        mask, likely = self.grammar.mask(self.sentence), self.prediction.posteriors
        if not mask and widening > self.widenings[-1]:
            weights = np.sqrt(np.minimum(2 * likely, 1)) * (likely > least_span)
            mask = Mask.of(len(self.sentence.words), weights=weights)
        words, decoder = self.ensemble.words(self.sentence, self.prediction), self.grammar.decoder
        if not (forest := decoder.forest(words, Thresholds(least_coarse, least_fine), mask)):
            return None
        scored = [final.posteriors(forest, words) for final in decoder.finals]
        if not (posteriors := [each.posterior for each in scored if each]):
            return None
        return forest._replace(posterior=sum(posteriors[1:], posteriors[0]) / len(posteriors))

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
