"""A sparse log-linear model over hashed features.

A feature's hash picks a slot in one flat table of weights, and its weights for the outputs lie side
by side from there on. Training is online, by FTRL-Proximal (McMahan et al. 2013), whose L1 penalty
keeps most weights at exactly zero, so that a saved model is small.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing
from treetool.enriching.learner.features import MOST_STOPS, compile_template, compile_templates
from treetool.models.storage.file import ModelFile, Section

MOST_OUTPUTS = 256
UNIT = 1 / 32  # a saved weight is a whole number of these

_PAIRS = 16  # in a row of a file, which is padded with zeros
_LEAST_ERROR = 0.005  # smaller ones are not learned from


class Schedule(NamedTuple):
    """The size of a table of weights, and the settings with which it is trained."""

    bits: int  # of a slot's number
    passes: int = 0
    rate: float = 0.0  # the learning rate
    penalty: float = 0.0  # L1, which keeps most weights at zero

    def orders(self, trees: int, seed: int) -> Iterator[np.ndarray]:
        """Give the order of the trees for each pass. A small treebank gets more passes."""
        random = np.random.default_rng(seed)
        for _ in range(max(self.passes, min(10_000 // trees, 50))):
            yield random.permutation(trees)


class Linear(NamedTuple):
    """A `Scorer` in the form that kernels use."""

    steps: np.ndarray  # the compiled templates
    mask: int  # from a hash to a slot
    weights: np.ndarray  # float32 (slots + MOST_OUTPUTS,)
    sums: np.ndarray  # float32 (weights, 2): FTRL's z and n in training, and no rows after it
    rate: float
    penalty: float


class Buffers(NamedTuple):
    """The working memory for choosing one class or outcome."""

    keys: np.ndarray  # the hashes of the features
    outputs: np.ndarray  # a number for each output
    outcomes: np.ndarray  # and for each outcome

    @classmethod
    def for_model(cls, linear: Linear) -> Buffers:
        """Make enough room for this model's features."""
        outputs, outcomes = np.empty((2, MOST_OUTPUTS), np.float32)
        return cls(np.empty(most_features(linear), np.int64), outputs, outcomes)


class Scorer:
    """Feature templates with their weights, which can be trained, saved and read."""

    def __init__(self, templates: Sequence[str], schedule: Schedule) -> None:
        self.templates, slots = templates, 1 << schedule.bits
        weights = np.zeros(slots + MOST_OUTPUTS, np.float32)
        sums = np.zeros((len(weights) if schedule.passes else 0, 2), np.float32)
        steps = compile_templates(templates)
        self.linear = Linear(steps, slots - 1, weights, sums, schedule.rate, schedule.penalty)

    def finish(self) -> None:
        """End training, with the weights as a file will hold them."""
        weights = np.round(self.linear.weights / UNIT) * UNIT
        self.linear = self.linear._replace(weights=weights, sums=self.linear.sums[:0].copy())

    def sections(self) -> Iterator[Section]:
        """Give the templates, and each weight that is not zero with its distance from the last."""
        yield "templates", enumerate(self.templates)
        yield "table", [("bits", self.linear.mask.bit_length())]
        slots = np.flatnonzero(self.linear.weights)
        pairs = np.transpose([np.diff(slots, prepend=0), self.linear.weights[slots] / UNIT])
        padded = np.pad(pairs.astype(int), [(0, _PAIRS - len(pairs) % _PAIRS), (0, 0)])
        yield "weights", padded.reshape(-1, 2 * _PAIRS).tolist()

    @classmethod
    def from_file(cls, file: ModelFile) -> Scorer:
        """Read what `sections` wrote."""
        bits = dict(file.rows("table", str, int)).get("bits", 0)
        file.check("table", [0 < bits <= 24])
        templates = [template for _, template in file.rows("templates", int, _template)]
        if not file.names("templates"):  # which also finds a gap in their numbers
            raise file.damaged("templates")
        scorer = cls(templates, Schedule(bits))
        weights = scorer.linear.weights
        table = file.integers("weights", [(0, len(weights)), (-(2**15), 2**15)] * _PAIRS)
        slots, units = np.cumsum(table[:, 0::2], dtype=np.int64), table[:, 1::2].ravel()
        file.check("weights", slots[_PAIRS - 1 :: _PAIRS] < len(weights))
        if units[-1]:  # the last row always ends in padding, so it has been lost
            raise file.damaged("weights")
        weights[slots[units != 0]] = units[units != 0] * UNIT
        return scorer


def _template(field: str) -> str:
    compile_template(field)
    return field


@borrowing
def most_features(linear: Linear) -> int:
    """Give the greatest number of features that `collect` can find for one node."""
    return len(linear.steps) * MOST_STOPS


@borrowing
def score(linear: Linear, keys: np.ndarray, scores: np.ndarray) -> None:
    """Set the score of each output, given the features."""
    scores[:] = 0
    for key in keys:
        weights = linear.weights[key & linear.mask :]
        for output in range(len(scores)):
            scores[output] += weights[output]


@borrowing
def learn(linear: Linear, keys: np.ndarray, output: int, error: float) -> None:
    """Take one gradient step for an output whose probability was too high by `error`."""
    if abs(error) < _LEAST_ERROR:
        return
    weights, sums, rate = linear.weights, linear.sums, linear.rate
    for key in keys:
        slot = (key & linear.mask) + output
        squares = sums[slot, 1] + error * error
        root = np.sqrt(squares)
        total = sums[slot, 0] + error - (root - np.sqrt(sums[slot, 1])) / rate * weights[slot]
        sums[slot, 0], sums[slot, 1] = total, squares
        weights[slot] = -np.sign(total) * max(abs(total) - linear.penalty, 0.0) * rate / (1 + root)


@borrowing
def normalize(scores: np.ndarray) -> None:
    """Turn scores into probabilities."""
    highest, total = -np.inf, 0.0
    for each in scores:
        highest = max(highest, each)
    for index in range(len(scores)):
        scores[index] = np.exp(scores[index] - highest)
        total += scores[index]
    for index in range(len(scores)):
        scores[index] /= total
