"""Exact Viterbi CKY: the most probable derivation under a binary grammar, with no pruning.

`Cky.chart` finds the best log score of every symbol over every span. The chart keeps no back
pointers: a derivation is found afterwards, by looking for the rules that add up to those scores.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treetool.decoding.chart import cky_kernels
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.tables import RuleGroups
from treetool.grammar.binary import BinaryGrammar
from treetool.grammar.logarithms import quiet_log


class Cky:
    """A grammar made ready for parsing. Threads can share it."""

    def __init__(self, grammar: BinaryGrammar) -> None:
        self.grammar = grammar
        weights = quiet_log(grammar.weights)
        self.pairs = RuleGroups.by_children(grammar, weights)
        self.binary = RuleGroups.by_parent(grammar, weights, unary=False)
        self.unary = RuleGroups.by_parent(grammar, weights, unary=True)

    def chart(self, emissions: np.ndarray) -> "Chart":
        """Fill the chart for a sentence, given the (words, tags) weights of its words."""
        return self._filled(quiet_log(emissions), np.ones((len(emissions) + 1,) * 2, bool))

    def best(
        self, emissions: np.ndarray, mask: Mask | None = None, symbol_of: np.ndarray | None = None
    ) -> np.ndarray | None:
        """Find the best derivation that obeys the mask, if any.

        If the mask was made for a skeleton, `symbol_of` maps this grammar's symbols to its.
        A bracketed span is parsed alone, and then stands as one word in the span around it.
        """
        length, symbols = len(emissions), len(self.grammar.symbols)
        mask = mask or Mask.of(length)
        if not len(mask.spans):
            return self._filled(quiet_log(emissions), mask.weight > 0).best()
        meets = mask.meets if symbol_of is None else mask.meets[:, symbol_of]
        words = np.pad(emissions, [(0, 0), (0, symbols - emissions.shape[1])])
        parts = {start: _Part(start + 1, scores) for start, scores in enumerate(quiet_log(words))}
        spans = {(0, length), *map(tuple, mask.spans.tolist())}
        for start, end in sorted(spans, key=lambda span: span[1] - span[0]):
            bounds = [start, *(each for each in sorted(parts) if start < each < end), end]
            inner = [parts.pop(each) for each in bounds[:-1]]
            if inner[-1].end != end:
                return None  # brackets cross
            is_open = mask.weight[np.ix_(bounds, bounds)] > 0
            chart = self._filled(np.array([part.scores for part in inner]), is_open)
            brackets = meets[(mask.spans == (start, end)).all(axis=1)]
            scores, below = self._meeting(chart.of_width(len(inner))[:, 0], brackets)
            parts[start] = _Part(end, scores, chart, inner, bounds, brackets, below)
            if not np.isfinite(scores).any():
                return None
        return parts[0].derivation(self.grammar.start)

    def _filled(self, scores: np.ndarray, is_open: np.ndarray) -> "Chart":
        words = np.ascontiguousarray(scores, np.float32)
        return Chart(self, words, cky_kernels.fill(self.pairs, self.unary, words, is_open))

    def _meeting(self, scores: np.ndarray, meets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the scores of one span when its unary chains must meet these rows of `Mask.meets`.

        Also, by brackets met so far and symbol, the child that comes next in the best chain.
        """
        count, (parents, children) = len(meets), self.grammar.unary.T
        weights, below = quiet_log(self.grammar.unary_weight), np.full(meets.shape, -1)
        best = np.tile(scores.astype(float), (count + 1, 1))
        best[:count][meets + np.c_[:count] < count] = -np.inf
        for met in reversed(range(count)):
            after = met + meets[met, parents]
            while True:
                offers = np.where(after < count, weights + best[after, children], -np.inf)
                better = np.flatnonzero(offers > best[met, parents])
                if not len(better):
                    break
                better = better[np.argsort(offers[better])]  # so that the best is written last
                best[met, parents[better]] = offers[better]
                below[met, parents[better]] = children[better]
        return best[0], below


