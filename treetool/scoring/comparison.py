"""Comparing two parsers on the same sentences: their difference in F1, and its significance.

The first parser is A and the second is B. Every difference is B minus A, so a positive one means
that B is better. significance.py does the resampling.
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
from treetool.scoring.tables import TITLES, html_table, or_not_available, ordered_figures

SIGNIFICANCE_LEVEL = 0.05
_NO_COUNTS = Counts(0, 0, 0)


@dataclass(frozen=True)
class Difference:
    """The difference between two parsers in one F1, with 95% intervals and a p-value."""

    a: Counts
    b: Counts
    a_interval: Interval
    b_interval: Interval
    difference_interval: Interval
    p_value: float
    trials: int

    @property
    def difference(self) -> float:
        """B's F1 minus A's."""
        return self.b.f1 - self.a.f1

    @property
    def verdict(self) -> str:
        """The result of the test at the 0.05 level, in words."""
        if self.p_value >= SIGNIFICANCE_LEVEL:
            return "No significant difference"
        return f"{'B' if self.difference > 0 else 'A'} is significantly better"

    def summary(self) -> dict[str, Any]:
        """Return the difference, its interval, its p-value and the number of trials, by name."""
        names = ("difference", "difference_interval", "p_value", "trials")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Comparison(Difference):
    """The result of `compare`: the difference between two parsers in F1, with its test.

    `a` and `b` are the `Scores` of the two parsers, and `difference` is B's F1 minus A's.
    `a_interval`, `b_interval` and `difference_interval` are 95% bootstrap intervals, each with a
    `low` and a `high`. `p_value` comes from a two-sided paired randomization test, and `verdict`
    puts it into words.
    """

    a: Scores
    b: Scores
    # The differences in the optional measures, such as "empty", where both parsers have instances.
    measures: dict[str, Difference] = field(default_factory=dict)

    @property
    def full(self) -> dict[str, Difference]:
        """The differences in the three measures that `full=True` adds, if it was given."""
        return {name: self.measures[name] for name in FULL_MEASURES if name in self.measures}

    def wins(self) -> dict[str, int]:
        """Count the sentences on which each parser has the higher F1, and those on which they tie.

        The keys are "a_better", "b_better" and "tied".
        """
        pairs = zip(self.a.by_sentence, self.b.by_sentence, strict=True)
        gains = [b.ranking_f1 - a.ranking_f1 for a, b in pairs]
        return {
            "a_better": sum(gain < 0 for gain in gains),
            "b_better": sum(gain > 0 for gain in gains),
            "tied": gains.count(0),
        }

    def by_label(self) -> dict[str, tuple[Counts, Counts]]:
        """Map each label to A's counts and B's.

        The labels whose number of wrong and missing brackets changes most come first. Sorting by
        the change in F1 would put first the labels that are too rare to matter.
        """
        return _side_by_side(self.a.by_label(), self.b.by_label())

    def by_kind(self, measure: str) -> dict[str, tuple[Counts, Counts]]:
        """Map each kind of item in an optional measure to A's counts and B's.

        `measure` is "discontinuous", "function_tag", "empty" or "antecedent". Raises
        `TreetoolError` if it was not scored.
        """
        return _side_by_side(self.a.by_kind(measure), self.b.by_kind(measure))

    def table(self) -> list[list[object]]:
        """Return a header row, and a row for each figure with A's value, B's and the difference."""
        rows: list[list[object]] = [["", "A", "B", "B - A"]]
        of_b = self.b.summary()
        for name, a in ordered_figures(self.a.summary()).items():
            b = of_b[name]
            gain = None if a is None or b is None else b - a
            rows.append([TITLES[name], *map(or_not_available, (a, b, gain))])
        intervals = (self.a_interval, self.b_interval, self.difference_interval)
        return [*rows, ["F1, 95% interval", *map(Interval.text, intervals)]]

    def verdicts(self) -> list[str]:
        """Report the test of F1 in a sentence, and that of each optional measure in another."""
        return [f"{self.verdict}: p = {self.p_value:.3g} in {self.trials} trials."] + [
            f"{TITLES[f'{measure}_f1']}: {each.verdict}: p = {each.p_value:.3g}, "
            f"95% interval {each.difference_interval.text()}."
            for measure, each in self.measures.items()
        ]

    def _repr_html_(self) -> str:
        return html_table(self.table(), " ".join(self.verdicts()))


def compare(a: Scores, b: Scores, *, trials: int = TRIALS, seed: int = 0) -> Comparison:
    """Compare two parsers, and test whether their difference in F1 is significant.

    `a` and `b` are results of `evaluate` on the same gold trees. `trials` is the number of random
    samples, both for the bootstrap intervals and for the paired randomization test, and the same
    `seed` gives the same samples.

    Returns a `Comparison`. Raises `TreetoolError` if the scores are of different gold trees.
    """
    if not isinstance(a, Scores) or not isinstance(b, Scores):
        raise UsageError("compare takes scores; give two results of evaluate")
    check_integer("trials", trials, 1, MOST_TRIALS)
    check_integer("seed", seed)
    a, b = scored_alike([a, b])
    first, second = a.by_sentence, b.by_sentence
    if [row.gold_brackets for row in first] != [row.gold_brackets for row in second]:
        raise TreetoolError("the scores are of different gold trees; evaluate both on the same")
    measures = {}
    for name in a.measures:
        if a.measures[name].has_instances and b.measures.get(name, _NO_COUNTS).has_instances:
            counts = ([row.measures[name].counts for row in rows] for rows in (first, second))
            tested = _test(*counts, trials=trials, seed=seed)
            measures[name] = Difference(a.measures[name], b.measures[name], *tested)
    return Comparison(a, b, *_test(first, second, trials=trials, seed=seed), measures)


def _test(
    a: Sequence[Counts], b: Sequence[Counts], *, trials: int, seed: int
) -> tuple[Interval, Interval, Interval, float, int]:
    """Return the three intervals, the p-value and the trials, given each sentence's counts."""
    of_a, of_b = bootstrap_f1(a, b, trials=trials, seed=seed)
    p_value = randomization_test(a, b, trials=trials, seed=seed)
    return Interval.of(of_a), Interval.of(of_b), Interval.of(of_b - of_a), p_value, trials


def _side_by_side(
    a: Mapping[str, Counts], b: Mapping[str, Counts]
) -> dict[str, tuple[Counts, Counts]]:
    pairs = {kind: (a.get(kind, _NO_COUNTS), b.get(kind, _NO_COUNTS)) for kind in {**a, **b}}
    change = {kind: abs(one.faults - other.faults) for kind, (one, other) in pairs.items()}
    return dict(sorted(pairs.items(), key=lambda item: -change[item[0]]))
