"""How fast trees are read, and how that grows: `python -m benchmarks.reading --craft DIR`."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.setting import craft_option, run

COPIES = 10


def row(title: str, *arguments: str | Path, runs: int, earlier: Path | None = None) -> str:
    """The best run of a whole command, as a line of the table."""
    cost, ratio = run(*arguments, runs=runs), ""
    if earlier:
        before = run(*arguments, runs=runs, checkout=earlier)
        ratio = f"{before.cpu_seconds / cost.cpu_seconds:.1f}"
    return f"| {title} | {cost.cpu_seconds:.2f} | {ratio} | {cost.peak_megabytes:.0f} |"


@click.command()
@craft_option
@click.option(
    "--parses",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path),
    help="A parser's trees for dev.mrg (default: the gold trees themselves).",
)
@click.option(
    "--earlier",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A checkout of an earlier release, to time beside this one.",
)
@click.option(
    "--runs",
    type=click.IntRange(2),
    default=3,
    show_default=True,
    help="Take the best of so many runs. The first may have to compile Python's bytecode.",
)
def main(craft: Path, parses: Path | None, earlier: Path | None, runs: int) -> None:
    """Time the commands that read the training set, ten copies of it, and scoring."""
    train, dev = craft.resolve() / "train.mrg", craft.resolve() / "dev.mrg"
    print("| Command | CPU seconds | Times as fast as the earlier | Peak MB |\n|---|---|---|---|")
    for command in [["clean"], ["sentences"], ["stats"], ["search", "NP < PP"]]:
        title = f"`{' '.join(command)}`, training set"
        print(row(title, *command, train, runs=runs, earlier=earlier))
    with TemporaryDirectory() as folder:
        large = Path(folder, "large.mrg")
        with large.open("wb") as file:
            for _ in range(COPIES):  # in pieces, as a child's peak starts at its parent's memory
                with train.open("rb") as copy:
                    shutil.copyfileobj(copy, file)
        print(row(f"`clean`, {COPIES} times the training set", "clean", large, runs=1))
    for name, *flags in [["eval"], ["evalb", "-e", "10000"]]:
        files = dev, parses or dev
        print(row(f"`{name}`, dev set", name, *flags, *files, runs=runs, earlier=earlier))


if __name__ == "__main__":
    main()
