"""Agenda parsing: A*, best-first and beam search.

An item is a symbol over a span. The parser takes the item of highest priority off a queue, the
agenda, and writes it in the chart. It then combines that item with its neighbours there, and puts
the results on the agenda. The strategies differ only in the priority. Best-first search (Knuth
1977) uses the item's own score. A* (Klein and Manning 2003) adds a bound on the rest of the tree.
Beam search takes short spans first, and keeps only the best items of each.
"""

import threading
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from treetool.compiling import kernel
from treetool.decoding.exact.chart_parses import BestScores, SearchedChart, rows_by_end
from treetool.decoding.exact.semiring_kernels import BEST, close
from treetool.decoding.exact.semirings import Arcs, SemiringParser, log

BEAM = 50
_EXTENDING = threading.Lock()
_WIDTH_FIRST = 1e6  # the penalty for each word of a span; more than any two scores differ by


class _Uses(NamedTuple):
    """Rules grouped by one of their children."""

    first: np.ndarray  # (symbols + 1,)
    parent: np.ndarray  # (rules,)
    sibling: np.ndarray  # (rules,)
    weight: np.ndarray  # (rules,) logarithms


class Agenda:
    """The agenda parser for one grammar. Threads can share it."""

    def __init__(self, best: SemiringParser) -> None:
        self.best, size = best, best.grammar.size

        def uses(
            child: np.ndarray, parent: np.ndarray, sibling: np.ndarray, weight: np.ndarray
        ) -> _Uses:
            order = np.lexsort([sibling, child])
            first = np.searchsorted(child[order], np.arange(size + 1))
            parent, sibling = (each[order].astype(np.uint32) for each in (parent, sibling))
            return _Uses(first, parent, sibling, log(weight[order]))

        parent, left, right = best.grammar.binary.binary.T
        weights, (above, below) = best.weights[: len(parent)], best.uses[:, :2].T
        self._as_left = uses(left, parent, right, weights)
        self._as_right = uses(right, parent, left, weights)
        self._alone = uses(below, above, below, best.use_weights)
        self._estimates = OutsideEstimates(best)

    def search(self, arcs: Arcs, strategy: str, beam: int | None, exhaust: bool) -> SearchedChart:
        """Fill a chart until the best parse is found, or with `exhaust` to the agenda's end."""
        length, rows = arcs.length, rows_by_end(arcs.length)
        table = self.best.blank(length, BEST).values
        spans = np.zeros((length + 1, length + 1))
        if strategy == "best-first":
            outside = np.zeros((length, table.shape[1]))
        else:
            outside = self._estimates.up_to(length)
            before = np.append(0, np.cumsum(arcs.weights.max(axis=1, initial=-1e300)))
            spans += before[:, None] + before[-1] - before
        if strategy == "beam":
            spans -= _WIDTH_FIRST * (np.arange(length + 1) - np.arange(length + 1)[:, None])
        cell_limit = (beam or BEAM) if strategy == "beam" else table.shape[1]
        goal = -1 if exhaust else self.best.grammar.binary.start
        uses = self._alone, self._as_left, self._as_right
        finished, built = _search(
            *uses, arcs.weights, outside, spans, rows, cell_limit, goal, table
        )
        table[-1] = log(self.best.nulls)
        return SearchedChart(BestScores(arcs, table, rows), finished, built)


