"""Beam search and stack decoding over the derivations of a transition system.

A hypothesis is a stack together with an action to try on it. There is a priority queue of
hypotheses for each number of words read, and the two searches differ only in the queue that they
serve next. Beam search empties the queues from left to right. Stack decoding (Jelinek 1969) always
takes the most promising hypothesis of any length. Stacks that the model can never again tell apart
are merged, so the result is a graph of derivations.
"""

import math
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.derivations.contexts import TOKEN, ContextTree, classify
from treetool.decoding.derivations.machine import (
    BELOW,
    CELL,
    LABEL,
    MARK,
    PHASE,
    POSITION,
    READS,
    StackMachine,
    act,
    is_whole,
)
from treetool.decoding.derivations.stack_graph import ACTION, EARLIER, SOURCE, TARGET, StackGraph

PATIENCE = 4  # a queue may try this many times the beam's width to get one hypothesis past its word
MARGIN = 1.5  # drop what is less likely than the best by a factor of width ** MARGIN
WIDEST = 1 << 40
FIRST_CAPACITY = 1 << 17


class EncodedSentence(NamedTuple):
    """A sentence as the search sees it. The end of the sentence is read like one more word."""

    tokens: np.ndarray  # (words + 1, TOKEN_FIELDS) int32
    scores: np.ndarray  # (words + 1, actions): log weights that the word adds to the actions
    # (words + 2, actions): an estimate of the log probability of reading the word, after an action
    lookahead: np.ndarray


def search(
    machine: StackMachine,
    context_tree: ContextTree,
    sentence: EncodedSentence,
    width: int,
    *,
    depth_cost: float = 0.0,
    stack: bool = False,
    only_best: bool = True,
) -> StackGraph:
    """Search for derivations, taking up to `width` hypotheses from each queue.

    `stack` chooses stack decoding. `depth_cost` lowers a hypothesis's priority for each node on its
    stack. With `only_best`, hypotheses that cannot beat a finished derivation are dropped.
    """
    width = min(width, WIDEST)
    best_readings = sentence.scores[:, machine.actions[:, READS] == 1].max(axis=1)
    upper_bound = np.append(np.cumsum(best_readings[::-1])[::-1], [0.0, 0.0])
    features = context_tree.features
    fields = int(features[features[:, 0] != TOKEN, -1].max(initial=MARK)) + 1
    limits = width, MARGIN * math.log(width + 1), depth_cost, stack, only_best
    capacity = min(PATIENCE * width * len(upper_bound), FIRST_CAPACITY)
    while True:
        found = _search(machine, context_tree, sentence, upper_bound, fields, capacity, *limits)
        graph = StackGraph(*found, len(sentence.tokens))
        if len(graph.arcs) < capacity:
            return graph
        capacity *= 4


