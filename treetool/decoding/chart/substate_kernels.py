"""Inside, outside and Viterbi over a forest whose items have a score for each substate.

A rule of the skeleton, such as `NP -> DT NN`, stands for a sparse table of weights. A *row* of it
fixes the substates of the two children, and its lanes hold sixteen substates of the parent. A *run*
is a rule's rows for the same sixteen. It is read in one loop with no test for a zero score, as a
branch that the CPU cannot predict costs more than the several rows that it would skip.

An item's scores are kept near 1 by a binary exponent of its own, so nothing underflows.
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place, kernel, unsigned
from treetool.decoding.forest import END, LEFT, RIGHT, RULE, SAME, START, SYMBOL, WORD, Forest
from treetool.decoding.lanes import (
    LANES,
    above,
    binary_exponent,
    largest,
    load,
    maximum,
    multiply_add,
    only,
    power_of_two,
    spread,
    store,
    total,
    zeros,
)

NEGLIGIBLE = 1e-18  # beside an item's largest score; keeping less would only make denormals
ROUNDING = 5e-6  # the relative error of a long product of float32
IMPOSSIBLE = -(1 << 28)  # the exponent of an item whose scores are all zero
FIRST_PARENT, FIRST_ROW, END_ROW, FIRST_COLUMN = range(4)  # the columns of `runs`


class Runs(NamedTuple):
    """A refined grammar's rules. A run is the rows that share substates of the parent."""

    states: np.ndarray  # (symbols,) int32
    first: np.ndarray  # (skeleton rules + 1,) int32: where each rule's runs begin
    runs: np.ndarray  # (runs, 4) uint32
    children: np.ndarray  # (rows, 2) uint32: the left and right substates
    weights: np.ndarray  # (rows, width) float32


class Leaves(NamedTuple):
    """The scores of tagged word i's substates are `weight[i] * table[row[i]]`."""

    table: np.ndarray  # (table rows, width) float32
    row: np.ndarray  # (tagged words,) int32
    weight: np.ndarray  # (tagged words,) float64


class Inside(NamedTuple):
    """Item i's scores begin at `offset[i]`. Index -1 is an absent child, whose score is 1."""

    offset: np.ndarray  # (items + 1,) int64
    scores: np.ndarray  # float32
    exponent: np.ndarray  # (items + 1,) int64
    factor: np.ndarray  # (edges,) float32: brings the children's product to the parent's scale

    @classmethod
    def empty(cls, forest: Forest, grammar: Runs) -> "Inside":
        """Make the chart for `inside` to fill."""
        offset, exponent = np.zeros((2, len(forest.items) + 1), np.int64)
        scores = zeros(_place_items(forest.items, grammar.states, offset))
        scores[0] = 1
        return cls(offset, scores, exponent, np.empty(len(forest.edges), np.float32))


class Outside(NamedTuple):
    """A substate's outside score times its inside score is its posterior."""

    scores: np.ndarray  # laid out like the inside scores
    posterior: np.ndarray  # (edges,) float32
    used: np.ndarray  # (items + 1,) bool: whether the item is a child of any edge

    @classmethod
    def empty(cls, chart: Inside) -> "Outside":
        """Make the zeros for `outside` to fill."""
        posterior, used = np.zeros(len(chart.factor), np.float32), np.zeros(len(chart.offset), bool)
        return cls(zeros(len(chart.scores)), posterior, used)


@borrowing
def _vectors(grammar: Runs, forest: Forest, item: int) -> range:
    """Find where each vector of an item's substates begins."""
    return range(0, grammar.states[forest.items[item, SYMBOL]], LANES)


@in_place
def _place_items(items: np.ndarray, states: np.ndarray, offset: np.ndarray) -> int:
    """Give each item whole vectors for its substates, and return the size of all together."""
    size = LANES
    for item in range(len(items)):
        offset[item] = size
        size += (states[items[item, SYMBOL]] + LANES - 1) // LANES * LANES
    return size


