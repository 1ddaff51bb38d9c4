"""A small grammar laid out for the first pass, whose lanes hold sixteen symbols of one span.

Symbols are renumbered as *columns*, so that those which occur together lie together. A *strip* is
the binary rules that share a parent and one child, the *pivot*, and whose other children lie in
one vector of columns. One multiplication applies a whole strip.
"""

from typing import NamedTuple

import numpy as np

from treetool.decoding.lanes import LANES, aligned
from treetool.grammar.binary import BinaryGrammar

# The columns of `Strips.strips`. PIVOT and VECTOR are indices into a *pair*: the scores of a left
# child and then those of a right one, side by side. NEXT is the first strip with another of either.
PARENT, PIVOT, VECTOR, NEXT = range(4)
CHILD, NUMBER = range(2)  # the columns of `Strips.unary`


class Strips(NamedTuple):
    """The first `phrases` columns have rules. The rest are only tags, and then padding."""

    phrases: int
    start: int  # the start symbol's column
    symbol: np.ndarray  # (columns,) int32
    column: np.ndarray  # (symbols,) int32
    strips: np.ndarray  # (strips, 4) uint32, sorted by pivot and vector
    weights: np.ndarray  # (strips, LANES) float32
    numbers: np.ndarray  # (strips, LANES) int32: rows of `BinaryGrammar.rules`
    first_of_pivot: np.ndarray  # (2 * columns + 1,) uint32
    by_parent: np.ndarray  # (strips,) uint32: their order when sorted by parent
    first_of_parent: np.ndarray  # (columns + 1,) uint32: indices into `by_parent`
    unary: np.ndarray  # (unary rules, 2) uint32, sorted by parent
    unary_weight: np.ndarray  # (unary rules,) float32
    first_unary: np.ndarray  # (columns + 1,) uint32
    chains: np.ndarray  # (columns, phrases or more) float32: all unary chains from a column up
    chains_end: np.ndarray  # (columns,) uint32: from where on a row of `chains` is zero

    @classmethod
    def of(cls, grammar: BinaryGrammar) -> "Strips":
        """Lay out a grammar whose unary cycles weigh less than 1."""
        symbols = len(grammar.symbols)
        columns = -(-symbols // LANES) * LANES
        is_phrase = np.bincount(grammar.rules[:, 0], minlength=symbols) > 0
        as_right_child = np.bincount(grammar.binary[:, 2], minlength=symbols)
        symbol = np.lexsort([-as_right_child, ~is_phrase])
        column, phrases = np.argsort(symbol), int(is_phrase.sum())

        # A word has few tags, so a tag makes the best pivot: most of its strips can be skipped.
        parent, left, right = column[grammar.binary].T
        turned = (right >= phrases) & (left < phrases)
        pivot, other = np.where(turned, [columns + right, left], [left, columns + right])
        keys = (pivot * 2 * columns + other // LANES * LANES) * columns + parent
        _, first, strip = np.unique(keys, return_index=True, return_inverse=True)
        following = np.searchsorted(keys[first] // columns, keys // columns, "right")
        strips = np.column_stack([parent, pivot, other // LANES * LANES, following])[first]
        weights, numbers = np.zeros((2, len(strips), LANES))
        weights[strip, other % LANES] = grammar.binary_weight
        numbers[strip, other % LANES] = np.arange(len(strip))
        by_parent = np.argsort(strips[:, PARENT], kind="stable")

        upper, lower = column[grammar.unary].T
        order = np.argsort(upper, kind="stable")
        chains = _chain_sums(upper, lower, grammar.unary_weight, (columns, phrases))
        return cls(
            phrases,
            int(column[grammar.start]),
            np.pad(symbol, (0, columns - symbols)).astype(np.int32),
            column.astype(np.int32),
            strips.astype(np.uint32),
            aligned(weights),
            numbers.astype(np.int32),
            _firsts(strips[:, PIVOT], 2 * columns),
            by_parent.astype(np.uint32),
            _firsts(strips[by_parent, PARENT], columns),
            np.column_stack([lower[order], len(strip) + order]).astype(np.uint32),
            grammar.unary_weight[order].astype(np.float32),
            _firsts(upper[order], columns),
            aligned(chains),
            ((chains > 0) * np.arange(1, phrases + 1)).max(axis=1, initial=0).astype(np.uint32),
        )


def _firsts(keys: np.ndarray, count: int) -> np.ndarray:
    """Find where each of `count` values begins among sorted keys, and where the last ends."""
    return np.searchsorted(keys, np.arange(count + 1)).astype(np.uint32)


def _chain_sums(
    upper: np.ndarray, lower: np.ndarray, weight: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    """Sum the weights of all chains of these unary rules, by lower and upper column."""
    involved, local = np.unique([upper, lower], return_inverse=True)
    step = np.zeros((len(involved), len(involved)))
    step[*local.reshape(2, -1)] = weight
    sums = np.linalg.solve(np.eye(len(step)) - step, step)
    top, bottom = np.nonzero(sums > 1e-14)  # less is the solver's rounding
    table = np.zeros(shape)
    table[involved[bottom], involved[top]] = sums[top, bottom]
    return table
