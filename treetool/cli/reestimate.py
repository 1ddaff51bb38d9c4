"""The command `treetool reestimate`, which fits a given or a random grammar to a corpus."""

from typing import Any

import click

from treetool.cli import options
from treetool.cli.loading import load_model
from treetool.cli.paths import refuse_replacing
from treetool.cli.records import json_line
from treetool.errors import Place, TreetoolError
from treetool.files import check_output, display_name
from treetool.progress import log
from treetool.questions.reestimation import MOST_SYMBOLS, Iteration, random_grammar, reestimate
from treetool.text.sentences import Sentence, read_sentences
from treetool.trees.compact import CompactTree


@click.command("reestimate")
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[MODEL] [FILE]...")
@options.output
@click.option("--brackets", is_flag=True, help="The input is trees, which no parse may cross.")
@click.option("--tags", is_flag=True, help="With --brackets: learn from the tags, not the words.")
@options.number(
    "--random",
    "size",
    within=(1, MOST_SYMBOLS),
    help="Start from N random nonterminals, not MODEL.",
)
@options.number("--iterations", within=(1,), default=20, help="The most iterations.")
@click.option(
    "--tolerance",
    type=options.NumberRange(0),
    default=1e-6,
    show_default=True,
    metavar="BITS",
    help="Stop when an iteration gains less than this for each word.",
)
@click.option("--json", "as_json", is_flag=True, help="With -o: report each iteration in JSON.")
@options.start
@options.seed
@options.tree_format
@options.encoding
@options.workers
def reestimate_command(
    paths: tuple[str, ...],
    output: str | None,
    brackets: bool,
    tags: bool,
    size: int | None,
    as_json: bool,
    start: str | None,
    seed: int,
    tree_format: str | None,
    encoding: str | None,
    **training: Any,
) -> None:
    """Fit a grammar's probabilities to sentences by inside-outside EM.

    \b
    Example:
      treetool reestimate grammar.pcfg sentences.txt -o fitted.pcfg
      treetool reestimate --random 15 --brackets --tags train.mrg -o induced.pcfg
    """
    if tags and not brackets:
        raise click.UsageError("--tags reads the tags of trees, so it needs --brackets")
    if as_json and output in (None, "-"):
        raise click.UsageError("--json takes standard output, so name a file with -o")
    if size and start:
        raise click.UsageError("a random grammar starts from S, so leave out --start")
    check_output(output)
    refuse_replacing((paths if size else paths[1:]) or ["-"], output or "-")
    if size:
        corpus = _read(paths, brackets, encoding)
        model = random_grammar(size, corpus, tags=tags, seed=seed)
    elif paths:
        model, corpus = load_model(paths[0], start, encoding), _read(paths[1:], brackets, encoding)
    else:
        raise click.UsageError("give a MODEL to start from, or --random N")

    def report(iteration: Iteration) -> None:
        if as_json:
            click.echo(json_line(iteration._asdict()))
        else:
            log.info("iteration %d: log likelihood %.6f, %.4f bits a word", *iteration)

    reestimate(model, corpus, tags=tags, report=report, **training).save(output)


def _read(
    paths: tuple[str, ...], brackets: bool, encoding: str | None
) -> list[Sentence] | list[CompactTree]:
    paths = paths or ("-",)
    if brackets:
        return list(options.trees_in(*paths))
    sentences = list(read_sentences(*paths, encoding=encoding))
    if not any(each.words for each in sentences):
        place = Place(display_name(paths[0]))
        raise TreetoolError("no sentences to learn from; give one a line", place)
    return sentences
