"""A BiLSTM layer in training. On a CPU our kernels take less time than torch's."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from treetool.decoding.spans.lstm import Route, Trace, run_lstm, run_lstm_back
from treetool.decoding.spans.products import packed
from treetool.models.neural.hardware import linear, padded_rows


def both_ways(lstm: nn.LSTM, inputs: Tensor) -> Tensor:
    """Return what the layer gives for (longest, sentences, width) inputs."""
    if not inputs.is_cpu:
        return lstm(inputs)[0]
    weights, recurrent, bias, recurrent_bias = map(torch.cat, zip(*lstm.all_weights, strict=True))
    gates = linear(inputs, weights, bias + recurrent_bias)
    return _Recurrence.apply(gates, recurrent)


class _Recurrence(torch.autograd.Function):
    """From the inputs' share of the gates to the outputs. It overwrites the gates.

    The last axis of each has the forward direction and then the backward one. So a token takes two
    rows of the trace. If the gates are bfloat16, the recurrent products are of 16-bit integers.
    """

    @staticmethod
    def forward(context: Any, gates: Tensor, recurrent: Tensor) -> Tensor:
        longest, count, _ = gates.shape
        firsts, lengths = 2 * np.arange(count), np.full(count, longest)
        lasts = firsts + 2 * (longest - 1) * count
        routes = Route(firsts, lengths, 2 * count), Route(lasts + 1, lengths, -2 * count)
        trace = Trace.for_training(_as_array(gates).reshape(2 * longest * count, -1))
        ways = list(zip(np.split(recurrent.detach().numpy(), 2), routes, strict=True))
        for weights, route in ways:
            run_lstm(trace, packed(weights, 8 * gates.itemsize), route)
        context.kept = trace, ways
        return _as_tensor(trace.outputs, gates)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, Tensor]:
        trace, ways = context.kept
        of_outputs = _as_array(gradient.contiguous()).reshape(trace.outputs.shape)
        for weights, route in ways:
            run_lstm_back(of_outputs, trace, packed(weights.T, 8 * gradient.itemsize), route)
        of_gates = _as_tensor(trace.gates, gradient)
        of_forward, of_backward = of_gates.chunk(2, dim=2)
        forward, backward = _as_tensor(trace.outputs, gradient).chunk(2, dim=2)
        # The gates of each step were computed from the outputs of the step before.
        steps = (of_forward[1:], forward[:-1]), (of_backward[:-1], backward[1:])
        of_weights = [padded_rows(now).T @ padded_rows(before) for now, before in steps]
        return of_gates, torch.cat(of_weights)


def _as_array(tensor: Tensor) -> np.ndarray:
    """View a tensor as the kernels take it."""
    return tensor.detach().view(torch.uint16 if tensor.itemsize == 2 else tensor.dtype).numpy()


def _as_tensor(rows: np.ndarray, like: Tensor) -> Tensor:
    """View rows of a trace with the type and the first two axes of another tensor."""
    return torch.from_numpy(rows).view(like.dtype).view(*like.shape[:2], -1)
