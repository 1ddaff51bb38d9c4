"""Brackets, and counting how many of them match: the part that `eval` and `evalb` share.

A bracket is a phrase's label with the positions of its words. In `(S (NP the owl) hunts)` the NP is
`Bracket("NP", 0, 2)`. In a discontinuous tree, a VP over the first and third words is
`GappedBracket("VP", 0, 3, (0, 2))`. For either kind, `bracket[1:]` stands for its words.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

Span = tuple[str, int, int]  # a `Bracket`, or the plain tuple, which is quicker to make


class Bracket(NamedTuple):
    """A constituent over the scored words from `start` up to, not including, `end`."""

    label: str
    start: int
    end: int

    @property
    def positions(self) -> range:
        """The positions of its words."""
        return range(self.start, self.end)


class GappedBracket(NamedTuple):
    """A constituent that holds only some of the words from `start` up to `end`."""

    label: str
    start: int
    end: int
    positions: tuple[int, ...]


AnyBracket = Bracket | GappedBracket


def bracket_over(label: str, positions: Sequence[int]) -> AnyBracket:
    """Make the bracket over one or more words, whose positions are in rising order."""
    start, end = positions[0], positions[-1] + 1
    if end - start == len(positions):
        return Bracket(label, start, end)
    return GappedBracket(label, start, end, tuple(positions))


@dataclass(frozen=True)
class Counts:
    """How many brackets, or other items, are in the gold trees, in the test trees, and in both."""

    matched: int
    gold: int
    test: int

    @staticmethod
    def total(parts: Collection[Counts]) -> Counts:
        """Add up counts, such as those of several sentences."""
        return Counts(
            sum(part.matched for part in parts),
            sum(part.gold for part in parts),
            sum(part.test for part in parts),
        )

    @property
    def has_instances(self) -> bool:
        """Whether either side has an item. If not, the percentages mean nothing."""
        return self.gold + self.test > 0

    @property
    def precision(self) -> float:
        """The percentage of test brackets that are right."""
        return percent(self.matched, self.test)

    @property
    def recall(self) -> float:
        """The percentage of gold brackets that were found."""
        return percent(self.matched, self.gold)

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        return percent(2 * self.matched, self.gold + self.test)

    @property
    def faults(self) -> int:
        """How many items are wrong or missing."""
        return self.gold + self.test - 2 * self.matched

    def summary(self) -> dict[str, float]:
        """Return precision, recall, F1 and the three counts, by name."""
        names = ("precision", "recall", "f1", "matched", "gold", "test")
        return {name: getattr(self, name) for name in names}


class GoldAndTest(NamedTuple):
    """The gold and the test items of one sentence, such as its brackets or its empty elements.

    An item is a tuple, and its first field is its kind: the label of a bracket, for example.
    """

    gold: Sequence[tuple[Any, ...]]
    test: Sequence[tuple[Any, ...]]

    @property
    def matched(self) -> Counter[tuple[Any, ...]]:
        """The items on both sides. One that stands twice must be matched twice."""
        return matching(self.gold, self.test)

    @property
    def counts(self) -> Counts:
        """How many items each side has, and how many match."""
        return Counts(self.matched.total(), len(self.gold), len(self.test))

    def differences(self, key: Callable[[Any], object]) -> Iterator[tuple[Any, Any]]:
        """Pair each missing gold item with a wrong test item that has the same `key`.

        An item that finds no partner is paired with None.
        """
        gold, test = Counter(self.gold), Counter(self.test)
        wrong = list((test - gold).elements())
        for missing in (gold - test).elements():
            if partner := next((item for item in wrong if key(item) == key(missing)), None):
                wrong.remove(partner)
            yield missing, partner
        yield from ((None, item) for item in wrong)


def count_by_kind(sentences: Iterable[GoldAndTest]) -> dict[str, Counts]:
    """Count the items of each kind. The kinds that are commonest in the gold trees come first."""
    matched: Counter[str] = Counter()
    gold: Counter[str] = Counter()
    test: Counter[str] = Counter()
    for items in sentences:
        matched.update(item[0] for item in items.matched.elements())
        gold.update(item[0] for item in items.gold)
        test.update(item[0] for item in items.test)
    kinds = sorted(gold | test, key=lambda kind: (-gold[kind], kind))
    return {kind: Counts(matched[kind], gold[kind], test[kind]) for kind in kinds}


def renumber(brackets: Iterable[Span], scored: Iterable[int]) -> list[Bracket]:
    """Renumber brackets so that only the `scored` words count, and drop those over none."""
    before = [0, *accumulate(map(int, scored))]
    return [
        Bracket(label, before[start], before[end])
        for label, start, end in brackets
        if before[start] < before[end]
    ]


def partners(
    gold: Iterable[Bracket],
    test: Iterable[Bracket],
    alike: Callable[[str, str], bool] = operator.eq,
) -> list[int | None]:
    """Find for each gold bracket the index of its match among the test brackets, or None.

    Brackets match if they have the same span and their labels are `alike`. Each gold bracket takes
    the first match that no earlier one has taken.
    """
    free: dict[tuple[int, int], dict[int, str]] = {}
    for index, (label, start, end) in enumerate(test):
        free.setdefault((start, end), {})[index] = label
    found: list[int | None] = []
    for label, start, end in gold:
        found.append(None)
        for index, other in free.get((start, end), {}).items():
            if alike(label, other):
                found[-1] = index
                del free[start, end][index]
                break
    return found


def matching(gold: Iterable[Any], test: Iterable[Any]) -> Counter[Any]:
    """Count the items that both sides have. One that stands twice must be matched twice."""
    return Counter(gold) & Counter(test)


def crossing(gold: Collection[Span], test: Collection[Span]) -> list[Span]:
    """List the test brackets that overlap a gold one while neither contains the other."""
    length = max(map(operator.itemgetter(2), (*gold, *test)), default=0)
    # For each gap between words, `around` holds the smallest gold bracket that has words on both
    # sides of it. Gold brackets nest, so a bracket with an edge there crosses that one or none.
    around = [(0, length)] * (length + 1)
    for _, start, end in sorted(gold, key=lambda span: span[1] - span[2]):
        around[start + 1 : end] = [(start, end)] * (end - start - 1)
    return [span for span in test if around[span[1]][1] < span[2] or around[span[2]][0] > span[1]]


def crossing_sets(gold: Collection[AnyBracket], test: Collection[AnyBracket]) -> list[AnyBracket]:
    """List the test brackets that cross a gold one, where brackets may have gaps."""
    # A bracket that both trees have crosses nothing in either.
    missing = [set(bracket.positions) for bracket in set(gold).difference(test)]
    wrong = ((bracket, set(bracket.positions)) for bracket in test if bracket not in gold)
    return [
        bracket
        for bracket, words in wrong
        if any(words & other and words - other and other - words for other in missing)
    ]


def percent(part: float, whole: float) -> float:
    """Return `part` as a percentage of `whole`, or 0 if there is nothing to count."""
    return 100.0 * part / whole if whole else 0.0
