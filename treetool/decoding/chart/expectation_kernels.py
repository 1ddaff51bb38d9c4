"""The kernels of split-merge training: expected counts, and what each split has gained.

Both come from the inside and outside scores of substates on the fixed training trees. A batch of
trees is one forest in which every item has a single edge, and that edge has the item's number.
"""

import math

import numpy as np

from treetool.compiling import in_place
from treetool.decoding.chart.substate_kernels import (
    END_ROW,
    FIRST_COLUMN,
    FIRST_PARENT,
    FIRST_ROW,
    Inside,
    Runs,
    child_scores,
)
from treetool.decoding.forest import LEFT, RIGHT, RULE, SYMBOL, WORD, Forest
from treetool.decoding.lanes import load, multiply_add, spread, store


@in_place
def log_likelihood(chart: Inside, roots: np.ndarray) -> float:
    """Sum the log probabilities of the trees that have these (trees,) top items."""
    likelihood = 0.0
    for root in roots:
        score = np.float64(chart.scores[chart.offset[root]])
        if score > 0:  # pruning can cost a freak tree its last derivation
            likelihood += math.log(score) + chart.exponent[root] * math.log(2)
    return likelihood


@in_place
def add_counts(
    trees: Forest,
    grammar: Runs,
    chart: Inside,
    outer: np.ndarray,
    gradient: np.ndarray,
    words: np.ndarray,
) -> None:
    """Add expected counts to `words`, (tagged words, substates), and to `gradient`.

    `gradient` is shaped like `grammar.weights`; times them, it holds the rules' counts.
    """
    offset, scores, _, factor = chart
    states, first, runs, children, _ = grammar
    for item in range(len(trees.items)):
        here, left, rule = offset[item], trees.edges[item, LEFT], trees.edges[item, RULE]
        if rule == WORD:
            for state in range(min(states[trees.items[item, SYMBOL]], words.shape[1])):
                words[left, state] += outer[here + state] * scores[here + state]
            continue
        left, right = offset[left], offset[trees.edges[item, RIGHT]]
        for run in range(np.uint32(first[rule]), np.uint32(first[rule + 1])):
            around = load(outer, here + runs[run, FIRST_PARENT]) * spread(factor[item])
            for row in range(runs[run, FIRST_ROW], runs[run, END_ROW]):
                at = row * gradient.shape[1] + runs[run, FIRST_COLUMN]
                at_left, at_right = child_scores(children, row, left, right)
                both = spread(scores[at_left] * scores[at_right])
                store(gradient, at, multiply_add(around, both, load(gradient, at)))


@in_place
def add_merge_losses(
    trees: Forest,
    chart: Inside,
    outer: np.ndarray,
    first_state: np.ndarray,
    shares: np.ndarray,
    losses: np.ndarray,
) -> None:
    """Add the log likelihood lost by merging substates 2i and 2i + 1, one node at a time.

    `shares` and `losses` are flat lists of substates. A share is a substate's part of its pair's
    frequency, and a pair's loss goes to its first member.
    """
    for item in range(len(trees.items)):
        symbol = trees.items[item, SYMBOL]
        for state in range(first_state[symbol], first_state[symbol + 1] - 1, 2):
            here = chart.offset[item] + state - first_state[symbol]
            one, other = np.float64(chart.scores[here]), np.float64(chart.scores[here + 1])
            apart = one * outer[here] + other * outer[here + 1]
            merged = shares[state] * one + shares[state + 1] * other
            merged *= outer[here] + outer[here + 1]
            losses[state] -= math.log(max(1 - apart + merged, 1e-12))
