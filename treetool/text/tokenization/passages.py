"""Cutting lines of text into passages that no sentence crosses: at blank lines and at headings."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treetool.text.tokenization.english import ABBREVIATIONS, STARTERS, UNFINISHED

_WIDEST_WRAP = 200  # a longer line was not wrapped
_NARROWEST_WRAP = 30
_SHORT = 0.7  # of the next line's length
_RULE = re.compile(r"([-=*_~#])(?: ?\1){2,}")
_HEADING = re.compile(r"#{1,6} ")
_ITEM = re.compile(r"[-*•‣◦▪]\s|\(?\d{1,2}[.)]\s+[A-Z]")
_CAPITAL_FIRST = re.compile(r"""["'“‘(\[_*]*(\w+)""")
_GOES_ON = re.compile(r"""[-,;–—(\[&/“‘]$|[.?!…]["'”’)\]]*$""")
_LONG_WORD_AND_STOP = re.compile(r"[a-z]{5,}\.")


class Passage(NamedTuple):
    """Some whole lines, and where they start in their text."""

    text: str
    offset: int
    line: int


def passages(lines: Iterable[str]) -> Iterator[Passage]:
    """Each passage as soon as its end is known. The lines come without their line ends."""
    held: list[str] = []
    start, offset = Passage("", 0, 1), 0
    for number, line in enumerate(lines, 1):
        visible = line.strip()
        if held and (not visible or _parts(held[-1].strip(), visible)):
            yield start._replace(text="\n".join(held))
            held = []
        if visible:
            if not held:
                start = Passage("", offset, number)
            held.append(line)
        offset += len(line) + 1
    if held:
        yield start._replace(text="\n".join(held))


def _parts(line: str, below: str) -> bool:
    """Whether the break between two lines is more than the wrapping of a sentence."""
    if any(_RULE.fullmatch(each) or _HEADING.match(each) for each in (line, below)):
        return True
    last = line.rsplit(None, 1)[-1]
    if _LONG_WORD_AND_STOP.fullmatch(last):  # lets text without blank lines stream
        return below[0].isalpha() and last[:-1] not in ABBREVIATIONS
    if last in UNFINISHED:
        return False
    if _ITEM.match(below):  # unless it is the end of "on May 15. Then"
        is_list = _ITEM.match(line) or len(line) < _NARROWEST_WRAP or not last.isalpha()
        return bool(is_list) or not below[0].isdigit()
    first = _CAPITAL_FIRST.match(below)
    if not first or first[1][0].islower() or _GOES_ON.search(last):
        return False
    if len(line) > _WIDEST_WRAP or (line.isupper() and not below.isupper() and len(line) > 3):
        return True
    if first[1].istitle() and first[1] != "I" and first[1].lower() in STARTERS:
        return first.start(1) == 0 or len(line) < len(below) * _SHORT
    # A wrapped line has no room for the next word.
    is_title = all(word in UNFINISHED or not word[0].islower() for word in line.split())
    room = max(len(below), _NARROWEST_WRAP) if is_title else len(below) * _SHORT
    return len(line) + 1 + len(first[0]) < room
