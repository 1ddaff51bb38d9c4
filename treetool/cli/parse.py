"""`treetool parse`: its flags, and which input and which answers they choose.

`parse_answers.py` has what is written for each sentence, and `treetool.parsing` the rest.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import chain
from typing import Any

import click

from treetool.cli import options, parse_answers
from treetool.cli.documents import document_options
from treetool.cli.help_sections import SectionedCommand
from treetool.cli.loading import load_model
from treetool.cli.output_formats import Way, ways, without
from treetool.cli.parse_answers import NUMBERED_FORMATS, ParseJob, queries_for
from treetool.extensions import format_named
from treetool.files import write_lines
from treetool.models.base import Model
from treetool.parsing.batches import batch_size
from treetool.parsing.options import Options
from treetool.parsing.path import checked
from treetool.parsing.requests import read_requests
from treetool.parsing.resuming import Run
from treetool.parsing.streaming import AnswerBatch, answers, stream_batches
from treetool.progress import log
from treetool.text.language import watch_language
from treetool.text.sentences import read_sentences
from treetool.trees.formats.writers import CROSSING_TARGETS, LAYERS, TARGETS, converted_lines
from treetool.workers import Workers

_SECTIONS = {
    "Everyday options": "--raw --output --json --to --function-tags --full --fast --help",
    "Documents and tables, with --raw": "--text-column --id-column --lines --skip-bad",
    "Other input": "--ids --tagged --constraints --requests --encoding",
    "Long runs": "--jobs --resume --scheduler",
    "More than the best tree": "--confidence --kbest --all --count",
    "For learners": "--chart --show --trace --start",
    "Word lattices": "--lattice --lm-scale --lattice-lm-scale",
    "The search": "--accurate --exact --algorithm --objective --beam --samples --traces --seed",
}
# Each flag, and those that it makes no sense with.
_CONFLICTS = {
    "all": "kbest count lattice confidence",
    "count": "constraints kbest chart trace lattice confidence beam full function_tags",
    "constraints": "chart trace",
    "lattice": "ids constraints tagged raw kbest chart trace confidence beam fast accurate "
    "objective algorithm text_column id_column lines skip_bad",
    "requests": "ids constraints tagged kbest all count chart trace lattice to "
    "text_column id_column encoding",
    "to": "json count chart trace",
}
_trees_alone = without("count", "chart", "show", "trace")
_OUTPUTS = [
    Way("penn", when=_trees_alone),
    *(Way("json", flag) for flag in ("as_json", "requests", "confidence")),
    *ways(*TARGETS, option="to", when=_trees_alone),
    Way("latex", when=lambda given: given["chart"] or given["show"] or given["trace"]),
]


@click.command("parse", cls=SectionedCommand, sections=_SECTIONS)
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[SENTENCES]...")
@options.output_as(*_OUTPUTS)
@click.option(
    "--json", "as_json", is_flag=True, help="Write each tree in JSON, with its text and offsets."
)
@click.option(
    "--to",
    type=click.Choice(TARGETS),
    metavar="NAME",
    help=f"Write a format of `convert`: {', '.join(TARGETS)}.",
)
@options.tagged
@options.raw
@document_options
@options.ids
@click.option(
    "--constraints", is_flag=True, help="Keep the brackets of input like (_ the (NP old man) left)."
)
@click.option(
    "--requests", is_flag=True, help='Answer each line like {"text": "..."} with one line of JSON.'
)
@click.option("--full", is_flag=True, help="Write function tags, empty elements and indices.")
@click.option("--function-tags", is_flag=True, help="Write function tags alone.")
@click.option("--exact", is_flag=True, help="Do not prune: find the most probable tree.")
@click.option("--fast", is_flag=True, help="Prune harder: quicker, and a little less accurate.")
@click.option("--accurate", is_flag=True, help="Prune less.")
@click.option("--kbest", type=int, metavar="N", help="Write the N best trees.")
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
@click.option("--beam", type=int, metavar="N", help="The width of a beam search.")
@click.option("--samples", type=int, metavar="N", help="dop: derivations to sample.")
@click.option("--confidence", is_flag=True, help="Give a confidence for the tree and each bracket.")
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
    to: str | None,
    tagged: bool,
    raw: bool,
    documents: dict[str, Any],
    ids: bool,
    constraints: bool,
    requests: bool,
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
    **flags: object,
) -> None:
    """Parse sentences, and write one tree a line.

    MODEL is `english`, `english-large`, a trained model or a written grammar. The input has one
    tokenized sentence a line. With --raw it is text, Markdown, HTML or Word files, or a table.

    \b
    Example:
      treetool parse english --raw --function-tags novels/ -o novels.mrg
      treetool parse english --raw --json posts.csv --text-column body
      echo "the owl hunts at night ." | treetool parse model.pcfg
      echo "book the dinner flight" | treetool parse data/samples/flights.pcfg --all
    """
    given = click.get_current_context().params
    model, paths = load_model(model_path, start, encoding), paths or ("-",)
    _check_flags(model, given)
    several = every or kbest is not None
    flags["kbest"] = None if every else kbest if several else 1
    search = model.check_options(Options.of(flags))
    if "discontinuous" in model.parts and to not in CROSSING_TARGETS and not count:
        log.warning(
            "these trees are flattened; --to discbracket, export, tiger or json "
            "keeps their crossing branches"
        )
    job = ParseJob(
        model,
        search,
        as_json=as_json or (search.confidence and not to),
        to=to or "penn",
        ends_lists=several and to not in NUMBERED_FORMATS,
        chart=chart or bool(show),
        show=show,
        trace=trace,
        lines=documents["lines"],
        lm_scale=1.0 if lm_scale is None else lm_scale,
        to_file=output not in (None, "-"),
        as_latex=format_named(output) == "latex",
    )
    items: Iterable[Any]
    answer: AnswerBatch
    if requests:
        items, answer = read_requests(*paths), parse_answers.replies
    elif lattice:
        from treetool.decoding.exact.lattice_files import read_lattices

        answer = parse_answers.best_paths
        items = read_lattices(
            *paths, kind=lattice, own_lm_scale=lattice_lm_scale, encoding=encoding
        )
    else:
        answer = parse_answers.counts if count else parse_answers.trees
        sentences = read_sentences(
            *paths,
            tagged=tagged,
            raw=raw,
            encoding=encoding,
            ids=ids,
            constraints=constraints,
            style=model.style if raw else None,
            **documents,
        )
        items = (checked(model, each, search) for each in watch_language(sentences, model))
    size = 1 if requests or lattice or count else batch_size(search)
    run = Run(model_path, paths, resume, given)
    if job.to not in NUMBERED_FORMATS:
        stream_batches(answer, job, items, size, workers, output, run)
        return
    with closing(answers(answer, job, items, size, workers, run.reads_a_pipe())) as trees:
        write_lines(
            converted_lines(chain.from_iterable(trees), job.to, quiet_layers=LAYERS), output
        )


def _check_flags(model: Model, given: Mapping[str, Any]) -> None:
    """Refuse flags that do not go together, or that ask what the model cannot answer."""
    given = {**given, "all": given["every"], "json": given["as_json"]}
    given["chart"] = given["chart"] or given["show"]
    for flag, others in _CONFLICTS.items():
        if given[flag] and (other := next(filter(given.get, others.split()), None)):
            raise click.UsageError(f"--{flag} and --{other.replace('_', '-')} do not go together")
    if not given["lattice"] and {given["lm_scale"], given["lattice_lm_scale"]} != {None}:
        raise click.UsageError("a language-model scale is for --lattice")
    for flag in filter(given.get, ["all", "count", "chart", "trace", "lattice"]):
        queries_for(model, flag)
    if given["constraints"]:
        model.labels()  # which a model that takes no constraints refuses
    if given["count"] and given["algorithm"] not in (None, "cky", "earley"):
        raise click.UsageError("--count needs --algorithm cky or earley")
    if given["confidence"] and given["to"] not in (None, "json"):
        raise click.UsageError(f"{given['to']} has no place for --confidence; use --to json")
    if given["to"] in NUMBERED_FORMATS and (flag := next(filter(given.get, ["resume", "all"]), "")):
        raise click.UsageError(
            f"--{flag} cannot write {given['to']}, which numbers its trees through the file; "
            f"use --to json, and then `treetool convert --to {given['to']}`"
        )
