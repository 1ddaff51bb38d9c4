"""The derivations of a hypergraph, best first, by algorithm 3 of Huang and Chiang (2005).

Each item keeps the derivations found so far and a heap of candidates for its next. A candidate is
an edge with a rank for each child: (0, 2) joins the left child's best to the right child's third
best. Taking it offers (0, 3), so no item does more work than the caller's requests need.
"""

from collections.abc import Callable, Hashable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from treetool.compiling import kernel
from treetool.decoding.forest import LEFT, RIGHT, RULE, WORD, Forest

# One way to build an item: the score of its best derivation, its own score, its children, and a
# label for `build`. Scores add up, as logarithms do.
Edge = tuple[float, float, tuple[Any, ...], Any]


class _State(NamedTuple):
    """What is known of one item."""

    edges: Iterator[Edge]  # those that are not yet candidates
    candidates: list[tuple[float, int, Edge, tuple[int, ...]]]  # a heap, with children's ranks
    found: list[tuple[float, Any]]  # the score and value of its derivations so far
    last: list[tuple[Edge, tuple[int, ...]]]  # the latest, until its successors are candidates


def best_first(
    root: Hashable,
    incoming: Callable[[Any], Iterator[Edge]],
    build: Callable[[Any, list[Any]], Any],
    key: Callable[[Any], Hashable] | None = None,
) -> Iterator[tuple[float, Any]]:
    """Yield the score and value of each derivation of `root`.

    `incoming(item)` gives an item's edges, best first. `build(label, values)` makes the value of
    a derivation from those of its children. Cycles may occur if going round lowers the score.
    With a `key`, each item keeps only the best of its derivations whose values have equal keys.
    """
    states: dict[Hashable, _State] = {}
    seen: set[tuple[Hashable, Hashable]] = set()
    arrival = count()

    def offer_edge(state: _State) -> None:
        if edge := next(state.edges, None):
            heappush(state.candidates, (-edge[0], next(arrival), edge, (0,) * len(edge[2])))

    def offer_successors(state: _State, edge: Edge, ranks: tuple[int, ...]) -> None:
        # Raising no rank before the last raised one reaches each combination just once.
        _, weight, children, _ = edge
        for index in reversed(range(len(children))):
            if derivation(children[index], ranks[index] + 1):
                raised = (*ranks[:index], ranks[index] + 1, *ranks[index + 1 :])
                score = weight
                for child, rank in zip(children, raised, strict=True):
                    score += states[child].found[rank][0]
                heappush(state.candidates, (-score, next(arrival), edge, raised))
            if ranks[index]:
                return
        offer_edge(state)

    def derivation(item: Hashable, rank: int) -> Any:
        if (state := states.get(item)) is None:
            state = states[item] = _State(incoming(item), [], [], [])
            offer_edge(state)
        while rank == len(state.found):
            if state.last:
                offer_successors(state, *state.last.pop())
            if not state.candidates:
                return None
            _, _, edge, ranks = heappop(state.candidates)
            score, values = edge[1], []
            for child, child_rank in zip(edge[2], ranks, strict=True):
                child_score, value = derivation(child, child_rank)
                score += child_score
                values.append(value)
            state.last.append((edge, ranks))
            value = build(edge[3], values)
            if key:
                if (item, key(value)) in seen:
                    continue
                seen.add((item, key(value)))
            state.found.append((score, value))
        return state.found[rank]

    ceiling = np.inf  # so that rounding never makes the second of two equal scores the higher
    for rank in count():
        if not (found := derivation(root, rank)):
            return
        ceiling = min(ceiling, found[0])
        yield ceiling, found[1]


def forest_parses(forest: Forest, scores: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """Yield the parses of a forest with these edge scores, each as its total and its edges.

    The edges are rows of `forest.edges`, parents first and left to right.
    """
    scores = scores.astype(np.float64)
    best = _best_through(forest, scores)

    def incoming(item: int) -> Iterator[Edge]:
        first, last = forest.first_edge[item : item + 2].tolist()
        for edge in (first + np.argsort(-best[first:last], kind="stable")).tolist():
            if best[edge] > -np.inf:
                _, left, right, rule = forest.edges[edge].tolist()
                children = () if rule == WORD else (left,) if right < 0 else (left, right)
                yield best.item(edge), scores.item(edge), children, (edge,)

    parses = best_first(len(forest.items) - 1, incoming, lambda edge, below: sum(below, edge))
    return ((score, np.array(edges)) for score, edges in parses)


def forest_with(forest: Forest, parse: np.ndarray) -> Forest:
    """Make the forest of one parse, given as the edges that `forest_parses` listed."""
    wanted = np.zeros(len(forest.edges), bool)
    wanted[parse] = True
    alone = forest.keeping(wanted)
    assert alone
    return alone


@kernel
def _best_through(forest: Forest, scores: np.ndarray) -> np.ndarray:
    """Return the score of the best derivation that has each edge on top."""
    items, first_edge, edges, _ = forest
    best = np.zeros(len(items) + 1)  # the last serves for absent children
    through = np.empty(len(edges))
    for item in range(len(items)):
        best[item] = -np.inf
        for edge in range(first_edge[item], first_edge[item + 1]):
            through[edge] = scores[edge]
            if edges[edge, RULE] != WORD:
                through[edge] += best[edges[edge, LEFT]] + best[edges[edge, RIGHT]]
            best[item] = max(best[item], through[edge])
    return through
