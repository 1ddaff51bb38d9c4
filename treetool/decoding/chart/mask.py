"""What is known of a sentence's spans before it is parsed: some are closed, and some required.

A network or a span filter closes the spans that it finds unlikely, and a user's constraints require
brackets. Both reach the decoders as one `Mask`. Requiring words 1 to 3 of "we saw it today" to be a
VP, for example, closes the spans (0, 2) and (2, 4), which would cross it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing

_EMPTY = np.zeros((0, 2), np.int32)


class RequiredBracket(NamedTuple):
    """A phrase or tag that a parse must hold. Without a label, any will do."""

    start: int
    end: int
    label: str | None = None


class Mask(NamedTuple):
    """Spans that no parse may hold, and brackets that every parse must.

    The brackets of one span are met one by one, on the way down that span's chain of unary rules.
    """

    weight: np.ndarray  # (words + 1, words + 1) float32 by start and end; 0 closes a span
    spans: np.ndarray = _EMPTY  # (brackets, 2) int32, sorted: start and end
    # (brackets, symbols) int32: how many brackets, from this one on, a symbol meets
    meets: np.ndarray = _EMPTY
    # These two close some phrases of an open span, in the first pass only. Empty, they close none.
    symbol_row: np.ndarray = _EMPTY  # like `weight`, int32: the span's row of `open_symbols`
    open_symbols: np.ndarray = np.zeros((0, 0), bool)  # (rows, symbols)

    @classmethod
    def of(
        cls,
        length: int,
        closed: np.ndarray | None = None,
        weights: np.ndarray | None = None,
        brackets: Sequence[RequiredBracket] = (),
        chains: Sequence[tuple[str, ...]] = (),
    ) -> "Mask":
        """Make a mask. `closed` and `weights` are by start and end; weights only guide pruning.

        Each bracket gets a node of its own; of those over one span, the outer ones come first.
        `chains` has the labels that each symbol stands for, top down. Single words, the whole
        sentence and the brackets' spans stay open, and spans that cross a bracket are closed.
        """
        weight = _SPANS[: length + 1, : length + 1] if length < len(_SPANS) else _spans(length)
        weight = np.multiply(weight, 1 if weights is None else weights, dtype=np.float32, order="C")
        if closed is not None:
            weight[closed] = 0
        weight.flat[1 :: length + 2] = weight[0, length] = 1
        if not brackets:
            return cls(weight)
        brackets = sorted(brackets, key=lambda bracket: bracket[:2])
        for start, end, _ in brackets:
            weight[start, end] = 1
        meets = []
        for first, (start, end, _) in enumerate(brackets):
            weight[:start, start + 1 : end] = weight[start + 1 : end, end + 1 :] = 0
            labels = [each.label for each in brackets[first:] if each[:2] == (start, end)]
            meets.append([_count_met(labels, chain) for chain in chains])
        spans = np.array([bracket[:2] for bracket in brackets], np.int32)
        return cls(weight, spans, np.array(meets, np.int32))


def _spans(length: int) -> np.ndarray:
    """Tell, for each start and end, whether the start comes first."""
    return ~np.tri(length + 1, dtype=bool)


_SPANS = _spans(64)  # made once, for all short sentences


@borrowing
def brackets_over(mask: Mask, start: int, end: int) -> tuple[int, int]:
    """Find the first of the brackets over a span, and how many there are."""
    first = count = 0
    for bracket in range(len(mask.spans) - 1, -1, -1):
        if mask.spans[bracket, 0] == start and mask.spans[bracket, 1] == end:
            first, count = bracket, count + 1
    return first, count


def _count_met(labels: Sequence[str | None], chain: Sequence[str]) -> int:
    met = 0
    for name in chain:
        met += met < len(labels) and labels[met] in (None, name)
    return met
