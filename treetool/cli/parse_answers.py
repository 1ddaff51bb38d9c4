"""What `treetool parse` writes for a sentence, a lattice or a request. The workers run this."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.cli.records import json_line
from treetool.columns import printable
from treetool.errors import TreetoolError
from treetool.models.base import Model
from treetool.parsing.options import Options
from treetool.parsing.parses import Parse
from treetool.parsing.path import best_parses, parse_batch
from treetool.parsing.requests import Request
from treetool.parsing.streaming import Answer
from treetool.text.language import watch_language
from treetool.text.sentences import Sentence, split_text
from treetool.trees.formats.writers import LAYERS, converted_lines
from treetool.workers import Workers

if TYPE_CHECKING:
    from treetool.decoding.exact.lattices import Lattice
    from treetool.models.queries import Queries

# The formats that number their trees through the file, which one process has to write.
NUMBERED_FORMATS = ("export", "tiger")


class ParseJob(NamedTuple):
    """What the workers need to know of the command line."""

    model: Model
    options: Options
    as_json: bool
    to: str
    ends_lists: bool  # with a blank line after each sentence's trees
    chart: bool
    show: tuple[str, ...]
    trace: bool
    lines: bool
    lm_scale: float
    to_file: bool
    as_latex: bool  # the chart as a table, and the tree as a comment


def trees(job: ParseJob, batch: list[Sentence]) -> list[Answer]:
    """Answer each sentence with its trees."""
    return list(map(partial(_trees, job), batch, parse_batch(job.model, batch, job.options)))


def counts(job: ParseJob, batch: list[Sentence]) -> list[Answer]:
    """Answer each sentence with the number of its parses."""
    return [_count(job, sentence) for sentence in batch]


def best_paths(job: ParseJob, batch: list[Lattice]) -> list[Answer]:
    """Answer each lattice with the tree of its best path."""
    return [_best_path(job, lattice) for lattice in batch]


def replies(job: ParseJob, batch: list[Request]) -> list[Answer]:
    """Answer each request with one line of JSON."""
    return [_reply(job, request) for request in batch]


def queries_for(model: Model, flag: str) -> Queries:
    """Return what answers a model's exact questions, or refuse the flag that asks one."""
    from treetool.models.queries import queries_of

    return queries_of(model, f"--{flag}")


def _trees(job: ParseJob, sentence: Sentence, parses: Iterator[Parse]) -> Answer:
    first, endless = next(parses), job.options.kbest is None
    notes = [first.note]
    if "items" in first.details and not job.as_json:
        notes.append(f"built {first.details['items']} items")
    if endless and first.status == "parsed" and _is_infinite(job.model, sentence):
        if job.to_file:
            message = "a cycle makes the parses endless, and they would fill the disk; use --kbest"
            raise TreetoolError(message, sentence.place)
        notes.append("a cycle makes the parses endless; stop them with --kbest or head")
    shown = {}
    if (job.chart or job.trace) and sentence.words:
        from treetool.cli.charts import displays

        queries = queries_for(job.model, "chart")
        if too_long := queries.too_long(sentence):
            notes.append(f"no chart: {too_long}" if first.note != too_long else "")
        else:
            wanted = job.chart, job.trace, job.show, job.as_latex
            shown = displays(queries, sentence, job.options, *wanted)
    others = chain.from_iterable(_written(job, parse, {}) for parse in parses)
    lines = chain(_written(job, first, shown), others, [""] * job.ends_lists)
    note = "; ".join(filter(None, notes))
    return Answer(lines if endless else list(lines), note and f"{sentence.place}: {note}")


def _written(job: ParseJob, parse: Parse, shown: Mapping[str, list[str]]) -> list[Any]:
    """Return the lines of a parse and of what is `shown` with it, or its tree if that must wait."""
    if job.as_json:
        return [json_line({**parse.record(), **shown})]
    if job.as_latex:
        return [*chain(*shown.values()), f"% {printable(parse.text)}", ""]
    if job.to == "penn":
        return [*chain(*shown.values()), parse.text]
    if job.to in NUMBERED_FORMATS:
        return [parse.compact]
    tree = parse.compact
    if job.to == "psd":
        tree.notes = ()  # the command has warned of flattening once
    return list(converted_lines([tree], job.to, quiet_layers=LAYERS))


def _count(job: ParseJob, sentence: Sentence) -> Answer:
    queries = queries_for(job.model, "count")
    if note := queries.too_long(sentence):
        text, value = "nan", "null"
    else:
        count = queries.count(sentence, earley=job.options.algorithm == "earley")
        # A count may have more digits than `str` and `json` will write.
        text, value = ("inf", '"inf"') if count == math.inf else [str(Decimal(count))] * 2
        note = queries.why_not(sentence) if sentence.words and not count else ""
    if job.as_json:
        text = json_line({"count": 0, **sentence.origin()}).replace("0", value, 1)
    return Answer([text], note and f"{sentence.place}: {note}")


def _best_path(job: ParseJob, lattice: Lattice) -> Answer:
    from treetool.questions.lattices import parse_lattice

    finishing = {"full": job.options.full, "function_tags": job.options.function_tags}
    parse = parse_lattice(job.model, lattice, job.lm_scale, **finishing)
    return Answer(_written(job, parse, {}), parse.note and f"{lattice.place}: {parse.note}")


def _reply(job: ParseJob, request: Request) -> Answer:
    """Nothing goes to standard error, where it would pile up unread. The reply says it all."""
    reply: dict[str, Any] = {"error": request.error}
    if not request.error:
        try:
            sentences = split_text(request.text, job.model.style, lines=job.lines)
            watched = watch_language(sentences, job.model, warn=False)
            parses = best_parses(job.model, watched, job.options, Workers(1))
            reply = {"sentences": [parse.record() for parse in parses]}
        except TreetoolError as error:
            reply = {"error": error.message}
    return Answer([json_line({**request.echo, **reply})])


def _is_infinite(model: Model, sentence: Sentence) -> bool:
    queries = queries_for(model, "all")
    may_loop = not queries.too_long(sentence) and queries.counter.parser.divergent.any()
    return bool(may_loop) and queries.count(sentence) == math.inf
