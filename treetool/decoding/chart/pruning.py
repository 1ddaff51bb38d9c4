"""The first and coarsest pass, from a sentence to the forest of its likely edges.

A small grammar fills a dense chart with inside scores (`inside_kernels.py`). An outside pass then
keeps the edges whose posteriors are above a threshold (`pruning_kernels.py`). This module makes
the arrays for both.
"""

from typing import NamedTuple

import numpy as np

from treetool.decoding.chart.inside_kernels import InsideChart, Splits, inside
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.pruning_kernels import Output, likely_edges
from treetool.decoding.chart.strips import Strips
from treetool.decoding.forest import Forest
from treetool.decoding.lanes import LANES, zeros
from treetool.grammar.binary import BinaryGrammar

CAPACITIES = (1 << 16, 1 << 19, 1 << 22)  # for the edges of one sentence, tried in turn
EDGES_PER_ROW = 50  # of the chart: a capacity under this is seldom enough, and is not tried


class FirstPass(NamedTuple):
    """A sentence's inside chart, and what it was filled with."""

    chart: InsideChart
    mask: Mask
    splits: Splits


class Pruner:
    """A small grammar, such as the X-bar grammar, made ready to prune. Threads can share it."""

    def __init__(self, grammar: BinaryGrammar) -> None:
        self.grammar = grammar
        self._strips = Strips.of(grammar)

    def inside(self, emissions: np.ndarray, mask: Mask | None = None) -> FirstPass:
        """Compute the inside chart of a sentence, given the (words, tags) weights of its words."""
        (length, tags), columns = emissions.shape, len(self._strips.symbol)
        words, mask = np.ascontiguousarray(emissions, np.float32), mask or Mask.of(length)
        rows = 1 + 2 * np.count_nonzero(mask.weight) + len(mask.spans)
        table = zeros((rows + LANES + 2 * length + 2) * columns).reshape(-1, columns)
        scores, sums = table[:rows], table[rows : rows + LANES].ravel()
        pairs = table[rows + LANES :].reshape(-1, 2 * columns)
        middles, factors = np.empty(length, np.int32), np.empty(length, np.float32)
        splits = Splits(middles, factors, pairs, pairs[-1], sums)
        chart = InsideChart(
            np.zeros(mask.weight.shape, np.int32), scores, np.zeros(rows, np.int32), tags
        )
        inside(self._strips, words, mask, splits, chart)
        return FirstPass(chart, mask, splits)

    def forest(self, first_pass: FirstPass, threshold: float) -> Forest | None:
        """Return the parses whose edges all have a posterior above the threshold.

        None if there is no such parse, or if the edges overflow the largest of `CAPACITIES`.
        """
        rows, columns = first_pass.chart.scores.shape
        for capacity in CAPACITIES:
            if capacity < min(EDGES_PER_ROW * rows, CAPACITIES[-1]):
                continue
            output = Output(
                np.empty((2 * capacity + 2, 3), np.int32),
                np.empty(2 * capacity + 2, np.float32),
                np.empty((capacity, 4), np.int32),
                np.empty(capacity, np.float32),
                np.zeros(2, np.int64),
                np.zeros((rows, columns), np.int32),
                np.zeros(rows, bool),
                np.empty((2, (len(first_pass.mask.spans) + 1) * columns), np.int32),
            )
            likely_edges(self._strips, *first_pass, float(threshold), output)
            items, edges = output.counts.tolist()
            if edges == 0:
                break
            if edges < capacity:
                return Forest.of_edges(
                    output.items[: items + 1], output.edges[-edges:], output.posterior[-edges:]
                )
        return None
