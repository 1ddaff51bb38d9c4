"""`treetool measure`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import click

from treetool.analysis.measures.definitions import BUILT_IN
from treetool.analysis.measures.table import PHRASE_COLUMNS, measured_phrases, measured_rows
from treetool.cli import options
from treetool.cli.documents import text_options
from treetool.cli.output_formats import Way, ways, without
from treetool.cli.records import json_line
from treetool.errors import TreetoolError
from treetool.files import read_lines, write_lines
from treetool.progress import log
from treetool.tables import tsv_lines
from treetool.trees.formats.chunks import ChunkedTrees
from treetool.trees.search import read_patterns
from treetool.trees.search.carried import Row, as_cell, left_out_of_table
from treetool.trees.streams import TreeStream


@click.command("measure")
@click.option(
    "--by",
    multiple=True,
    metavar="COLUMN",
    help="A row for each sentence, file or value of a carried column (default: document).",
)
@options.file(
    "-f",
    "--patterns",
    "files",
    multiple=True,
    help="Count these patterns too. A built-in count's name redefines it.",
)
@click.option("--print-patterns", is_flag=True, help="Write the built-in definitions, and stop.")
@click.option(
    "--list",
    "listed",
    multiple=True,
    metavar="NAME",
    help="Write the phrases behind this count, in place of the table.",
)
@click.option("--raw", is_flag=True, help="The input is documents, which are parsed first.")
@click.option(
    "--model", type=options.MODEL, metavar="MODEL", help="The parser for --raw (default: english)."
)
@text_options
@options.as_json
@options.output_as(
    *ways("tsv", "csv", when=without("print_patterns")),
    Way("json", "as_json", when=without("print_patterns")),
)
@options.chunked_input
def measure_command(
    trees: ChunkedTrees,
    by: tuple[str, ...],
    files: tuple[str, ...],
    print_patterns: bool,
    listed: tuple[str, ...],
    raw: bool,
    model: str | None,
    documents: dict[str, Any],
    as_json: bool,
    output: str | None,
) -> None:
    """Write a table of the syntactic complexity of English texts, with a row for each document.

    \b
      W S VP C T DC CT CP CN   Lu's counts of words, sentences, verb phrases, clauses,
                               T-units, dependent clauses, complex T-units, coordinate
                               phrases and complex nominals
      MLS MLT MLC              words per sentence, T-unit and clause
      C_S, DC_C and so on      clauses per sentence, dependent clauses per clause
      yngve frazier depth dependency_length       mean depths and distances
      passive, question and so on                 counts of constructions
      fallbacks                sentences that the parser could not fully parse

    \b
    Examples:
      treetool measure --raw essays/ -o essays.tsv
      treetool measure --raw posts.csv --text-column body --by author
      treetool measure --list passive parsed.jsonl
    """
    if print_patterns:
        write_lines(read_lines(BUILT_IN), output)
        return
    if listed and by:
        raise click.UsageError("--list does not go with --by")
    if not raw and (model or any(documents.values())):
        raise click.UsageError("--model, --text-column, --id-column and --lines need --raw")
    own = [pattern for file in files for pattern in read_patterns(file)]
    keep_empty = not (listed or "sentence" in by)  # so that each document has its row
    stream = _parsed(model or "english", keep_empty, documents) if raw else trees
    if listed:
        rows = measured_phrases(stream, listed, patterns=own)
    else:
        rows = measured_rows(stream, by or "document", patterns=own)
    rows = rows if raw else _suggesting_raw(rows)
    lines = map(json_line, rows) if as_json else _table(rows, PHRASE_COLUMNS)
    write_lines(lines, output, flush=raw or options.input_may_wait())


def _suggesting_raw(rows: Iterable[Row]) -> Iterator[Row]:
    """Pass on the rows. If the input turns out to be no trees, say how to give documents."""
    try:
        yield from rows
    except TreetoolError as error:
        if re.search(
            "outside any tree|binary data|not a tree in JSON|holds no trees", error.message
        ):
            error.message += "; or, to measure documents, add --raw"
        raise


def _parsed(model_path: str, keep_empty: bool, documents: dict[str, Any]) -> TreeStream:
    from treetool.models.registry import load
    from treetool.parsing.parsed_trees import ParsedTrees
    from treetool.text.language import watch_language
    from treetool.text.sentences import read_sentences
    from treetool.workers import Workers

    given = click.get_current_context().params
    if given["tree_format"]:
        raise click.UsageError("--from is for trees, and does not go with --raw")
    model = load(model_path)
    reading = {"encoding": given["encoding"], "skip_bad": given["skip_bad"], **documents}
    sentences = read_sentences(
        *given["paths"] or ["-"], raw=True, style=model.style, keep_empty=keep_empty, **reading
    )
    return ParsedTrees(model, watch_language(sentences, model), Workers(given["jobs"]))


def _table(rows: Iterator[Row], columns: Iterable[str]) -> Iterator[str]:
    """Write the rows under the first one's keys, or under the `columns` if there is no row."""
    first = list(islice(rows, 1))
    header = dict.fromkeys(first[0] if first else columns)
    left_out: set[str] = set()

    def cells() -> Iterator[Iterable[Any]]:
        yield header
        for row in chain(first, rows):
            left_out.update(row.keys() - header.keys())
            yield [as_cell(row.get(name)) for name in header]

    yield from tsv_lines(cells())
    if left_out:
        log.warning(left_out_of_table(min(left_out)))
