"""The first, coarsest pass: from a sentence to the forest of its likely edges."""

from typing import NamedTuple

import numpy as np

from treetool.decoding.chart.inside_kernels import InsideChart, Splits, inside
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.pruning_kernels import Found, likely_edges
from treetool.decoding.chart.strips import Strips
from treetool.decoding.forest import Forest
from treetool.decoding.lanes import zeros
from treetool.grammar.binary import BinaryGrammar

ROOMS = (1 << 16, 1 << 19, 1 << 22)  # for the edges of one sentence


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
        """The inside chart of a sentence, given the (words, tags) weights of its words."""
        (length, tags), columns = emissions.shape, len(self._strips.symbol)
        words, mask = np.ascontiguousarray(emissions, np.float32), mask or Mask.of(length)
        pairs = zeros((length + 1) * 2 * columns).reshape(-1, 2 * columns)
        splits = Splits(np.empty(length, np.int32), np.empty(length, np.float32), pairs, pairs[-1])
        rows = 1 + 2 * int(np.count_nonzero(mask.weight)) + len(mask.spans)
        scores = zeros(rows * columns).reshape(rows, columns)
        chart = InsideChart(
            np.zeros(mask.weight.shape, np.int32), scores, np.zeros(rows, np.int32), tags
        )
        inside(self._strips, words, mask, splits, chart)
        return FirstPass(chart, mask, splits)

    def forest(self, first_pass: FirstPass, threshold: float) -> Forest | None:
        """The parses whose edges all have a posterior above the threshold.

        None if there is no such parse, or if there are more edges than the largest of `ROOMS`.
        """
        for room in ROOMS:
            found = Found(
                np.empty((2 * room + 2, 3), np.int32),
                np.empty(2 * room + 2, np.float32),
                np.empty((room, 4), np.int32),
                np.empty(room, np.float32),
                np.zeros(2, np.int64),
            )
            likely_edges(self._strips, *first_pass, float(threshold), found)
            items, edges = found.counts.tolist()
            if edges == 0:
                break
            if edges < room:
                return Forest.of_edges(
                    found.items[: items + 1], found.edges[-edges:], found.posterior[-edges:]
                )
        return None
