"""Finding the numbers of a list in running text, whose full stops end no sentence.

In "three tools: 1. a saw, 2. a drill", the numbers count up from the start of the list, and each
comes where an item could start. In "He scored 1. She scored 2." neither does.
"""

import re

from treetool.text.tokenization.english import UNFINISHED

_MARKER = re.compile(r"\d{1,3}(?:\.\d+)*|[ivx]+|[IVX]+|[a-z]")
_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"]
_SENTENCE_ENDS = {"", ".", "?", "!"}
_SEPARATORS = {",", ";", ":", "(", "--", "and", "or"}
_LONGEST_ITEM = 60  # words
_LONGEST_BARE_ITEM = 8


def list_stops(words: list[str]) -> set[int]:
    """Find the positions of the full stops that follow a list's numbers, as in "1." and "(1)."."""
    candidates = (_marker(words, at) for at, word in enumerate(words) if word == ".")
    markers = list(filter(None, candidates))
    stops: set[int] = set()
    expected: set[str] = set()  # what may follow the last number, whose stop is at `last`
    last = 0
    for number, (marker, before, stop) in enumerate(markers):
        starts_item = before in _SEPARATORS or words[stop + 1][0].islower()
        has_sequel = any(
            later in _successors(marker) and at - stop <= _LONGEST_ITEM
            for later, _, at in markers[number + 1 : number + 3]
        )
        if (
            before in _SENTENCE_ENDS
            or (marker in expected and (starts_item or _is_bare_item(words[last:stop])))
            or (marker in ("1", "a", "i", "I") and starts_item and has_sequel)
            or (marker == "1" and before == ":" and words[stop + 1][0].islower())
        ):
            stops.add(stop)
            expected, last = _successors(marker), stop
    return stops


def _marker(words: list[str], stop: int) -> tuple[str, str, int] | None:
    """Return what could be a list's number before this stop, the word before that, and the stop."""
    bracketed = stop >= 3 and (words[stop - 3], words[stop - 1]) == ("(", ")")
    marker, first = (stop - 2, stop - 3) if bracketed else (stop - 1, stop - 1)
    if stop in (0, len(words) - 1) or not _MARKER.fullmatch(words[marker]):
        return None
    return words[marker], words[first - 1] if first else "", stop


def _is_bare_item(words: list[str]) -> bool:
    """Say whether these words, up to a number, are an item with no punctuation: "Milk 2. Eggs"."""
    return len(words) <= _LONGEST_BARE_ITEM and words[-2] not in UNFINISHED


def _successors(marker: str) -> set[str]:
    """Return the numbers that may come next. After "i", those are "ii" and "j"."""
    if marker.isdigit():
        return {str(int(marker) + 1)}
    following = {chr(ord(marker) + 1)} if len(marker) == 1 else set()
    if marker.lower() in _ROMAN[:-1]:
        roman = _ROMAN[_ROMAN.index(marker.lower()) + 1]
        following.add(roman if marker.islower() else roman.upper())
    return following
