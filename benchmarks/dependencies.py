"""Accuracy and speed of `dependencies --ud`: `python -m benchmarks.dependencies`."""

import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import click

import treetool
from benchmarks.setting import OUT, run
from treetool.analysis.dependencies.conllu import read_conllu

COPIES = 20  # of the development trees, in the file that is timed


def accuracy(gold: Path, trees: Iterable) -> tuple[float, float, float]:
    """Give LAS, without punctuation or subtypes, and the accuracy of UPOS and of lemmas."""
    sentences = zip(read_conllu(gold), treetool.universal_dependencies(trees), strict=True)
    pairs = [pair for (_, right), found in sentences for pair in zip(right, found, strict=True)]
    attached = [
        (right.head, right.relation.split(":")[0]) == (found.head, found.relation.split(":")[0])
        for right, found in pairs
        if right.relation != "punct"
    ]
    upos = [right.upos == found.upos for right, found in pairs]
    lemmas = [right.lemma == found.lemma for right, found in pairs]
    return tuple(100 * sum(each) / len(each) for each in (attached, upos, lemmas))


def invalid(validator: Path, trees: Path) -> int:
    """Convert a file of trees, and count the errors that UD's `validate.py` finds at any level."""
    run("dependencies", "--ud", trees, "-o", converted := OUT / "ud.conllu")
    command = [sys.executable, validator, "--lang", "en", "--max-err", "1", converted]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    if not (verdict := re.search(r"PASSED|FAILED \*+ with (\d+)", report)):
        raise click.ClickException(report)
    return int(verdict[1] or 0)


@click.command()
@click.option(
    "--ud",
    default="../shared/english/ud",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder with dev.mrg and dev.conllu.",
)
@click.option("--runs", default=3, help="Time each command so often, and take the best.")
@click.option(
    "--validator",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="validate.py, from the repository UniversalDependencies/tools.",
)
def main(ud: Path, runs: int, validator: Path | None) -> None:
    """Score the given trees and `english`'s parses of their words, and time both conversions."""
    text, parses, many = (OUT / f"ud.{name}" for name in ("txt", "parses", "many"))
    run("sentences", ud / "dev.mrg", "-o", text)
    run("parse", "english", text, "-o", parses)
    print("| Trees | LAS | UPOS | Lemmas | Errors by the validator |\n|---|---|---|---|---|")
    for name, path in ("Given", ud / "dev.mrg"), ("`english`'s", parses):
        figures = accuracy(ud / "dev.conllu", treetool.read_trees(path))
        errors = invalid(validator, path) if validator else ""
        print(f"| {name} | {' | '.join(f'{each:.1f}' for each in figures)} | {errors} |")
    many.write_bytes((ud / "dev.mrg").read_bytes() * COPIES)
    trees = COPIES * len(text.read_bytes().splitlines())
    for flags in ["--ud"], []:
        seconds = run("dependencies", "-j1", *flags, many, runs=runs).cpu_seconds
        print(f"dependencies {' '.join(flags)}: {trees / seconds:.0f} trees a CPU second")


if __name__ == "__main__":
    main()
