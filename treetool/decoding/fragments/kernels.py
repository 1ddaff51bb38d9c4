"""The inside pass of a tree-substitution grammar over a forest.

The forest's items are visited from the bottom up. An item gets an entry for each state of the
grammar that can stand over it, and each way to build an entry is recorded as a step. A treebank has
about a million states, but only a few fit any one item, so the chart is a list and not a table.
Each item's inside probabilities have a scale of their own, so that nothing underflows.
"""

import math
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, inline, kernel
from treetool.decoding.forest import LEFT, PARENT, RIGHT, RULE, SAME, WORD, Forest
from treetool.grammar.substitution import SubstitutionGrammar

SOURCE = RULE  # the column of a step that names its edge of the forest, or -1


class WordStates(NamedTuple):
    """The states that may stand over a sentence's words, and the labels that pruning allows."""

    first_leaf: np.ndarray  # (words * tags + 1,) int64: where each `WORD` edge's leaves begin
    leaf_state: np.ndarray  # (leaves,) int64
    leaf_weight: np.ndarray  # (leaves,) float64
    offset: np.ndarray  # (items,) int64
    allowed: np.ndarray  # bool: item i may have the label of site s if `allowed[offset[i] + s]`


class Matches(NamedTuple):
    """All the derivations in a forest, as a hypergraph in topological order.

    Its nodes are entries, each a state of the grammar over an item of the forest. Its edges are
    steps, each of which builds an entry from at most two others.
    """

    steps: np.ndarray  # (steps, 4) int32: parent, left and right entries or -1, and source
    share: np.ndarray  # (steps,) float64: the step's part of its parent's inside probability
    entries: int
    root: int
    logprob: float  # -inf if there is no derivation


class _Chart(NamedTuple):
    """The entries and steps found so far."""

    state: np.ndarray  # (capacity,) int32, of each entry
    inside: np.ndarray  # (capacity,) float64, of each entry, scaled by its item
    # (states, 3) int32: each state's entry in the current item, and in its left and right child. It
    # is never cleared, so `_find` checks what it reads.
    entry: np.ndarray
    steps: np.ndarray
    share: np.ndarray
    used: np.ndarray  # (2,): entries and steps


@inline
def _find(chart: _Chart, state: int, role: int, low: int, high: int) -> int:
    """Return a state's entry among the entries from `low` to `high`, or -1.

    `role` is PARENT, LEFT or RIGHT, and says which item those entries belong to.
    """
    entry = chart.entry[state, role]
    return entry if low <= entry < high and chart.state[entry] == state else -1


@inline
def _add(
    chart: _Chart, first: int, state: int, left: int, right: int, source: int, inside: float
) -> None:
    """Record a step that builds a state of the current item, whose entries begin at `first`."""
    entries, step = chart.used[0], chart.used[1]
    if inside > 0 and step < len(chart.share):
        parent = _find(chart, state, PARENT, first, entries)
        if parent < 0:
            parent = chart.entry[state, PARENT] = entries
            chart.state[parent], chart.inside[parent] = state, 0
            chart.used[0] += 1
        chart.inside[parent] += inside
        chart.steps[step, PARENT], chart.steps[step, SOURCE] = parent, source
        chart.steps[step, LEFT], chart.steps[step, RIGHT] = left, right
        chart.share[step] = inside
        chart.used[1] += 1


@kernel
def match(
    forest: Forest, grammar: SubstitutionGrammar, given: WordStates, capacity: int
) -> Matches:
    """Find every derivation in the forest. If the result has `capacity` steps, it is incomplete.

    An item whose only edge is `SAME` shares its child's entries, so no step names that edge.
    """
    chart = _Chart(
        np.empty(capacity, np.int32),
        np.empty(capacity, np.float64),
        np.empty((len(grammar.site), 3), np.int32),
        np.empty((capacity, 4), np.int32),
        np.empty(capacity, np.float64),
        np.zeros(2, np.int64),
    )
    items, first_edge, edges, _ = forest
    low, high = np.zeros(len(items) + 1, np.int64), np.zeros(len(items) + 1, np.int64)
    scale = np.zeros(len(items) + 1)  # logarithms; the last serves for absent children
    for item in range(len(items)):
        begin, end = first_edge[item], first_edge[item + 1]
        if end - begin == 1 and edges[begin, RULE] == SAME:
            child = edges[begin, LEFT]
            low[item], high[item], scale[item] = low[child], high[child], scale[child]
            continue
        first, first_step, largest = chart.used[0], chart.used[1], -1e300
        for edge in range(begin, end):
            largest = max(largest, _scale(edges, scale, edge))
        for edge in range(begin, end):
            left, rule = edges[edge, LEFT], edges[edge, RULE]
            factor = math.exp(_scale(edges, scale, edge) - largest)
            if rule == WORD:
                _add_leaves(grammar, given, chart, item, left, first, edge, factor)
            elif rule == SAME:
                _copy(grammar, chart, low[left], high[left], first, edge, factor)
            else:
                _apply(grammar, given, chart, edges, low, high, first, edge, factor)
        scale[item] = largest + _finish(grammar, chart, first, first_step)
        low[item], high[item] = first, chart.used[0]
    root, steps = _find(chart, grammar.start, PARENT, low[-2], high[-2]), chart.used[1]
    logprob = scale[-2] + np.log(chart.inside[root]) if root >= 0 else -np.inf
    return Matches(chart.steps[:steps], chart.share[:steps], chart.used[0], root, logprob)


