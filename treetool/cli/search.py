"""`treetool search`."""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import click

from treetool.cli import options
from treetool.cli.records import json_line
from treetool.columns import aligned, cell, flush_right, width
from treetool.files import write_lines, write_whole
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.search import Hit, Pattern, count_hits, read_macros, read_patterns, search
from treetool.trees.search.hits import Row, columns_of

macros_option = click.option(
    "--macros", type=options.INPUT, metavar="FILE", help="Expand these macros, as Tregex does."
)


class PatternCommand(click.Command):
    """A command whose first arguments, from PATTERN on, are left out if an option gives them."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A pattern may begin with a label such as -NONE-, which is no row of options.
        args = [f" {arg}" if re.match("-[A-Z]+-", arg) else arg for arg in args]
        given, _, _ = self.make_parser(ctx).parse_args(list(args))
        if given.keys() & {"texts", "files", "scripts"}:
            args[:0] = ["" for each in self.params if each.required]
        return super().parse_args(ctx, args)


@click.command("search", cls=PatternCommand)
@click.argument("text", metavar="PATTERN")
@click.option(
    "-e", "--pattern", "texts", multiple=True, metavar="PATTERN", help="One of several patterns."
)
@click.option(
    "-f",
    "--patterns",
    "files",
    multiple=True,
    type=options.INPUT,
    metavar="FILE",
    help="Take the patterns from this file.",
)
@macros_option
@click.option("--all-matches", is_flag=True, help="Write a node once for each way it matches.")
@click.option("-w", "--trees", "whole", is_flag=True, help="Write each tree that has a match.")
@click.option("-v", "--invert", is_flag=True, help="Write each tree that has no match.")
@click.option("--node", "names", multiple=True, metavar="NAME", help="Write the node named so.")
@click.option("-t", "--words", "as_words", is_flag=True, help="Write words in place of brackets.")
@click.option(
    "-C",
    "--context",
    type=click.IntRange(0),
    metavar="N",
    help="Write a concordance, with N words on either side.",
)
@click.option("-c", "--count", is_flag=True, help="Write only the number of results.")
@click.option(
    "--by", multiple=True, metavar="COLUMN", help="Count by a column of --tsv, such as file."
)
@click.option(
    "-n",
    "--location/--no-location",
    default=None,
    help="Begin each line with file:line: (default: on a terminal).",
)
@click.option("-m", "--limit", type=click.IntRange(1), metavar="N", help="Stop after N results.")
@options.head_rules
@click.option("--tsv", is_flag=True, help="Write a table, with a row for each result.")
@options.as_json
@options.output
@options.compact_input
def search_command(
    text: str,
    texts: tuple[str, ...],
    files: tuple[str, ...],
    macros: str | None,
    trees: Iterable[CompactTree],
    all_matches: bool,
    whole: bool,
    invert: bool,
    names: tuple[str, ...],
    as_words: bool,
    context: int | None,
    count: bool,
    by: tuple[str, ...],
    location: bool | None,
    limit: int | None,
    head_rules: HeadRules | None,
    tsv: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Write each node that matches a Tregex pattern, once.

    \b
      A < B    A is the parent of B     A << B   A dominates B
      A > B    A is a child of B        A >> B   B dominates A
      A <, B   B is A's first child     A <- B   B is A's last child
      A <2 B   B is A's second child    A <: B   B is A's only child
      A . B    A comes just before B    A .. B   A comes before B
      A $ B    A is a sister of B       A $+ B   B is A's next sister
      A <# B   B is A's head child      A !< B   A has no child B
      __ any node    NP|PP either label    /^VB/ a regular expression
      @NP also NP-SBJ and the like         NP=name names the node

    \b
    Examples:
      treetool search 'VP < (NP $+ PP)' train.mrg
      treetool search --tsv 'VP < (NP=object $+ /^PP-LOC/=place)' train.mrg
      treetool search --by verb_words 'VP <# __=verb < SBAR' train.mrg
      treetool search --by file --by pattern -e 'NP < PP' -e 'VP < PP' corpus/
      treetool search --invert FRAG train.mrg -o no-fragments.mrg
    """
    if tsv and as_json:
        raise click.UsageError("--tsv does not go with --json")
    if context is not None and (count or by):
        raise click.UsageError("--context does not go with --count or --by")
    if location is None:
        location = output is None and sys.stdout.isatty()
    limit = limit and min(limit, sys.maxsize)
    encoding = click.get_current_context().params["encoding"]
    expand = read_macros(macros, encoding)
    given = texts if texts or files else [text]
    patterns = [Pattern(expand(each), head_rules, title=each.strip()) for each in given]
    for file in files:
        patterns += read_patterns(file, head_rules=head_rules, macros=macros, encoding=encoding)
    if any(pattern.uses_heads for pattern in patterns):
        trees = (head_rules or COLLINS).watch(trees)
    choices = {"nodes": names, "all_matches": all_matches, "whole_trees": whole, "invert": invert}
    # The columns that tell results apart, where there is more than one value for them.
    labels = ["pattern"] * (len(patterns) > 1 and not (whole or invert)) + ["node"] * (
        len(names) > 1
    )

    lines: Iterable[str]
    if by or (count and (tsv or "pattern" in labels)):
        by = by or ("pattern",)
        rows = count_hits(patterns, trees, by, **choices)[:limit]
        lines = map(json_line, rows) if as_json else _counts(rows, by, tsv)
    else:
        hits = islice(search(patterns, trees, **choices), limit)  # type: ignore[arg-type]
        if count:
            total = sum(1 for _ in hits)
            lines = [json_line({"count": total} if as_json else total)]
        elif as_json:
            lines = (json_line(_record(hit, labels, context)) for hit in hits)
        elif tsv:
            lines = _table(hits, columns_of(patterns), labels, context)
        elif context is not None:
            lines = _concordance(hits, context, location)
        else:
            lines = (
                f"{_place(hit) if location else ''}{hit.node.words if as_words else hit.node}"
                for hit in hits
            )
    if "-" in (click.get_current_context().params["paths"] or ["-"]):
        write_lines(lines, output)  # each as it comes, for whoever is waiting
    else:
        with write_whole(output) as stream:
            stream.writelines(line + "\n" for line in lines)


