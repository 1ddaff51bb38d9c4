"""The outside pass over an inside chart, which keeps only likely edges.

Outside probability flows down through kept edges alone, so most of the chart is never visited.
A symbol over a span has an item for each depth in the span's unary chains, and one more at the
bottom, for its words or binary rules. Edges are found parents first, and so are written backwards.
"""

from typing import Any, NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place, signed, unsigned
from treetool.decoding.chart import strips
from treetool.decoding.chart.inside_kernels import (
    LONGEST_CHAIN,
    InsideChart,
    Splits,
    gather,
    splits_with,
)
from treetool.decoding.chart.mask import Mask, brackets_over
from treetool.decoding.chart.strips import Strips
from treetool.decoding.forest import END, LEFT, PARENT, RIGHT, RULE, SAME, START, SYMBOL, WORD
from treetool.decoding.lanes import LANES, above, load, lowest_bit, nonzero, spread

ITEMS, EDGES = range(2)  # the indices of `Output.counts`


class Output(NamedTuple):
    """The tables of a forest, with a fixed capacity for edges. Item 0 is never used."""

    items: np.ndarray  # (2 * capacity + 2, 3) int32, from the first row on
    outside: np.ndarray  # (2 * capacity + 2,) float32: times the inside score, this is a posterior
    edges: np.ndarray  # (capacity, 4) int32, from the last row back
    posterior: np.ndarray  # (capacity,) float32
    counts: np.ndarray  # (2,) int64
    item_at: np.ndarray  # int32 zeros, like the chart's scores: the latest item of each score
    reached: np.ndarray  # (rows of the chart,) False at first: whether a kept edge leads there
    pending: np.ndarray  # (2, (brackets + 1) * columns) int32: scratch for `_unary_edges`


@in_place
def likely_edges(
    grammar: Strips,
    chart: InsideChart,
    mask: Mask,
    splits: Splits,
    threshold: float,
    output: Output,
) -> None:
    """Write the edges whose posteriors are above the threshold. It stops when it is full."""
    length = len(chart.row) - 1
    whole = chart.scores[chart.row[0, length], grammar.start]
    if not whole > 0:
        return
    top, columns = signed(chart.row[0, length]), len(grammar.symbol)
    _reach(grammar.symbol, output, (top, grammar.start), (signed(0), length), np.float32(1 / whole))
    for end in range(length, 0, -1):
        for start in range(end):
            row = chart.row[start, end]
            if not output.reached[row] or not _has_room(output):
                continue
            _unary_edges(grammar, chart, mask, start, end, threshold, output)
            count = gather(chart, mask, start, end, signed(chart.exponent[row]), splits)
            for vector in range(0, columns, LANES):
                present = nonzero(output.item_at, (row - 1) * columns + vector)
                while present:
                    column = vector + lowest_bit(present)
                    present &= present - 1
                    item = signed(output.item_at[row - 1, column])
                    if count:
                        _binary_edges(grammar, chart, splits, count, item, threshold, output)
                    elif _has_room(output):
                        word = start * chart.tags + grammar.symbol[column]
                        share = output.outside[item] * chart.scores[row - 1, column]
                        _keep(output, (item, word, -1, WORD), share)


@borrowing
def _has_room(output: Output) -> bool:
    return output.counts[EDGES] < len(output.edges)


@borrowing
def _keep(output: Output, edge: tuple[int, int, int, int], posterior: float) -> None:
    output.counts[EDGES] += 1
    edges, here = output.edges, unsigned(len(output.edges) - output.counts[EDGES])
    edges[here, PARENT], edges[here, LEFT], edges[here, RIGHT], edges[here, RULE] = edge
    output.posterior[here] = posterior


@borrowing
def _reach(
    symbols: np.ndarray, output: Output, score: tuple[int, int], span: tuple[int, int], outside: Any
) -> int:
    """Add to the outside score of the item at a score's row and column. It is made if need be."""
    item_at, row, column = output.item_at, unsigned(score[0]), unsigned(score[1])
    item = unsigned(item_at[row, column])
    if item == 0:
        output.counts[ITEMS] += 1
        item_at[row, column] = item = unsigned(output.counts[ITEMS])
        output.items[item, START], output.items[item, END] = span
        output.reached[row] = True
        output.items[item, SYMBOL], output.outside[item] = symbols[column], 0
    output.outside[item] += outside
    return signed(item)


