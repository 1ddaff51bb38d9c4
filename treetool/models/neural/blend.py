"""One probability for a phrase, from what the network and the grammar each think of it.

A logistic regression turns the two models' log odds of a claim (see `claims.py`) into one. A tree
scores the sum of its claims' log odds, so the best tree is the one with the most phrases that are
expected to be right. Its rules and its tags count a little too.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from treetool.compiling import in_place
from treetool.decoding.forest import LEFT, RULE, SAME, SYMBOL, WORD, Forest
from treetool.models.neural.claims import UNDER, Claims

UNLIKELY_TAG = 1e-3
RULE_WEIGHT = 0.01  # of the grammar's max-rule score, which settles ties
TAG_WEIGHT = 0.03  # of the network's log probability of a tag, beside the log odds of phrases
LEAST_POSTERIOR = math.exp(-60)  # that a rule counts with
EAGERNESS = 0.3  # added to log odds, as F1 gains from a phrase with a little under even odds


class Blend(NamedTuple):
    """The weights of a logistic regression on a claim's evidence."""

    network: float = 0.5
    grammar: float = 0.3
    bias: float = 0.0

    def odds(self, claims: Claims) -> np.ndarray:
        """Compute the log odds that each claim is right."""
        return claims.evidence @ self

    def edge_scores(self, forest: Forest, claims: Claims, tags: np.ndarray) -> np.ndarray:
        """Return what each edge adds to a tree's score. `tags` has the network's probabilities."""
        scores = np.empty(len(forest.edges))
        _score_edges(forest, claims, self.odds(claims), tags.ravel(), scores)
        return scores

    @classmethod
    def fit(cls, evidence: np.ndarray, right: np.ndarray) -> Self:
        """Fit by Newton's method. A prior keeps the weights near the defaults if claims are few."""
        weights = prior = np.array(cls())
        strength = 20.0
        for _ in range(25):
            chances = probability(evidence @ weights)
            gradient = evidence.T @ (right - chances) - strength * (weights - prior)
            curvature = (evidence.T * chances * (1 - chances)) @ evidence + strength * np.eye(3)
            weights = weights + np.linalg.solve(curvature, gradient) / 2
        return cls(*weights.round(3).tolist())


def probability(odds: np.ndarray) -> np.ndarray:
    """Compute the probabilities that these log odds stand for."""
    return (1 + np.tanh(odds / 2)) / 2


@in_place
def _score_edges(
    forest: Forest, claims: Claims, odds: np.ndarray, tags: np.ndarray, scores: np.ndarray
) -> None:
    """Fill the (edges,) scores, from the (claims,) log odds and the flat (words * tags,) tags.

    A phrase over its like has an edge at each depth of a chain, so NP over NP over NP could make
    one claim twice. All such edges but the likeliest therefore count against a tree.
    """
    for edge in range(len(scores)):
        rule, posterior = forest.edges[edge, RULE], forest.posterior[edge]
        score = 0.0 if rule == SAME else RULE_WEIGHT * math.log(posterior + LEAST_POSTERIOR)
        claim = claims.of_edge[edge]
        if claim >= 0:
            gain = odds[claim] + EAGERNESS
            over_its_like = claims.rows[claim, SYMBOL] == claims.rows[claim, UNDER]
            score += -abs(gain) if over_its_like and posterior < claims.likeliest[claim] else gain
        if rule == WORD:
            score += TAG_WEIGHT * math.log(tags[forest.edges[edge, LEFT]] + UNLIKELY_TAG)
        scores[edge] = score
