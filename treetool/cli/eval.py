"""`treetool eval`: score files of parses, and write the scores as text, JSON, a table or a page.

Each file of test trees is a *system*. Flags such as `--by-label` add tables to the summary, and
`_TABLES` at the end names the function that makes the rows of each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options, scoring
from treetool.cli.help_sections import SectionedCommand
from treetool.cli.output_formats import JSON, TSV, Way, ways
from treetool.cli.records import json_line
from treetool.columns import aligned
from treetool.errors import UsageError
from treetool.files import display_name, write_lines
from treetool.progress import log
from treetool.scoring.brackets import Counts
from treetool.scoring.error_kinds import count_errors
from treetool.scoring.parseval import Scores, evaluate, scored_alike
from treetool.scoring.tables import FORMATS, Row, score_table, table_lines, titled_figures

if TYPE_CHECKING:
    from treetool.trees.heads import HeadRules

_SECTIONS = {
    "Output": "--output --json --format --tsv --name --html --help",
    "Further tables": "--by-label --by-length --by-sentence --by-error --disagreements",
    "What is scored": "--full --discontinuous --unlabeled --max-length --keep-punctuation "
    "--punctuation --shared-ids --dependencies --head-rules",
    "Other options": "--from --test-from --encoding --seed",
}


@click.command("eval", cls=SectionedCommand, sections=_SECTIONS)
@click.argument("gold", type=options.INPUT)
@click.argument("tests", type=options.INPUT, nargs=-1, metavar="[TEST]...")
@options.output_as(
    JSON, *TSV, *ways(*FORMATS, option="layout"), Way("csv", "layout", "tsv"), scoring.PAGE
)
@options.as_json
@click.option("--format", "layout", type=click.Choice(list(FORMATS)), help="Write one table.")
@click.option("--tsv", is_flag=True, help="The same as --format tsv.")
@click.option("--name", "names", multiple=True, metavar="NAME", help="What to call each TEST.")
@scoring.html
@scoring.rules
@click.option("--shared-ids", is_flag=True, help="Score only the trees whose ID both sides have.")
@click.option("--disagreements", is_flag=True, help="Add a table of each difference and its line.")
@click.option("--by-label", is_flag=True, help="Add a table with a row for each label.")
@click.option("--by-length", is_flag=True, help="Add a table by sentence length.")
@click.option("--by-sentence", is_flag=True, help="Add a table with a row for each sentence.")
@click.option("--by-error", is_flag=True, help="Add a table of errors by kind.")
@click.option("--dependencies", is_flag=True, help="Give attachment scores in place of PARSEVAL.")
@options.head_rules
@options.seed
@scoring.reading
def eval_command(
    gold: str,
    tests: tuple[str, ...],
    output: str | None,
    as_json: bool,
    layout: str | None,
    tsv: bool,
    names: Sequence[str],
    html: str | None,
    rules: dict[str, Any],
    shared_ids: bool,
    dependencies: bool,
    head_rules: HeadRules | None,
    seed: int,
    **tables: bool,
) -> None:
    """Score each file of TEST trees (default: standard input) against the GOLD trees, by PARSEVAL.

    Function tags, empty elements, punctuation and the root wrapper are ignored, PRT counts as
    ADVP, and a failed parse costs recall. Trees that have IDs may come in any order. For the
    agreement of two annotators, add --shared-ids and --disagreements.

    \b
    Examples:
      treetool sentences dev.mrg | treetool parse model.pcfg | treetool eval dev.mrg
      treetool eval dev.mrg parsed.mrg --full --by-error --html report.html
      treetool eval dev.mrg pcfg.mrg latent.mrg --name PCFG --name Latent --format latex
      treetool eval --discontinuous dev.export parsed.export
      treetool eval --shared-ids --disagreements first.psd second.psd
    """
    tests = tests or ("-",)
    html, output = scoring.page_and_output(html, output)
    page_names = names or scoring.short_names(tests)
    names = names or [display_name(path) for path in tests]
    chosen = [name for name in _TABLES if tables[name]]
    refusals = {
        "kinds of error are named after labels; drop --unlabeled or --by-error": (
            tables["by_error"] and not rules["labeled"]
        ),
        "--dependencies scores no brackets; drop --html, --full, --unlabeled and the tables": (
            dependencies and (html or chosen or rules["full"] or not rules["labeled"])
        ),
        "--dependencies scores no phrases; drop it or --discontinuous": (
            dependencies and rules["discontinuous"]
        ),
        "brackets have no heads; add --dependencies or drop --head-rules": (
            head_rules and not dependencies
        ),
        "give only one of --json, --tsv and --format": sum([as_json, tsv, bool(layout)]) > 1,
        "the output is one table; give only one --by-… flag or --disagreements": (
            (tsv or layout) and len(chosen) > 1
        ),
        "a page shows one parser; for two, run treetool compare --html": html and len(tests) > 1,
        "each TEST needs a name of its own; give --name once for each": not (
            len(set(names)) == len(names) == len(tests)
        ),
    }
    for message, applies in refusals.items():
        if applies:
            raise UsageError(message)
    scorer = _attachment_scorer(rules, head_rules) if dependencies else partial(evaluate, **rules)
    results = list(scoring.score_files(partial(scorer, shared_ids=shared_ids), gold, tests))
    if not results[0].sentences:
        log.warning("warning: no sentence was scored, so the figures mean nothing")
    systems = dict(zip(names, results if dependencies else scored_alike(results), strict=True))
    if html:
        from treetool.scoring.report import report_page

        [treebank] = scoring.short_names([gold])
        write_lines([report_page(results[0], gold=treebank, names=page_names, seed=seed)], html)
    if as_json:
        lines = _records(systems, chosen)
    elif tsv or layout:
        lines = _one_table(systems, chosen, layout or "tsv")
    else:
        lines = _text(systems, chosen)
    write_lines(lines, output)


def _attachment_scorer(rules: dict[str, Any], head_rules: HeadRules | None) -> Callable[..., Any]:
    from treetool.scoring.attachment import evaluate_dependencies

    of_words = {name: rules[name] for name in rules.keys() - {"labeled", "full", "discontinuous"}}
    return partial(evaluate_dependencies, head_rules=head_rules, **of_words)


def _records(systems: dict[str, Scores], chosen: list[str]) -> Iterator[str]:
    for name, scores in systems.items():
        label = {"system": name} if len(systems) > 1 else {}
        yield json_line(label | scores.summary() | _tables(scores, chosen))


def _one_table(systems: dict[str, Scores], chosen: list[str], layout: str) -> Iterator[str]:
    if chosen:
        yield from table_lines(_joined_tables(systems, chosen)[0], layout)
    else:
        yield score_table(systems, layout)


def _text(systems: dict[str, Scores], chosen: list[str]) -> Iterator[str]:
    yield from scoring.spaced_tables(_joined_tables(systems, chosen))
    first, *others = systems.values()
    yield from [score_table(systems)] if others else aligned(titled_figures(first.summary()))


def _joined_tables(systems: dict[str, Scores], chosen: list[str]) -> list[list[Row]]:
    """Join the rows of all systems in each table. If there are several, a column names them."""
    joined: dict[str, list[Row]] = {}
    for name, scores in systems.items():
        label = {"system": name} if len(systems) > 1 else {}
        for key, rows in _tables(scores, chosen).items():
            joined.setdefault(key, []).extend({**label, **row} for row in rows)
    return list(joined.values())


def _tables(scores: Scores, chosen: list[str]) -> dict[str, list[Row]]:
    """Make the rows of the chosen tables, and then those of the optional measures' tables."""
    tables = {name: list(_TABLES[name](scores)) for name in chosen}
    if not isinstance(scores, Scores):
        return tables
    for measure in scoring.measure_tables(scores, "by_label" in chosen):
        kinds = scores.by_kind(measure).items()
        tables[f"by_{measure}"] = [{measure: kind, **counts.summary()} for kind, counts in kinds]
    return tables


def _sentence_rows(scores: Scores) -> Iterator[Row]:
    has_ids = any(row.gold_tree.id for row in scores.by_sentence)
    for row in scores.by_sentence:
        rest = {"crossing": row.crossing, "failed": row.failed}
        known_by = {"id": row.gold_tree.id or ""} if has_ids else {}
        yield {"sentence": row.number, "length": row.length, **row.summary(), **rest, **known_by}


def _label_rows(scores: Scores) -> Iterator[Row]:
    for label, counts in scores.by_label().items():
        yield {"label": label or "(any)", **counts.summary()}


def _length_rows(scores: Scores) -> Iterator[Row]:
    for band, part in scores.by_length().items():
        yield {"length": band, "sentences": part.sentences, **Counts.summary(part)}


def _error_rows(scores: Scores) -> Iterator[Row]:
    for kind, counts in count_errors(scores.mistakes).items():
        yield {"kind": kind, **counts._asdict()}


def _disagreement_rows(scores: Scores) -> Iterator[Row]:
    return (each._asdict() for each in scores.disagreements())


_TABLES = {
    "disagreements": _disagreement_rows,
    "by_sentence": _sentence_rows,
    "by_label": _label_rows,
    "by_length": _length_rows,
    "by_error": _error_rows,
}
