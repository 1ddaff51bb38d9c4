"""The forest: the parses that survive pruning, packed into an acyclic hypergraph."""

from typing import NamedTuple

import numpy as np

from treetool.compiling import kernel

START, END, SYMBOL = range(3)  # the columns of `items`
PARENT, LEFT, RIGHT, RULE = range(4)  # the columns of `edges`

# An edge's rule is a row of `BinaryGrammar.rules`, or one of these.
WORD = -1  # the parent is a tag; in place of a left child is position * tags + tag
SAME = -2  # the parent is its left child: a unary chain ends here


class Forest(NamedTuple):
    """Items are symbols over spans, and edges are the ways to build them.

    Children come before their parents, and the root is last. A symbol has several items over one
    span when unary chains reach it at several depths, which is how cycles are unrolled.
    """

    items: np.ndarray  # (items, 3) int32
    first_edge: np.ndarray  # (items + 1,) int32: where each item's edges begin
    edges: np.ndarray  # (edges, 4) int32; an absent child is -1
    posterior: np.ndarray  # (edges,) float32, under the grammar that last scored the forest

    @staticmethod
    def of_edges(items: np.ndarray, edges: np.ndarray, posterior: np.ndarray) -> "Forest | None":
        """The whole parses among edges that are in a forest's order. Items may be in any."""
        return _or_none(_trim(items, edges, posterior, np.ones(len(edges), bool)))

    def pruned(self, threshold: float) -> "Forest | None":
        """The parses whose edges all have a posterior above the threshold, if there are any."""
        return self.keeping(self.posterior > threshold)

    def keeping(self, wanted: np.ndarray) -> "Forest | None":
        """The parses that use only the wanted edges, if there are any."""
        return _or_none(_trim(self.items, self.edges, self.posterior, wanted))

    def best(self, scores: np.ndarray) -> "Forest | None":
        """The one parse whose edges' scores have the greatest sum, unless that is -inf."""
        return self.keeping(_best_edges(self, scores.astype(np.float64, copy=False)))

    def nodes(self) -> np.ndarray:
        """The rows of `items` that are nodes of a forest's only parse, children first."""
        return self.items[self.edges[:, RULE] != SAME]

    def brackets(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rows of `items`, and how often a parse is expected to hold each."""
        real = self.edges[:, RULE] != SAME
        rows, which = np.unique(self.items[self.edges[real, PARENT]], axis=0, return_inverse=True)
        return rows, np.bincount(which.ravel(), self.posterior[real])


def _or_none(forest: Forest) -> Forest | None:
    return forest if len(forest.items) else None


@kernel
def _best_edges(forest: Forest, scores: np.ndarray) -> np.ndarray:
    """A mask of the edge with which each item scores best."""
    items, first_edge, edges, _ = forest
    best = np.zeros(len(items) + 1)  # the last serves for absent children
    chosen = np.zeros(len(edges), np.bool_)
    for item in range(len(items)):
        best[item], winner = -np.inf, -1
        for edge in range(first_edge[item], first_edge[item + 1]):
            score = scores[edge]
            if edges[edge, RULE] != WORD:
                score += best[edges[edge, LEFT]] + best[edges[edge, RIGHT]]
            if score > best[item]:
                best[item], winner = score, edge
        if winner >= 0:
            chosen[winner] = True
    return chosen


@kernel
def _trim(
    items: np.ndarray, edges: np.ndarray, posterior: np.ndarray, wanted: np.ndarray
) -> Forest:
    """The wanted edges that lie in a whole parse, and their items, numbered afresh.

    An item that is left with just a SAME edge gives way to its child.
    """
    useful, ways = np.zeros(len(edges), np.bool_), np.zeros(len(items) + 1, np.int32)
    ways[-1] = 1  # for absent children
    for edge in range(len(edges)):
        left, right = edges[edge, LEFT], edges[edge, RIGHT]
        if wanted[edge] and (edges[edge, RULE] == WORD or (ways[left] and ways[right])):
            useful[edge] = True
            ways[edges[edge, PARENT]] += 1
    reached = np.zeros(len(items) + 1, np.bool_)
    reached[edges[-1, PARENT]] = True
    for edge in range(len(edges) - 1, -1, -1):
        useful[edge] &= reached[edges[edge, PARENT]]
        if useful[edge] and edges[edge, RULE] != WORD:
            reached[edges[edge, LEFT]] = reached[edges[edge, RIGHT]] = True

    new_items, first_edge = np.empty((len(items), 3), np.int32), np.zeros(len(ways), np.int32)
    new_edges, new_posterior = np.empty((len(edges), 4), np.int32), np.empty(len(edges), np.float32)
    number = np.zeros(len(ways), np.int32)  # from 1, so that an absent child becomes -1
    item_count = edge_count = 0
    for edge in range(len(edges)):
        if not useful[edge]:
            continue
        parent, left, rule = edges[edge, PARENT], edges[edge, LEFT], edges[edge, RULE]
        if rule == SAME and ways[parent] == 1:
            number[parent] = number[left]
            continue
        if number[parent] == 0:
            for column in range(3):
                new_items[item_count, column] = items[parent, column]
            item_count += 1
            number[parent] = item_count
        new_edges[edge_count, PARENT], new_edges[edge_count, RULE] = item_count - 1, rule
        new_edges[edge_count, LEFT] = left if rule == WORD else number[left] - 1
        new_edges[edge_count, RIGHT] = number[edges[edge, RIGHT]] - 1
        new_posterior[edge_count] = posterior[edge]
        edge_count += 1
        first_edge[item_count] = edge_count
    return Forest(
        new_items[:item_count],
        first_edge[: item_count + 1],
        new_edges[:edge_count],
        new_posterior[:edge_count],
    )
