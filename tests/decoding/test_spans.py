"""The kernels under the network, against enumeration and numpy."""

import numpy as np
import pytest

from treetool.decoding.spans.bracketing import best_bracketing, span_posteriors
from treetool.decoding.spans.products import add_product, packed


def bracketings(start, end):
    if end - start == 1:
        yield [(start, end)]
    for split in range(start + 1, end):
        for left in bracketings(start, split):
            for right in bracketings(split, end):
                yield [(start, end), *left, *right]


@pytest.mark.parametrize("length", [1, 2, 3, 7])
def test_posteriors_and_the_best_bracketing_are_those_of_enumeration(length):
    scores = np.random.default_rng(length).normal(0, 2, (length + 1,) * 2).astype(np.float32)
    every = list(bracketings(0, length))
    weights = np.exp([sum(float(scores[span]) for span in spans) for spans in every])
    expected = np.zeros_like(scores)
    for spans, weight in zip(every, weights, strict=True):
        expected[*np.transpose(spans)] += weight / weights.sum()
    posteriors, total = span_posteriors(scores)
    assert posteriors == pytest.approx(expected, abs=1e-5)
    assert total == pytest.approx(np.log(weights.sum()))
    assert [*map(tuple, best_bracketing(scores).tolist())] == every[weights.argmax()]


@pytest.mark.parametrize("rows", [1, 6, 7, 101])
def test_a_product_is_numpys_and_no_row_depends_on_another(rows):
    random = np.random.default_rng(rows)
    inputs, weights = random.random((rows, 19), np.float32), random.random((21, 19), np.float32)
    outputs, alone = np.ones((rows, 32), np.float32), np.ones((1, 32), np.float32)
    add_product(inputs, packed(weights), outputs)
    add_product(inputs[-1:], packed(weights), alone)
    assert outputs[:, :21] == pytest.approx(inputs @ weights.T + 1, rel=1e-5)
    assert outputs[-1].tobytes() == alone.tobytes()
