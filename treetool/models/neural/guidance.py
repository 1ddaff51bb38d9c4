"""How the network guides the grammar's search: it closes spans and labels, and reweights tags.

If the network gives "the owl" the chain `("NP",)` with a probability of 0.999, then the grammar
tries no other phrase over those two words.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from treetool.compiling import in_place, unsigned
from treetool.decoding.chart.mask import Mask
from treetool.models.neural.blend import UNLIKELY_TAG
from treetool.trees.compact import ROOT

if TYPE_CHECKING:
    from treetool.decoding.chart.substates import Words
    from treetool.models.chart.grammar import ChartGrammar
    from treetool.models.neural.inventory import Chain
    from treetool.models.neural.network import Prediction
    from treetool.text.sentences import Sentence

TAG_TRUST = 0.7  # the network's share, beside the lexicon's, in the log weight of a tag
LEXICON_FLOOR = 1e-2  # lets a word take a tag with which the lexicon never saw it


class Guide:
    """Turns the network's predictions into the inputs of one grammar's decoder."""

    def __init__(self, grammar: ChartGrammar, chains: Sequence[Chain]) -> None:
        self._grammar = grammar
        self._tag_shares = grammar.lexicon.tag_totals / grammar.lexicon.tag_totals.sum()
        # Which symbols each chain opens. The empty chain opens the pieces of binarized rules.
        self._symbols = np.array(
            [
                [own[0] in (ROOT, *chain) if own else not chain for own in grammar.chains]
                for chain in chains
            ]
        )

    def words(self, sentence: Sentence, prediction: Prediction, least_tag: float) -> Words:
        """Weigh the words by the lexicon, and by the network too unless their tags are given."""
        words = self._grammar.words(sentence)
        if not sentence.tags:
            # A constraint may need a tag that neither expects, so then none is ruled out.
            floor = UNLIKELY_TAG**2 if sentence.constraints else 0.0
            _reweight(words.weights, self._tag_shares, prediction.tags, least_tag, floor)
        return words

    def mask(self, prediction: Prediction, least_span: float, least_chain: float) -> Mask:
        """Close the spans and the chains of labels that are no likelier than these thresholds.

        A `least_chain` of 0 closes no label.
        """
        _, _, posteriors, rows, chains, _ = prediction
        symbols = np.zeros((len(chains) if least_chain else 0, self._symbols.shape[1]), bool)
        weight = np.zeros(posteriors.shape, np.float32)
        mask = Mask(weight, symbol_row=rows, open_symbols=symbols)
        _open(posteriors, chains, self._symbols, least_span, least_chain, mask)
        return mask


@in_place
def _reweight(
    weights: np.ndarray, shares: np.ndarray, predicted: np.ndarray, least: float, floor: float
) -> None:
    """Move the lexicon's P(word | tag) toward the `predicted` P(tag | word); both (words, tags).

    `shares` is P(tag). A prediction that is not above `least` counts as `floor`.
    """
    for word in range(len(weights)):
        word_share = 0.0
        for tag in range(len(shares)):
            word_share += weights[word, tag] * shares[tag]
        for tag in range(len(shares)):
            by_network = predicted[word, tag] if predicted[word, tag] > least else floor
            if by_network == 0:
                weights[word, tag] = 0
                continue
            scale = word_share / shares[tag]  # from P(tag | word) to P(word | tag)
            by_lexicon = weights[word, tag] / scale + LEXICON_FLOOR
            weights[word, tag] = scale * by_lexicon * (by_network / by_lexicon) ** TAG_TRUST


@in_place
def _open(
    posteriors: np.ndarray,
    chains: np.ndarray,
    symbols: np.ndarray,
    least_span: float,
    least_chain: float,
    mask: Mask,
) -> None:
    """Fill a mask of zeros from two arrays of a `Prediction`, and the (chains, symbols) table."""
    for start in range(len(posteriors)):
        for end in range(start + 1, len(posteriors)):
            posterior, row = posteriors[start, end], unsigned(mask.symbol_row[start, end])
            if not posterior > least_span:
                continue
            mask.weight[start, end] = math.sqrt(2 * posterior) if posterior < 0.5 else 1
            for chain in range(len(symbols) if least_chain else 0):
                if posterior * chains[row, chain] > least_chain:
                    for symbol in range(symbols.shape[1]):
                        mask.open_symbols[row, symbol] |= symbols[chain, symbol]