@borrowing
def _unary_edges(
    grammar: Strips,
    chart: InsideChart,
    mask: Mask,
    start: int,
    end: int,
    threshold: float,
    output: Output,
) -> None:
    """Pass a span's outside scores down its chains, one depth at a time, to its bottom items.

    The scratch `pending` holds the items of one depth, and how many brackets are met above each.
    """
    row, scores = signed(chart.row[start, end]), chart.scores
    item_at, pending, symbols, span = output.item_at, output.pending, grammar.symbol, (start, end)
    first, brackets = brackets_over(mask, start, end)
    for steps_left in range(LONGEST_CHAIN + brackets, -1, -1):
        count = 0
        for met in range(brackets + 1):
            for vector in range(0, len(symbols), LANES):
                present = nonzero(item_at, (row + met) * len(symbols) + vector)
                while present:
                    column = vector + lowest_bit(present)
                    present &= present - 1
                    pending[0, count], pending[1, count] = item_at[row + met, column], met
                    item_at[row + met, column] = 0
                    count += 1
        before = output.counts[ITEMS]
        for index in range(count):
            item, met = signed(pending[0, index]), signed(pending[1, index])
            symbol, outside = output.items[item, SYMBOL], output.outside[item]
            column = signed(grammar.column[symbol])
            if met < brackets:
                met += mask.meets[first + met, symbol]
            share = outside * scores[row - 1, column]
            if met == brackets and share > threshold and _has_room(output):
                below = _reach(symbols, output, (row - 1, column), span, outside)
                _keep(output, (item, below, -1, SAME), share)
            for rule in range(grammar.first_unary[column], grammar.first_unary[column + 1]):
                child = (row + met, signed(grammar.unary[rule, strips.CHILD]))
                passed = outside * grammar.unary_weight[rule]
                share = passed * scores[unsigned(child[0]), unsigned(child[1])]
                if share > threshold and steps_left and _has_room(output):
                    below = _reach(symbols, output, child, span, passed)
                    number = signed(grammar.unary[rule, strips.NUMBER])
                    _keep(output, (item, below, -1, number), share)
        if output.counts[ITEMS] == before:
            break


@borrowing
def _binary_edges(
    grammar: Strips,
    chart: InsideChart,
    splits: Splits,
    count: int,
    item: int,
    threshold: float,
    output: Output,
) -> None:
    """Pass a bottom item's outside score down its binary rules, over the `count` splits."""
    start, end = signed(output.items[item, START]), signed(output.items[item, END])
    outside = output.outside[item]
    parent, columns = grammar.column[output.items[item, SYMBOL]], len(grammar.symbol)
    least = spread(threshold)
    for index in range(grammar.first_of_parent[parent], grammar.first_of_parent[parent + 1]):
        strip = grammar.by_parent[index]
        pivot, vector = grammar.strips[strip, strips.PIVOT], grammar.strips[strip, strips.VECTOR]
        weights = load(grammar.weights, strip * LANES) * spread(outside)
        if not above(weights * spread(splits.highest[pivot]) * load(splits.highest, vector), least):
            continue
        low, high = splits_with(columns, grammar.phrases, signed(pivot), count)
        for split in range(unsigned(low), unsigned(high)):
            others = load(splits.pairs, signed(split) * 2 * columns + vector)
            likely = above(weights * spread(splits.pairs[split, pivot]) * others, least)
            while likely and _has_room(output):
                lane = lowest_bit(likely)
                likely &= likely - 1
                left, right = min(pivot, vector + lane), max(pivot, vector + lane) - columns
                middle = signed(splits.middle[split])
                lefts, rights = signed(chart.row[start, middle]), signed(chart.row[middle, end])
                passed = outside * grammar.weights[strip, lane] * splits.factor[split]
                to_left = passed * chart.scores[rights, right]
                to_right = passed * chart.scores[lefts, left]
                edge = (
                    item,
                    _reach(grammar.symbol, output, (lefts, left), (start, middle), to_left),
                    _reach(grammar.symbol, output, (rights, right), (middle, end), to_right),
                    signed(grammar.numbers[strip, lane]),
                )
                _keep(output, edge, to_left * chart.scores[lefts, left])
