"""The tables of exact CKY: a grammar's rules in the orders in which it visits them, and its cells.

Cells are numbered by width and then by start. For three words, the spans (0, 1), (1, 2) and (2, 3)
are cells 0 to 2, then (0, 2) and (1, 3) are 3 and 4, and the whole sentence is 5.
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import inline
from treetool.decoding.forest import LEFT, PARENT, RIGHT
from treetool.grammar.binary import BinaryGrammar

LEAST, GREATEST = range(2)  # the columns of `widths`; see `splits`


class RuleGroups(NamedTuple):
    """Rules sorted into groups. Group g is rows `first[g]` up to `first[g + 1]`."""

    first: np.ndarray  # (groups + 1,) int32
    rules: np.ndarray  # (rules, 4) int32: parent, left, right or -1, number in the grammar
    weight: np.ndarray  # (rules,) float32

    @classmethod
    def by_parent(cls, grammar: BinaryGrammar, weights: np.ndarray, unary: bool) -> "RuleGroups":
        """Group the unary or the binary rules by their parent."""
        numbers = np.flatnonzero((grammar.rules[:, RIGHT] < 0) == unary)
        numbers = numbers[np.argsort(grammar.rules[numbers, PARENT], kind="stable")]
        first = np.searchsorted(grammar.rules[numbers, PARENT], np.arange(len(grammar.symbols) + 1))
        return cls._of(grammar, weights, numbers, first)

    @classmethod
    def by_children(cls, grammar: BinaryGrammar, weights: np.ndarray) -> "RuleGroups":
        """Group the binary rules by their pair of children, which is then scored just once.

        Pairs with the same right child are neighbours: most symbols are pieces, and stand there.
        """
        pairs = (
            grammar.binary[:, RIGHT].astype(np.int64) * len(grammar.symbols)
            + grammar.binary[:, LEFT]
        )
        numbers = np.argsort(pairs, kind="stable")
        first = np.append(np.unique(pairs[numbers], return_index=True)[1], len(numbers))
        return cls._of(grammar, weights, numbers, first)

    @classmethod
    def _of(
        cls, grammar: BinaryGrammar, weights: np.ndarray, numbers: np.ndarray, first: np.ndarray
    ) -> "RuleGroups":
        rules = np.column_stack([grammar.rules[numbers], numbers]).astype(np.int32)
        return cls(first.astype(np.int32), rules, weights[numbers].astype(np.float32))


@inline
def cell(length: int, start: int, width: int) -> int:
    """Number a span. Spans of one width are neighbours, so lanes can hold sixteen starts."""
    return (((width - 1) * (2 * length + 2 - width)) >> 1) + start


@inline
def splits(widths: np.ndarray, left: int, right: int, width: int) -> tuple[int, int]:
    """Return the range of widths of the left child that can work.

    `widths`, (symbols, 2), has the least and the greatest at which each symbol has been found.
    """
    low = max(widths[left, LEAST], width - widths[right, GREATEST])
    return low, min(widths[left, GREATEST], width - widths[right, LEAST]) + 1


@inline
def no_widths(symbols: int, length: int) -> np.ndarray:
    """Return the `widths` of an empty chart."""
    widths = np.zeros((symbols, 2), np.int64)
    for symbol in range(symbols):
        widths[symbol, LEAST] = length + 1
    return widths
