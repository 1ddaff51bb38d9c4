"""The trained network, run without torch. `module.py` is the same network, for training."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple, Self

import numpy as np

from treetool.decoding.lanes import LANES
from treetool.decoding.spans.bracketing import best_bracketing, span_posteriors
from treetool.decoding.spans.lstm import Route, run_lstm
from treetool.decoding.spans.products import add_product, packed
from treetool.models.neural.inventory import Inventory
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.compact import ROOT, CompactTree

INPUT_SCALE = 0.3  # the LSTMs' outputs are added to their input, and should soon outweigh it
LEAK = 0.1  # the slope of the spans' rectifier below zero
BATCH = 48
UNLIKELY = 1e-5  # a span less likely than this is not worth a label


class Sizes(NamedTuple):
    """The shape of a network. All but `layers` and `encoder` are multiples of `LANES`."""

    width: int  # of a word's state, half of which comes from each direction
    layers: int
    embedding: int  # of a word, and of its spelling
    span: int  # of a vector that stands for the start or the end of a span
    encoder: int = 0  # of the vectors that a pretrained encoder gives

    def shapes(self, inventory: Inventory) -> dict[str, tuple[int, ...]]:
        """The name and shape of each of the network's arrays."""
        layers = {
            "input": (self.width, 2 * self.embedding + self.encoder),
            "gaps": (4 * self.span, self.width),
            "chains": (len(inventory.chains), self.span),
            "tags": (len(inventory.tags), self.width),
        }
        shapes = {"embedding.weight": (inventory.feature_count, self.embedding)}
        shapes |= {f"{name}.weight": shape for name, shape in layers.items()}
        vectors = {f"{name}.bias": outputs for name, (outputs, _) in layers.items()}
        for lstm in range(self.layers):
            for direction in ("l0", "l0_reverse"):
                shapes[f"lstms.{lstm}.weight_ih_{direction}"] = (2 * self.width, self.width)
                shapes[f"lstms.{lstm}.weight_hh_{direction}"] = (2 * self.width, self.width // 2)
                vectors[f"lstms.{lstm}.bias_ih_{direction}"] = 2 * self.width
                vectors[f"lstms.{lstm}.bias_hh_{direction}"] = 2 * self.width
        if self.encoder:
            vectors |= {"centre": self.encoder, "spread": self.encoder}
        return {**shapes, **{name: (size,) for name, size in vectors.items()}}


class Opinion(NamedTuple):
    """What the network thinks of one sentence."""

    scores: np.ndarray  # (words + 1, words + 1), by start and end
    total: float  # the log of the summed weight of all bracketings
    posteriors: np.ndarray  # like `scores`: that the span is a node of the binarized tree
    rows: np.ndarray  # like `scores`: the span's row of `chains`, or 0 if it is unlikely
    chains: np.ndarray  # (likely spans, chains): each chain's probability, if the span is a node
    tags: np.ndarray  # (words, tags): probabilities


class Network:
    """Word features, then stacked BiLSTMs, then scores for spans, their labels and the tags."""

    def __init__(self, inventory: Inventory, sizes: Sizes, arrays: Mapping[str, np.ndarray]):
        self.inventory, self.sizes, self.arrays = inventory, sizes, arrays
        self._layers = {
            name: _Affine(arrays[f"{name}.weight"], arrays[f"{name}.bias"])
            for name in ("input", "gaps", "chains", "tags")
        }
        self._lstms = [
            [_lstm(arrays, f"lstms.{lstm}.{{}}_{direction}") for direction in ("l0", "l0_reverse")]
            for lstm in range(sizes.layers)
        ]

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        """The reverse of `sections`."""
        inventory, arrays = Inventory.from_file(file), file.arrays("weights")
        ranges = [(2 * LANES, 2**16), (1, 100), (LANES, 2**16), (LANES, 2**16), (0, 2**16)]
        sizes = Sizes(*file.integers("sizes", ranges)[0].tolist())
        if sizes.width % (2 * LANES) or sizes.span % LANES:
            raise file.damaged("sizes")
        if {name: array.shape for name, array in arrays.items()} != sizes.shapes(inventory):
            raise file.damaged("weights")
        return cls(inventory, sizes, arrays)

    def sections(self) -> Iterator[Section]:
        """The network as sections of a model file."""
        yield "sizes", [self.sizes]
        yield from self.inventory.sections()
        yield "weights", self.arrays

    def __call__(
        self,
        sentences: Sequence[Sequence[str]],
        vectors: Sequence[np.ndarray] = (),
        closed: Sequence[np.ndarray | None] = (),
    ) -> list[Opinion]:
        """Read a batch of sentences, with the encoder's vectors if the network has one.

        `closed` may mark the spans of a sentence that cannot be nodes.
        """
        features = self.inventory.encode(sentences)
        bounds = np.array([0, *accumulate(map(len, features))])
        states = self._states(np.vstack(features), vectors, bounds)
        half = self.sizes.width // 2
        # A gap between two words is seen by the forward LSTM before it and the backward one after.
        gaps = self._layers["gaps"](np.hstack([states[:-1, :half], states[1:, half:]]))
        tags = _softmax(self._layers["tags"](states))
        return [
            self._opinion(gaps[first : last - 1], tags[first + 1 : last - 1], shut)
            for (first, last), shut in zip_longest(pairwise(bounds.tolist()), closed)
        ]

    def read_all(
        self, sentences: Sequence[Sequence[str]], vectors: Sequence[np.ndarray] = ()
    ) -> Iterator[Opinion]:
        """The same for any number of sentences, a batch at a time."""
        for first in range(0, len(sentences), BATCH):
            yield from self(sentences[first : first + BATCH], vectors[first : first + BATCH])

    def best(self, opinion: Opinion, words: Sequence[str]) -> tuple[CompactTree, float]:
        """The tree with the most spans that the network expects to be right, and its logprob."""
        starts, ends = best_bracketing(opinion.posteriors)[::-1].T
        chances = opinion.chains[opinion.rows[starts, ends]]
        chances[chances[:, 0] < 0.5, 0] = 0  # likelier a phrase than not, whichever its label
        nodes = zip(starts.tolist(), ends.tolist(), chances.argmax(axis=1).tolist(), strict=True)
        brackets = [
            (label, start, end)
            for start, end, chain in nodes
            for label in reversed(self.inventory.chains[chain])
        ]
        tags = [self.inventory.tags[tag] for tag in opinion.tags.argmax(axis=1)]
        tree = CompactTree.from_brackets(words, tags, [*brackets, (ROOT, 0, len(words))])
        labelling = np.log(chances.max(axis=1)).sum() + np.log(opinion.tags.max(axis=1)).sum()
        return tree, min(float(opinion.scores[starts, ends].sum() - opinion.total + labelling), 0.0)

    def _states(
        self, features: np.ndarray, vectors: Sequence[np.ndarray], bounds: np.ndarray
    ) -> np.ndarray:
        """The (tokens, width) states of all the sentences, which `bounds` marks off."""
        used, which = np.unique(features, return_inverse=True)
        rows = self.arrays["embedding.weight"][used].astype(np.float32)
        word, *spelling = which.reshape(features.shape).T
        inputs = _normalized(np.hstack([rows[word], sum(rows[column] for column in spelling)]))
        if self.sizes.encoder:
            centred = np.vstack(vectors, dtype=np.float32) - self.arrays["centre"]
            inputs = np.hstack([inputs, centred / self.arrays["spread"]])
        states = _normalized(self._layers["input"](inputs)) * np.float32(INPUT_SCALE)
        order = np.argsort(-np.diff(bounds))
        lengths = np.diff(bounds)[order]
        routes = Route(bounds[order], lengths, 1), Route(bounds[order + 1] - 1, lengths, -1)
        for lstm in self._lstms:
            inputs = _normalized(states)
            for (gates, weights), route, half in zip(
                lstm, routes, np.hsplit(states, 2), strict=True
            ):
                half += run_lstm(gates(inputs), weights, route)[0]
        return _normalized(states)

    def _opinion(self, gaps: np.ndarray, tags: np.ndarray, closed: np.ndarray | None) -> Opinion:
        size = self.sizes.span
        sides = np.maximum(gaps[:, : 2 * size], gaps[:, : 2 * size] * np.float32(LEAK))
        turned = sides.view(np.complex64) * turns(size, 1 << len(gaps).bit_length())[: len(gaps)]
        sides = turned.view(np.float32)
        scores = sides[:, :size] @ sides[:, size:].T
        if closed is not None:
            scores[closed] = -1e4
        posteriors, total = span_posteriors(scores)
        starts, ends = np.nonzero(posteriors > UNLIKELY)
        rows = np.zeros(scores.shape, np.intp)
        rows[starts, ends] = np.arange(len(starts))
        hidden = gaps[starts, 2 * size : 3 * size] + gaps[ends, 3 * size :]
        chains = _softmax(self._layers["chains"](np.maximum(hidden, 0)))
        return Opinion(scores, total, posteriors, rows, chains, tags)


@cache
def turns(size: int, gaps: int) -> np.ndarray:
    """(gaps, size) complex factors for the pairs of numbers in a start's and an end's vector.

    Half of the pairs turn with their position (Su et al. 2021), so that a span's score can depend
    on its width. Every other pair of a start is negated, or the scores would all be positive.
    """
    speeds = np.append(np.logspace(0, -3, size // 4), np.zeros(size // 4))
    turn = np.exp(1j * np.outer(np.arange(gaps), speeds))
    return np.hstack([turn * np.resize([1, -1], size // 2) / size**0.5, turn]).astype(np.complex64)


class _Affine:
    """inputs @ weights.T + bias"""

    def __init__(self, weights: np.ndarray, bias: np.ndarray) -> None:
        self.weights, self.outputs = packed(weights), len(bias)
        self.bias = np.pad(bias, (0, -len(bias) % LANES)).astype(np.float32)

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        outputs = np.tile(self.bias, (len(inputs), 1))
        add_product(inputs, self.weights, outputs)
        return outputs[:, : self.outputs]


def _lstm(arrays: Mapping[str, np.ndarray], pattern: str) -> tuple[_Affine, np.ndarray]:
    """One direction's layer over the inputs, and its recurrent weights."""
    names = "weight_ih", "weight_hh", "bias_ih", "bias_hh"
    weights, recurrent, bias, recurrent_bias = (arrays[pattern.format(name)] for name in names)
    return _Affine(weights, bias.astype(np.float32) + recurrent_bias), packed(recurrent)


def _normalized(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    centred *= (np.square(centred).mean(axis=1, keepdims=True) + np.float32(1e-5)) ** -0.5
    return centred


def _softmax(rows: np.ndarray) -> np.ndarray:
    weights = np.exp(rows - rows.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
