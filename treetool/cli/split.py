"""The command `treetool split`, which writes the parts of a treebank into a folder.

The folder may hold the parts of an earlier split. One that is not overwritten would pass for a part
of the new split, so it is removed, unless that would lose a tree.
"""

import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from treetool.cli import options
from treetool.cli.paths import is_input, protect_inputs
from treetool.cli.stages import QUIET_LAYERS, to
from treetool.errors import Place, TreetoolError, UsageError
from treetool.extensions import usual_extension
from treetool.files import read_lines, write_whole
from treetool.progress import log, track
from treetool.trees import splitting
from treetool.trees.compact import CompactTree
from treetool.trees.formats.notation import InputWarning
from treetool.trees.formats.readers import read_file
from treetool.trees.formats.writers import watch_losses, written_lines

_PART = re.compile(r"(?:fold[1-9][0-9]*/)?(?:train|test)|dev")
Held = CompactTree | str  # for Penn output a tree is held as its line, which needs far less memory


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
    help="Write train.mrg, dev.mrg and test.mrg here; with --to, such as train.export.",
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
@to
@options.tree_files
def split_command(
    paths: tuple[str, ...],
    target: str | None,
    folder: str,
    fractions: list[float] | None,
    folds: int | None,
    shuffle: bool,
    seed: int,
    **_reading: Any,
) -> None:
    """Divide a treebank into consecutive parts, or into folds for cross-validation.

    Consecutive parts keep documents together. Files of an earlier split that the new one lacks are
    removed if it holds all their trees; otherwise the folder is refused.

    \b
    Example:
      treetool split treebank/ --fractions 80,10,10 -o parts
      treetool split treebank/ --folds 10 --shuffle -o folds
    """
    if folds and fractions:
        raise UsageError("--folds and --fractions are two ways to split; give one")
    context, root = click.get_current_context(), Path(folder)
    shuffle |= context.get_parameter_source("seed") != ParameterSource.DEFAULT
    quiet_layers, target = () if target else QUIET_LAYERS, target or "penn"
    read = watch_losses(options.trees_in(*paths or ["-"], crossing=True), target, quiet_layers)
    trees = [str(tree) if target == "penn" else tree for tree in track(read, "trees")]
    shuffle_seed, extension = seed if shuffle else None, usual_extension(target) or target
    splits: Iterable[Iterable[list[Held]]]
    if folds:
        splits = splitting.folds(trees, folds, seed=shuffle_seed)
        folders, names = [root / f"fold{number + 1}" for number in range(folds)], splitting.PARTS[2]
    else:
        parts = splitting.split(trees, fractions or splitting.FRACTIONS, seed=shuffle_seed)
        splits, folders, names = [parts], [root], splitting.PARTS[len(parts)]
    groups = [[each / f"{name}.{extension}" for name in names] for each in folders]
    written = {path for group in groups for path in group}
    earlier = _earlier_parts(root, extension)
    for path in filter(written.__contains__, earlier):
        protect_inputs(context, str(path))
    stale = [path for path in earlier if path not in written and not is_input(context, str(path))]
    _check_removable(stale, trees)
    for group, contents in zip(groups, splits, strict=True):
        _write(dict(zip(group, contents, strict=True)), target)
    for path in stale:
        path.unlink()
        log.info(f"{path}: removed this part of an earlier split")
        if not any(path.parent.iterdir()):
            path.parent.rmdir()


def _earlier_parts(root: Path, extension: str) -> list[Path]:
    """List the files in a folder that have the names which `split` gives."""
    paths = sorted([*root.glob(f"*.{extension}"), *root.glob(f"fold*/*.{extension}")])
    return [
        path for path in paths if _PART.fullmatch(path.relative_to(root).with_suffix("").as_posix())
    ]


def _check_removable(paths: list[Path], trees: list[Held]) -> None:
    """Refuse to remove an old part unless the new ones hold all its trees."""
    new = set(map(str, trees)) if paths else set()
    for path in paths:
        found = read_file(read_lines(path), str(path), None, skip_bad=False)
        if not new.issuperset(str(each) for each in found if not isinstance(each, InputWarning)):
            message = "this holds other trees, but would pass for a part of this split"
            raise TreetoolError(f"{message}; remove it, or name another folder", Place(str(path)))


def _write(parts: dict[Path, list[Any]], target: str) -> None:
    """Write all the files of one split, or none."""
    with ExitStack() as files:
        for path, trees in parts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            lines = written_lines(trees, target)
            files.enter_context(write_whole(path)).writelines(line + "\n" for line in lines)
    for path, trees in parts.items():
        log.info(f"{path}: {len(trees)} trees")
