"""The trained network, run without torch. `module.py` is the same network, for training.

A word's features are embedded, and go through stacked BiLSTMs. Each *gap* between two words then
gets four vectors: two for a span that starts there, and two for one that ends there. The first of
each pair give a span its score, by a dot product. The others give it a label, which is the whole
*chain* of phrases over it, such as `("S", "VP")`, or `()` for a piece of a longer rule.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple, Self

import numpy as np

from treetool.decoding.lanes import LANES
from treetool.decoding.spans.bracketing import best_bracketing, span_posteriors
from treetool.decoding.spans.lstm import Route, Trace, run_lstm
from treetool.decoding.spans.products import Affine, Matrix, normalize, packed
from treetool.models.neural.inventory import Inventory
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.compact import ROOT, CompactTree

INPUT_SCALE = 0.3  # the LSTMs' outputs are added to their input, and should soon outweigh it
LEAK = 0.1  # the slope of the spans' rectifier below zero
BATCH = 48
UNLIKELY = 1e-5  # by default, a span less likely than this is not worth a label


class Sizes(NamedTuple):
    """The dimensions of a network. All but `layers` and `encoder` are multiples of `LANES`."""

    width: int  # of a word's state, half of which comes from each direction
    layers: int
    embedding: int  # of a word, and of its spelling
    span: int  # of a vector that stands for the start or the end of a span
    encoder: int = 0  # of the vectors that a pretrained encoder gives

    def shapes(self, inventory: Inventory) -> dict[str, tuple[int, ...]]:
        """Return the name and shape of each of the network's arrays."""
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


class Prediction(NamedTuple):
    """The network's probabilities for one sentence."""

    scores: np.ndarray  # (words + 1, words + 1), by start and end
    total: float  # the log of the summed weight of all bracketings
    posteriors: np.ndarray  # like `scores`: that the span is a node of the binarized tree
    rows: np.ndarray  # like `scores`: the span's row of `chains`, or 0 if it is unlikely
    chains: np.ndarray  # (likely spans, chains): each chain's probability, if the span is a node
    tags: np.ndarray  # (words, tags): probabilities


