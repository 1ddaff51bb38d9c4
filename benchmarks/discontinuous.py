"""F1 with crossing branches on Dutch: `python -m benchmarks.discontinuous latent neural`.

`neural-xlmr` is `neural` on `FacebookAI/xlm-roberta-base`. Models are trained if they are missing.
"""

from pathlib import Path

import click

import treetool
from benchmarks.setting import OUT, run

_FLAGS = {"neural-xlmr": "--model neural --encoder FacebookAI/xlm-roberta-base"}


def row(name: str, gold: Path, flattened: Path, restored: Path) -> str:
    """Score a file of flattened trees and one of restored trees, as a line of the table."""
    before, after = (
        treetool.evaluate(treetool.read_trees(gold), treetool.read_trees(test), discontinuous=True)
        for test in (flattened, restored)
    )
    return f"| {name} | {before.f1:.1f} | {after.f1:.1f} | {after.discontinuous_f1:.1f} |"


@click.command()
@click.argument("names", nargs=-1)
@click.option(
    "--dutch",
    default="../shared/dutch",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder with train.export and dev.export.",
)
@click.option("--epochs", type=int, help="Of a network, in place of the default.")
def main(names: tuple[str, ...], dutch: Path, epochs: int | None) -> None:
    """Score each kind of model, and then the finishing step alone on flattened gold trees."""
    gold = dutch / "dev.export"
    text, flattened, restored = (OUT / f"dutch.{name}" for name in ("txt", "mrg", "export"))
    run("sentences", gold, "-o", text)
    print("| Trees | Flattened | Restored | Phrases with a gap |\n|---|---|---|---|")
    for name in names or ["latent"]:
        if not (model := OUT / f"dutch.{name}.model").exists():
            flags = _FLAGS.get(name, f"--model {name}").split()
            flags += ["--epochs", str(epochs)] if epochs and name.startswith("neural") else []
            run("train", *flags, "--discontinuous", dutch / "train.export", "-o", model)
        run("parse", model, text, "-o", flattened)
        run("parse", model, text, "--to", "export", "-o", restored)
        print(row(f"`{name}`", gold, flattened, restored))
    run("clean", gold, "-o", flattened)
    run("enrich", model, flattened, "--to", "export", "-o", restored)
    print(row("Gold", gold, flattened, restored))


if __name__ == "__main__":
    main()
