"""From a batch of sentences to their parses: search, finish, and write once."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from treetool.parsing.options import Options
from treetool.parsing.parser import Parser
from treetool.parsing.parses import Candidate, Parse
from treetool.trees.sentences import Sentence


def parse_batch(
    parser: Parser, sentences: Sequence[Sentence], options: Options
) -> list[Iterator[Parse]]:
    """Up to `kbest` parses of each sentence, best first. There is always one; it may have failed.

    The best ones are found at once, and the others only when they are asked for.
    """
    sentences = [sentence.escaped() for sentence in sentences]
    ranked = _candidates(parser, sentences, options)
    best = finished(parser, sentences, [next(candidates) for candidates in ranked], options)
    if options.kbest == 1:
        return [iter([parse]) for parse in best]
    return [
        chain([parse], _runners_up(parser, sentence, candidates, options))
        for parse, sentence, candidates in zip(best, sentences, ranked, strict=True)
    ]


def finished(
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
) -> list[Iterator[Candidate]]:
    settled = [_without_search(parser, sentence) for sentence in sentences]
    batch = [each for each, answer in zip(sentences, settled, strict=True) if not answer]
    searches = iter(parser.searches(batch, options) if batch else ())
    return [iter([answer]) if answer else next(searches).candidates() for answer in settled]


def _without_search(parser: Parser, sentence: Sentence) -> Candidate | None:
    if not sentence.words:
        return Candidate.failure()
    reason = parser.too_long(sentence)
    return parser.last_resort(sentence, reason) if reason else None


def _runners_up(
    parser: Parser, sentence: Sentence, candidates: Iterator[Candidate], options: Options
) -> Iterator[Parse]:
    for candidate in islice(candidates, options.kbest and options.kbest - 1):
        yield from finished(parser, [sentence], [candidate], options)
