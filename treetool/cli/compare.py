"""`treetool compare`: score two files of parses, and test and break down their difference."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import click

from treetool.cli import options, scoring
from treetool.cli.output_formats import JSON
from treetool.cli.records import json_line
from treetool.columns import aligned, printable
from treetool.files import display_name, write_lines
from treetool.scoring.brackets import Counts
from treetool.scoring.comparison import Comparison, compare
from treetool.scoring.error_kinds import ErrorCount, count_errors
from treetool.scoring.parseval import evaluate
from treetool.scoring.report import report_page
from treetool.scoring.significance import MOST_TRIALS, TRIALS
from treetool.scoring.tables import Row


@click.command("compare")
@click.argument("gold", type=options.INPUT)
@click.argument("a", type=options.INPUT)
@click.argument("b", type=options.INPUT)
@options.output_as(JSON, scoring.PAGE)
@options.as_json
@scoring.html
@scoring.rules
@options.number(
    "--top", default=10, help="Rows in a table of labels or tags (default: 10; 0 for all)."
)
@options.number(
    "--trials",
    within=(1, MOST_TRIALS),
    default=TRIALS,
    help=f"Trials for the test and the intervals (default: {TRIALS}).",
)
@options.seed
@scoring.reading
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
) -> None:
    """Score the parses A and B against GOLD, test their difference, and show where it lies.

    The scores are those of `treetool eval`. The intervals come from a bootstrap over
    sentences, and p from a two-sided paired randomization test.

    \b
    Example:
      treetool compare dev.mrg old.mrg new.mrg --html report.html
    """
    html, output = scoring.page_and_output(html, output)
    scores = scoring.score_files(partial(evaluate, **rules), gold, [a, b])
    result, names = compare(*scores, trials=trials, seed=seed), [display_name(a), display_name(b)]
    if html:
        [treebank], parsers = scoring.short_names([gold]), scoring.short_names([a, b])
        write_lines([report_page(result, gold=treebank, names=parsers)], html)
    labels = list(_kind_rows("label", result.by_label())) if rules["labeled"] else []
    tables = {"by_label": labels[: top or None], "by_error": list(_error_rows(result))}
    for measure in scoring.measure_tables(result.a, rules["labeled"]):
        tables[f"by_{measure}"] = list(_kind_rows(measure, result.by_kind(measure)))[: top or None]
    if as_json:
        lines = [json_line(_record(result, names) | tables)]
    else:
        lines = [*scoring.spaced_tables(tables.values()), *_summary(result, names)]
    write_lines(lines, output)


def _record(result: Comparison, names: list[str]) -> dict[str, Any]:
    a = {"file": names[0], **result.a.summary(), "f1_interval": result.a_interval}
    b = {"file": names[1], **result.b.summary(), "f1_interval": result.b_interval}
    tests = {name: dict.fromkeys(result.summary()) for name in result.a.measures}  # no instances
    tests |= {name: each.summary() for name, each in result.measures.items()}
    further = {f"{name}_f1": test for name, test in tests.items()}
    return {"a": a, "b": b, **result.summary(), **result.wins(), **further}


def _summary(result: Comparison, names: list[str]) -> Iterator[str]:
    yield from aligned(result.table())
    yield ""
    for side, name, wins in zip("AB", names, result.wins().values(), strict=False):
        yield f"{side} is {printable(name)}, the better on {wins} of the sentences."
    yield from result.verdicts()


def _kind_rows(heading: str, kinds: Mapping[str, tuple[Counts, Counts]]) -> Iterator[Row]:
    for kind, (a, b) in kinds.items():
        yield {
            heading: kind,
            "gold": a.gold,
            "a_f1": a.f1,
            "b_f1": b.f1,
            "difference": b.f1 - a.f1,
            "a_faults": a.faults,
            "b_faults": b.faults,
        }


def _error_rows(result: Comparison) -> Iterator[Row]:
    first, second = count_errors(result.a.mistakes), count_errors(result.b.mistakes)
    for kind in first | second:
        a, b = first.get(kind, ErrorCount()), second.get(kind, ErrorCount())
        yield {
            "kind": kind,
            "a_errors": a.errors,
            "b_errors": b.errors,
            "a_brackets": a.brackets,
            "b_brackets": b.brackets,
            "difference": b.brackets - a.brackets,
        }
