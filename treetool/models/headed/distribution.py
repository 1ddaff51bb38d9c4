"""Smoothed conditional distributions over the columns of a table of events.

A model declares each distribution as a `DistributionSpec`. This one predicts the head child's label
from the parent's label and head tag, backs off to the label alone, and then to a uniform
distribution:

    DistributionSpec(1 / labels, [HEAD], [(LABEL, TAG), (LABEL,)], diversity=5.0)
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.grammar.backoff import Backoff, Columns

Floor = float | Callable[[np.ndarray], np.ndarray]


class DistributionSpec(NamedTuple):
    """The back-off structure of one distribution. `grammar.backoff.Backoff` explains the fields."""

    floor: Floor  # the same for every outcome, or a function of the events
    outcome: Columns
    levels: Sequence[Columns]
    diversity: float | None


class Distribution:
    """A `DistributionSpec` whose probabilities have been estimated from counted events."""

    def __init__(self, spec: DistributionSpec, events: np.ndarray, counts: np.ndarray) -> None:
        self.spec = spec
        self._columns = sorted(set(spec.outcome).union(*spec.levels))
        outcome, *levels = (
            [self._columns.index(column) for column in group]
            for group in (spec.outcome, *spec.levels)
        )
        rows, floor = events.take(self._columns, axis=1), self._floor(events)
        self._backoff = Backoff(rows, counts, outcome, levels, spec.diversity, floor)

    def probability(self, events: np.ndarray, floor: np.ndarray | None = None) -> np.ndarray:
        """Return the probability of each event's outcome.

        `floor` overrides the base distribution.
        """
        below = self._floor(events) if floor is None else floor
        return self._backoff.probability(events.take(self._columns, axis=1), below)

    def _floor(self, events: np.ndarray) -> np.ndarray | float:
        floor = self.spec.floor
        return floor(events) if callable(floor) else floor
