"""From a batch of sentences to their parses: search, finish, and write once."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain, islice

from treetool.errors import TreetoolError, UsageError
from treetool.parsing.batches import batch_size, batches
from treetool.parsing.options import Options
from treetool.parsing.parser import Parser
from treetool.parsing.parses import Candidate, Parse
from treetool.text.sentences import Sentence
from treetool.trees.constraints import ANY, holds, imposed
from treetool.workers import Workers


def checked(parser: Parser, sentence: Sentence, options: Options) -> Sentence:
    """The sentence, unless the parser could not honour its constraints."""
    if not sentence.constraints:
        return sentence
    if sentence.tags:
        raise UsageError("tags and constraints do not go together; put the tags in the brackets")
    if options.algorithm not in (None, "cky"):
        raise UsageError("--constraints needs --algorithm cky")
    labels = parser.labels()
    for label, _, _ in sentence.constraints:
        if not isinstance(label, str) or (label != ANY and label not in labels):
            near = get_close_matches(str(label).upper(), labels, 1, 0.4)
            advice = "".join(f"{name}, or " for name in near) + f"{ANY} for any label"
            raise TreetoolError(f"the model has no label {label!r}; try {advice}", sentence.place)
    return sentence


def parse_batch(
    parser: Parser, sentences: Sequence[Sentence], options: Options
) -> list[Iterator[Parse]]:
    """Up to `kbest` parses of each sentence, best first. There is always one; it may have failed.

    The best ones are found at once, and the others only when they are asked for.
    """
    sentences = [sentence.escaped() for sentence in sentences]
    best, others = [], []
    for sentence, ranked in zip(sentences, _candidates(parser, sentences, options), strict=True):
        best.append(_obeying(parser, sentence, next(ranked)))
        others.append(() if options.kbest == 1 else _runners_up(parser, sentence, ranked, options))
    written = _finished(parser, sentences, best, options)
    return [chain([parse], rest) for parse, rest in zip(written, others, strict=True)]


def best_parses(
    parser: Parser, sentences: Iterable[Sentence], options: Options, workers: Workers
) -> Iterator[Parse]:
    """Yield the best parse of each sentence, in order. The calling thread reads the sentences."""
    if options.kbest != 1:
        raise UsageError("this gives one parse a sentence; for kbest, use parses")
    work = batches((checked(parser, each, options) for each in sentences), batch_size(options))
    parsed = workers.stream(_best_of_batch, (parser, options), work, live=False)
    return (parse for batch in parsed for parse in batch)


def _best_of_batch(shared: tuple[Parser, Options], batch: list[Sentence]) -> list[Parse]:
    parser, options = shared
    return [next(parses) for parses in parse_batch(parser, batch, options)]


def _finished(
    parser: Parser, sentences: Sequence[Sentence], candidates: list[Candidate], options: Options
) -> list[Parse]:
    """A candidate for each sentence, taken through the finishing steps and written."""
    pairs = list(zip(sentences, candidates, strict=True))
    with_trees = [sentence for sentence, candidate in pairs if candidate.tree]
    trees = [candidate.tree for candidate in candidates if candidate.tree]
    for step in parser.finishing:
        trees = step(parser, with_trees, trees, options)
    done = iter(trees)
    return [
        Candidate(candidate.tree and next(done), *candidate[1:]).written(sentence)
        for sentence, candidate in pairs
    ]


def _candidates(
    parser: Parser, sentences: Sequence[Sentence], options: Options
) -> Iterator[Iterator[Candidate]]:
    """Those of each sentence. No search is kept here, so each can go when it has been read."""
    settled = [_without_search(parser, sentence) for sentence in sentences]
    batch = [each for each, answer in zip(sentences, settled, strict=True) if not answer]
    searches = deque(parser.searches(batch, options) if batch else ())
    return (iter([answer]) if answer else searches.popleft().candidates() for answer in settled)


def _without_search(parser: Parser, sentence: Sentence) -> Candidate | None:
    if not sentence.words:
        return Candidate.failure()
    reason = parser.too_long(sentence)
    return parser.last_resort(sentence, reason) if reason else None


def _obeying(parser: Parser, sentence: Sentence, candidate: Candidate) -> Candidate:
    """The candidate, with the sentence's constraints imposed on it if it is a fallback."""
    constraints, tree = sentence.constraints, candidate.tree
    if not (constraints and tree) or candidate.status != "fallback" or holds(tree, constraints):
        return candidate
    tags = {label for label, is_tag in parser.labels().items() if is_tag}
    note = f"{candidate.note}; put the missing brackets into it"
    return candidate._replace(tree=imposed(tree, constraints, tags), note=note)


def _runners_up(
    parser: Parser, sentence: Sentence, candidates: Iterator[Candidate], options: Options
) -> Iterator[Parse]:
    for candidate in islice(candidates, options.kbest and options.kbest - 1):
        yield from _finished(parser, [sentence], [candidate], options)
