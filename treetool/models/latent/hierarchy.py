"""One latent grammar: its expected counts, and the history of splits behind each substate.

The history of a substate is its *path*. The path `0-1` took the first half in cycle 1, had its
split of cycle 2 merged back, and took the second half in cycle 3. Cutting all paths short gives the
grammar of an earlier cycle.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from treetool.grammar.counts import Smoothing, SubstateCounts
from treetool.grammar.refined import RefinedGrammar

SMOOTHING = Smoothing(word_prior=4.0, class_prior=30.0, rule_mix=0.01, word_mix=0.15)
NOISE = 0.1  # how far a split moves each count, to break the symmetry of the halves


class Hierarchy(NamedTuple):
    """The counts of a latent grammar, with the path of each of its substates."""

    counts: SubstateCounts
    paths: list[str]  # of all substates, in a flat list

    @classmethod
    def unsplit(cls, counts: SubstateCounts) -> Hierarchy:
        """Return the X-bar grammar."""
        return cls(counts.project(np.zeros(len(counts.states), int)), [""] * len(counts.states))

    def split(self, random: np.random.Generator) -> Hierarchy:
        """Split each substate but the start symbol's into two that are nearly alike."""
        counts = self.counts
        skeleton = counts.skeleton
        ways = np.where(np.arange(len(counts.states)) == skeleton.start, 1, 2)
        states = counts.states * ways
        parent, left, right = np.append(ways, 1)[skeleton.rules[counts.rows[:, 0]]].T

        source, left_half, right_half = np.nonzero(
            (np.arange(2)[:, None] < left[:, None, None]) & (np.arange(2) < right[:, None, None])
        )
        rows = counts.rows[source]
        rows[:, 2] = rows[:, 2] * left[source] + left_half
        rows[:, 3] = rows[:, 3] * right[source] + right_half
        order = np.lexsort(rows.T[::-1])
        rows, source = rows[order], source[order]
        rules = counts.rules[source] / (left * right)[source, None]
        rules = _halves(rules, parent[source], random)
        words = _halves(counts.words, ways[counts.word_tree.pair_tag], random)

        marks = [["-"], ["0", "1"]]
        each = zip(self.paths, np.repeat(ways, counts.states), strict=True)
        paths = [path + mark for path, count in each for mark in marks[count - 1]]
        return Hierarchy(replace(counts, states=states, rows=rows, rules=rules, words=words), paths)

    def merge(self, losses: np.ndarray, share: float) -> Hierarchy:
        """Undo this share of the last splits: those whose first halves have the least loss."""
        firsts = np.flatnonzero([path.endswith("0") for path in self.paths])
        merged = firsts[np.argsort(losses[firsts], kind="stable")[: round(share * len(firsts))]]
        paths = list(self.paths)
        for first in merged:
            paths[first] = paths[first + 1] = paths[first][:-1] + "-"
        return self._grouped(paths)

    def at_cycle(self, cycle: int) -> Hierarchy:
        """Return the projection onto the substates that an earlier cycle had."""
        return self._grouped([path[:cycle] for path in self.paths])

    def grammars_at(self, cycles: Iterable[int]) -> list[RefinedGrammar]:
        """Estimate the grammars of ever earlier cycles by projection, the coarsest first."""
        _, *projections = accumulate(cycles, Hierarchy.at_cycle, initial=self)
        return [each.counts.estimate(SMOOTHING) for each in reversed(projections)]

    def _grouped(self, paths: list[str]) -> Hierarchy:
        """Neighbouring substates of a symbol become one where these paths are equal."""
        first, states = self.counts.first_state[:-1], self.counts.states
        is_new = np.append(True, np.not_equal(paths[1:], paths[:-1]))
        is_new[first] = True
        number = np.cumsum(is_new)
        counts = self.counts.project(number - np.repeat(number[first], states))
        return Hierarchy(counts, [path for path, new in zip(paths, is_new, strict=True) if new])


def _halves(table: np.ndarray, ways: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Double the columns. A row that splits two ways shares out each count unevenly."""
    tilt = 0.5 + NOISE * (random.random(table.shape) - 0.5)
    tilt[ways == 1] = 1
    return np.stack([table * tilt, table * (1 - tilt)], 2).reshape(len(table), -1).astype("f4")
