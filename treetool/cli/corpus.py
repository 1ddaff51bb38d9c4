"""The commands `treetool sentences`, which writes trees' words, and `treetool select`."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import starmap

import click

from treetool.cli import options
from treetool.cli.output_formats import Way
from treetool.cli.stages import Stage, stage
from treetool.files import write_lines
from treetool.trees import selection
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import tagged_words, words


@click.command("sentences")
@options.output_as(Way("tsv"))
@click.option("--tagged", is_flag=True, help="Write word/TAG.")
@click.option("--ids", is_flag=True, help="Put each tree's ID and a tab first, for parse --ids.")
@options.compact_input
def sentences_command(
    trees: Iterable[CompactTree], output: str | None, tagged: bool, ids: bool
) -> None:
    """Write the words of each tree on one line, without empty elements.

    \b
    Example:
      treetool sentences dev.mrg | treetool parse model.pcfg
    """

    def line(number: int, tree: CompactTree) -> str:
        sentence = " ".join(map("/".join, tagged_words(tree)) if tagged else words(tree))
        return f"{' '.join((tree.id or str(number)).split())}\t{sentence}" if ids else sentence

    lines = starmap(line, enumerate(trees, 1))
    write_lines(lines, output, flush=options.input_may_wait())


@click.command("select")
@options.number("--min-length", help="At least N words.")
@options.number("--max-length", help="At most N words.")
@options.number("--sample", help="N trees, chosen at random.")
@options.number(
    "--least-confident", help="The N trees of `parse --confidence` that most need correcting."
)
@options.seed
@stage
def select_command(
    stage: Stage,
    min_length: int | None,
    max_length: int | None,
    sample: int | None,
    least_confident: int | None,
    seed: int,
) -> None:
    """Write some of the trees, or with no flag all, one a line and in their order.

    \b
    Example:
      treetool select --max-length 40 --sample 100 dev.mrg
    """
    trees = stage.read()
    stage.write(selection.selected(trees, min_length, max_length, sample, seed, least_confident))
