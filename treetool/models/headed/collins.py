"""Collins's (1997, 2003) generative models 1, 2 and 3.

Given a phrase's label and head word, model 1 generates the head child's label. It then generates
the modifiers on each side, each with its tag and head word, until it generates STOP. Model 2 also
chooses the complements that the head needs on each side, and model 3 passes gaps down to their
traces.

`specs` lists what each distribution is conditioned on, and `events` says which steps draw from
which. `frames.py` annotates the trees.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from treetool.decoding.heads.tables import (
    BOUND,
    CHAINED,
    CHILD,
    CHILD_TAG,
    CHILD_WORD,
    CONTEXT,
    FRAME,
    HEAD,
    LABEL,
    LAST_TAG,
    LAST_WORD,
    LEFT,
    OPEN,
    PREVIOUS,
    RIGHT,
    ROLE,
    SIDE,
    START,
    STEP_WIDTH,
    STOP,
    TAG,
    TRACE,
    VERB,
    WORD,
)
from treetool.models.headed.distribution import DistributionSpec
from treetool.models.headed.frames import ALONE, BASE_NP, CollinsScheme, bags
from treetool.models.headed.generative import Events, Generative
from treetool.models.headed.traces import GAP
from treetool.trees.transforms.marks import parse_label, with_mark

# An event is a step with these further columns. Its LABEL and HEAD have any gap removed.
NEEDS = STEP_WIDTH  # what the frame still needs on this side
RIGHT_FRAME, LEFT_FRAME = NEEDS + 1, NEEDS + 2  # the complements of the whole frame
GAPPED, GAP_GOES = NEEDS + 3, NEEDS + 4  # whether the phrase has a gap; which child has one
NOWHERE, TO_RIGHT, TO_LEFT, TO_HEAD = range(4)

DIVERSITY = 5.0


class Collins1(Generative):
    """Model 1: the head child, and then the modifiers on each side up to STOP."""

    kind = "collins1"
    scheme = CollinsScheme(complements=False, traces=False)
    columns = (
        *(LABEL, HEAD, WORD, TAG, SIDE, FRAME, PREVIOUS, VERB, LAST_WORD, LAST_TAG),
        *(CHILD, ROLE, CHILD_TAG, CHILD_WORD, CONTEXT),
    )
    at_opening: tuple[str, ...] = ("head",)

    def specs(self) -> dict[str, DistributionSpec]:
        def lexicalized(*context: int) -> list[tuple[int, ...]]:
            return [(*context, TAG, WORD), (*context, TAG), context]

        labels, frames = len(self.automaton.labels), self.bag_count
        history = (LABEL, HEAD, SIDE, PREVIOUS, VERB, NEEDS)
        child = (CHILD, ROLE)
        return {
            "head": DistributionSpec(1 / labels, [HEAD], lexicalized(LABEL), DIVERSITY),
            "gap": DistributionSpec(1 / 4, [GAP_GOES], lexicalized(LABEL, GAPPED, HEAD), DIVERSITY),
            "right frame": DistributionSpec(
                1 / frames, [RIGHT_FRAME], lexicalized(LABEL, HEAD), DIVERSITY
            ),
            "left frame": DistributionSpec(
                1 / frames, [LEFT_FRAME], lexicalized(LABEL, HEAD), DIVERSITY
            ),
            "modifier": DistributionSpec(
                1 / (2 * (labels - TRACE)),
                child,
                [*lexicalized(*history), (LABEL, SIDE, PREVIOUS, NEEDS)],
                DIVERSITY,
            ),
            "tag": DistributionSpec(
                1 / self.tag_count,
                [CHILD_TAG],
                [*lexicalized(*history, *child), (CHILD,)],
                DIVERSITY,
            ),
            "word": DistributionSpec(
                self.word_given_tag,
                [CHILD_WORD],
                [*lexicalized(*history, *child, CHILD_TAG)[:2], (LABEL, CHILD, CHILD_TAG)],
                DIVERSITY,
            ),
        }

    def events(self, steps: np.ndarray, training: bool) -> Iterator[Events]:
        steps, step_of = self._with_extra_nps(steps)
        rows = np.empty((len(steps), GAP_GOES + 1), np.int32)
        rows[:, :STEP_WIDTH] = steps
        label, head, frame, move = (steps[:, column] for column in (LABEL, HEAD, FRAME, CHILD))
        traits = np.append(self.machine.traits, 0)  # the last serves for TOP
        rows[:, NEEDS] = self._frames[frame, steps[:, SIDE]]
        rows[:, [RIGHT_FRAME, LEFT_FRAME, GAP_GOES]] = self._frames[frame, 2:]
        rows[traits[head] & BOUND != 0, GAP_GOES] = TO_HEAD
        rows[:, GAPPED] = traits[label] & BOUND
        rows[:, LABEL], rows[:, HEAD] = self._without_gap[label], self._without_gap[head]

        # In a base NP, the last child's word takes the place of the head word.
        chained = np.flatnonzero((traits[label] & CHAINED != 0) & (steps[:, PREVIOUS] != START))
        rows[chained, WORD], rows[chained, TAG] = (
            steps[chained, LAST_WORD],
            steps[chained, LAST_TAG],
        )

        for names, wanted in (
            (self.at_opening, move == OPEN),
            (("modifier",), move >= TRACE),
            (("tag", "word"), move >= 0),
        ):
            yield Events(names, rows.compress(wanted, axis=0), step_of[wanted])

    def _with_extra_nps(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Add the steps of the NP that Collins puts above each base NP.

        Returns all the steps, and for each the index of the given step to which its score belongs.
        If the treebank itself has an NP over nothing but a base NP, that NP gets one more level.
        """
        step_of = np.arange(len(steps))
        if BASE_NP not in self.numbers or ALONE not in self.automaton.frames:
            return steps, step_of
        base, plain = self.numbers[BASE_NP], self.numbers["NP"]
        closing = np.flatnonzero((steps[:, CHILD] == STOP) & (steps[:, SIDE] == LEFT))
        label, context, frame = (steps[closing, column] for column in (LABEL, CONTEXT, FRAME))
        bare = (label == base) & (self.machine.outer_label[label, context] == plain)
        below = np.repeat(closing[bare | (frame == self.automaton.frames.index(ALONE))], 3)
        extra = np.zeros((len(below), STEP_WIDTH), np.int32)
        extra[:, LABEL], extra[:, PREVIOUS] = plain, START
        for column, source in ((HEAD, LABEL), (WORD, WORD), (TAG, TAG)):
            extra[:, column] = steps[below, source]
        extra.reshape(-1, 3, STEP_WIDTH)[:, :, [CHILD, SIDE]] = (
            (OPEN, RIGHT),
            (STOP, RIGHT),
            (STOP, LEFT),
        )
        return np.vstack([steps, extra]), np.append(step_of, below)

    @property
    def bag_count(self) -> int:
        """The number of different multisets of complements that one side of a frame can need."""
        return int(self._frames[:, :4].max()) + 1

    @cached_property
    def _frames(self) -> np.ndarray:
        """A (frames, 5) table of what each frame needs.

        The columns number the multisets that it needs on the right and on the left, then the same
        without gaps. The last column is GAP_GOES.
        """
        numbers: dict[tuple[str, ...], int] = {}
        table = []
        for right, left in map(bags, self.automaton.frames):
            whole = [right, left, *([kind for kind in bag if kind != GAP] for bag in (right, left))]
            goes = TO_RIGHT if GAP in right else TO_LEFT if GAP in left else NOWHERE
            table.append([*(numbers.setdefault(tuple(bag), len(numbers)) for bag in whole), goes])
        return np.array(table, np.int32)

    @cached_property
    def _without_gap(self) -> np.ndarray:
        """For each label, the number of the same label without its gap.

        The last entry is for TOP.
        """
        numbers = []
        for label in self.automaton.labels:
            name, marks = parse_label(label)
            splits = tuple(split for split in marks.get("split", ()) if split != GAP)
            numbers.append(self.numbers.get(with_mark(name, "split", splits), self.numbers[name]))
        return np.array([*numbers, -1], np.int32)


class Collins2(Collins1):
    """Model 2: each head also chooses the complements that it needs on each side."""

    kind = "collins2"
    scheme = CollinsScheme(complements=True, traces=False)
    at_opening = ("head", "right frame", "left frame")


class Collins3(Collins1):
    """Model 3: a gap passes from a WHNP's parent down to a trace, which counts as a complement."""

    kind = "collins3"
    scheme = CollinsScheme(complements=True, traces=True)
    flags = Collins1.flags | {"traces"}
    at_opening = ("head", "gap", "right frame", "left frame")
