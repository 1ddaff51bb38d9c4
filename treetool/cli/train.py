"""The command `treetool train`, whose flags are the fields of `models.training_options`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options
from treetool.cli.help_sections import SectionedCommand
from treetool.files import check_output
from treetool.models.registry import MODELS, PARTS, train
from treetool.models.training_options import DOP_ESTIMATORS, RANGES
from treetool.progress import log

if TYPE_CHECKING:
    from treetool.trees.compact import CompactTree

_SECTIONS = {
    "Everyday options": "--model --output --full --discontinuous --help",
    "For latent and neural": "--dev --resume --cycles --grammars",
    "For neural": "--encoder --fine-tune --epochs --width",
    "For pcfg": "--parent --vertical --horizontal --no-smoothing --tags --keep-function-tags",
    "For the classic models": "--estimator --plain --head-rules",
    "Input and cores": "--from --encoding --skip-bad --jobs --scheduler --seed",
}


def _number(name: str, text: str) -> Callable[..., Any]:
    """Declare an option that takes a whole number in the range that the library allows."""
    return options.number(f"--{name}", within=RANGES[name], help=text)


def _flag(name: str, text: str) -> Callable[..., Any]:
    """Declare a flag that is None when absent, so that it is not passed to a model without it."""
    return click.option(f"--{name}", is_flag=True, default=None, help=text)


@click.command("train", cls=SectionedCommand, sections=_SECTIONS)
@click.option(
    "--model",
    type=click.Choice(list(MODELS)),
    metavar="NAME",
    help=f"The kind of model (default: pcfg): {', '.join(MODELS)}.",
)
@options.output
@_flag("full", "Also learn function tags, empty elements and indices.")
@_flag("discontinuous", "Also learn to restore crossing branches, and edge labels.")
@_flag("parent", "The same as --vertical 2.")
@_number("vertical", "How many labels a rule's left side holds: its own and its ancestors'.")
@_number("horizontal", "How many siblings a step of a long rule remembers.")
@_flag("no-smoothing", "Use pure relative frequencies. Also for dop.")
@_flag("tags", "Train on the tags alone.")
@_flag("keep-function-tags", "Learn labels such as NP-SBJ.")
@_number("cycles", "Split-merge cycles (default: 3 to 6, by the treebank's size).")
@_number("grammars", "Train a product of N grammars.")
@click.option("--dev", type=options.INPUT, help="Choose the cycle or epoch on these trees.")
@_flag("resume", "Go on from the checkpoint.")
@_number("epochs", "Passes over the trees (default: up to 40, by the treebank's size).")
@_number("width", "The width of a layer (default: 384).")
@click.option(
    "--encoder", metavar="NAME", help="A transformer on the Hugging Face hub, or a folder."
)
@_flag("fine-tune", "Train the encoder too.")
@click.option("--estimator", metavar="NAME", help=f"dop: {', '.join(DOP_ESTIMATORS)}.")
@_flag("plain", "dop, left-corner, lr: the published model, without our splits.")
@options.head_rules
@options.seed
@options.workers
@options.compact_input
def train_command(
    trees: Iterable[CompactTree],
    model: str | None,
    output: str | None,
    no_smoothing: bool | None,
    dev: str | None,
    **settings: Any,
) -> None:
    """Train a model on a treebank, as distributed or as other stages left it.

    For accuracy choose --model neural, and for speed --model latent. The others are for study.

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
        settings["dev"] = options.trees_in(dev)
    checkpoint = _checkpoint(output)
    given = {name: value for name, value in settings.items() if value is not None}
    train(trees, model or "pcfg", checkpoint=checkpoint, **given).save(output)
    if model is None and given.keys() <= {*PARTS, "seed", "workers"}:  # no flag asked for a PCFG
        log.info("trained a plain PCFG; --model latent is far more accurate, but slower to train")
    if checkpoint and model in ("latent", "neural"):
        checkpoint.unlink(missing_ok=True)


def _checkpoint(output: str | None) -> Path | None:
    """Name the file for a long run's progress: beside its output, unless that is a stream."""
    if not output or output == "-" or (Path(output).exists() and not Path(output).is_file()):
        return None
    return Path(f"{output}.checkpoint")
