"""The converter's decisions, made for each phrase from the bottom up.

In `(NP (NP owls) (CC and) (NP hawks))` it first picks the head child, `(NP owls)`. Each other child
then picks the sister that it depends on: `and` picks `(NP hawks)`, which picks `(NP owls)`. That
makes its head word depend on the sister's, and a classifier names the relation. A child cannot
pick a sister that already depends on it, so the result is always one tree with one root.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.learner.classifier import classify
from treetool.enriching.learner.features import NOTHING, Link, Value, joined
from treetool.enriching.learner.linear import Buffers, Linear
from treetool.enriching.learner.ranking import UNKNOWN, Candidates, add_candidate, pick

# The contexts of a relation: the side on which the governor stands, and whether the word has
# dependents itself. They keep `conj` from pointing left, and `punct` from having dependents.
ARC_KINDS = ("left leaf", "left branch", "right leaf", "right branch")
DECIDED_LINKS = [
    Link.PHRASE,
    Link.CANDIDATE,
    Link.HEAD_CHILD,
    Link.CONTENT,
    Link.GOVERNOR,
    Link.DEPENDENT,
    Link.PREVIOUS,
]
DECIDED_VALUES = [Value.RELATION, Value.FRAME]
_REACH = 12  # how many sisters on each side a child can pick, besides the head child


class Answers(NamedTuple):
    """What the training data says of the word in each row. Elsewhere all is `UNKNOWN`."""

    governors: np.ndarray  # a row, or NOTHING for the root
    sizes: np.ndarray  # how many words depend on it, at any remove
    relations: np.ndarray
    upos: np.ndarray


class Attacher(NamedTuple):
    """The three models that attach words, and their working memory."""

    heads: Linear
    sisters: Linear
    relations: Linear
    allowed: np.ndarray  # (ARC_KINDS, relations)
    candidates: Candidates
    buffers: Buffers


@kernel
def attach_words(
    model: Attacher, cells: np.ndarray, first_rows: np.ndarray, order: np.ndarray, answers: Answers
) -> None:
    """Fill the decided columns for the trees in `order`. A RELATION counts from 1; 0 is root."""
    for tree in order:
        for row in range(first_rows[tree + 1] - 1, first_rows[tree] - 1, -1):
            if cells[row, Link.FIRST] == NOTHING:
                cells[row, Link.CONTENT] = row
            else:
                head = cells[row, Link.HEAD_CHILD] = _pick_head(model, cells, row, answers)
                cells[row, Link.CONTENT] = cells[head, Link.CONTENT]
                _attach_children(model, cells, row, answers)
            cells[cells[row, Link.CONTENT], Link.PHRASE] = row


@borrowing
def _pick_head(model: Attacher, cells: np.ndarray, phrase: int, answers: Answers) -> int:
    """Pick a phrase's head child. The right one has the word on which most others depend."""
    total, right, most, child = 0, UNKNOWN, UNKNOWN, cells[phrase, Link.FIRST]
    while child != NOTHING:
        total = add_candidate(model.candidates, total, child, 0, min(total, 3))
        size = answers.sizes[cells[child, Link.CONTENT]]
        if size > most:
            right, most = child, size
        child = cells[child, Link.RIGHT]
    return pick(model.heads, model.candidates, total, cells, phrase, 0, right, 0.0)


@borrowing
def _attach_children(model: Attacher, cells: np.ndarray, phrase: int, answers: Answers) -> None:
    """Attach and label each child but the head, from left to right."""
    child = cells[phrase, Link.FIRST]
    while child != NOTHING:
        if child != cells[phrase, Link.HEAD_CHILD]:
            word = cells[child, Link.CONTENT]
            total, right = _list_sisters(model.candidates, cells, child), UNKNOWN
            for sister in model.candidates.rows[:total]:
                if cells[sister, Link.CONTENT] == answers.governors[word]:
                    right = sister
            sister = pick(model.sisters, model.candidates, total, cells, child, 0, right, 0.0)
            _label(model, cells, child, sister, answers.relations[word] if sister == right else -1)
        child = cells[child, Link.RIGHT]


@borrowing
def _list_sisters(candidates: Candidates, cells: np.ndarray, child: int) -> int:
    """List the sisters that a child may depend on, and give their number.

    A sister's PATH has the labels between the two. Its RANK has its side and distance, whether it
    is the head child, and whether that stands between them.
    """
    head, total = cells[cells[child, Link.PARENT], Link.HEAD_CHILD], 0
    for side in (Link.LEFT, Link.RIGHT):
        sister, distance, path, passed = cells[child, side], 0, 0, 0
        while sister != NOTHING:
            if sister == head or (distance < _REACH and not _depends(cells, sister, child)):
                rank = 4 * (4 * side + min(distance, 3)) + (2 if sister == head else passed)
                total = add_candidate(candidates, total, sister, path, rank)
            passed |= sister == head
            path = joined(path, cells[sister, Value.STEM]) if distance < 3 else 1
            sister, distance = cells[sister, side], distance + 1
    return total


@borrowing
def _depends(cells: np.ndarray, sister: int, child: int) -> bool:
    """Say whether a sister already depends on a child, directly or by way of others."""
    word = cells[sister, Link.CONTENT]
    while cells[word, Link.GOVERNOR] != NOTHING:
        word = cells[word, Link.GOVERNOR]
    return word == cells[child, Link.CONTENT]


@borrowing
def _label(model: Attacher, cells: np.ndarray, child: int, sister: int, right: int) -> None:
    """Name the relation of a child to the sister that it picked, and link their head words."""
    word, governor = cells[child, Link.CONTENT], cells[sister, Link.CONTENT]
    each = 0
    while model.candidates.rows[each] != sister:
        each += 1
    cells[child, Link.CANDIDATE] = sister
    cells[child, Value.PATH] = model.candidates.paths[each]
    cells[child, Value.RANK] = model.candidates.ranks[each]
    allowed = model.allowed[2 * (governor > word) + (cells[word, Link.DEPENDENT] != NOTHING)]
    relation = 1 + classify(model.relations, model.buffers, cells, child, allowed, right)
    cells[child, Value.RELATION] = cells[word, Value.RELATION] = relation
    cells[word, Link.GOVERNOR] = governor
    cells[word, Link.PREVIOUS] = cells[governor, Link.DEPENDENT]
    cells[governor, Link.DEPENDENT] = word
    cells[governor, Value.FRAME] |= 1 << (relation % 31)
