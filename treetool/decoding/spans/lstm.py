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


class Trace(NamedTuple):
    """What a pass reads and leaves. Gates and outputs may be bfloat16; see `lanes.load`."""

    gates: np.ndarray  # (rows, 4 * units): what the inputs add to the gates
    gate_row: np.ndarray  # (tokens,) int64: each token's row of `gates`
    cells: np.ndarray  # (tokens, units) float32; empty unless the pass will be reversed
    outputs: np.ndarray  # (tokens, units)

    @classmethod
    def for_parsing(cls, gates: np.ndarray, gate_row: np.ndarray) -> "Trace":
        """Make a trace that keeps only the outputs. Tokens may share a row of `gates`."""
        outputs = np.empty((len(gate_row), gates.shape[1] // 4), gates.dtype)
        return cls(gates, gate_row, np.empty((0, 0), np.float32), outputs)

    @classmethod
    def for_training(cls, gates: np.ndarray) -> "Trace":
        """Make a trace that keeps the cells too, and in which the gates' values replace `gates`."""
        trace = cls.for_parsing(gates, np.arange(len(gates)))
        return trace._replace(cells=np.empty(trace.outputs.shape, np.float32))


class _StepState(NamedTuple):
    """The values of one step, or their gradients, with a row for each sentence."""

    tokens: np.ndarray  # (sentences,) int64: the tokens that this step is at
    gate_row: np.ndarray  # (sentences,) int64: their rows of the trace's gates
    sums: np.ndarray  # (sentences, 4 * units): the gates before their activations
    cell: np.ndarray  # (sentences, units)
    output: np.ndarray  # (sentences, units)

    @classmethod
    def zero(cls, route: Route, trace: Trace) -> "_StepState":
        count, units = len(route.lengths), trace.outputs.shape[1]
        tokens, gate_row = np.empty((2, count), np.int64)
        cell, output = np.zeros((2, count, units), np.float32)
        return cls(tokens, gate_row, np.zeros((count, 4 * units), np.float32), cell, output)


def run_lstm(trace: Trace, weights: Matrix, route: Route) -> np.ndarray:
    """Fill a trace along the route, given the `packed` recurrent weights. Return its outputs."""
    _run(trace, weights, route, weights.scratch(len(route.lengths)), _StepState.zero(route, trace))
    return trace.outputs


def run_lstm_back(of_outputs: np.ndarray, trace: Trace, weights: Matrix, route: Route) -> None:
    """Pass the gradient of the outputs back to the gates' inputs, for sentences of one length.

    That gradient takes the place of the trace's gates. `weights` are packed from the transpose.
    """
    scratch = weights.scratch(len(route.lengths))
    _run_back(of_outputs, trace, weights, route, scratch, _StepState.zero(route, trace))


@in_place
def _run(trace: Trace, weights: Matrix, route: Route, scratch: Scratch, state: _StepState) -> None:
    """Take all the steps of `_step`. A sentence drops out when it has ended."""
    tokens, active = state.tokens, len(state.tokens)
    for time in range(route.lengths[0]):
        while route.lengths[active - 1] <= time:
            active -= 1
        for sentence in range(active):
            tokens[sentence] = route.firsts[sentence] + time * route.stride
            state.gate_row[sentence] = trace.gate_row[tokens[sentence]]
        multiply(state.output, weights, trace.gates, state.gate_row[:active], scratch, state.sums)
        for sentence in range(active):
            _step(trace, state, sentence)


@borrowing
def _step(trace: Trace, state: _StepState, sentence: int) -> None:
    """Move a sentence's cell and output on by one token, from the sums for its gates."""
    units, token = state.cell.shape[1], state.tokens[sentence]
    for unit in range(0, units, LANES):
        here, at = sentence * units + unit, sentence * 4 * units + unit
        admit, keep = _logistic(load(state.sums, at)), _logistic(load(state.sums, at + units))
        new = _tanh(load(state.sums, at + 2 * units))
        emit = _logistic(load(state.sums, at + 3 * units))
        cell = multiply_add(keep, load(state.cell, here), admit * new)
        output = emit * _tanh(cell)
        store(state.cell, here, cell)
        store(state.output, here, output)
        store(trace.outputs, token * units + unit, output)
        if len(trace.cells):
            _store_gates(trace.gates, token, unit, (admit, keep, new, emit))
            store(trace.cells, token * units + unit, cell)


@in_place
def _run_back(
    of_outputs: np.ndarray,
    trace: Trace,
    weights: Matrix,
    route: Route,
    scratch: Scratch,
    gradient: _StepState,
) -> None:
    """Take all the steps of `_step_back`, from the last token to the first."""
    tokens = gradient.tokens
    for time in range(route.lengths[0] - 1, -1, -1):
        for sentence in range(len(tokens)):
            tokens[sentence] = route.firsts[sentence] + time * route.stride
        multiply(gradient.sums, weights, of_outputs, tokens, scratch, gradient.output)
        for sentence in range(len(tokens)):
            _step_back(trace, gradient, sentence, tokens[sentence] - route.stride if time else -1)


@borrowing
def _step_back(trace: Trace, gradient: _StepState, sentence: int, previous: int) -> None:
    """Reverse `_step`. `previous` is the row of the token before, or -1 at a sentence's start.

    A name such as `of_cell` stands for the gradient of that value.
    """
    units, token, one = gradient.cell.shape[1], gradient.tokens[sentence], spread(1)
    for unit in range(0, units, LANES):
        here, at = sentence * units + unit, token * 4 * units + unit
        admit, keep = load(trace.gates, at), load(trace.gates, at + units)
        new, emit = load(trace.gates, at + 2 * units), load(trace.gates, at + 3 * units)
        shown = _tanh(load(trace.cells, token * units + unit))
        before = load(trace.cells, previous * units + unit) if previous >= 0 else spread(0)
        of_shown = load(gradient.output, here) * emit
        of_cell = multiply_add(of_shown, one - shown * shown, load(gradient.cell, here))
        of_sums = (
            of_cell * admit * new * (one - admit),
            of_cell * keep * before * (one - keep),
            of_cell * admit * (one - new * new),
            of_shown * shown * (one - emit),
        )
        _store_gates(gradient.sums, sentence, unit, of_sums)
        _store_gates(trace.gates, token, unit, of_sums)
        store(gradient.cell, here, of_cell * keep)


@borrowing
def _store_gates(gates: np.ndarray, row: int, unit: int, values: tuple) -> None:
    """Write one vector of each of the four gates into a row of (rows, 4 * units)."""
    for gate in range(4):
        store(gates, row * gates.shape[1] + gate * (gates.shape[1] // 4) + unit, values[gate])


@borrowing
def _logistic(value: Any) -> Any:
    half = spread(0.5)
    return multiply_add(half, _tanh(half * value), half)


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
