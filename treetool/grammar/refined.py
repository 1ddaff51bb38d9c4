"""A grammar whose symbols are substates of the symbols of a smaller grammar, its skeleton.

The skeleton is the X-bar grammar, with rules such as `NP -> DT NN`. The refined grammar splits `NP`
into substates, such as `NP{parent=S}` or the latent `NP{split=3}`, and has a weight for each way to
choose the substates of a rule. Parent annotation, linguistic splits and latent annotations all take
this form, so one coarse-to-fine decoder serves all three.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treetool.grammar.binary import BinaryGrammar


@dataclass(frozen=True, eq=False)
class RefinedGrammar:
    """The weights of the refined rules, as sparse rows.

    A row fixes a rule of the skeleton and the substates of its children. It holds the weights for
    `width` consecutive substates of the parent, which a kernel can add up as one vector.
    """

    skeleton: BinaryGrammar
    states: np.ndarray  # (skeleton symbols,): how many substates each has; the start's first is 0
    rows: np.ndarray  # (rows, 4) sorted: skeleton rule, first parent substate, left, right or 0
    weights: np.ndarray  # (rows, width)
    leaves: np.ndarray  # (leaf rows, most substates of a tag); see `WordTree.leaves`
    names: Sequence[str] = ()  # of all substates in order, if they are more than numbers

    @cached_property
    def first_state(self) -> np.ndarray:
        """The number, in `flat`, of each symbol's first substate; and last, how many there are."""
        return np.append(0, np.cumsum(self.states))

    @cached_property
    def symbol_of(self) -> np.ndarray:
        """The skeleton's symbol for each symbol of `flat`."""
        return np.repeat(np.arange(len(self.states)), self.states)

    @cached_property
    def flat(self) -> BinaryGrammar:
        """The same grammar as an ordinary one, with a symbol for each substate."""
        skeleton, first = self.skeleton, self.first_state
        row, column = np.nonzero(self.weights)
        coarse = skeleton.rules[self.rows[row, 0]]
        rules = (first[coarse] + self.rows[row, 1:]).astype(np.int32)
        rules[:, 0] += column
        weights, binary = self.weights[row, column].astype(float), coarse[:, 2] >= 0
        names = self.names or [
            f"{symbol}{{split={state}}}" if count > 1 else symbol
            for symbol, count in zip(skeleton.symbols, self.states, strict=True)
            for state in range(count)
        ]
        return BinaryGrammar(
            names,
            int(first[skeleton.tag_count]),
            int(first[skeleton.start]),
            rules[binary],
            weights[binary],
            np.ascontiguousarray(rules[~binary, :2]),
            weights[~binary],
        )

    def flat_emissions(self, weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Compute the weight of each word under each tag of `flat`, as (words, flat tags).

        Both arguments are (words, skeleton tags): P(word | tag), and the row of `leaves` to use.
        """
        tags = self.symbol_of[: self.first_state[self.skeleton.tag_count]]
        states = np.arange(len(tags)) - self.first_state[tags]
        last = self.leaves.shape[1] - 1  # later substates are never tags
        shares = self.leaves[rows[:, tags], np.minimum(states, last)] * (states <= last)
        return weights[:, tags] * shares


def pack_rows(entries: np.ndarray, values: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Sum values into the `rows` and `weights` of a `RefinedGrammar`.

    `entries` is (values, 4): the skeleton's rule, and the substates of its parent and children.
    """
    block, column = np.divmod(entries[:, 1], width)
    heads = entries[:, 0], block, entries[:, 2], entries[:, 3]
    shape = [int(each.max(initial=0)) + 1 for each in heads]
    keys = np.ravel_multi_index(heads, shape)
    order = np.argsort(keys, kind="stable")  # which is quick when they are nearly in order
    is_new = np.diff(keys[order], prepend=-1) > 0
    rows = entries[order[is_new]].astype(np.int64)
    rows[:, 1] -= rows[:, 1] % width
    cells = (np.cumsum(is_new) - 1) * width + column[order]
    return rows, np.bincount(cells, values[order], len(rows) * width).reshape(-1, width)
