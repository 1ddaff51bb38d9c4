"""`treetool train`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options
from treetool.files import check_output
from treetool.models.registry import MODELS, train

if TYPE_CHECKING:
    from treetool.trees.compact import CompactTree


@click.command("train")
@click.option("--model", type=click.Choice(list(MODELS)), default="pcfg", show_default=True)
@options.output
@click.option("--full", is_flag=True, help="Also learn function tags, empty elements and indices.")
@click.option("--parent", is_flag=True, default=None, help="pcfg: the same as --vertical 2.")
@click.option("--vertical", type=click.IntRange(1), metavar="N", help="pcfg: vertical order.")
@click.option("--horizontal", type=click.IntRange(0), metavar="N", help="pcfg: horizontal order.")
@click.option("--no-smoothing", is_flag=True, help="pcfg, dop: pure relative frequencies.")
@click.option("--tags", is_flag=True, default=None, help="pcfg: train on the tags alone.")
@click.option(
    "--keep-function-tags", is_flag=True, default=None, help="pcfg: learn labels such as NP-SBJ."
)
@click.option(
    "--cycles",
    type=click.IntRange(0, 7),
    metavar="N",
    help="latent, neural: split-merge cycles (default: 3 to 6, by the treebank's size).",
)
@click.option(
    "--grammars", type=click.IntRange(1, 100), metavar="N", help="latent, neural: a product of N."
)
@click.option(
    "--dev", type=options.INPUT, help="latent, neural: choose the cycle or epoch on these trees."
)
@click.option(
    "--resume", is_flag=True, default=None, help="latent, neural: go on from the checkpoint."
)
@click.option(
    "--epochs",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="neural: passes over the trees (default: up to 40, by the treebank's size).",
)
@click.option(
    "--width", type=click.IntRange(32, 2048), metavar="N", help="neural: of a layer (default: 256)."
)
@click.option(
    "--encoder", metavar="NAME", help="neural: a transformer on the Hugging Face hub, or a folder."
)
@click.option("--fine-tune", is_flag=True, default=None, help="neural: train the encoder too.")
@click.option("--estimator", metavar="NAME", help="dop: recurring, dop1, equal-weights or bonnema.")
@click.option(
    "--plain",
    is_flag=True,
    default=None,
    help="dop, left-corner, lr: the published model, without our splits.",
)
@options.head_rules
@options.seed
@options.workers
@options.compact_input
def train_command(
    trees: Iterable[CompactTree],
    model: str,
    output: str | None,
    no_smoothing: bool,
    dev: str | None,
    **settings: Any,
) -> None:
    """Train a model on a treebank, as distributed or as other stages left it.

    \b
    Example:
      treetool train --parent --horizontal 2 train.mrg -o parent.pcfg
      treetool train --model latent train.mrg -o latent.gz
      treetool train --model neural --full train.mrg -o neural.model
    """
    check_output(output)
    if no_smoothing:
        settings["smoothing"] = False
    if dev:
        settings["dev"] = (tree.to_nltk() for tree in options.trees_in(dev))
    checkpoint = _checkpoint(output)
    given = {name: value for name, value in settings.items() if value is not None}
    train(trees, model, checkpoint=checkpoint, **given).save(output)
    if checkpoint and model in ("latent", "neural"):
        checkpoint.unlink(missing_ok=True)


def _checkpoint(output: str | None) -> Path | None:
    """Where a long run saves its progress: beside its output, unless that is a stream."""
    if not output or output == "-" or (Path(output).exists() and not Path(output).is_file()):
        return None
    return Path(f"{output}.checkpoint")