@kernel
def _search(
    machine: StackMachine,
    context_tree: ContextTree,
    sentence: EncodedSentence,
    upper_bound: np.ndarray,
    fields: int,
    capacity: int,
    width: int,
    margin: float,
    depth_cost: float,
    stack: bool,
    only_best: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Run the search, and return the fields of a `StackGraph` with at most `capacity` arcs.

    `upper_bound`, (words + 3,), bounds what the words from each position on can add to a score.
    Only the first `fields` columns of a cell matter to the model.
    """
    actions, head_priority, goto = machine
    features, nodes, ranks, starts, choices, logprobs = context_tree
    tokens, scores, lookahead = sentence
    end = len(tokens)
    cells, best = np.empty((capacity + 1, CELL), np.int32), np.empty(capacity + 1)
    latest, depths = np.empty(capacity + 1, np.int32), np.empty(capacity + 1, np.int32)
    arcs, weights = np.empty((capacity, 4), np.int32), np.empty(capacity)
    hashes, table = np.empty(capacity + 1, np.int64), np.zeros(2 * capacity + 1, np.int32)
    cells[0], best[0], latest[0], hashes[0], depths[0] = 0, 0.0, -1, 0, 0
    queues = [[(0.0, 0, 0) for _ in range(0)] for _ in range(end + 1)]  # -priority, cell, choice
    tops = np.full(end + 1, -np.inf)  # the best priority in each queue
    best_at = np.full(end + 2, -np.inf)  # the best score that has reached each position
    taken = np.zeros(end + 1, np.int64)
    cell, cell_count, arc_count, position = 0, 1, 0, 0
    while arc_count < capacity:
        if cell >= 0:  # it is new: queue the actions that may follow
            node = classify(features, nodes, ranks, cells, cell, tokens)
            standing = best[cell] - depth_cost * depths[cell]
            for choice in range(starts[node], starts[node + 1]):
                action = choices[choice]
                reads = actions[action, READS]
                score = standing + logprobs[choice] + scores[position, action]
                priority = score + lookahead[position + reads, action]
                if (score if reads else priority) > best_at[position + 1] - margin:
                    after = position + reads
                    if after == end and not is_whole(cells, cell):
                        continue
                    heappush(queues[after], (-priority, cell, choice))
                    tops[after] = max(tops[after], priority)
                    if reads:
                        best_at[after] = max(best_at[after], score)
        position = _best_queue(tops, upper_bound) if stack else _first_queue(tops, position)
        if position < 0:
            break
        cell, queue = -1, queues[position]
        allowed = width if best_at[position + 1] > -np.inf else PATIENCE * width
        if taken[position] >= allowed or tops[position] < best_at[position + 1] - margin:
            tops[position] = -np.inf
            continue
        _, source, choice = heappop(queue)
        tops[position] = -queue[0][0] if queue else -np.inf
        action, start = choices[choice], cells[source, POSITION]
        weight = logprobs[choice] + scores[start, action]
        score = best[source] + weight
        if only_best and score + upper_bound[position] < best_at[end] - 1e-9:
            continue
        if not act(
            actions, head_priority, goto, cells, source, action, tokens[start, 0], cell_count
        ):
            continue
        taken[position] += 1
        target = _merge(table, hashes, cells, cell_count, fields)
        if target == cell_count:
            best[target], latest[target], cell_count = score, -1, cell_count + 1
            depths[target] = depths[cells[target, BELOW]] + 1
            cell = target if position < end else -1
        best[target] = max(best[target], score)
        arcs[arc_count, SOURCE], arcs[arc_count, TARGET] = source, target
        arcs[arc_count, ACTION], arcs[arc_count, EARLIER] = action, latest[target]
        weights[arc_count], latest[target], arc_count = weight, arc_count, arc_count + 1
    _relax(arcs[:arc_count], weights, best)
    return arcs[:arc_count], weights, best, latest, cells[:cell_count, POSITION]


@inline
def _first_queue(tops: np.ndarray, start: int) -> int:
    """Return the leftmost queue that is not empty, or -1."""
    for position in range(start, len(tops)):
        if tops[position] > -np.inf:
            return position
    return -1


@inline
def _best_queue(tops: np.ndarray, upper_bound: np.ndarray) -> int:
    """Return the queue with the most promising hypothesis, or -1."""
    chosen, highest = -1, -np.inf
    for position in range(len(tops)):
        if tops[position] + upper_bound[position + 1] > highest:
            chosen, highest = position, tops[position] + upper_bound[position + 1]
    return chosen


@kernel
def _merge(table: np.ndarray, hashes: np.ndarray, cells: np.ndarray, new: int, fields: int) -> int:
    """Return an earlier cell whose whole stack the model cannot tell from `new`'s, or else `new`.

    Stacks are compared by a 64-bit hash.
    """
    key = hashes[cells[new, BELOW]]
    for field in range(LABEL, fields):
        key = (key + cells[new, field] + 1) * 0x2545F4914F6CDD1D
        key ^= key >> 29
    hashes[new] = key
    position, phase = cells[new, POSITION], cells[new, PHASE]
    slot = (((key + position * 7919 + phase * 104729) & 0x7FFFFFFF) * 48271) % len(table)
    while table[slot] != 0:
        old = table[slot]
        if hashes[old] == key and cells[old, POSITION] == position and cells[old, PHASE] == phase:
            return old
        slot = slot + 1 if slot + 1 < len(table) else 0
    table[slot] = new
    return new


@kernel
def _relax(arcs: np.ndarray, weights: np.ndarray, best: np.ndarray) -> None:
    """Update the scores after any cell that was reached by a better path once it was extended."""
    changed = True
    while changed:
        changed = False
        for arc in range(len(arcs)):
            score = best[arcs[arc, SOURCE]] + weights[arc]
            if score > best[arcs[arc, TARGET]]:
                best[arcs[arc, TARGET]], changed = score, True
