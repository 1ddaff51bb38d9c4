"""How far an F1 can be trusted: bootstrap intervals and the paired randomization test."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treetool.scoring.brackets import Counts

TRIALS, MOST_TRIALS = 10_000, 10_000_000
_CELLS_AT_ONCE = 1 << 20


class Interval(NamedTuple):
    """A confidence interval, in points of F1."""

    low: float
    high: float

    @classmethod
    def of(cls, samples: NDArray[np.float64]) -> "Interval":
        """The middle 95% of some bootstrap samples."""
        return cls(*np.quantile(samples, [0.025, 0.975]).tolist())

    def text(self, sign: str = "") -> str:
        """As reports show it. With a `sign` of "+", positive ends have theirs too."""
        return f"{self.low:{sign}.2f} to {self.high:{sign}.2f}"


def bootstrap_f1(
    *systems: Sequence[Counts], trials: int = TRIALS, seed: int = 0
) -> NDArray[np.float64]:
    """[systems, trials]: F1 on sentences drawn with replacement, the same for each system."""
    table = np.hstack([_table(sentences) for sentences in systems])
    random, size = np.random.default_rng(seed), len(table)
    draws = (random.integers(size or 1, size=size) for _ in range(trials))
    totals = np.array([np.bincount(drawn, minlength=size) @ table for drawn in draws])
    return _f1(totals.reshape(trials, -1, 2)).T


def f1_interval(sentences: Sequence[Counts], *, trials: int = TRIALS, seed: int = 0) -> Interval:
    """The 95% percentile bootstrap interval of F1."""
    return Interval.of(bootstrap_f1(sentences, trials=trials, seed=seed))


def randomization_test(
    a: Sequence[Counts], b: Sequence[Counts], *, trials: int = TRIALS, seed: int = 0
) -> float:
    """The two-sided p-value of the gap in F1 between two parses of the same sentences.

    Each trial swaps each sentence's two parses on the toss of a coin. The result is the share of
    trials with a gap at least as wide, counting the real one as a trial, so it is never 0.
    """
    first, second = _table(a), _table(b)
    total_a, total_b = first.sum(axis=0), second.sum(axis=0)
    changes = (second - first)[(first != second).any(axis=1)]
    observed = abs(_f1(total_a) - _f1(total_b))
    as_wide = 0
    for swaps in _tosses(trials, len(changes), seed):
        moved = swaps @ changes
        gaps = abs(_f1(total_a + moved) - _f1(total_b - moved))
        as_wide += int((gaps >= observed - 1e-12).sum())  # rounding must not break a tie
    return (as_wide + 1) / (trials + 1)


def _tosses(trials: int, coins: int, seed: int) -> Iterator[NDArray[np.bool_]]:
    """Random bits, [trials, coins], a few rows at a time."""
    random, step = np.random.default_rng(seed), _CELLS_AT_ONCE // (coins + 1) + 1
    for done in range(0, trials, step):
        yield random.integers(2, size=(min(step, trials - done), coins), dtype=np.bool_)


def _table(sentences: Sequence[Counts]) -> NDArray[np.float64]:
    """[sentences, 2]: the brackets that match, and those on both sides together."""
    return np.array([(s.matched, s.gold + s.test) for s in sentences], float).reshape(-1, 2)


def _f1(totals: NDArray[np.float64]) -> NDArray[np.float64]:
    return 200 * totals[..., 0] / np.maximum(totals[..., 1], 1)
