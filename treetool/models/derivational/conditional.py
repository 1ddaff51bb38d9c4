"""Storing and smoothing P(action | history), as a tree of contexts.

The root holds all histories, and each node divides its histories among its children by one feature.
The leaves count the actions that followed. This one structure serves both back-off models and
decision trees (see `growing.py`). The model file keeps the counts. On loading, each node's
distribution is interpolated with those of its ancestors, up to the nearest that is marked `widest`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from treetool.decoding.derivations.contexts import ContextTree, address
from treetool.grammar.backoff import Backoff
from treetool.models.storage.file import ANY_INTEGER, ModelFile, Section

UNSEEN = -1  # in an order of a feature's values, it stands for all those not listed
LARGEST_VALUE = 1 << 16  # of a feature in an order

# The columns of the table of contexts.
PARENT, ANSWER, FEATURE, ORDER, THRESHOLD, WIDEST = range(6)


@dataclass(slots=True)
class Context:
    """A node of the tree of contexts, while that is being learned."""

    feature: int = 0  # the feature that chooses among its children
    # In a decision tree, the feature's values in order. Child 0 has those up to index `threshold`.
    order: tuple[int, ...] = ()
    threshold: int = 0
    widest: bool = False  # smoothing stops here, and allows only the actions seen here
    children: dict[int, Context] = field(default_factory=dict)
    counts: dict[int, int] = field(default_factory=dict)  # of actions, at a leaf


@dataclass(frozen=True)
class ContextCounts:
    """The tree of contexts with its counts, as tables. Contexts are numbered breadth first."""

    features: Sequence[str]
    contexts: np.ndarray  # (contexts, 6)
    orders: Sequence[Sequence[int]]
    counts: np.ndarray  # rows of leaf, action, count

    @classmethod
    def from_tree(cls, features: Sequence[str], root: Context) -> ContextCounts:
        """Turn a tree that was learned into tables."""
        orders: dict[tuple[int, ...], int] = {}
        rows, counts, queue = [], [], [(-1, 0, root)]
        for number, (parent, answer, context) in enumerate(queue):
            order = orders.setdefault(context.order, len(orders)) if context.order else -1
            rows.append((parent, answer, context.feature, order, context.threshold, context.widest))
            counts += [(number, *pair) for pair in sorted(context.counts.items())]
            queue += [(number, key, context.children[key]) for key in sorted(context.children)]
        return cls(features, np.array(rows), list(orders), np.array(counts))

    def sections(self) -> Iterator[Section]:
        """Yield its sections of the model file."""
        yield "features", enumerate(self.features)
        yield "contexts", self.contexts.tolist()
        yield "orders", enumerate(" ".join(map(str, order)) for order in self.orders)
        yield "counts", self.counts.tolist()

    @classmethod
    def from_file(cls, file: ModelFile, actions: int) -> ContextCounts:
        """Read what `sections` wrote, and check every index."""
        features = [name for _, name in file.rows("features", int, _feature)]
        orders = [order for _, order in file.rows("orders", int, _order)]
        contexts = file.integers("contexts", [ANY_INTEGER] * 6, np.int64)
        counts = file.integers("counts", [ANY_INTEGER] * 3, np.int64)
        parent, answer, feature, order = contexts.T[:4]
        numbers = np.arange(len(contexts))
        file.check("contexts", (parent < numbers) & ((parent >= 0) | (numbers == 0)))
        file.check("contexts", np.diff(parent * 2**32 + answer, prepend=-(2**40)) > 0)
        file.check("contexts", (feature >= 0) & (feature < len(features)) & (order < len(orders)))
        leaves = ~np.isin(numbers, parent)
        leaf, action, count = counts.T
        file.check("counts", np.isin(leaf, numbers[leaves]) & (count > 0))
        file.check("counts", (action >= 0) & (action < actions))
        file.check("contexts", ~leaves | np.isin(numbers, leaf))
        file.check("contexts", ~leaves | (_widest(contexts) >= 0))
        return cls(features, contexts, orders, counts)

    def smoothed(self, diversity: float, thinning: float) -> ContextTree:
        """Compute the tables for the search, by smoothing each context with its ancestors.

        `diversity` is the Witten-Bell constant of `Backoff`. On the way down, a context is a level
        of back-off only if it has at most 1 / `thinning` of the events of the level before.
        """
        numbers, parent = np.arange(len(self.contexts)), self.contexts[:, PARENT]
        first, end = np.searchsorted(parent, numbers), np.searchsorted(parent, numbers, "right")
        widest = _widest(self.contexts)
        levels = self._levels(widest.tolist(), first == end, thinning)
        leaf, action, count = self.counts.T
        span = action.max() + 1
        seen, pair = np.unique(widest[leaf] * span + action, return_inverse=True)
        frequency = np.bincount(pair, count) / np.bincount(widest[leaf], count)[seen // span]
        # A lookup can stop at any node whose feature has a new value, so each node needs a
        # distribution. A yes-or-no node does not, as it always has an answer.
        low = np.searchsorted(seen // span, widest)
        sizes = np.searchsorted(seen // span, widest, "right") - low
        sizes[self.contexts[:, ORDER] >= 0] = 0
        starts = np.append(0, np.cumsum(sizes))
        owner = np.repeat(numbers, sizes)
        listed = (low - starts[:-1])[owner] + np.arange(len(owner))
        choices = (seen[listed] % span).astype(np.int32)
        # A level that a context lacks is -1 in training and -2 here, so it is passed over.
        columns = [[level] for level in range(levels.shape[1], 0, -1)]
        backoff = Backoff(np.column_stack([action, levels[leaf]]), count, [0], columns, diversity)
        asked = np.column_stack([choices, np.where(levels < 0, -2, levels)[owner]])
        logprobs = np.log(np.minimum(backoff.probability(asked, frequency[listed]), 1))
        nodes = np.column_stack([self.contexts[:, ANSWER:WIDEST], first, end]).astype(np.int32)
        return ContextTree(
            addresses(self.features), nodes, self._ranks(), starts, choices, logprobs
        )

    def _levels(self, widest: list[int], leaves: np.ndarray, thinning: float) -> np.ndarray:
        """List each context's levels of back-off, as (contexts, levels) padded with -1.

        They run from the first ancestor below the widest context down to the context itself.
        """
        parents = self.contexts[:, PARENT].tolist()
        sizes = np.bincount(self.counts[:, 0], self.counts[:, 2], len(parents)).tolist()
        for context in range(len(parents) - 1, 0, -1):
            sizes[parents[context]] += sizes[context]
        chains: list[tuple[int, ...]] = []
        for context, (parent, top) in enumerate(zip(parents, widest, strict=True)):
            chain = () if top in (-1, context) else chains[parent]
            last = chain[-1] if chain else top
            if -1 < top < context and (leaves[context] or sizes[context] * thinning <= sizes[last]):
                chain += (context,)
            chains.append(chain)
        depth = max(1, *map(len, chains))
        return np.array([chain + (-1,) * (depth - len(chain)) for chain in chains], np.int32)

    def _ranks(self) -> np.ndarray:
        """Return the rank of each value in each order, as (orders, values)."""
        ranks = np.zeros((len(self.orders), max(map(max, self.orders), default=0) + 2), np.int32)
        for row, order in zip(ranks, self.orders, strict=True):
            row[:] = order.index(UNSEEN)
            row[list(order)] = range(len(order))
        return ranks


def addresses(features: Sequence[str]) -> np.ndarray:
    """Turn the names of features into the table that the kernels take."""
    return np.array([address(name) for name in features], np.int32)


def _widest(contexts: np.ndarray) -> np.ndarray:
    """For each context, find the one at which its smoothing stops, or -1 if it is above those."""
    found: list[int] = []
    for number, (parent, widest) in enumerate(contexts[:, [PARENT, WIDEST]].tolist()):
        found.append(number if widest else found[parent] if number else -1)
    return np.array(found)


def _feature(name: str) -> str:
    """Read a feature's name from a model file, or raise ValueError."""
    address(name)
    return name


def _order(text: str) -> list[int]:
    """Read an order of values from a model file, or raise ValueError."""
    values = list(map(int, text.split()))
    if min(values) != UNSEEN or max(values) > LARGEST_VALUE:
        raise ValueError(text)
    return values
