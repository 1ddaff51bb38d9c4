"""The E-step of training: how often each substate is expected to use each rule and word.

The trees are fixed, so only their substates are summed over, in time linear in a tree's size.
Workers take the corpus a shard at a time, and their counts are added in the shards' order.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treetool.decoding.chart import expectation_kernels as kernels
from treetool.decoding.chart.substate_kernels import Inside, Leaves, Runs
from treetool.decoding.chart.substates import Rescorer, Words, inside_of, outside_of
from treetool.decoding.forest import Forest
from treetool.decoding.lanes import zeros
from treetool.grammar.counts import Smoothing, SubstateCounts
from treetool.models.latent.corpus import Corpus, TreeBatch
from treetool.workers import Workers


class _Grammar(NamedTuple):
    """What a worker needs to score trees."""

    runs: Runs
    leaves: Leaves
    totals: np.ndarray  # (substates,)
    first_state: np.ndarray  # (symbols + 1,)

    @classmethod
    def of(cls, counts: SubstateCounts, smoothing: Smoothing) -> "_Grammar":
        rescorer, tree = Rescorer(counts.estimate(smoothing), training=True), counts.word_tree
        rows = np.arange(tree.first_pair, len(tree.tag), dtype=np.int32)
        leaves = rescorer.leaves(Words(tree.pair_weight, rows))
        return cls(rescorer.runs, leaves, counts.totals, counts.first_state)

    def scores(self, trees: Forest) -> tuple[Inside, np.ndarray]:
        """Return the inside chart of some trees, and the outside scores of their substates."""
        chart = inside_of(trees, self.runs, self.leaves)
        return chart, outside_of(trees, self.runs, self.leaves, chart).scores


def expect(
    corpus: Corpus, counts: SubstateCounts, smoothing: Smoothing, workers: Workers
) -> tuple[SubstateCounts, float]:
    """Take a step of EM: return the counts that a grammar expects, and its log likelihood."""
    grammar = _Grammar.of(counts, smoothing)
    shards = workers.map(_shard_counts, grammar, corpus.shards)
    gradient, words, likelihood = next(shards)
    for more_gradient, more_words, more_likelihood in shards:
        gradient += more_gradient
        words += more_words
        likelihood += more_likelihood
    gradient *= grammar.runs.weights
    rules, words = gradient[:, : counts.rules.shape[1]], words[:, : counts.words.shape[1]]
    return replace(counts, rules=rules, words=words), likelihood


def merge_losses(
    corpus: Corpus, counts: SubstateCounts, smoothing: Smoothing, workers: Workers
) -> np.ndarray:
    """List, at each even substate, the log likelihood that its split has gained."""
    grammar = _Grammar.of(counts, smoothing)
    return np.sum(list(workers.map(_shard_losses, grammar, corpus.shards)), axis=0)


def _shard_counts(
    grammar: _Grammar, shard: list[TreeBatch]
) -> tuple[np.ndarray, np.ndarray, float]:
    runs, leaves, likelihood = grammar.runs, grammar.leaves, 0.0
    gradient = zeros(runs.weights.size).reshape(runs.weights.shape)
    words = np.zeros((len(leaves.row), leaves.table.shape[1]), np.float32)
    for trees, roots in shard:
        chart, outer = grammar.scores(trees)
        kernels.add_counts(trees, runs, chart, outer, gradient, words)
        likelihood += kernels.log_likelihood(chart, roots)
    return gradient, words, likelihood


def _shard_losses(grammar: _Grammar, shard: list[TreeBatch]) -> np.ndarray:
    first, totals = grammar.first_state, grammar.totals + 1e-30
    sizes = np.diff(first)
    starts = np.repeat(first[:-1], sizes)
    twins = starts + ((np.arange(len(totals)) - starts) ^ 1) % np.repeat(sizes, sizes)
    shares, losses = totals / (totals + totals[twins]), np.zeros(len(totals))
    for trees, _ in shard:
        kernels.add_merge_losses(trees, *grammar.scores(trees), first, shares, losses)
    return losses
