"""The path from a batch of sentences to their parses, which is the same for every model.

1. `checked` refuses a sentence whose constraints the parser could not honour.
2. The parser prepares a `Search` for each sentence, which gives candidates, best first.
3. The best candidates go through the parser's finishing steps together.
4. Each gets back the details of the user's partial tree, if there was one, and is written.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain, islice
from statistics import fmean

from treetool.errors import TreetoolError, UsageError
from treetool.parsing.batches import batch_size, batches
from treetool.parsing.options import Options
from treetool.parsing.parser import Parser
from treetool.parsing.parses import Candidate, Parse
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree
from treetool.trees.constraints import ANY, holds, imposed
from treetool.trees.formats.notation import past_limits
from treetool.trees.partial import bare_label, with_details
from treetool.workers import Workers


def checked(parser: Parser, sentence: Sentence, options: Options) -> Sentence:
    """Return the sentence, unless the parser could not honour its constraints."""
    if not sentence.constraints:
        return sentence
    if sentence.tags:
        raise UsageError("tags and constraints do not go together; put the tags in the brackets")
    if not options.by_cky:
        raise UsageError("--constraints needs --algorithm cky")
    labels = parser.labels()
    for label, _, _ in sentence.constraints:
        if isinstance(label, str) and (label == ANY or label in labels):
            continue
        if isinstance(label, str) and (bare := bare_label(label, labels)) in labels:
            if "function_tags" in parser.learned_flags():
                continue
            advice = f"{bare}, or a model that was trained with --full"
        else:
            near = get_close_matches(str(label).upper(), labels, 1, 0.4)
            advice = "".join(f"{name}, or " for name in near) + f"{ANY} for any label"
        raise TreetoolError(f"the model has no label {label!r}; try {advice}", sentence.place)
    return sentence


def parse_batch(
    parser: Parser, sentences: Sequence[Sentence], options: Options
) -> list[Iterator[Parse]]:
    """Return up to `kbest` parses of each sentence, best first. One at least, which may be failed.

    The best ones are found at once, and the others only when they are asked for.
    """
    sentences = [sentence.escaped() for sentence in sentences]
    bare = [_with_bare_labels(parser, sentence) for sentence in sentences]
    best, others = [], []
    for at, ranked in enumerate(_candidates(parser, bare, options)):
        best.append(_obeying(parser, bare[at], next(ranked)))
        only_one = options.kbest == 1
        others.append(() if only_one else _runners_up(parser, sentences[at], ranked, options))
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


def _with_bare_labels(parser: Parser, sentence: Sentence) -> Sentence:
    """Return the sentence as the search needs it, with NP for a constraint such as NP-SBJ."""
    if not sentence.constraints:
        return sentence
    labels = parser.labels()
    bare = [each._replace(label=bare_label(each.label, labels)) for each in sentence.constraints]
    return sentence._replace(constraints=bare)


def _candidates(
    parser: Parser, sentences: Sequence[Sentence], options: Options
) -> Iterator[Iterator[Candidate]]:
    """Yield each sentence's candidates. No search is kept here, so each is freed after its use."""
    settled = [_without_search(parser, sentence) for sentence in sentences]
    batch = [each for each, answer in zip(sentences, settled, strict=True) if not answer]
    searches = deque(parser.searches(batch, options) if batch else ())
    return (iter([answer]) if answer else searches.popleft().candidates() for answer in settled)


def _without_search(parser: Parser, sentence: Sentence) -> Candidate | None:
    """Return the candidate of a sentence that is blank or too long, and None for any other."""
    if not sentence.words:
        return Candidate.failure()
    reason = parser.too_long(sentence)
    return parser.last_resort(sentence, reason) if reason else None


def _obeying(parser: Parser, sentence: Sentence, candidate: Candidate) -> Candidate:
    """Impose the sentence's constraints on a fallback that does not hold them."""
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


def _finished(
    parser: Parser, sentences: Sequence[Sentence], candidates: list[Candidate], options: Options
) -> list[Parse]:
    """Take one candidate for each sentence through the finishing steps, and write it."""
    pairs = list(zip(sentences, candidates, strict=True))
    with_trees = [sentence for sentence, candidate in pairs if candidate.tree]
    trees = [candidate.tree for candidate in candidates if candidate.tree]
    for step in parser.finishing:
        trees = step(parser, with_trees, trees, options)
    done, parses = iter(trees), []
    for sentence, candidate in pairs:
        if candidate.tree:
            candidate = _with_tree(parser, sentence, candidate, next(done))
        if options.confidence and sentence.words:
            details = {"confidence": _confidence(candidate), **candidate.details}
            candidate = candidate._replace(details=details)
        parses.append(candidate.written(sentence))
    return parses


def _with_tree(
    parser: Parser, sentence: Sentence, candidate: Candidate, tree: CompactTree
) -> Candidate:
    """Give a candidate its finished tree, unless no command could read that tree back."""
    if sentence.constraints or sentence.insertions:
        tree = with_details(tree, sentence.constraints, sentence.insertions, parser.labels())
    if error := past_limits(tree):
        return Candidate.failure(error.message)
    return Candidate(tree, *candidate[1:])


def _confidence(candidate: Candidate) -> float:
    """Average the posteriors of a parse's phrases and tags: the share expected to be right.

    Unlike the probability of the whole tree, this does not fall with each word that is added.
    """
    brackets = candidate.details.get("brackets") if candidate.status == "parsed" else None
    return round(fmean(each["posterior"] for each in brackets), 4) if brackets else 0.0
