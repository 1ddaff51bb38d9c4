"""The inside-outside algorithm (Baker 1979), which fits a grammar to sentences by EM.

The E step finds how often each rule is expected to be used, and the M step makes those counts into
relative frequencies. If a sentence comes with brackets, only the parses that cross none of them
count (Pereira and Schabes 1992).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treetool.decoding.exact.outside import Gradient, add_sentence, expected_counts
from treetool.decoding.exact.semirings import Arcs, SemiringParser
from treetool.grammar.factored import FactoredGrammar
from treetool.workers import Workers

BATCH = 128  # fixed, so that sums do not depend on the number of workers
NEGLIGIBLE = 1e-60  # a smaller count becomes 0, as products that underflow are slow


class TrainingSentence(NamedTuple):
    """A training sentence, and how many times it occurs."""

    words: np.ndarray  # (length,) rows of the lexical table
    crossing: np.ndarray | None  # see `crossing_rows`
    times: int


class ExpectedCounts(NamedTuple):
    """The result of an E step: the expected counts, and each sentence's log probability."""

    rules: np.ndarray  # by `BinaryGrammar.rules`
    empty: np.ndarray  # (symbols,)
    words: np.ndarray  # (words, tags)
    logprobs: np.ndarray  # (examples,)


def em_iterations(
    grammar: FactoredGrammar,
    table: np.ndarray,
    examples: Sequence[TrainingSentence],
    workers: Workers,
) -> Iterator[ExpectedCounts]:
    """Run EM without end, and yield the result of each E step.

    `table` has the (words, tags) weights of all the words of the corpus.
    """
    batches = [examples[first : first + BATCH] for first in range(0, len(examples), BATCH)]
    while True:
        sums = SemiringParser.of_sums(grammar)
        total, words, logprobs = Gradient.zeros(sums), np.zeros_like(table), []
        for gradient, rows, by_word, found in workers.map(_expect, (sums, table), batches):
            total = Gradient(total.binary + gradient.binary, total.unary + gradient.unary)
            np.add.at(words, rows, by_word)
            logprobs += found
        counts = [*expected_counts(sums, total), words * table]
        rules, empty, words = (np.where(each > NEGLIGIBLE, each, 0) for each in counts)
        result = ExpectedCounts(rules, empty, words, np.array(logprobs))
        yield result
        grammar, table = _maximize(grammar, result)


def _expect(
    shared: tuple[SemiringParser, np.ndarray], batch: Sequence[TrainingSentence]
) -> tuple[Gradient, np.ndarray, np.ndarray, list[float]]:
    """Run the E step on a batch.

    Returns the gradient for the rules, each token's row of the table, the (tokens, tags) gradient
    for the tokens, and each sentence's log probability.
    """
    sums, table = shared
    gradient, logprobs = Gradient.zeros(sums), []
    rows, by_word = [np.zeros(0, int)], [table[:0]]
    for words, crossing, times in batch:
        cells = sums.chart(Arcs.of_sentence([""] * len(words), table[words]), crossing=crossing)
        logprobs.append(sums.logprob(cells, len(words)))
        if logprobs[-1] > -math.inf:
            rows.append(words)
            by_word.append(add_sentence(sums, cells, len(words), times, gradient))
    return gradient, np.concatenate(rows), np.vstack(by_word), logprobs


def _maximize(
    grammar: FactoredGrammar, counts: ExpectedCounts
) -> tuple[FactoredGrammar, np.ndarray]:
    """Run the M step, and return the new grammar and the new (words, tags) weights."""
    binary, tags = grammar.binary, grammar.binary.tag_count
    parents = binary.rules[:, 0]
    totals = counts.empty + np.bincount(parents, counts.rules, grammar.size)
    totals[:tags] += counts.words.sum(axis=0)
    totals[totals == 0] = 1
    pairs, singles = np.split(counts.rules / totals[parents], [len(binary.binary)])
    binary = replace(binary, binary_weight=pairs, unary_weight=singles)
    return FactoredGrammar(binary, grammar.chains, counts.empty / totals), counts.words / totals[
        :tags
    ]
