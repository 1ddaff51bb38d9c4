"""Choosing one of the outcomes that a treebank has shown under a label.

An outcome, such as "-LOC-PRD", has parts that are right or wrong each on its own. Outcomes share
the weights of their parts, and the choice is the outcome whose parts are likeliest to be right.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing
from treetool.enriching.features import NOTHING, code, collect
from treetool.enriching.linear import (
    MOST_OUTPUTS,
    Linear,
    learn,
    most_features,
    normalize,
    score,
)
from treetool.models.storage.file import ModelFile

MOST_OUTCOMES = 50  # under one label
MOST_PARTS = 4


class Choices(NamedTuple):
    """A menu as kernels use it. A context is a label's number."""

    starts: np.ndarray  # (contexts + 1,) of each context's outcomes
    widths: np.ndarray  # (contexts,) how many outputs each has
    seeds: np.ndarray  # (contexts,) for the hashes of its features
    outputs: np.ndarray  # (outcomes, MOST_PARTS + 1) those of the parts, and the outcome's own
    codes: np.ndarray  # (outcomes,) hashes of the outcomes


class Menu:
    """Pairs of a label and an outcome. Under each label the first outcome is "", for nothing."""

    def __init__(
        self, pairs: Sequence[tuple[str, str]], parts_of: Callable[[str], Sequence[str]]
    ) -> None:
        """Raises `ValueError` if the pairs are more than the kernels have room for."""
        self.pairs = pairs
        grouped: dict[str, list[str]] = {}
        for label, outcome in pairs:
            grouped.setdefault(label, [""]).append(outcome)
        self.contexts = {label: number for number, label in enumerate(grouped)}
        self.entries = [(label, outcome) for label in grouped for outcome in grouped[label]]
        self.numbers = {entry: number for number, entry in enumerate(self.entries)}
        outputs = np.full((len(self.entries), MOST_PARTS + 1), NOTHING, np.int32)
        numbers: dict[str, dict[str, int]] = {label: {} for label in grouped}
        for row, (label, outcome) in zip(outputs, self.entries, strict=True):
            known, parts = numbers[label], list(dict.fromkeys(parts_of(outcome)))
            row[: len(parts)] = [known.setdefault(part, len(known)) for part in parts]
            if len(parts) > MOST_PARTS or len(grouped[label]) > MOST_OUTCOMES + 1:
                raise ValueError(outcome)
            if parts != [outcome]:
                row[MOST_PARTS] = known.setdefault(outcome, len(known))
        self.choices = Choices(
            np.cumsum([0, *map(len, grouped.values())]),
            np.array([len(known) for known in numbers.values()], np.int64),
            np.array([code(label) for label in grouped], np.int64),
            outputs,
            np.array([code(outcome) for _, outcome in self.entries], np.int64),
        )

    @classmethod
    def of_commonest(
        cls, seen: Iterable[tuple[str, str]], parts_of: Callable[[str], Sequence[str]]
    ) -> Menu:
        """The menu of the pairs seen. A large treebank's one-off outcomes are left out."""
        counts = Counter(seen)
        least = 1 if counts.total() < 200 else 2
        taken: Counter[str] = Counter()
        pairs = []
        for (label, outcome), times in counts.most_common():
            fits = len(parts_of(outcome)) <= MOST_PARTS and taken[label] < MOST_OUTCOMES
            if outcome and times >= least and fits:
                taken[label] += 1
                pairs.append((label, outcome))
        return cls(sorted(pairs), parts_of)

    @classmethod
    def from_file(
        cls,
        file: ModelFile,
        checked: Callable[[str], str],
        parts_of: Callable[[str], Sequence[str]],
    ) -> Menu:
        """From a section of `pairs`. `checked` raises `ValueError` for a bad outcome."""
        try:
            return cls(file.rows("outcomes", str, checked), parts_of)
        except ValueError:
            raise file.damaged("outcomes") from None


class Scratch(NamedTuple):
    """Room for one choice."""

    keys: np.ndarray
    outputs: np.ndarray  # a number for each output
    outcomes: np.ndarray  # and for each outcome

    @classmethod
    def for_model(cls, linear: Linear) -> Scratch:
        """Enough for this model's features."""
        outputs, outcomes = np.empty((2, MOST_OUTPUTS), np.float32)
        return cls(np.empty(most_features(linear), np.int64), outputs, outcomes)


@borrowing
def choose(
    linear: Linear,
    choices: Choices,
    scratch: Scratch,
    cells: np.ndarray,
    row: int,
    context: int,
    right: int,
    threshold: float,
) -> int:
    """The outcome for a row, whose parts are each worth their probability less `threshold`.

    Then it learns from the `right` outcome, unless that is NOTHING.
    """
    keys = scratch.keys[: collect(cells, row, linear.steps, choices.seeds[context], scratch.keys)]
    first, end = choices.starts[context], choices.starts[context + 1]
    outputs = choices.outputs[first:end]
    of_output, of_outcome = (
        scratch.outputs[: choices.widths[context]],
        scratch.outcomes[: end - first],
    )
    score(linear, keys, of_output)
    for outcome in range(len(outputs)):
        of_outcome[outcome] = 0
        for output in outputs[outcome]:
            if output != NOTHING:
                of_outcome[outcome] += of_output[output]
    normalize(of_outcome)
    of_output[:] = 0
    for outcome in range(len(outputs)):
        for output in outputs[outcome]:
            if output != NOTHING:
                of_output[output] += of_outcome[outcome]
    best, most = 0, 0.0
    for outcome in range(1, len(outputs)):
        worth = 0.01 * of_outcome[outcome]  # decides between outcomes with the same parts
        for output in outputs[outcome, :MOST_PARTS]:
            if output != NOTHING:
                worth += of_output[output] - threshold
        if worth > most:
            best, most = outcome, worth
    if right != NOTHING:
        for output in choices.outputs[right]:
            if output != NOTHING:
                of_output[output] -= 1
        for output in range(len(of_output)):
            learn(linear, keys, output, of_output[output])
    return first + best
