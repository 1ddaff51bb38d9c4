"""The kernels of Viterbi CKY. Scores are logarithms, and lanes hold spans of equal width.

The first pass puts symbols in lanes, and so can skip a span. That would not do here: the rules of
a grammar with thousands of symbols are too sparse to fill more than a lane or two of a vector.
"""

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.decoding.chart.tables import GREATEST, LEAST, RuleGroups, cell, no_widths, splits
from treetool.decoding.forest import LEFT, PARENT, RIGHT
from treetool.decoding.lanes import (
    LANES,
    above,
    load,
    maximum,
    only,
    spread,
    store,
    zeros,
)

ROUNDING = 5e-7  # the relative error of a long sum of float32


@kernel
def fill(
    pairs: RuleGroups, unary: RuleGroups, words: np.ndarray, is_open: np.ndarray
) -> np.ndarray:
    """Compute the (symbols, cells + LANES) chart, from the (words, tags) scores of the words.

    `is_open`, (words + 1, words + 1), tells by start and end which spans may hold anything.
    """
    length, symbols = len(words), len(unary.first) - 1
    chart = np.empty((symbols, cell(length, 1, length) + LANES), np.float32)
    widths = no_widths(symbols, length)
    best = zeros(symbols * LANES)
    for width in range(1, length + 1):
        for start in range(0, length - width + 1, LANES):
            count = min(LANES, length - width + 1 - start)
            for symbol in range(symbols):
                store(best, symbol * LANES, spread(-np.inf))
            if width == 1:
                for lane in range(count):
                    for tag in range(words.shape[1]):
                        best[tag * LANES + lane] = words[start + lane, tag]
            else:
                wanted = 0
                for lane in range(count):
                    wanted |= is_open[start + lane, start + lane + width] << lane
                if wanted:
                    _apply_binary(pairs, chart, widths, length, start, width, wanted, best)
            _apply_unary(unary, best)
            for symbol in range(symbols):
                scores = load(best, symbol * LANES)
                store(chart, symbol * chart.shape[1] + cell(length, start, width), scores)
                if above(scores, spread(-np.inf)):
                    widths[symbol, LEAST] = min(widths[symbol, LEAST], width)
                    widths[symbol, GREATEST] = width
    return chart


@borrowing
def _apply_binary(
    pairs: RuleGroups,
    chart: np.ndarray,
    widths: np.ndarray,
    length: int,
    start: int,
    width: int,
    wanted: int,
    best: np.ndarray,
) -> None:
    """Raise `best`, (symbols * LANES,), by every binary rule in the `wanted` lanes."""
    first, rules, weight = pairs
    for pair in range(len(first) - 1):
        left, right = rules[first[pair], LEFT], rules[first[pair], RIGHT]
        children = spread(-np.inf)
        low, high = splits(widths, left, right, width)
        for split in range(low, high):
            lefts = load(chart, left * chart.shape[1] + cell(length, start, split))
            rights = load(
                chart, right * chart.shape[1] + cell(length, start + split, width - split)
            )
            children = maximum(lefts + rights, children)
        if above(children, spread(-np.inf)) & wanted:
            children = only(wanted, children, -np.inf)
            for rule in range(first[pair], first[pair + 1]):
                parent = rules[rule, PARENT] * LANES
                store(best, parent, maximum(children + spread(weight[rule]), load(best, parent)))


@borrowing
def _apply_unary(unary: RuleGroups, best: np.ndarray) -> None:
    """Raise `best` by unary rules until nothing changes. A best chain repeats no rule."""
    _, rules, weight = unary
    for _ in range(len(rules)):
        changed = 0
        for rule in range(len(rules)):
            old = load(best, rules[rule, PARENT] * LANES)
            new = load(best, rules[rule, LEFT] * LANES) + spread(weight[rule])
            changed |= above(new, old)
            store(best, rules[rule, PARENT] * LANES, maximum(new, old))
        if not changed:
            break


@kernel
def backtrace(
    binary: RuleGroups,
    unary: RuleGroups,
    words: np.ndarray,
    chart: np.ndarray,
    symbol: int,
    start: int,
    end: int,
) -> np.ndarray:
    """Find the (nodes, 5) best derivation, if any: the rules that add up to the chart's scores."""
    nodes = [(symbol, 0, 0, start, end)][:0]
    pending = [(symbol, start, end)]
    if chart[symbol, cell(len(words), start, end - start)] == -np.inf:
        pending.pop()
    while pending:
        symbol, start, end = pending.pop()
        chain, left, right, middle = _unary_chain(binary, unary, words, chart, symbol, start, end)
        if not chain:
            return np.empty((0, 5), np.int32)
        for step in range(len(chain) - 1, 0, -1):
            nodes.append((chain[step], chain[step - 1], -1, start, end))
        nodes.append((chain[0], left, right, start, end))
        if left >= 0:
            pending.append((right, middle, end))
            pending.append((left, start, middle))
    derivation = np.empty((len(nodes), 5), np.int32)
    for row, node in enumerate(nodes):
        for column in range(5):
            derivation[row, column] = node[column]
    return derivation


@kernel
def _unary_chain(
    binary: RuleGroups,
    unary: RuleGroups,
    words: np.ndarray,
    chart: np.ndarray,
    top: int,
    start: int,
    end: int,
) -> tuple[list[int], int, int, int]:
    """Find the shortest best chain under `top`, bottom first, and how its bottom was built.

    The search is breadth first, so that a cycle of weight 1 does not trap it.
    """
    here = cell(len(words), start, end - start)
    reached, sources = [top], [-1]
    step = 0
    while step < len(reached):
        symbol = reached[step]
        left, right, middle = _children(binary, words, chart, symbol, start, end)
        if middle >= 0:
            chain = [symbol]
            while sources[step] >= 0:
                step = sources[step]
                chain.append(reached[step])
            return chain, left, right, middle
        for rule in range(unary.first[symbol], unary.first[symbol + 1]):
            child = np.int64(unary.rules[rule, LEFT])
            adds_up = chart[child, here] + unary.weight[rule] >= chart[symbol, here]
            if adds_up and child not in reached:
                reached.append(child)
                sources.append(step)
        step += 1
    return reached[:0], -1, -1, -1


@kernel
def _children(
    binary: RuleGroups, words: np.ndarray, chart: np.ndarray, symbol: int, start: int, end: int
) -> tuple[int, int, int]:
    """Find the two children and the split that give a symbol its score without a unary rule.

    A word is (-1, -1, end), and no way at all is (-1, -1, -1). Of ways that tie but for rounding,
    the one with the shortest left child wins, so that modifiers attach low.
    """
    length = len(words)
    score = chart[symbol, cell(length, start, end - start)]
    if end - start == 1 and symbol < words.shape[1] and words[start, symbol] == score:
        return -1, -1, end
    for middle in range(start + 1, end):
        for rule in range(binary.first[symbol], binary.first[symbol + 1]):
            left, right = np.int64(binary.rules[rule, LEFT]), np.int64(binary.rules[rule, RIGHT])
            children = chart[left, cell(length, start, middle - start)]
            children += chart[right, cell(length, middle, end - middle)]
            if children + binary.weight[rule] >= score - ROUNDING * abs(score):
                return left, right, middle
    return -1, -1, -1