class Network:
    """Word features, then stacked BiLSTMs, then scores for spans, their labels and the tags."""

    def __init__(
        self,
        inventory: Inventory,
        sizes: Sizes,
        arrays: Mapping[str, np.ndarray],
        bits: int = 32,
    ) -> None:
        """`bits` is the precision of the layers' products: 32 for floats, or 16 or 8."""
        self.inventory, self.sizes, self.arrays = inventory, sizes, arrays
        embedding = arrays["embedding.weight"]  # numpy is slow to convert float16, but not int8
        self._embedding = embedding if embedding.dtype == np.int8 else embedding.astype(np.float32)
        self._layers = {
            name: Affine(arrays[f"{name}.weight"], arrays[f"{name}.bias"], bits)
            for name in ("input", "gaps", "chains", "tags")
        }
        self._lstms = [
            [_lstm(arrays, f"lstms.{lstm}.{{}}_{way}", bits) for way in ("l0", "l0_reverse")]
            for lstm in range(sizes.layers)
        ]

    @classmethod
    def from_file(cls, file: ModelFile, bits: int = 32) -> Self:
        """Read what `sections` wrote."""
        inventory, arrays = Inventory.from_file(file), file.arrays("weights")
        ranges = [(2 * LANES, 2**16), (1, 100), (LANES, 2**16), (LANES, 2**16), (0, 2**16)]
        sizes = Sizes(*file.integers("sizes", ranges)[0].tolist())
        if sizes.width % (2 * LANES) or sizes.span % LANES or sizes.embedding % LANES:
            raise file.damaged("sizes")
        if {name: array.shape for name, array in arrays.items()} != sizes.shapes(inventory):
            raise file.damaged("weights")
        return cls(inventory, sizes, arrays, bits)

    def sections(self) -> Iterator[Section]:
        """Yield the network as sections of a model file."""
        yield "sizes", [self.sizes]
        yield from self.inventory.sections()
        yield "weights", self.arrays

    def __call__(
        self,
        sentences: Sequence[Sequence[str]],
        vectors: Sequence[np.ndarray] = (),
        closed: Sequence[np.ndarray | None] = (),
        unlikely: float = UNLIKELY,
    ) -> list[Prediction]:
        """Read a batch of sentences, with the encoder's vectors if the network has one.

        `closed` may mark the spans of a sentence that cannot be nodes.
        """
        bounds = np.array([0, *accumulate(len(words) + 2 for words in sentences)])
        states = self._states(*self._inputs(sentences, vectors), bounds)
        half = self.sizes.width // 2
        # A gap between two words is seen by the forward LSTM before it and the backward one after.
        gaps = self._layers["gaps"](np.hstack([states[:-1, :half], states[1:, half:]]))
        tags = _softmax(self._layers["tags"](states))
        sides = self._sides(gaps, bounds)
        bracketings, starts, ends = [], [], []
        for (first, last), shut in zip_longest(pairwise(bounds.tolist()), closed):
            scores = sides[0, first : last - 1] @ sides[1, first : last - 1].T
            if shut is not None:
                scores[shut] = -1e4
            posteriors, total = span_posteriors(scores)
            start, end = (posteriors > unlikely).nonzero()
            rows = np.zeros(scores.shape, np.int32)
            rows[start, end] = np.arange(len(start))
            bracketings.append((scores, total, posteriors, rows))
            starts.append(start + first)
            ends.append(end + first)
        chains = self._chains(gaps, np.concatenate(starts), np.concatenate(ends))
        own_chains = [chains[a:b] for a, b in pairwise([0, *accumulate(map(len, starts))])]
        own_tags = [tags[first + 1 : last - 1] for first, last in pairwise(bounds.tolist())]
        parts = zip(bracketings, own_chains, own_tags, strict=True)
        return [Prediction(*bracketing, chains, tags) for bracketing, chains, tags in parts]

    def read_all(
        self,
        sentences: Sequence[Sequence[str]],
        vectors: Sequence[np.ndarray] = (),
        unlikely: float = UNLIKELY,
    ) -> Iterator[Prediction]:
        """Yield the predictions for any number of sentences, which are read a batch at a time."""
        for first in range(0, len(sentences), BATCH):
            batch = slice(first, first + BATCH)
            yield from self(sentences[batch], vectors[batch], unlikely=unlikely)

    def best(self, prediction: Prediction, words: Sequence[str]) -> tuple[CompactTree, float]:
        """Find the tree with the most spans that are expected to be right, and its logprob."""
        starts, ends = best_bracketing(prediction.posteriors)[::-1].T
        chances = prediction.chains[prediction.rows[starts, ends]]
        chances[chances[:, 0] < 0.5, 0] = 0  # likelier a phrase than not, whichever its label
        nodes = zip(starts.tolist(), ends.tolist(), chances.argmax(axis=1).tolist(), strict=True)
        brackets = [
            (label, start, end)
            for start, end, chain in nodes
            for label in reversed(self.inventory.chains[chain])
        ]
        tags = [self.inventory.tags[tag] for tag in prediction.tags.argmax(axis=1)]
        tree = CompactTree.from_brackets(words, tags, [*brackets, (ROOT, 0, len(words))])
        labelling = np.log(chances.max(axis=1)).sum() + np.log(prediction.tags.max(axis=1)).sum()
        return tree, min(
            float(prediction.scores[starts, ends].sum() - prediction.total + labelling), 0.0
        )

    def _inputs(
        self, sentences: Sequence[Sequence[str]], vectors: Sequence[np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Make rows for the input layer, and find each token's. A sentence's ends are tokens too.

        Without an encoder a word has the same row wherever it stands, so it gets only one.
        """
        numbers: dict[str, int] = {}
        tokens: list[int] = []
        for words in sentences:
            tokens += [0, *[numbers.setdefault(word, len(numbers) + 1) for word in words], -1]
        features = self.inventory.features_of(numbers)
        word, *spelling = self._embedding[features.T].astype(np.float32, copy=False)
        inputs = _normalized(np.hstack([word, sum(spelling[1:], spelling[0])]))
        if not self.sizes.encoder:
            return inputs, np.array(tokens) % len(inputs)  # a kernel cannot take -1 for the last
        centred = np.vstack(vectors, dtype=np.float32) - self.arrays["centre"]
        return np.hstack([inputs[tokens], centred / self.arrays["spread"]]), np.arange(len(tokens))

    def _states(self, rows: np.ndarray, tokens: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        """Compute the (tokens, width) states of all the sentences, which `bounds` marks off."""
        order = np.argsort(-np.diff(bounds))
        lengths = np.diff(bounds)[order]
        routes = Route(bounds[order], lengths, 1), Route(bounds[order + 1] - 1, lengths, -1)
        states = _normalized(self._layers["input"](rows)) * np.float32(INPUT_SCALE)
        inputs, states = _normalized(states), states[tokens]
        for lstm in self._lstms:
            halves = np.hsplit(states, 2)
            for (gates, weights), route, half in zip(lstm, routes, halves, strict=True):
                half += run_lstm(Trace.for_parsing(gates(inputs), tokens), weights, route)
            inputs, tokens = _normalized(states), np.arange(len(states))  # now a row for each token
        return inputs

    def _sides(self, gaps: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        """Make the (2, gaps, span) vectors that score spans: each gap as a start and as an end."""
        size, lengths = self.sizes.span, np.diff(bounds)
        sides = gaps[:, : 2 * size] * np.float32(LEAK)
        np.maximum(gaps[:, : 2 * size], sides, out=sides)
        positions = np.arange(len(gaps)) - np.repeat(bounds[:-1], lengths)[:-1]
        pairs = sides.view(np.complex64)
        pairs *= turns(size, 1 << int(lengths.max()).bit_length())[positions]
        return sides.reshape(len(gaps), 2, size).swapaxes(0, 1)

    def _chains(self, gaps: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Compute the (spans, chains) probabilities of labels for the spans between these gaps."""
        size = self.sizes.span
        hidden = gaps[starts, 2 * size : 3 * size]
        hidden += gaps[ends, 3 * size :]
        return _softmax(self._layers["chains"](np.maximum(hidden, 0, out=hidden)))


@cache
def turns(size: int, gaps: int) -> np.ndarray:
    """Return (gaps, size) complex factors for the pairs of numbers in a gap's two span vectors.

    Half of the pairs turn with their position (Su et al. 2021), so that a span's score can depend
    on its width. Every other pair of a start is negated, or the scores would all be positive.
    """
    speeds = np.append(np.logspace(0, -3, size // 4), np.zeros(size // 4))
    turn = np.exp(1j * np.outer(np.arange(gaps), speeds))
    return np.hstack([turn * np.resize([1, -1], size // 2) / size**0.5, turn]).astype(np.complex64)


def _lstm(arrays: Mapping[str, np.ndarray], pattern: str, bits: int) -> tuple[Affine, Matrix]:
    """Return one direction's layer over the inputs, and its recurrent weights."""
    names = "weight_ih", "weight_hh", "bias_ih", "bias_hh"
    weights, recurrent, bias, recurrent_bias = (arrays[pattern.format(name)] for name in names)
    gates = Affine(weights, bias.astype(np.float32) + recurrent_bias, bits)
    return gates, packed(recurrent, bits)


def _normalized(rows: np.ndarray) -> np.ndarray:
    outputs = np.empty_like(rows)
    normalize(rows, outputs)
    return outputs


def _softmax(rows: np.ndarray) -> np.ndarray:
    weights = rows - rows.max(axis=1, keepdims=True)
    np.exp(weights, out=weights)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights
