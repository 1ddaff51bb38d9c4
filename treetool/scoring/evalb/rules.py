"""Scoring one sentence by EVALB's rules.

Each side drops punctuation by its own tags. If the words that are left differ, the sentence is an
error and is not counted. Otherwise each gold bracket takes the first free test bracket that fits.
"""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from itertools import accumulate

from treetool.scoring.brackets import Bracket, crossing, partners, renumber
from treetool.scoring.evalb.lines import UNCLOSED, Analysis
from treetool.scoring.evalb.parameters import Parameters

_QUOTES = ("'", '"', "/")
_UNBALANCED = "Bracketing is unbalanced (too many open bracket)"


class Status(IntEnum):
    """The `Stat.` column. Only valid sentences reach the totals."""

    VALID = 0
    ERROR = 1
    SKIP = 2


class Side:
    """The gold or the test analysis, less what the parameters delete."""

    def __init__(self, analysis: Analysis, parameters: Parameters) -> None:
        self.analysis, self._parameters = analysis, parameters
        tags = parameters.delete_label
        # Phrases, unlike tags, also go if their label is equivalent to a deleted one.
        self.deleted = tags.union(*[pair for pair in parameters.eq_label if tags & {*pair}])
        # How many times each word counts. `_restore_quotes` can put one back twice, as EVALB does.
        self.scored = [int(tag not in tags) for tag in analysis.tags]

    def kept(self, items: list[str]) -> list[str]:
        """Given the analysis's words or its tags, list those that count."""
        return [item for item, times in zip(items, self.scored, strict=True) for _ in range(times)]

    def quotes(self) -> list[list[int]]:
        """List the words that may be mistagged quotes, as [position, position among those kept]."""
        labels, found = self._parameters.quote_label, self.analysis
        rows = zip(found.words, found.tags, accumulate(self.scored, initial=0), strict=False)
        return [
            [at, index]
            for at, (word, tag, index) in enumerate(rows)
            if word in _QUOTES and tag in labels
        ]

    def brackets(self) -> list[Bracket]:
        """List the brackets that count, without function tags. An unclosed one counts too."""
        named = [
            Bracket(name, start, end)
            for label, start, end in self.analysis.brackets
            if (name := short_label(label)) not in self.deleted
        ]
        if self.analysis.balanced:
            return renumber(named, self.scored)
        positioned = self.positioned(named)
        return [bracket for bracket in positioned if bracket.start != bracket.end]

    def positioned(self, brackets: list[Bracket]) -> list[Bracket]:
        """Renumber brackets as `renumber` does, but keep the empty and the unclosed ones."""
        before = [*accumulate(self.scored, initial=0), UNCLOSED]
        return [Bracket(label, before[start], before[end]) for label, start, end in brackets]


@dataclass
class SentenceResult:
    """One sentence of the report. Its counts are 0 unless the two sides have the same words."""

    length: int
    sides: tuple[Side, Side]
    status: Status = Status.VALID
    errors: list[str] = field(default_factory=list)  # in EVALB's words, which scripts look for
    compared: bool = False
    put_back: list[tuple[Side, int]] = field(default_factory=list)  # quotes, by their positions
    matched: int = 0
    gold: int = 0
    test: int = 0
    crossing: int = 0
    words: int = 0
    correct_tags: int = 0


def score(gold: Analysis, test: Analysis, parameters: Parameters) -> SentenceResult:
    """Compare two analyses of a sentence."""
    result = SentenceResult(
        length=sum(tag not in parameters.delete_label_for_length for tag in gold.tags),
        sides=(Side(gold, parameters), Side(test, parameters)),
        errors=[_UNBALANCED for analysis in (gold, test) if not analysis.balanced],
    )
    if not any(result.sides[1].scored):
        result.status = Status.SKIP
        return result
    if sum(result.sides[0].scored) != sum(result.sides[1].scored):
        _restore_quotes(result, parameters.delete_label)
    if difference := _difference(*result.sides, parameters):
        result.errors.append(difference)
    else:
        _count(result, parameters)
    result.status = Status.ERROR if result.errors else Status.VALID
    return result


@lru_cache(maxsize=1 << 16)
def short_label(label: str) -> str:
    """Cut a label off at its first - or =."""
    return re.split("[-=]", label, maxsplit=1)[0]


def pair_brackets(gold: list[Bracket], test: list[Bracket], rules: Parameters) -> list[int | None]:
    """Find for each gold bracket the index of the test bracket that matches it, or None."""
    return partners(gold, test, rules.eq_label.alike if rules.labeled else lambda *_: True)


def _restore_quotes(result: SentenceResult, deleted: set[str]) -> None:
    """Put back a quote that one side deleted where the other side kept one."""
    gold, test = result.sides
    gold_quotes, test_quotes = gold.quotes(), test.quotes()

    def put_back(side: Side, quotes: list[list[int]]) -> None:
        side.scored[quotes[0][0]] += 1
        result.put_back.append((side, quotes[0][0]))
        for quote in quotes:
            quote[1] += 1

    for i, (test_at, index) in enumerate(test_quotes):
        test_deleted = test.analysis.tags[test_at] in deleted
        for j, (gold_at, gold_index) in enumerate(gold_quotes):
            if gold_index == index and (gold.analysis.tags[gold_at] in deleted) != test_deleted:
                if test_deleted:
                    put_back(test, test_quotes[i:])
                else:
                    put_back(gold, gold_quotes[j:])


def _difference(gold: Side, test: Side, parameters: Parameters) -> str:
    """Say in EVALB's words how the words of the two sides differ, or return "" if they do not."""
    gold_words, test_words = gold.kept(gold.analysis.words), test.kept(test.analysis.words)
    if len(gold_words) != len(test_words):
        return f"Length unmatch ({len(gold_words)}|{len(test_words)})"
    for one, other in zip(gold_words, test_words, strict=True):
        if not parameters.eq_word.alike(one, other):
            return f"Words unmatch ({one}|{other})"
    return ""


def _count(result: SentenceResult, parameters: Parameters) -> None:
    gold, test = (side.brackets() for side in result.sides)
    tags = [side.kept(side.analysis.tags) for side in result.sides]
    result.compared, result.gold, result.test, result.words = (
        True,
        len(gold),
        len(test),
        len(tags[0]),
    )
    result.matched = len(gold) - pair_brackets(gold, test, parameters).count(None)
    result.crossing = len(
        crossing(*([b for b in side if b.end != UNCLOSED] for side in (gold, test)))
    )
    result.correct_tags = sum(map(parameters.eq_label.alike, *tags))
