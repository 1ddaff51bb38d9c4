"""`treetool sentences`, `select` and `split`."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from treetool.cli import options
from treetool.errors import TreetoolError, UsageError
from treetool.files import write_lines, write_whole
from treetool.progress import log
from treetool.trees import selection
from treetool.trees.cleaning import tagged_words, words
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import format_tree, write_trees

if TYPE_CHECKING:
    from nltk import Tree

_PARTS = {2: ("train", "test"), 3: ("train", "dev", "test")}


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
    write_lines(map(" ".join, tokens), output)


@click.command("select")
@options.output
@click.option("--min-length", type=click.IntRange(0), metavar="N", help="At least N words.")
@click.option("--max-length", type=click.IntRange(0), metavar="N", help="At most N words.")
@click.option("--sample", type=click.IntRange(0), metavar="N", help="N trees, chosen at random.")
@options.seed
@options.compact_input
def select_command(
    trees: Iterable[CompactTree],
    output: str | None,
    min_length: int | None,
    max_length: int | None,
    sample: int | None,
    seed: int,
) -> None:
    """Write some of the trees, or with no flag all, one a line and in their order.

    \b
    Example:
      treetool select --max-length 40 --sample 100 dev.mrg
    """
    if min_length is not None and max_length is not None and min_length > max_length:
        raise UsageError("--min-length is above --max-length, so no tree fits; swap them")
    if min_length is not None or max_length is not None:
        trees = selection.within_length(trees, min_length, max_length)
    if sample is not None:
        trees = selection.sample(trees, sample, seed)
        if len(trees) < sample:
            log.warning(f"there are only {len(trees)} trees to sample from; wrote them all")
    write_trees(trees, output)


def _read_fractions(_context: click.Context, _option: Any, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        shares = [float(share) for share in text.replace(",", " ").split()]
    except ValueError:
        shares = []
    whole = any(math.isclose(sum(shares), total, rel_tol=0.011) for total in (1, 100))
    if len(shares) not in _PARTS or min(shares) < 0 or not whole:
        raise click.BadParameter("give two or three shares that add up to 1 or 100, as in 80,10,10")
    return shares


@click.command("split")
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False),
    required=True,
    metavar="FOLDER",
    help="Write train.mrg, dev.mrg and test.mrg here.",
)
@click.option(
    "--fractions",
    metavar="TRAIN,[DEV,]TEST",
    callback=_read_fractions,
    help="The share of each file (default: 0.8,0.1,0.1).",
)
@click.option(
    "--folds",
    type=click.IntRange(2),
    metavar="K",
    help="Write fold1/train.mrg and fold1/test.mrg, and so on up to K.",
)
@click.option("--shuffle", is_flag=True, help="Deal the trees at random; --seed implies it.")
@options.seed
@options.tree_input
def split_command(
    trees: Iterable[Tree],
    folder: str,
    fractions: list[float] | None,
    folds: int | None,
    shuffle: bool,
    seed: int,
) -> None:
    """Divide a treebank into consecutive parts, or into folds for cross-validation.

    \b
    Example:
      treetool split treebank/ --fractions 80,10,10 -o parts
      treetool split treebank/ --folds 10 --shuffle -o folds
    """
    if folds and fractions:
        raise UsageError("--folds and --fractions are two ways to split; give one")
    shuffle |= click.get_current_context().get_parameter_source("seed") != ParameterSource.DEFAULT
    lines = [format_tree(tree) + "\n" for tree in trees]
    if folds and folds > len(lines):
        raise TreetoolError(f"{len(lines)} trees cannot fill {folds} folds; ask for fewer")
    shares = [1.0] * folds if folds else fractions or [0.8, 0.1, 0.1]
    parts = selection.divide(lines, shares, seed if shuffle else None)
    if not folds:
        _write_parts(folder, parts)
        return
    for held_out, test in enumerate(parts):
        train = [line for part in parts if part is not test for line in part]
        _write_parts(os.path.join(folder, f"fold{held_out + 1}"), [train, test])


def _write_parts(folder: str, parts: list[list[str]]) -> None:
    """Write all the files of one split, or none."""
    os.makedirs(folder, exist_ok=True)
    paths = [os.path.join(folder, f"{name}.mrg") for name in _PARTS[len(parts)]]
    with ExitStack() as files:
        for path, lines in zip(paths, parts, strict=True):
            files.enter_context(write_whole(path)).writelines(lines)
    for path, lines in zip(paths, parts, strict=True):
        log.info(f"{path}: {len(lines)} trees")
