"""Storing a model's fragments, so that the parts that they share are stored once.

Each distinct node of a fragment is a state, and a phrase is a row of its label and its children's
states. So `(NP (DT the) (NN))` is one row, which points to the state of `(DT the)` and to the state
of an open `NN`. Rules with more than two children are binarized.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treetool.models.dop.corpus import SITE, Fragment, NumberedTrees
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.transforms.binarization import factor_rule


class FragmentTable(NamedTuple):
    """The states of all fragments: an open node for each label, the tagged words, then phrases."""

    labels: Sequence[str]
    words: Sequence[tuple[int, str]]  # label and word
    phrases: np.ndarray  # (phrases, 3) int64: label, and the earlier states left and right or -1
    counts: np.ndarray  # (phrases,): how often each was seen; 0 if it is only a part of others

    @classmethod
    def of_fragments(
        cls, corpus: NumberedTrees, labels: Sequence[str], fragments: Iterable[tuple[Fragment, int]]
    ) -> FragmentTable:
        """Make the table of some fragments with their counts."""
        packer = _Packer(corpus, labels)
        return packer.table({[*packer.states(parts)][-1]: count for parts, count in fragments})

    @classmethod
    def of_subtrees(cls, corpus: NumberedTrees, labels: Sequence[str]) -> FragmentTable:
        """Make the table of all subtrees, each of which stands for the fragments at its root."""
        packer = _Packer(corpus, labels)
        return packer.table(Counter(packer.states(corpus.nodes.production.tolist())))

    @classmethod
    def from_file(cls, file: ModelFile) -> FragmentTable:
        """Read what `sections` wrote, and check every index."""
        labels, words = file.names("labels"), file.rows("leaves", int, str)
        file.check("leaves", [0 <= label < len(labels) for label, _ in words])
        rows = file.numbers("fragments", 4)
        file.check("fragments", ((rows == np.round(rows)) & (abs(rows) < 2**53)).all(axis=1))
        label, left, right, counts = rows.T
        own = len(labels) + len(words) + np.arange(len(rows))
        sound = (label >= 0) & (label < len(labels)) & (left >= 0) & (right >= -1) & (counts >= 0)
        file.check("fragments", sound & (left < own) & (right < own))
        return cls(labels, words, rows[:, :3].astype(np.int64), counts)

    def sections(self) -> list[Section]:
        """Return a section of the model file for each of the three kinds of state."""
        rows = np.column_stack([self.phrases, self.counts]).astype(np.int64)
        return [
            ("labels", enumerate(self.labels)),
            ("leaves", self.words),
            ("fragments", rows.tolist()),
        ]

    def relabelled(self, labels: Sequence[str]) -> FragmentTable:
        """Return the same fragments, with the labels numbered in another order."""
        index = {label: number for number, label in enumerate(labels)}
        others = np.arange(len(labels), self.first_phrase + len(self.phrases))
        new = np.concatenate([[index[label] for label in self.labels], others, [-1]])
        words = [(index[self.labels[label]], word) for label, word in self.words]
        return FragmentTable(labels, words, new[self.phrases], self.counts)

    @property
    def first_phrase(self) -> int:
        """The number of the first state that is a phrase."""
        return len(self.labels) + len(self.words)

    def state_labels(self) -> np.ndarray:
        """Give the number of each state's label."""
        tags = np.array([label for label, _ in self.words], np.int64)
        return np.concatenate([np.arange(len(self.labels)), tags, self.phrases[:, 0]])


class _Packer:
    """Gives each distinct node of a fragment its state. Long rules are binarized losslessly."""

    def __init__(self, corpus: NumberedTrees, labels: Sequence[str]) -> None:
        self._productions = corpus.productions
        self._labels = {label: number for number, label in enumerate(labels)}
        tagged = sorted((label, word) for label, children, word in corpus.productions if word)
        self._words = {pair: len(labels) + number for number, pair in enumerate(tagged)}
        self._phrases: dict[tuple[int, ...], int] = {}

    def states(self, parts: Fragment) -> Iterator[int]:
        """Yield the state of each node that is not open, from the last part to the root."""
        stack: list[int] = []
        for part in reversed(parts):
            if part == SITE:
                stack.append(SITE)
                continue
            label, names, word = self._productions[part]
            children = [
                self._labels[name] if (top := stack.pop()) == SITE else top for name in names
            ]
            if len(children) > 2:
                children = factor_rule(label, names, children, None, self._join)
            stack.append(self._join(label, children) if children else self._words[label, word])
            yield stack[-1]

    def table(self, counts: dict[int, int]) -> FragmentTable:
        """Make the table of all the states so far, given their counts."""
        return FragmentTable(
            list(self._labels),
            [(self._labels[label], word) for label, word in self._words],
            np.array(list(self._phrases), np.int64),
            np.array([counts.get(state, 0) for state in self._phrases.values()], float),
        )

    def _join(self, label: str, children: list[int]) -> int:
        new = len(self._labels) + len(self._words) + len(self._phrases)
        return self._phrases.setdefault((self._labels[label], *children, -1)[:3], new)
