"""Word lattices: acyclic graphs whose paths are the sentences that a recognizer may have heard.

A chart parser treats a lattice's states as it does the positions between words. For that, the
states are numbered in topological order, and arcs without a word are removed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from treetool.errors import Place, TreetoolError


class Arc(NamedTuple):
    """A word between two states. Scores are natural logarithms, and higher is better."""

    source: int
    target: int
    word: str  # empty for an empty arc
    score: float
    line: int = 0


class Lattice(NamedTuple):
    """A lattice whose paths run from state 0 to state `length`.

    Every arc holds a word and leads to a higher state, and the arcs are sorted.
    """

    arcs: list[Arc]
    length: int
    place: Place

    @classmethod
    def of_graph(
        cls, arcs: Sequence[Arc], start: int, finals: Mapping[int, float], place: Place
    ) -> Lattice:
        """Make a lattice from any acyclic graph. `finals` has the score of each final state."""
        order = _topological(arcs, [start, *finals], place)
        rank = {state: number for number, state in enumerate(order, 1)}
        end = len(order) + 1
        graph = [Arc(0, rank[start], "", 0.0)]
        graph += [arc._replace(source=rank[arc.source], target=rank[arc.target]) for arc in arcs]
        graph += [Arc(rank[state], end, "", score) for state, score in finals.items()]
        return cls(_without_empty_arcs(sorted(graph), end), end, place).above(-math.inf)

    def through(self) -> list[float]:
        """Compute the score of the best path through each arc."""
        before, after = [-math.inf] * (self.length + 1), [-math.inf] * (self.length + 1)
        before[0] = after[-1] = 0.0
        for arc in self.arcs:
            before[arc.target] = max(before[arc.target], before[arc.source] + arc.score)
        for arc in reversed(self.arcs):
            after[arc.source] = max(after[arc.source], after[arc.target] + arc.score)
        return [before[arc.source] + arc.score + after[arc.target] for arc in self.arcs]

    def above(self, floor: float) -> Lattice:
        """Keep the arcs on paths that score above `floor`, and number their states afresh."""
        arcs = [arc for arc, best in zip(self.arcs, self.through(), strict=True) if best > floor]
        states = sorted({state for arc in arcs for state in arc[:2]})
        rank = {state: number for number, state in enumerate(states)}
        arcs = [arc._replace(source=rank[arc.source], target=rank[arc.target]) for arc in arcs]
        return Lattice(arcs, max(len(states) - 1, 0), self.place)

    def within(self, length: int) -> Lattice:
        """Prune the lattice to its best paths, until its `length` is at most the one given."""
        if self.length <= length:
            return self
        best = [-math.inf] * (self.length + 1)
        for arc, score in zip(self.arcs, self.through(), strict=True):
            best[arc.target] = max(best[arc.target], score)
        return self.above(sorted(best, reverse=True)[length] + 1e-6)

    def best_path(self, words: Sequence[str] | None = None) -> tuple[float, list[str]]:
        """Return the score and the words of the best path, or of the best with these words."""
        paths: dict[int, dict[int, tuple[float, list[str]]]] = defaultdict(dict)
        paths[0][0] = 0.0, []
        for arc in self.arcs:
            for done, (score, said) in paths[arc.source].items():
                if words is None or (done < len(words) and words[done] == arc.word):
                    key = 0 if words is None else done + 1
                    path = score + arc.score, [*said, arc.word]
                    paths[arc.target][key] = max(paths[arc.target].get(key, path), path)
        return paths[self.length][len(words or ())]


def _topological(arcs: Sequence[Arc], states: Sequence[int], place: Place) -> list[int]:
    sorter = TopologicalSorter[int](dict.fromkeys(states, ()))
    for arc in arcs:
        sorter.add(arc.target, arc.source)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        cycle = error.args[1]
        steps = set(pairwise(cycle))
        line = max(arc.line for arc in arcs if arc[:2] in steps)
        raise TreetoolError(
            f"the lattice has a cycle, {' -> '.join(map(str, cycle))}; remove one of its arcs",
            Place(place.file, line),
        ) from None


def _without_empty_arcs(arcs: list[Arc], end: int) -> list[Arc]:
    """Fold each empty arc into the word before it, or at the start into the word after it."""
    silent: dict[int, dict[int, float]] = defaultdict(dict)  # the best scores of empty paths
    for state in {arc.source for arc in arcs if arc.word} | {end}:
        silent[state][state] = 0.0
    for arc in reversed(arcs):
        if not arc.word:
            reached = silent[arc.source]
            for state, score in silent[arc.target].items():
                reached[state] = max(reached.get(state, -math.inf), arc.score + score)
    best: dict[tuple[int, int, str], float] = defaultdict(lambda: -math.inf)
    for arc in arcs:
        for source, before in (arc.source, 0.0), (0, silent[0].get(arc.source, -math.inf)):
            for target, after in silent[arc.target].items() if arc.word else ():
                key = source, target, arc.word
                best[key] = max(best[key], before + arc.score + after)
    return sorted(Arc(*key, score) for key, score in best.items() if score > -math.inf)
