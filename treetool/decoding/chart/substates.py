"""Rescoring a forest with a grammar that refines its symbols into substates.

The forest's items are symbols of the skeleton, such as `NP`. A `Rescorer` sums or maximizes over
their substates, such as `NP` under `S`, with the kernels of `substate_kernels.py`. Its cost follows
the number of edges, and not the length of the sentence.
"""

import math
from typing import NamedTuple

import numpy as np

from treetool.decoding.chart import substate_kernels as kernels
from treetool.decoding.chart.substate_kernels import (
    END_ROW,
    FIRST_COLUMN,
    FIRST_ROW,
    NEGLIGIBLE,
    Inside,
    Leaves,
    Outside,
    Runs,
)
from treetool.decoding.forest import Forest
from treetool.decoding.lanes import LANES, aligned, zeros
from treetool.grammar.refined import RefinedGrammar


class Words(NamedTuple):
    """A sentence as refined grammars see it."""

    weights: np.ndarray  # (words, skeleton tags) float64: P(word | tag)
    rows: np.ndarray  # (words, skeleton tags) int32: which of a grammar's `leaves` to multiply by


class Rescorer:
    """A refined grammar made ready for forests. Threads can share it."""

    def __init__(self, grammar: RefinedGrammar, training: bool = False) -> None:
        """For `training`, the weights keep the layout of the grammar's, as its counts must."""
        self.grammar = grammar
        self.runs = _runs(grammar) if training else _in_reading_order(_runs(grammar))
        self._table = aligned(grammar.leaves)

    def leaves(self, words: Words) -> Leaves:
        """Return the words in the form that the kernels take."""
        return Leaves(self._table, words.rows.ravel(), words.weights.ravel())

    def logprob(self, forest: Forest, words: Words) -> float:
        """Compute the log probability of all the forest's parses together."""
        return _logprob(inside_of(forest, self.runs, self.leaves(words)))

    def posteriors(self, forest: Forest, words: Words, least: float = NEGLIGIBLE) -> Forest | None:
        """Give the forest this grammar's posteriors, or return None if it allows no parse there.

        To save time, substates with a posterior of at most `least` count for nothing below them.
        """
        leaves = self.leaves(words)
        inside = inside_of(forest, self.runs, leaves)
        if _logprob(inside) == -math.inf:
            return None
        return Forest(*forest[:-1], outside_of(forest, self.runs, leaves, inside, least).posterior)

    def substate_posteriors(self, forest: Forest, words: Words) -> tuple[np.ndarray, np.ndarray]:
        """List the posteriors of all substates, after an array of where each item's begin."""
        leaves = self.leaves(words)
        inside = inside_of(forest, self.runs, leaves)
        outside = outside_of(forest, self.runs, leaves, inside)
        return inside.offset[:-1], outside.scores * inside.scores

    def viterbi(self, forest: Forest, words: Words) -> np.ndarray | None:
        """Find the best derivation in the forest, in the symbols of the flat grammar."""
        leaves = self.leaves(words)
        inside = inside_of(forest, self.runs, leaves, viterbi=True)
        if _logprob(inside) == -math.inf:
            return None
        return kernels.backtrace(forest, self.runs, leaves, inside, self.grammar.first_state)


def inside_of(forest: Forest, grammar: Runs, leaves: Leaves, viterbi: bool = False) -> Inside:
    """Make a chart, and run `substate_kernels.inside` on it."""
    chart = Inside.empty(forest, grammar)
    kernels.inside(forest, grammar, leaves, viterbi, chart)
    return chart


def outside_of(
    forest: Forest, grammar: Runs, leaves: Leaves, chart: Inside, least: float = NEGLIGIBLE
) -> Outside:
    """Make the arrays for `substate_kernels.outside`, and run it."""
    result = Outside.empty(chart)
    kernels.outside(forest, grammar, leaves, chart, least, result)
    return result


def _logprob(inside: Inside) -> float:
    root = len(inside.exponent) - 2
    score = float(inside.scores[inside.offset[root]])
    return math.log(score) + int(inside.exponent[root]) * math.log(2) if score else -math.inf


def _runs(grammar: RefinedGrammar) -> Runs:
    """Group the rows of each rule, once for each vector of parents."""
    rows, rules = grammar.rows, grammar.skeleton.rules
    weights = aligned(grammar.weights)
    changes = [np.diff(column, prepend=-1) for column in rows.T[:2]]
    first = np.flatnonzero(np.bitwise_or.reduce(changes))
    rule, parent = rows[first, :2].T
    remaining = grammar.states[rules[rule, 0]] - parent
    run, vector = np.nonzero(np.arange(0, weights.shape[1], LANES) < remaining[:, None])
    last = np.append(first[1:], len(rows))
    runs = np.column_stack([parent[run] + vector * LANES, first[run], last[run], vector * LANES])
    return Runs(
        grammar.states.astype(np.int32),
        np.searchsorted(rule[run], np.arange(len(rules) + 1)).astype(np.int32),
        runs.astype(np.uint32),
        rows[:, 2:].astype(np.uint32, order="C"),
        weights,
    )


def _in_reading_order(grammar: Runs) -> Runs:
    """Lay out the rules with one vector to a row, so that a rule is read in one sweep."""
    first, end, column = grammar.runs[:, [FIRST_ROW, END_ROW, FIRST_COLUMN]].astype(int).T
    sizes, width = end - first, grammar.weights.shape[1]
    ends = np.cumsum(sizes)
    rows = np.arange(sizes.sum()) + np.repeat(end - ends, sizes)
    weights = zeros(len(rows) * LANES).reshape(-1, LANES)
    vectors = (rows * width + np.repeat(column, sizes)) // LANES
    grammar.weights.reshape(-1, LANES).take(vectors, axis=0, out=weights, mode="clip")
    runs = grammar.runs.copy()
    runs[:, FIRST_ROW], runs[:, END_ROW], runs[:, FIRST_COLUMN] = ends - sizes, ends, 0
    return grammar._replace(runs=runs, children=grammar.children[rows], weights=weights)
