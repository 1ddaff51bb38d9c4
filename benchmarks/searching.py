"""Skipping and `--jobs` on ten copies of the training set: `python -m benchmarks.searching`.

These are times by the clock, so nothing else should be running.
"""

from pathlib import Path

import click

from benchmarks.setting import OUT, craft_option, run

RARE = [["search", "--count", "VP < (VBD < gave)"], ["search", "--count", "SBARQ"]]
OTHERS = [
    ["search", "NP < PP"],
    ["search", "--tsv", "VP < (NP $+ PP=pp)"],
    ["stats"],
    ["edit", "NML=n", "excise n n"],
    ["measure"],
]


@click.command()
@craft_option
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A checkout of another version, whose searches are timed too.",
)
@click.option("--copies", default=10, help="Of the training set.")
@click.option("--runs", default=1, help="Of each command, of which the best counts.")
def main(craft: Path, against: Path | None, copies: int, runs: int) -> None:
    """Print a row for each command."""
    OUT.mkdir(parents=True, exist_ok=True)
    data, corpus = (craft / "train.mrg").read_bytes(), OUT / "copies.mrg"
    with corpus.open("wb") as file:
        file.writelines([data] * copies)
    trees = copies * data.count(b"\n")
    run(*RARE[0], craft / "train.mrg")  # which leaves the bytecode
    columns = ["Command", "One core, seconds", "Trees a second", "Two cores", "Gain", "Peak MB"]
    columns += ["The other version"] * bool(against)
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for command in RARE + OTHERS:
        tries = max(runs, 3) if command in RARE else runs
        one, two = (run(*command, corpus, "--jobs", jobs, runs=tries) for jobs in (1, 2))
        cells = [
            f"`{' '.join(command)}`",
            f"{one.wall_seconds:.2f}",
            f"{trees / one.wall_seconds:,.0f}",
            f"{two.wall_seconds:.2f}",
            f"{one.wall_seconds / two.wall_seconds:.2f}",
            f"{two.peak_megabytes:.0f}",
        ]
        if against and command[0] == "search":
            cells.append(f"{run(*command, corpus, runs=runs, checkout=against).wall_seconds:.2f}")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
