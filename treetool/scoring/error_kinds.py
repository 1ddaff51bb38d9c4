"""Naming a parser's errors, such as "PP attachment" or "coordination".

repair.py finds the edits that turn a parse into its gold tree. Each edit is one error, and the
labels of what it changes decide its kind. Those edits need brackets that nest, so errors in
phrases with a gap are taken out first, as a kind of their own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from treetool.scoring.brackets import AnyBracket, Bracket, GappedBracket, GoldAndTest
from treetool.scoring.repair import Edit, contains, repair, smallest_around
from treetool.scoring.sentence_scores import SentenceScore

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
    labels: frozenset[str]  # of those brackets
    correction: str  # what the gold tree has instead, such as "ADVP should be NP"


class ErrorCount(NamedTuple):
    """How many errors there are of some kind, and how many brackets they account for."""

    errors: int = 0
    brackets: int = 0


def mistakes(sentence: SentenceScore) -> list[Mistake]:
    """List the errors in one parse. Together they account for every wrong and missing bracket."""
    if sentence.exact:
        return []
    tags = list(compress(sentence.gold_tags, sentence.scored))
    gold, test = list(sentence.gold_brackets), list(sentence.test_brackets)
    if sentence.failed:
        return [Mistake("failed parse", len(gold), 0, len(tags), _labels(gold), "")]
    found = []
    for missing, wrong in _gap_errors(gold, test):
        found.append(_gap_mistake(missing, wrong))
        for side, bracket in (gold, missing), (test, wrong):
            if bracket:
                side.remove(bracket)
    gold_spans, test_spans = ([b for b in side if isinstance(b, Bracket)] for side in (gold, test))
    for edit in repair(gold_spans, test_spans):
        _, start, end = edit.target
        kind, correction = _kind(edit, tags), _correction(edit, gold_spans)
        found.append(Mistake(kind, edit.corrected, start, end, edit.corrected_labels, correction))
    return found


def count_errors(found: Iterable[Iterable[Mistake]]) -> dict[str, ErrorCount]:
    """Add up the errors of some sentences by kind. The kind with most brackets comes first."""
    totals: dict[str, ErrorCount] = {}
    for sentence in found:
        for kind, brackets, *_ in sentence:
            so_far = totals.get(kind, ErrorCount())
            totals[kind] = ErrorCount(so_far.errors + 1, so_far.brackets + brackets)
    return dict(sorted(totals.items(), key=lambda item: (-item[1].brackets, item[0])))


def label_confusions(sentences: Iterable[SentenceScore]) -> Confusions:
    """Count how often each gold label came out as another label over the same words.

    None stands for no bracket, so `("NP", None)` counts the NPs that are simply missing.
    """
    confusions: Confusions = Counter()
    for sentence in sentences:
        brackets = GoldAndTest(sentence.gold_brackets, sentence.test_brackets)
        for missing, wrong in brackets.differences(lambda bracket: bracket[1:]):
            confusions[missing and missing.label, wrong and wrong.label] += 1
    return confusions


def _gap_errors(
    gold: Sequence[AnyBracket], test: Sequence[AnyBracket]
) -> list[tuple[AnyBracket | None, AnyBracket | None]]:
    """Pair missing with wrong brackets where one of the two has a gap. The other may be None.

    The partner of a phrase has the same words, or else the same label and the most words in common.
    """
    missing = list((Counter(gold) - Counter(test)).elements())
    wrong = list((Counter(test) - Counter(gold)).elements())
    return [*_take_gapped(missing, wrong), *(pair[::-1] for pair in _take_gapped(wrong, missing))]


def _take_gapped(
    own: list[AnyBracket], others: list[AnyBracket]
) -> Iterator[tuple[AnyBracket, AnyBracket | None]]:
    """Take each bracket with a gap out of one list, together with its partner in the other."""
    for bracket in [each for each in own if isinstance(each, GappedBracket)]:
        own.remove(bracket)
        if partner := _likeliest_partner(bracket, others):
            others.remove(partner)
        yield bracket, partner


def _likeliest_partner(bracket: AnyBracket, others: list[AnyBracket]) -> AnyBracket | None:
    words = set(bracket.positions)
    alike = [
        other
        for other in others
        if other[1:] == bracket[1:] or (other.label == bracket.label and words & {*other.positions})
    ]
    return min(alike, key=lambda other: len(words ^ {*other.positions}), default=None)


def _gap_mistake(missing: AnyBracket | None, wrong: AnyBracket | None) -> Mistake:
    both = [bracket for bracket in (missing, wrong) if bracket]
    start, end = min(each.start for each in both), max(each.end for each in both)
    kind, label = "discontinuous phrase", both[0].label
    if not (missing and wrong):
        correction = f"{label} is {'missing' if missing else 'extra'}"
    elif missing[1:] == wrong[1:]:
        kind, correction = "label", f"{wrong.label} should be {label}"
    else:
        correction = f"{label} has the wrong words"
    return Mistake(kind, len(both), start, end, _labels(both), correction)


def _labels(brackets: Iterable[AnyBracket]) -> frozenset[str]:
    return frozenset(bracket.label for bracket in brackets)


def _correction(edit: Edit, gold: list[Bracket]) -> str:
    """Say what an edit does, in words that name the right label."""
    label = edit.target.label
    if edit.action == "relabel":
        (right,) = Counter(edit.before.missing) - Counter(edit.after.missing)
        return f"{label} should be {right.label}"
    if edit.action == "move":
        parents = (smallest_around(edit.target, side) for side in (edit.before.brackets, gold))
        old, new = (parent.label if parent else "ROOT" for parent in parents)
        return f"belongs in another {new}" if old == new else f"belongs in {new}, not {old}"
    return f"{label} is {'missing' if edit.action == 'add' else 'extra'}"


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
    parents = [_parent(span, state.brackets, tags) for state in (edit.before, edit.after)]
    beside = [label for parent in parents for label in _tags_beside(span, parent, tags)]
    if _CONJUNCTIONS.intersection([movers[0], movers[-1], *beside]):
        return "coordination"
    for kind, labels in _ATTACHMENTS.items():
        if labels.intersection(movers):
            return kind
    return "NP structure" if all(parent.label in _NOMINALS for parent in parents) else "other"


def _kind_of_bracket(target: Bracket, others: list[Bracket], tags: Sequence[str]) -> str:
    """Name the error of a missing or extra phrase. It misplaces every child but the first."""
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
    """List the tags just before and after a span, as far as they lie within its parent."""
    return [tags[at] for at in (span.start - 1, span.end) if parent.start <= at < parent.end]


def _top_labels(span: Bracket, brackets: list[Bracket], tags: Sequence[str]) -> list[str]:
    """Cover a span with the largest phrases in it and single words, and list their labels."""
    inside = [bracket for bracket in brackets if contains(span, bracket)]
    widest = {b.start: b for b in sorted(inside, key=lambda bracket: bracket.end)}
    labels, at = [], span.start
    while at < span.end:
        label, _, at = widest.get(at) or (tags[at], at, at + 1)
        labels.append(label)
    return labels
