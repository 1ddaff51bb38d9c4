"""`treetool parse`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from treetool.cli import options
from treetool.cli.loading import load_model
from treetool.cli.records import finite, json_line
from treetool.errors import TreetoolError
from treetool.models.base import Model
from treetool.parsing.batches import batch_size
from treetool.parsing.options import Options
from treetool.parsing.parses import Parse
from treetool.parsing.path import checked, parse_batch
from treetool.parsing.resuming import Run
from treetool.parsing.streaming import Answer, stream_answers, stream_batches
from treetool.text.sentences import Sentence, read_sentences
from treetool.workers import Workers

if TYPE_CHECKING:
    from treetool.decoding.exact.lattices import Lattice
    from treetool.models.queries import Queries

# Each flag, and those that it makes no sense with.
_CONFLICTS = {
    "all": "kbest count lattice confidence",
    "count": "constraints kbest chart trace lattice confidence beam full function_tags",
    "constraints": "chart trace",
    "lattice": "ids constraints tagged raw kbest chart trace "
    "confidence beam fast accurate objective algorithm",
}


@click.command("parse")
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[SENTENCES]...")
@options.output
@options.as_json
@options.tagged
@options.raw
@options.ids
@click.option(
    "--constraints", is_flag=True, help="Keep the brackets of input like (_ the (NP old man) left)."
)
@click.option("--full", is_flag=True, help="Write function tags, empty elements and indices.")
@click.option("--function-tags", is_flag=True, help="Write function tags alone.")
@click.option("--exact", is_flag=True, help="Do not prune: find the most probable tree.")
@click.option("--fast", is_flag=True, help="Prune harder.")
@click.option("--accurate", is_flag=True, help="Prune less.")
@click.option("--kbest", type=click.IntRange(1), metavar="N", help="Write the N best trees.")
@click.option("--all", "every", is_flag=True, help="Write every tree, best first.")
@click.option("--count", is_flag=True, help="Write the number of parses.")
@click.option("--chart", is_flag=True, help="Show the chart before each tree.")
@click.option(
    "--show",
    type=click.Choice(["back-pointers", "inside", "outside"]),
    multiple=True,
    help="Show the chart, with this for each symbol. May be repeated.",
)
@click.option("--trace", is_flag=True, help="Show the algorithm's steps before each tree.")
@click.option("--lattice", type=click.Choice(["slf", "fst"]), help="The input is word lattices.")
@click.option(
    "--lm-scale",
    type=options.NumberRange(0, 1e6),
    metavar="X",
    help="Lattices: the weight of the model's log probability (default: 1).",
)
@click.option(
    "--lattice-lm-scale",
    type=options.NumberRange(0, 1e6),
    metavar="X",
    help="SLF: the weight of the lattice's own l= scores (default: its lmscale).",
)
@click.option("--algorithm", metavar="NAME", help="cky, earley, astar, best-first, beam or stack.")
@click.option("--objective", metavar="NAME", help="max-rule or viterbi; neural: blend or grammar.")
@click.option("--beam", type=click.IntRange(1), metavar="N", help="The width of a beam search.")
@click.option("--samples", type=click.IntRange(1), metavar="N", help="dop: derivations to sample.")
@click.option("--confidence", is_flag=True, help="Give each bracket's posterior, in JSON.")
@click.option("--traces", is_flag=True, help="collins3: put traces in the trees.")
@options.start
@options.seed
@options.encoding
@options.resume
@options.workers
def parse_command(
    model_path: str,
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    tagged: bool,
    raw: bool,
    ids: bool,
    constraints: bool,
    kbest: int | None,
    every: bool,
    count: bool,
    chart: bool,
    show: tuple[str, ...],
    trace: bool,
    lattice: str | None,
    lm_scale: float | None,
    lattice_lm_scale: float | None,
    start: str | None,
    encoding: str | None,
    resume: bool,
    workers: Workers,
    **search: Any,
) -> None:
    """Parse one tokenized sentence a line, and write one tree a line.

    MODEL is a trained model, a written grammar, or `english` or `english-large`.

    \b
    Example:
      treetool parse english --raw --function-tags novels/ -o novels.mrg
      echo "the owl hunts at night ." | treetool parse model.pcfg
      echo "book the dinner flight" | treetool parse data/samples/flights.pcfg --all --json
    """
    model, paths = load_model(model_path, start, encoding), paths or ("-",)
    _check_flags(model, click.get_current_context().params)
    search["kbest"] = None if every else kbest or 1
    settled = model.check_options(Options(**search))
    as_json, several = as_json or search["confidence"], every or kbest is not None
    lm_scale, to_file = 1.0 if lm_scale is None else lm_scale, output not in (None, "-")
    request = _Request(
        model, settled, as_json, several, chart or bool(show), show, trace, lm_scale, to_file
    )
    items: Iterable[Any]
    if lattice:
        from treetool.decoding.exact.lattice_files import read_lattices

        items = read_lattices(
            *paths, kind=lattice, own_lm_scale=lattice_lm_scale, encoding=encoding
        )
    else:
        sentences = read_sentences(
            *paths,
            tagged=tagged,
            raw=raw,
            encoding=encoding,
            ids=ids,
            constraints=constraints,
            style=model.style if raw else None,
        )
        items = (checked(model, sentence, settled) for sentence in sentences)
    run = Run(model_path, paths, resume, click.get_current_context().params)
    if lattice or count:
        stream_answers(_best_path if lattice else _count, request, items, workers, output, run)
    else:
        stream_batches(_parse, request, items, batch_size(settled), workers, output, run)


def _check_flags(model: Model, given: Mapping[str, Any]) -> None:
    given = {**given, "all": given["every"], "chart": given["chart"] or given["show"]}
    for flag, others in _CONFLICTS.items():
        if given[flag] and (other := next(filter(given.get, others.split()), None)):
            raise click.UsageError(f"--{flag} and --{other.replace('_', '-')} do not go together")
    if not given["lattice"] and {given["lm_scale"], given["lattice_lm_scale"]} != {None}:
        raise click.UsageError("a language-model scale is for --lattice")
    for flag in filter(given.get, ["all", "count", "chart", "trace", "lattice"]):
        _queries(model, flag)
    if given["constraints"]:
        model.labels()  # which a model that takes no constraints refuses
    if given["count"] and given["algorithm"] not in (None, "cky", "earley"):
        raise click.UsageError("--count needs --algorithm cky or earley")


class _Request(NamedTuple):
    model: Model
    options: Options
    as_json: bool
    several: bool
    chart: bool
    show: tuple[str, ...]
    trace: bool
    lm_scale: float
    to_file: bool


def _parse(request: _Request, batch: list[Sentence]) -> list[Answer]:
    return list(
        map(partial(_trees, request), batch, parse_batch(request.model, batch, request.options))
    )


def _trees(request: _Request, sentence: Sentence, parses: Iterator[Parse]) -> Answer:
    first, endless = next(parses), request.options.kbest is None
    notes = [first.note]
    if "items" in first.details and not request.as_json:
        notes.append(f"built {first.details['items']} items")
    if endless and first.status == "parsed" and _is_infinite(request.model, sentence):
        if request.to_file:
            message = "a cycle makes the parses endless, and they would fill the disk; use --kbest"
            raise TreetoolError(message, sentence.place)
        notes.append("a cycle makes the parses endless; stop them with --kbest or head")
    shown = {}
    if (request.chart or request.trace) and sentence.words:
        if too_long := _queries(request.model, "chart").too_long(sentence):
            notes.append(f"no chart: {too_long}" if first.note != too_long else "")
        else:
            shown = _displays(request, sentence)
    if request.as_json:
        lines = chain([_json(first, shown)], map(_json, parses))
    else:
        lines = chain(*shown.values(), [first.text], (parse.text for parse in parses))
    lines = chain(lines, [""] * request.several)
    note = "; ".join(filter(None, notes))
    return Answer(lines if endless else list(lines), note and f"{sentence.place}: {note}")


def _count(request: _Request, sentence: Sentence) -> Answer:
    queries = _queries(request.model, "count")
    if note := queries.too_long(sentence):
        text, value = "nan", "null"
    else:
        count = queries.count(sentence, earley=request.options.algorithm == "earley")
        # A count may have more digits than `str` and `json` will write.
        text, value = ("inf", '"inf"') if count == math.inf else [str(Decimal(count))] * 2
        note = queries.why_not(sentence) if sentence.words and not count else ""
    if request.as_json:
        text = json_line({"count": 0, **sentence.origin()}).replace("0", value, 1)
    return Answer([text], note and f"{sentence.place}: {note}")


def _best_path(request: _Request, lattice: Lattice) -> Answer:
    from treetool.questions.lattices import parse_lattice

    finishing = {"full": request.options.full, "function_tags": request.options.function_tags}
    parse = parse_lattice(request.model, lattice, request.lm_scale, **finishing)
    warning = parse.note and f"{lattice.place}: {parse.note}"
    return Answer([_json(parse) if request.as_json else parse.text], warning)


def _displays(request: _Request, sentence: Sentence) -> dict[str, list[str]]:
    from treetool.cli.charts import displays

    queries = _queries(request.model, "chart")
    return displays(queries, sentence, request.options, request.chart, request.trace, request.show)


def _is_infinite(model: Model, sentence: Sentence) -> bool:
    queries = _queries(model, "all")
    may_loop = not queries.too_long(sentence) and queries.counter.parser.divergent.any()
    return bool(may_loop) and queries.count(sentence) == math.inf


def _queries(model: Model, flag: str) -> Queries:
    from treetool.models.queries import queries_of

    return queries_of(model, f"--{flag}")


def _json(parse: Parse, more: Mapping[str, Any] | None = None) -> str:
    logprob = finite(parse.logprob)
    record = {"tree": parse.text, "logprob": logprob, "status": parse.status, **parse.details}
    return json_line({**record, **(more or {})})
