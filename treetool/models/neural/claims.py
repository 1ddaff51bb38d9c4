"""The claims of a forest: what its edges say about phrases, and the evidence for each.

A *claim* is a phrase over a span, together with the phrase right under it if that has the same
span. In `(S (VP go home))`, the span has two claims: S over VP, and VP over nothing. Judging the
pair keeps a likely label from being counted twice in one unary chain.

Many edges make the same claim, by other rules or other splits. The grammar's probability of a
claim is the sum of those edges' posteriors. The network's is that of the span, times the summed
probability of the chains of labels that hold the pair.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place
from treetool.decoding.forest import END, LEFT, RIGHT, RULE, START, SYMBOL, Forest
from treetool.models.neural.inventory import Chain, binary_spans
from treetool.trees.compact import ROOT, CompactTree

if TYPE_CHECKING:
    from treetool.models.chart.grammar import ChartGrammar
    from treetool.models.neural.network import Prediction

NOTHING = -1  # under a phrase that branches, or is right over a tag
DOUBT = 1e-4  # neither model is believed to be surer than this
UNDER = 3  # the column of `Claims.rows` after those of an item
NETWORK, GRAMMAR = range(2)  # the columns of `Claims.evidence`


class Claims(NamedTuple):
    """The distinct claims of a forest's edges."""

    rows: np.ndarray  # (claims, 4) int32: start, end, symbol and the symbol under it
    evidence: np.ndarray  # (claims, 3): the network's log odds, the grammar's, and 1
    likeliest: np.ndarray  # (claims,) float32: the greatest posterior of an edge that makes it
    of_edge: np.ndarray  # (edges,) int32: the claim that each edge makes, or -1


class _Pairs(NamedTuple):
    """For each pair of a symbol and the one under it, the network's chains that hold it."""

    is_phrase: np.ndarray  # (symbols,) bool
    number: np.ndarray  # (symbols, symbols + 1) int32, the last for `NOTHING`; 0 if no chain has it
    first: np.ndarray  # (pairs + 2,) int64: where each pair's chains begin
    chains: np.ndarray  # int64


class Correspondence:
    """Which of the network's chains of labels bear out which claim."""

    def __init__(self, grammar: ChartGrammar, chains: Sequence[Chain]) -> None:
        symbols = grammar.chains
        parents = sorted(set(grammar.skeleton.rules[:, 0].tolist()))  # some may be tags too
        self.phrases = {symbols[symbol][0]: symbol for symbol in parents if symbols[symbol]}
        is_phrase = np.zeros(len(symbols), bool)
        is_phrase[[*self.phrases.values()]] = True
        holders: dict[tuple[int, int], list[int]] = {}
        number = np.zeros((len(symbols), len(symbols) + 1), np.int32)
        for index, chain in enumerate(chains):
            for pair in self.pairs(chain):
                holders.setdefault(pair, []).append(index)
                number[pair] = number[pair] or len(holders)
        first = np.cumsum([0, 0, *map(len, holders.values())])
        flat = np.array([index for each in holders.values() for index in each], np.int64)
        self._pairs = _Pairs(is_phrase, number, first, flat)

    def pairs(self, chain: Chain) -> set[tuple[int, int]]:
        """Return each symbol of a chain, with the one under it."""
        symbols = [self.phrases.get(label, self.phrases[ROOT]) for label in chain]
        return set(zip(symbols, [*symbols[1:], NOTHING], strict=False))

    def borne_out(self, claims: Claims, tree: CompactTree) -> list[bool]:
        """Tell whether each claim is true of a tree."""
        spans = binary_spans(tree).items()
        true = {(*span, *pair) for span, chain in spans for pair in self.pairs(chain)}
        return [tuple(row) in true for row in claims.rows.tolist()]

    def claims(self, forest: Forest, prediction: Prediction) -> Claims:
        """List the claims of a forest that holds the grammar's posteriors. The root makes none."""
        most = len(forest.edges)
        rows, evidence = np.empty((most, 4), np.int32), np.empty((most, 3))
        found = Claims(rows, evidence, np.zeros(most, np.float32), np.empty(most, np.int32))
        count = _collect(forest, self._pairs.is_phrase, np.empty(len(forest.items), bool), found)
        claims = Claims(rows[:count], evidence[:count], found.likeliest[:count], found.of_edge)
        _weigh(self._pairs, prediction.posteriors, prediction.rows, prediction.chains, claims)
        return claims


@in_place
def _collect(forest: Forest, is_phrase: np.ndarray, is_tag: np.ndarray, claims: Claims) -> int:
    """List the claims, each with the sum of its edges' posteriors, and return their number.

    Some treebanks use one label for a tag and a phrase. The scratch `is_tag`, (items,), notes
    which items are likelier to be a word's tag. The items of one span must be neighbours.
    """
    items, first_edge, edges, posterior = forest
    rows, evidence, likeliest, of_edge = claims
    count = span_first = 0
    for item in range(len(items)):
        start, end, symbol = items[item, START], items[item, END], items[item, SYMBOL]
        if span_first < count and (rows[span_first, START], rows[span_first, END]) != (start, end):
            span_first = count
        lead = 0.0
        for edge in range(first_edge[item], first_edge[item + 1]):
            lead += posterior[edge] if edges[edge, RULE] < 0 else -posterior[edge]
        is_tag[item] = lead >= 0 and end - start == 1
        makes_claims = is_phrase[symbol] and not is_tag[item] and item < len(items) - 1
        for edge in range(first_edge[item], first_edge[item + 1]):
            of_edge[edge], left = -1, edges[edge, LEFT]
            if not makes_claims or edges[edge, RULE] < 0:
                continue
            under = NOTHING if edges[edge, RIGHT] >= 0 or is_tag[left] else items[left, SYMBOL]
            claim = span_first
            while claim < count and (rows[claim, SYMBOL] != symbol or rows[claim, UNDER] != under):
                claim += 1
            if claim == count:
                rows[claim, START], rows[claim, END], rows[claim, SYMBOL] = start, end, symbol
                rows[claim, UNDER], evidence[claim, GRAMMAR] = under, 0
                count += 1
            of_edge[edge] = claim
            evidence[claim, GRAMMAR] += posterior[edge]
            if posterior[edge] > likeliest[claim]:
                likeliest[claim] = posterior[edge]
    return count


@in_place
def _weigh(
    pairs: _Pairs, spans: np.ndarray, span_rows: np.ndarray, chains: np.ndarray, claims: Claims
) -> None:
    """Complete the evidence of the claims, from the three arrays of the network's `Prediction`."""
    rows, evidence = claims.rows, claims.evidence
    for claim in range(len(rows)):
        start, end = rows[claim, START], rows[claim, END]
        pair, labelled = pairs.number[rows[claim, SYMBOL], rows[claim, UNDER]], 0.0
        for holder in range(pairs.first[pair], pairs.first[pair + 1]):
            labelled += chains[span_rows[start, end], pairs.chains[holder]]
        evidence[claim, NETWORK] = _log_odds(spans[start, end] * labelled)
        evidence[claim, GRAMMAR], evidence[claim, -1] = _log_odds(evidence[claim, GRAMMAR]), 1


@borrowing
def _log_odds(chance: float) -> float:
    return math.log((chance + DOUBT) / ((1 - chance if chance < 1 else 0) + DOUBT))
