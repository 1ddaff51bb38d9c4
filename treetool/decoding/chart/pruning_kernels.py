"""The outside pass over an inside chart, which keeps only likely edges.

Outside probability flows down through kept edges alone, so most of the chart is never visited.
A symbol over a span has an item for each depth in the span's unary chains, and one more at the
bottom, for its words or binary rules. Edges are found parents first, and so are written backwards.
"""

from typing import Any, NamedTuple

import numpy as np

from treetool.compiling import borrowing, kernel, signed, unsigned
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
from treetool.decoding.lanes import LANES, above, load, lowest_bit, spread

ITEMS, EDGES = range(2)  # the places in `Found.counts`


class Found(NamedTuple):
    """The tables of a forest, with room to spare. Item 0 is never used."""

    items: np.ndarray  # (2 * room + 2, 3) int32, from the first row on
    outside: np.ndarray  # (2 * room + 2,) float32: times the inside score, this is a posterior
    edges: np.ndarray  # (room, 4) int32, from the last row back
    posterior: np.ndarray  # (room,) float32
    counts: np.ndarray  # (2,) int64


@kernel
def likely_edges(
    grammar: Strips, chart: InsideChart, mask: Mask, splits: Splits, threshold: float, found: Found
) -> None:
    """Write the edges whose posteriors are above the threshold. It stops when out of room."""
    length = len(chart.row) - 1
    whole = chart.scores[chart.row[0, length], grammar.start]
    if not whole > 0:
        return
    item_at = np.zeros(chart.scores.shape, np.int32)  # the latest item of each score
    reached = np.zeros(len(chart.scores), np.bool_)
    place = (signed(chart.row[0, length]), grammar.start)
    _reach(grammar, found, item_at, place, 0, length, np.float32(1 / whole))
    reached[chart.row[0, length]] = True
    pending = np.zeros((2, (len(mask.spans) + 1) * len(grammar.symbol)), np.int32)
    for end in range(length, 0, -1):
        for start in range(end):
            row = chart.row[start, end]
            if not reached[row]:
                continue
            _unary_edges(grammar, chart, mask, start, end, threshold, found, item_at, pending)
            count = gather(chart, mask, start, end, signed(chart.exponent[row]), splits)
            for column in range(len(grammar.column) if count == 0 else grammar.phrases):
                item = signed(item_at[row - 1, column])
                if item and count:
                    _binary_edges(
                        grammar, chart, splits, count, item, threshold, found, item_at, reached
                    )
                elif item and _has_room(found):
                    word = start * chart.tags + grammar.symbol[column]
                    share = found.outside[item] * chart.scores[row - 1, column]
                    _keep(found, (item, word, -1, WORD), share)


@borrowing
def _has_room(found: Found) -> bool:
    return found.counts[EDGES] < len(found.edges)


@borrowing
def _keep(found: Found, edge: tuple[int, int, int, int], posterior: float) -> None:
    found.counts[EDGES] += 1
    edges, here = found.edges, unsigned(len(found.edges) - found.counts[EDGES])
    edges[here, PARENT], edges[here, LEFT], edges[here, RIGHT], edges[here, RULE] = edge
    found.posterior[here] = posterior


@borrowing
def _reach(
    grammar: Strips,
    found: Found,
    item_at: np.ndarray,
    place: tuple[int, int],
    start: int,
    end: int,
    outside: Any,
) -> int:
    """Add to the outside score of the item at a row and column, which is made if need be."""
    row, column = unsigned(place[0]), unsigned(place[1])
    item = unsigned(item_at[row, column])
    if item == 0:
        found.counts[ITEMS] += 1
        item_at[row, column] = item = unsigned(found.counts[ITEMS])
        found.items[item, START], found.items[item, END] = start, end
        found.items[item, SYMBOL], found.outside[item] = grammar.symbol[column], 0
    found.outside[item] += outside
    return signed(item)


@borrowing
def _unary_edges(
    grammar: Strips,
    chart: InsideChart,
    mask: Mask,
    start: int,
    end: int,
    threshold: float,
    found: Found,
    item_at: np.ndarray,
    pending: np.ndarray,
) -> None:
    """Pass a span's outside scores down its chains, one depth at a time, to its bottom items.

    The scratch `pending` holds the items of one depth, and how many brackets are met above each.
    """
    row, scores = signed(chart.row[start, end]), chart.scores
    first, brackets = brackets_over(mask, start, end)
    for steps_left in range(LONGEST_CHAIN + brackets, -1, -1):
        count = 0
        for met in range(brackets + 1):
            for column in range(
                unsigned(len(grammar.column) if end - start == 1 else grammar.phrases)
            ):
                if item_at[unsigned(row + met), column]:
                    pending[0, count], pending[1, count] = item_at[row + met, column], met
                    item_at[row + met, column] = 0
                    count += 1
        before = found.counts[ITEMS]
        for index in range(count):
            item, met = signed(pending[0, index]), signed(pending[1, index])
            symbol, outside = found.items[item, SYMBOL], found.outside[item]
            column = signed(grammar.column[symbol])
            if met < brackets:
                met += mask.meets[first + met, symbol]
            share = outside * scores[row - 1, column]
            if met == brackets and share > threshold and _has_room(found):
                below = _reach(grammar, found, item_at, (row - 1, column), start, end, outside)
                _keep(found, (item, below, -1, SAME), share)
            for rule in range(grammar.first_unary[column], grammar.first_unary[column + 1]):
                place = (row + met, signed(grammar.unary[rule, strips.CHILD]))
                passed = outside * grammar.unary_weight[rule]
                share = passed * scores[unsigned(place[0]), unsigned(place[1])]
                if share > threshold and steps_left and _has_room(found):
                    below = _reach(grammar, found, item_at, place, start, end, passed)
                    number = signed(grammar.unary[rule, strips.NUMBER])
                    _keep(found, (item, below, -1, number), share)
        if found.counts[ITEMS] == before:
            break


@borrowing
def _binary_edges(
    grammar: Strips,
    chart: InsideChart,
    splits: Splits,
    count: int,
    item: int,
    threshold: float,
    found: Found,
    item_at: np.ndarray,
    reached: np.ndarray,
) -> None:
    """Pass a bottom item's outside score down its binary rules, over the `count` splits."""
    start, end = signed(found.items[item, START]), signed(found.items[item, END])
    outside = found.outside[item]
    parent, columns = grammar.column[found.items[item, SYMBOL]], len(grammar.symbol)
    least = spread(threshold)
    for index in range(grammar.first_of_parent[parent], grammar.first_of_parent[parent + 1]):
        strip = grammar.by_parent[index]
        pivot, vector = grammar.strips[strip, strips.PIVOT], grammar.strips[strip, strips.VECTOR]
        weights = load(grammar.weights, strip * LANES) * spread(outside)
        if not above(weights * spread(splits.highest[pivot]) * load(splits.highest, vector), least):
            continue
        for split in splits_with(grammar, signed(pivot), count):
            others = load(splits.pairs, signed(split) * 2 * columns + vector)
            likely = above(weights * spread(splits.pairs[split, pivot]) * others, least)
            while likely and _has_room(found):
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
                    _reach(grammar, found, item_at, (lefts, left), start, middle, to_left),
                    _reach(grammar, found, item_at, (rights, right), middle, end, to_right),
                    signed(grammar.numbers[strip, lane]),
                )
                _keep(found, edge, to_left * chart.scores[lefts, left])
                reached[lefts] = reached[rights] = True
