"""Function tags, chosen for each phrase from the top down (Blaheta and Charniak 2000).

An outcome is all the tags of one phrase, such as "-LOC-PRD". Features can name the tags that were
given to the phrase's ancestors and to its sisters on the left.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from treetool.compiling import kernel
from treetool.enriching.full import templates
from treetool.enriching.learner.features import NOTHING, Link, Value, code
from treetool.enriching.learner.linear import Buffers, Linear, Schedule, Scorer
from treetool.enriching.learner.outcomes import OutcomeArrays, Outcomes, choose
from treetool.enriching.learner.table import Table, function_tags
from treetool.models.storage.file import ModelFile, Section

_SCHEDULE = Schedule(bits=22, passes=3, rate=0.1, penalty=1.5)
_THRESHOLD = 0.42
_TAG = re.compile(r"-[^-=\s();]+")


@dataclass
class FunctionTagger:
    """Chooses among the runs of tags that the treebank has on each label."""

    outcomes: Outcomes
    scorer: Scorer

    @classmethod
    def train(cls, table: Table, seed: int) -> FunctionTagger:
        """Learn from trees that have function tags and no empty elements."""
        rows = _phrases(table).tolist()
        seen = [(table.name(row), function_tags(table.label(row))) for row in rows]
        outcomes = Outcomes.of_commonest(seen, _TAG.findall)
        tagger = cls(outcomes, Scorer(templates.FUNCTION_TAGS, _SCHEDULE))
        right = np.full(len(table.nodes), NOTHING, np.int32)
        right[rows] = [outcomes.numbers.get(pair, NOTHING) for pair in seen]
        given = table.cells[:, [Value.TAGS, Value.FULL]]
        for order in _SCHEDULE.orders(len(table.roots) - 1, seed):
            tagger._choose(table, order, right)
        table.cells[:, [Value.TAGS, Value.FULL]] = given
        tagger.scorer.finish()
        return tagger

    def apply(self, table: Table) -> None:
        """Add the tags to the table's labels."""
        unknown = np.full(len(table.nodes), NOTHING, np.int32)
        chosen = self._choose(table, np.arange(len(table.roots) - 1), unknown)
        rows = np.flatnonzero(chosen != NOTHING)
        for node, outcome in zip(table.nodes[rows].tolist(), chosen[rows].tolist(), strict=True):
            table.labels[node] = self._labels[outcome]

    def __post_init__(self) -> None:
        self._labels = ["".join(entry) for entry in self.outcomes.entries]
        self._codes = np.array([code(label) for label in self._labels], np.int64)

    def _choose(self, table: Table, order: np.ndarray, right: np.ndarray) -> np.ndarray:
        contexts, rows = np.full_like(right, NOTHING), _phrases(table)
        contexts[rows] = table.numbered(self.outcomes.contexts)[rows]
        linear = self.scorer.linear
        model = linear, self.outcomes.arrays, Buffers.for_model(linear), _THRESHOLD, self._codes
        return _tag_phrases(*model, table.cells, table.first_rows, order, contexts, right)

    def sections(self) -> Iterator[Section]:
        """Give the outcomes and the weights, as sections of a model file."""
        yield "outcomes", self.outcomes.pairs
        yield from self.scorer.sections()

    @classmethod
    def from_file(cls, file: ModelFile) -> FunctionTagger:
        """Read what `sections` wrote."""
        return cls(Outcomes.from_file(file, _tags, _TAG.findall), Scorer.from_file(file))


def _tags(field: str) -> str:
    if not field or _TAG.sub("", field):
        raise ValueError(field)
    return field


def _phrases(table: Table) -> np.ndarray:
    """Give the rows of the phrases, without root wrappers and metadata."""
    cells = table.cells[: len(table.nodes)]
    return np.flatnonzero((cells[:, Link.FIRST] != NOTHING) & (cells[:, Link.PARENT] != NOTHING))


@kernel
def _tag_phrases(
    linear: Linear,
    arrays: OutcomeArrays,
    buffers: Buffers,
    threshold: float,
    label_codes: np.ndarray,
    cells: np.ndarray,
    first_rows: np.ndarray,
    order: np.ndarray,
    contexts: np.ndarray,
    right: np.ndarray,
) -> np.ndarray:
    """Choose the outcome of each row that has a context, for the trees in `order`.

    Later choices see the earlier ones, in training too, and so learn how far to trust them.
    """
    chosen = np.full(len(contexts), NOTHING, np.int32)
    for tree in order:
        for row in range(first_rows[tree], first_rows[tree + 1]):
            if contexts[row] != NOTHING:
                outcome = choose(
                    linear, arrays, buffers, cells, row, contexts[row], right[row], threshold
                )
                chosen[row] = outcome
                cells[row, Value.TAGS] = arrays.codes[outcome]
                cells[row, Value.FULL] = label_codes[outcome]
    return chosen
