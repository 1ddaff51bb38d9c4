"""Trees for LaTeX's `forest` package."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from treetool.columns import printable
from treetool.trees.drawing.layout import NO_PARSE_CAPTION

if TYPE_CHECKING:
    from nltk import Tree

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
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?])(?=`)|(?<=,)(?=,)")
_FOREST_SYNTAX = re.compile(r"[\[\],=]")


def latex_lines(trees: Iterable[Tree]) -> Iterator[str]:
    """A `forest` environment for each tree, with a blank line between trees."""
    for number, tree in enumerate(trees):
        if number:
            yield ""
        yield r"\begin{forest}"
        yield from _lines(tree or NO_PARSE_CAPTION)
        yield r"\end{forest}"


def _lines(tree: Tree | str) -> Iterator[str]:
    """A node a line, indented by its depth. Words stay on the line of a label over words alone."""
    waiting = [(tree, 1, 0)]  # a node, its depth, and how many brackets close after it
    while waiting:
        node, depth, closing = waiting.pop()
        if isinstance(node, str):
            text = escape(node) + "]" * (closing + 1)
        elif all(isinstance(child, str) for child in node):
            words = "".join(f" [{escape(word)}]" for word in node)
            text = escape(node.label()) + words + "]" * (closing + 1)
        else:
            text = escape(node.label())
            waiting.append((node[-1], depth + 1, closing + 1))
            waiting += [(child, depth + 1, 0) for child in reversed(node[:-1])]
        yield f"{'  ' * depth}[{text}"


def escape(text: str) -> str:
    """Text that LaTeX prints as it is, in a forest or in a table."""
    text = _LIGATURE.sub("{}", printable(text).translate(_ESCAPES))
    return f"{{{text}}}" if _FOREST_SYNTAX.search(text) else text
