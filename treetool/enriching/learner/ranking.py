"""Picking one of several nodes for the node in question, such as the antecedent of a trace.

A step lists the candidates with `add_candidate`, and `pick` scores each in turn. While one is being
scored, templates reach it by the link `candidate`, and read what the step said of it as `path` and
`rank`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing
from treetool.enriching.learner.features import Link, Value, collect
from treetool.enriching.learner.linear import Linear, learn, most_features, normalize, score

MOST_CANDIDATES = 64
UNKNOWN = -2  # in place of the right candidate, when there is nothing to learn


class Candidates(NamedTuple):
    """The working memory for one decision. Each array has MOST_CANDIDATES rows."""

    rows: np.ndarray
    paths: np.ndarray
    ranks: np.ndarray
    keys: np.ndarray  # (MOST_CANDIDATES, most features): the hashes of each one's features
    counts: np.ndarray  # how many of those there are
    scores: np.ndarray

    @classmethod
    def for_model(cls, linear: Linear) -> Candidates:
        """Make enough room for this model's features."""
        rows, paths, ranks, counts = np.empty((4, MOST_CANDIDATES), np.int64)
        keys = np.empty((MOST_CANDIDATES, most_features(linear)), np.int64)
        return cls(rows, paths, ranks, keys, counts, np.empty(MOST_CANDIDATES, np.float32))


@borrowing
def add_candidate(candidates: Candidates, total: int, row: int, path: int, rank: int) -> int:
    """Add a candidate after the first `total`, if there is room, and give their new number."""
    if total == MOST_CANDIDATES:
        return total
    candidates.rows[total], candidates.paths[total], candidates.ranks[total] = row, path, rank
    return total + 1


@borrowing
def pick(
    linear: Linear,
    candidates: Candidates,
    total: int,
    cells: np.ndarray,
    row: int,
    seed: int,
    right: int,
    handicap: float,
) -> int:
    """Give the best of the first `total` candidates for a row, and learn if `right` is among them.

    Every feature is joined with `seed`. The first candidate, which usually stands for doing
    nothing, wins only if it leads by `handicap`.
    """
    if total == 1:
        return candidates.rows[0]
    keys, counts, scores = candidates.keys, candidates.counts, candidates.scores
    best, most, reachable = 0, 0.0, False
    for each in range(total):
        cells[row, Link.CANDIDATE] = candidates.rows[each]
        cells[row, Value.PATH] = candidates.paths[each]
        cells[row, Value.RANK] = candidates.ranks[each]
        counts[each] = collect(cells, row, linear.steps, seed, keys[each])
        score(linear, keys[each, : counts[each]], scores[each : each + 1])
        if each == 0 or scores[each] > most:
            best, most = each, scores[each] - (0 if each else handicap)
        reachable |= candidates.rows[each] == right
    if reachable:
        normalize(scores[:total])
        for each in range(total):
            error = scores[each] - (candidates.rows[each] == right)
            learn(linear, keys[each, : counts[each]], 0, error)
    return candidates.rows[best]
