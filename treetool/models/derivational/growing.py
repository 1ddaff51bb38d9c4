"""Learning the tree of contexts from the training events.

Events are first divided by their phase, and by the features that the phase always conditions on.
Each of those groups is then divided further in one of two ways. `back_off` asks for a fixed list of
features in turn. `decision_tree` lets scikit-learn choose yes-or-no questions about them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from treetool.errors import import_extra
from treetool.models.derivational.conditional import UNSEEN, Context
from treetool.progress import track
from treetool.workers import Workers

ORDERS = 4  # how many orderings of each feature's values a decision tree may cut
PRIOR = 10.0  # the weight, in events, of the overall distribution in that of a rare value
SMALLEST_LEAF = 4
LEAST_GAIN = 10.0  # bits that a question must save, over all its events


class Decision(NamedTuple):
    """The features on which the next step depends in one phase, separated by spaces."""

    always: str  # never backed off: a step is possible only if it was seen with these
    # Smoothed over. A back-off model drops them from the last to the first.
    further: str


class TrainingEvents(NamedTuple):
    """The training events of one context."""

    features: Sequence[int]
    values: np.ndarray  # (events, features)
    actions: np.ndarray  # (events,)


Grower = Callable[[int, TrainingEvents], Context]  # from a seed and events


def feature_names(decisions: Sequence[Decision]) -> list[str]:
    """List `phase`, and then every feature that the decisions use."""
    return list(dict.fromkeys(["phase", *" ".join(map(" ".join, decisions)).split()]))


def grow(
    decisions: Sequence[Decision],
    values: np.ndarray,
    actions: np.ndarray,
    grower: Grower,
    seed: int,
    workers: Workers,
) -> Context:
    """Learn the tree of contexts.

    `values` has a row for each event and a column for each feature.
    """
    names = feature_names(decisions)
    root = Context()
    tasks = []
    for phase, decision in enumerate(decisions):
        always, further = ([names.index(name) for name in part.split()] for part in decision)
        keys = [0, *always]
        for rows in _groups(values[:, keys], np.flatnonzero(values[:, 0] == phase)):
            tasks.append((keys, further, rows))
    events = (TrainingEvents(some, values[rows][:, some], actions[rows]) for _, some, rows in tasks)
    grown = track(workers.map(grower, seed, events), "contexts", len(tasks))
    for (keys, _, rows), context in zip(tasks, grown, strict=True):
        *answers, last = values[rows[0], keys].tolist()
        parent = _descend(root, keys[:-1], answers)
        parent.feature, parent.children[last], context.widest = keys[-1], context, True
    return root


def back_off(_seed: int, events: TrainingEvents) -> Context:
    """Divide the events by every feature, in the order given."""
    root = Context()
    table = np.column_stack([events.values, events.actions])
    for rows in _groups(table, np.arange(len(table))):
        *answers, action = table[rows[0]].tolist()
        _descend(root, events.features, answers).counts[action] = len(rows)
    return root


def decision_tree(seed: int, events: TrainingEvents) -> Context:
    """Divide the events again and again by the question that says most about the action."""
    actions, outcomes = np.unique(events.actions, return_inverse=True)
    questions, columns = [], []
    for feature, values in zip(events.features, events.values.T, strict=True):
        for order, ranks in _orders(values, outcomes):
            questions.append((feature, order))
            columns.append(ranks)
    if not questions or 2 * len(actions) > len(outcomes):  # nothing to ask, or too little to learn
        return Context(
            counts=dict(zip(actions.tolist(), np.bincount(outcomes).tolist(), strict=True))
        )
    learner = import_extra("sklearn.tree", "learn").DecisionTreeClassifier(
        criterion="entropy",
        min_samples_leaf=SMALLEST_LEAF,
        min_impurity_decrease=LEAST_GAIN / len(outcomes),
        random_state=seed % 2**32,
    )
    table = np.array(columns).T
    tree = learner.fit(table, outcomes).tree_
    contexts = [Context() for _ in range(tree.node_count)]
    splits = tree.children_left, tree.children_right, tree.feature, tree.threshold
    for context, left, right, question, threshold in zip(contexts, *splits, strict=True):
        if left >= 0:
            context.feature, context.order = questions[question]
            context.threshold = int(threshold)
            context.children = {0: contexts[left], 1: contexts[right]}
    pairs, counts = np.unique(learner.apply(table) * len(actions) + outcomes, return_counts=True)
    for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
        leaf, outcome = divmod(pair, len(actions))
        contexts[leaf].counts[int(actions[outcome])] = count
    return contexts[0]


def _orders(
    values: np.ndarray, outcomes: np.ndarray
) -> Iterator[tuple[tuple[int, ...], np.ndarray]]:
    """Yield some orderings of a feature's values, each with the rank of every event's value.

    scikit-learn can only ask whether a number is below a threshold, so values that predict alike
    must get neighbouring ranks. The orderings are the principal components of the square roots of
    P(outcome | value).
    """
    counts = np.bincount(values)
    seen, kinds = np.flatnonzero(counts), outcomes.max() + 1
    index = (np.cumsum(counts > 0) - 1)[values]
    joint = np.bincount(index * kinds + outcomes, minlength=(len(seen) + 1) * kinds)
    joint = joint.reshape(-1, kinds)  # the last row, with no events, is for UNSEEN
    sizes = joint.sum(axis=1, keepdims=True)
    points = np.sqrt((joint + PRIOR * joint.sum(axis=0) / len(values)) / (sizes + PRIOR))
    points -= (points * sizes).sum(axis=0) / len(values)
    axes = np.linalg.svd(points * np.sqrt(sizes), full_matrices=False)[2]
    for axis in axes[: min(ORDERS, len(seen) - 1, kinds - 1)]:
        ranking = np.argsort(points @ axis, kind="stable")
        order = np.append(seen, UNSEEN)[ranking]
        yield tuple(order.tolist()), np.argsort(ranking).astype(np.float32)[index]


def _groups(table: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """Group some row numbers, so that the rows of the table in each group are equal."""
    rows = rows[np.lexsort(table[rows].T)]
    changes = np.flatnonzero(np.diff(table[rows], axis=0).any(axis=1)) + 1
    return np.split(rows, changes) if len(rows) else []


def _descend(context: Context, features: Sequence[int], answers: Sequence[int]) -> Context:
    """Follow the answers down from a context, adding any child that is missing."""
    for feature, answer in zip(features, answers, strict=True):
        context.feature = feature
        if answer not in context.children:
            context.children[answer] = Context()
        context = context.children[answer]
    return context
