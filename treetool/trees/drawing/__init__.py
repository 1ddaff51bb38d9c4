"""Pictures of trees: for the terminal, and as SVG, HTML, LaTeX, PNG and PDF.

A tree first becomes a figure of boxes and arrows, which is the same for every format. `boxes.py`
describes the steps from there.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, overload

from treetool.arguments import check_choice, check_integer
from treetool.errors import UsageError
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import CompactTree
from treetool.trees.drawing.figures import DrawingOptions, figure_of
from treetool.trees.drawing.images import pdf_bytes, png_bytes
from treetool.trees.drawing.latex import latex_lines
from treetool.trees.drawing.svg import html_lines, svg_lines
from treetool.trees.drawing.text import text_lines

TEXT_FORMATS = {"text": text_lines, "svg": svg_lines, "html": html_lines, "latex": latex_lines}
BINARY_FORMATS = {"png": png_bytes, "pdf": pdf_bytes}
FORMATS = (*TEXT_FORMATS, *BINARY_FORMATS)


@overload
def draw(  # type: ignore[overload-overlap]
    trees: TreeLike | Iterable[TreeLike],
    format: Literal["png", "pdf"],
    *,
    textbook: bool | None = None,
    fold: str | Iterable[str] = (),
    fold_below: int | None = None,
    discontinuous: bool = False,
) -> bytes: ...
@overload
def draw(
    trees: TreeLike | Iterable[TreeLike],
    format: str = "text",
    *,
    textbook: bool | None = None,
    fold: str | Iterable[str] = (),
    fold_below: int | None = None,
    discontinuous: bool = False,
) -> str: ...
def draw(
    trees: TreeLike | Iterable[TreeLike],
    format: str = "text",
    *,
    textbook: bool | None = None,
    fold: str | Iterable[str] = (),
    fold_below: int | None = None,
    discontinuous: bool = False,
) -> str | bytes:
    """Draw one tree or several. A tree may be a string in round or square brackets.

    The formats "text", "svg", "html" and "latex" give a string. "png" and "pdf" give bytes, and
    need the extra `[images]`.

    `textbook` draws subscripts, triangles, and arrows from traces to their antecedents. It is the
    default for PNG, for PDF and for trees that were written in square brackets. `fold` names the
    labels to draw as triangles, such as "NP,PP" or ["NP", "PP"], and `fold_below` folds all that is
    under so many levels of labels. `discontinuous` draws the crossing branches of a tree that has
    them, and not the flattened tree.
    """
    check_choice("format", format, FORMATS)
    if fold_below is not None:
        check_integer("fold_below", fold_below, least=1)
    style = DrawingOptions(textbook, labels_to_fold(fold), fold_below, discontinuous)
    if format in BINARY_FORMATS:
        return drawn_bytes(each_compact(trees), format, style)
    return "\n".join(drawn_lines(each_compact(trees), format, style))


def drawn_lines(trees: Iterable[CompactTree], format: str, style: DrawingOptions) -> Iterator[str]:
    """Yield the lines of a drawing in one of the `TEXT_FORMATS`, as the trees come."""
    return TEXT_FORMATS[format](figure_of(tree, style) for tree in trees)


def drawn_bytes(trees: Iterable[CompactTree], format: str, style: DrawingOptions) -> bytes:
    """Return a drawing in one of the `BINARY_FORMATS`."""
    style = style._replace(textbook=style.textbook is None or style.textbook)
    return BINARY_FORMATS[format](figure_of(tree, style) for tree in trees)


def labels_to_fold(fold: str | Iterable[str]) -> frozenset[str]:
    """Collect the labels in one string or several, where commas or spaces set them apart."""
    try:
        text = fold if isinstance(fold, str) else " ".join(fold)
    except TypeError:
        raise UsageError(f"fold is {fold!r}; give labels, such as 'NP,PP'") from None
    return frozenset(text.replace(",", " ").split())
