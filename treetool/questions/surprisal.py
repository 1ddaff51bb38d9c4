"""The surprisal of each word, with the other predictors that studies of reading use.

A word's surprisal is -log2 P(word | the words before it). That probability is the ratio of two
prefix probabilities, which are computed exactly.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from treetool.arguments import check_integer
from treetool.decoding.exact.semirings import log
from treetool.errors import TreetoolError
from treetool.models.base import Model
from treetool.models.queries import Queries, queries_of
from treetool.text.sentences import Sentence
from treetool.trees.formats.notation import parse_compact

END = "</s>"
_ROUNDING = 1e-11  # a logarithm nearer to 0 is 0


class WordSurprisal(NamedTuple):
    """The figures for one word of a sentence, or for `</s>`, which stands for its end.

    `prefix_logprob` is the natural log of the probability that a sentence begins with the words up
    to this one. `surprisal` is in bits. `likeliest` has the likeliest words at this position, with
    their probabilities. If the word is `unknown` to the grammar, a trained model gives the figures
    of its class of words. `depth` counts the phrases of the best tree that are over the word,
    `opened` those that start with it, and `closed` those that end with it.
    """

    word: str
    prefix_logprob: float
    surprisal: float  # in bits; NaN if the words before it are impossible already
    likeliest: list[tuple[str, float]]  # empty unless `next` asked for them
    unknown: bool  # to the grammar
    depth: int | None = None  # these three are None unless `predictors` asked for them
    opened: int | None = None
    closed: int | None = None


def surprisal(
    model: Model,
    words: Sequence[str] | Sentence,
    tags: Sequence[str] | None = None,
    *,
    next: int = 0,
    predictors: bool = False,
) -> list[WordSurprisal]:
    """Return a `WordSurprisal` for each of a list of `words`, and one for the sentence's end.

    `tags` confines each word to one tag. `next` asks for that many of the likeliest words at each
    position. `predictors` asks for each word's depth in the model's best tree, and for the number
    of phrases that it opens and closes.

    Raises `TreetoolError` unless the `model` is a context-free grammar, written or trained, or if
    the sentence is too long for its chart.
    """
    queries, sentence = queries_of(model, "surprisal"), Sentence.of(words, tags)
    check_integer("next", next, 0)
    if message := queries.too_long(sentence):
        raise TreetoolError(message, sentence.place)
    if not sentence.words:
        return []
    rows = predictions(queries, sentence, next)
    counts = _phrase_counts(model, sentence) if predictors else []
    for at, (depth, opened, closed) in enumerate(counts):
        rows[at] = rows[at]._replace(depth=depth, opened=opened, closed=closed)
    return rows


def without_figures(queries: Queries, sentence: Sentence) -> list[WordSurprisal]:
    """Make rows of NaN for a sentence that is too long to compute."""
    words = zip([*sentence.words, END], [*queries.unknown(sentence.escaped()), False], strict=True)
    return [WordSurprisal(word, math.nan, math.nan, [], unknown) for word, unknown in words]


def predictions(queries: Queries, sentence: Sentence, alternatives: int = 0) -> list[WordSurprisal]:
    """Predict each word and then `END`, each with the `alternatives` likeliest words."""
    emissions, before, rows = queries.weights_of(sentence), queries.prefixes.log_total, []
    unknown = [*queries.unknown(sentence.escaped()), False]
    for at, expected in enumerate(queries.prefixes.expectations(sentence.words, emissions)):
        word, prefix = END, expected.log_ending
        if at < len(emissions):
            word = sentence.words[at]
            prefix = float(log(expected.tags @ emissions[at])) + expected.log_scale
        likeliest = []
        if alternatives and before > -math.inf:
            words = queries.vocabulary
            weights = np.bincount(words.word, expected.tags[words.tag] * words.weight)
            shares = np.append(log(weights) + expected.log_scale, expected.log_ending) - before
            likeliest = [
                (words.words[each] if each < len(weights) else END, math.exp(shares[each]))
                for each in _largest(shares, alternatives)
            ]
        figures = prefix, (before - prefix) / math.log(2)
        logprob, bits = (0.0 if abs(each) < _ROUNDING else each for each in figures)
        rows.append(WordSurprisal(word, logprob, bits, likeliest, unknown[at]))
        before = prefix
    return rows


def _largest(scores: np.ndarray, most: int) -> list[int]:
    """Return the indices of the `most` highest finite scores, the highest first."""
    floor = np.partition(scores, -most)[-most] if most < len(scores) else -np.inf
    indices = np.flatnonzero((scores >= floor) & (scores > -np.inf))
    return indices[np.argsort(-scores[indices], kind="stable")][:most].tolist()


def _phrase_counts(model: Model, sentence: Sentence) -> list[tuple[int, int, int]]:
    """Count the phrases over each word, and those that it opens and closes, but not `ROOT`."""
    parse = model.parse(sentence.words, sentence.tags)
    if parse.status == "failed":
        return []
    tree = parse_compact(parse.text)
    phrases = tree.brackets()[: -1 if tree.has_wrapper else None]
    starts = Counter(start for _, start, _ in phrases)
    ends = Counter(end for _, _, end in phrases)
    positions = range(len(sentence.words))
    depths = accumulate(starts[at] - ends[at] for at in positions)
    return [(depth, starts[at], ends[at + 1]) for at, depth in enumerate(depths)]
