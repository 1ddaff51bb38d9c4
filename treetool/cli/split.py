"""`treetool split`."""

import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from treetool.cli import options
from treetool.cli.paths import is_input, protect_inputs
from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import read_lines, write_whole
from treetool.progress import log
from treetool.trees import splitting
from treetool.trees.compact import CompactTree

_PART = re.compile(r"(?:fold[1-9][0-9]*/)?(?:train|test)\.mrg|dev\.mrg")


def _read_fractions(_context: click.Context, _option: Any, text: str | None) -> list[float] | None:
    if text is None:
        return None
    shares = []
    with suppress(ValueError):
        shares = [float(share) for share in text.replace(",", " ").split()]
    splitting.check_fractions(shares)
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
@options.compact_input
def split_command(
    trees: Iterable[CompactTree],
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
    context, root = click.get_current_context(), Path(folder)
    shuffle |= context.get_parameter_source("seed") != ParameterSource.DEFAULT
    lines, dealing = [str(tree) for tree in trees], seed if shuffle else None
    splits: Iterable[Iterable[list[str]]]
    if folds:
        splits = splitting.folds(lines, folds, seed=dealing)
        places, names = [root / f"fold{number + 1}" for number in range(folds)], splitting.PARTS[2]
    else:
        parts = splitting.split(lines, fractions or splitting.FRACTIONS, seed=dealing)
        splits, places, names = [parts], [root], splitting.PARTS[len(parts)]
    groups = [[place / f"{name}.mrg" for name in names] for place in places]
    written = {path for group in groups for path in group}
    for path in _earlier_parts(root):
        if path in written:
            protect_inputs(context, str(path))
    stale = [p for p in _earlier_parts(root) if p not in written and not is_input(context, str(p))]
    _check_removable(stale, set(lines))
    for group, contents in zip(groups, splits, strict=True):
        _write(dict(zip(group, contents, strict=True)))
    for path in stale:
        path.unlink()
        log.info(f"{path}: removed this part of an earlier split")
        if not any(path.parent.iterdir()):
            path.parent.rmdir()


def _earlier_parts(root: Path) -> list[Path]:
    """The files in a folder whose names are those that `split` gives."""
    paths = sorted([*root.glob("*.mrg"), *root.glob("fold*/*.mrg")])
    return [path for path in paths if _PART.fullmatch(path.relative_to(root).as_posix())]


def _check_removable(paths: list[Path], trees: set[str]) -> None:
    """An old part may go only if the new ones hold all its trees."""
    for path in paths:
        if not trees.issuperset(read_lines(path)):
            message = "this holds other trees, but would pass for a part of this split"
            raise TreetoolError(f"{message}; remove it, or name another folder", Place(str(path)))


def _write(parts: dict[Path, list[str]]) -> None:
    """Write all the files of one split, or none."""
    with ExitStack() as files:
        for path, lines in parts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            files.enter_context(write_whole(path)).writelines(line + "\n" for line in lines)
    for path, lines in parts.items():
        log.info(f"{path}: {len(lines)} trees")
