"""`treetool search`."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

import click

from treetool.cli import options
from treetool.cli.hits import HitWriter, concordance
from treetool.cli.output_formats import JSON, TSV, Way, ways, without
from treetool.cli.records import json_line
from treetool.columns import aligned
from treetool.files import write_lines
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.trees.formats.chunks import ChunkedTrees
from treetool.trees.formats.writers import TARGETS, converted_lines
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.search import Pattern, count_hits, read_macros, read_patterns
from treetool.trees.search.carried import Row
from treetool.trees.search.hints import suggesting_bare
from treetool.trees.search.hits import COUNT_COLUMNS, Query

macros_option = options.file("--macros", help="Expand these macros, as Tregex does.")


class PatternCommand(click.Command):
    """A command whose first arguments, from PATTERN on, are left out if an option gives them."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A pattern may begin with a label such as -NONE-, which is no row of options.
        args = [f" {arg}" if re.match("-[A-Z]+-", arg) else arg for arg in args]
        given, _, _ = self.make_parser(ctx).parse_args(list(args))
        if given.keys() & {"texts", "files", "scripts"}:
            args[:0] = ["" for each in self.params if each.required]
        return super().parse_args(ctx, args)


_brackets = without("count", "by", "as_words", "context", "location")
_OUTPUTS = [
    Way("penn", when=_brackets),
    JSON,
    *TSV,
    *ways(*TARGETS, option="to", when=lambda given: given["whole"] or given["invert"]),
]


@click.command("search", cls=PatternCommand)
@click.argument("text", metavar="PATTERN")
@click.option(
    "-e", "--pattern", "texts", multiple=True, metavar="PATTERN", help="One of several patterns."
)
@options.file("-f", "--patterns", "files", multiple=True, help="Take the patterns from this file.")
@macros_option
@click.option("--bare", is_flag=True, help="Ignore function tags, empty elements and ID nodes.")
@click.option(
    "--discontinuous", is_flag=True, help="Keep crossing branches, in place of flattening."
)
@click.option("--all-matches", is_flag=True, help="Write a node once for each way it matches.")
@click.option("-w", "--trees", "whole", is_flag=True, help="Write each tree that has a match.")
@click.option("-v", "--invert", is_flag=True, help="Write each tree that has no match.")
@click.option("--node", "names", multiple=True, metavar="NAME", help="Write the node named so.")
@click.option("-t", "--words", "as_words", is_flag=True, help="Write words in place of brackets.")
@options.number("-C", "--context", help="Write a concordance, with N words on either side.")
@click.option("-c", "--count", is_flag=True, help="Write only the number of results.")
@click.option(
    "--by", multiple=True, metavar="COLUMN", help="Count by document, file or any column of --tsv."
)
@click.option(
    "-n",
    "--location/--no-location",
    default=None,
    help="Begin each line with file:line: (default: on a terminal).",
)
@options.number("-m", "--limit", within=(1,), help="Stop after N results.")
@options.head_rules
@click.option("--tsv", is_flag=True, help="Write a table, with a row for each result.")
@options.as_json
@click.option("--to", type=click.Choice(TARGETS), help="The format for --trees and --invert.")
@options.output_as(*_OUTPUTS)
@options.chunked_input
def search_command(
    text: str,
    texts: tuple[str, ...],
    files: tuple[str, ...],
    macros: str | None,
    trees: ChunkedTrees,
    bare: bool,
    discontinuous: bool,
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
    to: str | None,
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
      treetool search --bare --by document 'NP < PP' parsed.jsonl
      treetool search --invert FRAG train.mrg -o no-fragments.mrg
    """
    if tsv and as_json:
        raise click.UsageError("--tsv does not go with --json")
    if context is not None and (count or by):
        raise click.UsageError("--context does not go with --count or --by")
    if to and not (whole or invert):
        raise click.UsageError("--to is for whole trees; add --trees or --invert")
    if to and (tsv or as_json or as_words or count or by or location or context is not None):
        raise click.UsageError("--to does not go with a flag for another form of output")
    if location is None:
        location = output is None and sys.stdout.isatty()
    limit = limit and min(limit, sys.maxsize)
    encoding = click.get_current_context().params["encoding"]
    expand = read_macros(macros, encoding)
    given = texts if texts or files else [text]
    patterns = [Pattern(expand(each), head_rules, title=each.strip()) for each in given]
    for file in files:
        patterns += read_patterns(file, head_rules=head_rules, macros=macros, encoding=encoding)
    flags: dict[str, Any] = {"nodes": names, "all_matches": all_matches, "whole_trees": whole}
    flags |= {"invert": invert, "bare": bare, "discontinuous": discontinuous}
    query = Query(patterns, **flags)
    if any(pattern.uses_heads for pattern in patterns):
        trees.watch((head_rules or COLLINS).watch)
    if not bare:
        trees.watch(partial(suggesting_bare, patterns=patterns))
    # The columns that tell results apart, where there is more than one value for them.
    labels = ["pattern"] * (len(patterns) > 1 and not (whole or invert))
    labels += ["node"] * (len(names) > 1)
    writer = HitWriter(query, labels, context, location)

    def found(form: Callable[[Iterator[CompactTree]], Iterable[Any]]) -> Iterator[Any]:
        return islice(trees.map(form, discontinuous, query.requires), limit)

    lines: Iterable[str]
    if by or (count and (tsv or "pattern" in labels)):
        by = tuple(dict.fromkeys(by or ["pattern"]))
        rows = count_hits(patterns, trees, by, **flags)[:limit]
        lines = map(json_line, rows) if as_json else _counts(rows, by, tsv)
    elif to:
        hits = trees.map(writer.whole_trees, discontinuous or to in ("penn", "psd"), query.requires)
        lines = converted_lines(islice(hits, limit), to)
    elif count:
        total = sum(found(writer.ones))
        lines = [json_line({"count": total} if as_json else total)]
    elif as_json:
        lines = found(writer.records)
    elif tsv:
        header = writer.header(trees.first())
        lines = chain(tsv_lines([header]), found(partial(writer.table_rows, header)))
    elif context is not None:
        lines = concordance(list(found(writer.concordance_rows)))
    else:
        lines = found(writer.words if as_words else writer.brackets)
    write_lines(lines, output, flush=options.input_may_wait())


def _counts(rows: list[Row], by: tuple[str, ...], tsv: bool) -> Iterator[str]:
    header = [*by, *COUNT_COLUMNS]
    table = [header, *(["" if row[name] is None else row[name] for name in header] for row in rows)]
    return tsv_lines(table) if tsv else aligned(table, text_columns=len(by))
