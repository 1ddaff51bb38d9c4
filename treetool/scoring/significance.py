"""How far an F1 can be trusted: bootstrap intervals and the paired randomization test.

Both take the counts of each sentence, and work out F1 again on many random variants of the test
set. The bootstrap draws sentences with replacement, and the test swaps two parsers' parses.
"""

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
        """Take the middle 95% of some bootstrap samples."""
        return cls(*np.quantile(samples, [0.025, 0.975]).tolist())

    def text(self, sign: str = "") -> str:
        """Write the interval as "81.20 to 83.05". A `sign` of "+" marks positive ends too."""
        return f"{self.low:{sign}.2f} to {self.high:{sign}.2f}"


def bootstrap_f1(
    *systems: Sequence[Counts], trials: int = TRIALS, seed: int = 0
) -> NDArray[np.float64]:
    """Compute F1 on sentences drawn with replacement, as an array of [systems, trials].

    In each trial, all systems are scored on the same draw.
    """
    table = np.hstack([_table(sentences) for sentences in systems])
    random, size = np.random.default_rng(seed), len(table)
    draws = (random.integers(size or 1, size=size) for _ in range(trials))
    totals = np.array([np.bincount(drawn, minlength=size) @ table for drawn in draws])
    return _f1(totals.reshape(trials, -1, 2)).T


def f1_interval(sentences: Sequence[Counts], *, trials: int = TRIALS, seed: int = 0) -> Interval:
    """Estimate the 95% interval of F1 by the percentile bootstrap."""
    return Interval.of(bootstrap_f1(sentences, trials=trials, seed=seed))


def randomization_test(
    a: Sequence[Counts], b: Sequence[Counts], *, trials: int = TRIALS, seed: int = 0
) -> float:
    """Estimate the two-sided p-value of the difference in F1 between two parsers.

    Each trial swaps each sentence's two parses on the toss of a coin. The result is the share of
    trials whose difference is at least as large. The real data count as a trial, so it is never 0.
    """
    first, second = _table(a), _table(b)
    total_a, total_b = first.sum(axis=0), second.sum(axis=0)
    changes = (second - first)[(first != second).any(axis=1)]
    observed = abs(_f1(total_a) - _f1(total_b))
    as_large = 0
    for swaps in _coin_tosses(trials, len(changes), seed):
        moved = swaps @ changes
        differences = abs(_f1(total_a + moved) - _f1(total_b - moved))
        as_large += int((differences >= observed - 1e-12).sum())  # rounding must not break a tie
    return (as_large + 1) / (trials + 1)


def _coin_tosses(trials: int, coins: int, seed: int) -> Iterator[NDArray[np.bool_]]:
    """Yield random bits, [trials, coins] in all, a few rows at a time to bound the memory."""
    random, step = np.random.default_rng(seed), _CELLS_AT_ONCE // (coins + 1) + 1
    for done in range(0, trials, step):
        yield random.integers(2, size=(min(step, trials - done), coins), dtype=np.bool_)


def _table(sentences: Sequence[Counts]) -> NDArray[np.float64]:
    """Tabulate, as [sentences, 2], the brackets that match and those of both sides together."""
    return np.array([(s.matched, s.gold + s.test) for s in sentences], float).reshape(-1, 2)


def _f1(totals: NDArray[np.float64]) -> NDArray[np.float64]:
    return 200 * totals[..., 0] / np.maximum(totals[..., 1], 1)
