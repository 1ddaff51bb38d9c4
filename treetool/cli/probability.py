"""The command `treetool probability`, which writes a line for each item and then a total."""

import math
from collections.abc import Iterable, Iterator

import click

from treetool.cli import options
from treetool.cli.charts import scientific
from treetool.cli.loading import load_model
from treetool.cli.output_formats import JSON, ways, without
from treetool.cli.records import finite, json_line
from treetool.files import write_lines
from treetool.progress import log, track
from treetool.questions.probabilities import Likelihood, Probability, check_sums, probabilities
from treetool.text.sentences import read_sentences
from treetool.trees.formats.sources import read_compact
from treetool.workers import Workers


@click.command("probability")
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[FILE]...")
@options.output_as(*ways("tsv", "csv", when=without("only_total")), JSON)
@options.as_json
@click.option("--trees", is_flag=True, help="The input is trees, not sentences.")
@options.tagged
@click.option("--total", "only_total", is_flag=True, help="Write the total alone.")
@options.start
@options.tree_format
@options.encoding
@options.workers
def probability_command(
    model_path: str,
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    trees: bool,
    tagged: bool,
    only_total: bool,
    start: str | None,
    tree_format: str | None,
    encoding: str | None,
    workers: Workers,
) -> None:
    """Give the probability of each sentence, summed over its trees, or of each tree.

    A line has the probability and its natural logarithm. The total, with cross-entropy and
    perplexity, goes to standard error.

    \b
    Example:
      echo "book the dinner flight" | treetool probability data/samples/flights.pcfg
    """
    model = load_model(model_path, start, encoding, needs_probabilities=True)
    paths = paths or ("-",)
    if trees:
        given = read_compact(*paths, encoding=encoding, format=tree_format)
        found = probabilities(model, given, workers=workers, live=True)
    else:
        check_sums(model)
        sentences = read_sentences(*paths, tagged=tagged, encoding=encoding)
        found = probabilities(model, sentences, workers=workers, live=True)
    found = _noting(track(found, "sentences"))
    if only_total:
        total = Likelihood.of(found)
        figures = {"cross_entropy": total.cross_entropy, "perplexity": total.perplexity}
        write_lines([json_line(vars(total) | figures) if as_json else _summary(total)], output)
    else:
        total = Likelihood()
        write_lines(_lines(found, total, as_json), output)
        log.info(_summary(total))


def _noting(found: Iterable[Probability]) -> Iterator[Probability]:
    """Pass the probabilities on, with a warning for each that is 0."""
    for each in found:
        if each.note:
            log.warning(f"{each.place}: {each.note}")
        yield each


def _lines(found: Iterable[Probability], total: Likelihood, as_json: bool) -> Iterator[str]:
    """Yield a line for each probability, and add it to `total` on the way."""
    for each in found:
        total.add(each)
        if as_json:
            yield json_line({"logprob": finite(each.logprob), "words": each.words})
        else:
            yield f"{scientific(each.logprob, 6)}\t{each.logprob + 0.0:.6f}"  # never -0.0


def _summary(total: Likelihood) -> str:
    noun = "sentence" if total.sentences == 1 else "sentences"
    text = f"total: {total.sentences} {noun}, {total.words} words"
    if (bits := total.cross_entropy) is not None:
        text += (
            f", log probability {total.logprob:.4f}, cross-entropy {bits:.4f} bits a word, "
            f"perplexity {scientific(bits * math.log(2), 6)}"
        )
    return f"{text}; left out {total.failed} with probability 0" if total.failed else text
