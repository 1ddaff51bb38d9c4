"""The matrix products of a network's layers, in float32 or in 16-bit integers.

A BLAS library sums in an order that depends on the size of the batch. This kernel does not, so a
sentence gets the same bits whichever sentences it is run with.

An x86 CPU multiplies twice as many 16-bit integers as floats at once. To use that, each row of
weights and each row of inputs is scaled to the Euclidean length `LONGEST`, and rounded. Every
value then fits 16 bits, and no dot product can pass `LONGEST` squared, which fits 32. The error
is about as large as that of storing the weights in float16.
"""

import math
import platform
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place
from treetool.decoding.lanes import (
    LANES,
    add_products,
    as_floats,
    load,
    multiply_add,
    spread,
    store,
    total,
    zeros,
)

INTEGERS_ARE_FASTER = platform.machine() in ("x86_64", "AMD64")
LONGEST = 32_000
TILE = 6  # rows that are multiplied at once, which fills AVX2's registers


class Matrix(NamedTuple):
    """Rows of numbers, each of which is its row of `values` times its scale.

    The values are float32 or int16. Kernels take them 32 bits at a time: one float, or a pair.
    """

    values: np.ndarray  # (rows, depth), or for weights (rows / LANES, depth, LANES); see `packed`
    scales: np.ndarray  # (rows,) float32

    def scratch(self, rows: int) -> "Matrix":
        """Room for so many rows of inputs, in the type of these weights."""
        values = np.empty((rows, self.values.shape[1]), self.values.dtype)
        return Matrix(values, np.empty(rows, np.float32))


def packed(weights: np.ndarray, integers: bool = False) -> Matrix:
    """(outputs, inputs) weights, padded with zeros to whole vectors and laid out for `multiply`.

    One vector holds 32 bits of each of `LANES` outputs, and those for the next inputs follow it.
    """
    rows = np.pad(weights.astype(np.float32), [(0, -size % LANES) for size in weights.shape])
    scales, memory = np.ones(len(rows), np.float32), zeros(rows.size >> integers)
    if integers:
        scales = np.linalg.norm(rows, axis=1) / LONGEST + np.float32(1e-20)
        rows = np.rint(rows / scales[:, None]).astype(np.int16)
    vectors = rows.view(np.int32).reshape(len(rows) // LANES, LANES, -1).transpose(0, 2, 1)
    memory.view(np.int32).reshape(vectors.shape)[:] = vectors
    return Matrix(memory.view(rows.dtype).reshape(len(vectors), -1, LANES), scales)


class Affine:
    """A layer that gives `inputs @ weights.T + bias`."""

    def __init__(self, weights: np.ndarray, bias: np.ndarray, integers: bool = False) -> None:
        self.weights, self.outputs = packed(weights, integers), len(bias)
        self.bias = np.pad(bias, (0, -len(bias) % LANES)).astype(np.float32)[None]

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        """The (rows, outputs) results for contiguous float32 inputs."""
        rows, depth = inputs.shape
        if depth % LANES:
            inputs = np.pad(inputs, [(0, 0), (0, -depth % LANES)])
        outputs = np.empty((rows, self.bias.size), np.float32)
        scratch = self.weights.scratch(rows)
        multiply(inputs, self.weights, self.bias, np.zeros(rows, np.int64), scratch, outputs)
        return outputs[:, : self.outputs]


@in_place
def multiply(
    inputs: np.ndarray,
    weights: Matrix,
    addends: np.ndarray,
    chosen: np.ndarray,
    scratch: Matrix,
    outputs: np.ndarray,
) -> None:
    """Set `outputs` to `inputs @ weights.T + addends[chosen]`, for as many rows as are chosen.

    `inputs` is (rows, depth), `addends` and `outputs` have a column for each row of the weights,
    and `chosen` is (rows,) int64.
    """
    values, scales = scratch
    depth, width, last = inputs.shape[1], outputs.shape[1], len(chosen) - 1
    for row in range(len(chosen)):
        scales[row] = _length(inputs, row) / LONGEST + 1e-20 if values.itemsize == 2 else 1.0
        for at in range(row * depth, (row + 1) * depth, LANES):
            store(values, at, load(inputs, at) * spread(1 / scales[row]))
    # A block of rows stays in the cache while the weights pass by. Integer weights are small
    # enough to stay in the next level, and a small block then writes its outputs in better order.
    size = TILE * (2 if values.itemsize == 2 else 16)
    for block in range(0, len(chosen), size):
        for vector in range(len(weights.values)):
            column = vector * LANES
            for first in range(block, min(block + size, len(chosen)), TILE):
                row = first
                for sums in _tile(values, first, last, weights.values, vector):
                    if row <= last:
                        scale = load(weights.scales, column) * spread(scales[row])
                        addend = load(addends, chosen[row] * width + column)
                        result = multiply_add(as_floats(sums, values), scale, addend)
                        store(outputs, row * width + column, result)
                    row += 1


@borrowing
def _length(rows: np.ndarray, row: int) -> float:
    squares, depth = spread(0), rows.shape[1]
    for at in range(row * depth, (row + 1) * depth, LANES):
        squares = multiply_add(load(rows, at), load(rows, at), squares)
    return math.sqrt(total(squares))


@borrowing
def _tile(rows: np.ndarray, first: int, last: int, weights: np.ndarray, vector: int) -> tuple:
    """One vector of sums for each of `TILE` rows. The last row stands in for any past the end."""
    depth = rows.shape[1]
    a, b, c = first * depth, min(first + 1, last) * depth, min(first + 2, last) * depth
    d, e = min(first + 3, last) * depth, min(first + 4, last) * depth
    f = min(first + 5, last) * depth
    sum_a = sum_b = sum_c = sum_d = sum_e = sum_f = spread(0)
    for step in range(0, depth, 4 // rows.itemsize):
        at = (vector * depth + step) * LANES
        sum_a = add_products(sum_a, rows, a + step, weights, at)
        sum_b = add_products(sum_b, rows, b + step, weights, at)
        sum_c = add_products(sum_c, rows, c + step, weights, at)
        sum_d = add_products(sum_d, rows, d + step, weights, at)
        sum_e = add_products(sum_e, rows, e + step, weights, at)
        sum_f = add_products(sum_f, rows, f + step, weights, at)
    return sum_a, sum_b, sum_c, sum_d, sum_e, sum_f


@in_place
def normalize(rows: np.ndarray, outputs: np.ndarray) -> None:
    """Layer normalization: give each of the (rows, whole vectors) a mean of 0 and variance of 1."""
    width = rows.shape[1]
    for first in range(0, rows.size, width):
        sums = squares = spread(0)
        for at in range(first, first + width, LANES):
            sums = sums + load(rows, at)
        mean = spread(total(sums) / width)
        for at in range(first, first + width, LANES):
            squares = multiply_add(load(rows, at) - mean, load(rows, at) - mean, squares)
        scale = spread(1 / math.sqrt(total(squares) / width + 1e-5))
        for at in range(first, first + width, LANES):
            store(outputs, at, (load(rows, at) - mean) * scale)
