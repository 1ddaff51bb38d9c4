"""`treetool clean`, `annotate`, `binarize` and `restore`: one tree out for each tree in."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from treetool.cli import options
from treetool.cli.stages import Stage, stage
from treetool.errors import UsageError
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.transforms.annotation import annotate_compact
from treetool.trees.transforms.binarization import FACTORS, binarize_compact
from treetool.trees.transforms.cleaning import clean_compact
from treetool.trees.transforms.marks import restore_compact


@click.command("clean")
@click.option("--keep-empty", is_flag=True, help="Keep empty elements, such as traces.")
@click.option("--keep-function-tags", is_flag=True, help="Keep the -SBJ of NP-SBJ.")
@click.option("--keep-indices", is_flag=True, help="Keep the -1 of NP-1 and of *T*-1.")
@click.option("--keep-metadata", is_flag=True, help="Keep ID and CODE nodes.")
@stage
def clean_command(stage: Stage, **keep: Any) -> None:
    """Drop empty elements, function tags, indices and metadata nodes.

    \b
    Example:
      treetool clean --keep-function-tags treebank/ -o clean.mrg
    """
    stage.each(partial(clean_compact, **keep), stage.read())


@click.command("annotate")
@click.option("--parent", is_flag=True, help="Mark each phrase with its parent: --vertical 2.")
@options.number("--vertical", within=(1,), help="Mark each phrase with N-1 ancestors.")
@click.option("--split-tags", is_flag=True, help="Add Klein and Manning's linguistic splits.")
@click.option("--heads", is_flag=True, help="Mark each phrase with its head word and tag.")
@options.head_rules
@stage
def annotate_command(
    stage: Stage,
    parent: bool,
    vertical: int | None,
    head_rules: HeadRules | None,
    **marks: Any,
) -> None:
    """Mark labels with their context. `treetool restore` takes the marks off.

    \b
    Example:
      treetool clean train.mrg | treetool annotate --parent
    """
    if vertical is None and not parent and not any(marks.values()):
        raise UsageError("nothing to mark; give --parent, --vertical N, --split-tags or --heads")
    rules, order = head_rules or COLLINS, max(vertical or 1, 2 if parent else 1)
    trees = rules.watch(stage.read()) if any(marks.values()) else stage.read()
    stage.each(partial(annotate_compact, vertical=order, head_rules=rules, **marks), trees)


@click.command("binarize")
@options.number("--horizontal", help="How many siblings a new node remembers (default: all).")
@click.option("--factor", type=click.Choice(FACTORS), default="right", show_default=True)
@click.option("--collapse-unary", is_flag=True, help="Merge each chain of only children.")
@options.head_rules
@stage
def binarize_command(stage: Stage, head_rules: HeadRules | None, **settings: Any) -> None:
    """Give every node at most two children. `treetool restore` undoes it.

    \b
    Example:
      treetool clean train.mrg | treetool binarize --horizontal 2
    """
    rules = head_rules or COLLINS
    trees = rules.watch(stage.read()) if settings["factor"] == "head" else stage.read()
    stage.each(partial(binarize_compact, head_rules=rules, **settings), trees)


@click.command("restore")
@stage
def restore_command(stage: Stage) -> None:
    """Undo annotate and binarize, in whatever order they were applied.

    \b
    Example:
      treetool annotate --parent train.mrg | treetool binarize | treetool restore
    """
    stage.each(restore_compact, stage.read())
