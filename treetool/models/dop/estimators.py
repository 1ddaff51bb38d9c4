"""The estimators of data-oriented parsing, which give each fragment its probability.

A subtree has exponentially many fragments, and Goodman's (1996) reduction never lists them. To
generate a fragment, it picks a subtree of the treebank and walks down it. At each node it either
stops and leaves the node open, or goes on copying. So an estimator needs only two numbers for each
node: its weight as the root of a fragment, and its probability of being left open.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from treetool.compiling import kernel
from treetool.grammar.logarithms import quiet_log
from treetool.models.dop.table import FragmentTable


class Weights(NamedTuple):
    """The two numbers that an estimator gives to the states of a `FragmentTable`."""

    as_root: np.ndarray  # (phrases,): logarithms, on a scale where a tagged word has its count
    # The probability of being left open.
    open_probability: np.ndarray  # (states,)


def _recurring(table: FragmentTable) -> Weights:
    """Relative frequencies of the fragments as they are listed."""
    return Weights(quiet_log(table.counts), np.zeros(len(_can_open(table))))


def _dop1(table: FragmentTable) -> Weights:
    """Relative frequencies of all fragments (Bod 1992)."""
    sizes, open_probability = _uniform(table)
    return Weights(quiet_log(table.counts) + sizes[table.first_phrase :], open_probability)


def _equal_weights(table: FragmentTable) -> Weights:
    """Each node of the treebank weighs 1, and its fragments share that evenly (Goodman 2003)."""
    return Weights(quiet_log(table.counts), _uniform(table)[1])


def _bonnema(table: FragmentTable) -> Weights:
    """Each node weighs 1, and so does each tree's derivations together (Bonnema et al. 1999)."""
    return Weights(quiet_log(table.counts), _can_open(table) / 2)


ESTIMATORS: dict[str, Callable[[FragmentTable], Weights]] = {
    "recurring": _recurring,
    "dop1": _dop1,
    "equal-weights": _equal_weights,
    "bonnema": _bonnema,
}


def reduction(table: FragmentTable, open_probability: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Build Goodman's PCFG, with a rule for each way to leave a phrase's children open or not.

    Returns (rules, 3) rows of phrase, left state and right state, and the weight of each.
    """
    _, left, right = table.phrases.T
    site, open_probability = np.append(table.state_labels(), -1), np.append(open_probability, 0)

    def choices(child: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        return [(child, 1 - open_probability[child]), (site[child], open_probability[child])]

    rules, weights = [], []
    for (lefts, left_weight), (rights, right_weight) in product(choices(left), choices(right)):
        possible = np.flatnonzero(left_weight * right_weight)
        rules.append(np.column_stack([possible, lefts[possible], rights[possible]]))
        weights.append((left_weight * right_weight)[possible])
    return np.vstack(rules), np.concatenate(weights)


def normalized(
    table: FragmentTable, as_root: np.ndarray, word_counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return P(phrase | its label) for each phrase, and P(a word | label) for each label."""
    labels = np.append(table.phrases[:, 0], np.arange(len(word_counts)))
    weights, largest = np.append(as_root, quiet_log(word_counts)), np.zeros(len(word_counts))
    np.maximum.at(largest, labels, weights)
    weights = np.exp(weights - largest[labels])
    weights /= np.maximum(np.bincount(labels, weights), 1)[labels]
    return weights[: len(as_root)], weights[len(as_root) :]


def _can_open(table: FragmentTable) -> np.ndarray:
    """Mark the states that may be left open, which the inner nodes of a binarized rule may not."""
    labels, words = np.zeros(len(table.labels), bool), np.ones(len(table.words), bool)
    return np.concatenate([labels, words, table.counts > 0])


def _uniform(table: FragmentTable) -> tuple[np.ndarray, np.ndarray]:
    """Count the fragments at each state, as logarithms.

    Also returns the probability of leaving each state open that makes all of a subtree's fragments
    equally likely.
    """
    can_open = _can_open(table)
    sizes = _log_sizes(table.phrases, can_open)
    return sizes, can_open * np.exp(-np.logaddexp(sizes, 0))


@kernel
def _log_sizes(phrases: np.ndarray, can_open: np.ndarray) -> np.ndarray:
    """Compute the log of the number of fragments at each state: (states,).

    A phrase's number is the product, over its children, of the child's number plus one for leaving
    it open.
    """
    sizes, first = np.zeros(len(can_open)), len(can_open) - len(phrases)
    for phrase in range(len(phrases)):
        for child in phrases[phrase, 1:]:
            if child >= 0:
                choices = np.logaddexp(sizes[child], 0.0) if can_open[child] else sizes[child]
                sizes[first + phrase] += choices
    return sizes
