"""The states and steps of the head chart, and the tables by which a model controls them.

A phrase is built from the head outward. It opens over its head child, takes modifiers on the right
up to STOP, and then on the left up to STOP. These are the steps of `(S (NP owls) (VP hunt) (. .))`:

    OPEN S over VP,   take . on the right,   STOP,   take NP on the left,   STOP

A state is a row of integers that holds all that a model may know of an unfinished phrase. A step is
such a row together with the move that is made from it. A model gives each step a score.
"""

from typing import NamedTuple

import numpy as np

# The columns of a state.
LABEL = 0
HEAD = 1  # the label of the head child
WORD, TAG = 2, 3  # the position and the tag of the head word
SIDE = 4  # the side on which modifiers are now being taken
FRAME = 5  # the state of the model's automaton, such as the complements still needed
PREVIOUS = 6  # what `HeadMachine.memory` keeps of the last modifier on this side, or START
VERB = 7  # whether the modifiers on this side hold a verb
LAST_WORD, LAST_TAG = 8, 9  # in a CHAINED phrase, the head of the last child
# In a CHUNK, how many of its words stand up to the head word and from it on, counting the head word
# both times. Outside a chunk, 0.
BEFORE, AFTER = 10, 11
ENDS = 12  # bit SIDE is set if the phrase ends with a CHUNK on that side
# Whether the phrase holds a verb anywhere.
ANY_VERB = 13
STATE_WIDTH = 14

# A step has a state's columns up to ENDS, and then these.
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

# The bits of `HeadMachine.traits`, which say how the chart treats a label.
IS_VERB = 1
# as in a base NP: its states remember the last child's head, and verbs in it are hidden
CHAINED = 2
# A base NP of Collins (1996), whose extent the states keep.
CHUNK = 4
BOUND = 8  # it can be a modifier only on an arc that names it, as a phrase with a gap


class HeadMachine(NamedTuple):
    """The part of a model that does not depend on words, as int32 arrays.

    It is an automaton whose states are frames. An opening gives the first frame of a phrase, and an
    arc leads to the next frame by taking a modifier. Labels are numbered with the treebank's plain
    categories first, and their annotated variants after.
    """

    category: np.ndarray  # (labels,)
    traits: np.ndarray  # (labels,)
    rank: np.ndarray  # (categories, categories): see `HeadRules.rank`
    first_opening: np.ndarray  # (categories * labels + 1,), by category and head child's label
    openings: np.ndarray  # (openings, 2): the phrase's label and its first frame
    first_arc: np.ndarray  # (frames + 1,)
    arcs: np.ndarray  # (arcs, 4): side, child, role, next frame
    memory: np.ndarray  # (labels, labels), by the phrase's label and the modifier's
    context: np.ndarray  # (categories, 2), by the parent's category and whether this is its head
    outer_label: np.ndarray  # (labels, contexts): the label by which the parent knows a phrase
    chunks: bool  # whether any label is a CHUNK
