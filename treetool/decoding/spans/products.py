"""The matrix products of a network's layers, in floats or in short integers.

A BLAS library sums in an order that depends on the size of the batch. This kernel does not, so a
sentence gets the same bits whichever sentences it is run with.

A CPU multiplies more short integers at once than floats. To use them, each row of weights and each
row of inputs is scaled to the range of 8 or 16 bits, and rounded. Sums of integers are exact, so an
8-bit product is the same on a CPU that has to hold those numbers in a wider type.
"""

import math
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place
from treetool.decoding.lanes import (
    LANES,
    largest,
    load,
    maximum,
    multiply_add,
    nearest,
    spread,
    store,
    total,
    zeros,
)
from treetool.decoding.spans.tiles import (
    BYTE_OFFSET,
    MOST_VECTORS,
    TILE_ROWS,
    TILE_VECTORS,
    fastest_type,
    sum_tile,
)

BLOCK = 8 * TILE_ROWS  # rows of inputs that stay in the cache while the weights pass by
FOUR_WEIGHTS = 126  # the most that four 8-bit weights may add up to; rounding can add 2
TINY = 1e-20  # keeps a row of zeros from having the scale 0


class Matrix(NamedTuple):
    """A layer's weights, as `packed` lays them out. A weight is its value times its scale."""

    values: np.ndarray  # (outputs / LANES, inputs, LANES) float32, int16 or int8
    scales: np.ndarray  # (outputs,) float32
    starts: np.ndarray  # (outputs,) int32: what cancels the `BYTE_OFFSET` of 8-bit inputs
    limit: int  # the largest whole number that a row is rounded to; 0 if it is not rounded

    def scratch(self, rows: int) -> "Scratch":
        """Return the arrays that `multiply` needs for so many rows of inputs."""
        values = np.zeros((rows + TILE_ROWS, self.values.shape[1]), self.values.dtype)
        sums = np.empty(TILE_ROWS * MOST_VECTORS * LANES, np.float32)
        return Scratch(values, np.empty(rows, np.float32), sums)


class Scratch(NamedTuple):
    """The inputs of a product in the type of its weights, and the sums of one tile."""

    values: np.ndarray  # (rows + TILE_ROWS, inputs)
    scales: np.ndarray  # (rows,) float32
    sums: np.ndarray  # float32


def packed(weights: np.ndarray, bits: int = 32) -> Matrix:
    """Pad (outputs, inputs) weights to whole tiles, and round them unless `bits` is 32.

    One vector holds 32 bits of each of `LANES` outputs, and those for the next inputs follow it.
    """
    outputs, inputs = weights.shape
    padded = outputs + -outputs % (MOST_VECTORS * LANES), inputs + -inputs % LANES
    rows, scales = np.zeros(padded, np.float32), np.ones(padded[0], np.float32)
    rows[:outputs, :inputs] = weights
    # No sum of products may overflow 32 bits.
    limit = 0 if bits == 32 else min(2 ** (bits - 1) - 1, math.isqrt((2**31 - 1) // inputs))
    if limit:
        steps = _byte_steps(rows) if bits == 8 else limit
        scales = abs(rows).max(axis=1) / steps + np.float32(TINY)
        rows = np.rint(rows / scales[:, None]).astype(fastest_type(bits))
    starts = np.zeros(len(rows), np.int32)
    if rows.itemsize == 1:
        starts -= BYTE_OFFSET * rows.sum(axis=1, dtype=np.int32)
    vectors = rows.view(np.int32).reshape(len(rows) // LANES, LANES, -1).transpose(0, 2, 1)
    memory = zeros(vectors.size)
    memory.view(np.int32).reshape(vectors.shape)[:] = vectors
    return Matrix(memory.view(rows.dtype).reshape(len(vectors), -1, LANES), scales, starts, limit)


def _byte_steps(rows: np.ndarray) -> np.ndarray:
    """Choose the whole number that each row's largest weight is rounded to, for 8-bit products.

    Of every eight inputs, AVX2 sums the products of 0, 1, 4 and 5 in 16 bits, and those of the
    other four. An input may be 255, so such weights of one sign must add up to no more than 128.
    """
    parts = np.maximum([rows, -rows], 0)
    pairs = (parts[..., ::2] + parts[..., 1::2]).reshape(2, len(rows), -1, 4)
    fours = (pairs[..., :2] + pairs[..., 2:]).max(axis=(0, 2, 3))
    largest_share = (abs(rows).max(axis=1) + np.float32(TINY)) / (fours + np.float32(TINY))
    return np.floor(FOUR_WEIGHTS * largest_share)


class Affine:
    """A layer that gives `inputs @ weights.T + bias`, with products of 8, 16 or 32 bits."""

    def __init__(self, weights: np.ndarray, bias: np.ndarray, bits: int = 32) -> None:
        self.weights, self.outputs = packed(weights, bits), len(bias)
        self.bias = np.pad(bias, (0, -len(bias) % LANES)).astype(np.float32)[None]

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        """Compute the (rows, outputs) results for contiguous float32 inputs."""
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
    scratch: Scratch,
    outputs: np.ndarray,
) -> None:
    """Set `outputs` to `inputs @ weights.T + addends[chosen]`, for as many rows as are chosen.

    `inputs` is (rows, depth), `addends` and `outputs` have a column for each row of the weights,
    and `chosen` is (rows,) int64.
    """
    values, scales, sums = scratch
    width, tile_width = outputs.shape[1], TILE_VECTORS * LANES
    for row in range(len(chosen)):
        scales[row] = _convert_row(inputs, row, weights.limit, values)
    for block in range(0, len(chosen), BLOCK):
        for left in range(0, width, tile_width):
            for top in range(block, min(block + BLOCK, len(chosen)), TILE_ROWS):
                sum_tile(values, top, weights.values, left // LANES, weights.starts, sums)
                for row in range(top, min(top + TILE_ROWS, len(chosen))):
                    row_scale, addend_row = spread(scales[row]), chosen[row] * width
                    for column in range(left, min(left + tile_width, width), LANES):
                        product = load(sums, (row - top) * tile_width + column - left)
                        scale = load(weights.scales, column) * row_scale
                        addend = load(addends, addend_row + column)
                        store(outputs, row * width + column, multiply_add(product, scale, addend))


@borrowing
def _convert_row(inputs: np.ndarray, row: int, limit: int, values: np.ndarray) -> float:
    """Copy a row into `values`, rounded to whole numbers up to any `limit`. Return its scale."""
    vectors = range(row * inputs.shape[1], (row + 1) * inputs.shape[1], LANES)
    highest = spread(0)
    for at in vectors:
        highest = maximum(maximum(load(inputs, at), spread(0) - load(inputs, at)), highest)
    scale = largest(highest) / limit + TINY if limit else 1.0
    offset = spread(BYTE_OFFSET if values.itemsize == 1 else 0)
    for at in vectors:
        scaled = load(inputs, at) * spread(1 / scale)
        store(values, at, nearest(scaled) + offset if limit else scaled)
    return scale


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
