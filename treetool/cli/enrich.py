"""`treetool enrich`."""

from collections.abc import Iterable

import click

from treetool.cli import options
from treetool.enriching.enrich import enrich_compact
from treetool.models.registry import load
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import write_trees
from treetool.workers import Workers


@click.command("enrich")
@options.model
@options.output
@click.option("--function-tags", is_flag=True, help="Add function tags alone.")
@options.workers
@options.compact_input
def enrich_command(
    model_path: str,
    trees: Iterable[CompactTree],
    output: str | None,
    function_tags: bool,
    workers: Workers,
) -> None:
    """Add function tags, empty elements and indices to bare trees, from any parser.

    The model must have been trained with --full. Any that the trees already have are replaced.

    \b
    Example:
      treetool train --full train.mrg -o full.model
      treetool clean dev.mrg | treetool enrich full.model | treetool eval --full dev.mrg
    """
    write_trees(enrich_compact(load(model_path), trees, function_tags, workers), output)
