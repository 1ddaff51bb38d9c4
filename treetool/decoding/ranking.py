"""The parses of a forest in the order of any scores on its edges, and their total weight."""

from collections.abc import Iterator

import numpy as np

from treetool.compiling import kernel
from treetool.decoding.forest import LEFT, RIGHT, RULE, WORD, Forest


def ranked_items(forest: Forest, scores: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """Each parse's score and `Forest.nodes`, best first. The first is cheap, and may come twice."""
    carrying = forest._replace(posterior=scores.astype(np.float32))
    if not (best := carrying.best(scores)):
        return
    yield (highest := float(best.posterior.sum(dtype=np.float64))), best.nodes()
    from treetool.decoding.kbest import forest_parses, forest_with

    for score, edges in forest_parses(forest, scores):  # this gives the best once more
        yield min(score, highest), forest_with(forest, edges).nodes()


@kernel
def forest_total(forest: Forest, scores: np.ndarray) -> float:
    """The log of the sum, over all parses, of the exponential of their (edges,) scores' sum."""
    totals = np.full(len(forest.items) + 1, -np.inf)
    totals[-1] = 0  # for absent children
    for item in range(len(forest.items)):
        for edge in range(forest.first_edge[item], forest.first_edge[item + 1]):
            score = scores[edge]
            if forest.edges[edge, RULE] != WORD:
                score += totals[forest.edges[edge, LEFT]] + totals[forest.edges[edge, RIGHT]]
            totals[item] = np.logaddexp(totals[item], score)
    return totals[-2]
