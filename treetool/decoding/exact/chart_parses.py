"""Reading the trees off a Viterbi chart, best first.

The chart keeps no back-pointers. When the lazy k-best search asks how an item can be built, the
rules and split points are scored again from the chart. So only the items that are in some wanted
tree cost anything.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from treetool.compiling import kernel
from treetool.decoding.exact.semirings import Arcs, log
from treetool.decoding.kbest import Edge, best_first
from treetool.decoding.siblings import Siblings
from treetool.errors import TreetoolError
from treetool.grammar.factored import FactoredGrammar
from treetool.trees.compact import CompactTree

Item = tuple[int, int, int]  # symbol, start, end
LARGEST_TREE = 1_000_000  # nodes


class BestScores(NamedTuple):
    """A Viterbi chart: the best log score of each symbol over each span of the input."""

    arcs: Arcs
    table: np.ndarray  # (rows, symbols)
    rows: np.ndarray  # (positions, positions): each span's row; -1 for empty ones if none has any

    def of_span(self, start: int, end: int) -> np.ndarray:
        """Return the score of each symbol over one span."""
        return self.table[self.rows[start, end]]


class SearchedChart(NamedTuple):
    """A Viterbi chart and, if an agenda filled it, a record of that search."""

    scores: BestScores
    finished: np.ndarray | None = None  # (items, 3) symbol, start, end, as they left the agenda
    built: int | None = None  # how many items were ever on the agenda

    @property
    def details(self) -> dict[str, int]:
        """The figures of the search that go into `Parse.details`."""
        return {} if self.built is None else {"items": self.built}


@lru_cache(maxsize=64)
def rows_by_end(length: int) -> np.ndarray:
    """Return `BestScores.rows` for a semiring chart, whose last row is for empty spans."""
    start, end = np.indices((length + 1, length + 1))
    return np.where(start < end, end * (end - 1) // 2 + start, length * (length + 1) // 2)


class TreeReader:
    """Reads the derivations of one grammar off its charts. Threads can share it."""

    def __init__(self, grammar: FactoredGrammar, weights: np.ndarray) -> None:
        """`weights` are those of the rules when the chart was filled."""
        self.grammar = grammar
        rules = grammar.binary.rules
        order = np.argsort(rules[:, 0], kind="stable")
        self._first = np.searchsorted(rules[order, 0], np.arange(grammar.size + 1)).tolist()
        self._children = np.ascontiguousarray(rules[order, 1:])
        self._weights, self._empty = log(weights[order]), log(grammar.empty).tolist()

    def trees(self, scores: BestScores) -> Iterator[tuple[float, CompactTree]]:
        """Yield the log weight and tree of each derivation from the start symbol, best first."""
        words = self._words(scores.arcs)
        root = self.grammar.binary.start, 0, scores.arcs.length
        found = best_first(root, lambda item: self._incoming(scores, words, item), self.build)
        return ((score, nodes.tree()) for score, nodes in found)

    def edges(self, scores: BestScores, item: Item) -> Iterator[Edge]:
        """Yield the ways to build an item, best first.

        An edge's label is a pair of its symbol and its word, which is "" unless the edge is
        lexical.
        """
        return self._incoming(scores, self._words(scores.arcs), item)

    def _words(self, arcs: Arcs) -> dict[tuple[int, int], list[int]]:
        """Group the input's arcs by their spans."""
        words = defaultdict(list)
        for arc, span in enumerate(arcs.spans):
            words[span].append(arc)
        return words

    def _incoming(
        self, scores: BestScores, words: dict[tuple[int, int], list[int]], item: Item
    ) -> Iterator[Edge]:
        symbol, start, end = item
        arcs, first = scores.arcs, self._first[symbol]
        leaves = [(self._empty[symbol], "")] if start == end else []
        if symbol < arcs.weights.shape[1] and (start, end) in words:
            leaves = sorted(
                (arcs.weights.item(at, symbol), arcs.words[at]) for at in words[start, end]
            )
        rules = slice(first, self._first[symbol + 1])
        through = _through(
            scores.table, scores.rows, self._children[rules], self._weights[rules], start, end
        )
        while True:
            index = int(through.argmax())
            best = through.item(index)
            while leaves and leaves[-1][0] >= best and leaves[-1][0] > -np.inf:
                score, word = leaves.pop()
                yield score, score, (), (symbol, word)
            if best == -np.inf:
                return
            through[index] = -np.inf
            rule, split = divmod(index, end - start + 1)
            left, right = self._children[first + rule].tolist()
            below: tuple[Item, ...] = ((left, start, start + split), (right, start + split, end))
            yield best, self._weights.item(first + rule), below[: 1 + (right >= 0)], (symbol, "")

    def build(self, label: tuple[int, str], parts: list[Siblings]) -> Siblings:
        """Build the nodes of an edge from those of its children. A hidden symbol adds no node."""
        symbol, word = label
        nodes = Siblings.word(word) if word else reduce(Siblings.before, parts or [Siblings()])
        if len(nodes.labels) > LARGEST_TREE:  # empty rules can double a tree's size at each level
            message = f"a tree would be over the limit of {LARGEST_TREE:,} nodes"
            raise TreetoolError(f"{message}; simplify the rules that derive no words")
        for name in reversed(self.grammar.chains[symbol]):
            nodes = nodes.under(name)
        return nodes


@kernel
def _through(
    table: np.ndarray,
    rows: np.ndarray,
    children: np.ndarray,
    weights: np.ndarray,
    start: int,
    end: int,
) -> np.ndarray:
    """Score each rule and split point of an item, as a flat (rules * splits + 1,) array.

    `children` is (rules, 2). A unary rule splits at the end of the span. The extra last score is
    -inf, so that the array is never empty.
    """
    splits = end - start + 1
    through = np.empty(len(weights) * splits + 1)
    through[:] = -np.inf
    for rule in range(len(weights)):
        left, right = children[rule, 0], children[rule, 1]
        for middle in range(end if right < 0 else start, end + 1):
            before, after = rows[start, middle], rows[middle, end]
            if before < 0 or (after < 0 and right >= 0) or table[before, left] == -np.inf:
                continue
            score = weights[rule] + table[before, left]
            if right >= 0:
                score += table[after, right]
            through[rule * splits + middle - start] = score
    return through