class _Part(NamedTuple):
    """A word, or a bracketed span whose chart has smaller parts for its words."""

    end: int
    scores: np.ndarray  # (symbols,)
    chart: "Chart | None" = None
    inner: Sequence["_Part"] = ()
    bounds: Sequence[int] = ()  # where the inner parts start, and where the last ends
    meets: np.ndarray = np.empty(0)
    below: np.ndarray = np.empty(0)  # see `Cky._meeting`

    def derivation(self, symbol: int) -> np.ndarray | None:
        """Find the best derivation of a symbol over the part, if any."""
        if self.scores[symbol] == -np.inf:
            return None
        nodes: list[Sequence[int]] = []
        pending: list[tuple[_Part | None, Sequence[int]]] = [(self, [symbol])]
        while pending:
            part, node = pending.pop()
            if part and part.chart:
                pending += reversed(list(part._nodes(part.chart, node[0])))
            else:
                nodes.append(node)
        return np.array(nodes, np.int32)

    def _nodes(self, chart: "Chart", symbol: int) -> Iterator[tuple["_Part | None", Sequence[int]]]:
        """Yield its own nodes, each with the inner part that it stands for, if any."""
        met, bounds = 0, self.bounds
        while met < len(self.below) and (child := self.below[met, symbol]) >= 0:
            yield None, (symbol, child, -1, bounds[0], self.end)
            met, symbol = met + self.meets[met, symbol], child
        nodes = chart.derivation(symbol, 0, len(self.inner))
        assert nodes is not None
        for symbol, left, right, start, end in nodes.tolist():
            node = symbol, left, right, bounds[start], bounds[end]
            yield (self.inner[start] if left < 0 else None), node


class Chart(NamedTuple):
    """The best log score of every symbol over every span."""

    parser: Cky
    words: np.ndarray  # (words, tags) float32 log weights
    scores: np.ndarray  # (symbols, cells and some padding) float32; see `tables.cell`

    def of_width(self, width: int) -> np.ndarray:
        """Return the scores of the spans of one width, of shape (symbols, starts)."""
        starts = len(self.words) - width + 1
        first = sum(range(starts + 1, len(self.words) + 1))
        return self.scores[:, first : first + starts]

    def derivation(self, symbol: int, start: int, end: int) -> np.ndarray | None:
        """Find the best derivation of a symbol over a span (see `BinaryGrammar.logprob`)."""
        binary, unary = self.parser.binary, self.parser.unary
        nodes = cky_kernels.backtrace(binary, unary, self.words, self.scores, symbol, start, end)
        return nodes if len(nodes) else None

    def best(self) -> np.ndarray | None:
        """Find the best derivation of the whole sentence, if any."""
        return self.derivation(self.parser.grammar.start, 0, len(self.words))

    def pieces(self, prior: np.ndarray) -> list[np.ndarray]:
        """Find the fewest derivations that cover the sentence, and of those the likeliest.

        `prior`, (symbols,), weighs each symbol as a piece. Every word needs a possible tag.
        """
        length, log_prior = len(self.words), quiet_log(prior)[:, None]
        weighed = [self.of_width(width) + log_prior for width in range(1, length + 1)]
        choices = [(scores.argmax(axis=0), scores.max(axis=0)) for scores in weighed]
        covers: list[tuple[int, float, list[tuple[int, int, int]]]] = [(0, 0.0, [])]
        for end in range(1, length + 1):
            options = []
            for start, (count, cost, spans) in enumerate(covers):
                symbol, score = (column[start] for column in choices[end - start - 1])
                if score > -np.inf:
                    options.append((count + 1, cost - score, [*spans, (int(symbol), start, end)]))
            covers.append(min(options))
        return [nodes for span in covers[-1][2] if (nodes := self.derivation(*span)) is not None]
