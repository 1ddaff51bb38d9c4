"""Lining text up in the columns of a terminal, whatever its script.

A character may take two columns or none, so text is measured by `width`, and not by `len`.
"""

import unicodedata
from collections.abc import Iterable, Iterator

# Control characters would act on a terminal, and XML forbids them.
_STAND_INS = {code: 0x2400 + code for code in range(0x20)} | dict.fromkeys(
    [*range(0x7F, 0xA0), 0x2028, 0x2029, *range(0x202A, 0x202F), 0xFFFE, 0xFFFF], 0xFFFD
)
_LEFT_TO_RIGHT_MARK = "\u200e"


def printable(text: str) -> str:
    """Replace each control character with a visible stand-in."""
    return text if text.isprintable() else text.translate(_STAND_INS)


def cell(text: str) -> str:
    """Make text printable, and keep it from reordering its line if it reads from right to left."""
    text = printable(text)
    if text.isascii() or {"R", "AL"}.isdisjoint(map(unicodedata.bidirectional, text)):
        return text
    return text + _LEFT_TO_RIGHT_MARK


def width(text: str) -> int:
    """Count the columns that a terminal gives to printable text."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # its tables take a while to load

    return wcswidth(text)


def flush_left(text: str, columns: int) -> str:
    """Pad printable text with spaces on the right, until it is so many columns wide."""
    return text + " " * (columns - width(text))


def flush_right(text: str, columns: int) -> str:
    """Pad printable text with spaces on the left, until it is so many columns wide."""
    return " " * (columns - width(text)) + text


def aligned(rows: Iterable[Iterable[object]], text_columns: int = 1) -> Iterator[str]:
    """Yield the rows as lines. The first `text_columns` are flush left, the others flush right."""
    cells = [[cell(figure(value)) for value in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        left = map(flush_left, row[:text_columns], widths)
        right = map(flush_right, row[text_columns:], widths[text_columns:])
        yield "  ".join([*left, *right]).rstrip(" ")


def figure(value: object) -> str:
    """Write a value as tables show it: a float with two decimals, and a boolean as yes or no."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.2f}" if isinstance(value, float) else str(value)
