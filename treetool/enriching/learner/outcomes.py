"""Choosing one of the outcomes that a treebank has shown under a label.

An outcome, such as "-LOC-PRD", has components that are right or wrong each on its own: "-LOC" and
"-PRD". Outcomes share the weights of their components, and the one whose components are likeliest
to be right is chosen. Each label has weights of its own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing
from treetool.enriching.learner.features import NOTHING, code, collect
from treetool.enriching.learner.linear import Buffers, Linear, learn, normalize, score
from treetool.models.storage.file import ModelFile

MOST_OUTCOMES = 50  # under one label
MOST_COMPONENTS = 4


class OutcomeArrays(NamedTuple):
    """`Outcomes` in the form that kernels use. A context is a label's number."""

    starts: np.ndarray  # (contexts + 1,) of each context's outcomes
    widths: np.ndarray  # (contexts,) how many outputs each has
    seeds: np.ndarray  # (contexts,) for the hashes of its features
    outputs: np.ndarray  # (outcomes, MOST_COMPONENTS + 1) its components', then its own
    codes: np.ndarray  # (outcomes,) hashes of the outcomes


class Outcomes:
    """The outcomes that are possible under each label. The first is always "", for nothing."""

    def __init__(
        self, pairs: Sequence[tuple[str, str]], components_of: Callable[[str], Sequence[str]]
    ) -> None:
        """Raises `ValueError` if the pairs are more than the kernels have room for."""
        self.pairs = pairs
        grouped: dict[str, list[str]] = {}
        for label, outcome in pairs:
            grouped.setdefault(label, [""]).append(outcome)
        self.contexts = {label: number for number, label in enumerate(grouped)}
        self.entries = [(label, outcome) for label in grouped for outcome in grouped[label]]
        self.numbers = {entry: number for number, entry in enumerate(self.entries)}
        outputs = np.full((len(self.entries), MOST_COMPONENTS + 1), NOTHING, np.int32)
        numbers: dict[str, dict[str, int]] = {label: {} for label in grouped}
        for row, (label, outcome) in zip(outputs, self.entries, strict=True):
            known, components = numbers[label], list(dict.fromkeys(components_of(outcome)))
            row[: len(components)] = [known.setdefault(part, len(known)) for part in components]
            if len(components) > MOST_COMPONENTS or len(grouped[label]) > MOST_OUTCOMES + 1:
                raise ValueError(outcome)
            if components != [outcome]:
                row[MOST_COMPONENTS] = known.setdefault(outcome, len(known))
        self.arrays = OutcomeArrays(
            np.cumsum([0, *map(len, grouped.values())]),
            np.array([len(known) for known in numbers.values()], np.int64),
            np.array([code(label) for label in grouped], np.int64),
            outputs,
            np.array([code(outcome) for _, outcome in self.entries], np.int64),
        )

    @classmethod
    def of_commonest(
        cls, seen: Iterable[tuple[str, str]], components_of: Callable[[str], Sequence[str]]
    ) -> Outcomes:
        """Collect the pairs of a label and an outcome, but for a large treebank's one-off pairs."""
        counts = Counter(seen)
        least = 1 if counts.total() < 200 else 2
        taken: Counter[str] = Counter()
        pairs = []
        for (label, outcome), times in counts.most_common():
            fits = len(components_of(outcome)) <= MOST_COMPONENTS and taken[label] < MOST_OUTCOMES
            if outcome and times >= least and fits:
                taken[label] += 1
                pairs.append((label, outcome))
        return cls(sorted(pairs), components_of)

    @classmethod
    def from_file(
        cls,
        file: ModelFile,
        checked: Callable[[str], str],
        components_of: Callable[[str], Sequence[str]],
    ) -> Outcomes:
        """Read a section of `pairs`. `checked` raises `ValueError` for a bad outcome."""
        try:
            return cls(file.rows("outcomes", str, checked), components_of)
        except ValueError:
            raise file.damaged("outcomes") from None


@borrowing
def choose(
    linear: Linear,
    arrays: OutcomeArrays,
    buffers: Buffers,
    cells: np.ndarray,
    row: int,
    context: int,
    right: int,
    threshold: float,
) -> int:
    """Give a row's best outcome. Each component is worth its probability less `threshold`.

    Then it learns from the `right` outcome, unless that is NOTHING.
    """
    keys = buffers.keys[: collect(cells, row, linear.steps, arrays.seeds[context], buffers.keys)]
    first, end = arrays.starts[context], arrays.starts[context + 1]
    outputs = arrays.outputs[first:end]
    of_output, of_outcome = (
        buffers.outputs[: arrays.widths[context]],
        buffers.outcomes[: end - first],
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
        worth = 0.01 * of_outcome[outcome]  # decides between outcomes with the same components
        for output in outputs[outcome, :MOST_COMPONENTS]:
            if output != NOTHING:
                worth += of_output[output] - threshold
        if worth > most:
            best, most = outcome, worth
    if right != NOTHING:
        for output in arrays.outputs[right]:
            if output != NOTHING:
                of_output[output] -= 1
        for output in range(len(of_output)):
            learn(linear, keys, output, of_output[output])
    return first + best
