"""The conditional model as the search sees it: a tree of questions about the stack and the words.

A question has either one branch for each value of a feature, as in a back-off model, or two, as in
a decision tree. Each node at which the questions can stop lists the actions that may follow.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding.derivations.machine import (
    CELL,
    FIELDS,
    LINKS,
    POSITION,
    SELF,
    StackMachine,
    act,
)

# The columns of a node. Its children are the nodes from CHILD up to END, in order of their ANSWER.
# With an ORDER, the answer is whether the value's rank in that order is above THRESHOLD.
ANSWER, FEATURE, ORDER, THRESHOLD, CHILD, END = range(6)

# The columns of a token. `guess` and `rival` are its two likeliest tags, out of context.
TOKEN_FIELDS = ("class", "guess", "rival", "doubt", "spelling")
TOKEN = -1
HOPS = 3


class Questions(NamedTuple):
    """P(action | stack, words), as tables."""

    features: np.ndarray  # (features, HOPS + 1) int32, from `address`
    nodes: np.ndarray  # (nodes, 6) int32
    ranks: np.ndarray  # (orders, values) int32; the last column serves all larger values
    starts: np.ndarray  # (nodes + 1,) int64: where each node's choices begin
    choices: np.ndarray  # (choices,) int32: actions
    logprobs: np.ndarray  # (choices,) float64

    def logprob(self, cells: np.ndarray, top: int, tokens: np.ndarray, action: int) -> float:
        """The log probability that an action is taken on the stack under `top`."""
        node = classify(self.features, self.nodes, self.ranks, cells, top, tokens)
        listed = slice(*self.starts[node : node + 2])
        return float(self.logprobs[listed][self.choices[listed] == action].max(initial=-np.inf))


def address(name: str) -> Sequence[int]:
    """Where a feature is found: `below.label` in the stack, `token+1.class` in the sentence."""
    if token := re.fullmatch(r"token([+-][0-9])?\.(\w+)", name):
        return TOKEN, int(token[1] or 0), 0, TOKEN_FIELDS.index(token[2])
    *links, field = name.split(".")
    if len(links) > HOPS or FIELDS.index(field) <= POSITION:
        raise ValueError(name)
    return *map(LINKS.index, links), *[SELF] * (HOPS - len(links)), FIELDS.index(field)


@inline
def _value(
    features: np.ndarray, feature: int, cells: np.ndarray, cell: int, tokens: np.ndarray
) -> int:
    """A feature of a stack. `tokens` is (words + 1, TOKEN_FIELDS) int32, and ends with zeros."""
    if features[feature, 0] == TOKEN:
        position = cells[cell, POSITION] + features[feature, 1]
        return tokens[position if 0 <= position < len(tokens) else -1, features[feature, HOPS]]
    for hop in range(HOPS):
        cell = cells[cell, features[feature, hop]]
    return cells[cell, features[feature, HOPS]]


@kernel
def classify(
    features: np.ndarray,
    nodes: np.ndarray,
    ranks: np.ndarray,
    cells: np.ndarray,
    cell: int,
    tokens: np.ndarray,
) -> int:
    """The deepest node that the answers about a stack lead to."""
    node = 0
    while nodes[node, CHILD] < nodes[node, END]:
        answer = _value(features, nodes[node, FEATURE], cells, cell, tokens)
        if nodes[node, ORDER] >= 0:
            rank = ranks[nodes[node, ORDER], min(answer, ranks.shape[1] - 1)]
            answer = 1 if rank > nodes[node, THRESHOLD] else 0
        low, high = nodes[node, CHILD], nodes[node, END] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if nodes[middle, ANSWER] < answer else (low, middle)
        if nodes[low, ANSWER] != answer:
            break
        node = low
    return node


@kernel
def replay(
    machine: StackMachine, features: np.ndarray, derivation: np.ndarray, tokens: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The stack before each action, and its (actions, features) values, as far as it is legal."""
    actions, claims, goto = machine
    cells = np.zeros((len(derivation) + 1, CELL), np.int32)
    values = np.empty((len(derivation), len(features)), np.int32)
    for top in range(len(derivation)):
        for feature in range(len(features)):
            values[top, feature] = _value(features, feature, cells, top, tokens)
        word = tokens[cells[top, POSITION], 0]
        if not act(actions, claims, goto, cells, top, derivation[top], word, top + 1):
            return cells[:top], values[:top]
    return cells[:-1], values
