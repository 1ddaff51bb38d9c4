"""Every model's accuracy, speed and training cost, beside the Berkeley Parser's.

A model that is already in the folder `--models` is not trained again, so delete it after a change
to its training. `--other` times another checkout of treetool in the same turns.
"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

import treetool
from benchmarks.plot import Point, plot
from benchmarks.setting import (
    OUT,
    craft_option,
    dev_set,
    model,
    run,
    timed,
    training,
    training_cost,
)
from treetool.models.registry import BUILT_IN, MODELS, locate
from treetool.trees.formats.corpus_reader import parse_tree

_FIRST = [
    "pcfg",
    "parent",
    "annotated",
    "latent",
    "latent-5",
    "product",
    "neural",
    "neural-roberta",
]
NAMES = list(dict.fromkeys([*_FIRST, *MODELS, *BUILT_IN]))
VARIANTS = {  # the flags of `parse` that get a row of their own
    "pcfg": ["--exact"],
    "parent": ["--exact", "--objective max-rule"],
    "latent": ["--fast", "--accurate"],
    "neural": ["--fast"],
    "english": ["--fast"],
}
ALL_LENGTHS = ["parent", "latent", "neural"]
PARTS = ("parsing", "variants", "all-lengths", "starting", "first-run", "small")
FIRST_RUN = ["latent", "english"]
FOLDER = click.Path(file_okay=False, path_type=Path)
SMALL_TREEBANK = 3000
BERKELEY = "Berkeley Parser"


class Peer(NamedTuple):
    """The Berkeley Parser's jar, and its grammar for the training set."""

    jar: Path
    grammar: Path

    def point(self, gold: Path, text: Path) -> Point:
        """Parse the sentences on one core."""
        trees = OUT / "berkeley.mrg"
        with text.open() as stdin, trees.open("w") as stdout:
            cost = timed("java", "-jar", self.jar, "-gr", self.grammar, stdin=stdin, stdout=stdout)
        scores = treetool.evaluate(treetool.read_trees(gold), treetool.read_trees(trees))
        return Point(BERKELEY, scores.f1, scores.sentences / cost.cpu_seconds)


class Entrant(NamedTuple):
    """A model file, and the treetool that runs it."""

    name: str
    path: Path
    checkout: Path | None = None  # another than this one
    note: str = ""

    def title(self, flags: str = "") -> str:
        """How the tables name it."""
        return f"`{' '.join([self.name, *flags.split()])}`{self.note}"

    def compile(self, flags: str, text: Path) -> None:
        """Parse a few sentences, so that no timed run has to compile kernels."""
        sample = OUT / "sample.txt"
        sample.write_text("".join(text.read_text().splitlines(keepends=True)[:20]))
        run("parse", "-j1", *flags.split(), self.path, sample, checkout=self.checkout)

    def parse(self, flags: str, gold: Path, text: Path) -> tuple[Point, str]:
        """Return its point, and the cells for its fallbacks and its memory."""
        command = "parse", "-j1", "--json", *flags.split(), self.path, text
        cost = run(*command, "-o", OUT / "parses.json", checkout=self.checkout)
        records = [json.loads(line) for line in (OUT / "parses.json").read_text().split("\n")[:-1]]
        trees = (parse_tree(record["tree"]) for record in records)
        scores = treetool.evaluate(treetool.read_trees(gold), trees)
        fallbacks = sum(record["status"] != "parsed" for record in records)
        point = Point(self.title(flags), scores.f1, len(records) / cost.cpu_seconds)
        return point, f"{fallbacks} | {cost.peak_megabytes:.0f}"


def table(
    rows: list[tuple[Entrant, str]], peer: Peer | None, files: tuple[Path, Path], rounds: int
) -> list[Point]:
    """Print a row for each entrant and its flags. They take turns, as machines' speeds drift."""

    def each_once() -> Iterator[tuple[Point, str]]:
        if peer:
            yield peer.point(*files), "|"
        for entrant, flags in rows:
            yield entrant.parse(flags, *files)

    for entrant, flags in rows:
        entrant.compile(flags, files[1])
    turns = [list(each_once()) for _ in range(rounds)]
    best = [max(runs, key=lambda run: run[0].speed) for runs in zip(*turns, strict=True)]
    print("\n| Parser | F1 | Sentences a second | Times Berkeley | Fallbacks | Peak MB |")
    print("|---|---|---|---|---|---|")
    for point, rest in best:
        ratio = f"{point.speed / best[0][0].speed:.1f}" if peer else ""
        f1 = "" if point.name.startswith("`english") else f"{point.f1:.2f}"  # other conventions
        print(f"| {point.name} | {f1} | {point.speed:.0f} | {ratio} | {rest} |", flush=True)
    return [point for point, _ in best]


