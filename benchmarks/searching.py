"""Skipping and `--jobs` on copies of the training set: `python -m benchmarks.searching`.

These are times by the clock, so nothing else should be running. A slow command gets fewer than ten
copies, so that the whole takes under two minutes. That understates its gain, as starting is serial.
"""

import filecmp
from pathlib import Path

import click

from benchmarks.setting import OUT, craft_option, run

RARE = [["search", "--count", "VP < (VBD < gave)"], ["search", "--count", "SBARQ"]]
# Each command that builds every tree, with its number of copies.
OTHERS = [
    (["search", "NP < PP"], 10),
    (["search", "--tsv", "VP < (NP $+ PP=pp)"], 10),
    (["stats"], 6),
    (["edit", "NML=n", "excise n n"], 3),
    (["measure"], 1),
]


def copied(craft: Path, copies: int) -> tuple[Path, int]:
    """Write so many copies of the training set, and return their file and their number of trees."""
    OUT.mkdir(parents=True, exist_ok=True)
    data, corpus = (craft / "train.mrg").read_bytes(), OUT / "copies.mrg"
    with corpus.open("wb") as file:
        file.writelines([data] * copies)
    return corpus, copies * data.count(b"\n")


def print_row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


@click.command()
@craft_option
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A checkout of another version, whose search for a rare word is timed too.",
)
@click.option("--copies", type=int, help="Of the training set, for every command.")
@click.option("--runs", default=1, help="Of each command, of which the best counts.")
def main(craft: Path, against: Path | None, copies: int | None, runs: int) -> None:
    """Print a row for each command. The last column is the CPU time on two cores over one."""
    for checkout in {None, against}:  # a first run leaves the bytecode
        run(*RARE[0], craft / "train.mrg", checkout=checkout)
    columns = "Command, Trees, One core, Trees a second, Two cores, Gain, Peak MB, Same bytes, CPU"
    print_row(*columns.split(", "))
    print("|---" * 9 + "|")
    outputs, seconds = {jobs: OUT / f"jobs-{jobs}.txt" for jobs in (1, 2)}, []
    for command, usual in [(command, 10) for command in RARE] + OTHERS:
        corpus, trees = copied(craft, copies or usual)
        tries = max(runs, 3) if command in RARE else runs
        one, two = (
            run(*command, corpus, "--jobs", jobs, "-o", output, runs=tries)
            for jobs, output in outputs.items()
        )
        seconds.append((one.wall_seconds, two.wall_seconds))
        print_row(
            f"`{' '.join(command)}`",
            f"{trees:,}",
            f"{one.wall_seconds:.2f} s",
            f"{trees / one.cpu_seconds:,.0f}",
            f"{two.wall_seconds:.2f} s",
            f"{one.wall_seconds / two.wall_seconds:.2f}",
            f"{two.peak_megabytes:.0f}",
            "yes" if filecmp.cmp(outputs[1], outputs[2], shallow=False) else "no",
            f"{two.cpu_seconds / one.cpu_seconds:.2f}",
        )
    if against:
        corpus, _ = copied(craft, copies or 10)
        old = run(*RARE[0], corpus, runs=runs, checkout=against).wall_seconds
        gains = " and ".join(f"{old / new:.1f}" for new in seconds[0])
        print(f"\nThe other version takes {old:.2f} s for the first row: {gains} times as long.")


if __name__ == "__main__":
    main()
