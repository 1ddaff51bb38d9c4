"""The trees of sentences that have yet to be parsed, for `measure --raw`.

The worker that parses a batch also does the work on its trees, so no tree is sent anywhere.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from treetool.parsing.batches import BATCH_SIZE, batches
from treetool.parsing.options import Options
from treetool.parsing.parser import Parser
from treetool.parsing.path import parse_batch
from treetool.progress import track
from treetool.text.sentences import Sentence
from treetool.trees.streams import Result, Trees, TreeStream
from treetool.workers import Workers

_FIRST_BATCHES = 2  # which this process parses itself


class ParsedTrees(TreeStream):
    """The best tree of each sentence. A sentence with no words has a tree with none."""

    def __init__(self, parser: Parser, sentences: Iterable[Sentence], workers: Workers) -> None:
        self._parser, self._workers = parser, workers
        self._batches = batches(track(sentences, "sentences"), BATCH_SIZE)
        first = islice(self._batches, _FIRST_BATCHES)
        super().__init__(tree for batch in first for tree in _trees(parser, batch))

    def map(
        self, work: Callable[[Trees], Iterable[Result]], crossing: bool = False
    ) -> Iterator[Result]:
        yield from work(self._head)
        if following := list(islice(self._batches, 1)):  # or else no worker need be started
            rest = chain(following, self._batches)
            for results in self._workers.stream(_work_on, (self._parser, work), rest, live=False):
                yield from results


def _work_on(job: tuple[Parser, Callable[[Trees], Any]], batch: list[Sentence]) -> list[Any]:
    parser, work = job
    return list(work(_trees(parser, batch)))


def _trees(parser: Parser, batch: list[Sentence]) -> Trees:
    for sentence, parses in zip(batch, parse_batch(parser, batch, Options()), strict=True):
        tree = next(parses).compact
        if not sentence.words:  # an empty document is no failure of the parser's
            tree.origin = tree.origin._replace(details={"status": "parsed"})
        yield tree
