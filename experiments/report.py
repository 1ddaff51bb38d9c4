"""The tables that end the Makefile's experiments: `python -m experiments.report KIND SCORES...`.

Each of SCORES is a file such as `out/whole/pcfg.score`, whose name is the model's and whose folder
is the data set's. The timings and the training trees are read from beside it.
"""

import json
import statistics
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import click

from experiments.timing import Cost
from treetool.columns import aligned
from treetool.scoring.parseval import Counts
from treetool.scoring.significance import Interval, bootstrap_f1, f1_interval


class Result(NamedTuple):
    """The scores of one model on one data set, sentence by sentence."""

    model: str
    folder: Path  # the data set's
    sentences: list[Counts]

    @classmethod
    def read(cls, path: Path) -> "Result":
        """Read the output of `eval --json --by-sentence`."""
        rows = json.loads(path.read_text(encoding="utf-8"))["by_sentence"]
        return cls(
            path.stem, path.parent, [Counts(r["matched"], r["gold"], r["test"]) for r in rows]
        )

    def seconds(self, stage: str) -> float:
        """Return the CPU time that it took to make this model's file with the ending `stage`."""
        text = (self.folder / f"{self.model}.{stage}.time").read_text()
        return Cost(**json.loads(text)).cpu_seconds

    def training_trees(self) -> int:
        with open(self.folder / "train.mrg", "rb") as trees:
            return sum(1 for _ in trees)


scores = click.argument(
    "results",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
    callback=lambda _context, _argument, paths: [Result.read(path) for path in paths],
)


@click.group()
def report() -> None:
    """Tables of F1. Intervals are 95% bootstrap intervals over the test sentences."""


@report.command()
@scores
def models(results: list[Result]) -> None:
    """A row for each model, with its gain over the first."""
    first = results[0]
    heading = ["model", "F1", "95% interval", "gain", "95% interval", "sentences/s", "training s"]
    rows = [
        [
            result.model,
            *_score(result.sentences),
            *_gain(result.sentences, first.sentences),
            f"{len(result.sentences) / result.seconds('parsed'):.0f}",
            f"{result.seconds('model'):.1f}",
        ]
        for result in results
    ]
    _print([heading, *rows])
    click.echo(
        f"\n{first.training_trees()} training trees, {len(first.sentences)} test sentences. "
        "Times are CPU seconds, start-up included."
    )


@report.command()
@scores
def grid(results: list[Result]) -> None:
    """Vertical orders down and horizontal orders across, from models named vN-hM."""
    rows: dict[str, dict[str, float]] = defaultdict(dict)
    for result in results:
        vertical, horizontal = result.model.split("-")
        rows[f"v={vertical[1:]}"][f"h={horizontal[1:]}"] = _f1(result.sentences)
    heading = ["F1", *next(iter(rows.values()))]
    _print([heading, *([name, *row.values()] for name, row in rows.items())])


@report.command()
@click.option("--plot", type=click.Path(), required=True, help="Draw the curves in this file.")
@scores
def curve(results: list[Result], plot: str) -> None:
    """F1 by the number of training trees."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    rows: list[list[Any]] = [["model", "trees", "F1", "95% interval"]]
    for model, runs in _by_model(results).items():
        points = [
            (run.training_trees(), _f1(run.sentences), f1_interval(run.sentences)) for run in runs
        ]
        points.sort()
        rows += [[model, size, f1, interval.text()] for size, f1, interval in points]
        sizes, f1s, intervals = zip(*points, strict=True)
        (line,) = axes.plot(sizes, f1s, marker="o", label=model)
        lows, highs = zip(*intervals, strict=True)
        axes.fill_between(sizes, lows, highs, color=line.get_color(), alpha=0.15, lw=0)
    axes.set(xscale="log", xlabel="Training trees", ylabel="F1, with its 95% interval")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(plot)
    _print(rows)
    click.echo(f"\nThe plot is {plot}.")


@report.command()
@scores
def folds(results: list[Result]) -> None:
    """F1 over the sentences of all folds together, and its spread from fold to fold."""
    rows: list[list[Any]] = [["model", "F1", "95% interval", "gain", "95% interval"]]
    rows[0] += ["fold mean", "deviation", "worst", "best"]
    first = None
    for model, runs in _by_model(results).items():
        pooled = [sentence for run in runs for sentence in run.sentences]
        first = first or pooled
        each = [_f1(run.sentences) for run in runs]
        spread = statistics.mean(each), statistics.stdev(each), min(each), max(each)
        rows.append([model, *_score(pooled), *_gain(pooled, first), *spread])
    _print(rows)


def _by_model(results: list[Result]) -> dict[str, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[result.model].append(result)
    return groups


def _f1(sentences: list[Counts]) -> float:
    totals = (sum(getattr(s, side) for s in sentences) for side in ("matched", "gold", "test"))
    return Counts(*totals).f1


def _score(sentences: list[Counts]) -> tuple[float, str]:
    return _f1(sentences), f1_interval(sentences).text()


def _gain(sentences: list[Counts], baseline: list[Counts]) -> tuple[str, str]:
    """Format the gain in F1 over a baseline, and its interval from a paired bootstrap."""
    if sentences is baseline:
        return "", ""
    ours, theirs = bootstrap_f1(sentences, baseline)
    return f"{_f1(sentences) - _f1(baseline):+.2f}", Interval.of(ours - theirs).text("+")


def _print(rows: Iterable[Iterable[object]]) -> None:
    click.echo("\n".join(aligned(rows)))


if __name__ == "__main__":
    report()
