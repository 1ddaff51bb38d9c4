"""Training trees as batches of tensors, shuffled and with some of their features hidden."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from treetool.models.neural.inventory import (
    ABSENT,
    FIRST_FEATURE,
    UNKNOWN,
    Inventory,
    binary_spans,
)
from treetool.trees.compact import CompactTree

NO_TAG = -100  # in the padding
FEATURE_DROPOUT = 0.1  # a word seen n times is also hidden once in n + 1, like an unknown one
LENGTH_SPREAD = 2  # by how many words the sentences of a batch may differ


class Lesson(NamedTuple):
    """A batch of trees. Shorter sentences are padded by repeating their end."""

    lengths: Sequence[int]
    features: Tensor  # (longest + 2, sentences, features of a word)
    tags: Tensor  # (longest, sentences)
    nodes: Tensor  # (nodes, 4): sentence, start, end and chain


class Lessons:
    """The training trees, in the numbers of an inventory."""

    def __init__(self, trees: Sequence[CompactTree], inventory: Inventory) -> None:
        self.sentences = [tree.words() for tree in trees]
        self.lengths = np.array([len(words) for words in self.sentences])
        self._features = inventory.encode(self.sentences)
        tags = {tag: number for number, tag in enumerate(inventory.tags)}
        chains = {chain: number for number, chain in enumerate(inventory.chains)}
        self._tags = [np.array([tags[tag] for tag in tree.tags()], np.int32) for tree in trees]
        self._nodes = [
            np.array([(*span, chains[chain]) for span, chain in spans.items()], np.int32)
            for spans in map(binary_spans, trees)
        ]
        counts = np.bincount(np.concatenate([features[:, 0] for features in self._features]))
        self._hiding = FEATURE_DROPOUT + 1 / (1 + counts)
        self._hiding[:FIRST_FEATURE] = 0

    def batches(self, words: int, random: np.random.Generator) -> list[np.ndarray]:
        """The numbers of the trees, dealt into shuffled batches of about so many words."""
        order = np.argsort(self.lengths + LENGTH_SPREAD * random.random(len(self.lengths)))
        batch = np.cumsum(self.lengths[order]) // words
        batches = np.split(order, np.flatnonzero(np.diff(batch)) + 1)
        return [batches[number] for number in random.permutation(len(batches))]

    def lesson(self, batch: np.ndarray, random: np.random.Generator, device: str) -> Lesson:
        """One batch, ready for the network."""
        lengths = self.lengths[batch].tolist()
        features = stacked([torch.from_numpy(self._features[tree]) for tree in batch]).numpy()
        chances = random.random(features.shape)
        words, spellings = features[:, :, 0], features[:, :, 1:]
        words[chances[:, :, 0] < self._hiding[words]] = UNKNOWN
        spellings[chances[:, :, 1:] < FEATURE_DROPOUT] = ABSENT
        tags = np.full((max(lengths), len(batch)), NO_TAG)
        for column, tree in enumerate(batch):
            tags[: lengths[column], column] = self._tags[tree]
        nodes = [self._nodes[tree] for tree in batch]
        owners = np.repeat(np.arange(len(batch)), [len(each) for each in nodes])
        arrays = features, tags, np.column_stack([owners, np.vstack(nodes)])
        return Lesson(lengths, *[torch.from_numpy(array).long().to(device) for array in arrays])


def stacked(sentences: Sequence[Tensor]) -> Tensor:
    """(tokens, columns) tensors as one of (longest, sentences, columns)."""
    places = torch.arange(max(map(len, sentences)))
    return torch.stack([each[places.clamp(max=len(each) - 1)] for each in sentences], dim=1)
