"""The binary bracketings of a sentence, where a bracketing scores the sum of its spans' scores.

Their probabilities are in proportion to the exponentials of those sums, which makes a conditional
random field. Arrays of shape (words + 1, words + 1) are indexed by a span's start and end. The
charts are also filled below the diagonal, so that both children of a span are read along a row.
"""

import math

import numpy as np

from treetool.compiling import borrowing, in_place, kernel


def span_posteriors(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Compute the probability of each span, and the log of the total weight of all bracketings."""
    inside, posteriors = np.zeros(scores.shape), np.zeros(scores.shape, np.float32)
    return posteriors, _inside_outside(scores, inside, posteriors)


@in_place
def _inside_outside(scores: np.ndarray, inside: np.ndarray, posteriors: np.ndarray) -> float:
    """Fill two charts of zeros: the log weight of each span with all under it; its posterior."""
    size = len(scores)
    for width in range(1, size):
        for start in range(size - width):
            end = start + width
            below = _log_sum(inside, start, end) if width > 1 else 0.0
            inside[start, end] = inside[end, start] = below + scores[start, end]
    posteriors[0, -1] = 1
    for width in range(size - 1, 1, -1):
        for start in range(size - width):
            end = start + width
            if posteriors[start, end] > 1e-9:
                below = inside[start, end] - scores[start, end]
                for split in range(start + 1, end):
                    share = math.exp(inside[start, split] + inside[end, split] - below)
                    posteriors[start, split] += share * posteriors[start, end]
                    posteriors[split, end] += share * posteriors[start, end]
    return inside[0, -1]


@borrowing
def _log_sum(inside: np.ndarray, start: int, end: int) -> float:
    """Compute the log of the summed weight of a span's children, over its splits."""
    largest, total = -np.inf, 0.0
    for split in range(start + 1, end):
        children = inside[start, split] + inside[end, split]
        largest = children if children > largest else largest
    for split in range(start + 1, end):
        children = inside[start, split] + inside[end, split]
        if children - largest > -25:  # less adds nothing
            total += math.exp(children - largest)
    return largest + math.log(total)


@kernel
def best_bracketing(scores: np.ndarray) -> np.ndarray:
    """Return the (2 * words - 1, 2) starts and ends of the best bracketing, parents first."""
    size = len(scores)
    best, best_split = np.zeros((size, size)), np.zeros((size, size), np.int32)
    for width in range(1, size):
        for start in range(size - width):
            end, winner = start + width, start + 1
            for split in range(start + 2, end):
                if best[start, split] + best[end, split] > best[start, winner] + best[end, winner]:
                    winner = split
            below = best[start, winner] + best[end, winner] if width > 1 else 0.0
            best[start, end] = best[end, start] = below + scores[start, end]
            best_split[start, end] = winner
    spans = np.empty((2 * size - 3, 2), np.int32)
    spans[0, 0], spans[0, 1] = 0, size - 1
    for row in range(len(spans)):
        start, end = spans[row, 0], spans[row, 1]
        if end - start > 1:
            split = best_split[start, end]
            spans[row + 1, 0], spans[row + 1, 1] = start, split
            right = row + 2 * (split - start)  # after all the nodes of the left child
            spans[right, 0], spans[right, 1] = split, end
    return spans
