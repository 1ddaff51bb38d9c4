"""The vocabulary of the head chart: states, steps, and the tables in which a model steers them.

A phrase is built from the head outward. It opens over its head child, takes modifiers on the
right up to STOP, and then on the left up to STOP. A model gives each such step a score.
"""

from typing import NamedTuple

import numpy as np

# The columns of a state, which is all that a model may know of a phrase under construction.
LABEL = 0
HEAD = 1  # the label of the head child
WORD, TAG = 2, 3  # the position and the tag of the head word
SIDE = 4  # where modifiers now go
FRAME = 5  # the state of the model's automaton
PREVIOUS = 6  # what `HeadMachine.memory` keeps of the last modifier on this side, or START
VERB = 7  # whether the modifiers on this side hold a verb
LAST_WORD, LAST_TAG = 8, 9  # in a CHAINED phrase, the head of the last child
BEFORE, AFTER = 10, 11  # the words in the head word's CHUNK up to it and from it, or 0 if none
ENDS = 12  # bit SIDE is set if the phrase ends with a CHUNK on that side
ANY_VERB = 13
STATE_WIDTH = 14

# A step has the first columns of the state that takes it, and then these.
CHILD = 13  # the label of a modifier, or one of the moves below
ROLE = 14  # 1 for a complement
CHILD_WORD, CHILD_TAG, CHILD_BEFORE, CHILD_AFTER, CHILD_ENDS = range(15, 20)
SPLIT = 20  # with chunks, the position at which a modifier meets the phrase
CONTEXT = 21  # at the left STOP, the phrase's `HeadMachine.context`
STEP_WIDTH = 22

RIGHT, LEFT = range(2)
STOP, TRACE, OPEN, LEAF = -1, -2, -3, -4  # the moves that take no modifier
ANY = -5  # on an arc, every label that is not BOUND
START = -1
TOP = -1  # the LABEL of the last step, whose modifier is the root

# The traits of a label.
IS_VERB = 1
CHAINED = 2  # its states remember the last child's head, and it hides the verbs in it
CHUNK = 4
BOUND = 8  # it is a modifier only where an arc names it


class HeadMachine(NamedTuple):
    """A model's unlexicalized side, in int32 arrays. The first labels are the plain categories."""

    category: np.ndarray  # (labels,)
    traits: np.ndarray  # (labels,)
    rank: np.ndarray  # (categories, categories): see `HeadRules.rank`
    first_opening: np.ndarray  # (categories * labels + 1,), by category and head child's label
    openings: np.ndarray  # (openings, 2): the phrase's label and its first frame
    first_arc: np.ndarray  # (frames + 1,)
    arcs: np.ndarray  # (arcs, 4): side, child, role, next frame
    memory: np.ndarray  # (labels, labels), by the phrase's label and the modifier's
    context: np.ndarray  # (categories, 2), by the parent's category and whether this is its head
    shown: np.ndarray  # (labels, contexts): the label by which the parent knows a phrase
    chunks: bool  # whether any label is a CHUNK
