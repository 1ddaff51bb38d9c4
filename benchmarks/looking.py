"""Times of `search`, `edit`, `check` and `compare`: `python -m benchmarks.looking --craft DIR`."""

from pathlib import Path

import click

from benchmarks.setting import OUT, craft_option, dev_set, model, run

PATTERNS = [
    "NP < PP",
    "VP < (NP $+ PP)",
    "PP > VP !>> SBAR",
    "__ <2 CC",
    "@NP <<# /^NN/ .. (VP << CC)",
]


def parses(name: str, craft: Path) -> Path:
    """A model's trees for the whole dev set."""
    trees = OUT / f"{name}.all-lengths.mrg"
    run("parse", model(name, craft), dev_set(craft, None)[1], "-o", trees)
    return trees


def row(title: str, *arguments: str | Path, runs: int = 3) -> str:
    """The best run of a whole command, as a line of the table."""
    cost = run(*arguments, runs=runs)
    return f"| {title} | {cost.cpu_seconds:.1f} | {cost.peak_megabytes:.0f} |"


@click.command()
@craft_option
def main(craft: Path) -> None:
    """Time commands on the training set, and a comparison of two PCFGs on the dev set."""
    files = [craft / "dev.mrg", *(parses(kind, craft) for kind in ("pcfg", "parent"))]
    print("| Command | CPU seconds | Peak MB |\n|---|---|---|")
    for pattern in PATTERNS:
        print(row(f"`search '{pattern}'`", "search", pattern, craft / "train.mrg"))
    train = craft / "train.mrg"
    print(row("`search --tsv 'NP < PP=pp'`", "search", "--tsv", "NP < PP=pp", train))
    print(row("`edit NML=n 'excise n n'`", "edit", "NML=n", "excise n n", train))
    print(row("`check`", "check", train, runs=1))
    print(row("`compare`, 10,000 trials", "compare", *files))
    print(row("`compare --html`", "compare", *files, "--html", OUT / "report.html"))


if __name__ == "__main__":
    main()
