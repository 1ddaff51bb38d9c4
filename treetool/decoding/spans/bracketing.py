"""Binary bracketings of a sentence, where a bracketing's score is the sum of its spans' scores.

Arrays of shape (words + 1, words + 1) are indexed by a span's start and end.
"""

import numpy as np

from treetool.compiling import kernel


@kernel
def span_posteriors(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """The probability of each span, and the log of the total weight of all bracketings."""
    size = len(scores)
    parts = np.zeros((size, size))  # the log weight of all that lies under a span
    inside = np.zeros((size, size))  # the same with the span itself, on both sides of the diagonal
    for width in range(1, size):
        for start in range(size - width):
            end = start + width
            if width > 1:
                parts[start, end] = _log_sum(inside[start], inside[end], start + 1, end)
            inside[start, end] = inside[end, start] = parts[start, end] + scores[start, end]
    posteriors = np.zeros((size, size), np.float32)
    posteriors[0, -1] = 1
    for width in range(size - 1, 1, -1):
        for start in range(size - width):
            end = start + width
            if posteriors[start, end] > 1e-9:
                for split in range(start + 1, end):
                    share = np.exp(inside[start, split] + inside[end, split] - parts[start, end])
                    posteriors[start, split] += share * posteriors[start, end]
                    posteriors[split, end] += share * posteriors[start, end]
    return posteriors, inside[0, -1]


@kernel
def _log_sum(left: np.ndarray, right: np.ndarray, first: int, last: int) -> float:
    """The log of the sum of exp(left + right), over a range of two vectors."""
    largest, total = -np.inf, 0.0
    for split in range(first, last):
        largest = max(largest, left[split] + right[split])
    for split in range(first, last):
        if (left[split] + right[split]) - largest > -25:  # less adds nothing
            total += np.exp(left[split] + right[split] - largest)
    return largest + np.log(total)


@kernel
def best_bracketing(scores: np.ndarray) -> np.ndarray:
    """The (2 * words - 1, 2) starts and ends of the best bracketing, parents first."""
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