@in_place
def inside(forest: Forest, grammar: Runs, leaves: Leaves, viterbi: bool, chart: Inside) -> None:
    """Fill an empty chart with each item's sums over derivations, or with `viterbi` maxima."""
    offset, scores, exponent, factor = chart
    _, first_edge, edges, _ = forest
    for item in range(len(forest.items)):
        here, scale = offset[item], IMPOSSIBLE
        for edge in range(first_edge[item], first_edge[item + 1]):
            scale = max(scale, _children_exponent(edges, edge, exponent))
        for edge in range(first_edge[item], first_edge[item + 1]):
            left, rule = edges[edge, LEFT], edges[edge, RULE]
            factor[edge] = power_of_two(_children_exponent(edges, edge, exponent) - scale)
            if rule >= 0:
                right = offset[edges[edge, RIGHT]]
                _apply_rule(grammar, rule, scores, here, offset[left], right, factor[edge], viterbi)
                continue
            for state in _vectors(grammar, forest, item):
                new = _given(leaves, chart, rule, left, state) * spread(factor[edge])
                old = load(scores, here + state)
                store(scores, here + state, maximum(new, old) if viterbi else new + old)
        highest = spread(0)
        for state in _vectors(grammar, forest, item):
            highest = maximum(load(scores, here + state), highest)
        shift = max(binary_exponent(largest(highest)) + 1, -100)
        exponent[item] = scale + shift if largest(highest) > 0 else IMPOSSIBLE
        for state in _vectors(grammar, forest, item):
            new = load(scores, here + state) * spread(power_of_two(-shift))
            store(scores, here + state, only(above(new, spread(NEGLIGIBLE)), new, 0))
        for edge in range(first_edge[item], first_edge[item + 1]):
            factor[edge] *= power_of_two(-shift)


@borrowing
def _children_exponent(edges: np.ndarray, edge: int, exponent: np.ndarray) -> int:
    if edges[edge, RULE] == WORD:
        return 0
    return exponent[edges[edge, LEFT]] + exponent[edges[edge, RIGHT]]


@borrowing
def _given(leaves: Leaves, chart: Inside, rule: int, left: int, state: int) -> np.ndarray:
    """Return the vector of scores that a WORD or SAME edge hands to its parent."""
    if rule == SAME:
        return load(chart.scores, chart.offset[left] + state)
    width = leaves.table.shape[1]  # later substates are never tags
    shares = load(leaves.table, leaves.row[left] * width + min(state, width - LANES))
    return shares * spread(leaves.weight[left] * (state < width))


@borrowing
def child_scores(children: np.ndarray, row: int, left: int, right: int) -> tuple[int, int]:
    """Find where a row's two substates are among the scores, given the children's offsets."""
    return unsigned(left + children[row, 0]), unsigned(right + children[row, 1])


@borrowing
def _apply_rule(
    grammar: Runs,
    rule: int,
    scores: np.ndarray,
    parent: int,
    left: int,
    right: int,
    factor: float,
    viterbi: bool,
) -> None:
    """Combine the scores at offsets `left` and `right` into those at `parent`."""
    _, first, runs, children, weights = grammar
    for run in range(np.uint32(first[rule]), np.uint32(first[rule + 1])):
        new = spread(0)
        for row in range(runs[run, FIRST_ROW], runs[run, END_ROW]):
            rules = load(weights, row * weights.shape[1] + runs[run, FIRST_COLUMN])
            at_left, at_right = child_scores(children, row, left, right)
            both = spread(scores[at_left] * scores[at_right])
            new = maximum(rules * both, new) if viterbi else multiply_add(rules, both, new)
        new, old = new * spread(factor), load(scores, parent + runs[run, FIRST_PARENT])
        store(scores, parent + runs[run, FIRST_PARENT], maximum(new, old) if viterbi else new + old)


@in_place
def outside(
    forest: Forest, grammar: Runs, leaves: Leaves, chart: Inside, least: float, result: Outside
) -> None:
    """Fill an empty `result` with the outside scores of substates and the posteriors of edges.

    Any item that no edge uses is a root, so one forest can hold many trees. A substate whose
    posterior is not above `least` passes nothing down.
    """
    offset, scores, _, factor = chart
    _, first_edge, edges, _ = forest
    outer, posterior, used = result
    for item in range(len(forest.items) - 1, -1, -1):
        here, wanted = offset[item], 0
        if not used[item] and scores[here] > 0:
            outer[here] = 1 / scores[here]
        for state in _vectors(grammar, forest, item):
            outsides = load(outer, here + state)
            likely = above(outsides * load(scores, here + state), spread(least))
            store(outer, here + state, only(likely, outsides, 0))
            wanted |= likely
        for edge in range(first_edge[item], first_edge[item + 1]):
            left, right, rule = edges[edge, LEFT], edges[edge, RIGHT], edges[edge, RULE]
            if rule != WORD:
                used[left] = used[right] = True
            if not wanted:
                continue
            if rule >= 0:
                posterior[edge] = _pass_down(
                    grammar, rule, scores, outer, here, offset[left], offset[right], factor[edge]
                )
                continue
            for state in _vectors(grammar, forest, item):
                outsides = load(outer, here + state) * spread(factor[edge])
                posterior[edge] += total(outsides * _given(leaves, chart, rule, left, state))
                if rule == SAME:
                    store(outer, offset[left] + state, load(outer, offset[left] + state) + outsides)


