"""The span filter's network: from the words alone, how likely a parse is to hold each span.

Each gap between two words has a hidden vector, made from the words around it. From that come three
more: one for a span that starts at the gap, one for a span that ends there, and one for a span that
has the gap in its interior. A span adds up the vectors of its gaps and one for its length. Its log
odds are a weighted sum of the positive part of that vector.

`weights`, `gaps` and `steps` are flat arrays of rows, each of `WIDTH` values.
"""

import math
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place, inline, kernel
from treetool.decoding.lanes import (
    LANES,
    above,
    load,
    maximum,
    multiply_add,
    only,
    spread,
    store,
    total,
    zeros,
)

WIDTH = 32
WINDOW = 6  # words, half on each side of a gap
FEATURES = 4  # of a word: itself, and its likeliest tags
LENGTHS = 24  # spans longer than 12 words share these rows by fours
INTERIOR_SHARE = 0.25  # what a gap counts for in the interior of a span
PRIOR = -2.0  # the log odds of a span without evidence
SUREST = 10.0  # no log odds count for more

HIDDEN, AS_START, AS_END, AS_INTERIOR = range(4)  # the vectors of a gap
# Where the parts of `weights` begin. A hidden value has three rows, and a feature `WINDOW` rows.
OUTPUT, FIRST_LENGTH, FIRST_HIDDEN, FIRST_FEATURE = 0, 1, 1 + LENGTHS, 1 + LENGTHS + 3 * WIDTH


class WordFeatures(NamedTuple):
    """The features of some words. Feature 0 is a position outside the sentence."""

    features: np.ndarray  # (words, FEATURES) int32
    values: np.ndarray  # (words, FEATURES) float32


@in_place
def describe(weights: np.ndarray, tag_totals: np.ndarray, words: WordFeatures) -> None:
    """Fill in the tags' features, from P(word | tag), which is (words, tags). Tag t's is t + 1."""
    features, values = words
    for word in range(len(weights)):
        whole = 1e-300
        for tag in range(weights.shape[1]):
            share, rank = weights[word, tag] * tag_totals[tag], FEATURES
            whole += share
            while rank > 1 and share > values[word, rank - 1]:
                rank -= 1
            for later in range(FEATURES - 1, rank, -1):
                features[word, later] = features[word, later - 1]
                values[word, later] = values[word, later - 1]
            if rank < FEATURES:
                features[word, rank], values[word, rank] = tag + 1, share
        values[word, 0] = 1
        for rank in range(1, FEATURES):
            values[word, rank] /= whole


@inline
def no_gaps(length: int) -> np.ndarray:
    """Make zeros for the four vectors of each gap of a sentence."""
    return zeros((length + 1) * 4 * WIDTH)


@in_place
def weigh_spans(
    weights: np.ndarray,
    words: WordFeatures,
    least: float,
    power: float,
    gaps: np.ndarray,
    spans: np.ndarray,
) -> None:
    """Give each span whose log odds pass `least` a power of its odds, by start and end."""
    length = len(words.features)
    _fill_gaps(weights, words, 0, length, gaps)
    for start in range(length):
        for end in range(start + 2, length + 1):
            odds = _log_odds(weights, gaps, start, end)
            if odds > least:
                spans[start, end] = math.exp(power * min(odds, SUREST))


@kernel
def learn(
    weights: np.ndarray, words: WordFeatures, sentences: np.ndarray, spans: np.ndarray, rate: float
) -> None:
    """Take a step of gradient descent on each sentence: (sentences, 2), its first word and its end.

    `spans`, (words, 2), has for each word but the first of a sentence the start and end of the node
    whose right child it begins.
    """
    for sentence in range(len(sentences)):
        first, length = sentences[sentence, 0], sentences[sentence, 1] - sentences[sentence, 0]
        gaps, steps = no_gaps(length), no_gaps(length)
        _fill_gaps(weights, words, first, length, gaps)
        is_node = np.zeros((length + 1, length + 1), np.float32)
        for word in range(first + 1, first + length):
            is_node[spans[word, 0], spans[word, 1]] = 1
        pace = rate * min(1, 40 / length)
        for start in range(length):
            for end in range(start + 2, length + 1):
                odds = _log_odds(weights, gaps, start, end)
                error = is_node[start, end] - 1 / (1 + math.exp(-odds))
                if abs(error) > 1e-4:
                    _correct_span(weights, gaps, start, end, pace * error, steps)
        _correct_gaps(weights, words, first, length, gaps, steps)


@borrowing
def _add(target: np.ndarray, row: int, source: np.ndarray, source_row: int, scale: float) -> None:
    for lane in range(0, WIDTH, LANES):
        old, new = load(target, row * WIDTH + lane), load(source, source_row * WIDTH + lane)
        store(target, row * WIDTH + lane, multiply_add(new, spread(scale), old))


