"""The inside algorithm for the first pass, which uses a small grammar. A closed span costs nothing.

For each open span, `gather` lays the scores of its two children side by side, for every split.
`_apply_binary` sums the products of the children over the splits, and only then applies the rules,
a strip at a time (see `strips.py`). One precomputed table then adds all chains of unary rules.

Each span has a binary exponent of its own, so nothing underflows however long the sentence is.
"""

from typing import Any, NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place, signed, unsigned
from treetool.decoding.chart.mask import Mask, brackets_over
from treetool.decoding.chart.strips import CHILD, NEXT, PARENT, VECTOR, Strips
from treetool.decoding.lanes import (
    LANES,
    above,
    binary_exponent,
    largest,
    load,
    lowest_bit,
    maximum,
    multiply_add,
    power_of_two,
    spread,
    store,
    total,
)

LONGEST_CHAIN = 6  # of unary rules in a forest; each bracket over the span allows one more


class InsideChart(NamedTuple):
    """An inside probability is a score times 2 to its span's exponent.

    A span has several rows of scores. Its own holds what parents see, which includes unary chains.
    The row before has what a word or a binary rule builds. Under brackets, the nth row after it
    has the chains that are still allowed once n of them are met.
    """

    row: np.ndarray  # (words + 1, words + 1) int32 by start and end; 0 if nothing is there
    scores: np.ndarray  # (rows, columns) float32
    exponent: np.ndarray  # (rows,) int32
    tags: int


class Splits(NamedTuple):
    """The ways to cut one span in two, as `gather` leaves them."""

    middle: np.ndarray  # (words,) int32
    factor: np.ndarray  # (words,) float32: brings the children's product to the parent's scale
    pairs: np.ndarray  # (words, 2 * columns) float32: left scores times the factor, right scores
    highest: np.ndarray  # (2 * columns,) float32: the maximum over `pairs`
    sums: np.ndarray  # (columns * LANES,) float32: a vector of partial sums for each parent


@in_place
def inside(
    grammar: Strips, words: np.ndarray, mask: Mask, splits: Splits, chart: InsideChart
) -> None:
    """Fill a chart of zeros from the (words, tags) weights of the words. `splits` is scratch."""
    (length, tags), columns = words.shape, len(grammar.symbol)
    row, scores, sums = chart.row, chart.scores, splits.sums
    free = 2
    for end in range(1, length + 1):
        for start in range(end - 1, -1, -1):
            if mask.weight[start, end] == 0:
                continue
            exponent = 0
            if end - start == 1:
                for tag in range(tags):
                    scores[free - 1, grammar.column[tag]] = words[start, tag]
            else:
                exponent = _largest_exponent(chart, start, end)
                count = gather(chart, mask, start, end, exponent, splits)
                _apply_binary(grammar, splits, count, sums)
                for column in range(grammar.phrases):
                    if _is_open(grammar, mask, start, end, column):
                        scores[free - 1, column] = total(load(sums, column * LANES))
                    store(sums, column * LANES, spread(0))
            highest = spread(0)
            for vector in range(0, columns, LANES):
                highest = maximum(load(scores, (free - 1) * columns + vector), highest)
            if above(highest, spread(0)):
                shift = binary_exponent(largest(highest))
                row[start, end], chart.exponent[free] = free, exponent + shift
                first, count = brackets_over(mask, start, end)
                _apply_unary(grammar, scores, free - 1, free + count, power_of_two(-shift))
                _meet_brackets(grammar, scores, free, mask, first, count)
                for column in range(grammar.phrases if len(mask.open_symbols) else 0):
                    if not _is_open(grammar, mask, start, end, column):
                        scores[free, column] = scores[free - 1, column]  # it may still be a tag
                free += 2 + count


@borrowing
def _is_open(grammar: Strips, mask: Mask, start: int, end: int, column: int) -> bool:
    if not len(mask.open_symbols):
        return True
    row = unsigned(mask.symbol_row[start, end])
    return mask.open_symbols[row, unsigned(grammar.symbol[column])]


@borrowing
def _largest_exponent(chart: InsideChart, start: int, end: int) -> int:
    """Compute the greatest sum of the two children's exponents, over the splits of a span."""
    highest = -(1 << 30)
    for middle in range(start + 1, end):
        left, right = chart.row[start, middle], chart.row[middle, end]
        if left and right:
            highest = max(highest, chart.exponent[left] + chart.exponent[right])
    return highest


