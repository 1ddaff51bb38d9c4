"""Turning a parse into its gold tree by a few edits, as Kummerfeld et al. (2012) do.

One misplaced phrase can spoil many brackets. The edit that moves it back corrects them all,
and so counts as one error. An edit relabels, adds or removes a bracket, or moves some sisters
to another parent. The search is greedy: each step is the edit that corrects the most brackets.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from treetool.scoring.brackets import Bracket


class RepairState(NamedTuple):
    """A parse after some of the edits, with its remaining differences from the gold tree."""

    brackets: list[Bracket]  # of two over the same words, the inner one comes first
    wrong: list[Bracket]  # those that the gold tree lacks
    missing: list[Bracket]

    @classmethod
    def of(cls, gold: Iterable[Bracket], test: Iterable[Bracket]) -> RepairState:
        """Start from the parse as it is. A gold bracket can match only one test bracket."""
        state = cls([], [], list(gold))
        for bracket in test:
            state._insert(bracket, len(state.brackets))
        return state

    @property
    def faults(self) -> int:
        """How many brackets are wrong or missing."""
        return len(self.wrong) + len(self.missing)

    def edited(self, changes: Iterable[tuple[Bracket | None, Bracket | None]]) -> RepairState:
        """Make a copy with some changes, each a wrong bracket and the bracket that replaces it.

        None as the first adds a bracket, and None as the second removes one.
        """
        state = RepairState(self.brackets.copy(), self.wrong.copy(), self.missing.copy())
        for old, new in changes:
            index = len(state.brackets)
            if old:
                index = state.brackets.index(old)
                del state.brackets[index]
                state.wrong.remove(old)
            # A phrase that is left with only a child of its own label merges with that child.
            if new and (new in state.missing or new not in state.brackets):
                state._insert(new, index)
        return state

    def _insert(self, bracket: Bracket, index: int) -> None:
        self.brackets.insert(index, bracket)
        if bracket in self.missing:
            self.missing.remove(bracket)
        else:
            self.wrong.append(bracket)


class Edit(NamedTuple):
    """One step. `target` is the bracket that changes, or the span of the sisters that move."""

    action: Literal["relabel", "move", "add", "remove"]
    target: Bracket
    before: RepairState
    after: RepairState

    @property
    def corrected(self) -> int:
        """How many wrong and missing brackets it puts right."""
        return self.before.faults - self.after.faults

    @property
    def corrected_labels(self) -> frozenset[str]:
        """The labels of those brackets."""
        before = Counter(bracket.label for bracket in self.before.wrong + self.before.missing)
        after = Counter(bracket.label for bracket in self.after.wrong + self.after.missing)
        return frozenset(before - after)


def repair(gold: Iterable[Bracket], test: Iterable[Bracket]) -> Iterator[Edit]:
    """Yield edits that turn the test brackets into the gold ones. None touches a right bracket."""
    state = RepairState.of(gold, test)
    while state.faults:
        best = max(_relabelings_and_moves(state), key=lambda edit: edit.corrected, default=None)
        edit = best or _add_or_remove(state)
        yield edit
        state = edit.after


def _relabelings_and_moves(state: RepairState) -> Iterator[Edit]:
    """Yield the edits that turn a wrong bracket into a missing one, by its label or one edge."""
    shifts: dict[tuple[int, int], None] = {}  # a set that keeps its order
    for wrong in state.wrong:
        label, start, end = wrong
        for wanted in state.missing:
            if wanted.start == start:
                if wanted.end == end:
                    yield Edit("relabel", wrong, state, state.edited([(wrong, wanted)]))
                elif wanted.label == label:
                    shifts[end, wanted.end] = None
            elif wanted.end == end and wanted.label == label:
                shifts[start, wanted.start] = None
    yield from filter(None, (_move(state, old, new) for old, new in shifts))


def _move(state: RepairState, old: int, new: int) -> Edit | None:
    """Shift the edges of wrong brackets from the boundary `old` to the boundary `new`.

    That gives the sisters between the two boundaries, the movers, another parent. The result is
    None if they are no whole phrases, or if no bracket becomes right.
    """
    movers = Bracket("", min(old, new), max(old, new))
    if _crosses(movers, state.brackets):
        return None
    changes, wrong = [], state.wrong.copy()
    for bracket in _brackets_at_edge(movers, old, state):
        if bracket not in wrong:
            break
        wrong.remove(bracket)
        label, start, end = bracket
        shifted = Bracket(label, new, end) if start == old else Bracket(label, start, new)
        changes.append((bracket, shifted))
    while changes and changes[-1][1] not in state.missing:
        changes.pop()
    if not changes:
        return None
    after = state.edited(changes)
    # The movers may need a new parent where they arrive, as an NP that gains a PP does.
    parent = smallest_around(movers, after.brackets + after.missing)
    if parent in after.missing and not _crosses(parent, after.brackets):
        after = after.edited([(None, parent)])
    return Edit("move", movers, state, after)


def _brackets_at_edge(movers: Bracket, boundary: int, state: RepairState) -> list[Bracket]:
    """List the brackets at one edge of the movers: those they leave, then those they enter."""

    def order(bracket: Bracket) -> tuple[bool, int, bool]:
        size, enters = bracket.end - bracket.start, not contains(bracket, movers)
        return enters, -size if enters else size, bracket not in state.wrong

    at_edge = (b for b in state.brackets if boundary in b and not contains(movers, b))
    return sorted(at_edge, key=order)


def _add_or_remove(state: RepairState) -> Edit:
    """Add a missing bracket that fits or, if none does, remove a wrong one."""
    for bracket in state.missing:
        if not _crosses(bracket, state.wrong):
            return Edit("add", bracket, state, state.edited([(None, bracket)]))
    return Edit("remove", state.wrong[0], state, state.edited([(state.wrong[0], None)]))


def contains(outer: Bracket, inner: Bracket) -> bool:
    """Tell whether one bracket covers all the words of another."""
    return outer.start <= inner.start and inner.end <= outer.end


def smallest_around(inner: Bracket, brackets: Iterable[Bracket]) -> Bracket | None:
    """Find the smallest bracket that covers these words and more. Of several, take the first."""
    _, start, end = inner
    around = [b for b in brackets if b.start <= start and end <= b.end and b[1:] != (start, end)]
    return min(around, key=lambda bracket: bracket.end - bracket.start, default=None)


def _crosses(bracket: Bracket, others: Iterable[Bracket]) -> bool:
    _, start, end = bracket
    return any(
        left < start < right < end or start < left < end < right for _, left, right in others
    )
