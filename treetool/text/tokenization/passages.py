"""Joining lines of text into passages, which no sentence crosses.

A blank line always ends a passage. Any other line break is taken for the wrapping of a sentence,
except around a heading, an item of a list or a ruled line.
"""

import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treetool.text.tokenization.english import ABBREVIATIONS, STARTERS, UNFINISHED

# The soft hyphen, the word joiner and the marks of direction. They are no part of any word.
INVISIBLE = "\xad\u2060\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"
_WIDEST_WRAP = 200  # a longer line was not wrapped
_NARROWEST_WRAP = 30
_USUAL_WRAPS = range(60, 81)
_SHORT = 0.7  # of the next line's length
_INVISIBLE = re.compile(f"[{INVISIBLE}\u200b\ufeff]")
_RULE = re.compile(r"([-=*_~#])(?: ?\1){2,}")
_HEADING = re.compile(r"#{1,6} ")
_ITEM = re.compile(r"[-*•‣◦▪]\s|\(?\d{1,2}[.)]\s+[A-Z]")
_DASH_AND_MORE = re.compile(r"- [a-z]")
_CAPITAL_FIRST = re.compile(r"""["'“‘(\[_*]*(\w+)""")
_GOES_ON = re.compile(r"""[-,;–—(\[&/“‘]$|[.?!…]["'”’)\]]*$""")
_LONG_WORD_AND_STOP = re.compile(r"[a-z]{5,}\.")


class Passage(NamedTuple):
    """One or more whole lines with their line ends, and where they start in their document."""

    text: str
    offset: int
    line: int
    doubles_quotes: bool = False  # whether "" stands for ", as in a quoted cell


def located(lines: Iterable[str]) -> Iterator[Passage]:
    """Yield each line with its offset and its number. The lines come with their line ends."""
    offset = 0
    for number, line in enumerate(lines, 1):
        yield Passage(line, offset, number)
        offset += len(line)


def lines_of(text: str) -> Iterator[Passage]:
    """Yield the lines of a string. LF, CRLF and CR all end a line."""
    return located(io.StringIO(text, newline=""))


def passages(lines: Iterable[Passage]) -> Iterator[Passage]:
    """Join lines into passages, and give each as soon as its end is known."""
    held: list[Passage] = []
    above = ""
    for line in lines:
        visible = _INVISIBLE.sub("", line.text).strip()
        if held and (not visible or _parts(above, visible, held[0].text.lstrip())):
            yield _joined(held)
            held = []
        if visible:
            held.append(line)
        above = visible
    if held:
        yield _joined(held)


def _joined(lines: list[Passage]) -> Passage:
    return lines[0]._replace(text="".join(line.text for line in lines))


def _parts(line: str, below: str, opening: str) -> bool:
    """Say whether the break between two lines is more than the wrapping of a sentence.

    `opening` is the first line of the passage so far.
    """
    if any(_RULE.fullmatch(each) or _HEADING.match(each) for each in (line, below)):
        return True
    last = line.rsplit(None, 1)[-1]
    if _LONG_WORD_AND_STOP.fullmatch(last):  # lets text without blank lines stream
        return below[0].isalpha() and last[:-1] not in ABBREVIATIONS
    if last in UNFINISHED:
        return False
    if _DASH_AND_MORE.match(below) and last.isalpha() and len(line) in _USUAL_WRAPS:
        return bool(_ITEM.match(opening))  # else a dash - such as this - was wrapped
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
