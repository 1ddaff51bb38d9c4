"""One CKY recurrence, in float64, for the best derivation, the sum of all, or their number.

`mode` picks the semiring. With BEST, values are logarithms, and adding takes the maximum. With SUM
they are plain weights, and each cell has a binary exponent of its own, so that nothing underflows
and small integers stay exact. A positive mode is a prime, and counts modulo that prime.

A cell is filled in three stages. `_join` scores each pair of children over all split points,
`_apply` multiplies those scores by the rules, and `_finish` adds unary chains. Many rules share a
pair of children, so the loop over split points does not visit rules at all.
"""

import math
from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel

BEST, SUM = -1, 0
EMPTY_CELL = -(1 << 40)  # the exponent of a cell that holds nothing


class Steps(NamedTuple):
    """The steps of `grammar.equations.closure`, as three arrays of shape (steps,)."""

    target: np.ndarray
    source: np.ndarray
    weight: np.ndarray

    def transposed(self) -> "Steps":
        """Return the steps that follow every path in the opposite direction."""
        return Steps(self.source[::-1].copy(), self.target[::-1].copy(), self.weight[::-1].copy())


class Rules(NamedTuple):
    """Binary rules, grouped by their left child and then by their pair of children."""

    mode: int
    first_pair: np.ndarray  # (symbols + 1,) of each left child
    right: np.ndarray  # (pairs,)
    first_rule: np.ndarray  # (pairs + 1,)
    parent: np.ndarray  # (rules,)
    weight: np.ndarray  # (rules,)
    hidden: np.ndarray  # (symbols,) whether it makes no node, and so may cross a bracket
    chains: Steps  # the closure of unary rules, and of binary ones with an empty child
    hidden_chains: Steps  # the same among hidden symbols


class Cells(NamedTuple):
    """A chart, with a row for each span. The function `row` numbers them."""

    values: np.ndarray  # (rows, symbols)
    exponent: np.ndarray  # (rows,)
    lefts: np.ndarray  # (rows, symbols) the symbols in the cell that are a rule's left child
    left_count: np.ndarray  # (rows,)
    crossing: np.ndarray  # (rows,) whether the span crosses a given bracket
    predicted: np.ndarray  # (positions or 0, symbols) what may start there, if that is known


@inline
def row(start: int, end: int) -> int:
    """Return a span's row in the chart. Spans with the same end are neighbours."""
    return end * (end - 1) // 2 + start


@inline
def add(mode: int, total: float, first: float, second: float) -> float:
    """Compute total + first * second in a semiring. Infinity times a `second` of 0 is 0."""
    if mode == SUM:
        return total + first * second if second != 0 else total
    if mode == BEST:
        return max(total, first + second)
    return float(int(total + first * second) % mode)


@inline
def split_factor(cells: Cells, start: int, middle: int, end: int) -> float:
    """Return the power of two that brings the product of two children to their parent's scale."""
    exponent = cells.exponent
    shift = exponent[row(start, middle)] + exponent[row(middle, end)] - exponent[row(start, end)]
    return math.ldexp(1.0, max(shift, -1000))


@kernel
def fill(rules: Rules, cells: Cells, first_end: int, last_end: int) -> None:
    """Fill the cells that end from `first_end` to `last_end`. The words' weights are in already."""
    zero = -np.inf if rules.mode == BEST else 0.0
    pairs = np.empty(len(rules.right))
    pairs[:] = zero
    seen = np.zeros(len(rules.hidden), np.bool_)
    listed = np.empty(len(rules.hidden), np.uint32)
    any_hidden = False
    for hidden in rules.hidden:
        any_hidden |= hidden
    for end in range(first_end, last_end + 1):
        for start in range(end - 1, -1, -1):
            here = row(start, end)
            if any_hidden or not cells.crossing[here]:
                count = _join(rules, cells, start, end, pairs, seen, listed)
                _apply(rules, pairs, seen, listed[:count], cells.values[here], zero)
            if cells.exponent[here] > EMPTY_CELL:
                _finish(rules, cells, start, here, listed, zero)


@inline
def _join(
    rules: Rules,
    cells: Cells,
    start: int,
    end: int,
    pairs: np.ndarray,
    seen: np.ndarray,
    listed: np.ndarray,
) -> int:
    """Add the score of each pair of children, over all split points, to `pairs`.

    The left children that occur are marked in `seen` and put in `listed`. Returns their number.
    """
    mode, first_pair, right = rules.mode, rules.first_pair, rules.right
    values, exponent, here = cells.values, cells.exponent, row(start, end)
    for middle in range(start + 1, end):
        children = exponent[row(start, middle)] + exponent[row(middle, end)]
        if cells.left_count[row(start, middle)] and children > EMPTY_CELL // 2:
            exponent[here] = max(exponent[here], children)
    count = 0
    for middle in range(start + 1, end):
        before, after = row(start, middle), row(middle, end)
        if exponent[after] == EMPTY_CELL:
            continue
        factor = split_factor(cells, start, middle, end)
        for index in range(cells.left_count[before]):
            left = cells.lefts[before, index]
            value = values[before, left] * factor
            if not seen[left]:
                seen[left], listed[count] = True, left
                count += 1
            for pair in range(first_pair[left], first_pair[left + 1]):
                pairs[pair] = add(mode, pairs[pair], value, values[after, right[pair]])
    return count


