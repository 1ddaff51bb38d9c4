"""Exact parsing under constraints: the derivations that hold some given brackets.

The words inside each bracket are parsed in a chart of their own. In the chart around it, the
bracket then acts as a single word, whose "tags" are the symbols that span it and have its label.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from treetool.decoding.exact.chart_parses import BestScores, Item, TreeReader
from treetool.decoding.exact.semirings import Arcs
from treetool.decoding.kbest import Edge, best_first
from treetool.decoding.siblings import Siblings
from treetool.trees.compact import CompactTree
from treetool.trees.constraints import ANY, Constraint


def bracketed_trees(
    reader: TreeReader,
    fill: Callable[[Arcs], BestScores],
    sentence: Arcs,
    constraints: Sequence[Constraint],
) -> Iterator[tuple[float, CompactTree]]:
    """Yield the log weight and the tree of each such derivation, best first.

    `fill` makes the Viterbi chart of some words. A tree may come several times, and one node may
    satisfy two brackets over the same span.
    """
    grammar, waiting = reader.grammar, list(reversed(constraints))
    weights = np.full((sentence.length, grammar.size), -np.inf)
    weights[:, : sentence.weights.shape[1]] = sentence.weights
    charts: dict[str, BestScores] = {}  # by the word that stands for each; no real word has a space

    @cache
    def having(label: str) -> list[bool]:
        return [label in chain or (label == ANY and bool(chain)) for chain in grammar.chains]

    def parse(start: int, end: int) -> str:
        """Fill the chart of a span, after those of the brackets in it, and return its name."""
        words, rows = [], []
        while start < end:
            if waiting and waiting[-1].start == start:
                bracket = waiting.pop()
                words.append(parse(start, bracket.end))
                inner = charts[words[-1]]
                whole = inner.of_span(0, inner.arcs.length)
                rows.append(np.where(having(bracket.label), whole, -np.inf))
                start = bracket.end
            else:
                words.append(sentence.words[start])
                rows.append(weights[start])
                start += 1
        name = f"chart {len(charts)}"
        charts[name] = fill(Arcs.of_sentence(words, np.array(rows)))
        return name

    def top(name: str, symbol: int) -> tuple[str, Item]:
        return name, (symbol, 0, charts[name].arcs.length)

    def incoming(node: tuple[str, Item]) -> Iterator[Edge]:
        name, item = node
        for best, own, children, (symbol, word) in reader.edges(charts[name], item):
            if word in charts:
                yield best, 0.0, (top(word, symbol),), None
            else:
                yield best, own, tuple((name, child) for child in children), (symbol, word)

    def build(label: tuple[int, str] | None, parts: list[Siblings]) -> Siblings:
        return reader.build(label, parts) if label else parts[0]

    root = top(parse(0, sentence.length), grammar.binary.start)
    return ((score, nodes.tree()) for score, nodes in best_first(root, incoming, build))
