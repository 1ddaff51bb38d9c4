"""Charniak's (1997) lexicalized PCFG.

It generates the head word of a phrase given the head word of its parent, and then the phrase's
whole rule given its own head word. The head chart takes a rule one child at a time, so the
automaton is a trie of the known rules, and a rule is scored at its last step. A rule that is not in
the trie is generated child by child.
"""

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
from treetool.models.headed.distribution import DistributionSpec
from treetool.models.headed.generative import Events, Generative, events_at
from treetool.models.headed.phrases import Phrase

NEW_RULE = "new"  # frame 0, which allows any children
ENOUGH_TREES = 100  # with this many, the rules seen once are used to estimate new rules


class CharniakScheme(Scheme):
    """A frame is the children of a rule so far, so a phrase's last frame names its rule."""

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
    """Return the categories of a phrase, its head child, and its right and left modifiers."""
    right, left = (tuple(c.category for c in phrase.modifiers(side)) for side in (RIGHT, LEFT))
    return phrase.category, phrase.children[phrase.head].category, right, left


class Charniak(Generative):
    """Charniak's model. All of its smoothing weights are fitted by deleted interpolation."""

    kind = "charniak"
    scheme = CharniakScheme()
    columns = (LABEL, HEAD, WORD, TAG, SIDE, FRAME, PREVIOUS, CHILD, CHILD_TAG, CHILD_WORD, CONTEXT)

    def specs(self) -> dict[str, DistributionSpec]:
        labels, labelling = len(self.automaton.labels), (CHILD, LABEL)
        history = (LABEL, SIDE, PREVIOUS)
        return {
            "rule": DistributionSpec(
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
            "tag": DistributionSpec(
                1 / self.tag_count,
                [CHILD_TAG],
                [(*labelling, TAG, WORD), (*labelling, TAG), labelling, (CHILD,)],
                None,
            ),
            "word": DistributionSpec(
                self.word_given_tag,
                [CHILD_WORD],
                [
                    (CHILD_TAG, *labelling, TAG, WORD),
                    (CHILD_TAG, *labelling, TAG),
                    (CHILD_TAG, *labelling),
                ],
                None,
            ),
            "new head": DistributionSpec(1 / labels, [HEAD], [(LABEL, TAG), (LABEL,)], None),
            "new child": DistributionSpec(
                1 / (labels - STOP), [CHILD], [(*history, HEAD), history, (LABEL, SIDE)], None
            ),
        }

    def events(self, steps: np.ndarray, training: bool) -> Iterator[Events]:
        move = steps[:, CHILD]
        spelled = (steps[:, LABEL] != TOP) & (training | (steps[:, FRAME] == 0))
        yield events_at(steps, (move == STOP) & (steps[:, SIDE] == LEFT), "rule")
        yield events_at(steps, move >= 0, "tag", "word")
        yield events_at(steps, spelled & (move == OPEN), "new head")
        yield events_at(steps, spelled & (move >= STOP), "new child")
