"""Sums over infinitely many derivations, found by solving a grammar's equations.

Unary cycles such as `NP -> NP` give a sentence endlessly many derivations. Their sum obeys linear
equations, which `closure` solves once for a grammar. The total weight of a symbol obeys polynomial
ones. For `S -> S S [0.6] | 'a' [0.4]` it is the least root of x = 0.6 x² + 0.4, which is 2/3.
`total_weights` solves those.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from treetool.grammar.binary import BinaryGrammar

Step = tuple[int, int, Any]  # target, source, weight

NEARLY_ONE = 1 - 1e-12  # a cycle that weighs more is taken to weigh 1
_PLAIN_ROUNDS, _NEWTON_ROUNDS = 1000, 100


def closure(edges: Iterable[Step], best: bool = False) -> list[Step]:
    """Compile a weighted graph into steps that send a vector along all of its paths.

    This is sparse Gaussian elimination. Each step adds `weight * x[source]` to `x[target]`, or
    multiplies `x[target]` by the weight if the two are the same. With `best`, the maximum takes the
    place of the sum. Integer weights count paths exactly.
    """
    plus: Any = max if best else operator.add
    sources: dict[int, dict[int, Any]] = defaultdict(dict)
    targets: dict[int, set[int]] = defaultdict(set)
    for target, source, weight in edges:
        sources[target][source] = plus(sources[target].get(source, 0), weight)
        targets[source].add(target)
    forward, backward = [], []
    for node in _cheapest_first(sources, targets):
        row = sources.pop(node)
        if node in row:
            loop = row.pop(node)
            star = math.inf if loop > NEARLY_ONE else 1 if best else 1 / (1 - loop)
            forward.append((node, node, star))
            row = {source: star * weight for source, weight in row.items()}
        for source, weight in row.items():
            backward.append((node, source, weight))
            targets[source].remove(node)
        for target in sorted(targets.pop(node) - {node}):
            into = sources[target]
            step = into.pop(node)
            forward.append((target, node, step))
            for source, weight in row.items():
                into[source] = plus(into.get(source, 0), step * weight)
                targets[source].add(target)
    return forward + backward[::-1]


def _cheapest_first(sources: dict[int, Any], targets: dict[int, Any]) -> Iterator[int]:
    """Yield the nodes in an order of elimination that adds few edges (the minimum-degree rule).

    The caller changes the graph between one node and the next.
    """
    queue = [(len(sources[node]) * len(targets[node]), node) for node in {*sources, *targets}]
    heapify(queue)
    while queue:
        expected, node = heappop(queue)
        if (cost := len(sources[node]) * len(targets[node])) > expected:
            heappush(queue, (cost, node))
        else:
            yield node


def edges_of(targets: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> list[Step]:
    """Zip three columns into edges, leaving out those of weight 0."""
    used = weights > 0
    return list(zip(*(each[used].tolist() for each in (targets, sources, weights)), strict=True))


def propagate(steps: Iterable[Step], vector: np.ndarray) -> np.ndarray:
    """Apply the steps of a `closure` of sums to a vector."""
    values = vector.tolist()
    for target, source, weight in steps:
        if values[source]:
            values[target] = weight * values[source] + (values[target] if target != source else 0)
    return np.array(values)


def derivable(grammar: BinaryGrammar, leaves: np.ndarray) -> np.ndarray:
    """Mark each symbol that has a derivation whose leaves are all marked in `leaves`."""
    parent, left, right = grammar.rules[grammar.weights > 0].T
    found = np.append(leaves, True)
    while (new := found[left] & found[right] & ~found[parent]).any():
        found[parent[new]] = True
    return found[:-1]


def total_weights(grammar: BinaryGrammar, leaves: np.ndarray) -> np.ndarray:
    """Compute the weight of all finite derivations from each symbol, which may be infinite.

    `leaves`, of shape (symbols,), is the weight with which each symbol can end a derivation. Where
    fixed-point iteration is slow, Newton's method takes over (Etessami and Yannakakis 2009).
    """
    totals = leaves
    with np.errstate(all="ignore"):
        for number in range(_PLAIN_ROUNDS + _NEWTON_ROUNDS):
            gain = _gain(grammar, leaves, totals)
            if (gain <= 4e-16 * totals).all():
                break
            if number >= _PLAIN_ROUNDS:
                gain = propagate(closure(derivative(grammar, totals)), gain)
            totals = totals + gain
        # For a grammar on the brink of inconsistency, only half of the digits come out right. So
        # totals near 1 are rounded to 1, if that solves the equations.
        rounded = np.where(abs(totals - 1) < 1e-6, 1.0, totals)
        exact = np.isclose(_expand(grammar, leaves, rounded), rounded, rtol=1e-13, atol=0)
    return rounded if exact.all() else totals


def derivative(grammar: BinaryGrammar, totals: np.ndarray) -> list[Step]:
    """Return the Jacobian as edges: how much each parent's total grows with each child's."""
    parent, left, right = grammar.rules.T
    values, weights = np.append(totals, 1), grammar.weights
    lefts = edges_of(parent, left, weights * values[right])
    return lefts + edges_of(parent, right, np.where(right >= 0, weights * values[left], 0))


def best_weights(grammar: BinaryGrammar, leaves: np.ndarray) -> np.ndarray:
    """Compute the weight of the best derivation from each symbol, or infinity if none is best."""
    best = leaves
    with np.errstate(all="ignore"):
        for _ in range(len(leaves) + 1):
            previous, best = best, best.copy()
            np.maximum.at(best, grammar.rules[:, 0], _products(grammar, previous))
            if np.array_equal(best, previous):
                break
    return np.where(best == previous, best, np.inf)


def derivation_counts(grammar: BinaryGrammar, leaves: np.ndarray) -> np.ndarray:
    """Count each symbol's derivations that end in the marked `leaves`: an integer, or infinity."""
    live = np.append(derivable(grammar, leaves), True)
    rules = grammar.rules[live[grammar.rules].all(axis=1) & (grammar.weights > 0)]
    counts = np.append(leaves, True).astype(int).astype(object)
    while len(rules):
        unfinished = np.isin(rules[:, 1:], rules[:, 0]).any(axis=1)
        if unfinished.all():
            counts[rules[:, 0]] = math.inf
            break
        for parent, left, right in rules[~unfinished].tolist():
            counts[parent] += counts[left] * counts[right]
        rules = rules[unfinished]
    return counts[:-1]


def _products(grammar: BinaryGrammar, totals: np.ndarray) -> np.ndarray:
    """Multiply each rule's weight by its children's totals. Zero times infinity counts as zero."""
    values = np.append(totals, 1)
    return np.fmax(grammar.weights * values[grammar.rules[:, 1]] * values[grammar.rules[:, 2]], 0)


def _expand(grammar: BinaryGrammar, leaves: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Do one round of fixed-point iteration on the totals."""
    return leaves + np.bincount(grammar.rules[:, 0], _products(grammar, totals), len(leaves))


def _gain(grammar: BinaryGrammar, leaves: np.ndarray, totals: np.ndarray) -> np.ndarray:
    return np.fmax(_expand(grammar, leaves, totals) - totals, 0)
