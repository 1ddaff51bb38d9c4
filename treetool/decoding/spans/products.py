"""The product of two matrices, in float32.

A BLAS library sums in an order that depends on the size of the batch. This kernel does not, so a
sentence gets the same bits whichever sentences it is run with.
"""

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.lanes import LANES, load, multiply_add, spread, store, zeros

ROWS = 6  # multiplied at once, which fills AVX2's registers
BLOCK = 16 * ROWS  # rows that stay in the cache while all the weights pass by


def packed(weights: np.ndarray) -> np.ndarray:
    """(outputs, inputs) weights as (vectors of outputs, inputs, `LANES`), padded with zeros."""
    padded = np.pad(weights, ((0, -len(weights) % LANES), (0, 0)))
    vectors = padded.reshape(-1, LANES, weights.shape[1]).transpose(0, 2, 1)
    aligned = zeros(vectors.size).reshape(vectors.shape)
    aligned[:] = vectors
    return aligned


@kernel
def add_product(inputs: np.ndarray, weights: np.ndarray, outputs: np.ndarray) -> None:
    """Add the product of (rows, inputs) and `packed` weights to (rows, padded outputs)."""
    for block in range(0, len(inputs), BLOCK):
        for vector in range(len(weights)):
            for row in range(block, min(block + BLOCK, len(inputs)), ROWS):
                _add_tile(inputs, weights, outputs, row, vector)


@inline
def _add_tile(
    inputs: np.ndarray, weights: np.ndarray, outputs: np.ndarray, first: int, vector: int
) -> None:
    """One vector of outputs for `ROWS` rows. The last row stands in for those past the end."""
    last, depth, width = len(inputs) - 1, inputs.shape[1], outputs.shape[1]
    a, b, c = first, min(first + 1, last), min(first + 2, last)
    d, e, f = min(first + 3, last), min(first + 4, last), min(first + 5, last)
    column = vector * LANES
    sum_a, sum_b = load(outputs, a * width + column), load(outputs, b * width + column)
    sum_c, sum_d = load(outputs, c * width + column), load(outputs, d * width + column)
    sum_e, sum_f = load(outputs, e * width + column), load(outputs, f * width + column)
    for step in range(depth):
        weight = load(weights, (vector * depth + step) * LANES)
        sum_a = multiply_add(spread(inputs[a, step]), weight, sum_a)
        sum_b = multiply_add(spread(inputs[b, step]), weight, sum_b)
        sum_c = multiply_add(spread(inputs[c, step]), weight, sum_c)
        sum_d = multiply_add(spread(inputs[d, step]), weight, sum_d)
        sum_e = multiply_add(spread(inputs[e, step]), weight, sum_e)
        sum_f = multiply_add(spread(inputs[f, step]), weight, sum_f)
    for row, total in ((a, sum_a), (b, sum_b), (c, sum_c), (d, sum_d), (e, sum_e), (f, sum_f)):
        store(outputs, row * width + column, total)
