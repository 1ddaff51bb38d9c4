"""An LSTM's steps through time, forward for parsing and training, and back for training.

Tokens are rows. Sentences come longest first; each starts at its row in `firsts`, and goes on by
`stride` rows, which is negative for the LSTM that reads from the right. A row of gates has, in
torch's order, the input gate, the forget gate, the new value and the output gate.
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.lanes import LANES, load, store
from treetool.decoding.spans.products import add_product


class Route(NamedTuple):
    """The order in which an LSTM visits the rows."""

    firsts: np.ndarray  # (sentences,)
    lengths: np.ndarray  # (sentences,)
    stride: int


@kernel
def run_lstm(gates: np.ndarray, weights: np.ndarray, route: Route) -> tuple[np.ndarray, np.ndarray]:
    """The (tokens, units) outputs and cells, given the `packed` recurrent weights.

    `gates`, (tokens, 4 * units), is what the inputs give. It is left holding the gates' values.
    """
    units, active = weights.shape[1], len(route.lengths)
    outputs = np.empty((len(gates), units), np.float32)
    cells = np.empty((len(gates), units), np.float32)
    output, cell = np.zeros((active, units), np.float32), np.zeros((active, units), np.float32)
    sums = np.empty((active, 4 * units), np.float32)
    for time in range(route.lengths[0]):
        while route.lengths[active - 1] <= time:
            active -= 1
        for sentence in range(active):
            _copy_row(gates, route.firsts[sentence] + route.stride * time, sums, sentence)
        add_product(output[:active], weights, sums)
        for sentence in range(active):
            token = route.firsts[sentence] + route.stride * time
            _step(sums[sentence], gates[token], cell[sentence], output[sentence])
            _copy_row(output, sentence, outputs, token)
            _copy_row(cell, sentence, cells, token)
    return outputs, cells


@kernel
def run_lstm_back(
    blame: np.ndarray, gates: np.ndarray, cells: np.ndarray, weights: np.ndarray, route: Route
) -> np.ndarray:
    """The gradient of the gates' inputs, from that of the outputs, for sentences of one length.

    `gates` and `cells` are as `run_lstm` left them, and `weights` are packed from the transpose.
    """
    units, count = cells.shape[1], len(route.lengths)
    gradients = np.empty_like(gates)
    of_gates = np.zeros((count, 4 * units), np.float32)
    of_output, of_cell = np.empty((count, units), np.float32), np.zeros((count, units), np.float32)
    blank = np.zeros(units, np.float32)
    for time in range(route.lengths[0] - 1, -1, -1):
        for sentence in range(count):
            _copy_row(blame, route.firsts[sentence] + route.stride * time, of_output, sentence)
        add_product(of_gates, weights, of_output)
        for sentence in range(count):
            token = route.firsts[sentence] + route.stride * time
            before = cells[token - route.stride] if time else blank
            own = of_output[sentence], of_cell[sentence], of_gates[sentence]
            _step_back(gates[token], before, cells[token], *own)
            _copy_row(of_gates, sentence, gradients, token)
    return gradients


@kernel
def _step(sums: np.ndarray, gates: np.ndarray, cell: np.ndarray, output: np.ndarray) -> None:
    """One token: fill its gates from their sums, and move the cell and the output on."""
    units = len(cell)
    admit, keep, new, emit = gates, gates[units:], gates[2 * units :], gates[3 * units :]
    for unit in range(2 * units):
        gates[unit] = _sigmoid(sums[unit])
    for_new, for_emit = sums[2 * units :], sums[3 * units :]
    for unit in range(units):
        new[unit] = _tanh(for_new[unit])
    for unit in range(units):
        emit[unit] = _sigmoid(for_emit[unit])
    for unit in range(units):
        cell[unit] = keep[unit] * cell[unit] + admit[unit] * new[unit]
    for unit in range(units):
        output[unit] = emit[unit] * _tanh(cell[unit])


@kernel
def _step_back(
    gates: np.ndarray,
    before: np.ndarray,
    cell: np.ndarray,
    of_output: np.ndarray,
    of_cell: np.ndarray,
    of_gates: np.ndarray,
) -> None:
    """`_step` in reverse: fill `of_gates`, and move `of_cell` back to the cell `before`."""
    units, one = len(cell), np.float32(1)
    admit, keep, new, emit = gates, gates[units:], gates[2 * units :], gates[3 * units :]
    of_keep, of_new, of_emit = of_gates[units:], of_gates[2 * units :], of_gates[3 * units :]
    for unit in range(units):
        shown, share = _tanh(cell[unit]), of_output[unit] * emit[unit]
        of_emit[unit] = share * shown * (one - emit[unit])
        of_cell[unit] += share * (one - shown * shown)
    for unit in range(units):
        share, value, gate = of_cell[unit] * admit[unit], new[unit], admit[unit]
        of_gates[unit], of_new[unit] = share * value * (one - gate), share * (one - value * value)
    for unit in range(units):
        share, gate = of_cell[unit] * keep[unit], keep[unit]
        of_keep[unit], of_cell[unit] = share * before[unit] * (one - gate), share


@inline
def _copy_row(source: np.ndarray, row: int, target: np.ndarray, to: int) -> None:
    width = source.shape[1]
    for column in range(0, width, LANES):
        store(target, to * width + column, load(source, row * width + column))


@inline
def _sigmoid(value: np.float32) -> np.float32:
    half = np.float32(0.5)
    return half + half * _tanh(half * value)


@inline
def _tanh(value: np.float32) -> np.float32:
    """Right to 1e-6, in arithmetic that vectorizes: Lambert's fraction for half the angle."""
    number = np.float32
    half = min(max(value, number(-8)), number(8)) * number(0.5)
    square = half * half
    above = half * (number(10395) + square * (number(1260) + square * number(21)))
    below = number(10395) + square * (number(4725) + square * (number(210) + square))
    return (above + above) * below / (above * above + below * below)
