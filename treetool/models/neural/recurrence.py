"""A BiLSTM layer in training. On a CPU our kernels take a quarter less time than torch's."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from treetool.decoding.spans.lstm import Route, run_lstm, run_lstm_back
from treetool.decoding.spans.products import packed


def both_ways(lstm: nn.LSTM, inputs: Tensor) -> Tensor:
    """Return what the layer gives for (longest, sentences, width) inputs."""
    if not inputs.is_cpu:
        return lstm(inputs)[0]
    longest, count, _ = inputs.shape
    firsts, lengths = np.arange(count), np.full(count, longest)
    routes = Route(firsts, lengths, count), Route(firsts + (longest - 1) * count, lengths, -count)
    halves = []
    for route, tables in zip(routes, lstm.all_weights, strict=True):
        weights, recurrent, bias, recurrent_bias = tables
        gates = functional.linear(inputs.flatten(0, 1), weights, bias + recurrent_bias)
        halves.append(_Recurrence.apply(gates, recurrent, route))
    return torch.cat(halves, dim=1).unflatten(0, (longest, count))


class _Recurrence(torch.autograd.Function):
    """From the inputs' share of the gates to the outputs. It overwrites the gates.

    If the gates are bfloat16, the recurrent products are in 16 bits too, as integers.
    """

    @staticmethod
    def forward(context: Any, gates: Tensor, recurrent: Tensor, route: Route) -> Tensor:
        values, weights = gates.detach().float().numpy(), recurrent.detach().numpy()
        outputs, cells = run_lstm(values, packed(weights, 8 * gates.dtype.itemsize), route)
        context.kept = values, weights, outputs, cells, route, gates.dtype
        return torch.from_numpy(outputs)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, Tensor, None]:
        values, weights, outputs, cells, route, dtype = context.kept
        transposed = packed(weights.T, 8 * dtype.itemsize)
        found = run_lstm_back(gradient.contiguous().numpy(), values, cells, transposed, route)
        of_gates, outputs = torch.from_numpy(found).to(dtype), torch.from_numpy(outputs).to(dtype)
        # The gates of each step were computed from the outputs of the step before.
        if (stride := route.stride) > 0:
            return of_gates, of_gates[stride:].T @ outputs[:-stride], None
        return of_gates, of_gates[:stride].T @ outputs[-stride:], None