@borrowing
def _pass_down(
    grammar: Runs,
    rule: int,
    scores: np.ndarray,
    outer: np.ndarray,
    parent: int,
    left: int,
    right: int,
    factor: float,
) -> float:
    """Add the parent's outside scores to its children's, and return the edge's posterior."""
    _, first, runs, children, weights = grammar
    posterior = np.float32(0)
    for run in range(np.uint32(first[rule]), np.uint32(first[rule + 1])):
        outsides = load(outer, parent + runs[run, FIRST_PARENT]) * spread(factor)
        if not above(outsides, spread(0)):
            continue
        for row in range(runs[run, FIRST_ROW], runs[run, END_ROW]):
            rules = load(weights, row * weights.shape[1] + runs[run, FIRST_COLUMN])
            through = total(outsides * rules)
            at_left, at_right = child_scores(children, row, left, right)
            to_left = through * scores[at_right]
            outer[at_left] += to_left
            outer[at_right] += through * scores[at_left]
            posterior += to_left * scores[at_left]
    return posterior


@kernel
def backtrace(
    forest: Forest, grammar: Runs, leaves: Leaves, chart: Inside, first_state: np.ndarray
) -> np.ndarray:
    """Find the (nodes, 5) best derivation. Symbol x's substate s is `first_state[x] + s`."""
    items, _, edges, _ = forest
    nodes, count = np.empty((len(items), 5), np.int32), 0
    pending = [(len(items) - 1, 0)]
    while pending:
        item, state = pending.pop()
        edge, left_state, right_state = _best_edge(forest, grammar, leaves, chart, item, state)
        left, right = np.int64(edges[edge, LEFT]), np.int64(edges[edge, RIGHT])
        if edges[edge, RULE] == SAME:
            pending.append((left, state))
            continue
        node = nodes[count]
        count += 1
        node[0], node[1], node[2] = first_state[items[item, SYMBOL]] + state, -1, -1
        node[3], node[4] = items[item, START], items[item, END]
        if right >= 0:
            node[2] = first_state[items[right, SYMBOL]] + right_state
            pending.append((right, right_state))
        if edges[edge, RULE] != WORD:
            node[1] = first_state[items[left, SYMBOL]] + left_state
            pending.append((left, left_state))
    return nodes[:count]


@kernel
def _best_edge(
    forest: Forest, grammar: Runs, leaves: Leaves, chart: Inside, item: int, state: int
) -> tuple[int, int, int]:
    """Find the edge, left substate and right substate that give an item's substate its score.

    Ties go to the shortest left child and then to the first rule, as in exact CKY.
    """
    offset, scores, _, factor = chart
    _, first, runs, children, weights = grammar
    best, best_rank, choice = -1.0, 0, (0, 0, 0)
    for edge in range(np.int64(forest.first_edge[item]), forest.first_edge[item + 1]):
        left, rule = forest.edges[edge, LEFT], forest.edges[edge, RULE]
        lane = state % LANES
        if rule < 0:
            given = largest(only(1 << lane, _given(leaves, chart, rule, left, state - lane), 0))
            if given * factor[edge] > best:
                best, choice = given * factor[edge], (edge, 0, 0)
            continue
        right = offset[forest.edges[edge, RIGHT]]
        rank = forest.items[left, END] * len(first) + rule
        for run in range(first[rule], first[rule + 1]):
            if runs[run, FIRST_PARENT] != state - lane:
                continue
            for row in range(runs[run, FIRST_ROW], runs[run, END_ROW]):
                at_left, at_right = child_scores(children, row, offset[left], right)
                score = np.float64(scores[at_left]) * factor[edge]
                score = score * weights[row, runs[run, FIRST_COLUMN] + lane] * scores[at_right]
                if score > best * (1 - ROUNDING if rank < best_rank else 1 + ROUNDING):
                    best, best_rank = score, rank
                    choice = (edge, np.int64(children[row, 0]), np.int64(children[row, 1]))
    return choice
