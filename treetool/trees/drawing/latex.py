r"""Writing trees for LaTeX's `forest` package, and escaping text for LaTeX.

A tree needs nothing but `\usepackage{forest}`: any style that it uses is defined inside it. The
package lays a tree out itself, unless branches cross. Then each node is given its position.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from treetool.columns import printable
from treetool.trees.drawing.boxes import Box, Figure
from treetool.trees.drawing.layout import ArrowRoute, lay_out, routes
from treetool.trees.drawing.svg import FONT_SIZE, GAP, LEVEL_HEIGHT, extra_height, plain_width

_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
# Signs of syntax that pdfLaTeX has only in mathematics.
_SYMBOLS = str.maketrans({"∅": r"$\emptyset$", "\N{PRIME}": "$'$"})
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?])(?=`)|(?<=,)(?=,)")
_FOREST_SYNTAX = re.compile(r"[\[\],=]")

_FROM_ONE_POINT = "for tree={parent anchor=south, child anchor=north, inner sep=1.5pt},"
_IN_ROWS_AND_COLUMNS = "for tree={tier/.option=level, fit=band, s sep=.7em, l sep=1.2em},"
_ROOF = (
    "with roof/.style={for children={no edge}, "
    r"tikz+={\draw (.south) -- (!1.north west) -- (!l.north east) -- cycle;}},"
)
# The arguments are a node's x and y, and how far its branch rises before it slants.
_AT = (
    "at/.style n args={3}{before drawing tree={x=#1em, y=#2em}, "
    "edge path'={(.north) -- ++(0,#3em) -- (!u.south)}},"
)
_EVEN_HEIGHTS = "for tree={text height=1.6ex, text depth=.5ex},"


def latex_lines(figures: Iterable[Figure]) -> Iterator[str]:
    """Write a `forest` environment for each figure, with a blank line between them."""
    for number, figure in enumerate(figures):
        if number:
            yield ""
        if figure.is_textbook or figure.has_crossings:
            lay_out(figure, plain_width, GAP, hanging=True)
        found = routes(figure)
        yield r"\begin{forest}"
        yield from (f"  {style}" for style in _styles(figure))
        yield from _nodes(figure.root, _contents(figure, found))
        yield from (f"  {command}" for route in found for command in _arrow(route))
        yield r"\end{forest}"


def escape(text: str) -> str:
    """Escape text so that LaTeX prints it as it is, in a forest or in a table."""
    text = _LIGATURE.sub("{}", printable(text).translate(_ESCAPES))
    return f"{{{text}}}" if _FOREST_SYNTAX.search(text) else text


def _styles(figure: Figure) -> list[str]:
    has_roofs = any(box.is_triangle for box in figure.root.walk())
    styles = [_EVEN_HEIGHTS] * (figure.is_textbook or figure.has_crossings or has_roofs)
    if figure.has_crossings:
        styles += _FROM_ONE_POINT, _AT
    elif figure.is_textbook:
        styles += _FROM_ONE_POINT, _IN_ROWS_AND_COLUMNS
    return styles + [_ROOF] * has_roofs


def _contents(figure: Figure, found: list[ArrowRoute]) -> dict[Box, str]:
    """Write each node's text and options: a name if an arrow needs one, a roof, a position."""
    named = {box for route in found for box in _landmarks(route)}
    parents = {child: box for box in figure.root.walk() for child in box.children}
    contents = {}
    for box in figure.root.walk():
        text = escape(box.text).translate(_SYMBOLS) if figure.is_textbook else escape(box.text)
        if box.is_trace:
            text = rf"\textit{{{text}}}"
        if box.subscript:
            text += rf"\textsubscript{{{escape(box.subscript)}}}"
        text += f", name=n{box.node}" * (box in named) + ", with roof" * box.is_triangle
        if figure.has_crossings:
            rise = parents[box].level - box.level - 1 if box in parents else 0
            lengths = box.middle, box.level * LEVEL_HEIGHT, rise * LEVEL_HEIGHT
            text += ", at=" + "".join(f"{{{length / FONT_SIZE:.2f}}}" for length in lengths)
        elif figure.is_textbook and (more := extra_height(box)) >= FONT_SIZE:
            text += f", l sep+={more / FONT_SIZE:.1f}em"
        contents[box] = text
    return contents


def _nodes(root: Box, contents: dict[Box, str]) -> Iterator[str]:
    """Write a node a line, indented by its depth. Words stay with a label over words alone."""
    waiting = [(root, 1, 0)]  # a box, its depth, and how many brackets close after it
    while waiting:
        box, depth, closing = waiting.pop()
        text = contents[box]
        if all(child.is_word for child in box.children):
            text += "".join(f" [{contents[word]}]" for word in box.children) + "]" * (closing + 1)
        else:
            waiting.append((box.children[-1], depth + 1, closing + 1))
            waiting += [(child, depth + 1, 0) for child in reversed(box.children[:-1])]
        yield f"{'  ' * depth}[{text}"


def _landmarks(route: ArrowRoute) -> tuple[Box, ...]:
    """The nodes from which an arrow takes its points."""
    return route.trace, route.antecedent[0], route.antecedent[-1], route.lowest, route.floor


def _arrow(route: ArrowRoute) -> Iterator[str]:
    """Write the TikZ for an arrow, and for a bracket under an antecedent of several leaves."""
    trace, first, last, lowest, floor = (f"n{box.node}" for box in _landmarks(route))
    end = f"({first}.south)"
    if first != last:
        left, right = f"({first}.west |- {lowest}.south)", f"({last}.east |- {lowest}.south)"
        end = f"(${left}!.5!{right}$)"
        yield rf"\draw {left} +(0,2pt) -- {left} -- {right} -- +(0,2pt);"
    aside = [f"xshift={4 * route.side}pt"] * bool(route.side)
    start = f"([{aside[0]}]{trace}.south)" if aside else f"({trace}.south)"
    shifts = ", ".join([*aside, f"yshift=-{5 + 6 * route.lane}pt"])
    lane = f"([{shifts}]{trace}.south |- {floor}.south)"
    yield rf"\draw[-latex, rounded corners=3pt] {start} -- {lane} -| {end};"
