"""Checking many trees in Penn brackets at once, without building any.

Trees are *plain* if each starts at the margin, its brackets balance, each phrase but the root has a
label, and each word has a tag. The reader finds no fault in those. The check works on *streams*,
which have a bit for each byte of the text, 64 to a machine word:

    text      (NP  (DT the))
    opens     1....1........
    blanks    ...11...1.....
    letters   .11...11.111..

Adding a marker to a run of ones carries it to the end of that run. So one addition moves every
marker in the text past its label, or past the blanks before the next token.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from treetool.trees.formats.notation import DEEPEST

_LINE_FEED, _SPACE, _OPEN, _CLOSE = b"\n ()"
_WORD = np.dtype("<u8")  # of a stream. Its lowest bit stands for the first byte.


class TreeStarts(NamedTuple):
    """Where the trees of a text begin."""

    offsets: np.ndarray
    lines: np.ndarray  # the number of lines before each


def plain_tree_starts(data: bytes) -> TreeStarts | None:
    """Find the trees in some lines. The answer is None if those hold anything but plain trees."""
    text = np.frombuffer(data + b" " * (64 - len(data) % 64), np.uint8)
    controls = np.flatnonzero(text < _SPACE)
    if text[controls].tobytes().translate(None, b"\t\n\r"):
        return None
    line_starts = np.append(0, controls[text[controls] == _LINE_FEED] + 1)
    lines = np.flatnonzero(text[line_starts] == _OPEN)
    starts = line_starts[lines]
    if not len(starts) or data[: starts[0]].strip():
        return None
    opens, closes, blanks = map(_stream, (text == _OPEN, text == _CLOSE, text <= _SPACE))
    roots = np.zeros_like(opens)
    np.bitwise_or.at(roots, starts // 64, np.uint64(1) << (starts % 64).astype(_WORD))
    is_plain = _are_labelled(opens, closes, blanks, roots) and _balance(
        opens, closes, roots, starts
    )
    return TreeStarts(starts, lines) if is_plain else None


def _stream(is_set: np.ndarray) -> np.ndarray:
    return np.packbits(is_set, bitorder="little").view(_WORD)


def _are_labelled(
    opens: np.ndarray, closes: np.ndarray, blanks: np.ndarray, roots: np.ndarray
) -> bool:
    """Say whether each bracket opens a phrase, as in `(NP (`, or a tagged word, as in `(DT a)`."""
    letters = ~(opens | closes | blanks)

    def after_bracket(brackets: np.ndarray) -> np.ndarray:
        moved = brackets << 1
        moved[1:] |= brackets[:-1] >> 63
        return _past(blanks, moved)

    def after_name(markers: np.ndarray) -> np.ndarray:
        return _past(blanks, _past(letters, markers & letters))

    after_opens = after_bracket(opens)
    after_labels = after_name(after_opens)
    faults = (after_opens | after_labels) & closes
    faults |= after_opens & opens & ~after_bracket(roots)
    faults |= after_name(after_labels) & ~closes
    faults |= after_bracket(closes) & letters
    return not faults.any()


def _past(run: np.ndarray, markers: np.ndarray) -> np.ndarray:
    """Move each marker to the first byte, at or after it, that is not in the stream `run`."""
    return _add(markers, run) & ~run


def _add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Add two streams as if each were one long number."""
    total = first + second
    carries = total < first
    while carries[:-1].any():  # twice only where a run fills a whole word
        total[1:] += carries[:-1]
        carries[1:], carries[0] = carries[:-1] & (total[1:] == 0), False
    return total


def _balance(opens: np.ndarray, closes: np.ndarray, roots: np.ndarray, starts: np.ndarray) -> bool:
    """Say whether just the roots open outside all other brackets. It takes eight bytes a step."""
    opened, closed = opens.view(np.uint8), closes.view(np.uint8)
    change = _net_opened(opened, closed)
    after = np.cumsum(change, dtype=np.int16)
    before = after - change
    step, earlier = starts // 8, (1 << starts % 8) - 1
    around_roots = before[step] + _net_opened(opened[step] & earlier, closed[step] & earlier)
    if around_roots.any() or after[-1] or after.max() > DEEPEST - 8:
        return False
    lowest = _lowest_depths().take(opened.astype(np.uint16) << 8 | (closes | roots).view(np.uint8))
    return bool((before + lowest).min() > 0)


def _net_opened(opened: np.ndarray, closed: np.ndarray) -> np.ndarray:
    return np.bitwise_count(opened).view(np.int8) - np.bitwise_count(closed).view(np.int8)


@cache
def _lowest_depths() -> np.ndarray:
    """Tabulate the lowest depth at which a bracket opens in eight bytes that start at depth 0.

    The index is their opening brackets times 256, plus their closing ones. A byte that counts as
    both is the bracket of a root, which adds to the depth but may open at any.
    """
    index = np.arange(1 << 16, dtype=np.uint16)
    depth, lowest = np.zeros(len(index), np.int8), np.full(len(index), 8, np.int8)
    for bit in range(8):
        opens, closes = index & (256 << bit) > 0, index & (1 << bit) > 0
        np.minimum(lowest, depth, out=lowest, where=opens & ~closes)
        depth += opens
        depth -= closes & ~opens
    return lowest