@borrowing
def gather(
    chart: InsideChart, mask: Mask, start: int, end: int, exponent: int, splits: Splits
) -> int:
    """List the splits of a span that has this exponent, from left to right, and count them."""
    columns, count = chart.scores.shape[1], 0
    for vector in range(0, 2 * columns, LANES):
        store(splits.highest, vector, spread(0))
    for middle in range(start + 1, end):
        left, right = chart.row[start, middle], chart.row[middle, end]
        if not (left and right):
            continue
        factor = power_of_two(chart.exponent[left] + chart.exponent[right] - exponent)
        factor *= mask.weight[start, end]
        splits.middle[count], splits.factor[count] = middle, factor
        for vector in range(0, columns, LANES):
            lefts = load(chart.scores, left * columns + vector) * spread(factor)
            rights = load(chart.scores, right * columns + vector)
            second = columns + vector
            store(splits.pairs, count * 2 * columns + vector, lefts)
            store(splits.pairs, count * 2 * columns + second, rights)
            store(splits.highest, vector, maximum(lefts, load(splits.highest, vector)))
            store(splits.highest, second, maximum(rights, load(splits.highest, second)))
        count += 1
    return count


@borrowing
def splits_with(columns: int, phrases: int, pivot: int, count: int) -> tuple[int, int]:
    """Return the range of splits in which a pivot can stand. A tag is the first word or last."""
    low = count - 1 if pivot >= columns else 0
    high = 1 if phrases <= pivot < columns else count
    return low, high


@borrowing
def _apply_binary(grammar: Strips, splits: Splits, count: int, sums: np.ndarray) -> None:
    """Add every binary rule to `sums`, (columns * LANES,), whose lanes are yet to be summed."""
    strips, pairs, width = grammar.strips, splits.pairs, len(splits.highest)
    for pivots in range(0, width, LANES):
        present = above(load(splits.highest, pivots), spread(0))
        while present:
            pivot = pivots + lowest_bit(present)
            present &= present - 1
            low, high = splits_with(width // 2, grammar.phrases, pivot, count)
            first = grammar.first_of_pivot[pivot]
            while first < grammar.first_of_pivot[pivot + 1]:
                vector, end = strips[first, VECTOR], strips[first, NEXT]
                if above(load(splits.highest, vector), spread(0)):
                    children = _over_splits(pairs, pivot, signed(vector), low, high)
                    for strip in range(first, end):
                        parent = strips[strip, PARENT] * LANES
                        weights = load(grammar.weights, strip * LANES)
                        store(sums, parent, multiply_add(children, weights, load(sums, parent)))
                first = end


@borrowing
def _over_splits(pairs: np.ndarray, pivot: int, vector: int, low: int, high: int) -> Any:
    """Sum, over a range of splits, the pivot's score times a vector of the other child's.

    Two sums take turns, since the CPU can start one step while it finishes the other.
    """
    width, column = pairs.shape[1], unsigned(pivot)
    even = odd = spread(0)
    while low + 1 < high:
        at = low * width + vector
        even = multiply_add(spread(pairs[unsigned(low), column]), load(pairs, at), even)
        odd = multiply_add(spread(pairs[unsigned(low + 1), column]), load(pairs, at + width), odd)
        low += 2
    if low < high:
        others = load(pairs, low * width + vector)
        even = multiply_add(spread(pairs[unsigned(low), column]), others, even)
    return even + odd


@borrowing
def _apply_unary(grammar: Strips, scores: np.ndarray, bottom: int, top: int, scale: float) -> None:
    """Scale the row `bottom`, and fill the row `top` with it and all unary chains over it."""
    columns = scores.shape[1]
    for vector in range(0, columns, LANES):
        scaled = load(scores, bottom * columns + vector) * spread(scale)
        store(scores, bottom * columns + vector, scaled)
        store(scores, top * columns + vector, scaled)
    for lowers in range(0, columns, LANES):
        present = above(load(scores, bottom * columns + lowers), spread(0))
        while present:
            lower = lowers + lowest_bit(present)
            present &= present - 1
            score = spread(scores[bottom, lower])
            for vector in range(0, grammar.chains_end[lower], LANES):
                chains = load(grammar.chains, lower * grammar.chains.shape[1] + vector)
                at = top * columns + vector
                store(scores, at, multiply_add(score, chains, load(scores, at)))


@borrowing
def _meet_brackets(
    grammar: Strips, scores: np.ndarray, row: int, mask: Mask, first: int, count: int
) -> None:
    """Fill the rows of a span under `count` brackets, from the last one back to its own."""
    for met in range(count - 1, -1, -1):
        for _ in range(LONGEST_CHAIN + 1):
            for column in range(len(grammar.column)):
                after = met + mask.meets[first + met, grammar.symbol[column]]
                score = scores[row - 1, column] * (after == count)
                for rule in range(grammar.first_unary[column], grammar.first_unary[column + 1]):
                    child = grammar.unary[rule, CHILD]
                    score += grammar.unary_weight[rule] * scores[row + after, child]
                scores[row + met, column] = score
