"""The stack machine on which every transition system runs.

A transition system, such as shift-reduce, defines each of its actions as one of the seven
operations below. A shift is PUSH, for example, and a binary reduction is REDUCE with a size of 2.

A stack is a linked list of cells. Each cell is a row of integers that sums up one node of the tree,
and its fields are the features that a model can use. An action writes one new cell and changes no
other, so derivations share their common past. Cell 0 is the bottom of every stack, and 0 in a field
means "none". Beside its label, a cell has a `mark`, a symbol that each system uses in its own way.
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel

# What an action does to the stack.
PUSH = 0  # start a node; with no symbol, its label is the top node's mark
SET_MARK = 1  # set the top node's mark
BEGIN = 2  # the same, and make that node the first child of a phrase to come
EXTEND = 3  # the same, for a later child of that phrase
JOIN = 4  # make the top node the last child of the one below
# Put a new node over the top SIZE nodes, keeping the mark. With a SIZE of 0, put it over the nodes
# since the last BEGIN.
REDUCE = 5
ACCEPT = 6  # finish, if one node is left and it has no mark

# The columns of an action. READS is 1 if it reads a word, and THEN is the phase that follows it.
OPERATION, SYMBOL, SIZE, READS, THEN = range(5)

# The columns of a cell. The links lead to other cells: `opener` to the first child of the phrase
# that BEGIN last began. From `label` on, no field is computed from a later one, so the search can
# ignore all those after the last that a model uses.
LINKS = ("self", "below", "opener")
FIELDS = (
    *LINKS,
    "position",  # words read
    "phase",  # which kind of decision comes next
    "label",
    "mark",  # left-corner's goal, LR's look-ahead, or SPATTER's extension
    "pending",  # the unfinished items of an LR state
    "complete",  # and its finished ones
    "last",  # the label of the last child so far
    "previous",  # of the child before it
    "first",  # of the first child
    "head",  # and of the head child
    "tag",  # the tag of the head word
    "word",  # the class of the head word
    "secondary",  # the same for the last child that is not the head
    "children",
    "span",
    "first_word",
    "last_tag",
    "previous_tag",
)
SELF, BELOW, OPENER, POSITION, PHASE, LABEL, MARK, PENDING, COMPLETE = range(9)
LAST, PREVIOUS, FIRST, HEAD, TAG, WORD, SECONDARY, CHILDREN = range(9, 17)
SPAN, FIRST_WORD, LAST_TAG, PREVIOUS_TAG, CELL = range(17, 22)

MOST_CHILDREN = 6  # `children` and `span` count no further
LONGEST_SPAN = 20


class StackMachine(NamedTuple):
    """A transition system, as tables."""

    actions: np.ndarray  # (actions, 5) int32
    # (symbols, symbols) int32, by parent and child: the child of highest priority is the head.
    # Among equals that is the rightmost if the priority is odd, and else the leftmost.
    head_priority: np.ndarray
    # (pending, symbols, 2) int32: the `pending` and `complete` of an LR state, or -1 for an error
    goto: np.ndarray


@kernel
def act(
    actions: np.ndarray,
    head_priority: np.ndarray,
    goto: np.ndarray,
    cells: np.ndarray,
    top: int,
    action: int,
    word: int,
    new: int,
) -> bool:
    """Apply an action to the stack whose top cell is `top`, and write the result as cell `new`.

    `cells` is (cells, CELL) int32, and `word` is the class of the next word. Returns False if the
    action is not possible there.
    """
    operation, symbol = actions[action, OPERATION], actions[action, SYMBOL]
    reads, below = actions[action, READS], cells[top, BELOW]
    source = top if operation in (SET_MARK, BEGIN, EXTEND) else below if operation == JOIN else 0
    for field in range(CELL):
        cells[new, field] = cells[source, field]
    adopted = 0
    if operation in (SET_MARK, BEGIN, EXTEND):
        cells[new, MARK] = symbol
        if operation == BEGIN:
            cells[new, OPENER] = new
        elif operation == EXTEND and cells[top, OPENER] == 0:
            return False
    elif operation == JOIN:
        if cells[below, LABEL] == 0:
            return False
        cells[new, MARK], adopted = 0, 1
    elif operation == ACCEPT:
        if not is_whole(cells, top):
            return False
    else:
        below = top
        if operation == PUSH:
            symbol = symbol or cells[top, MARK]
            cells[new, TAG] = cells[new, LAST_TAG] = symbol
            cells[new, PREVIOUS_TAG] = cells[top, LAST_TAG]
            cells[new, WORD] = cells[new, FIRST_WORD] = word * reads
            cells[new, SPAN] = reads
        else:
            size, last = actions[action, SIZE], -1
            cells[new, MARK] = cells[top, MARK] if size else 0
            while adopted < size if size else last != cells[top, OPENER]:
                if below == 0:
                    return False
                last, below, adopted = below, cells[below, BELOW], adopted + 1
        cells[new, LABEL], cells[new, BELOW] = symbol, below
        cells[new, OPENER] = cells[below, OPENER]
        cells[new, PENDING] = goto[cells[below, PENDING], symbol, 0]
        cells[new, COMPLETE] = goto[cells[below, PENDING], symbol, 1]
    for depth in range(adopted - 1, -1, -1):
        child = top
        for _ in range(depth):
            child = cells[child, BELOW]
        _adopt(head_priority, cells, new, child, word if reads else cells[child, WORD])
    cells[new, SELF] = new
    cells[new, POSITION] = cells[top, POSITION] + reads
    cells[new, PHASE] = actions[action, THEN]
    return cells[new, PENDING] >= 0


@inline
def is_whole(cells: np.ndarray, top: int) -> bool:
    """Tell whether a stack is a finished tree: one node, with no mark."""
    return cells[cells[top, BELOW], LABEL] == 0 and cells[top, MARK] == 0


@inline
def _adopt(
    head_priority: np.ndarray, cells: np.ndarray, parent: int, child: int, word: int
) -> None:
    """Update a cell's fields for one more child, whose head word has the class `word`."""
    label, rival = cells[child, LABEL], cells[parent, HEAD]
    if cells[parent, LAST] == 0:
        cells[parent, FIRST], cells[parent, FIRST_WORD] = label, cells[child, FIRST_WORD]
    cells[parent, PREVIOUS], cells[parent, LAST] = cells[parent, LAST], label
    cells[parent, CHILDREN] = min(cells[parent, CHILDREN] + 1, MOST_CHILDREN)
    cells[parent, SPAN] = min(cells[parent, SPAN] + cells[child, SPAN], LONGEST_SPAN)
    cells[parent, LAST_TAG] = cells[child, LAST_TAG]
    cells[parent, PREVIOUS_TAG] = cells[child, PREVIOUS_TAG]
    priority = head_priority[cells[parent, LABEL], label]
    if rival == 0 or priority + priority % 2 > head_priority[cells[parent, LABEL], rival]:
        cells[parent, HEAD], cells[parent, TAG] = label, cells[child, TAG]
        cells[parent, SECONDARY], cells[parent, WORD] = cells[parent, WORD], word
    else:
        cells[parent, SECONDARY] = word
