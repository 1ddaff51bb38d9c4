"""`treetool sentences` and `select`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from treetool.cli import options
from treetool.files import write_lines
from treetool.trees import selection
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import write_trees
from treetool.trees.transforms.cleaning import tagged_words, words

if TYPE_CHECKING:
    pass


@click.command("sentences")
@options.output
@click.option("--tagged", is_flag=True, help="Write word/TAG.")
@options.compact_input
def sentences_command(trees: Iterable[CompactTree], output: str | None, tagged: bool) -> None:
    """Write the words of each tree on one line, without empty elements.

    \b
    Example:
      treetool sentences dev.mrg | treetool parse model.pcfg
    """
    tokens = (map("/".join, tagged_words(tree)) if tagged else words(tree) for tree in trees)
    write_lines(map(" ".join, tokens), output, flush=options.input_may_wait())


@click.command("select")
@options.output
@click.option("--min-length", type=click.IntRange(0), metavar="N", help="At least N words.")
@click.option("--max-length", type=click.IntRange(0), metavar="N", help="At most N words.")
@click.option("--sample", type=click.IntRange(0), metavar="N", help="N trees, chosen at random.")
@click.option(
    "--least-confident",
    type=click.IntRange(0),
    metavar="N",
    help="The N trees of `parse --confidence` that most need correcting.",
)
@options.seed
@options.compact_input
def select_command(
    trees: Iterable[CompactTree],
    output: str | None,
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
    chosen = selection.selected(trees, min_length, max_length, sample, seed, least_confident)
    write_trees(chosen, output)
