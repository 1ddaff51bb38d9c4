"""Drawing trees for the terminal, in box-drawing characters.

The words stand on one line. Each level above them has a row of branches and a row of labels, and
arrows run in rows below. Where two lines only cross, the upright one is unbroken: `─│─`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from treetool.columns import cell, width
from treetool.trees.drawing.boxes import Box, Figure
from treetool.trees.drawing.layout import ArrowRoute, lay_out, routes

Row = dict[int, str]  # the text that begins in each column

_LOWERED = dict(zip("0123456789=-aeijkmnx", "₀₁₂₃₄₅₆₇₈₉₌₋ₐₑᵢⱼₖₘₙₓ", strict=True))


def text_lines(figures: Iterable[Figure]) -> Iterator[str]:
    """Draw each figure, with a blank line between them."""
    for number, figure in enumerate(figures):
        if number:
            yield ""
        lay_out(figure, lambda box: width(_text(box)), gap=2)
        yield from map(_line, [*reversed(_tree_rows(figure.root)), *_arrow_rows(routes(figure))])


def _text(box: Box) -> str:
    """Write a box's text, with its subscript after `_` if Unicode has no lowered form of it."""
    if all(character in _LOWERED for character in box.subscript):
        return cell(box.text) + "".join(map(_LOWERED.__getitem__, box.subscript))
    return cell(f"{box.text}_{box.subscript}")


def _tree_rows(root: Box) -> list[Row]:
    """Draw the labels and branches, from the bottom row up."""
    rows: list[Row] = [{} for _ in range(2 * root.level + 1)]
    for box in root.walk():
        rows[2 * box.level][box.left] = _text(box)
        if box.children:
            for column, sign in (_triangle(box) if box.is_triangle else _branches(box)).items():
                rows[2 * box.level - 1].setdefault(column, sign)
        for child in box.children:
            for row in rows[2 * child.level + 1 : 2 * box.level - 1]:
                row[child.middle] = "│"
    return rows


def _branches(box: Box) -> Row:
    first, last = box.children[0].middle, box.children[-1].middle
    if first == last:
        return {first: "│"}
    row = dict.fromkeys(range(first, last), "─")
    row |= {child.middle: "┬" for child in box.children} | {first: "┌", last: "┐"}
    row[box.middle] = {"─": "┴", "┬": "┼", "┌": "├", "┐": "┤"}[row[box.middle]]
    return row


def _triangle(box: Box) -> Row:
    left, right = box.children[0].left, box.children[-1].right
    if left == right:
        return {left: "△"}
    return dict.fromkeys(range(left, right), "‾") | {left: "╱", right: "╲"}


def _arrow_rows(found: list[ArrowRoute]) -> list[Row]:
    """Draw the arrows: a row that underlines antecedents, a row of heads, and then the lanes."""
    if not found:
        return []
    rows: list[Row] = [{} for _ in range(2 + max(route.lane for route in found))]
    for route in found:
        start, end, across = route.trace.middle, route.end, rows[route.lane + 1]
        if len(route.antecedent) > 1:
            under = range(route.antecedent[0].left, route.antecedent[-1].right + 1)
            rows[0] = dict.fromkeys(under, "‾") | rows[0]
        left, right = sorted((start, end))
        across |= dict.fromkeys(range(left, right), "─") | {left: "└", right: "┘"}
    for route in found:
        for number, row in enumerate(rows[: route.lane + 1]):
            for column in (route.trace.middle, route.end) if number else (route.trace.middle,):
                row[column] = {"└": "├", "┘": "┤", "├": "├", "┤": "┤"}.get(row.get(column, ""), "│")
    for route in found:
        if len(route.antecedent) > 1:
            rows[1][route.end] = "↑"
        else:
            rows[0][route.end], rows[1][route.end] = "↑", "│"
    return rows


def _line(row: Row) -> str:
    pieces: list[str] = []
    end = 0
    for column, text in sorted(row.items()):
        pieces += " " * (column - end), text
        end = column + (1 if text in ("─", "│") else width(text))  # the commonest need no look-up
    return "".join(pieces)
