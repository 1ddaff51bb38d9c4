"""Charniak's (1997) model: a head given its parent's head, and a whole rule given its head."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from treetool.decoding.heads.tables import (
    ANY,
    CHILD,
    CHILD_TAG,
    CHILD_WORD,
    CONTEXT,
    FRAME,
    HEAD,
    LABEL,
    LEFT,
    OPEN,
    PREVIOUS,
    RIGHT,
    SIDE,
    STOP,
    TAG,
    TOP,
    WORD,
)
from treetool.models.headed.automaton import Arc, Automaton, Scheme
from treetool.models.headed.distribution import Design
from treetool.models.headed.generative import Draws, Generative, drawn
from treetool.models.headed.phrases import Phrase

NEW_RULE = "new"  # frame 0, which allows any children
ENOUGH_TREES = 100  # with these, the rules seen once can be spared to teach how often one is new


class CharniakScheme(Scheme):
    """A frame is a rule's children so far, so the last frame names the rule."""

    def memory(self, label: str, child: str) -> str:
        return child

    def context(self, parent: str, is_head: bool) -> str:
        return parent

    def mark(self, trees: Sequence[Phrase], categories: Sequence[str]) -> Automaton:
        counts = Counter(_rule(phrase) for tree in trees for phrase in tree.phrases())
        least = 2 if len(trees) >= ENOUGH_TREES else 1
        parents = {rule[0] for rule in counts}
        openings = [(parent, head, NEW_RULE) for parent, head in product(parents, categories)]
        arcs: dict[str, dict[Arc, None]] = defaultdict(dict)

        def follow(frame: str, side: int, move: str | int, target: str) -> str:
            arcs[frame][side, move, 0, target] = None
            return target

        for side, move in product((RIGHT, LEFT), (ANY, STOP)):
            follow(NEW_RULE, side, move, NEW_RULE)
        for (parent, head, right, left), count in counts.items():
            if count >= least:
                frame = f"{parent} {head}"
                openings.append((parent, head, frame))
                for child in right:
                    frame = follow(frame, RIGHT, child, f"{frame} {child}")
                frame = follow(frame, RIGHT, STOP, f"{frame} ()")
                for child in left:
                    frame = follow(frame, LEFT, child, f"{frame} {child}")
                follow(frame, LEFT, STOP, frame)
        for tree in trees:
            for phrase in tree.phrases():
                rule = _rule(phrase)
                phrase.frame = f"{rule[0]} {rule[1]}" if counts[rule] >= least else NEW_RULE
        return Automaton.explore(categories, openings, arcs.__getitem__, NEW_RULE)


def _rule(phrase: Phrase) -> tuple[str, str, tuple[str, ...], tuple[str, ...]]:
    """The parent, the head child, and the modifiers on the right and on the left."""
    right, left = (tuple(c.category for c in phrase.modifiers(side)) for side in (RIGHT, LEFT))
    return phrase.category, phrase.children[phrase.head].category, right, left


class Charniak(Generative):
    """All weights come from deleted interpolation. A new rule is spelled out child by child."""

    kind = "charniak"
    scheme = CharniakScheme()
    columns = (LABEL, HEAD, WORD, TAG, SIDE, FRAME, PREVIOUS, CHILD, CHILD_TAG, CHILD_WORD, CONTEXT)

    def designs(self) -> dict[str, Design]:
        labels, place = len(self.automaton.labels), (CHILD, LABEL)
        history = (LABEL, SIDE, PREVIOUS)
        return {
            "rule": Design(
                1 / len(self.automaton.frames),
                [FRAME],
                [
                    (LABEL, TAG, WORD, CONTEXT),
                    (LABEL, TAG, WORD),
                    (LABEL, TAG, CONTEXT),
                    (LABEL, TAG),
                    (LABEL,),
                ],
                None,
            ),
            "tag": Design(
                1 / self.tag_count,
                [CHILD_TAG],
                [(*place, TAG, WORD), (*place, TAG), place, (CHILD,)],
                None,
            ),
            "word": Design(
                self.word_given_tag,
                [CHILD_WORD],
                [(CHILD_TAG, *place, TAG, WORD), (CHILD_TAG, *place, TAG), (CHILD_TAG, *place)],
                None,
            ),
            "new head": Design(1 / labels, [HEAD], [(LABEL, TAG), (LABEL,)], None),
            "new child": Design(
                1 / (labels - STOP), [CHILD], [(*history, HEAD), history, (LABEL, SIDE)], None
            ),
        }

    def events(self, steps: np.ndarray, training: bool) -> Iterator[Draws]:
        move = steps[:, CHILD]
        spelled = (steps[:, LABEL] != TOP) & (training | (steps[:, FRAME] == 0))
        yield drawn(steps, (move == STOP) & (steps[:, SIDE] == LEFT), "rule")
        yield drawn(steps, move >= 0, "tag", "word")
        yield drawn(steps, spelled & (move == OPEN), "new head")
        yield drawn(steps, spelled & (move >= STOP), "new child")
