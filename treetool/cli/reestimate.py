"""`treetool reestimate`."""

import click

from treetool.cli import options
from treetool.cli.loading import load_model
from treetool.cli.paths import refuse_replacing
from treetool.cli.records import json_line
from treetool.errors import Place, TreetoolError
from treetool.files import check_output, display_name
from treetool.models.base import Model
from treetool.models.reestimation import Observation, Progress, random_grammar, reestimate
from treetool.progress import log
from treetool.trees.sentences import read_sentences
from treetool.workers import Workers


@click.command("reestimate")
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[MODEL] [FILE]...")
@options.output
@click.option("--brackets", is_flag=True, help="The input is trees, which no parse may cross.")
@click.option("--tags", is_flag=True, help="With --brackets: learn from the tags, not the words.")
@click.option(
    "--random",
    "size",
    type=click.IntRange(1, 100),
    metavar="N",
    help="In place of MODEL, start from a random grammar with N nonterminals.",
)
@click.option(
    "--iterations",
    type=click.IntRange(1),
    default=20,
    show_default=True,
    metavar="N",
    help="The most iterations.",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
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
    iterations: int,
    tolerance: float,
    as_json: bool,
    start: str | None,
    seed: int,
    tree_format: str | None,
    encoding: str | None,
    workers: Workers,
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
    model: Model
    if size:
        corpus = _read(paths, brackets, tags, encoding)
        model = random_grammar(size, (word for each in corpus for word in each.words), seed)
    elif paths:
        model = load_model(paths[0], start, encoding)
        corpus = _read(paths[1:], brackets, tags or model.settings.get("tags", False), encoding)
    else:
        raise click.UsageError("give a MODEL to start from, or --random N")

    def report(progress: Progress) -> None:
        if as_json:
            click.echo(json_line(progress._asdict()))
        else:
            log.info("iteration %d: log likelihood %.6f, %.4f bits a word", *progress)

    reestimate(model, corpus, iterations, tolerance, workers, report).save(output)


def _read(
    paths: tuple[str, ...], brackets: bool, tags: bool, encoding: str | None
) -> list[Observation]:
    paths = paths or ("-",)
    if brackets:
        corpus = [Observation.of_tree(tree.to_nltk(), tags) for tree in options.trees_in(*paths)]
    else:
        sentences = read_sentences(*paths, encoding=encoding)
        corpus = [Observation(tuple(each.words), place=each.place) for each in sentences]
    if not any(each.words for each in corpus):
        place = Place(display_name(paths[0]))
        raise TreetoolError("no sentences to learn from; give one a line", place)
    return corpus
