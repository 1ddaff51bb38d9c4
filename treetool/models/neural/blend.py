"""One probability for a phrase, from what the network and the grammar each think of it.

The unit is a claim: a phrase over a span, with the phrase right under it if that has the same
span. Judging the pair keeps a likely label from being counted twice in one unary chain.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from treetool.decoding.forest import END, LEFT, PARENT, RIGHT, RULE, START, SYMBOL, Forest
from treetool.models.chart.grammar import ChartGrammar
from treetool.models.neural.inventory import Chain, binary_spans
from treetool.models.neural.network import Opinion
from treetool.trees.compact import ROOT, CompactTree

NOTHING = -1  # under a phrase that branches, or is right over a tag
DOUBT = 1e-4  # neither model is believed to be surer than this


class Claims(NamedTuple):
    """The distinct claims of a forest's edges."""

    rows: np.ndarray  # (claims, 4): start, end, symbol and the symbol under it
    evidence: np.ndarray  # (claims, 3): the network's log odds, the grammar's, and 1
    edges: np.ndarray  # the edges that make a claim
    of_edges: np.ndarray  # and which claim each of those makes

    def repeats(self, forest: Forest) -> np.ndarray:
        """Which of `edges` would let a chain such as NP over NP over NP make one claim twice.

        A phrase over its like has an edge at each depth, and all but the likeliest are repeats.
        """
        _, _, symbol, under = self.rows.T
        chances = forest.posterior[self.edges] * (symbol == under)[self.of_edges]
        likeliest = np.zeros(len(self.rows), chances.dtype)
        np.maximum.at(likeliest, self.of_edges, chances)
        return chances < likeliest[self.of_edges]


class Blend(NamedTuple):
    """The weights of a logistic regression on a claim's evidence."""

    network: float = 0.5
    grammar: float = 0.3
    bias: float = 0.0

    def odds(self, claims: Claims) -> np.ndarray:
        """The log odds that each claim is right."""
        return (claims.evidence * self).sum(axis=1)

    @classmethod
    def fit(cls, evidence: np.ndarray, right: np.ndarray) -> Self:
        """By Newton's method. A prior keeps the weights near the defaults if claims are few."""
        weights = prior = np.array(cls())
        strength = 20.0
        for _ in range(25):
            chances = probability(evidence @ weights)
            gradient = evidence.T @ (right - chances) - strength * (weights - prior)
            curvature = (evidence.T * chances * (1 - chances)) @ evidence + strength * np.eye(3)
            weights = weights + np.linalg.solve(curvature, gradient) / 2
        return cls(*weights.round(3).tolist())


class Correspondence:
    """Which of the network's chains of labels bear out which claim."""

    def __init__(self, grammar: ChartGrammar, chains: Sequence[Chain]) -> None:
        symbols = grammar.chains
        parents = np.unique(grammar.skeleton.rules[:, 0]).tolist()  # of which some may be tags too
        self.phrases = {symbols[symbol][0]: symbol for symbol in parents if symbols[symbol]}
        self._is_phrase = np.zeros(len(symbols), bool)
        self._is_phrase[[*self.phrases.values()]] = True
        self._root = self.phrases[ROOT]
        pairs = [self.pairs(chain) for chain in chains]
        distinct = sorted(set().union(*pairs))
        self._pair = np.full((len(symbols), len(symbols) + 1), -1, np.int32)  # the last: NOTHING
        self._holds = np.zeros((len(distinct) + 1, len(chains)), np.float32)  # the last: no pair
        for number, pair in enumerate(distinct):
            self._pair[pair] = number
            self._holds[number] = [pair in each for each in pairs]

    def pairs(self, chain: Chain) -> set[tuple[int, int]]:
        """Each symbol of a chain, with the one under it."""
        symbols = [self.phrases.get(label, self._root) for label in chain]
        return set(zip(symbols, [*symbols[1:], NOTHING], strict=False))

    def borne_out(self, claims: Claims, tree: CompactTree) -> list[bool]:
        """Whether each claim is true of a tree."""
        spans = binary_spans(tree).items()
        true = {(*span, *pair) for span, chain in spans for pair in self.pairs(chain)}
        return [tuple(row) in true for row in claims.rows.tolist()]

    def claims(self, forest: Forest, opinion: Opinion) -> Claims:
        """Those of a forest that holds the grammar's posteriors. The root makes none."""
        parents = forest.edges[:, PARENT]
        is_tag = _tag_items(forest)
        phrasal = self._is_phrase[forest.items[parents, SYMBOL]] & (forest.edges[:, RULE] >= 0)
        phrasal &= ~is_tag[parents]
        edges = np.flatnonzero(phrasal & (parents < len(forest.items) - 1))
        chosen = forest.edges[edges]
        under = forest.items[chosen[:, LEFT], SYMBOL]
        under[(chosen[:, RIGHT] >= 0) | is_tag[chosen[:, LEFT]]] = NOTHING
        rows = np.column_stack([forest.items[chosen[:, PARENT]], under])
        keys = np.ravel_multi_index(rows.T, opinion.scores.shape + self._pair.shape, mode="wrap")
        _, firsts, of_edges = np.unique(keys, return_index=True, return_inverse=True)
        start, end, symbol, under = rows[firsts].T
        by_chain = opinion.chains[opinion.rows[start, end]] * self._holds[self._pair[symbol, under]]
        evidence = np.full((len(firsts), 3), 1.0)
        evidence[:, 0] = _log_odds(opinion.posteriors[start, end] * by_chain.sum(axis=1))
        evidence[:, 1] = _log_odds(np.bincount(of_edges, forest.posterior[edges]))
        return Claims(rows[firsts], evidence, edges, of_edges)


def _tag_items(forest: Forest) -> np.ndarray:
    """Which items are likelier a word's tag than a phrase. Some treebanks use a label for both."""
    votes = np.where(forest.edges[:, RULE] < 0, forest.posterior, -forest.posterior)
    lead = np.bincount(forest.edges[:, PARENT], votes)
    return (lead >= 0) & (forest.items[:, END] - forest.items[:, START] == 1)


def probability(odds: np.ndarray) -> np.ndarray:
    """From log odds."""
    return (1 + np.tanh(odds / 2)) / 2


def _log_odds(chances: np.ndarray) -> np.ndarray:
    return np.log((chances + DOUBT) / (np.maximum(1 - chances, 0) + DOUBT))
