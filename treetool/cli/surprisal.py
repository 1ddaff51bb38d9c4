"""The command `treetool surprisal`, which writes a row for each word, or JSON for each sentence."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import click

from treetool.cli import options
from treetool.cli.loading import load_model
from treetool.cli.output_formats import JSON, ways
from treetool.cli.records import finite, json_line
from treetool.models.base import Model
from treetool.models.queries import queries_of
from treetool.parsing.streaming import Answer, stream_answers
from treetool.questions.surprisal import WordSurprisal, surprisal, without_figures
from treetool.tables import tsv_lines
from treetool.text.sentences import Sentence, read_sentences
from treetool.workers import Workers

COLUMNS = ("sentence", "position", "word", "prefix_logprob", "surprisal")


@click.command("surprisal")
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[SENTENCES]...")
@options.output_as(*ways("tsv", "csv"), JSON)
@options.as_json
@options.number("--next", "alternatives", default=0, help="Add the N likeliest words at each word.")
@click.option("--unknown", is_flag=True, help="Mark the words that the grammar does not know.")
@click.option(
    "--predictors",
    is_flag=True,
    help="Add each word's depth in the best tree, and the phrases that it opens and closes.",
)
@options.tagged
@options.raw
@options.ids
@options.start
@options.encoding
@options.workers
def surprisal_command(
    model_path: str,
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    alternatives: int,
    unknown: bool,
    predictors: bool,
    tagged: bool,
    raw: bool,
    ids: bool,
    start: str | None,
    encoding: str | None,
    workers: Workers,
) -> None:
    """Write a table of each word's prefix probability and its surprisal in bits.

    --raw, --ids and --predictors each imply --unknown.

    \b
    Example:
      echo "book the dinner flight" | treetool surprisal data/samples/flights.pcfg --next 2
      treetool surprisal english --raw --ids --predictors stimuli.tsv -o words.tsv
    """
    model = load_model(model_path, start, encoding, needs_probabilities=True)
    queries = queries_of(model, "surprisal")
    if alternatives:
        alternatives = min(alternatives, len(queries.vocabulary.words) + 1)
    style = model.style if raw else None
    sentences = read_sentences(
        *paths or ["-"], tagged=tagged, raw=raw, ids=ids, style=style, encoding=encoding
    )
    extra_fields = ["unknown"] if unknown or raw or ids or predictors else []
    extra_fields += ["depth", "opened", "closed"] if predictors else []
    origin = ["id"] if ids else []
    origin += ["file", "file_sentence", "start", "end"] if raw else []
    job = _Job(model, alternatives, as_json, extra_fields, origin)
    stream_answers(_answer, job, _numbered(sentences), workers, output)


class _Job(NamedTuple):
    """What every worker needs to know to answer for a sentence."""

    model: Model
    alternatives: int
    as_json: bool
    extra_fields: list[str]  # the further fields of `WordSurprisal` to write
    origin: list[str]  # the columns that lead back to the text


def _numbered(sentences: Iterator[Sentence]) -> Iterator[tuple[int, Sentence]]:
    """Number the sentences. The header goes with the first, so an empty input gets a blank one."""
    yield 1, next(sentences, Sentence([]))
    yield from enumerate(sentences, 2)


def _answer(job: _Job, item: tuple[int, Sentence]) -> Answer:
    """Compute one sentence's lines of output, and any warning. It runs in a worker."""
    number, sentence = item
    queries = queries_of(job.model, "surprisal")
    if note := queries.too_long(sentence):
        rows = without_figures(queries, sentence)
    else:
        predictors = "depth" in job.extra_fields
        rows = surprisal(job.model, sentence, next=job.alternatives, predictors=predictors)
    if first_impossible := next(
        (at for at, row in enumerate(rows, 1) if row.surprisal == math.inf), 0
    ):
        note = f"{queries.why_not(sentence)}; the probability is 0 from position {first_impossible}"
    if job.as_json:
        words = [_record(position, row, job) for position, row in enumerate(rows, 1)]
        record = {"sentence": number, "words": words, **sentence.origin()}
        lines = [json_line(record)] if sentence.place else []
    else:
        lines = list(tsv_lines(_table(job, number, sentence, rows)))
    return Answer(lines, note and f"{sentence.place}: {note}")


def _table(
    job: _Job, number: int, sentence: Sentence, rows: list[WordSurprisal]
) -> Iterator[list[Any]]:
    if number == 1:
        ranks = range(1, job.alternatives + 1)
        ranked = [name for rank in ranks for name in (f"next_{rank}", f"probability_{rank}")]
        yield [*COLUMNS, *ranked, *job.extra_fields, *job.origin]
    file = sentence.place and sentence.place.file
    source = {"id": sentence.id, "file": file, "file_sentence": sentence.number}
    offsets = dict(enumerate(sentence.offsets or [], 1))
    for position, row in enumerate(rows, 1):
        likeliest = row.likeliest + [("", 0.0)] * (job.alternatives - len(row.likeliest))
        source["start"], source["end"] = offsets.get(position, (None, None))
        fields = row._asdict() | {"unknown": int(row.unknown)}
        yield [
            *(number, position, row.word, row.prefix_logprob, row.surprisal),
            *(field for pair in likeliest for field in pair),
            *(fields[name] for name in job.extra_fields),
            *(source[name] for name in job.origin),
        ]


def _record(position: int, row: WordSurprisal, job: _Job) -> dict[str, Any]:
    figures = finite(row.prefix_logprob), finite(row.surprisal)
    record: dict[str, Any] = dict(zip(COLUMNS[1:], [position, row.word, *figures], strict=True))
    if job.alternatives:
        record["next"] = [{"word": word, "probability": share} for word, share in row.likeliest]
    return record | {name: getattr(row, name) for name in job.extra_fields}
