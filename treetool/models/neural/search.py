"""Parsing with both: the network closes cells and suggests tags, the grammar fills the rest, and
the tree is the one in that forest with the most phrases that the two expect to be right.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from treetool.decoding.chart.coarse_to_fine import Thresholds, max_rule_scores
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import LEFT, RULE, WORD, Forest
from treetool.decoding.ranking import forest_total, ranked_items
from treetool.models.chart.model import ChartModel, ChartSearch
from treetool.models.neural.blend import Blend, Claims, Correspondence, probability
from treetool.models.neural.network import Network, Opinion
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import ACCURATE, DEFAULT, FAST, Search, distinct
from treetool.text.sentences import Sentence


class Pruning(NamedTuple):
    """The least posteriors that survive."""

    span: float  # by the network
    coarse: float  # of an edge, by the X-bar grammar
    fine: float  # of an edge, by the grammars of earlier cycles


PRUNING = {
    FAST: Pruning(1e-2, 1e-4, 1e-4),
    DEFAULT: Pruning(1e-3, 1e-5, 1e-5),
    ACCURATE: Pruning(1e-4, 1e-6, 1e-7),
}
UNLIKELY_TAG = 1e-3
TAG_TRUST = 0.7  # the network's share, beside the lexicon's, in the log weight of a tag
LEXICON_FLOOR = 1e-2  # lets a word take a tag with which the lexicon never saw it
RULE_WEIGHT = 0.01  # of the grammar's max-rule score, which settles ties
TAG_WEIGHT = 0.03  # of the network's log probability of a tag, beside the log odds of phrases
WORST_RULE = -60.0
EAGERNESS = 0.3  # added to log odds, as F1 gains from a phrase with a little under even odds


class Pair:
    """A grammar, a network, and how they are blended."""

    def __init__(self, grammar: ChartModel, network: Network, blend: Blend) -> None:
        self.grammar, self.network, self.blend = grammar, network, blend
        self.correspondence = Correspondence(grammar, network.inventory.chains)
        self._tag_shares = grammar.lexicon.tag_totals / grammar.lexicon.tag_totals.sum()

    def words(self, sentence: Sentence, opinion: Opinion) -> Words:
        """The grammar's weights of the words, with the network's view of any tag that is free."""
        words = self.grammar.words(sentence)
        if sentence.tags:
            return words
        joint = words.weights * self._tag_shares
        totals = joint.sum(axis=1, keepdims=True)
        # A constraint may need a tag that neither expects, so then none is ruled out.
        unlikely = UNLIKELY_TAG**2 if sentence.constraints else 0.0
        by_network = np.where(opinion.tags > UNLIKELY_TAG, opinion.tags, unlikely) ** TAG_TRUST
        by_lexicon = (joint / totals + LEXICON_FLOOR) ** (1 - TAG_TRUST)
        weights = by_network * by_lexicon * totals / self._tag_shares
        return words._replace(weights=weights)


class PairSearch(Search):
    """One sentence, on which the network has given its opinion.

    A tree's probability is in proportion to the odds of its claims, among the forest's trees.
    """

    widenings = ChartSearch.widenings

    def __init__(self, pair: Pair, sentence: Sentence, options: Options, opinion: Opinion) -> None:
        super().__init__(sentence, options)
        self.pair, self.opinion, self.enough = pair, opinion, options.kbest or 1
        self.grammar = pair.grammar

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        asks_more = self.sentence.tags or self.sentence.constraints or self.options.confidence
        if preset == FAST and self.enough == 1 and not asks_more:
            return [Candidate(*self.pair.network.best(self.opinion, self.sentence.words))]
        if not (scored := self._scored(preset, widening)):
            return ()
        forest, rule_scores = scored
        claims = self.pair.correspondence.claims(forest, self.opinion)
        gains = self.pair.blend.odds(claims)[claims.of_edges] + EAGERNESS
        scores = RULE_WEIGHT * np.maximum(rule_scores, WORST_RULE, dtype=np.float64)
        scores[claims.edges] += np.where(claims.repeats(forest), -abs(gains), gains)
        tagging = forest.edges[:, RULE] == WORD
        chances = self.opinion.tags.ravel()[forest.edges[tagging, LEFT]]
        scores[tagging] += TAG_WEIGHT * np.log(chances + UNLIKELY_TAG)
        total = forest_total(forest, scores)
        return distinct(
            self._candidate(items, min(score - total, 0.0), forest, claims)
            for score, items in ranked_items(forest, scores)
        )

    def fallback(self) -> Candidate:
        if self.sentence.constraints:
            words = self.grammar.words(self.sentence)
            return ChartSearch(self.grammar, self.sentence, Options(), words).fallback()
        tree, _ = self.pair.network.best(self.opinion, self.sentence.words)
        return Candidate.fallback(tree, "the grammar has no parse; took the network's own")

    def claims(self) -> Claims | None:
        """Those of the default forest, for the blend to learn from."""
        scored = self._scored(DEFAULT, 1.0)
        return scored and self.pair.correspondence.claims(scored[0], self.opinion)

    def _scored(self, preset: str, widening: float) -> tuple[Forest, np.ndarray] | None:
        """A forest with the grammars' mean posteriors, and the max-rule score of each edge."""
        least_span, least_coarse, least_fine = np.multiply(PRUNING[preset], widening).tolist()
        mask, likely = self.grammar.mask(self.sentence), self.opinion.posteriors
        if not mask and widening > self.widenings[-1]:
            weights = np.sqrt(np.minimum(2 * likely, 1)) * (likely > least_span)
            mask = Mask.of(len(self.sentence.words), weights=weights)
        words, decoder = self.pair.words(self.sentence, self.opinion), self.grammar.decoder
        if not (forest := decoder.forest(words, Thresholds(least_coarse, least_fine), mask)):
            return None
        scored = [final.posteriors(forest, words) for final in decoder.finals]
        if not (posteriors := [each.posterior for each in scored if each]):
            return None
        mean = sum(posteriors[1:], posteriors[0]) / len(posteriors)
        return forest._replace(posterior=mean), max_rule_scores(forest, [mean])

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
        """A tag's is its posterior. A phrase's is the sum over its claims."""
        chances: dict[tuple[str, int, int], float] = defaultdict(float)
        each = probability(self.pair.blend.odds(claims)).tolist()
        for (start, end, symbol, _), chance in zip(claims.rows.tolist(), each, strict=True):
            chances[self.grammar.chains[symbol][0], start, end] += chance
        brackets = self.grammar.confidences(items, forest)
        for bracket in brackets:
            key = bracket["label"], bracket["start"], bracket["end"]
            bracket["posterior"] = min(round(chances.get(key, bracket["posterior"]), 6), 1.0)
        return brackets
