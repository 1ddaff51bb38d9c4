"""Giving a node one class, such as its dependency relation.

All nodes share the weights. A node's *context*, such as its label, only narrows the choice to the
classes that were seen in that context in training.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.learner.features import NOTHING, Value, collect
from treetool.enriching.learner.linear import (
    MOST_OUTPUTS,
    Buffers,
    Linear,
    Scorer,
    learn,
    normalize,
    score,
)
from treetool.enriching.learner.table import Table
from treetool.models.storage.file import ModelFile, Section


class Classifier:
    """The classes that each context allows, and the weights that choose among them."""

    def __init__(self, pairs: Sequence[tuple[str, str]], scorer: Scorer) -> None:
        """`pairs` has each context with each class that it allows."""
        self.pairs, self.scorer = pairs, scorer
        self.classes = sorted({name for _, name in pairs})
        self.numbers = {name: number for number, name in enumerate(self.classes)}

    @classmethod
    def untrained(cls, seen: Iterable[tuple[str, str]], scorer: Scorer) -> Classifier:
        """Make a classifier for the pairs of a context and a class in the training data."""
        pairs = list(seen)
        commonest = dict(Counter(name for _, name in pairs).most_common(MOST_OUTPUTS))
        return cls(sorted({pair for pair in pairs if pair[1] in commonest}), scorer)

    def allowed(self, contexts: Sequence[str]) -> np.ndarray:
        """Give a (contexts, classes) mask. A context that was never seen allows every class."""
        rows = {context: row for row, context in enumerate(contexts)}
        mask = np.zeros((len(contexts), len(self.classes)), bool)
        for context, name in self.pairs:
            if context in rows:
                mask[rows[context], self.numbers[name]] = True
        mask[~mask.any(axis=1)] = True
        return mask

    def classify_rows(
        self,
        table: Table,
        order: np.ndarray,
        allowed: np.ndarray,
        contexts: np.ndarray,
        right: np.ndarray,
    ) -> np.ndarray:
        """Give the number of each row's class, for the trees in `order`.

        `contexts` has for each row an index into the mask `allowed`, or NOTHING to pass it over. It
        learns from the rows whose `right` class is not negative.
        """
        linear = self.scorer.linear
        model = linear, Buffers.for_model(linear), allowed
        return _classify_rows(*model, table.cells, table.first_rows, order, contexts, right)

    def sections(self) -> Iterator[Section]:
        """Give the pairs and the weights, as sections of a model file."""
        yield "classes", self.pairs
        yield from self.scorer.sections()

    @classmethod
    def from_file(cls, file: ModelFile) -> Classifier:
        """Read what `sections` wrote."""
        classifier = cls(file.rows("classes", str, str), Scorer.from_file(file))
        if not 0 < len(classifier.classes) <= MOST_OUTPUTS:
            raise file.damaged("classes")
        return classifier


@borrowing
def classify(
    linear: Linear, buffers: Buffers, cells: np.ndarray, row: int, allowed: np.ndarray, right: int
) -> int:
    """Give the number of a row's best class among the `allowed`, and learn unless `right` < 0."""
    keys = buffers.keys[: collect(cells, row, linear.steps, 0, buffers.keys)]
    scores = buffers.outputs[: len(allowed)]
    score(linear, keys, scores)
    best = 0
    for each in range(len(scores)):
        if not allowed[each]:
            scores[each] = -np.inf
        if scores[each] > scores[best]:
            best = each
    if right >= 0 and allowed[right]:
        normalize(scores)
        for each in range(len(scores)):
            learn(linear, keys, each, scores[each] - (each == right))
    return best


@kernel
def _classify_rows(
    linear: Linear,
    buffers: Buffers,
    allowed: np.ndarray,
    cells: np.ndarray,
    first_rows: np.ndarray,
    order: np.ndarray,
    contexts: np.ndarray,
    right: np.ndarray,
) -> np.ndarray:
    """Classify rows from the top down. Each gets its CLASS, which later decisions can read."""
    chosen = np.full(len(contexts), NOTHING, np.int64)
    cells[:, Value.CLASS] = 0
    for tree in order:
        for row in range(first_rows[tree], first_rows[tree + 1]):
            if contexts[row] != NOTHING:
                mask = allowed[contexts[row]]
                chosen[row] = classify(linear, buffers, cells, row, mask, right[row])
                cells[row, Value.CLASS] = chosen[row] + 1
    return chosen
