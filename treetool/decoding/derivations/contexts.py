"""Looking up P(action | stack, words) in a tree of contexts.

Each inner node asks for one feature of the stack or of the words, such as `below.label`. In a
back-off model it has a branch for each value that was seen. In a decision tree it has two, and asks
whether the value is in some set. The walk stops at a leaf, or at a value that is new. The node
where it stops lists the possible actions with their probabilities, which are already smoothed.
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

# The columns of a node. Its children are the nodes from CHILD up to END, sorted by the ANSWER that
# leads to each. The answer is the value of FEATURE. If the node has an ORDER of the values, the
# answer is instead whether the value's rank in it is above THRESHOLD.
ANSWER, FEATURE, ORDER, THRESHOLD, CHILD, END = range(6)

# The features of a word. `guess` and `rival` are its two likeliest tags out of context, `doubt`
# grades the chance that the guess is wrong, and `spelling` is its word shape.
TOKEN_FIELDS = ("class", "guess", "rival", "doubt", "spelling")
# TOKEN marks the address of a word's feature. Other addresses follow HOPS links between cells.
TOKEN = -1
HOPS = 3


class ContextTree(NamedTuple):
    """The tree of contexts and the actions' probabilities, as the kernels take them."""

    features: np.ndarray  # (features, HOPS + 1) int32, from `address`
    nodes: np.ndarray  # (nodes, 6) int32
    ranks: np.ndarray  # (orders, values) int32; the last column serves all larger values
    starts: np.ndarray  # (nodes + 1,) int64: where each node's choices begin
    choices: np.ndarray  # (choices,) int32: actions
    logprobs: np.ndarray  # (choices,) float64

    def logprob(self, cells: np.ndarray, top: int, tokens: np.ndarray, action: int) -> float:
        """Return the log probability of an action on the stack whose top cell is `top`."""
        node = classify(self.features, self.nodes, self.ranks, cells, top, tokens)
        listed = slice(*self.starts[node : node + 2])
        return float(self.logprobs[listed][self.choices[listed] == action].max(initial=-np.inf))


def address(name: str) -> Sequence[int]:
    """Turn a feature's name into the numbers that tell the kernels where to find its value.

    `below.label` is the label of the cell below the top, and `token+1.class` is the class of the
    word after the next.
    """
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
    """Read a feature's value. `tokens` is (words + 1, TOKEN_FIELDS) int32, and ends with zeros."""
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
    """Walk down the tree of contexts as far as a stack's features lead, and return that node."""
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
    """Run a given derivation on the machine, up to any action that is not possible.

    Returns the top cell before each action, and the (actions, features) values of the features
    there.
    """
    actions, head_priority, goto = machine
    cells = np.zeros((len(derivation) + 1, CELL), np.int32)
    values = np.empty((len(derivation), len(features)), np.int32)
    for top in range(len(derivation)):
        for feature in range(len(features)):
            values[top, feature] = _value(features, feature, cells, top, tokens)
        word = tokens[cells[top, POSITION], 0]
        if not act(actions, head_priority, goto, cells, top, derivation[top], word, top + 1):
            return cells[:top], values[:top]
    return cells[:-1], values
