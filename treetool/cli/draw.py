"""`treetool draw`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from itertools import islice

import click

from treetool.cli import options
from treetool.cli.output_formats import ways
from treetool.extensions import extension_of
from treetool.files import write_lines, write_whole
from treetool.trees.compact import CompactTree
from treetool.trees.drawing import FORMATS, TEXT_FORMATS, drawn_bytes, drawn_lines, labels_to_fold
from treetool.trees.drawing.figures import DrawingOptions


@click.command("draw")
@click.option(
    "-f",
    "--format",
    "form",
    type=click.Choice(FORMATS),
    help="Default: what the name after -o suggests, or else text.",
)
@click.option(
    "--textbook/--plain",
    default=None,
    help="Draw subscripts, triangles and arrows from traces, or each node as it is written "
    "(default: the first for square brackets, PNG and PDF).",
)
@click.option(
    "--fold", multiple=True, metavar="LABELS", help="Draw these phrases as triangles, as in NP,PP."
)
@options.number(
    "--fold-below", within=(1,), help="Draw N levels of labels, and triangles for all below."
)
@click.option("--discontinuous", is_flag=True, help="Draw crossing branches; do not flatten them.")
@options.limit
@options.output_as(*ways(*FORMATS, option="form"))
@options.compact_input
def draw_command(
    trees: Iterable[CompactTree],
    form: str | None,
    textbook: bool | None,
    fold: tuple[str, ...],
    fold_below: int | None,
    discontinuous: bool,
    limit: int | None,
    output: str | None,
) -> None:
    """Draw trees in the terminal, or as SVG, HTML, LaTeX for forest, PNG or PDF.

    \b
    Examples:
      treetool draw --limit 3 dev.mrg | less -S
      echo '[S [NP_i the cat] [VP [V was] [VP [V fed] t_i]]]' | treetool draw -o tree.png
      treetool draw --textbook --fold NP --limit 1 dev.mrg -o tree.tex
      treetool search 'VP < (NP $+ NP)' train.mrg | treetool draw -o ditransitives.html
    """
    form = form or "text"
    style = DrawingOptions(textbook, labels_to_fold(fold), fold_below, discontinuous)
    trees = islice(trees, limit)
    if form in TEXT_FORMATS:
        write_lines(drawn_lines(trees, form, style), output)
        return
    if output in (None, "-") and sys.stdout.isatty():
        raise click.UsageError(f"a terminal cannot show {form.upper()}; add -o tree.{form}")
    if extension_of(output) == "txt":
        raise click.UsageError(f"{form.upper()} is not text; end the name in .{form}")
    with write_whole(output) as stream:
        stream.buffer.write(drawn_bytes(trees, form, style))
