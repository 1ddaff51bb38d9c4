"""The converter's decisions, made for each phrase from the bottom up.

In `(NP (NP owls) (CC and) (NP hawks))` it first picks the head child, `(NP owls)`. Each other child
then picks the sister that it depends on: `and` picks `(NP hawks)`, which picks `(NP owls)`. That
makes its head word depend on the sister's, and a classifier names the relation. A child cannot
pick a sister that already depends on it, nor reach across an earlier arc. So the result is always
one projective tree with one root.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treetool.analysis.dependencies.guidelines import RelationMasks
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
    """The three models that attach words, the limits on their choices, and working memory."""

    heads: Linear
    sisters: Linear
    relations: Linear
    seen: np.ndarray  # (ARC_KINDS, relations): the pairs that the training data had
    masks: RelationMasks
    kinds: np.ndarray  # of the word in each row, as `masks` has them
    allowed: np.ndarray  # (relations,) for the arc that is being named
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
            total, right = _list_sisters(model, cells, child), UNKNOWN
            for sister in model.candidates.rows[:total]:
                if cells[sister, Link.CONTENT] == answers.governors[word]:
                    right = sister
            sister = pick(model.sisters, model.candidates, total, cells, child, 0, right, 0.0)
            _label(model, cells, child, sister, answers.relations[word] if sister == right else -1)
        child = cells[child, Link.RIGHT]


@borrowing
def _list_sisters(model: Attacher, cells: np.ndarray, child: int) -> int:
    """List the sisters that a child can reach without crossing an arc, and give their number.

    A sister's PATH has the labels between the two. Its RANK has its side and distance, and whether
    it is the head child.
    """
    head, total = cells[cells[child, Link.PARENT], Link.HEAD_CHILD], 0
    last = head  # the furthest sister on the right, if it is on that side
    for side in (Link.LEFT, Link.RIGHT):
        sister = uncovered = cells[child, side]  # no arc passes over an uncovered sister
        distance, path = 0, 0
        while uncovered != NOTHING:
            if sister == uncovered:
                if (distance < _REACH or sister == last) and _can_govern(
                    model, cells, sister, child
                ):
                    rank = 16 * side + 4 * min(distance, 3) + 2 * (sister == head)
                    total = add_candidate(model.candidates, total, sister, path, rank)
                uncovered = NOTHING if sister == last else cells[sister, side]
                if side == Link.LEFT and sister != head:
                    picked = cells[sister, Link.CANDIDATE]
                    if picked < sister:
                        uncovered = picked
                    elif picked > child:  # the child is under this arc, and cannot leave it
                        uncovered, last = NOTHING, picked
            path = joined(path, cells[sister, Value.STEM]) if distance < 3 else 1
            sister, distance = cells[sister, side], distance + 1
    return total


@borrowing
def _can_govern(model: Attacher, cells: np.ndarray, sister: int, child: int) -> bool:
    """Say whether a sister can have dependents, and does not itself depend on the child."""
    word = cells[sister, Link.CONTENT]
    relation = cells[word, Value.RELATION]
    if relation and not model.masks.governs[relation - 1]:
        return False
    while cells[word, Link.GOVERNOR] != NOTHING:
        word = cells[word, Link.GOVERNOR]
    return word != cells[child, Link.CONTENT]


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
    _allow_relations(model, cells, word, governor)
    relation = 1 + classify(model.relations, model.buffers, cells, child, model.allowed, right)
    cells[child, Value.RELATION] = cells[word, Value.RELATION] = relation
    cells[word, Link.GOVERNOR] = governor
    cells[word, Link.PREVIOUS] = cells[governor, Link.DEPENDENT]
    cells[governor, Link.DEPENDENT] = word
    cells[governor, Value.FRAME] |= 1 << (relation % 31)


@borrowing
def _allow_relations(model: Attacher, cells: np.ndarray, word: int, governor: int) -> None:
    """Set `allowed` to the relations that agree with the arcs so far at both words."""
    masks, allowed = model.masks, model.allowed
    allowed[:] = True
    _narrow(allowed, model.seen[2 * (governor > word) + (cells[word, Link.DEPENDENT] != NOTHING)])
    _narrow(allowed, masks.of_kind[model.kinds[word]])
    if cells[governor, Value.RELATION]:
        _narrow(allowed, masks.under[cells[governor, Value.RELATION] - 1])
    for owner, mask in ((word, masks.above), (governor, masks.beside)):
        dependent = cells[owner, Link.DEPENDENT]
        while dependent != NOTHING:
            _narrow(allowed, mask[cells[dependent, Value.RELATION] - 1])
            dependent = cells[dependent, Link.PREVIOUS]


@borrowing
def _narrow(allowed: np.ndarray, mask: np.ndarray) -> None:
    """Keep only the choices that a mask has too, unless none would be left, as with tiny data."""
    left = 0
    for each in range(len(allowed)):
        left += allowed[each] & mask[each]
    if left:
        for each in range(len(allowed)):
            allowed[each] &= mask[each]
