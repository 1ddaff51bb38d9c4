"""Picking the few trees that a search has to build out of many in Penn brackets.

Every match of `VP < (VBD < gave)` has the word *gave*, so only the trees whose text has those
letters need to be built. The others must still be checked, since a broken tree is to be reported.
That is done for all of them at once, with numpy, on their tokens: `(NP (DT the) (NN owl))` is
`( x ( x x ) ( x x ) )`. A tree whose tokens are at all unusual is picked as well, and the reader
then says what is wrong with it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from treetool.trees.compact import ROOT
from treetool.trees.formats.notation import DEEPEST, LONGEST_TOKEN

if TYPE_CHECKING:
    import numpy as np

# For each pattern, some sets of strings. A tree that it matches has one string of each set.
Wanted = Sequence[Sequence[frozenset[str]]]

_SAMPLE = 16_000  # bytes that show how common a string is
_LINE_FEED, _SPACE, _OPEN, _CLOSE = b"\n ()"


class Skimmed(NamedTuple):
    """What is left of some trees."""

    picked: list[tuple[int, bytes]]  # the text of each, with the number of lines before it
    passed_over: int


class _FoundTrees(NamedTuple):
    starts: np.ndarray  # the offset of each tree
    lines: np.ndarray  # the number of lines before each
    unusual: list[int]  # offsets within the trees that the reader should see


def skim(data: bytes, wanted: Wanted, always: int = 0) -> Skimmed | None:
    """Pick the trees that may be wanted or broken from whole lines of a file, and the first few.

    The answer is None if that would gain little, or if the lines hold more than trees that each
    begin at the margin.
    """
    sample = data[:_SAMPLE]
    needles = _rarest(wanted, sample)
    if not needles or 2 * _occurrences(needles, sample) > sample.count(b"\n(") + 1:
        return None
    # Decoding raises an error for what is not UTF-8. The reader drops some byte-order marks.
    if (found := _find_trees(data)) is None or "\ufeff" in data.decode():
        return None
    starts, lines, unusual = found
    marked = [*starts[:always], *unusual, *(at for each in needles for at in _find(each, data))]
    picked = sorted(set((starts.searchsorted(marked, side="right") - 1).tolist()))
    ends = [*starts[1:].tolist(), len(data)]
    texts = [(int(lines[tree]), data[starts[tree] : ends[tree]]) for tree in picked]
    return Skimmed(texts, len(starts) - len(picked))


def _rarest(wanted: Wanted, sample: bytes) -> set[bytes]:
    """A few strings of which every wanted tree has one, or none if there are no such strings."""
    needles: set[bytes] = set()
    for sets in wanted:
        choices = [each for strings in sets if b"" not in (each := set(map(_needle, strings)))]
        if not choices:
            return set()
        needles |= min(choices, key=lambda each: (_occurrences(each, sample), -min(map(len, each))))
    return needles


def _needle(label: str) -> bytes:
    """The part of a label that is sure to stand in the file, even if the tree has been cleaned."""
    letters = max(re.findall(r"[^\W_]+", label), key=len, default="")
    return b"" if letters in ROOT else letters.encode()  # the reader names a blank root


def _occurrences(needles: set[bytes], data: bytes) -> int:
    return sum(map(data.count, needles))


def _find(needle: bytes, data: bytes) -> Iterator[int]:
    at = -1
    while (at := data.find(needle, at + 1)) >= 0:
        yield at


def _find_trees(data: bytes) -> _FoundTrees | None:
    """Find the trees in some lines. The answer is None if the reader might find others."""
    import numpy as np

    text = np.frombuffer(b"".join([b"\n", data, b" "]), np.uint8)  # text[1:] is the data
    controls = np.flatnonzero(text < _SPACE)
    if text[controls].tobytes().translate(None, b"\t\n\r"):
        return None
    line_starts = controls[text[controls] == _LINE_FEED]
    lines = np.flatnonzero(text[line_starts + 1] == _OPEN)

    is_bracket = (text | 1) == _CLOSE  # the two differ in their last bit
    is_letter = (text > _SPACE) ^ is_bracket
    offsets = np.flatnonzero(is_bracket[1:] | (is_letter[1:] > is_letter[:-1]))
    tokens = text[1:].take(offsets)
    opens, closes = tokens == _OPEN, tokens == _CLOSE
    depth = np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int16)
    if not len(lines) or depth[-1] or depth.max() > DEEPEST:
        return None
    starts = offsets[np.append(0, np.flatnonzero(depth[:-1] == 0) + 1)]
    if not np.array_equal(starts, line_starts[lines]):  # by their brackets, and by their lines
        return None

    is_name = ~(opens | closes)  # a label or a word
    before, here, after = slice(-2), slice(1, -1), slice(2, None)
    is_label = opens[before] & ~closes[after]
    is_tagged_word = is_name[before] & closes[after]
    unusual = is_name[here] & ~(is_label | is_tagged_word)
    unusual |= opens[before] & (opens[here] & (depth[before] > 1) | closes[here])  # no label
    is_long = np.diff(starts, append=len(text)) > LONGEST_TOKEN
    return _FoundTrees(starts, lines, [*offsets[here][unusual], *starts[is_long]])
