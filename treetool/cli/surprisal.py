"""`treetool surprisal`."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import click

from treetool.cli import options
from treetool.cli.loading import load_model
from treetool.cli.records import finite, json_line
from treetool.models.base import Model
from treetool.models.queries import Prediction, queries_of
from treetool.parsing.streaming import Answer, stream_answers
from treetool.tables import tsv_lines
from treetool.trees.sentences import Sentence, read_sentences
from treetool.workers import Workers

COLUMNS = ("sentence", "position", "word", "prefix_logprob", "surprisal")


@click.command("surprisal")
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[SENTENCES]...")
@options.output
@options.as_json
@click.option(
    "--next",
    "alternatives",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Add the N words that were likeliest to come next, in each word's place.",
)
@options.tagged
@options.start
@options.encoding
@options.workers
def surprisal_command(
    model_path: str,
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    alternatives: int,
    tagged: bool,
    start: str | None,
    encoding: str | None,
    workers: Workers,
) -> None:
    """Write a table of each word's prefix probability and its surprisal in bits.

    \b
    Example:
      echo "book the dinner flight" | treetool surprisal data/samples/flights.pcfg --next 2
    """
    model = load_model(model_path, start, encoding, weighs=True)
    queries = queries_of(model, "surprisal")
    if alternatives:
        alternatives = min(alternatives, len(queries.vocabulary.words) + 1)
    sentences = read_sentences(*paths or ["-"], tagged=tagged, encoding=encoding)
    stream_answers(
        _answer, _Job(model, alternatives, as_json), _numbered(sentences), workers, output
    )


class _Job(NamedTuple):
    model: Model
    alternatives: int
    as_json: bool


def _numbered(sentences: Iterator[Sentence]) -> Iterator[tuple[int, Sentence]]:
    """The header goes with the first sentence, so an empty input has one blank one."""
    yield 1, next(sentences, Sentence([]))
    yield from enumerate(sentences, 2)


def _answer(job: _Job, item: tuple[int, Sentence]) -> Answer:
    number, sentence = item
    queries = queries_of(job.model, "surprisal")
    rows = queries.predictions(sentence, job.alternatives) if sentence.words else []
    warning = ""
    if stuck := next((at for at, row in enumerate(rows, 1) if row.surprisal == math.inf), 0):
        where = f"the probability is 0 from position {stuck}"
        warning = f"{sentence.place}: {queries.why_not(sentence)}; {where}"
    if job.as_json:
        words = [_record(position, row, job) for position, row in enumerate(rows, 1)]
        line = json_line({"sentence": number, "words": words})
        return Answer([line] if sentence.place else [], warning)
    ranks = range(1, job.alternatives + 1)
    header = [
        *COLUMNS,
        *(name for rank in ranks for name in (f"next_{rank}", f"probability_{rank}")),
    ]
    table: list[list[Any]] = [header] if number == 1 else []
    for position, (word, prefix, bits, likeliest) in enumerate(rows, 1):
        padded = likeliest + [("", 0.0)] * (job.alternatives - len(likeliest))
        table.append([number, position, word, prefix, bits, *(x for pair in padded for x in pair)])
    return Answer(list(tsv_lines(table)), warning)


def _record(position: int, row: Prediction, job: _Job) -> dict[str, Any]:
    figures = finite(row.prefix_logprob), finite(row.surprisal)
    record: dict[str, Any] = dict(zip(COLUMNS[1:], [position, row.word, *figures], strict=True))
    if job.alternatives:
        record["next"] = [{"word": word, "probability": share} for word, share in row.likeliest]
    return record
