"""Exact prefix probabilities: the weight of all the sentences that begin with some words.

Jelinek and Lafferty (1991) showed how to compute them, and this is Stolcke's (1995) forward pass.
After each word, the rules whose left child has just been completed predict their right child. The
closure of the left-corner relation then carries those predictions down to the tags, summing over
any amount of left recursion.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treetool.decoding.exact.semiring_kernels import SUM, close, row
from treetool.decoding.exact.semirings import Arcs, SemiringParser, as_steps, floats, log
from treetool.grammar.equations import closure, edges_of, total_weights


class NextTags(NamedTuple):
    """What may follow the words so far: a word with some tag, or the end of the sentence."""

    tags: np.ndarray  # (tags,) the prefix weight with each next tag, without its word's weight
    log_scale: float  # the log of a factor that `tags` leaves out
    log_ending: float  # the log weight of the sentence that ends here


class Prefixes:
    """Computes prefix probabilities under one grammar. Threads can share it."""

    def __init__(self, sums: SemiringParser, word_totals: np.ndarray | None) -> None:
        """`word_totals` sums each symbol's lexical rules. Give None for a consistent grammar."""
        self.sums, binary = sums, sums.grammar.binary
        parent, child = sums.uses[:, :2].T
        if word_totals is None:
            self._totals = np.ones(sums.grammar.size)
        else:  # what follows the prefix need not weigh 1, so find what it does weigh
            with_words = replace(binary, unary=sums.uses[:, :2], unary_weight=sums.use_weights)
            self._totals = total_weights(with_words, word_totals)
        self.log_total = float(log(self._totals[binary.start] + sums.nulls[binary.start]))
        self._totals[np.isinf(self._totals)] = 0  # if the start needs these, `log_total` says so
        size, (above, left, right) = sums.grammar.size, binary.binary.T
        keys, which = np.unique(left.astype(np.int64) * size + above, return_inverse=True)
        weights = np.bincount(which, binary.binary_weight * self._totals[right])
        lower, upper = np.divmod(keys, size)
        corners = edges_of(lower, upper, weights) + edges_of(child, parent, sums.use_weights)
        productive = [edge for edge in corners if self._totals[edge[0]]]
        self._corners = as_steps(closure(productive), floats)

    def expectations(self, words: Sequence[str], emissions: np.ndarray) -> Iterator[NextTags]:
        """Yield what is expected before each word, and after the last."""
        sums, size, rules = self.sums, self.sums.grammar.size, self.sums.rules
        cells = sums.chart(Arcs.of_sentence(words, emissions))
        # For each start, the forward weight of the rules with each pair of children, and its scale.
        pairs, scales = np.zeros((len(words) + 1, len(rules.right))), np.zeros(len(words) + 1)
        for end in range(len(words) + 1):
            if end:
                column = slice(row(0, end), row(end, end))
                shifts = scales[:end] + cells.exponent[column] * math.log(2)
                scales[end] = shifts.max()
                lefts = cells.values[column].take(sums.pair_left, axis=1)
                factors = np.exp(shifts - max(scales[end], -1e300))
                waiting = np.einsum("s,sp,sp->p", factors, lefts, pairs[:end])
                forward = np.bincount(sums.pair_right, waiting, size).astype(float)
            else:
                forward = np.eye(1, size, sums.grammar.binary.start)[0]
            close(SUM, self._corners, forward)
            largest = forward.max()
            scales[end] += log(largest)
            if largest and len(rules.parent):
                pairs[end] = np.add.reduceat(
                    forward[rules.parent] * rules.weight / largest, rules.first_rule[:-1]
                )
            tags = forward[: emissions.shape[1]] / (largest or 1)
            yield NextTags(tags, float(scales[end]), sums.logprob(cells, end))