class OutsideEstimates:
    """A*'s heuristic: the best outside score of each symbol, by the number of words outside it.

    It is computed as if every word had weight 1 under every tag. Together with the best tag of each
    real word outside the span, that is an admissible and monotonic bound. The tables grow as longer
    sentences come.
    """

    def __init__(self, best: SemiringParser) -> None:
        self.best = best
        self._inside: list[np.ndarray] = []  # by the number of words, less 1
        self._outside: list[np.ndarray] = []  # by the number of words outside
        self._pairs: list[np.ndarray] = []  # the same for pairs of children

    def up_to(self, length: int) -> np.ndarray:
        """Return the (length, symbols) estimates, by the number of words outside."""
        with _EXTENDING:
            while len(self._outside) < length:
                self._extend_outside()
                self._extend_inside()
            return np.array(self._outside[:length])

    def _extend_inside(self) -> None:
        best, rules = self.best, self.best.rules
        scores, pairs = np.full(best.grammar.size, -np.inf), np.full(len(rules.right), -np.inf)
        if not self._inside:
            scores[: best.grammar.binary.tag_count] = 0
        for left, right in zip(self._inside, self._inside[::-1], strict=True):
            np.maximum(pairs, left[best.pair_left] + right[best.pair_right], out=pairs)
        np.maximum.at(scores, rules.parent, pairs.repeat(np.diff(rules.first_rule)) + rules.weight)
        close(BEST, rules.chains, scores)
        self._inside.append(scores)

    def _extend_outside(self) -> None:
        best, rules = self.best, self.best.rules
        scores = np.full(best.grammar.size, -np.inf)
        if not self._outside:
            scores[best.grammar.binary.start] = 0
        for pairs, sibling in zip(self._pairs, self._inside[::-1], strict=True):
            np.maximum.at(scores, best.pair_left, pairs + sibling[best.pair_right])
            np.maximum.at(scores, best.pair_right, pairs + sibling[best.pair_left])
        close(BEST, rules.chains.transposed(), scores)
        self._outside.append(scores)
        self._pairs.append(
            np.maximum.reduceat(scores[rules.parent] + rules.weight, rules.first_rule[:-1])
        )


@kernel
def _search(
    alone: _Uses,
    as_left: _Uses,
    as_right: _Uses,
    words: np.ndarray,
    outside: np.ndarray,
    spans: np.ndarray,
    rows: np.ndarray,
    cell_limit: int,
    goal: int,
    table: np.ndarray,
) -> tuple[np.ndarray, int]:
    """Move items from the agenda to `table`, (rows, symbols), until `goal` spans all the words.

    `words` is the (words, tags) log weights, and `rows` gives each span's row. A cell takes at most
    `cell_limit` items. An item's priority is its score + outside[words outside it, symbol] +
    spans[start, end]. Returns the finished items in order, and how many were ever queued.
    """
    length, symbols = len(words), table.shape[1]
    queued, filled = table.copy(), np.zeros(len(table), np.int64)
    agenda, order = [(0.0, 0)][:0], [0][:0]

    def offer(symbol: int, start: int, end: int, score: float) -> int:
        here = rows[start, end]
        old = queued[here, symbol]
        if score <= old or table[here, symbol] > -np.inf:
            return 0
        priority = score + outside[length - end + start, symbol] + spans[start, end]
        if priority == -np.inf:
            return 0
        queued[here, symbol] = score
        heappush(agenda, (-priority, (start * (length + 1) + end) * symbols + symbol))
        return int(old == -np.inf)

    built = 0
    for start in range(length):
        for tag in range(words.shape[1]):
            built += offer(tag, start, start + 1, words[start, tag])
    while agenda:
        item = heappop(agenda)[1]
        span, symbol = divmod(item, symbols)
        start, end = divmod(span, length + 1)
        here = rows[start, end]
        if table[here, symbol] > -np.inf or filled[here] == cell_limit:
            continue
        score = table[here, symbol] = queued[here, symbol]
        filled[here] += 1
        order.append(item)
        if symbol == goal and end - start == length:
            break
        for other in range(length + 1):  # where the sibling starts or ends; `end` for none
            if start <= other < end:
                continue
            uses = as_right if other < start else as_left if other > end else alone
            there = rows[other, start] if other < start else rows[end, other]
            if other != end and not filled[there]:
                continue
            for rule in range(uses.first[symbol], uses.first[symbol + 1]):
                sibling = 0.0 if other == end else table[there, uses.sibling[rule]]
                if sibling > -np.inf:
                    total = score + sibling + uses.weight[rule]
                    built += offer(uses.parent[rule], min(start, other), max(end, other), total)
    finished = np.empty((len(order), 3), np.int64)
    for index, item in enumerate(order):
        finished[index, 0] = item % symbols
        finished[index, 1], finished[index, 2] = divmod(item // symbols, length + 1)
    return finished, built
