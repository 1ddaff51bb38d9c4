"""`treetool probability`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from treetool.cli import options
from treetool.cli.charts import scientific
from treetool.cli.loading import load_model
from treetool.cli.records import finite, json_line
from treetool.errors import Place, TreetoolError
from treetool.files import write_lines
from treetool.models.base import LONGEST_SENTENCE, Model
from treetool.models.queries import queries_of
from treetool.models.written import Written
from treetool.progress import log, track
from treetool.trees import cleaning
from treetool.trees.nodes import place_of
from treetool.trees.sentences import Sentence, read_sentences
from treetool.workers import Workers

if TYPE_CHECKING:
    from nltk import Tree

_QUESTION = "without --trees, probability"


@click.command("probability")
@options.model
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[FILE]...")
@options.output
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
    model, paths = load_model(model_path, start, encoding, weighs=True), paths or ("-",)
    if trees:
        from treetool.trees.reader import read_trees

        given = read_trees(*paths, encoding=encoding, format=tree_format)
        scores = workers.stream(_of_tree, model, given)
    else:
        prunes = hasattr(model, "sentence_logprob")
        if not prunes:
            queries_of(model, _QUESTION)
        sentences = read_sentences(*paths, tagged=tagged, encoding=encoding)
        scores = workers.stream(_pruned_sum if prunes else _exact_sum, model, sentences)
    total = _Total()
    counted = total.adding(track(scores, "sentences"))
    if only_total:
        for _ in counted:
            pass
        write_lines([json_line(total.record()) if as_json else str(total)], output)
    else:
        write_lines((_line(score, as_json) for score in counted), output)
        log.info(total)


class _Score(NamedTuple):
    logprob: float
    words: int
    place: Place | None
    note: str = ""


def _exact_sum(model: Model, sentence: Sentence) -> _Score:
    queries = queries_of(model, _QUESTION)
    logprob = queries.logprob(sentence)
    note = queries.why_not(sentence) if sentence.words and logprob == -math.inf else ""
    return _Score(logprob, len(sentence.words), sentence.place, note)


def _pruned_sum(model: Any, sentence: Sentence) -> _Score:
    length = len(sentence.words)
    if length > LONGEST_SENTENCE:
        message = f"{length} words is over the limit of {LONGEST_SENTENCE}; split the sentence"
        raise TreetoolError(message, sentence.place)
    logprob = model.sentence_logprob(sentence.escaped()) if length else -math.inf
    note = "no parse" if length and logprob == -math.inf else ""
    return _Score(logprob, length, sentence.place, note)


def _of_tree(model: Model, tree: Tree) -> _Score:
    if not tree:  # a failed parse
        return _Score(-math.inf, 0, place_of(tree))
    logprob, note = model.tree_logprob(tree), ""
    if logprob == -math.inf:
        note = (
            model.why_not(tree) if isinstance(model, Written) else "the model lacks a rule or word"
        )
    return _Score(logprob, len(cleaning.words(tree)), place_of(tree), note)


def _line(score: _Score, as_json: bool) -> str:
    if not as_json:
        return f"{scientific(score.logprob, 6)}\t{score.logprob + 0.0:.6f}"
    return json_line({"logprob": finite(score.logprob), "words": score.words})


@dataclass
class _Total:
    """Over the items whose probability is not zero."""

    sentences: int = 0
    words: int = 0
    logprob: float = 0.0
    failed: int = 0

    def adding(self, scores: Iterable[_Score]) -> Iterator[_Score]:
        for score in scores:
            if score.note:
                log.warning(f"{score.place}: {score.note}")
            if score.logprob > -math.inf:
                self.sentences += 1
                self.words += score.words
                self.logprob += score.logprob
            else:
                self.failed += bool(score.words)
            yield score

    def record(self) -> dict[str, Any]:
        bits = -self.logprob / math.log(2) / self.words + 0.0 if self.words else None
        perplexity = None if bits is None or bits > 1000 else 2**bits
        return vars(self) | {"cross_entropy": bits, "perplexity": perplexity}

    def __str__(self) -> str:
        record = self.record()
        text = f"total: {self.sentences} sentence{'s' * (self.sentences != 1)}, {self.words} words"
        if (bits := record["cross_entropy"]) is not None:
            text += (
                f", log probability {self.logprob:.4f}, cross-entropy {bits:.4f} bits a word, "
                f"perplexity {scientific(bits * math.log(2), 6)}"
            )
        return text + f"; left out {self.failed} with probability 0" * bool(self.failed)
