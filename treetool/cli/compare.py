"""`treetool compare`."""

from collections.abc import Iterator
from typing import Any

import click

from treetool.cli import options, scoring
from treetool.cli.records import json_line
from treetool.cli.scoring import TITLES, Row
from treetool.columns import aligned, printable
from treetool.errors import Place, TreetoolError
from treetool.files import display_name, write_lines
from treetool.progress import track
from treetool.scoring.comparison import Comparison, compare, faults
from treetool.scoring.error_kinds import Tally, tally
from treetool.scoring.parseval import evaluate
from treetool.scoring.report import System, report_lines
from treetool.scoring.significance import TRIALS, Interval


@click.command("compare")
@click.argument("gold", type=options.INPUT)
@click.argument("a", type=options.INPUT)
@click.argument("b", type=options.INPUT)
@options.output
@options.as_json
@scoring.html
@scoring.rules
@click.option(
    "--top",
    type=click.IntRange(0),
    default=10,
    metavar="N",
    help="How many labels to list (default: 10; 0 for all).",
)
@click.option(
    "--trials",
    type=click.IntRange(1),
    default=TRIALS,
    metavar="N",
    help=f"Trials for the test and the intervals (default: {TRIALS}).",
)
@options.seed
@options.encoding
def compare_command(
    gold: str,
    a: str,
    b: str,
    output: str | None,
    as_json: bool,
    html: str | None,
    rules: dict[str, Any],
    top: int,
    trials: int,
    seed: int,
    encoding: str | None,
) -> None:
    """Score the parses A and B against GOLD, test their difference, and show where it lies.

    The scores are those of `treetool eval`. The intervals come from a bootstrap over
    sentences, and p from a two-sided paired randomization test.

    \b
    Example:
      treetool compare dev.mrg old.mrg new.mrg --html report.html
    """
    sides = scoring.read_sides([gold, a, b], encoding, html)
    gold_trees, a_trees, b_trees = (list(track(trees, "trees")) for trees in sides)
    for path, trees in ((a, a_trees), (b, b_trees)):
        if len(trees) != len(gold_trees):
            raise TreetoolError(
                f"the number of trees is {len(trees)}, and {len(gold_trees)} in the gold file; "
                "give one tree for each gold tree, with (()) for a failed parse",
                Place(display_name(path)),
            )
    scores = (evaluate(gold_trees, track(each, "trees"), **rules) for each in (a_trees, b_trees))
    result = compare(*scores, trials=trials, seed=seed)
    systems = [
        System(display_name(a), a_trees, result.a, result.a_interval, rules["labeled"]),
        System(display_name(b), b_trees, result.b, result.b_interval, rules["labeled"]),
    ]
    if html:
        write_lines(report_lines(display_name(gold), gold_trees, systems, result), html)
    tables = {
        "by_label": list(_label_rows(result))[: top or None] if rules["labeled"] else [],
        "by_error": list(_error_rows(systems)),
    }
    if as_json:
        lines = [json_line(_record(result, systems) | tables)]
    else:
        lines = [*scoring.table_lines(tables.values()), *_summary(result, systems)]
    write_lines(lines, output)


def _record(result: Comparison, systems: list[System]) -> dict[str, Any]:
    a, b = (
        {"file": system.name, **system.scores.summary(), "f1_interval": system.interval}
        for system in systems
    )
    names = ("difference", "difference_interval", "p_value", "trials")
    return {"a": a, "b": b, **{name: getattr(result, name) for name in names}, **result.wins()}


def _summary(result: Comparison, systems: list[System]) -> Iterator[str]:
    a, b = result.a.summary(), result.b.summary()
    rows = [[title, a[key], b[key], b[key] - a[key]] for key, title in TITLES.items() if key in a]
    intervals = (result.a_interval, result.b_interval, result.difference_interval)
    yield from aligned(
        [["", "A", "B", "B - A"], *rows, ["F1, 95% interval", *map(Interval.text, intervals)]]
    )
    yield ""
    for side, system, wins in zip("AB", systems, result.wins().values(), strict=False):
        yield f"{side} is {printable(system.name)}, the better on {wins} of the sentences."
    yield f"{result.verdict}: p = {result.p_value:.3g} in {result.trials} trials."


def _label_rows(result: Comparison) -> Iterator[Row]:
    for label, (a, b) in result.by_label().items():
        yield {
            "label": label,
            "gold": a.gold,
            "a_f1": a.f1,
            "b_f1": b.f1,
            "difference": b.f1 - a.f1,
            "a_faults": faults(a),
            "b_faults": faults(b),
        }


def _error_rows(systems: list[System]) -> Iterator[Row]:
    first, second = (tally(system.mistakes) for system in systems)
    for kind in first | second:
        a, b = first.get(kind, Tally()), second.get(kind, Tally())
        yield {
            "kind": kind,
            "a_errors": a.errors,
            "b_errors": b.errors,
            "a_brackets": a.brackets,
            "b_brackets": b.brackets,
            "difference": b.brackets - a.brackets,
        }
