"""Each word's surprisal, with the other predictors that a reading study puts beside it."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from treetool.arguments import check_integer
from treetool.errors import TreetoolError
from treetool.models.base import Model
from treetool.models.queries import END, Prediction, queries_of
from treetool.text.sentences import Sentence
from treetool.trees.formats.notation import parse_compact


class WordSurprisal(NamedTuple):
    """A word of a sentence, or `</s>` for its end."""

    word: str
    prefix_logprob: float
    surprisal: float  # in bits; NaN if the words before it are impossible already
    likeliest: list[tuple[str, float]]  # the words in its place, with their probabilities
    unknown: bool  # to the grammar, so that the figures are those of a class of words
    depth: int | None = None  # how many phrases of the best tree are over the word
    opened: int | None = None  # how many of those start with it
    closed: int | None = None  # and how many end with it


def surprisal(
    model: Model,
    words: Sequence[str] | Sentence,
    tags: Sequence[str] | None = None,
    *,
    next: int = 0,
    predictors: bool = False,
) -> list[WordSurprisal]:
    """The surprisal of each word under a model's grammar, and last of the sentence's end.

    `next` asks for so many of the likeliest words in each place, and `predictors` for the depth
    and the phrases opened and closed in the model's best tree.
    """
    queries, sentence = queries_of(model, "surprisal"), Sentence.of(words, tags)
    check_integer("next", next, 0)
    if message := queries.too_long(sentence):
        raise TreetoolError(message, sentence.place)
    if not sentence.words:
        return []
    return _rows(model, sentence, queries.predictions(sentence, next), predictors)


def without_figures(model: Model, sentence: Sentence) -> list[WordSurprisal]:
    """The rows of a sentence that is too long to have any."""
    blank = [Prediction(word, math.nan, math.nan, []) for word in [*sentence.words, END]]
    return _rows(model, sentence, blank, predictors=False)


def _rows(
    model: Model, sentence: Sentence, predictions: list[Prediction], predictors: bool
) -> list[WordSurprisal]:
    unknown = [*queries_of(model, "surprisal").unknown(sentence.escaped()), False]
    counts = _phrase_counts(model, sentence) if predictors else []
    return [
        WordSurprisal._make((*prediction, is_unknown, *(count or [None] * 3)))
        for prediction, is_unknown, count in zip_longest(predictions, unknown, counts)
    ]


def _phrase_counts(model: Model, sentence: Sentence) -> list[tuple[int, int, int]]:
    """For each word its depth and the phrases opened and closed. Tags and `ROOT` do not count."""
    parse = model.parse(sentence.words, sentence.tags)
    if parse.status == "failed":
        return []
    tree = parse_compact(parse.text)
    phrases = tree.brackets()[: -1 if tree.has_wrapper else None]
    starts = Counter(start for _, start, _ in phrases)
    ends = Counter(end for _, _, end in phrases)
    places = range(len(sentence.words))
    depths = accumulate(starts[at] - ends[at] for at in places)
    return [(depth, starts[at], ends[at + 1]) for at, depth in enumerate(depths)]
