"""An LSTM's steps through time: forward for parsing and training, and backward for training.

Each token of a batch is a row, and a `Route` says in which order the rows are read. All sentences
take a step together, so that one pass over the recurrent weights serves them all. A row of gates
has, in torch's order, the input gate, the forget gate, the new value and the output gate.
"""

from typing import Any, NamedTuple

import numpy as np

from treetool.compiling import borrowing, in_place
from treetool.decoding.lanes import LANES, load, maximum, minimum, multiply_add, spread, store
from treetool.decoding.spans.products import Matrix, Scratch, multiply


class Route(NamedTuple):
    """At time t, a sentence is at row `firsts[sentence] + t * stride`. The longest come first."""

    firsts: np.ndarray  # (sentences,) int64
    lengths: np.ndarray  # (sentences,) int64
    stride: int  # negative for the LSTM that reads from the right


def run_lstm(gates: np.ndarray, weights: Matrix, route: Route) -> tuple[np.ndarray, np.ndarray]:
    """Compute the (tokens, units) outputs and cells, given the `packed` recurrent weights.

    `gates`, (tokens, 4 * units), is what the inputs give. It is left holding the gates' values.
    """
    count, units = len(route.lengths), gates.shape[1] // 4
    outputs, cells = np.empty((2, len(gates), units), np.float32)
    output, cell = np.zeros((2, count, units), np.float32)
    sums, scratch = np.empty((count, 4 * units), np.float32), weights.scratch(count)
    tokens = np.empty(count, np.int64)
    _run(weights, route, scratch, tokens, (sums, cell, output), (gates, cells, outputs))
    return outputs, cells


def run_lstm_back(
    of_outputs: np.ndarray, gates: np.ndarray, cells: np.ndarray, weights: Matrix, route: Route
) -> np.ndarray:
    """Pass the gradient of the outputs back to the gates' inputs, for sentences of one length.

    `gates` and `cells` are as `run_lstm` left them, and `weights` are packed from the transpose.
    A name such as `of_cell` stands for the gradient of that value.
    """
    count, units = len(route.lengths), cells.shape[1]
    gradients, of_gates = np.empty_like(gates), np.zeros((count, 4 * units), np.float32)
    of_output, of_cell = np.zeros((2, count, units), np.float32)
    scratch = weights.scratch(count)
    for time in reversed(range(route.lengths[0])):
        tokens = route.firsts + time * route.stride
        multiply(of_gates, weights, of_outputs, tokens, scratch, of_output)
        before = cells[tokens - route.stride] if time else np.zeros_like(of_cell)
        _step_back(tokens, gates, before, cells, of_output, of_cell, of_gates)
        gradients[tokens] = of_gates
    return gradients


@in_place
def _run(
    weights: Matrix, route: Route, scratch: Scratch, tokens: np.ndarray, state: tuple, record: tuple
) -> None:
    """Take all the steps of `_step`. `tokens`, (sentences,), is scratch for their current rows."""
    (sums, _, output), gates, active = state, record[0], len(tokens)
    for time in range(route.lengths[0]):
        while route.lengths[active - 1] <= time:
            active -= 1
        for sentence in range(active):
            tokens[sentence] = route.firsts[sentence] + time * route.stride
        multiply(output, weights, gates, tokens[:active], scratch, sums)
        _step(tokens[:active], state, record)


@borrowing
def _step(tokens: np.ndarray, state: tuple, record: tuple) -> None:
    """Move each sentence's cell and output on by one token, from the sums for its gates.

    `state` is those three, with a row for each sentence. `record` gets them in the token's row.
    """
    (sums, cell, output), (gates, cells, outputs) = state, record
    units, half = cell.shape[1], spread(0.5)
    for sentence in range(len(tokens)):
        token = tokens[sentence]
        for at in range(0, 4 * units, LANES):
            value = load(sums, sentence * 4 * units + at)
            if 2 * units <= at < 3 * units:
                value = _tanh(value)
            else:  # the logistic function
                value = multiply_add(half, _tanh(half * value), half)
            store(gates, token * 4 * units + at, value)
        for unit in range(0, units, LANES):
            here, gate = sentence * units + unit, token * 4 * units + unit
            admitted = load(gates, gate) * load(gates, gate + 2 * units)
            value = multiply_add(load(gates, gate + units), load(cell, here), admitted)
            shown = load(gates, gate + 3 * units) * _tanh(value)
            store(cell, here, value)
            store(output, here, shown)
            store(cells, token * units + unit, value)
            store(outputs, token * units + unit, shown)


@in_place
def _step_back(
    tokens: np.ndarray,
    gates: np.ndarray,
    before: np.ndarray,
    cells: np.ndarray,
    of_output: np.ndarray,
    of_cell: np.ndarray,
    of_gates: np.ndarray,
) -> None:
    """Reverse `_step`: fill `of_gates`, and move `of_cell` back to the cell `before`.

    `gates` and `cells` have a row for each token, and the others one for each sentence.
    """
    units, one = cells.shape[1], spread(1)
    for sentence in range(len(tokens)):
        for unit in range(0, units, LANES):
            here, gate = sentence * units + unit, tokens[sentence] * 4 * units + unit
            admit, keep = load(gates, gate), load(gates, gate + units)
            new, emit = load(gates, gate + 2 * units), load(gates, gate + 3 * units)
            shown = _tanh(load(cells, tokens[sentence] * units + unit))
            of_shown = load(of_output, here) * emit
            of_value = multiply_add(of_shown, one - shown * shown, load(of_cell, here))
            at = sentence * 4 * units + unit
            store(of_gates, at, of_value * admit * new * (one - admit))
            store(of_gates, at + units, of_value * keep * load(before, here) * (one - keep))
            store(of_gates, at + 2 * units, of_value * admit * (one - new * new))
            store(of_gates, at + 3 * units, of_shown * shown * (one - emit))
            store(of_cell, here, of_value * keep)


@borrowing
def _tanh(value: Any) -> Any:
    """Compute tanh to within 1e-6, by Lambert's fraction for half the angle, which is doubled."""
    half = minimum(maximum(value, spread(-8)), spread(8)) * spread(0.5)
    square = half * half
    above = multiply_add(square, spread(21), spread(1260))
    above = half * multiply_add(square, above, spread(10395))
    below = multiply_add(square, square + spread(210), spread(4725))
    below = multiply_add(square, below, spread(10395))
    return (above + above) * below / multiply_add(above, above, below * below)