def _place(hit: Hit) -> str:
    return f"{hit.node.within.tree.place}: "


def _sides(hit: Hit, context: int | None) -> Row:
    if context is None:
        return {}
    return dict(zip(("left", "right"), hit.node.context(context), strict=True))


def _record(hit: Hit, labels: list[str], context: int | None) -> Row:
    values = {"pattern": hit.pattern.title, "node": hit.name}
    return {
        **hit.origin(),
        **{label: values[label] for label in labels},
        "match": str(hit.node),
        **hit.node.row(),
        **_sides(hit, context),
        "named": {name: str(node) for name, node in hit.named.items()},
        "nodes": {name: node.row() for name, node in hit.named.items()},
    }


def _table(
    hits: Iterable[Hit], columns: list[str], labels: list[str], context: int | None
) -> Iterator[str]:
    header = [name for name in columns if name in labels or name not in ("pattern", "node")]
    if context is not None:
        at = header.index("words")
        header[at : at + 1] = "left", "words", "right"
    rows = (map((hit.row() | _sides(hit, context)).get, header) for hit in hits)
    return tsv_lines(chain([header], rows))


def _counts(rows: list[Row], by: tuple[str, ...], tsv: bool) -> Iterator[str]:
    header = [*dict.fromkeys(by), "count", "total_words", "per_1000_words"]
    table = [header, *(["" if row[name] is None else row[name] for name in header] for row in rows)]
    return tsv_lines(table) if tsv else aligned(table, text_columns=len(header) - 3)


def _concordance(hits: Iterable[Hit], context: int, location: bool) -> Iterator[str]:
    """The matches begin in one column, so all are found before the first is written."""
    rows = []
    for hit in hits:
        left, right = hit.node.context(context)
        rows.append(
            [_place(hit) if location else "", cell(left), cell(hit.node.words), cell(right)]
        )
    margin = max((width(place + left) for place, left, _, _ in rows), default=0)
    for place, left, words, right in rows:
        yield f"{place}{flush_right(left, margin - width(place))} [{words}] {right}".rstrip(" ")