@inline
def _apply(
    rules: Rules,
    pairs: np.ndarray,
    seen: np.ndarray,
    lefts: np.ndarray,
    cell: np.ndarray,
    zero: float,
) -> None:
    """Add the rules of the scored pairs to a cell, and clear `pairs` and `seen`."""
    mode, first_pair, _, first_rule, parent, weight, _, _, _ = rules
    for left in lefts:
        seen[left] = False
        for pair in range(first_pair[left], first_pair[left + 1]):
            children = pairs[pair]
            if children != zero:
                pairs[pair] = zero
                for rule in range(first_rule[pair], first_rule[pair + 1]):
                    cell[parent[rule]] = add(mode, cell[parent[rule]], children, weight[rule])


@inline
def _finish(
    rules: Rules, cells: Cells, start: int, here: int, found: np.ndarray, zero: float
) -> None:
    """Add unary chains to a cell, drop what may not stand there, and rescale it.

    It also lists the cell's symbols that can be a left child. `found`, (symbols,), is scratch.
    """
    cell, crossing = cells.values[here], cells.crossing[here]
    if crossing:
        drop_visible(rules, cell, zero)
    target, source, weight = rules.hidden_chains if crossing else rules.chains
    follow(rules.mode, target, source, weight, cell, zero)
    count, largest = 0, 0.0
    for symbol in range(len(cell)):
        found[count] = symbol
        count += cell[symbol] != zero
    for symbol in found[:count]:
        if len(cells.predicted) and not cells.predicted[start, symbol]:
            cell[symbol] = zero
        elif rules.first_pair[symbol] < rules.first_pair[symbol + 1]:
            cells.lefts[here, cells.left_count[here]] = symbol
            cells.left_count[here] += 1
        if largest < cell[symbol] < np.inf:
            largest = cell[symbol]
    if not count:
        cells.exponent[here] = EMPTY_CELL
    elif rules.mode == SUM:
        shift = max(math.frexp(largest)[1], -1000)
        cells.exponent[here] += shift
        scale = math.ldexp(1.0, -shift)
        for symbol in found[:count]:
            cell[symbol] *= scale


@inline
def drop_visible(rules: Rules, cell: np.ndarray, zero: float) -> None:
    """Clear a cell of all but hidden symbols, as no node may cross a given bracket."""
    for symbol in range(len(cell)):
        if not rules.hidden[symbol]:
            cell[symbol] = zero


@inline
def follow(
    mode: int,
    target: np.ndarray,
    source: np.ndarray,
    weight: np.ndarray,
    vector: np.ndarray,
    zero: float,
) -> None:
    """Apply the steps of a closure to a vector, in place."""
    for step in range(len(target)):
        value = vector[source[step]]
        if value != zero:
            total = zero if target[step] == source[step] else vector[target[step]]
            vector[target[step]] = add(mode, total, value, weight[step])


@kernel
def close(mode: int, steps: Steps, vector: np.ndarray) -> None:
    """Apply a closure as `follow` does. This form can be called from Python."""
    follow(mode, steps.target, steps.source, steps.weight, vector, -np.inf if mode == BEST else 0.0)


@kernel
def predict(
    rules: Rules, first_corner: np.ndarray, corner: np.ndarray, cells: Cells, end: int, root: int
) -> None:
    """Earley's predictor: mark what the dotted rules that end here await, and its left corners.

    The left corners of a symbol are `corner[first_corner[symbol] : first_corner[symbol + 1]]`.
    """
    predicted = cells.predicted
    stack, size = np.empty(predicted.shape[1], np.int64), 0
    if end == 0:
        predicted[end, root], stack[0], size = True, root, 1
    for start in range(end):
        here = row(start, end)
        for left in cells.lefts[here, : cells.left_count[here]]:
            for pair in range(rules.first_pair[left], rules.first_pair[left + 1]):
                awaited = rules.right[pair]
                for rule in range(rules.first_rule[pair], rules.first_rule[pair + 1]):
                    if predicted[end, awaited]:
                        break
                    if predicted[start, rules.parent[rule]]:
                        predicted[end, awaited], stack[size] = True, awaited
                        size += 1
    while size:
        size -= 1
        symbol = stack[size]
        for child in corner[first_corner[symbol] : first_corner[symbol + 1]]:
            if not predicted[end, child]:
                predicted[end, child], stack[size] = True, child
                size += 1
