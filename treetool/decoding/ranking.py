"""Reading parses off a forest whose edges have scores that add up, as logarithms do.

The best parse takes one pass over the forest. The others come from `kbest.py`, when asked for.
"""

import math
from collections.abc import Iterator

import numpy as np

from treetool.compiling import in_place
from treetool.decoding.forest import LEFT, RIGHT, RULE, WORD, Forest


def ranked_items(forest: Forest, scores: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """Yield each parse's score and `Forest.nodes`, best first. The first may come twice."""
    highest, chosen = forest.best_edges(scores)
    if highest == -math.inf:
        return
    yield highest, forest.nodes(chosen)
    from treetool.decoding.kbest import forest_parses, forest_with

    for score, edges in forest_parses(forest, scores):  # this gives the best once more
        yield min(score, highest), forest_with(forest, edges).nodes()


def forest_total(forest: Forest, scores: np.ndarray) -> float:
    """Return the log of the total weight of all parses, given the (edges,) log weights."""
    return _total(forest, scores, np.zeros(len(forest.items) + 1))


@in_place
def _total(forest: Forest, scores: np.ndarray, totals: np.ndarray) -> float:
    """Run the inside algorithm in logarithms. The last of `totals` serves for absent children."""
    for item in range(len(forest.items)):
        highest, weight = -1e300, 0.0  # the item's total is `weight` times e to the `highest`
        for edge in range(forest.first_edge[item], forest.first_edge[item + 1]):
            score = scores[edge]
            if forest.edges[edge, RULE] != WORD:
                score += totals[forest.edges[edge, LEFT]] + totals[forest.edges[edge, RIGHT]]
            if score > highest:
                highest, weight = score, weight * math.exp(highest - score) + 1
            else:
                weight += math.exp(score - highest)
        totals[item] = highest + math.log(weight)
    return totals[-2]
