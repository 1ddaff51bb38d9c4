"""The neural model beside each of its halves, and how far its confidences can be trusted."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import click

import treetool
from benchmarks.parsers import FOLDER, SMALL_TREEBANK
from benchmarks.setting import LONGEST, OUT, craft_option, run
from treetool.trees.arguments import as_compact

DECODERS = {"Both": "", "Network alone": "--fast", "Grammar alone": "--objective grammar"}
LEVELS, MARGIN = (0.6, 0.8, 0.95), 0.025


class Trial(NamedTuple):
    """A treebank, and the flags with which to train on it."""

    treebank: str
    flags: str = ""


TRIALS = {
    "neural": Trial("craft"),
    "neural-seed1": Trial("craft", "--seed 1"),
    "neural-seed2": Trial("craft", "--seed 2"),
    "neural-roberta": Trial("craft", "--encoder FacebookAI/roberta-base"),
    "neural-small": Trial("small"),
    "neural-icelandic": Trial("icelandic"),
    "neural-xlm": Trial("icelandic", "--encoder FacebookAI/xlm-roberta-base"),
}
SEEDS = "neural", "neural-seed1", "neural-seed2"


def prepared(treebank: str, craft: Path, icelandic: Path) -> tuple[Path, Path]:
    """The files of training trees and of development trees."""
    train, dev = OUT / f"{treebank}.train.mrg", OUT / f"{treebank}.dev.mrg"
    sample = ["--sample", SMALL_TREEBANK] if treebank == "small" else []
    sources = [craft / "train.mrg"], [craft / "dev.mrg"]
    if treebank == "icelandic":
        sources = [icelandic / "train", "--from=icepahc"], [icelandic / "dev.psd", "--from=icepahc"]
    run("select", *sample, *sources[0], "-o", train)
    run("select", "--min-length", 1, "--max-length", LONGEST, *sources[1], "-o", dev)
    return train, dev


def parsed(model: Path, gold: Path, flags: str) -> list[dict]:
    """The JSON record of each sentence."""
    text, records = OUT / "neural.txt", OUT / "neural.json"
    run("sentences", gold, "-o", text)
    run("parse", "--json", *flags.split(), model, text, "-o", records)
    return [json.loads(line) for line in records.read_text().split("\n")[:-1]]


def calibration(gold: Path, records: list[dict]) -> Iterator[str]:
    """How often the phrases near each level of confidence are right, with how many there are."""
    found: Counter[float] = Counter()
    right: Counter[float] = Counter()
    for tree, record in zip(treetool.read_trees(gold), records, strict=True):
        true = as_compact(treetool.clean(tree)).brackets()
        phrases = as_compact(record["tree"]).brackets()
        for bracket in record.get("brackets", ()):
            key = bracket["label"], bracket["start"], bracket["end"]
            for level in LEVELS:
                if key in phrases and abs(bracket["posterior"] - level) <= MARGIN:
                    found[level] += 1
                    right[level] += key in true
    return (
        f"{100 * right[level] / max(found[level], 1):.0f}% of {found[level]}" for level in LEVELS
    )


@click.command()
@craft_option
@click.option("--icelandic", default="../shared/icelandic", type=FOLDER, help="train/, dev.psd.")
@click.option("--only", type=click.Choice(list(TRIALS)), multiple=True, help="Just these models.")
@click.option("--models", default=OUT, type=FOLDER, help="Missing ones are trained into it.")
def main(craft: Path, icelandic: Path, only: tuple[str, ...], models: Path) -> None:
    """Print a row for each trial, and one for the mean and standard deviation over the seeds."""
    columns = ["Model", *DECODERS, *[f"Right at {level}" for level in LEVELS], "File, MB"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    by_seed = []
    for name in only or TRIALS:
        trial, model = TRIALS[name], models / f"{name}.model"
        train, dev = prepared(trial.treebank, craft, icelandic)
        if not model.exists():
            cost = run("train", "--model=neural", *trial.flags.split(), train, "-o", model)
            click.echo(f"{name}: {cost.cpu_seconds:.0f} s, {cost.peak_megabytes:.0f} MB", err=True)
        runs = [parsed(model, dev, flags or "--confidence") for flags in DECODERS.values()]
        gold = list(treetool.read_trees(dev))
        scores = [treetool.evaluate(gold, [record["tree"] for record in each]) for each in runs]
        cells = [f"`{name}`", *[f"{each.f1:.2f}" for each in scores], *calibration(dev, runs[0])]
        print(f"| {' | '.join(cells)} | {model.stat().st_size / 1e6:.1f} |", flush=True)
        if name in SEEDS:
            by_seed.append([each.f1 for each in scores])
    if len(by_seed) > 1:
        cells = [f"{fmean(f1):.2f} ± {stdev(f1):.2f}" for f1 in zip(*by_seed, strict=True)]
        print(f"| Mean of {len(by_seed)} seeds | {' | '.join(cells)} | | | | |")


if __name__ == "__main__":
    main()
