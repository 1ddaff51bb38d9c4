"""Whether correcting the least confident parses pays: `python -m benchmarks.choosing`.

A `latent` model learns from 300 random Icelandic trees, and parses a pool of other sentences. The
gold trees of its least confident parses are then added, as if someone had corrected them. That is
set against adding random trees from the same pool, with as many words in all.
"""

import random
from itertools import accumulate
from pathlib import Path
from statistics import fmean, stdev

import click

import treetool
from treetool.workers import Workers

FIRST, POOL, ADDED = 300, 2000, 300  # trees
LONGEST = 40  # words
COLUMNS = (
    "Words added",
    "Random trees for as many",
    "F1 before",
    "F1, random",
    "F1, least confident",
    "Gain over random",
)


def read(path: Path) -> list:
    """Read the bare trees that have words, up to the greatest length."""
    trees = treetool.read_trees(path, format="icepahc")
    return list(map(treetool.clean, treetool.select(trees, min_length=1, max_length=LONGEST)))


def trial(train: list, dev: list, seed: int, workers: Workers) -> list[float]:
    """Give the figures of `COLUMNS` for one random choice of the first trees and the pool."""

    def trained(trees: list) -> treetool.Model:
        return treetool.train(trees, "latent", seed=seed, workers=workers)

    def f1(model: treetool.Model) -> float:
        parses = model.parse_many(map(treetool.words, dev), workers=workers)
        return treetool.evaluate(dev, [parse.text for parse in parses]).f1

    drawn = random.Random(seed).sample(train, FIRST + POOL)
    first, pool = drawn[:FIRST], drawn[FIRST:]
    model = trained(first)
    sentences = [treetool.Sentence(tree.leaves(), id=str(at)) for at, tree in enumerate(pool)]
    parses = model.parse_many(sentences, confidence=True, workers=workers)
    doubtful = treetool.select((parse.compact for parse in parses), least_confident=ADDED)
    chosen = [pool[int(tree.id)] for tree in doubtful]
    words = sum(len(tree.leaves()) for tree in chosen)
    as_many = sum(total <= words for total in accumulate(len(tree.leaves()) for tree in pool))
    by_chance, by_confidence = f1(trained(first + pool[:as_many])), f1(trained(first + chosen))
    return [words, as_many, f1(model), by_chance, by_confidence, by_confidence - by_chance]


@click.command()
@click.option("--icelandic", default="../shared/icelandic", type=Path, help="train/, dev.psd.")
@click.option("--seeds", default=5, show_default=True)
@click.option("--jobs", type=int)
def main(icelandic: Path, seeds: int, jobs: int | None) -> None:
    """Print a row for each seed, and then the mean and standard deviation of each column."""
    train, dev = read(icelandic / "train"), read(icelandic / "dev.psd")
    print("| Seed |", " | ".join(COLUMNS), "|\n|" + "---|" * (1 + len(COLUMNS)))
    rows = []
    for seed in range(seeds):
        rows.append(trial(train, dev, seed, Workers(jobs)))
        print(f"| {seed} |", " | ".join(f"{round(x, 2):g}" for x in rows[-1]), "|", flush=True)
    if seeds > 1:
        spreads = (f"{fmean(each):.2f} ± {stdev(each):.2f}" for each in zip(*rows, strict=True))
        print("| Mean |", " | ".join(spreads), "|")


if __name__ == "__main__":
    main()
