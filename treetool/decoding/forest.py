"""The forest: the parses that survive pruning, packed into an acyclic hypergraph.

An *item* is a symbol over a span, and an *edge* is one way to build an item from one or two others.
The forest of the one parse `(NP (DT a) (NN cat))` has three of each:

    items: (0, 1, DT), (1, 2, NN), (0, 2, NP)
    edges: item 0 from a WORD, item 1 from a WORD, item 2 from items 0 and 1 by NP -> DT NN
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import in_place

START, END, SYMBOL = range(3)  # the columns of `items`
PARENT, LEFT, RIGHT, RULE = range(4)  # the columns of `edges`

# An edge's rule is a row of `BinaryGrammar.rules`, or one of these.
WORD = -1  # the parent is a tag; LEFT then holds position * tags + tag
SAME = -2  # the parent is its left child: a unary chain ends here


class Forest(NamedTuple):
    """Items and their edges. The edges of one item are neighbours.

    Children come before their parents, and the root is last. A symbol has several items over one
    span when unary chains reach it at several depths, which is how cycles are unrolled.
    """

    items: np.ndarray  # (items, 3) int32
    first_edge: np.ndarray  # (items + 1,) int32: where each item's edges begin
    edges: np.ndarray  # (edges, 4) int32; an absent child is -1
    posterior: np.ndarray  # (edges,) float32, under the grammar that last scored the forest

    @staticmethod
    def of_edges(items: np.ndarray, edges: np.ndarray, posterior: np.ndarray) -> "Forest | None":
        """Make a forest of the whole parses among edges in a forest's order, and items in any."""
        return _trimmed(items, edges, posterior, np.ones(len(edges), bool))

    def pruned(self, threshold: float) -> "Forest | None":
        """Keep the parses whose edges all have a posterior above the threshold, if any."""
        return self.keeping(self.posterior > threshold)

    def keeping(self, wanted: np.ndarray) -> "Forest | None":
        """Keep the parses that use only the wanted edges, if there are any."""
        return _trimmed(self.items, self.edges, self.posterior, wanted)

    def best(self, scores: np.ndarray) -> "Forest | None":
        """Find the one parse whose edges' scores have the greatest sum, unless that is -inf."""
        return self.keeping(self.best_edges(scores)[1])

    def best_edges(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        """Find the parse whose edges' scores have the greatest sum: that sum, and its edges."""
        chosen, best = np.zeros(len(self.edges), bool), np.zeros(len(self.items) + 1)
        return _choose_edges(self, scores.astype(np.float64, copy=False), best, chosen), chosen

    def nodes(self, chosen: np.ndarray | bool = True) -> np.ndarray:
        """List the items of the only parse, or of the `chosen` edges, children first."""
        parents = self.edges[:, PARENT][(self.edges[:, RULE] != SAME) & chosen]
        return self.items.take(parents, axis=0)

    def brackets(self) -> tuple[np.ndarray, np.ndarray]:
        """List the distinct rows of `items`, and how often a parse is expected to hold each."""
        real = self.edges[:, RULE] != SAME
        rows, which = np.unique(self.items[self.edges[real, PARENT]], axis=0, return_inverse=True)
        return rows, np.bincount(which.ravel(), self.posterior[real])


def _trimmed(
    items: np.ndarray, edges: np.ndarray, posterior: np.ndarray, wanted: np.ndarray
) -> Forest | None:
    """Keep the wanted edges that lie in a whole parse, and their items. Return None if none do."""
    new = Forest(
        np.empty((len(items), 3), np.int32),
        np.zeros(len(items) + 1, np.int32),
        np.empty((len(edges), 4), np.int32),
        np.empty(len(edges), np.float32),
    )
    scratch = np.zeros((2, len(items) + 1), np.int32)
    item_count, edge_count = _trim(items, edges, posterior, wanted, scratch, new)
    if not item_count:
        return None
    return Forest(
        new.items[:item_count],
        new.first_edge[: item_count + 1],
        new.edges[:edge_count],
        new.posterior[:edge_count],
    )


@in_place
def _choose_edges(
    forest: Forest, scores: np.ndarray, best: np.ndarray, chosen: np.ndarray
) -> float:
    """Mark the edges of the best parse in `chosen`, (edges,), and return its score.

    `best`, (items + 1,), is scratch. Its last value, a zero, serves for absent children.
    """
    items, first_edge, edges, _ = forest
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
    score, reached = best[-2], np.inf
    best[-2] = reached
    for edge in range(len(edges) - 1, -1, -1):
        chosen[edge] &= best[edges[edge, PARENT]] == reached
        if chosen[edge] and edges[edge, RULE] != WORD:
            best[edges[edge, LEFT]] = best[edges[edge, RIGHT]] = reached
    return score


@in_place
def _trim(
    items: np.ndarray,
    edges: np.ndarray,
    posterior: np.ndarray,
    wanted: np.ndarray,
    scratch: np.ndarray,
    new: Forest,
) -> tuple[int, int]:
    """Copy what `_trimmed` keeps into `new`, numbered afresh, and count its items and edges.

    An item that is left with just a SAME edge gives way to its child. `scratch` is two rows of
    zeros, with a column for each item, and a last one that stands for an absent child.
    """
    ways, number = scratch[0], scratch[1]  # how many edges can build an item; its new number
    ways[-1] = 1
    kept = new.posterior  # until an edge is copied, it is marked here
    for edge in range(len(edges)):
        left, right = edges[edge, LEFT], edges[edge, RIGHT]
        kept[edge] = wanted[edge] and (edges[edge, RULE] == WORD or ways[left] * ways[right] > 0)
        ways[edges[edge, PARENT]] += kept[edge] > 0
    number[edges[-1, PARENT]] = -1  # which marks the items that the root reaches
    for edge in range(len(edges) - 1, -1, -1):
        if not number[edges[edge, PARENT]]:
            kept[edge] = 0
        elif kept[edge] and edges[edge, RULE] != WORD:
            number[edges[edge, LEFT]] = number[edges[edge, RIGHT]] = -1
    item_count = edge_count = 0
    for edge in range(len(edges)):
        if not kept[edge]:
            continue
        parent, left, rule = edges[edge, PARENT], edges[edge, LEFT], edges[edge, RULE]
        if rule == SAME and ways[parent] == 1:
            number[parent] = number[left]
            continue
        if number[parent] < 0:
            for column in range(3):
                new.items[item_count, column] = items[parent, column]
            number[parent] = item_count
            item_count += 1
        new.edges[edge_count, PARENT], new.edges[edge_count, RULE] = item_count - 1, rule
        new.edges[edge_count, LEFT] = left if rule == WORD else number[left]
        new.edges[edge_count, RIGHT] = -1 if edges[edge, RIGHT] < 0 else number[edges[edge, RIGHT]]
        new.posterior[edge_count] = posterior[edge]
        edge_count += 1
        new.first_edge[item_count] = edge_count
    return item_count, edge_count
