"""PARSEVAL: how many of a parser's brackets are in the gold trees, and the reverse.

Precision, recall and F1 come from the brackets of all sentences together, and are not means over
sentences. Four *optional measures* are counted in the same way on other items: "discontinuous" on
the phrases with a gap, and "function_tag", "empty" and "antecedent" as full.py describes.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from treetool.arguments import check_choice
from treetool.errors import UsageError
from treetool.progress import log
from treetool.scoring.brackets import Counts, GoldAndTest, count_by_kind, percent
from treetool.scoring.disagreements import Disagreement, disagreements
from treetool.scoring.error_kinds import Mistake, mistakes
from treetool.scoring.full import FULL_MEASURES
from treetool.scoring.pairing import Pair, Trees, each_tree, pair_shared_ids, pair_trees
from treetool.scoring.rules import ScoringRules, ignored_tags
from treetool.scoring.sentence_scores import SentenceScore, score_sentence
from treetool.scoring.tables import html_table, titled_figures
from treetool.trees.crossing import has_crossings, may_cross


@dataclass(frozen=True, repr=False)
class Scores(Counts):
    """The result of `evaluate`: totals over the scored sentences.

    `precision`, `recall`, `f1`, `exact_match` and `tagging_accuracy` are percentages. `matched`,
    `gold` and `test` count brackets, and `crossing` is the mean number of crossing brackets in a
    parsed sentence. `failed` says how many of the `sentences` have no parse, and `by_sentence`
    lists the scores of each.
    """

    exact_match: float
    tagging_accuracy: float
    crossing: float
    sentences: int
    failed: int
    by_sentence: list[SentenceScore]
    rules: ScoringRules = field(default_factory=ScoringRules)
    measures: dict[str, Counts] = field(default_factory=dict)  # the optional ones, if scored
    # If `evaluate` itself chose to score sets of words, the scores of the flattened trees.
    flattened: Scores | None = None

    @classmethod
    def of(cls, sentences: Iterable[SentenceScore], rules: ScoringRules | None = None) -> Scores:
        """Add up the scores of some sentences, such as a part of another result's `by_sentence`."""
        rows, rules = list(sentences), rules or ScoringRules()
        names = ["discontinuous"] if rules.discontinuous else []
        names += FULL_MEASURES if rules.full else []
        failed = sum(row.failed for row in rows)
        return cls(
            matched=sum(row.matched for row in rows),
            gold=sum(row.gold for row in rows),
            test=sum(row.test for row in rows),
            exact_match=percent(sum(row.exact for row in rows), len(rows)),
            tagging_accuracy=percent(
                sum(row.correct_tags for row in rows), sum(sum(row.scored) for row in rows)
            ),
            crossing=sum(row.crossing for row in rows) / max(len(rows) - failed, 1),
            sentences=len(rows),
            failed=failed,
            by_sentence=rows,
            rules=rules,
            measures={
                name: Counts.total([r.measures[name].counts for r in rows]) for name in names
            },
        )

    @property
    def discontinuous_f1(self) -> float:
        """F1 of the phrases with a gap, or NaN if neither side has one."""
        return self._f1_of("discontinuous")

    @property
    def function_tag_f1(self) -> float:
        """F1 of the function tags on the brackets that are right, or NaN if there are none."""
        return self._f1_of("function_tag")

    @property
    def empty_f1(self) -> float:
        """F1 of the empty elements, by kind, position and category, or NaN if there are none."""
        return self._f1_of("empty")

    @property
    def antecedent_f1(self) -> float:
        """F1 of the empty elements together with their antecedents, or NaN if there are none."""
        return self._f1_of("antecedent")

    @property
    def full(self) -> dict[str, Counts]:
        """The counts of the three measures that `full=True` adds, if it was given."""
        return {name: self.measures[name] for name in FULL_MEASURES if name in self.measures}

    def _f1_of(self, measure: str) -> float:
        counts = self.measures[self._checked(measure)]
        return counts.f1 if counts.has_instances else math.nan

    def _checked(self, measure: str) -> str:
        check_choice("measure", measure, ["discontinuous", *FULL_MEASURES])
        if measure not in self.measures:
            option = "full" if measure in FULL_MEASURES else measure
            raise UsageError(f"{measure}_f1 was not scored; call evaluate with {option}=True")
        return measure

    @cached_property
    def mistakes(self) -> list[list[Mistake]]:
        """The errors in each sentence. Unlabeled scores have none, as labels name the errors."""
        return [mistakes(row) if self.rules.labeled else [] for row in self.by_sentence]

    def disagreements(self) -> list[Disagreement]:
        """List each bracket, tag or other scored item in which the two sides differ, in order.

        Each has its `kind`, what the `gold` and the `test` tree have there, the `words` with their
        `start` and `end`, and the `id`, `gold_location` and `test_location` of the trees.
        """
        return [found for row in self.by_sentence for found in disagreements(row)]

    def summary(self) -> dict[str, Any]:
        """Return the figures by name, as `eval --json` writes them.

        An optional measure is None if neither side has anything for it to count.
        """
        names = ("exact_match", "tagging_accuracy", "crossing", "sentences", "failed")
        optional = {
            f"{name}_f1": counts.f1 if counts.has_instances else None
            for name, counts in self.measures.items()
        }
        return super().summary() | {name: getattr(self, name) for name in names} | optional

    def by_label(self) -> dict[str, Counts]:
        """Map each label to its counts, which have a `precision`, a `recall` and an `f1`.

        The labels that are commonest in the gold trees come first.
        """
        rows = self.by_sentence
        return count_by_kind(GoldAndTest(row.gold_brackets, row.test_brackets) for row in rows)

    def by_kind(self, measure: str) -> dict[str, Counts]:
        """Break an optional measure down by label, function tag or kind of empty element.

        `measure` is "discontinuous", "function_tag", "empty" or "antecedent". The result maps each
        kind to its counts, as `by_label` does. Raises `TreetoolError` if the measure was not
        scored.
        """
        measure = self._checked(measure)
        return count_by_kind(row.measures[measure] for row in self.by_sentence)

    def by_length(self, width: int = 10) -> dict[str, Scores]:
        """Map each band of `width` sentence lengths, such as "11-20", to its own `Scores`."""
        bands = defaultdict(list)
        for row in self.by_sentence:
            bands[(row.length - 1) // width * width].append(row)
        return {
            f"{low + 1}-{low + width}": Scores.of(bands[low], self.rules) for low in sorted(bands)
        }

    def __repr__(self) -> str:
        figures = (f"{name}={value and round(value, 2)}" for name, value in self.summary().items())
        return f"Scores({', '.join(figures)})"

    def _repr_html_(self) -> str:
        return html_table([("", "Score"), *titled_figures(self.summary())])


def evaluate(
    gold: Trees,
    test: Trees,
    *,
    labeled: bool = True,
    max_length: int | None = None,
    keep_punctuation: bool = False,
    punctuation: Collection[str] | None = None,
    full: bool = False,
    discontinuous: bool | None = None,
    shared_ids: bool = False,
) -> Scores:
    """Score test trees against gold trees by PARSEVAL, and return the `Scores`.

    `gold` and `test` are each a tree or an iterable of trees. A failed parse is None or a tree with
    no words, and costs recall. Trees are paired by ID if they have IDs, or else in order, and are
    scored as if restored and cleaned. The root wrapper is no bracket, and PRT counts as ADVP.

    - `labeled=False` compares spans, whatever their labels.
    - `max_length` leaves out the sentences that have more words, punctuation included.
    - `punctuation` lists the gold tags whose words are ignored, by default the Penn Treebank's
      five. With `keep_punctuation`, every word counts.
    - `full` also scores function tags, empty elements and their antecedents.
    - `discontinuous=True` scores a phrase as a set of words, which may have gaps, and by default
      ignores the punctuation that disco-dop's proper.prm lists. False scores the flattened trees.
      The default is true where some branches cross and both sides' formats can hold that.
    - `shared_ids` scores only the trees whose ID both sides have.

    Raises `TreetoolError` if a tree has no partner, or if the two trees of a pair differ in their
    words.
    """
    ignored = ignored_tags(keep_punctuation, punctuation)
    rules = ScoringRules(labeled, max_length, ignored, full, bool(discontinuous))
    gold_trees = list(each_tree(gold))
    pairs: Iterable[Pair] = (pair_shared_ids if shared_ids else pair_trees)(gold_trees, test)
    if discontinuous is None:
        if any(map(may_cross, gold_trees)):
            return _scores_by_format(list(pairs), rules)
        pairs = _noting_crossings(pairs)
    return _scores(pairs, rules)


def scored_alike(systems: Sequence[Scores]) -> Sequence[Scores]:
    """Make scores comparable: if one system's are of flattened trees, use those of every system."""
    if all(scores.rules.discontinuous for scores in systems):
        return systems
    return [scores.flattened or scores for scores in systems]


def _scores(pairs: Iterable[Pair], rules: ScoringRules) -> Scores:
    rows = (score_sentence(*pair, rules) for pair in pairs)
    return Scores.of((row for row in rows if rules.covers(row.length)), rules)


def _scores_by_format(pairs: list[Pair], rules: ScoringRules) -> Scores:
    """Score sets of words if some branches cross and the test trees' format can hold that too."""
    crosses = any(has_crossings(gold) or has_crossings(test) for _, gold, test in pairs)
    if crosses and any(may_cross(pair.test) for pair in pairs):
        by_sets = _scores(pairs, replace(rules, discontinuous=True))
        return replace(by_sets, flattened=_scores(pairs, rules))
    return _scores(_noting_crossings(pairs), rules)


def _noting_crossings(pairs: Iterable[Pair]) -> Iterator[Pair]:
    """Pass the pairs on, and then warn if either side has crossings that go unscored."""
    crosses = False
    for pair in pairs:
        crosses = crosses or has_crossings(pair.gold) or has_crossings(pair.test)
        yield pair
    if crosses:
        log.warning(
            "warning: only one side has crossing branches, so the score is of flattened trees; "
            "add --discontinuous to score phrases as sets of words, or --flattened to accept this"
        )
