"""Turning a parse into its gold tree by a few edits, as Kummerfeld et al. (2012) do.

One misplaced phrase can spoil many brackets. The edit that moves it back corrects them all,
and so counts as one error. An edit relabels, adds or removes a bracket, or moves some sisters
to another parent. The search is greedy: each step is the edit that corrects the most brackets.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from treetool.scoring.brackets import Bracket


class Attempt(NamedTuple):
    """A parse after some of the edits, with its remaining differences from the gold tree."""

    brackets: list[Bracket]  # of two over the same words, the inner one comes first
    wrong: list[Bracket]  # those that the gold tree lacks
    missing: list[Bracket]

    @classmethod
    def of(cls, gold: Iterable[Bracket], test: Iterable[Bracket]) -> Attempt:
        """The parse before any edit. A gold bracket can match only one test bracket."""
        attempt = cls([], [], list(gold))
        for bracket in test:
            attempt._put(bracket, len(attempt.brackets))
        return attempt

    @property
    def faults(self) -> int:
        """How many brackets are wrong or missing."""
        return len(self.wrong) + len(self.missing)

    def edited(self, changes: Iterable[tuple[Bracket | None, Bracket | None]]) -> Attempt:
        """A copy in which each wrong bracket gives way to a new one. None is no bracket."""
        attempt = Attempt(self.brackets.copy(), self.wrong.copy(), self.missing.copy())
        for old, new in changes:
            index = len(attempt.brackets)
            if old:
                del attempt.brackets[index := attempt.brackets.index(old)]
                attempt.wrong.remove(old)
            # A phrase that is left with only a child of its own label merges with that child.
            if new and (new in attempt.missing or new not in attempt.brackets):
                attempt._put(new, index)
        return attempt

    def _put(self, bracket: Bracket, index: int) -> None:
        self.brackets.insert(index, bracket)
        if bracket in self.missing:
            self.missing.remove(bracket)
        else:
            self.wrong.append(bracket)


class Edit(NamedTuple):
    """One step. `target` is the bracket that changes, or the span of the sisters that move."""

    action: Literal["relabel", "move", "add", "remove"]
    target: Bracket
    before: Attempt
    after: Attempt

    @property
    def corrected(self) -> int:
        """How many wrong and missing brackets it puts right."""
        return self.before.faults - self.after.faults


def repair(gold: Iterable[Bracket], test: Iterable[Bracket]) -> Iterator[Edit]:
    """The edits that turn the test brackets into the gold ones. None touches a right bracket."""
    attempt = Attempt.of(gold, test)
    while attempt.faults:
        edit = max(_exchanges(attempt), key=lambda edit: edit.corrected, default=None) or _single(
            attempt
        )
        yield edit
        attempt = edit.after


def _exchanges(attempt: Attempt) -> Iterator[Edit]:
    """The edits that turn a wrong bracket into a missing one, by its label or by one edge."""
    shifts: dict[tuple[int, int], None] = {}  # a set that keeps its order
    for wrong in attempt.wrong:
        label, start, end = wrong
        for wanted in attempt.missing:
            if wanted.start == start:
                if wanted.end == end:
                    yield Edit("relabel", wrong, attempt, attempt.edited([(wrong, wanted)]))
                elif wanted.label == label:
                    shifts[end, wanted.end] = None
            elif wanted.end == end and wanted.label == label:
                shifts[start, wanted.start] = None
    yield from filter(None, (_move(attempt, old, new) for old, new in shifts))


def _move(attempt: Attempt, old: int, new: int) -> Edit | None:
    """Carry the sisters between two boundaries across the wrong brackets at the `old` one."""
    movers = Bracket("", min(old, new), max(old, new))
    if _crosses(movers, attempt.brackets):
        return None
    changes, wrong = [], attempt.wrong.copy()
    for bracket in _passed(movers, old, attempt):
        if bracket not in wrong:
            break
        wrong.remove(bracket)
        label, start, end = bracket
        shifted = Bracket(label, new, end) if start == old else Bracket(label, start, new)
        changes.append((bracket, shifted))
    while changes and changes[-1][1] not in attempt.missing:
        changes.pop()
    if not changes:
        return None
    after = attempt.edited(changes)
    # The movers may need a new parent where they arrive, as an NP that gains a PP does.
    parent = smallest_around(movers, after.brackets + after.missing)
    if parent in after.missing and not _crosses(parent, after.brackets):
        after = after.edited([(None, parent)])
    return Edit("move", movers, attempt, after)


def _passed(movers: Bracket, boundary: int, attempt: Attempt) -> list[Bracket]:
    """The brackets at one edge of the movers: those they would leave, then those they enter."""

    def order(bracket: Bracket) -> tuple[bool, int, bool]:
        size, enters = bracket.end - bracket.start, not holds(bracket, movers)
        return enters, -size if enters else size, bracket not in attempt.wrong

    at_edge = (b for b in attempt.brackets if boundary in b and not holds(movers, b))
    return sorted(at_edge, key=order)


def _single(attempt: Attempt) -> Edit:
    """Add a missing bracket that fits or, if none does, remove a wrong one."""
    for bracket in attempt.missing:
        if not _crosses(bracket, attempt.wrong):
            return Edit("add", bracket, attempt, attempt.edited([(None, bracket)]))
    return Edit("remove", attempt.wrong[0], attempt, attempt.edited([(attempt.wrong[0], None)]))


def holds(outer: Bracket, inner: Bracket) -> bool:
    """Whether one bracket covers all the words of another."""
    return outer.start <= inner.start and inner.end <= outer.end


def smallest_around(inner: Bracket, brackets: Iterable[Bracket]) -> Bracket | None:
    """The first of the smallest brackets that cover these words and more."""
    _, start, end = inner
    around = [b for b in brackets if b.start <= start and end <= b.end and b[1:] != (start, end)]
    return min(around, key=lambda bracket: bracket.end - bracket.start, default=None)


def _crosses(bracket: Bracket, others: Iterable[Bracket]) -> bool:
    _, start, end = bracket
    return any(
        left < start < right < end or start < left < end < right for _, left, right in others
    )
