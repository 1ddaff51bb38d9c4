"""What a second core gains, and how memory grows: `python -m benchmarks.scale --craft DIR`.

The gains are ratios of wall time, so nothing else may run on the machine.
"""

import json
import sys
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.setting import OUT, craft_option, model, run, timed, training
from treetool.workers.spawning import SPAWN_SECONDS

ROUNDS = 2
PARSED_SENTENCES = 15_000
CORPUS_SIZES = (10_000, 100_000, 1_000_000)
PARTS = ("parse", "train", "without-fork", "memory", "table")

# `treetool` as it runs on macOS and Windows. The first argument is `SPAWN_SECONDS`.
WITHOUT_FORK = """
import sys
from treetool import cli
from treetool.workers import processes, spawning
processes.can_fork, spawning.SPAWN_SECONDS = lambda: False, float(sys.argv.pop(1))
cli.main()
"""


def compiled(name: str, craft: Path, text: Path) -> Path:
    """A model whose kernels have been compiled on some of the text."""
    path, sample = model(name, craft), OUT / "sample.txt"
    with text.open("rb") as lines:
        sample.write_bytes(b"".join(islice(lines, 500)))
    run("parse", path, sample)
    return path


def gain(title: str, folder: Path, *arguments: object) -> str:
    """A whole command on one core and on two, as a line of the table."""
    outputs = folder / "one", folder / "two"
    rounds = [
        [run(*arguments, "--jobs", jobs, "-o", path) for jobs, path in enumerate(outputs, 1)]
        for _ in range(ROUNDS)
    ]
    one, two = (min(runs, key=lambda cost: cost.wall_seconds) for runs in zip(*rounds, strict=True))
    same = "yes" if outputs[0].read_bytes() == outputs[1].read_bytes() else "NO"
    slow, fast = one.wall_seconds, two.wall_seconds
    ratios = f"{slow / fast:.2f} | {two.cpu_seconds / fast:.2f}"
    return f"| {title} | {slow:.1f} | {fast:.1f} | {ratios} | {same} |"


def without_fork(kind: str | Path, text: Path, folder: Path) -> str:
    """One core, two threads, and two workers that move to processes, as a line of the table."""
    ways = {"one": (1, "inf"), "threads": (2, "inf"), "processes": (2, SPAWN_SECONDS)}
    seconds = []
    for name, (jobs, delay) in ways.items():
        command = "parse", kind, text, "--jobs", jobs, "-o", folder / name
        seconds.append(timed(sys.executable, "-c", WITHOUT_FORK, delay, *command).wall_seconds)
    same = "yes" if len({(folder / name).read_bytes() for name in ways}) == 1 else "NO"
    one, threads, processes = seconds
    gains = f"{one / threads:.2f} | {one / processes:.2f}"
    return f"| {Path(kind).stem} | {one:.1f} | {gains} | {same} |"


def as_table(sentences: Path, path: Path) -> Path:
    """Put each sentence in a row of JSON lines, with an ID and another column."""
    with sentences.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as file:
        rows = ({"id": f"p{at}", "body": line, "day": at % 7} for at, line in enumerate(lines))
        file.writelines(json.dumps(row) + "\n" for row in rows)
    return path


def short_sentences(source: Path, count: int, path: Path) -> Path:
    """Two words and a number a line. No number comes twice, so that any cache would grow."""
    with source.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as file:
        starts = cycle(" ".join(line.split()[:2]) for line in lines)
        file.writelines(f"{next(starts)} {number}\n" for number in range(count))
    return path


@click.command()
@craft_option
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Measure just this.")
def main(craft: Path, only: tuple[str, ...]) -> None:
    """Time `parse` and latent training on one core and two, and parse ever larger corpora."""
    parts, trees = only or PARTS, craft / "train.mrg"
    with TemporaryDirectory() as name:
        folder = Path(name)
        sample, text = folder / "sample.mrg", folder / "sample.txt"
        run("select", "--max-length", 40, "--sample", PARSED_SENTENCES, trees, "-o", sample)
        run("sentences", sample, "-o", text)
        if "parse" in parts or "train" in parts:
            print("| Command | One core, s | Two cores, s | Gain | Cores kept busy | Same bytes |")
            print("|---|---|---|---|---|---|")
        for kind in ("parent", "latent") if "parse" in parts else ():
            title = f"`parse`, {kind}, {PARSED_SENTENCES:,} sentences of up to 40 words"
            print(gain(title, folder, "parse", compiled(kind, craft, text), text), flush=True)
        if "train" in parts:
            run(*training("latent"), "--cycles", 1, sample)  # compiles the kernels
            print(gain("`train`, latent", folder, *training("latent"), trees), flush=True)
        if "without-fork" in parts:
            print("\n| Without fork | One core, s | Gain of threads | Of processes | Same bytes |")
            print("|---|---|---|---|---|")
            run("parse", "english", short_sentences(text, 100, folder / "few.txt"))  # compiles
            for each in ("english", compiled("parent", craft, text)):
                print(without_fork(each, text, folder), flush=True)
        for part in filter(parts.__contains__, ("memory", "table")):
            parent = compiled("parent", craft, text)
            what = "Short sentences" if part == "memory" else "Rows of JSON lines"
            print(f"\n| {what}, on two cores | Seconds | Peak MB of any process |")
            print("|---|---|---|")
            for count in CORPUS_SIZES:
                corpus = short_sentences(text, count, folder / "corpus.txt")
                given: list[object] = [corpus]
                if part == "table":
                    flags = "--raw --json --text-column body --id-column id"
                    given = [as_table(corpus, folder / "corpus.jsonl"), *flags.split()]
                cost = run("parse", "--jobs", 2, parent, *given, "-o", folder / "parsed")
                figures = f"{cost.wall_seconds:.0f} | {cost.peak_megabytes:.0f}"
                print(f"| {count:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
