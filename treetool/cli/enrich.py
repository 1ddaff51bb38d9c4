"""The command `treetool enrich`, which adds what a model learned with `--full` to bare trees."""

import click

from treetool.cli import options
from treetool.cli.stages import Stage, stage
from treetool.enriching.enrich import enrich_compact
from treetool.models.registry import load
from treetool.workers import Workers


@click.command("enrich")
@options.model
@click.option("--function-tags", is_flag=True, help="Add function tags alone.")
@options.workers
@stage
def enrich_command(model_path: str, stage: Stage, function_tags: bool, workers: Workers) -> None:
    """Add function tags, empty elements and indices to bare trees, from any parser.

    The model must have been trained with --full. Any that the trees already have are replaced.

    \b
    Example:
      treetool train --full train.mrg -o full.model
      treetool clean dev.mrg | treetool enrich full.model | treetool eval --full dev.mrg
    """
    stage.write(enrich_compact(load(model_path), stage.read(), function_tags, workers))
