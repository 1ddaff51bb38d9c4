"""Listing where two analyses of a sentence differ, as between two annotators.

A missing and a wrong bracket over the same words are one disagreement about a label. Any other
bracket, and any function tag or empty element, is listed with nothing on the side that lacks it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from treetool.scoring.brackets import AnyBracket, GoldAndTest
from treetool.scoring.full import EmptyElement
from treetool.scoring.sentence_scores import SentenceScore


class Disagreement(NamedTuple):
    """One difference between two trees. `start` and `end` count all words, as `search` does."""

    gold_location: str  # the file and line of the tree, if it came from a file
    test_location: str
    id: str
    kind: str  # bracket, label, tag, function tag, empty element or failed parse
    gold: str  # what each side has there, or "" for nothing
    test: str
    start: int
    end: int
    words: str  # with … for each gap


def disagreements(sentence: SentenceScore) -> list[Disagreement]:
    """List the disagreements in one sentence, from left to right and the widest first."""
    trees = sentence.gold_tree, sentence.test_tree
    gold_location, test_location = (str(tree.location or "") for tree in trees)
    found = [
        Disagreement(gold_location, test_location, trees[0].id or "", *difference)
        for difference in _differences(sentence)
    ]
    return sorted(found, key=lambda each: (each.start, -each.end))


def _differences(sentence: SentenceScore) -> Iterator[tuple[str, str, str, int, int, str]]:
    """Yield the fields of each `Disagreement`, from `kind` on."""
    words = sentence.words
    if sentence.failed:
        yield "failed parse", "", "", 0, len(words), " ".join(words)
        return
    brackets = GoldAndTest(sentence.gold_brackets, sentence.test_brackets)
    for gold, test in brackets.differences(lambda bracket: bracket[1:]):
        one, other = ((each.label or "(any)") if each else "" for each in (gold, test))
        yield "label" if gold and test else "bracket", one, other, *_extent(gold or test, sentence)
    for at in sentence.mistagged:
        yield "tag", sentence.gold_tags[at], sentence.test_tags[at], at, at + 1, words[at]
    if "function_tag" not in sentence.measures:
        return
    for gold, test in sentence.measures["function_tag"].differences(lambda pair: pair[1]):
        one, other = (f"{each[1].label}-{each[0]}" if each else "" for each in (gold, test))
        yield "function tag", one, other, *_extent((gold or test)[1], sentence)
    for gold, test in sentence.measures["antecedent"].differences(lambda empty: empty.position):
        at = [*sentence.scored_positions, len(words)][(gold or test).position]
        yield "empty element", _described(gold, sentence), _described(test, sentence), at, at, ""


def _extent(bracket: AnyBracket, sentence: SentenceScore) -> tuple[int, int, str]:
    """Return a bracket's start and end among all words, punctuation included, and its text."""
    among_all, words = sentence.scored_positions, sentence.words
    start, end = among_all[bracket.start], among_all[bracket.end - 1] + 1
    shown = [words[start]]
    for last, this in pairwise(bracket.positions):
        if this > last + 1:
            shown += ["…", words[among_all[this]]]
        else:  # with any punctuation between the two
            shown += words[among_all[last] + 1 : among_all[this] + 1]
    return start, end, " ".join(shown)


def _described(empty: EmptyElement | None, sentence: SentenceScore) -> str:
    """Write an empty element with its category and antecedent: `NP *T* → WHNP [which owl]`."""
    if empty is None:
        return ""
    text, antecedent = f"{empty.category} {empty.kind}", empty.antecedent
    if antecedent is None:
        return text
    words = _extent(antecedent, sentence)[2] if antecedent.positions else ""
    return f"{text} → {antecedent.label or 'no phrase'} [{words}]"
