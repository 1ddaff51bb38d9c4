"""Picking the few trees that a search has to build out of many in Penn brackets.

Every match of `VP < (VBD < gave)` has the word *gave*, so only the trees whose text has those
letters need to be built. The others must still be checked, since a broken tree is to be reported.
`plain_trees.py` does that for all of them at once. If any is at all unusual, none is passed over,
and the reader says what is wrong.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from treetool.trees.compact import ROOT
from treetool.trees.formats.notation import LONGEST_TOKEN

# For each pattern, some sets of strings. A tree that it matches has one string of each set.
Wanted = Sequence[Sequence[frozenset[str]]]

_SAMPLE = 16_000  # bytes that show how common a string is


class Skimmed(NamedTuple):
    """What is left of some trees."""

    picked: list[tuple[int, bytes]]  # the text of each, with the number of lines before it
    passed_over: int


def skim(data: bytes, wanted: Wanted, always: int = 0) -> Skimmed | None:
    """Pick the trees that may be wanted from whole lines of a file, and `always` the first few.

    The answer is None if that would gain little, or if the lines hold more than plain trees.
    """
    sample = data[:_SAMPLE]
    needles = _rarest(wanted, sample)
    if not needles or 2 * _occurrences(needles, sample) > sample.count(b"\n(") + 1:
        return None
    from treetool.trees.formats.plain_trees import plain_tree_starts  # which loads numpy

    # Decoding raises an error for what is not UTF-8. The reader drops some byte-order marks.
    if (found := plain_tree_starts(data)) is None or "\ufeff" in data.decode():
        return None
    starts, lines = found
    ends = starts.copy()
    ends[:-1], ends[-1] = starts[1:], len(data)
    marked = [*starts[:always], *starts[ends - starts > LONGEST_TOKEN]]
    marked += [at for needle in needles for at in _find(needle, data)]
    picked = sorted(set((starts.searchsorted(marked, side="right") - 1).tolist()))
    texts = [(int(lines[tree]), data[starts[tree] : ends[tree]]) for tree in picked]
    return Skimmed(texts, len(starts) - len(picked))


def _rarest(wanted: Wanted, sample: bytes) -> set[bytes]:
    """Choose a few strings of which every wanted tree has one, if there are such strings."""
    needles: set[bytes] = set()
    for sets in wanted:
        choices = [each for strings in sets if b"" not in (each := set(map(_needle, strings)))]
        if not choices:
            return set()
        needles |= min(choices, key=lambda each: (_occurrences(each, sample), -min(map(len, each))))
    return needles


def _needle(label: str) -> bytes:
    """Take the part of a label that is sure to stand in the file, even if trees are cleaned."""
    letters = max(re.findall(r"[^\W_]+", label), key=len, default="")
    return b"" if letters in ROOT else letters.encode()  # the reader names a blank root


def _occurrences(needles: set[bytes], data: bytes) -> int:
    return sum(map(data.count, needles))


def _find(needle: bytes, data: bytes) -> Iterator[int]:
    at = -1
    while (at := data.find(needle, at + 1)) >= 0:
        yield at
