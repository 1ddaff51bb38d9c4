"""The command `treetool stats`, which writes a treebank's counts as tables or as JSON.

With `--expand` it writes one table instead: the rules of a label, with a column for each context.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import click

from treetool.analysis.expansions import CONTEXTS, HEAD_CONTEXTS, added_up, count_expansions
from treetool.analysis.statistics import Rule, Statistics, format_rule, stats
from treetool.cli import options
from treetool.cli.output_formats import JSON, TSV
from treetool.cli.records import json_line
from treetool.columns import aligned
from treetool.errors import TreetoolError, UsageError
from treetool.files import write_lines
from treetool.tables import tsv_lines
from treetool.trees.formats.chunks import ChunkedTrees
from treetool.trees.formats.sources import InputReader
from treetool.trees.heads import COLLINS, HeadRules

Table = list[list[Any]]  # the first row is the header

_TABLES = ("summary", "lengths", "depths", "labels", "tags", "rules", "words")
_USUAL_TABLES = ("summary", "lengths", "labels", "tags", "rules")
_COLUMNS = 6


@click.command("stats")
@click.option(
    "--table", "names", multiple=True, type=click.Choice(_TABLES), help="Write only this table."
)
@options.number(
    "--top", default=20, help="How many rules or words to list (default: 20; 0 for all)."
)
@click.option(
    "--against", type=options.INPUT, metavar="TREES", help="Rate the words and rules unseen there."
)
@click.option("--as-is", is_flag=True, help="Count empty elements and function tags too.")
@click.option("--expand", "label", metavar="LABEL", help="Tabulate the expansions of this label.")
@click.option("--by", type=click.Choice(CONTEXTS), help="Their context (default: parent).")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAMES",
    help="Show this context, or several added up, as in take,takes,took.",
)
@options.head_rules
@click.option("--tsv", is_flag=True, help="Write tab-separated values.")
@options.as_json
@options.output_as(JSON, *TSV)
@options.chunked_input
def stats_command(
    trees: ChunkedTrees,
    names: tuple[str, ...],
    top: int,
    against: str | None,
    as_is: bool,
    label: str | None,
    by: str | None,
    columns: tuple[str, ...],
    head_rules: HeadRules | None,
    tsv: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Count the sentences, words, labels, tags and rules of cleaned trees.

    A root wrapper adds no phrase, rule or depth, which is the most labels above one word. All
    tables but depths and words are written by default.

    --expand shows how a label's rules depend on its context. The columns are the six commonest
    contexts: the parent's label, the position, the head word, or the verb that heads the phrase or
    else its parent. Words are in lower case but not lemmatized, so name a verb's forms by --column.

    By position, a subject is marked -SBJ or is the last bare NP before a clause's VP. An object is
    a bare NP under a VP, or is marked -OBJ, -OB1, -OB2 or -IO. So give trees that still have their
    function tags, or NP-TMP will count as an object.

    \b
    Examples:
      treetool stats dev.mrg --against train.mrg
      treetool stats train.mrg --expand NP --by position
      treetool stats train.mrg --expand VP --by verb --column show,shows --column use,used
    """
    if tsv and as_json:
        raise UsageError("--tsv does not go with --json; choose one")
    if label and (names or against or as_is):
        raise UsageError("--expand does not go with --table, --against or --as-is")
    if not label and (by or columns):
        raise UsageError("--by and --column need a label; add one, as in --expand NP")
    if label:
        by, rules = by or "parent", head_rules or COLLINS
        if by in HEAD_CONTEXTS:
            trees.watch(rules.watch)
        count = partial(count_expansions, label=label, by=by, rules=rules)
        if not (contexts := added_up(trees.summaries(count), by)):
            raise TreetoolError(f"no {label} phrase has a {by}; see --table labels")
        record, tables = _expansion_report(_pooled(contexts, columns), top or None)
    else:
        counts = stats(trees, as_is=as_is)
        summary = counts.summary() | (counts.unseen(_known(against, as_is)) if against else {})
        record, tables = _report(counts, summary, names or _USUAL_TABLES, top or None)
    write_lines([json_line(record)] if as_json else _lines(tables, tsv), output)


def _known(path: str, as_is: bool) -> Statistics:
    reading = click.get_current_context().params
    if path == "-" and "-" in (reading["paths"] or ["-"]):
        raise UsageError("TREES and --against are both standard input; name a file for one of them")
    reader = InputReader(reading["encoding"], reading["skip_bad"], reading["tree_format"])
    return stats(ChunkedTrees([path], reader, reading["jobs"]), as_is=as_is)


def _report(
    counts: Statistics, summary: dict[str, float], names: Iterable[str], top: int | None
) -> tuple[dict[str, Any], list[Table]]:
    """Make the named tables, both as one record for JSON and as rows."""
    record: dict[str, Any] = {}
    tables: list[Table] = []
    for name in names:
        if name == "summary":
            record |= summary
            tables.append([["measure", "value"], *map(list, summary.items())])
            continue
        record[name] = rows = _rows(counts, name, top)
        total = getattr(counts, name).total()
        body = [[item, count, 100 * count / total] for item, count in rows.items()]
        tables.append([[name.removesuffix("s"), "count", "percent"], *body])
    return record, tables


def _rows(counts: Statistics, name: str, top: int | None) -> dict[Any, int]:
    if name == "lengths":
        bands: Counter[str] = Counter()
        for length, count in sorted(counts.lengths.items()):
            low = (length - 1) // 10 * 10
            bands[f"{low + 1}-{low + 10}" if length else "0"] += count
        return bands
    if name == "depths":
        return dict(sorted(counts.depths.items()))
    if name == "rules":
        return {format_rule(rule): count for rule, count in counts.rules.most_common(top)}
    return dict(getattr(counts, name).most_common(top if name == "words" else None))


def _pooled(contexts: dict[str, Counter[Rule]], columns: Iterable[str]) -> dict[str, Counter[Rule]]:
    """Add up the contexts of each column that was asked for, or else take the commonest ones."""
    return {
        column: contexts.get(column)
        or sum((contexts.get(name, Counter()) for name in column.split(",")), Counter())
        for column in columns or list(contexts)[:_COLUMNS]
    }


def _expansion_report(
    columns: dict[str, Counter[Rule]], top: int | None
) -> tuple[dict[str, Any], list[Table]]:
    """Tabulate the rules, ranked by their shares of the columns so that a small one counts too."""
    totals = [column.total() for column in columns.values()]
    shares = [
        Counter({rule: 100 * count / total for rule, count in column.items()})
        for column, total in zip(columns.values(), totals, strict=True)
    ]
    rules = [rule for rule, _ in sum(shares, Counter()).most_common(top)]
    record = {
        name: {
            "total": column.total(),
            "rules": {format_rule(rule): column[rule] for rule in rules},
        }
        for name, column in columns.items()
    }
    body = [[format_rule(rule), *(float(share[rule]) for share in shares)] for rule in rules]
    return record, [[["percent", *columns], *body, ["phrases", *totals]]]


def _lines(tables: list[Table], tsv: bool) -> Iterator[str]:
    for number, table in enumerate(tables):
        if number:
            yield ""
        yield from tsv_lines(table, decimals=2, also_quote="") if tsv else aligned(table)
