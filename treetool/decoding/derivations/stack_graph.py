"""The graph of derivations that a search found, and how to read them off it, best first."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

import numpy as np

# The columns of an arc. EARLIER is the next arc into the same target, or -1.
SOURCE, TARGET, ACTION, EARLIER = range(4)


class StackGraph(NamedTuple):
    """A graph whose nodes are stacks and whose arcs are actions. Node 0 is the start."""

    arcs: np.ndarray  # (arcs, 4)
    weights: np.ndarray  # the log probability of each arc
    best: np.ndarray  # that of the best way to each node
    latest: np.ndarray  # the last arc into each node
    positions: np.ndarray  # the words read at each node
    end: int  # the position of a finished derivation

    @property
    def finished(self) -> bool:
        """Whether any derivation is complete."""
        return self.end in self.positions

    def derivations(self) -> Iterator[tuple[float, list[int]]]:
        """Yield the log probability and the actions of each finished derivation, best first."""
        for node in np.flatnonzero(self.positions == self.end):  # there is one at most
            yield from self._paths(int(node))

    def longest_prefix(self) -> list[int]:
        """Return the actions of the best derivation among those that read the most words."""
        furthest = np.flatnonzero(self.positions == self.positions.max())
        return next(self._paths(int(furthest[self.best[furthest].argmax()])))[1]

    def _paths(self, goal: int) -> Iterator[tuple[float, list[int]]]:
        """Yield the paths to a node by A* backward from it, with `best` as an exact heuristic."""
        newest_first = count(0, -1)
        queue: list[tuple[float, int, int, Any]] = [(0.0, 0, goal, None)]
        while queue:
            loss, _, node, rest = heappop(queue)
            if node == 0:
                actions = []
                while rest:
                    action, rest = rest
                    actions.append(action)
                yield float(self.best[goal] - loss), actions
            arc = self.latest[node]
            while arc >= 0:
                source, _, action, earlier = self.arcs[arc].tolist()
                detour = self.best[node] - (self.best[source] + self.weights[arc])
                heappush(queue, (loss + detour, next(newest_first), source, (action, rest)))
                arc = earlier
