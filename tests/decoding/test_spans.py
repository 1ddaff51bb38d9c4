"""The kernels under the network, against enumeration and numpy."""

import numpy as np
import pytest

from treetool.decoding.spans.bracketing import best_bracketing, span_posteriors
from treetool.decoding.spans.products import FOUR_WEIGHTS, Affine, normalize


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


@pytest.mark.parametrize(("bits", "error"), [(32, 1e-5), (16, 3e-3), (8, 0.2)])
@pytest.mark.parametrize("rows", [1, 6, 7, 101])
def test_a_product_is_numpys_and_no_row_depends_on_another(rows, bits, error):
    random = np.random.default_rng(rows)
    inputs, weights = (random.standard_normal((n, 19), np.float32) for n in (rows, 21))
    layer = Affine(weights, np.arange(21), bits)
    assert layer(inputs) == pytest.approx(inputs @ weights.T + np.arange(21), abs=error)
    assert layer(inputs)[-1].tobytes() == layer(inputs[-1:]).tobytes()


@pytest.mark.parametrize("bits", [8, 16])
def test_integers_hold_rows_of_any_size_and_the_largest_products(bits):
    rows = np.vstack([np.ones(2048), -np.ones(2048), np.eye(2048)[0] * 1e6, np.zeros(2048)])
    found = Affine(rows, np.zeros(4), bits)(rows.astype(np.float32))
    assert found == pytest.approx(rows @ rows.T, rel=2e-3)


@pytest.mark.parametrize("kind", [np.int8, np.int16, np.float32])
def test_an_8_bit_product_is_exact_in_whichever_type_holds_it(monkeypatch, kind):
    monkeypatch.setattr("treetool.decoding.spans.products.fastest_type", lambda bits: kind)
    inputs, weights = np.random.default_rng(0).integers(-127, 128, (2, 70, 256)).astype(np.float32)
    weights = np.trunc(weights / 4)  # any four add up to less than the largest
    inputs[:, 0], weights[:, :8] = -127, [0] * 7 + [-FOUR_WEIGHTS]  # so that each row's scale is 1
    layer = Affine(weights, np.zeros(70), 8)
    assert layer.weights.values.dtype == kind
    assert np.array_equal(layer(inputs), inputs.astype(int) @ weights.T.astype(int))


def test_the_types_agree_where_products_could_overflow_16_bits(monkeypatch):
    weights = np.random.default_rng(0).choice([-1, -0.5, 0, 0.5, 1], (70, 256))
    inputs, results = np.sign(weights).astype(np.float32), []
    for kind in (np.int8, np.int16, np.float32):
        monkeypatch.setattr("treetool.decoding.spans.products.fastest_type", lambda _, k=kind: k)
        results.append(Affine(weights, np.zeros(70), 8)(inputs))
    assert np.array_equal(results[0], results[1]) and np.array_equal(results[0], results[2])
    assert np.diag(results[0]) == pytest.approx(abs(weights).sum(axis=1), rel=0.02)


def test_rows_are_normalized_as_numpy_would():
    rows, found = np.random.default_rng(0).random((2, 5, 48), np.float32)
    normalize(rows, found)
    expected = (rows - rows.mean(1, keepdims=True)) / np.sqrt(rows.var(1, keepdims=True) + 1e-5)
    assert found == pytest.approx(expected, abs=1e-5)
