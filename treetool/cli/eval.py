"""`treetool eval`."""

from collections.abc import Iterator
from typing import Any

import click

from treetool.cli import options, scoring
from treetool.cli.records import json_line
from treetool.cli.scoring import TITLES, Row
from treetool.columns import aligned
from treetool.errors import UsageError
from treetool.files import display_name, write_lines
from treetool.progress import track
from treetool.scoring.attachment import evaluate_dependencies
from treetool.scoring.error_kinds import mistakes, tally
from treetool.scoring.parseval import Counts, Scores, evaluate
from treetool.trees.heads import COLLINS, HeadRules

_ATTACHMENT_TITLES = (
    "Sentences",
    "Failed parses",
    "Words",
    "Unlabeled attachment",
    "Labeled attachment",
)


@click.command("eval")
@click.argument("gold", type=options.INPUT)
@click.argument("test", type=options.INPUT, default="-")
@options.output
@options.as_json
@scoring.html
@scoring.rules
@click.option("--by-label", is_flag=True, help="Add a table with a row for each label.")
@click.option("--by-length", is_flag=True, help="Add a table by sentence length.")
@click.option("--by-sentence", is_flag=True, help="Add a table with a row for each sentence.")
@click.option("--by-error", is_flag=True, help="Add a table of errors by kind.")
@click.option("--dependencies", is_flag=True, help="Give attachment scores in place of PARSEVAL.")
@options.head_rules
@options.seed
@options.encoding
def eval_command(
    gold: str,
    test: str,
    output: str | None,
    as_json: bool,
    html: str | None,
    rules: dict[str, Any],
    dependencies: bool,
    head_rules: HeadRules | None,
    seed: int,
    encoding: str | None,
    **wanted: bool,
) -> None:
    """Score the TEST trees (default: standard input) against the GOLD trees, by PARSEVAL.

    Function tags, empty elements, punctuation and the root wrapper are ignored, PRT counts as
    ADVP, and a failed parse costs recall.

    \b
    Examples:
      treetool sentences dev.mrg | treetool parse model.pcfg | treetool eval dev.mrg
      treetool eval dev.mrg parsed.mrg --by-error --html report.html
      treetool eval dev.mrg parsed.mrg --dependencies
    """
    if wanted["by_error"] and not rules["labeled"]:
        raise UsageError("kinds of error are named after labels; drop --unlabeled or --by-error")
    if dependencies and (
        html or any(wanted.values()) or not rules.pop("labeled") or rules.pop("full")
    ):
        raise UsageError(
            "--dependencies scores no brackets; drop --html, --full, --unlabeled and --by-…"
        )
    if head_rules and not dependencies:
        raise UsageError("brackets have no heads; add --dependencies or drop --head-rules")
    gold_trees, test_trees = scoring.read_sides([gold, test], encoding, html)
    if dependencies:
        rules["head_rules"] = head_rules or COLLINS
        attached = evaluate_dependencies(track(gold_trees, "trees"), test_trees, **rules)
        table = aligned(zip(_ATTACHMENT_TITLES, attached, strict=True))
        write_lines([json_line(attached._asdict())] if as_json else table, output)
        return
    if html:
        gold_trees, test_trees = list(gold_trees), list(test_trees)
    scores = evaluate(track(gold_trees, "trees"), test_trees, **rules)
    if html:
        from treetool.scoring.report import System, report_lines
        from treetool.scoring.significance import f1_interval

        interval = f1_interval(scores.by_sentence, seed=seed)
        system = System(display_name(test), list(test_trees), scores, interval, rules["labeled"])
        write_lines(report_lines(display_name(gold), list(gold_trees), [system]), html)
    summary = scores.summary()
    tables = {name: list(rows(scores)) for name, rows in _TABLES.items() if wanted[name]}
    for measure in scores.full:
        kinds = scores.by_kind(measure).items()
        tables[f"by_{measure}"] = [{measure: kind, **counts.summary()} for kind, counts in kinds]
    if as_json:
        lines = [json_line(summary | tables)]
    else:
        figures = aligned([title, summary[key]] for key, title in TITLES.items() if key in summary)
        lines = [*scoring.table_lines(tables.values()), *figures]
    write_lines(lines, output)


def _sentence_rows(scores: Scores) -> Iterator[Row]:
    for row in scores.by_sentence:
        rest = {"crossing": row.crossing, "failed": row.failed}
        yield {"sentence": row.number, "length": row.length, **row.summary(), **rest}


def _label_rows(scores: Scores) -> Iterator[Row]:
    for label, counts in scores.by_label().items():
        yield {"label": label or "(any)", **counts.summary()}


def _length_rows(scores: Scores) -> Iterator[Row]:
    for band, part in scores.by_length().items():
        yield {"length": band, "sentences": part.sentences, **Counts.summary(part)}


def _error_rows(scores: Scores) -> Iterator[Row]:
    for kind, counts in tally(map(mistakes, scores.by_sentence)).items():
        yield {"kind": kind, **counts._asdict()}


_TABLES = {
    "by_sentence": _sentence_rows,
    "by_label": _label_rows,
    "by_length": _length_rows,
    "by_error": _error_rows,
}
