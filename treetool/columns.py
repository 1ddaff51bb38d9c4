"""Text that lines up in a terminal, whatever its script."""

import unicodedata
from collections.abc import Iterable, Iterator

# Control characters would act on a terminal, and XML forbids them.
_STAND_INS = {code: 0x2400 + code for code in range(0x20)} | dict.fromkeys(
    [*range(0x7F, 0xA0), 0x2028, 0x2029, *range(0x202A, 0x202F), 0xFFFE, 0xFFFF], 0xFFFD
)
_LEFT_TO_RIGHT_MARK = "\u200e"


def printable(text: str) -> str:
    """The text with a visible stand-in for each control character."""
    return text if text.isprintable() else text.translate(_STAND_INS)


def cell(text: str) -> str:
    """Printable text that keeps its place in a line, even if it reads from right to left."""
    text = printable(text)
    if text.isascii() or {"R", "AL"}.isdisjoint(map(unicodedata.bidirectional, text)):
        return text
    return text + _LEFT_TO_RIGHT_MARK


def width(text: str) -> int:
    """How many columns a terminal gives to printable text."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # its tables take a while to load

    return wcswidth(text)


def flush_left(text: str, columns: int) -> str:
    """Printable text, followed by the spaces that make it so many columns wide."""
    return text + " " * (columns - width(text))


def flush_right(text: str, columns: int) -> str:
    """The same with the spaces before it."""
    return " " * (columns - width(text)) + text


def aligned(rows: Iterable[Iterable[object]], text_columns: int = 1) -> Iterator[str]:
    """The rows in columns: the first `text_columns` flush left, the others flush right."""
    cells = [[cell(figure(value)) for value in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        left = map(flush_left, row[:text_columns], widths)
        right = map(flush_right, row[text_columns:], widths[text_columns:])
        yield "  ".join([*left, *right]).rstrip(" ")


def figure(value: object) -> str:
    """A value as tables show it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.2f}" if isinstance(value, float) else str(value)
