"""Turns training sentences into shuffled batches of tensors.

An `Example` says what the network should predict for one sentence. Each target has a probability,
which is 1 for a treebank's tree and may be less when the network learns from another parser.

A batch hides some features of its words, so that the network learns to do without them. A network
that starts from scratch is also given *blanks*: words with no features left, which it must guess.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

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

FEATURE_DROPOUT = 0.1  # a word seen n times is also hidden once in n + 1, like an unknown one
PASSAGES = 70  # into which the examples are cut, to tell how widely a feature is used
BLANKS = 0.08  # of the words
LENGTH_SPREAD = 2  # by how many words the sentences of a batch may differ


class Example(NamedTuple):
    """A sentence and its targets. Each target is a row of float32 that ends in its probability."""

    words: Sequence[str]
    spans: np.ndarray  # start and end of a node of the binarized tree
    chains: np.ndarray  # start, end and the number of the chain of labels over that span
    tags: np.ndarray  # position and the number of the tag
    marker: int = ABSENT  # a further feature of each word, which may say what treebank this is

    @classmethod
    def of(cls, tree: CompactTree, inventory: Inventory) -> Self:
        """Make the example whose targets are those of one tree."""
        nodes = binary_spans(tree).items()
        chains = np.array([(*span, inventory.chain_numbers[c], 1) for span, c in nodes], np.float32)
        tags = [(at, inventory.tag_numbers[tag], 1) for at, tag in enumerate(tree.tags())]
        return cls(tree.words(), chains[:, [0, 1, 3]], chains, np.array(tags, np.float32))


class Targets(NamedTuple):
    """One kind of target for all the sentences of a batch."""

    columns: Tensor  # (columns, targets): the sentence's number, then the columns of `Example`
    probabilities: Tensor  # (targets,)

    @classmethod
    def of(cls, sentences: Sequence[np.ndarray], device: str) -> Self:
        """Join the rows of several examples."""
        numbers = np.repeat(np.arange(len(sentences)), [len(rows) for rows in sentences])
        rows = torch.from_numpy(np.column_stack([numbers, np.vstack(sentences)])).to(device)
        return cls(rows[:, :-1].long().T, rows[:, -1].float())


class Batch(NamedTuple):
    """Examples of about one length. Shorter sentences are padded by repeating their end."""

    lengths: Sequence[int]
    features: Tensor  # (longest + 2, sentences, features of a word)
    spans: Targets
    chains: Targets
    tags: Targets
    blanks: Tensor  # (3, blanks): the row of `features`, the sentence, and the word that was there


class TrainingSet:
    """The examples, with their words' features in the numbers of an inventory."""

    def __init__(
        self,
        examples: Sequence[Example],
        inventory: Inventory,
        dropout: float = FEATURE_DROPOUT,
        from_scratch: bool = False,
    ) -> None:
        """`dropout` is the share of the features that a batch hides."""
        self.examples, self.sentences = examples, [example.words for example in examples]
        self.lengths = np.array([len(words) for words in self.sentences])
        self._features = inventory.encode(self.sentences)
        seen = _passages_with(self._features) if from_scratch else _word_uses(self._features)
        counts = np.bincount(seen, minlength=inventory.feature_count)
        self._dropout = dropout + (counts > 0) / (1 + counts)  # for each feature
        self._dropout[:FIRST_FEATURE] = 0
        self._blanks = BLANKS if from_scratch else 0

    def shuffled(self, words: int, random: np.random.Generator) -> list[np.ndarray]:
        """Deal the examples' numbers into batches of about so many words, in a random order."""
        order = np.argsort(self.lengths + LENGTH_SPREAD * random.random(len(self.lengths)))
        batch = np.cumsum(self.lengths[order]) // words
        batches = np.split(order, np.flatnonzero(np.diff(batch)) + 1)
        return [batches[number] for number in random.permutation(len(batches))]

    def batch(self, numbers: np.ndarray, random: np.random.Generator, device: str) -> Batch:
        """Make a batch of these examples, with some of their features hidden at random."""
        features = padded([torch.from_numpy(self._features[number]) for number in numbers])
        blanks = torch.from_numpy(self._hide(features.numpy(), random)).to(device)
        _, *kinds, markers = zip(*[self.examples[number] for number in numbers], strict=True)
        marked = torch.tensor(markers).expand(len(features), -1)
        features = torch.cat([features, marked[:, :, None]], dim=2)
        spans, chains, tags = (Targets.of(kind, device) for kind in kinds)
        lengths = self.lengths[numbers].tolist()
        return Batch(lengths, features.to(device), spans, chains, tags, blanks)

    def _hide(self, features: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Hide features in place, and return the blanks as a `Batch` has them."""
        words, draws = features[:, :, 0], random.random(features.shape)
        is_blank = (draws[:, :, 0] > 1 - self._blanks) & (words >= FIRST_FEATURE)
        blanks = np.array([*is_blank.nonzero(), words[is_blank]])
        hidden = draws < self._dropout[features]
        features[hidden | is_blank[:, :, None]] = ABSENT
        words[hidden[:, :, 0]] = UNKNOWN
        return blanks


def _word_uses(sentences: Sequence[np.ndarray]) -> np.ndarray:
    """List each word as often as it occurs."""
    return np.concatenate([features[:, 0] for features in sentences])


def _passages_with(sentences: Sequence[np.ndarray]) -> np.ndarray:
    """List each feature once for every passage that has it.

    The name of a gene may be in one article a hundred times. It is still unknown in the next.
    """
    size = len(sentences) // PASSAGES + 1
    passages = (sentences[first : first + size] for first in range(0, len(sentences), size))
    return np.concatenate([np.unique(np.vstack(passage)) for passage in passages])


def padded(sentences: Sequence[Tensor]) -> Tensor:
    """Stack (tokens, columns) tensors as one of (longest, sentences, columns)."""
    positions = torch.arange(max(map(len, sentences)))
    return torch.stack([each[positions.clamp(max=len(each) - 1)] for each in sentences], dim=1)
