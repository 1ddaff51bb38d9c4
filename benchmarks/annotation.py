"""How well models recover full annotation: `python -m benchmarks.annotation DEV MODEL...`.

A model that was trained without --full needs `--train TREES`, from which it learns the annotation.
"""

import time
from pathlib import Path

import click

import treetool
from benchmarks.setting import LONGEST, OUT, run
from treetool.models.storage.file import write_model

PATH = click.Path(exists=True, path_type=Path)


def row(name: str, gold: Path, test: Path, *more: str) -> str:
    """The scores of a file of trees, as a line of the table."""
    scores = treetool.evaluate(treetool.read_trees(gold), treetool.read_trees(test), full=True)
    figures = scores.f1, scores.function_tag_f1, scores.empty_f1, scores.antecedent_f1
    return f"| {' | '.join([name, *(f'{each:.1f}' for each in figures), *more])} |"


def with_enricher(path: Path, trees: list) -> Path:
    """A copy of a model that has learned the annotation of these trees."""
    model, started = treetool.load(path), time.process_time()
    treetool.train_enricher(model, trees)
    seconds, alone = time.process_time() - started, OUT / "enricher.gz"
    write_model(alone, "enricher", model.parts["full"].sections())
    megabytes = alone.stat().st_size / 1e6
    click.echo(f"{len(trees)} trees: {seconds:.0f} CPU seconds, {megabytes:.1f} MB", err=True)
    model.save(copy := OUT / f"{path.name}.full")
    return copy


@click.command()
@click.argument("dev", type=PATH)
@click.argument("models", nargs=-1, required=True, type=PATH)
@click.option("--train", type=PATH, help="Learn the annotation from these trees.")
@click.option("--sample", type=click.IntRange(1), help="Or from so many of them.")
@click.option("--from", "convention", default="penn", help="The treebank's convention.")
@click.option("--runs", default=3, help="Time each command so often, and take the best.")
def main(
    dev: Path,
    models: tuple[Path, ...],
    train: Path | None,
    sample: int | None,
    convention: str,
    runs: int,
) -> None:
    """Score each model's own parses of DEV, time --full, and score gold brackets."""
    gold, text, bare, test = (OUT / f"full.{name}" for name in ("gold", "txt", "bare", "test"))
    run("select", "--from", convention, "--max-length", LONGEST, dev, "-o", gold)
    run("sentences", gold, "-o", text)
    run("clean", "--keep-metadata", gold, "-o", bare)
    if train:
        chosen = ["--sample", sample] if sample else []
        run("select", "--from", convention, *chosen, train, "-o", test)
        trees = list(treetool.read_trees(test))
    print("| Brackets | F1 | Function tags | Empty elements | With antecedents | Time added |")
    print("|---|---|---|---|---|---|")
    for path in models:
        model = with_enricher(path, trees) if train else path
        plain = run("parse", "-j1", path, text, runs=runs).cpu_seconds
        full = run("parse", "-j1", "--full", model, text, "-o", test, runs=runs).cpu_seconds
        print(row(f"`{path.stem}`", gold, test, f"{full / plain - 1:.0%}"))
    run("enrich", model, bare, "-o", test)
    print(row("Gold", gold, test, ""))


if __name__ == "__main__":
    main()
