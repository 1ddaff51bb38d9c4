"""The head chart: every way in which a head-driven model can derive the trees of a forest.

The chart is built without any scores, and lists its distinct steps. The model then scores all those
steps in one call, with numpy, and a k-best search reads the derivations off the chart. That is why
a new head-driven model needs no kernel of its own.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.forest import Forest
from treetool.decoding.heads import tables as at
from treetool.decoding.heads.kernels import (
    CHILD,
    CORE,
    DETAIL,
    EDGES,
    MOVE,
    PARENT,
    ROLE,
    GrowingChart,
    expand,
    intern,
)
from treetool.decoding.heads.tables import HeadMachine
from treetool.decoding.kbest import Edge, best_first

Value = TypeVar("Value")
CAPACITIES = (1 << 15, 1 << 18, 1 << 22)  # the numbers of edges to try


class HeadChart(NamedTuple):
    """An acyclic hypergraph whose last state is the goal. Many edges share each step."""

    first_edge: np.ndarray  # (states + 1,) int32: where each state's edges begin
    edges: np.ndarray  # (edges, 3) int32: the state extended, the modifier, the step; or -1
    steps: np.ndarray  # (steps, STEP_WIDTH) int32

    @classmethod
    def of(cls, forest: Forest, machine: HeadMachine) -> "HeadChart | None":
        """Build the chart over a forest (see `expand`), or return None if it is too large."""
        for capacity in CAPACITIES:
            chart = GrowingChart(
                np.empty((capacity, at.STATE_WIDTH), np.int32),
                np.empty((capacity, 6), np.int32),
                np.full(2 * capacity, -1, np.int32),
                np.zeros(3, np.int64),
            )
            if (goal := expand(chart, machine, forest)) >= 0:
                return cls(*_pack(chart, goal))
        return None

    def derivations(
        self,
        scores: np.ndarray,
        build: Callable[[list[int], list[Value]], Value],
        key: Callable[[Value], Any],
    ) -> Iterator[tuple[float, Value]]:
        """Yield the derivations, best first by the sum of their steps' `scores`.

        `build(step, values)` makes a derivation's value from the values of its parts. Of the
        derivations whose values have the same `key`, only the best is yielded.
        """
        through = _best_through(self.first_edge, self.edges, scores)

        def incoming(state: int) -> Iterator[Edge]:
            first, last = self.first_edge[state : state + 2].tolist()
            order = [0] if last - first == 1 else (-through[first:last]).argsort(kind="stable")
            for offset in order:
                *parts, step = self.edges[first + offset].tolist()
                children = tuple(part for part in parts if part >= 0)
                yield (
                    through.item(first + offset),
                    scores.item(step),
                    children,
                    self.steps[step].tolist(),
                )

        return best_first(len(self.first_edge) - 2, incoming, build, key)


@kernel
def _pack(chart: GrowingChart, goal: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Make a `HeadChart`'s fields from the edges that lead to the goal, merging equal steps."""
    found = chart.edges[: chart.sizes[EDGES]]
    useful = np.zeros(goal + 2, np.bool_)  # the last serves for absent parts
    useful[goal] = True
    first_edge = np.zeros(goal + 2, np.int32)
    for edge in range(len(found) - 1, -1, -1):
        if useful[found[edge, PARENT]]:
            useful[found[edge, CORE]] = useful[found[edge, CHILD]] = True
            first_edge[found[edge, PARENT]] += 1
    for state in range(goal + 1):
        first_edge[state + 1] += first_edge[state]
    edges = np.empty((first_edge[-1], 3), np.int32)
    steps = np.empty((len(edges) + 1, at.STEP_WIDTH), np.int32)
    slots = np.full(2 << int(np.log2(2 * len(steps))), -1, np.int32)
    count = 0
    for edge in range(len(found) - 1, -1, -1):
        parent = found[edge, PARENT]
        if useful[parent]:
            _describe(chart.states, found, edge, steps, count)
            first_edge[parent] -= 1
            index = first_edge[parent]
            edges[index, 0], edges[index, 1] = found[edge, CORE], found[edge, CHILD]
            edges[index, 2] = intern(slots, steps, count, 0)
            count += edges[index, 2] == count
    return first_edge, edges, steps[:count]


@inline
def _describe(
    states: np.ndarray, edges: np.ndarray, edge: int, steps: np.ndarray, row: int
) -> None:
    """Write an edge's step into `steps[row]`.

    A step shows the state that it starts from. One that begins a phrase or has no core shows the
    state that it makes.
    """
    core, child, move = edges[edge, CORE], edges[edge, CHILD], edges[edge, MOVE]
    state = edges[edge, PARENT] if core < 0 or move == at.OPEN else core
    for column in range(at.STEP_WIDTH):
        steps[row, column] = states[state, column] if column < at.CHILD else 0
    steps[row, at.CHILD], steps[row, at.ROLE] = move, edges[edge, ROLE]
    steps[row, at.SPLIT if child >= 0 else at.CONTEXT] = edges[edge, DETAIL]
    if child >= 0:
        for offset, column in enumerate((at.WORD, at.TAG, at.BEFORE, at.AFTER, at.ENDS)):
            steps[row, at.CHILD_WORD + offset] = states[child, column]


@kernel
def _best_through(first_edge: np.ndarray, edges: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Compute, for each edge, the score of the best derivation that ends with it: (edges,)."""
    best = np.zeros(len(first_edge))  # the last serves for absent parts
    through = np.empty(len(edges))
    for state in range(len(first_edge) - 1):
        best[state] = -np.inf
        for edge in range(first_edge[state], first_edge[state + 1]):
            through[edge] = scores[edges[edge, 2]] + best[edges[edge, 0]] + best[edges[edge, 1]]
            best[state] = max(best[state], through[edge])
    return through