@inline
def _scale(edges: np.ndarray, scale: np.ndarray, edge: int) -> float:
    """Return the log scale of the product of an edge's children."""
    if edges[edge, RULE] == WORD:
        return 0.0
    return scale[edges[edge, LEFT]] + scale[edges[edge, RIGHT]]


@borrowing
def _add_leaves(
    grammar: SubstitutionGrammar,
    given: WordStates,
    chart: _Chart,
    item: int,
    tagged_word: int,
    first: int,
    edge: int,
    factor: float,
) -> None:
    """Add the steps of a `WORD` edge."""
    for leaf in range(given.first_leaf[tagged_word], given.first_leaf[tagged_word + 1]):
        state = given.leaf_state[leaf]
        if given.allowed[given.offset[item] + grammar.site[state]]:
            _add(chart, first, state, -1, -1, edge, factor * given.leaf_weight[leaf])


@borrowing
def _copy(
    grammar: SubstitutionGrammar,
    chart: _Chart,
    low: int,
    high: int,
    first: int,
    edge: int,
    factor: float,
) -> None:
    """Add the steps of a `SAME` edge, whose child has this range of entries."""
    for entry in range(low, high):
        state = chart.state[entry]
        if grammar.site[state] != state:
            _add(chart, first, state, entry, -1, edge, factor * chart.inside[entry])


@borrowing
def _apply(
    grammar: SubstitutionGrammar,
    given: WordStates,
    chart: _Chart,
    edges: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    first: int,
    edge: int,
    factor: float,
) -> None:
    """Add the steps of one edge with a rule. Item i's entries run from `low[i]` to `high[i]`."""
    rules, rule, offset = grammar.rules, edges[edge, RULE], given.offset[edges[edge, PARENT]]
    for side in range(LEFT, RIGHT + 1):
        other_side = LEFT + RIGHT - side
        child, sibling = edges[edge, side], edges[edge, other_side]
        for other in range(low[sibling], high[sibling]):
            chart.entry[chart.state[other], other_side] = other
        for entry in range(low[child], high[child]):
            bucket = 2 * chart.state[entry] + side - LEFT
            end = grammar.first_rule[bucket + 1]
            for row in range(_first_row(rules, grammar.first_rule[bucket], end, rule), end):
                if rules[row, 0] != rule:
                    break
                other, inside = -1, factor * chart.inside[entry]
                if sibling >= 0:
                    other = _find(chart, rules[row, 1], other_side, low[sibling], high[sibling])
                    if other < 0:
                        continue
                    inside *= chart.inside[other]
                if given.allowed[offset + grammar.site[rules[row, 2]]]:
                    left, right = (entry, other) if side == LEFT else (other, entry)
                    inside *= grammar.rule_weight[row]
                    _add(chart, first, rules[row, 2], left, right, edge, inside)


@inline
def _first_row(rules: np.ndarray, row: int, end: int, rule: int) -> int:
    """Find by binary search the first row in a range whose skeleton rule is at least `rule`."""
    while row < end:
        middle = (row + end) // 2
        row, end = (middle + 1, end) if rules[middle, 0] < rule else (row, middle)
    return row


@borrowing
def _finish(grammar: SubstitutionGrammar, chart: _Chart, first: int, first_step: int) -> float:
    """Substitute an item's fragments at their sites, rescale the item, and return the log scale."""
    for entry in range(first, chart.used[0]):
        state = chart.state[entry]
        inside = grammar.root_weight[state] * chart.inside[entry]
        _add(chart, first, grammar.site[state], entry, -1, -1, inside)
    for step in range(first_step, chart.used[1]):
        chart.share[step] /= chart.inside[chart.steps[step, PARENT]]
    largest = 0.0
    for entry in range(first, chart.used[0]):
        largest = max(largest, chart.inside[entry])
    for entry in range(first, chart.used[0]):
        chart.inside[entry] /= largest
    return np.log(largest)
