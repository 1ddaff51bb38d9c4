"""`treetool clean`, `annotate`, `binarize` and `restore`: one tree out for each tree in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options
from treetool.errors import UsageError
from treetool.files import write_lines
from treetool.trees.compact import CompactTree
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.nodes import write_trees
from treetool.trees.transforms.annotation import annotate
from treetool.trees.transforms.binarization import FACTORS, binarize
from treetool.trees.transforms.cleaning import clean_compact
from treetool.trees.transforms.marks import restore_compact

if TYPE_CHECKING:
    from nltk import Tree


@click.command("clean")
@options.output
@click.option("--keep-empty", is_flag=True, help="Keep empty elements, such as traces.")
@click.option("--keep-function-tags", is_flag=True, help="Keep the -SBJ of NP-SBJ.")
@click.option("--keep-indices", is_flag=True, help="Keep the -1 of NP-1 and of *T*-1.")
@click.option("--keep-metadata", is_flag=True, help="Keep ID and CODE nodes.")
@options.compact_input
def clean_command(trees: Iterable[CompactTree], output: str | None, **keep: bool) -> None:
    """Drop empty elements, function tags, indices and metadata nodes.

    \b
    Example:
      treetool clean --keep-function-tags treebank/ -o clean.mrg
    """
    lines = (str(clean_compact(tree, **keep)) for tree in trees)
    write_lines(lines, output, flush=options.input_may_wait())


@click.command("annotate")
@options.output
@click.option("--parent", is_flag=True, help="Mark each phrase with its parent: --vertical 2.")
@click.option(
    "--vertical", type=click.IntRange(1), metavar="N", help="Mark each phrase with N-1 ancestors."
)
@click.option("--split-tags", is_flag=True, help="Add Klein and Manning's linguistic splits.")
@click.option("--heads", is_flag=True, help="Mark each phrase with its head word and tag.")
@options.head_rules
@options.tree_input
def annotate_command(
    trees: Iterable[Tree],
    output: str | None,
    vertical: int | None,
    head_rules: HeadRules | None,
    **marks: Any,
) -> None:
    """Mark labels with their context. `treetool restore` takes the marks off.

    \b
    Example:
      treetool clean train.mrg | treetool annotate --parent
    """
    if vertical is None and not any(marks.values()):
        raise UsageError("nothing to mark; give --parent, --vertical N, --split-tags or --heads")
    settings: dict[str, Any] = {"vertical": vertical or 1, "head_rules": head_rules or COLLINS}
    if marks["heads"] or marks["split_tags"]:
        trees = settings["head_rules"].watch(trees)
    write_trees((annotate(tree, **settings, **marks) for tree in trees), output)


@click.command("binarize")
@options.output
@click.option(
    "--horizontal",
    type=click.IntRange(0),
    metavar="N",
    help="How many siblings a new node remembers (default: all).",
)
@click.option("--factor", type=click.Choice(FACTORS), default="right", show_default=True)
@click.option("--collapse-unary", is_flag=True, help="Merge each chain of only children.")
@options.head_rules
@options.tree_input
def binarize_command(
    trees: Iterable[Tree], output: str | None, head_rules: HeadRules | None, **settings: Any
) -> None:
    """Give every node at most two children. `treetool restore` undoes it.

    \b
    Example:
      treetool clean train.mrg | treetool binarize --horizontal 2
    """
    settings["head_rules"] = head_rules or COLLINS
    if settings["factor"] == "head":
        trees = settings["head_rules"].watch(trees)
    write_trees((binarize(tree, **settings) for tree in trees), output)


@click.command("restore")
@options.output
@options.compact_input
def restore_command(trees: Iterable[CompactTree], output: str | None) -> None:
    """Undo annotate and binarize, in whatever order they were applied.

    \b
    Example:
      treetool annotate --parent train.mrg | treetool binarize | treetool restore
    """
    write_trees(map(restore_compact, trees), output)
