"""Turning an annotated training tree into the steps that derive it.

The steps are the rows that `decoding.heads.tables` defines, and are what the models count. They are
the same steps that the head chart finds for that tree, but this takes the one known derivation and
does not search.
"""

import numpy as np

from treetool.decoding.heads import tables as at
from treetool.decoding.heads.tables import LEFT, RIGHT, HeadMachine
from treetool.models.headed.automaton import Automaton
from treetool.models.headed.phrases import THE_TRACE, Phrase

_INHERITED = (at.WORD, at.TAG, at.BEFORE, at.AFTER, at.ENDS)


class Deriver:
    """Runs annotated trees through a model's automaton, and records the steps."""

    def __init__(self, automaton: Automaton, machine: HeadMachine) -> None:
        self._labels = {label: number for number, label in enumerate(automaton.labels)}
        self._frames = {frame: number for number, frame in enumerate(automaton.frames)}
        self._arcs = {tuple(arc[:4]): arc[4] for arc in automaton.arcs.tolist()}
        self._openings = set(map(tuple, automaton.openings.tolist()))
        self._machine = machine

    def steps(self, tree: Phrase) -> np.ndarray:
        """Return a tree's (steps, STEP_WIDTH) steps, or raise `KeyError` if it is not allowed."""
        rows: list[list[int]] = []
        root, _ = self._phrase(tree, self._labels[tree.category], False, 0, rows)
        rows.append(_step([at.TOP] + [0] * at.STATE_WIDTH, root[at.LABEL], child=root))
        return np.array(rows, np.int32)

    def _phrase(
        self, phrase: Phrase, parent: int, is_head: bool, start: int, rows: list[list[int]]
    ) -> tuple[list[int], int]:
        """Append the steps of a phrase that begins at `start`.

        Returns its last state and its end.
        """
        machine, label = self._machine, self._labels[phrase.label]
        traits = machine.traits.item(label)
        if phrase.is_tag:
            leaf = [0] * at.STATE_WIDTH
            leaf[at.LABEL], leaf[at.WORD], leaf[at.TAG] = label, start, label
            leaf[at.ANY_VERB] = traits & at.IS_VERB
            rows.append(_step(leaf, at.LEAF))
            return leaf, start + 1
        category, head = self._labels[phrase.category], phrase.children[phrase.head]
        closed, edges, end = {}, {}, start
        for child in phrase.children:
            closed[child], after = self._phrase(child, category, child is head, end, rows)
            edges[child], end = (end, after), after  # where it meets the head, by side
        state = _inherit(closed[head], label)
        state[at.HEAD], state[at.FRAME] = closed[head][at.LABEL], self._frames[phrase.frame]
        if (label, state[at.HEAD], state[at.FRAME]) not in self._openings:
            raise KeyError(phrase.frame)
        context = machine.context.item(parent, int(is_head))
        for side in (RIGHT, LEFT):
            state[at.SIDE], state[at.PREVIOUS], state[at.VERB] = side, at.START, 0
            if traits & at.CHAINED:
                state[at.LAST_WORD], state[at.LAST_TAG] = state[at.WORD], state[at.TAG]
            if side == RIGHT:
                rows.append(_step(state, at.OPEN))
            for child in phrase.modifiers(side):
                if child is THE_TRACE:
                    rows.append(_step(state, at.TRACE, 1))
                    state[at.FRAME] = self._arcs[state[at.FRAME], side, at.TRACE, 1]
                    state[at.PREVIOUS] = at.TRACE
                else:
                    below, role = closed[child], int(child.complement)
                    rows.append(_step(state, below[at.LABEL], role, below))
                    rows[-1][at.SPLIT] = edges[child][side] * machine.chunks
                    self._take(state, below, role)
            rows.append(_step(state, at.STOP))
            state[at.FRAME] = self._arcs[state[at.FRAME], side, at.STOP, 0]
        rows[-1][at.CONTEXT] = context
        state = _inherit(state, machine.outer_label.item(label, context))
        if traits & at.CHAINED:
            state[at.ANY_VERB] = 0
        if traits & at.CHUNK:
            state[at.BEFORE], state[at.AFTER] = state[at.WORD] - start + 1, end - state[at.WORD]
            state[at.ENDS] = 3
        return state, end

    def _take(self, state: list[int], child: list[int], role: int) -> None:
        """Update a state, in place, for one more modifier."""
        machine, side, name = self._machine, state[at.SIDE], child[at.LABEL]
        arc = (state[at.FRAME], side, name, role)
        if arc not in self._arcs and not machine.traits.item(name) & at.BOUND:
            arc = (state[at.FRAME], side, at.ANY, role)
        state[at.FRAME] = self._arcs[arc]
        state[at.PREVIOUS] = machine.memory.item(state[at.LABEL], name)
        if machine.traits.item(state[at.LABEL]) & at.CHAINED:
            state[at.LAST_WORD], state[at.LAST_TAG] = child[at.WORD], child[at.TAG]
        else:
            state[at.VERB] |= child[at.ANY_VERB]
            state[at.ANY_VERB] |= child[at.ANY_VERB]
        state[at.ENDS] = state[at.ENDS] & ~(1 << side) | child[at.ENDS] & (1 << side)


def _inherit(source: list[int], label: int) -> list[int]:
    """Make a new state with this label, and with what a head child passes up to its parent."""
    state = [0] * at.STATE_WIDTH
    state[at.LABEL] = label
    for column in (*_INHERITED, at.ANY_VERB):
        state[column] = source[column]
    return state


def _step(state: list[int], move: int, role: int = 0, child: list[int] | None = None) -> list[int]:
    passed = [child[column] for column in _INHERITED] if child else [0] * len(_INHERITED)
    return [*state[: at.CHILD], move, role, *passed, 0, 0]
