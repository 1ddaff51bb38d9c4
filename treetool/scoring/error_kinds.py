"""Naming a parser's errors: each edit that repairs a parse is one error, of one kind."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from treetool.scoring.brackets import Bracket
from treetool.scoring.repair import Edit, Repair, repair, smallest_around

if TYPE_CHECKING:
    from treetool.scoring.parseval import SentenceScore

Confusions = Counter[tuple[str | None, str | None]]

_CONJUNCTIONS = frozenset({"CC", "CONJP"})
_NOMINALS = frozenset({"NP", "NML", "NX", "NAC", "QP"})
_CLAUSES = frozenset({"S", "SBAR", "SBARQ", "SINV", "SQ", "RRC"})
_MODIFIERS = frozenset({"ADJP", "ADVP", "RB"})
# What moves names the error. If several phrases move together, the first of these to fit does.
_ATTACHMENTS = {
    "PP attachment": frozenset({"PP"}),
    "NP attachment": frozenset({"NP"}),
    "VP attachment": frozenset({"VP"}),
    "clause attachment": _CLAUSES,
    "modifier attachment": _MODIFIERS,
    "parenthetical": frozenset({"PRN", "-LRB-", "-RRB-"}),
}


class Mistake(NamedTuple):
    """One error in a parse, at the scored words from `start` up to `end`."""

    kind: str
    brackets: int  # how many wrong and missing brackets it accounts for
    start: int
    end: int


class Tally(NamedTuple):
    """How many errors there are of some kind, and how many brackets they account for."""

    errors: int = 0
    brackets: int = 0


def mistakes(sentence: SentenceScore) -> list[Mistake]:
    """The errors in one parse. Between them they account for every wrong and missing bracket."""
    if sentence.exact:
        return []
    tags = list(compress(sentence.gold_tags, sentence.scored))
    if sentence.failed:
        return [Mistake("failed parse", sentence.gold, 0, len(tags))]
    return [
        Mistake(_kind(edit, tags), edit.mended, edit.target.start, edit.target.end)
        for edit in repair(sentence.gold_brackets, sentence.test_brackets)
    ]


def tally(found: Iterable[Iterable[Mistake]]) -> dict[str, Tally]:
    """The totals of some sentences' errors for each kind that occurs, the costliest first."""
    totals: dict[str, Tally] = {}
    for sentence in found:
        for kind, brackets, _, _ in sentence:
            so_far = totals.get(kind, Tally())
            totals[kind] = Tally(so_far.errors + 1, so_far.brackets + brackets)
    return dict(sorted(totals.items(), key=lambda item: (-item[1].brackets, item[0])))


def label_confusions(sentences: Iterable[SentenceScore]) -> Confusions:
    """How often a gold label came out as another over the same words. None is no bracket."""
    confusions: Confusions = Counter()
    for sentence in sentences:
        _, wrong, missing = Repair.of(sentence.gold_brackets, sentence.test_brackets)
        for wanted in missing:
            found = next((bracket for bracket in wrong if bracket[1:] == wanted[1:]), None)
            if found:
                wrong.remove(found)
            confusions[wanted.label, found.label if found else None] += 1
        confusions.update((None, bracket.label) for bracket in wrong)
    return confusions


def _kind(edit: Edit, tags: Sequence[str]) -> str:
    if edit.action == "move":
        return _kind_of_move(edit, tags)
    target = edit.target
    if edit.action == "relabel":
        return "label" if target.end - target.start > 1 else "one-word phrase"
    others = (edit.before if edit.action == "add" else edit.after).brackets
    if any(bracket[1:] == target[1:] for bracket in others):
        return "unary"
    if target.end - target.start == 1:
        return "one-word phrase"
    return _kind_of_bracket(target, others, tags)


def _kind_of_move(edit: Edit, tags: Sequence[str]) -> str:
    span = edit.target
    movers = _top_labels(span, edit.before.brackets, tags)
    parents = [_parent(span, draft.brackets, tags) for draft in (edit.before, edit.after)]
    beside = [label for parent in parents for label in _tags_beside(span, parent, tags)]
    if _CONJUNCTIONS.intersection([movers[0], movers[-1], *beside]):
        return "coordination"
    for kind, labels in _ATTACHMENTS.items():
        if labels.intersection(movers):
            return kind
    return "NP structure" if all(parent.label in _NOMINALS for parent in parents) else "other"


def _kind_of_bracket(target: Bracket, others: list[Bracket], tags: Sequence[str]) -> str:
    """A missing or extra phrase of several children misplaces those after the first."""
    children = _top_labels(target, others, tags)
    parent = _parent(target, others, tags)
    if target.label == "UCP" or "CC" in _tags_beside(target, parent, tags):
        return "coordination"
    if "PP" in children[1:]:
        return "PP attachment"
    if _CLAUSES.intersection(children[1:]):
        return "clause attachment"
    if parent.label in _NOMINALS and children == tags[target.start : target.end]:
        return "NP structure"
    if _MODIFIERS.intersection([target.label, *children[1:]]):
        return "modifier attachment"
    if _CONJUNCTIONS.intersection(children):
        return "coordination"
    if "PRN" in (target.label, *children[1:]):
        return "parenthetical"
    is_nominal = target.label in _NOMINALS and {parent.label, children[0]} & _NOMINALS
    return "NP structure" if is_nominal else "other"


def _parent(span: Bracket, brackets: list[Bracket], tags: Sequence[str]) -> Bracket:
    return smallest_around(span, brackets) or Bracket("", 0, len(tags))


def _tags_beside(span: Bracket, parent: Bracket, tags: Sequence[str]) -> list[str]:
    """The tags just before and after a span, as far as its parent holds them."""
    return [tags[at] for at in (span.start - 1, span.end) if parent.start <= at < parent.end]


def _top_labels(span: Bracket, brackets: list[Bracket], tags: Sequence[str]) -> list[str]:
    """The labels of the largest phrases and the loose words that fill a span."""
    inside = [b for b in brackets if span.start <= b.start and b.end <= span.end]
    widest = {b.start: b for b in sorted(inside, key=lambda bracket: bracket.end)}
    labels, at = [], span.start
    while at < span.end:
        label, _, at = widest.get(at) or (tags[at], at, at + 1)
        labels.append(label)
    return labels
