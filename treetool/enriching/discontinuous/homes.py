"""Deciding which nodes of a flattened tree belong under another phrase, their *home*.

Flattening raises a node that is cut off from its head, and lowers punctuation from the root. So
each node stays, goes to the root, or picks a phrase under one of its sisters. In
`(S (N Mäuse) (V will) (VP (V jagen)))`, *Mäuse* picks the VP. A phrase that follows its parent's
head may have been extraposed from further away, so it can also pick one under an aunt on its left.

Nodes decide from the top down and from left to right, and features can name the homes that earlier
ones picked.
"""

from __future__ import annotations

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.learner.features import NOTHING, Link, Value, joined
from treetool.enriching.learner.linear import Linear
from treetool.enriching.learner.ranking import Candidates, add_candidate, pick

_STAY, _TO_ROOT = 0, 1  # the ranks of those two candidates
_LEVELS = 4  # of a phrase and its ancestors, whose sisters on the left may hold its home


@kernel
def find_homes(
    linear: Linear,
    candidates: Candidates,
    handicap: float,
    allowed: np.ndarray,
    cells: np.ndarray,
    labels: np.ndarray,
    first_rows: np.ndarray,
    order: np.ndarray,
    right: np.ndarray,
) -> None:
    """Link each row of the trees in `order` to its home, as CANDIDATE. It learns from `right`.

    `labels` has the number of each row's label, and `allowed` is (labels, labels): whether a node
    with the first may move to a phrase with the second. A home's BOUND is its last guest's label.
    """
    for tree in order:
        root, end = first_rows[tree], first_rows[tree + 1]
        for row in range(root, end):
            cells[row, Link.CANDIDATE], cells[row, Value.BOUND] = cells[row, Link.PARENT], 0
        for row in range(root + 1, end):
            total = _list_homes(candidates, cells, row, root, allowed[labels[row]], labels)
            home = pick(linear, candidates, total, cells, row, 0, right[row], handicap)
            cells[row, Link.CANDIDATE] = home
            cells[row, Value.MOVED] = cells[row, Value.LABEL] + (home != cells[row, Link.PARENT])
            if home != cells[row, Link.PARENT]:
                cells[home, Value.BOUND] = cells[row, Value.LABEL]


@borrowing
def _list_homes(
    candidates: Candidates,
    cells: np.ndarray,
    row: int,
    root: int,
    allowed: np.ndarray,
    labels: np.ndarray,
) -> int:
    """List the phrases where a node may belong, its parent first, and give their number."""
    parent = cells[row, Link.PARENT]
    total = add_candidate(candidates, 0, parent, _STAY, _STAY)
    if _is_last_to_stay(cells, row):
        return total
    if parent != root and allowed[labels[root]]:
        total = add_candidate(candidates, total, root, _TO_ROOT, _TO_ROOT)
    total = _add_under_sisters(candidates, total, cells, row, row, Link.RIGHT, allowed, labels)
    node = row
    for _ in range(_LEVELS):
        total = _add_under_sisters(candidates, total, cells, row, node, Link.LEFT, allowed, labels)
        parent = cells[node, Link.PARENT]
        if parent == root or node <= cells[parent, Link.HEAD] or cells[row, Link.FIRST] == NOTHING:
            break
        node = parent
    return total


@borrowing
def _add_under_sisters(
    candidates: Candidates,
    total: int,
    cells: np.ndarray,
    row: int,
    node: int,
    side: int,
    allowed: np.ndarray,
    labels: np.ndarray,
) -> int:
    """Add the phrases under the sisters on one side of `node`, which is `row` or is above it.

    A phrase's PATH has the labels from the sister down to it. Its RANK has the sister's side and
    distance, whether that is an aunt, and whether the phrase touches the sister's nearer edge.
    """
    sister, distance, is_aunt = cells[node, side], 0, node != row
    edge = Link.END if side == Link.LEFT else Link.START
    while sister != NOTHING:
        for phrase in range(sister, cells[sister, Link.END]):
            is_phrase = cells[phrase, Link.FIRST] != NOTHING
            if is_phrase and allowed[labels[phrase]] and not _is_under(cells, phrase, row):
                touches = cells[phrase, edge] == cells[sister, edge]
                rank = 8 * (side + 4 * is_aunt) + 2 * min(distance, 2) + touches
                path = joined(_path(cells, phrase, cells[node, Link.PARENT]), is_aunt)
                total = add_candidate(candidates, total, phrase, path, rank)
        sister, distance = cells[sister, side], distance + 1
    return total


@borrowing
def _is_last_to_stay(cells: np.ndarray, row: int) -> bool:
    """Say whether all of a node's sisters have left, so that its parent would be empty."""
    sister = cells[row, Link.LEFT]
    while sister != NOTHING and cells[sister, Link.CANDIDATE] != cells[row, Link.PARENT]:
        sister = cells[sister, Link.LEFT]
    return sister == NOTHING and cells[row, Link.RIGHT] == NOTHING


@borrowing
def _is_under(cells: np.ndarray, phrase: int, row: int) -> bool:
    """Say whether earlier moves have put a phrase under a node, which then cannot move into it."""
    while phrase != NOTHING and phrase != row:
        phrase = cells[phrase, Link.CANDIDATE]
    return phrase == row


@borrowing
def _path(cells: np.ndarray, phrase: int, ancestor: int) -> int:
    """Hash the labels from a phrase up to an ancestor's child."""
    path = 0
    while phrase != ancestor:
        path, phrase = joined(path, cells[phrase, Value.LABEL]), cells[phrase, Link.PARENT]
    return path
