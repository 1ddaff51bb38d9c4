"""The outside pass, which finds how often each rule is expected to be used in a sentence.

It is written as back-propagation through the inside pass of `semiring_kernels.py`. An item's
outside score is the derivative of the sentence's probability by its inside score. Likewise, a
rule's weight times the derivative of the log probability by that weight is the rule's expected
count.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.exact.semiring_kernels import (
    EMPTY_CELL,
    SUM,
    Cells,
    Rules,
    drop_visible,
    follow,
    row,
    split_factor,
)
from treetool.decoding.exact.semirings import Arcs, SemiringParser, log
from treetool.grammar.equations import closure, derivative, propagate


class Gradient(NamedTuple):
    """The derivatives of the log likelihood by the weights of the rules."""

    binary: np.ndarray  # by the rules of `SemiringParser.rules`
    unary: np.ndarray  # by `SemiringParser.uses`

    @classmethod
    def zeros(cls, sums: SemiringParser) -> "Gradient":
        """Make the gradient of no sentences, to add to."""
        return cls(np.zeros(len(sums.rules.parent)), np.zeros(len(sums.uses)))


def crossing_rows(length: int, brackets: Iterable[tuple[int, int]]) -> np.ndarray:
    """Mark each row of a chart whose span overlaps a bracket, with neither inside the other."""
    last, start = np.tril_indices(length)
    crossing = np.zeros(len(start), bool)
    for left, right in brackets:
        crossing |= (start < left) & (left <= last) & (last + 1 < right)
        crossing |= (left < start) & (start < right) & (right <= last)
    return crossing


def add_sentence(
    sums: SemiringParser, cells: Cells, length: int, times: int, total: Gradient
) -> np.ndarray:
    """Add the gradient of a sentence that occurs `times` times to `total`.

    `cells` is its inside chart. Returns the (words, tags) derivatives by the weights of its words.
    """
    outside, start = np.zeros(cells.values.shape), sums.grammar.binary.start
    outside[row(0, length), start] = times / cells.values[row(0, length), start]
    _outside(sums.rules, sums.uses, cells, length, outside, total)
    words = [row(at, at + 1) for at in range(length)]
    tags = outside[words, : sums.grammar.binary.tag_count]
    return np.ldexp(tags, -cells.exponent[words, None])


def inside_outside(sums: SemiringParser, arcs: Arcs) -> tuple[np.ndarray, np.ndarray]:
    """Compute a sentence's log inside and outside probabilities, each (chart rows, symbols)."""
    cells, whole = sums.chart(arcs), row(0, arcs.length)
    outside, scale = np.zeros(cells.values.shape), cells.exponent[:, None] * np.log(2)
    outside[whole, sums.grammar.binary.start] = 1
    _outside(sums.rules, sums.uses, cells, arcs.length, outside, Gradient.zeros(sums))
    return log(cells.values) + scale, log(outside) + scale[whole] - scale


def expected_counts(sums: SemiringParser, total: Gradient) -> tuple[np.ndarray, np.ndarray]:
    """Turn a gradient into the expected counts of the rules, and of each symbol's empty rule."""
    grammar, nulls = sums.grammar, np.append(sums.nulls, 1)
    rules, weights = grammar.binary.rules, grammar.binary.weights
    _, _, rule, other = sums.uses.T
    counts = np.bincount(rule, total.unary * sums.use_weights, len(weights)).astype(float)
    counts[sums.pairs.rules[:, 3]] += total.binary * sums.rules.weight
    # The derivative by each symbol's weight over no words, passed down its empty derivations.
    vanished = np.zeros(len(nulls))
    np.add.at(vanished, other, total.unary * weights[rule])
    vanished = vanished[:-1]
    if vanished.any():
        edges = derivative(grammar.binary, sums.nulls)
        downward = [(child, parent, weight) for parent, child, weight in edges if nulls[child]]
        vanished = propagate(closure(downward), vanished)
        counts += vanished[rules[:, 0]] * weights * nulls[rules[:, 1]] * nulls[rules[:, 2]]
    return counts, vanished * grammar.empty


@kernel
def _outside(
    rules: Rules, uses: np.ndarray, cells: Cells, length: int, outside: np.ndarray, total: Gradient
) -> None:
    """Fill `outside`, (rows, symbols), from the top down, and add to the gradient `total`.

    Only the root's score is set on entry. Scores are scaled so that their product with
    `cells.values` needs no exponent.
    """
    inner, outer = np.zeros(len(rules.right)), np.zeros(len(rules.right))
    for end in range(length, 0, -1):
        for start in range(end):
            here = row(start, end)
            if cells.exponent[here] == EMPTY_CELL:
                continue
            cell, crossing = outside[here], cells.crossing[here]
            if crossing:
                drop_visible(rules, cell, 0.0)
            target, source, weight = rules.hidden_chains if crossing else rules.chains
            follow(SUM, source[::-1], target[::-1], weight[::-1], cell, 0.0)
            for use in range(len(uses)):
                total.unary[use] += cell[uses[use, 0]] * cells.values[here, uses[use, 1]]
            if end - start > 1:
                _gather(rules, cell, outer)
                _pass_down(rules, cells, start, end, outside, inner, outer)
                _add_gradient(rules, cell, inner, total.binary)


@inline
def _gather(rules: Rules, cell: np.ndarray, outer: np.ndarray) -> None:
    """Set `outer`, (pairs,), to the outside score of each pair of children."""
    _, _, _, first_rule, parent, weight, _, _, _ = rules
    for pair in range(len(outer)):
        score = 0.0
        for rule in range(first_rule[pair], first_rule[pair + 1]):
            score += cell[parent[rule]] * weight[rule]
        outer[pair] = score


@inline
def _pass_down(
    rules: Rules,
    cells: Cells,
    start: int,
    end: int,
    outside: np.ndarray,
    inner: np.ndarray,
    outer: np.ndarray,
) -> None:
    """Pass `outer` to the children at each split, and add their inside scores to `inner`."""
    values, first_pair, right = cells.values, rules.first_pair, rules.right
    for middle in range(start + 1, end):
        before, after = row(start, middle), row(middle, end)
        if cells.exponent[after] == EMPTY_CELL:
            continue
        factor = split_factor(cells, start, middle, end)
        for index in range(cells.left_count[before]):
            left = cells.lefts[before, index]
            value, score = values[before, left] * factor, 0.0
            for pair in range(first_pair[left], first_pair[left + 1]):
                sibling = values[after, right[pair]]
                inner[pair] += value * sibling
                score += outer[pair] * sibling
                outside[after, right[pair]] += outer[pair] * value
            outside[before, left] += score * factor


@inline
def _add_gradient(rules: Rules, cell: np.ndarray, inner: np.ndarray, total: np.ndarray) -> None:
    """Add one span's part to each rule's derivative in `total`, and clear `inner`."""
    first_rule, parent = rules.first_rule, rules.parent
    for pair in range(len(inner)):
        children, inner[pair] = inner[pair], 0.0
        if children:
            for rule in range(first_rule[pair], first_rule[pair + 1]):
                total[rule] += cell[parent[rule]] * children
