"""Pictures of trees: for the terminal, as SVG, as an HTML page and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterable

from treetool.arguments import check_choice
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.drawing.latex import latex_lines
from treetool.trees.drawing.svg import html_lines, svg_lines
from treetool.trees.drawing.text import text_lines

FORMATS = {"text": text_lines, "svg": svg_lines, "html": html_lines, "latex": latex_lines}


def draw(trees: TreeLike | Iterable[TreeLike], format: str = "text") -> str:
    """A drawing of one tree or of several, as "text", "svg", "html" or "latex"."""
    check_choice("format", format, FORMATS)
    return "\n".join(FORMATS[format](tree.to_nltk() for tree in each_compact(trees)))
