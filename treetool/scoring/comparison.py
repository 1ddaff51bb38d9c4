"""Two parsers on the same sentences: how far apart they are, how surely, and on which labels.

The first parser is A and the second is B. Every difference is B less A.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from treetool.arguments import check_integer
from treetool.errors import TreetoolError, UsageError
from treetool.scoring.brackets import Counts
from treetool.scoring.full import FULL_MEASURES
from treetool.scoring.parseval import Scores, scored_alike
from treetool.scoring.significance import (
    MOST_TRIALS,
    TRIALS,
    Interval,
    bootstrap_f1,
    randomization_test,
)
from treetool.scoring.tables import TITLES, html_table, in_order, shown

SIGNIFICANT = 0.05
_NOTHING = Counts(0, 0, 0)


@dataclass(frozen=True)
class Difference:
    """B's F1 against A's. Intervals are at 95%, and a positive difference means B is better."""

    a: Counts
    b: Counts
    a_interval: Interval
    b_interval: Interval
    difference_interval: Interval
    p_value: float
    trials: int

    @property
    def difference(self) -> float:
        """B's F1 less A's."""
        return self.b.f1 - self.a.f1

    @property
    def verdict(self) -> str:
        """The result of the test at the 0.05 level, in words."""
        if self.p_value >= SIGNIFICANT:
            return "No significant difference"
        return f"{'B' if self.difference > 0 else 'A'} is significantly better"

    def summary(self) -> dict[str, Any]:
        """The difference, its interval and its test, by name."""
        names = ("difference", "difference_interval", "p_value", "trials")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Comparison(Difference):
    """The result of `compare`: the difference between two parsers in F1, with its test."""

    a: Scores
    b: Scores
    # The differences in further measures, such as "empty", where both parsers have instances.
    measures: dict[str, Difference] = field(default_factory=dict)

    @property
    def full(self) -> dict[str, Difference]:
        """The differences in the three measures that `full=True` adds, if it was given."""
        return {name: self.measures[name] for name in FULL_MEASURES if name in self.measures}

    def wins(self) -> dict[str, int]:
        """On how many sentences each parser has the higher F1, and on how many they tie."""
        pairs = zip(self.a.by_sentence, self.b.by_sentence, strict=True)
        gains = [b.merit - a.merit for a, b in pairs]
        return {
            "a_better": sum(gain < 0 for gain in gains),
            "b_better": sum(gain > 0 for gain in gains),
            "tied": gains.count(0),
        }

    def by_label(self) -> dict[str, tuple[Counts, Counts]]:
        """Both sides' counts for each label, the largest change in `faults` first.

        The change in F1 would put first the labels that are too rare to matter.
        """
        return _side_by_side(self.a.by_label(), self.b.by_label())

    def by_kind(self, measure: str) -> dict[str, tuple[Counts, Counts]]:
        """Both sides' counts in a further measure, for each row of `Scores.by_kind`."""
        return _side_by_side(self.a.by_kind(measure), self.b.by_kind(measure))

    def table(self) -> list[list[object]]:
        """A header, and then each figure of A and B with their difference."""
        a, b = in_order(self.a.summary()), self.b.summary()
        gains = {key: None if None in (a[key], b[key]) else b[key] - a[key] for key in a}
        rows = ([TITLES[key], *map(shown, (a[key], b[key], gains[key]))] for key in a)
        intervals = (self.a_interval, self.b_interval, self.difference_interval)
        return [
            ["", "A", "B", "B - A"],
            *rows,
            ["F1, 95% interval", *map(Interval.text, intervals)],
        ]

    def verdicts(self) -> list[str]:
        """A sentence on the test of F1, and one on that of each further measure."""
        return [f"{self.verdict}: p = {self.p_value:.3g} in {self.trials} trials."] + [
            f"{TITLES[f'{measure}_f1']}: {each.verdict}: p = {each.p_value:.3g}, "
            f"95% interval {each.difference_interval.text()}."
            for measure, each in self.measures.items()
        ]

    def _repr_html_(self) -> str:
        return html_table(self.table(), " ".join(self.verdicts()))


def compare(a: Scores, b: Scores, *, trials: int = TRIALS, seed: int = 0) -> Comparison:
    """Compare two results of `evaluate` on the same gold trees, and test their difference."""
    if not isinstance(a, Scores) or not isinstance(b, Scores):
        raise UsageError("compare takes scores; give two results of evaluate")
    check_integer("trials", trials, 1, MOST_TRIALS)
    check_integer("seed", seed)
    a, b = scored_alike([a, b])
    first, second = a.by_sentence, b.by_sentence
    if [row.gold_brackets for row in first] != [row.gold_brackets for row in second]:
        raise TreetoolError("the scores are of different gold trees; evaluate both on the same")
    measures = {}
    for name in filter(b.measures.__contains__, a.measures):
        if a.measures[name].has_instances and b.measures[name].has_instances:
            counts = ([row.measures[name].counts for row in rows] for rows in (first, second))
            tested = _test(*counts, trials=trials, seed=seed)
            measures[name] = Difference(a.measures[name], b.measures[name], *tested)
    return Comparison(a, b, *_test(first, second, trials=trials, seed=seed), measures)


def _test(
    a: Sequence[Counts], b: Sequence[Counts], *, trials: int, seed: int
) -> tuple[Interval, Interval, Interval, float, int]:
    """The fields of a `Difference` after its totals, from the counts of each sentence."""
    of_a, of_b = bootstrap_f1(a, b, trials=trials, seed=seed)
    p_value = randomization_test(a, b, trials=trials, seed=seed)
    return Interval.of(of_a), Interval.of(of_b), Interval.of(of_b - of_a), p_value, trials


def _side_by_side(
    a: Mapping[str, Counts], b: Mapping[str, Counts]
) -> dict[str, tuple[Counts, Counts]]:
    pairs = {kind: (a.get(kind, _NOTHING), b.get(kind, _NOTHING)) for kind in {**a, **b}}
    change = {kind: abs(one.faults - other.faults) for kind, (one, other) in pairs.items()}
    return dict(sorted(pairs.items(), key=lambda item: -change[item[0]]))
