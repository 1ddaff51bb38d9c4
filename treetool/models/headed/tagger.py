"""A bigram hidden Markov tagger, for `collins96`, which does not generate its own tags.

It gives each word a distribution over tags, by the forward-backward algorithm.
"""

import numpy as np

PRIOR = 1.0  # the weight, in occurrences, of the tags' overall frequencies in each row


class Tagger:
    """The probabilities of one tag after another. The caller supplies P(word | tag)."""

    def __init__(self, tags: np.ndarray, begins: np.ndarray, count: int) -> None:
        """Count the `tags` of a running text. `begins` marks each sentence's first word."""
        chain = np.append(np.insert(tags, np.flatnonzero(begins), count), count)
        pairs = np.zeros((count + 1, count + 1))  # the last is the edge of a sentence
        np.add.at(pairs, (chain[:-1], chain[1:]), 1)
        pairs += PRIOR * (pairs.sum(axis=0) + 1) / (pairs.sum() + count + 1)
        self.transitions = pairs / pairs.sum(axis=1, keepdims=True)

    def posteriors(self, emissions: np.ndarray) -> np.ndarray:
        """Compute P(tag | sentence) for each word, from the (words, tags) emissions."""
        inner, ends = self.transitions[:-1, :-1], self.transitions[:-1, -1]
        forward = _forward(self.transitions[-1, :-1], inner, emissions)
        backward = _forward(ends, inner.T, emissions[::-1])[::-1]
        joint = forward * emissions * backward
        return joint / joint.sum(axis=1, keepdims=True)


def _forward(first: np.ndarray, transitions: np.ndarray, emissions: np.ndarray) -> np.ndarray:
    """Compute the (words, tags) forward weights, before each word's own emission.

    Each row has a scale of its own. With its arguments reversed, it gives the backward weights.
    """
    weights = [first]
    for emission in emissions[:-1]:
        reached = weights[-1] * emission
        weights.append(reached @ transitions / reached.sum())
    return np.array(weights)
