"""Head-driven models that generate the words along with the tree."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from treetool.decoding.heads import tables as at
from treetool.models.headed.base import HeadDriven
from treetool.models.headed.distribution import Design, Distribution
from treetool.models.storage.file import ModelFile
from treetool.text.sentences import Sentence

if TYPE_CHECKING:
    from nltk import Tree

_WORDS = [at.WORD, at.LAST_WORD, at.CHILD_WORD]
_LARGEST = 2**31 - 1


class Draws(NamedTuple):
    """Draws from some distributions, each of which generates a part of every row."""

    names: tuple[str, ...]
    rows: np.ndarray  # steps, perhaps altered and with more columns
    owners: np.ndarray  # the step for which each row is drawn


class Generative(HeadDriven):
    """Its table is the distinct training steps, with words for positions, and their counts."""

    section = "steps"
    columns: ClassVar[tuple[int, ...]]  # those that the model looks at

    @abstractmethod
    def designs(self) -> dict[str, Design]:
        """The distributions, by name."""

    @abstractmethod
    def events(self, steps: np.ndarray, training: bool) -> Iterator[Draws]:
        """What the steps generate. Each name comes once."""

    def tree_logprob(self, tree: Tree) -> float:
        return self.tree_score(tree)

    def condense(self, derivations: Iterable[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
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
            at.CONTEXT: (0, self.machine.shown.shape[1]),
        }
        return file.integers(self.section, [*map(ranges.__getitem__, self.columns), (1, _LARGEST)])

    def estimate(self, table: np.ndarray) -> None:
        self.table, designs = table, self.designs()
        steps = np.zeros((len(table), at.STEP_WIDTH), np.int32)
        steps[:, self.columns] = table[:, :-1]
        self.distributions = {
            name: Distribution(designs[name], rows, table[owners, -1])
            for names, rows, owners in self.events(steps, training=True)
            for name in names
        }

    def scores(self, steps: np.ndarray, sentence: Sentence) -> np.ndarray:
        scores = np.zeros(len(steps))
        leaves = steps[:, at.CHILD] == at.LEAF
        shares = self.vocabulary.shares(sentence.words)
        scores[leaves] = np.log(shares[steps[leaves, at.WORD], steps[leaves, at.TAG]])
        steps = self._with_words(steps, self.vocabulary.classes(sentence.words))
        for names, rows, owners in self.events(steps, training=False):
            for name in names:
                logs = np.log(self.distributions[name].probability(rows))
                scores += np.bincount(owners, logs, len(steps))
        return scores

    def word_given_tag(self, events: np.ndarray) -> np.ndarray:
        """The floor under a modifier's word."""
        return self.vocabulary.given_tag[events[:, at.CHILD_WORD], events[:, at.CHILD_TAG]]

    def _with_words(self, steps: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """The steps with each position's word class, and with 0 where there is no word."""
        steps = steps.copy()
        steps[:, _WORDS] = classes[steps[:, _WORDS]]
        steps[:, at.WORD] *= steps[:, at.LABEL] != at.TOP
        steps[:, at.CHILD_WORD] *= steps[:, at.CHILD] >= 0
        chained = np.append(self.machine.traits & at.CHAINED != 0, False)
        steps[:, at.LAST_WORD] *= chained[steps[:, at.LABEL]]
        return steps


def drawn(steps: np.ndarray, wanted: np.ndarray, *names: str) -> Draws:
    """One event for each wanted step."""
    owners = np.flatnonzero(wanted)
    return Draws(names, steps.take(owners, axis=0), owners)