def starting_costs(entrants: list[Entrant], text: Path, first_run: bool) -> Iterator[str]:
    """Give the cost of training, and time a run that parses one sentence.

    The first run after an install is one whose cache of kernels is empty.
    """
    yield "\n| Model | Training, CPU s | Peak MB | File, MB | One sentence, s | First run, s |"
    yield "|---|---|---|---|---|---|"
    one = OUT / "one.txt"
    one.write_text(text.read_text().split("\n")[2] + "\n")
    for entrant in entrants:
        parse = partial(run, "parse", entrant.path, one, checkout=entrant.checkout)
        cells = [entrant.title(), "", "", "", f"{parse(runs=2).wall_seconds:.1f}", ""]
        if cost := training_cost(entrant.path):
            cells[1:3] = f"{cost.cpu_seconds:.0f}", f"{cost.peak_megabytes:.0f}"
        cells[3] = f"{Path(locate(str(entrant.path))).stat().st_size / 1e6:.1f}"
        if first_run and entrant.name in FIRST_RUN:
            with TemporaryDirectory() as empty:
                cells[5] = f"{parse(NUMBA_CACHE_DIR=empty).wall_seconds:.1f}"
        yield f"| {' | '.join(cells)} |"
    yield f"\n`treetool --help` takes {run('--help', runs=5).wall_seconds:.2f} s."


def small_treebank(craft: Path, files: tuple[Path, Path]) -> Iterator[str]:
    """Whether the defaults of `latent` suit a small treebank."""
    trees, path = OUT / "small.mrg", OUT / "small.model"
    run("select", "--sample", SMALL_TREEBANK, craft / "train.mrg", "-o", trees)
    yield f"\n| Trained on {SMALL_TREEBANK:,} trees | F1 |\n|---|---|"
    for name, *flags in map(str.split, ["parent", "latent", "latent --cycles 6"]):
        run(*training(name), *flags, trees, "-o", path)
        point, _ = Entrant(" ".join([name, *flags]), path).parse("", *files)
        yield f"| {point.name} | {point.f1:.2f} |"


@click.command()
@craft_option
@click.option("--berkeley-jar", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--berkeley-grammar",
    default="../shared/peers/berkeley-craft.gr",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Its grammar, trained on train.mrg.",
)
@click.option("--only", type=click.Choice(NAMES), multiple=True, help="Measure just these models.")
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, help="And just this.")
@click.option("--rounds", default=3, type=click.IntRange(1), help="Turns for each parser.")
@click.option("--models", default=OUT, type=FOLDER, help="Missing ones are trained into it.")
@click.option("--other", type=FOLDER, help="Another checkout of treetool, to time as well.")
@click.option("--other-models", type=FOLDER, help="Its own models, if it cannot read ours.")
def main(
    craft: Path,
    berkeley_jar: Path | None,
    berkeley_grammar: Path,
    only: tuple[str, ...],
    parts: tuple[str, ...],
    rounds: int,
    models: Path,
    other: Path | None,
    other_models: Path | None,
) -> None:
    """Print tables of training costs, F1 and speed, and plot F1 against speed."""
    names, files = [*only] or NAMES, dev_set(craft)
    parts = parts or PARTS
    peer = Peer(berkeley_jar, berkeley_grammar) if berkeley_jar else None
    entrants = []
    for name in names:
        path = Path(name) if name in BUILT_IN else model(name, craft, models)
        entrants.append(Entrant(name, path))
        if other:
            if other_models and name not in BUILT_IN:
                path = model(name, craft, other_models, other)
            entrants.append(Entrant(name, path, other, f", by {other.name}"))
    if "parsing" in parts or "variants" in parts:
        variants = VARIANTS if "variants" in parts else {}
        rows = [
            (each, flags)
            for each in entrants
            for flags in ["", *([] if each.checkout else variants.get(each.name, []))]
        ]
        points = table(rows, peer, files, rounds)
        if peer:
            pairs = zip(points[1:], rows, strict=True)
            ours = [p for p, (each, _) in pairs if not each.checkout and each.name not in BUILT_IN]
            plot([points[0], *ours], OUT / "speed.svg")
    if "all-lengths" in parts and (rows := [(e, "") for e in entrants if e.name in ALL_LENGTHS]):
        print("\nSentences of all lengths:")
        table(rows, None, dev_set(craft, None), rounds)
    if "starting" in parts or "first-run" in parts:
        _show(starting_costs(entrants, files[1], "first-run" in parts))
    if "small" in parts and "latent" in names:
        _show(small_treebank(craft, files))


def _show(lines: Iterator[str]) -> None:
    for line in lines:
        print(line, flush=True)


if __name__ == "__main__":
    main()
