"""The base of the head-driven models that generate the words along with the tree.

A subclass declares some smoothed distributions in `specs`, and says in `events` which steps draw
from which. Training counts those events. A step's score is the sum of the log probabilities of its
events.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from treetool.decoding.heads import tables as at
from treetool.models.headed.base import HeadDriven
from treetool.models.headed.distribution import Distribution, DistributionSpec
from treetool.models.storage.file import ModelFile
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike

_WORDS = [at.WORD, at.LAST_WORD, at.CHILD_WORD]
_LARGEST = 2**31 - 1


class Events(NamedTuple):
    """A table of events, each of which is scored by every one of the named distributions."""

    names: tuple[str, ...]
    rows: np.ndarray  # steps, perhaps altered and with more columns
    step_of: np.ndarray  # for each row, the index of the step that it belongs to


class Generative(HeadDriven):
    """A generative model. Its table has each distinct training step, and last its count.

    In the table, the columns for words hold word classes and not positions.
    """

    section = "steps"
    columns: ClassVar[tuple[int, ...]]  # the columns of a step that the model uses

    @abstractmethod
    def specs(self) -> dict[str, DistributionSpec]:
        """Declare the model's distributions, by name."""

    @abstractmethod
    def events(self, steps: np.ndarray, training: bool) -> Iterator[Events]:
        """Yield the events that the steps generate. Each distribution is named once."""

    def tree_logprob(self, tree: TreeLike) -> float:
        return self.tree_score(tree)

    def training_table(self, derivations: Iterable[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        rows = np.vstack(
            [
                self._with_words(steps[steps[:, at.CHILD] != at.LEAF], classes)[:, self.columns]
                for steps, classes in derivations
            ]
        )
        rows = rows[np.lexsort(rows.T[::-1])]
        firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
        return np.column_stack([rows[firsts], np.diff(firsts, append=len(rows))]).astype(np.int32)

    def read_table(self, file: ModelFile) -> np.ndarray:
        labels, word, tag = len(self.automaton.labels), len(self.vocabulary.words), self.tag_count
        ranges = {
            **dict.fromkeys(_WORDS, (0, word)),
            **dict.fromkeys([at.TAG, at.LAST_TAG, at.CHILD_TAG], (0, tag)),
            **dict.fromkeys([at.SIDE, at.VERB, at.ROLE], (0, 2)),
            **dict.fromkeys([at.LABEL, at.HEAD, at.CHILD], (at.OPEN, labels)),
            at.PREVIOUS: (at.TRACE, self.machine.memory.max() + 1),
            at.FRAME: (0, len(self.automaton.frames)),
            at.CONTEXT: (0, self.machine.outer_label.shape[1]),
        }
        return file.integers(self.section, [*map(ranges.__getitem__, self.columns), (1, _LARGEST)])

    def estimate(self, table: np.ndarray) -> None:
        self.table, specs = table, self.specs()
        steps = np.zeros((len(table), at.STEP_WIDTH), np.int32)
        steps[:, self.columns] = table[:, :-1]
        self.distributions = {
            name: Distribution(specs[name], rows, table[step_of, -1])
            for names, rows, step_of in self.events(steps, training=True)
            for name in names
        }

    def scores(self, steps: np.ndarray, sentence: Sentence) -> np.ndarray:
        scores = np.zeros(len(steps))
        leaves = steps[:, at.CHILD] == at.LEAF
        shares = self.vocabulary.shares(sentence.words)
        scores[leaves] = np.log(shares[steps[leaves, at.WORD], steps[leaves, at.TAG]])
        steps = self._with_words(steps, self.vocabulary.classes(sentence.words))
        for names, rows, step_of in self.events(steps, training=False):
            for name in names:
                logs = np.log(self.distributions[name].probability(rows))
                scores += np.bincount(step_of, logs, len(steps))
        return scores

    def word_given_tag(self, events: np.ndarray) -> np.ndarray:
        """Return P(word class | tag) for each event's modifier, the base of its word's back-off."""
        return self.vocabulary.given_tag[events[:, at.CHILD_WORD], events[:, at.CHILD_TAG]]

    def _with_words(self, steps: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """Replace the positions of words in the steps by their classes, or by 0 if unused."""
        steps = steps.copy()
        steps[:, _WORDS] = classes[steps[:, _WORDS]]
        steps[:, at.WORD] *= steps[:, at.LABEL] != at.TOP
        steps[:, at.CHILD_WORD] *= steps[:, at.CHILD] >= 0
        chained = np.append(self.machine.traits & at.CHAINED != 0, False)
        steps[:, at.LAST_WORD] *= chained[steps[:, at.LABEL]]
        return steps


def events_at(steps: np.ndarray, wanted: np.ndarray, *names: str) -> Events:
    """Make one event of each step that is `wanted`, for the named distributions."""
    step_of = np.flatnonzero(wanted)
    return Events(names, steps.take(step_of, axis=0), step_of)
