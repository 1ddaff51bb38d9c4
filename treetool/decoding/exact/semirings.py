"""Semiring parsing (Goodman 1999): exact charts of best scores, sums or counts, for any grammar.

This module prepares a grammar's tables for the kernels in `semiring_kernels.py`. Empty rules and
unary cycles are dealt with here, once for the grammar. A binary rule with a child that can be empty
also acts as a unary rule, and all chains of unary rules are summed into one closure. Earley's
algorithm is the same recurrence, limited to the symbols that the words to the left predict.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treetool.decoding.exact import semiring_kernels as kernels
from treetool.decoding.exact.semiring_kernels import BEST, EMPTY_CELL, SUM, Cells, Rules, Steps, row
from treetool.grammar.equations import Step, best_weights, closure, edges_of, total_weights
from treetool.grammar.factored import FactoredGrammar
from treetool.grammar.logarithms import quiet_log

LARGEST_CHART = 1500 << 20  # bytes
MOST_WORDS = 2000
_TIE_BREAK = 1 - 1e-9  # makes a cycle of weight 1 worse than not going round

Encoding = Callable[[np.ndarray], np.ndarray]  # from weights to what a kernel holds


class Arcs(NamedTuple):
    """The input of a chart: words between positions, from a sentence or a lattice."""

    length: int
    spans: Sequence[tuple[int, int]]
    words: Sequence[str]
    weights: np.ndarray  # (arcs, tags), in the semiring that will read them

    @classmethod
    def of_sentence(cls, words: Sequence[str], weights: np.ndarray) -> Arcs:
        """Make the arcs of a sentence, in which each word follows the last."""
        return cls(len(words), [(at, at + 1) for at in range(len(words))], words, weights)


class Pairs(NamedTuple):
    """Binary rules in one group for each pair of children, sorted by the left child."""

    first: np.ndarray  # (pairs + 1,) where each group begins
    rules: np.ndarray  # (rules, 4): parent, left, right, number in the grammar

    @classmethod
    def of(cls, grammar: FactoredGrammar) -> Pairs:
        """Group the binary rules of a grammar."""
        rules = grammar.binary.binary
        children = rules[:, 1].astype(np.int64) * grammar.size + rules[:, 2]
        numbers = np.argsort(children, kind="stable")
        first = np.append(np.unique(children[numbers], return_index=True)[1], len(numbers))
        return cls(first, np.column_stack([rules[numbers], numbers]))


class SemiringParser:
    """Fills charts under one grammar in one semiring. Threads can share it."""

    def __init__(self, grammar: FactoredGrammar, mode: int, weights: np.ndarray, nulls: np.ndarray):
        """Prepare the tables from each rule's weight, and each symbol's weight of being empty.

        Neither `weights` nor `nulls` holds logarithms.
        """
        self.grammar, self.weights, self.nulls = grammar, weights, nulls
        self.uses = grammar.unary_uses(nulls > 0)
        parent, child, rule, other = self.uses.T
        self.use_weights = weights[rule] * np.append(nulls, 1)[other]
        within = grammar.hidden[parent] & grammar.hidden[child]
        self._closures = [
            closure(edges_of(parent[kept], child[kept], self.use_weights[kept]), mode == BEST)
            for kept in (slice(None), within)
        ]
        self.pairs = Pairs.of(grammar)
        self.pair_left, self.pair_right = self.pairs.rules[self.pairs.first[:-1], 1:3].T
        self.rules = self.encoded(mode, log if mode == BEST else floats)

    @classmethod
    def of_sums(cls, grammar: FactoredGrammar) -> SemiringParser:
        """Make the parser for inside probabilities."""
        nulls = total_weights(grammar.binary, grammar.empty)
        return cls(grammar, SUM, grammar.binary.weights, nulls)

    @classmethod
    def of_best(cls, grammar: FactoredGrammar) -> SemiringParser:
        """Make the parser for Viterbi scores, which are logarithms.

        If a cycle weighs exactly 1, all rules are made slightly lighter, so that one tree is best.
        """
        binary = grammar.binary
        lighter = replace(
            binary,
            binary_weight=binary.binary_weight * _TIE_BREAK,
            unary_weight=binary.unary_weight * _TIE_BREAK,
        )
        for rules in (binary, lighter):
            parser = cls(grammar, BEST, rules.weights, best_weights(rules, grammar.empty))
            if not parser.divergent.any():
                break
        return parser

    @property
    def divergent(self) -> np.ndarray:
        """Whether each symbol has a cycle that makes its value infinite."""
        target, source, weight = self.rules.chains
        looping = self.nulls == math.inf
        looping[target[(target == source) & (weight == math.inf)]] = True
        return looping

    def encoded(self, mode: int, encode: Encoding) -> Rules:
        """Build the kernels' tables, with every weight passed through `encode`."""
        first, rules = self.pairs
        by_left = np.searchsorted(self.pair_left, np.arange(self.grammar.size + 1))
        indices = (by_left, self.pair_right, first, rules[:, 0])
        steps = [as_steps(each, encode) for each in self._closures]
        first_pair, right, first, parent = (each.astype(np.uint32) for each in indices)
        weights = encode(self.weights[rules[:, 3]])
        return Rules(mode, first_pair, right, first, parent, weights, self.grammar.hidden, *steps)

    def blank(self, length: int, mode: int, earley: bool = False) -> Cells:
        """Make an empty chart, with an extra last row for the empty span."""
        rows, size = row(0, length + 1) + 1, self.grammar.size
        return Cells(
            np.full((rows, size), -np.inf) if mode == BEST else np.zeros((rows, size)),
            np.full(rows, EMPTY_CELL),
            np.empty((rows, size), np.uint32),
            np.zeros(rows, np.int64),
            np.zeros(rows, bool),
            np.zeros((length if earley else 0, size), bool),
        )

    def chart(
        self,
        arcs: Arcs,
        earley: bool = False,
        crossing: np.ndarray | None = None,
        rules: Rules | None = None,
    ) -> Cells:
        """Fill a chart by CKY, or by Earley's algorithm.

        `crossing` marks the rows where no node may stand, and `rules` overrides the parser's own
        tables. The arcs may be a lattice only in the BEST semiring.
        """
        rules = rules or self.rules
        cells = self.blank(arcs.length, rules.mode, earley)
        if crossing is not None:
            cells.crossing[:-1] = crossing
        for span, weights in zip(arcs.spans, arcs.weights, strict=True):
            cell = cells.values[row(*span), : len(weights)]
            np.maximum(cell, weights, out=cell)
            cells.exponent[row(*span)] = 0
        if earley:
            for end in range(arcs.length):
                kernels.predict(rules, *self._corners, cells, end, self.grammar.binary.start)
                kernels.fill(rules, cells, end + 1, end + 1)
        else:
            kernels.fill(rules, cells, 1, arcs.length)
        return cells

    def logprob(self, cells: Cells, end: int) -> float:
        """Read the log probability of the first `end` words, as a sentence, off a sum chart."""
        start = self.grammar.binary.start
        if not end:
            return float(log(self.nulls[start]))
        value = cells.values[row(0, end), start]
        return float(log(value) + cells.exponent[row(0, end)] * math.log(2))

    @cached_property
    def _corners(self) -> tuple[np.ndarray, np.ndarray]:
        """The direct left corners of each symbol, in the form that `kernels.predict` takes."""
        edges = np.vstack([self.grammar.binary.binary[:, :2], self.uses[:, :2]]).astype(np.int64)
        size = self.grammar.size
        parent, child = np.divmod(np.unique(edges[:, 0] * size + edges[:, 1]), size)
        return np.searchsorted(parent, np.arange(size + 1)), child


def most_words(symbols: int) -> int:
    """Return the greatest number of words whose chart fits in `LARGEST_CHART`."""
    return min(math.isqrt(LARGEST_CHART // (6 * symbols)), MOST_WORDS)


def as_steps(steps: Sequence[Step], encode: Encoding) -> Steps:
    """Convert a closure to the arrays that kernels take."""
    target, source, weight = np.array(steps, object).reshape(-1, 3).T
    return Steps(target.astype(np.uint32), source.astype(np.uint32), encode(weight))


def floats(weights: np.ndarray) -> np.ndarray:
    """Encode weights for the SUM semiring."""
    return weights.astype(float)


def log(weights: np.ndarray) -> np.ndarray:
    """Encode weights for the BEST semiring, as logarithms. Zero becomes -inf."""
    return quiet_log(floats(weights))
