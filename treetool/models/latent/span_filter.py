"""Closing a chart's cells with a classifier, after Roark and Hollingshead (2008).

Theirs judges single words; this one judges whole spans. It only prunes: the spans that it leaves
are weighed by it in the first pass, and the grammars that score trees never see it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from treetool.decoding.chart import span_kernels as kernels
from treetool.decoding.chart.span_kernels import (
    FEATURES,
    FIRST_FEATURE,
    WIDTH,
    WINDOW,
    WordFeatures,
)
from treetool.decoding.lanes import aligned
from treetool.grammar.lexicon import Lexicon
from treetool.models.storage.file import ModelFile, Section

if TYPE_CHECKING:
    from treetool.models.latent.corpus import Corpus

FEWEST_TREES = 1000  # on less, it would close too little to be worth its errors
KNOWN_WORDS = 500  # the commonest get weights of their own
EPOCHS, RATE, CHUNK = 4, 0.03, 500  # the rate falls to 0, a step every CHUNK sentences
UNIT = 1e-3  # weights are stored as whole multiples of this
TRUST = 0.2  # the power of a span's odds that it weighs in the first pass


class SpanFilter:
    """The network of `span_kernels`, for one lexicon."""

    def __init__(self, lexicon: Lexicon, known: Sequence[str], units: np.ndarray) -> None:
        """Take the `known` lowercase words, and the (rows, WIDTH) weights in `UNIT`s."""
        self.known, self.units = known, units
        self._tag_totals, self._weights = lexicon.tag_totals, aligned(units * UNIT).ravel()
        self._unknown = 1 + len(lexicon.tags)  # the feature of all other words
        self._numbers = {word: feature for feature, word in enumerate(known, self._unknown + 1)}

    @classmethod
    def train(cls, corpus: Corpus, seed: int) -> SpanFilter:
        """Learn the spans of the corpus's binary trees."""
        lexicon, random = corpus.counts.word_tree.lexicon, np.random.default_rng(seed)
        seen: Counter[str] = Counter()
        for (_, word), count in lexicon.counts.items():
            seen[word.lower()] += int(count)
        known = [word for word, count in seen.most_common(KNOWN_WORDS) if count >= 20]
        units = random.normal(0, 0.1 / UNIT, (_rows(lexicon, known), WIDTH))
        units[FIRST_FEATURE + (2 + len(lexicon.tags)) * WINDOW :] = 0
        learner = cls(lexicon, known, units)

        # A word that was seen once or twice stands in for the words that were never seen.
        rows = np.arange(len(lexicon.words))
        entries = np.where(lexicon.word_totals <= 2, lexicon.wider[rows], rows)
        features, values = learner._word_features(lexicon.words, lexicon.table[entries])
        tokens = lexicon.pair_word[corpus.text.pairs]
        words = WordFeatures(features[tokens], values[tokens])
        order = np.concatenate([random.permutation(corpus.text.sentences) for _ in range(EPOCHS)])
        for done in range(0, len(order), CHUNK):
            rate, sentences = RATE * (1 - done / len(order)), order[done : done + CHUNK]
            kernels.learn(learner._weights, words, sentences, corpus.text.spans, rate)
        return cls(lexicon, known, np.round(learner._weights / UNIT).astype(int).reshape(-1, WIDTH))

    @classmethod
    def from_file(cls, file: ModelFile, lexicon: Lexicon) -> SpanFilter:
        """Read what `sections` wrote."""
        known = file.names("words")
        units = file.integers("weights", [(-(10**6), 10**6)] * WIDTH)
        if len(units) != _rows(lexicon, known):
            raise file.damaged("weights")
        return cls(lexicon, known, units)

    def sections(self) -> list[Section]:
        """Return the known words by number, and the weights."""
        return [("words", list(enumerate(self.known))), ("weights", self.units.tolist())]

    def span_weights(self, words: Sequence[str], emissions: np.ndarray, least: float) -> np.ndarray:
        """Weigh spans for `Mask.of`: 0 if their odds are under `least`, and more if likelier."""
        spans = np.zeros((len(words) + 1, len(words) + 1), np.float32)
        features, gaps = self._word_features(words, emissions), kernels.no_gaps(len(words))
        kernels.weigh_spans(self._weights, features, math.log(least), TRUST, gaps, spans)
        return spans

    def _word_features(self, words: Sequence[str], emissions: np.ndarray) -> WordFeatures:
        numbers = np.zeros((len(words), FEATURES), np.int32)
        features = WordFeatures(numbers, np.zeros(numbers.shape, np.float32))
        numbers[:, 0] = [self._numbers.get(w.lower(), self._unknown) for w in words]
        kernels.describe(emissions, self._tag_totals, features)
        return features


def _rows(lexicon: Lexicon, known: Sequence[str]) -> int:
    return FIRST_FEATURE + (2 + len(lexicon.tags) + len(known)) * WINDOW