@borrowing
def _input(
    words: WordFeatures, first: int, length: int, gap: int, number: int
) -> tuple[int, float]:
    """Return the row of weights and the value for one of a gap's `WINDOW * FEATURES` inputs."""
    offset, rank = number // FEATURES, number % FEATURES
    word = gap + offset - WINDOW // 2
    if not 0 <= word < length:
        return FIRST_FEATURE + offset, 1 / FEATURES
    row = FIRST_FEATURE + words.features[first + word, rank] * WINDOW + offset
    return row, words.values[first + word, rank]


@borrowing
def _fill_gaps(
    weights: np.ndarray, words: WordFeatures, first: int, length: int, gaps: np.ndarray
) -> None:
    """Compute the four vectors of each gap, for the sentence that has `length` words from `first`.

    The sum over a span's interior is the difference of two running sums, at its start and its end.
    So the interior vectors are kept as a running sum, which is subtracted from each gap's vector as
    a start and added to its vector as an end. A span then needs only those two.
    """
    for gap in range(length + 1):
        here = 4 * gap
        for number in range(WINDOW * FEATURES):
            row, value = _input(words, first, length, gap, number)
            _add(gaps, here + HIDDEN, weights, row, value)
        for unit in range(WIDTH):
            value = max(np.float64(gaps[here * WIDTH + unit]), 0.0)
            for kind in range(3):
                _add(gaps, here + AS_START + kind, weights, FIRST_HIDDEN + 3 * unit + kind, value)
        if gap:
            _add(gaps, here + AS_INTERIOR, gaps, here - 4 + AS_INTERIOR, 1.0)
        _add(gaps, here + AS_START, gaps, here + AS_INTERIOR, -INTERIOR_SHARE)
        _add(gaps, here + AS_END, gaps, here + AS_INTERIOR, INTERIOR_SHARE)


@borrowing
def _length_row(length: int) -> int:
    return FIRST_LENGTH + min(length, 9 + length // 4, LENGTHS + 1) - 2


@borrowing
def _evidence(weights: np.ndarray, gaps: np.ndarray, start: int, end: int, lane: int) -> np.ndarray:
    sums = load(gaps, (4 * start + AS_START) * WIDTH + lane)
    sums = sums + load(gaps, (4 * end + AS_END) * WIDTH + lane)
    return maximum(sums + load(weights, _length_row(end - start) * WIDTH + lane), spread(0))


@borrowing
def _log_odds(weights: np.ndarray, gaps: np.ndarray, start: int, end: int) -> float:
    sums = spread(0)
    for lane in range(0, WIDTH, LANES):
        output = load(weights, OUTPUT * WIDTH + lane)
        sums = multiply_add(_evidence(weights, gaps, start, end, lane), output, sums)
    return PRIOR + total(sums)


@borrowing
def _correct_span(
    weights: np.ndarray, gaps: np.ndarray, start: int, end: int, error: float, steps: np.ndarray
) -> None:
    """Move the span's own weights, and add to `steps` how its gaps' vectors should move."""
    for lane in range(0, WIDTH, LANES):
        evidence = _evidence(weights, gaps, start, end, lane)
        output = load(weights, OUTPUT * WIDTH + lane)
        step = only(above(evidence, spread(0)), output * spread(error), 0)
        store(weights, OUTPUT * WIDTH + lane, multiply_add(evidence, spread(error / 8), output))
        for row in (4 * start + AS_START, 4 * end + AS_END):
            store(steps, row * WIDTH + lane, load(steps, row * WIDTH + lane) + step)
        at = _length_row(end - start) * WIDTH + lane
        store(weights, at, load(weights, at) + step)


@borrowing
def _correct_gaps(
    weights: np.ndarray,
    words: WordFeatures,
    first: int,
    length: int,
    gaps: np.ndarray,
    steps: np.ndarray,
) -> None:
    """Pass the `steps` of the gaps' vectors back through `_fill_gaps`, and move the weights."""
    for gap in range(length, -1, -1):
        here = 4 * gap
        _add(steps, here + AS_INTERIOR, steps, here + AS_START, -INTERIOR_SHARE)
        _add(steps, here + AS_INTERIOR, steps, here + AS_END, INTERIOR_SHARE)
        if gap:
            _add(steps, here - 4 + AS_INTERIOR, steps, here + AS_INTERIOR, 1.0)
        for unit in range(WIDTH):
            value, row = gaps[here * WIDTH + unit], FIRST_HIDDEN + 3 * unit
            if value > 0:
                sums = spread(0)
                for lane in range(0, 3 * WIDTH, LANES):
                    step = load(steps, (here + AS_START) * WIDTH + lane)
                    old = load(weights, row * WIDTH + lane)
                    sums = multiply_add(step, old, sums)
                    store(weights, row * WIDTH + lane, multiply_add(step, spread(value / 8), old))
                steps[here * WIDTH + unit] = total(sums)
        for number in range(WINDOW * FEATURES):
            row, value = _input(words, first, length, gap, number)
            _add(weights, row, steps, here + HIDDEN, value)
