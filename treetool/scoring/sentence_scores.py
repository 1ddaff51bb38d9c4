"""Scoring one test tree against its gold tree.

Punctuation is known by the gold tags and is taken out of both trees, so a bracket's positions
count the remaining words. These are called the *scored* words.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from operator import eq

from treetool.scoring.brackets import (
    AnyBracket,
    Counts,
    GappedBracket,
    GoldAndTest,
    Span,
    crossing,
    crossing_sets,
    matching,
)
from treetool.scoring.full import annotation_of, full_items
from treetool.scoring.pairing import mismatch
from treetool.scoring.rules import ScoringRules
from treetool.scoring.scored_trees import ScoredTree, extra_in_parse
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import extra_words


@dataclass(frozen=True)
class SentenceScore(Counts):
    """One test tree against its gold tree. Brackets count positions among the `scored` words."""

    number: int  # which gold tree of the input it is, from 1
    gold_tree: ScoredTree
    test_tree: ScoredTree
    scored: list[bool]  # for each word, whether it counts
    labeled: bool
    crossing: int
    measures: dict[str, GoldAndTest]  # the items of each optional measure, such as "empty"

    @property
    def words(self) -> list[str]:
        """The words of the sentence, punctuation included."""
        return self.gold_tree.words

    @property
    def length(self) -> int:
        """The number of words, punctuation included."""
        return len(self.scored)

    @property
    def failed(self) -> bool:
        """Whether the parser gave no tree."""
        return not self.test_tree.words

    @property
    def gold_tags(self) -> list[str]:
        """For each word its gold tag, or "" if it has none."""
        return self.gold_tree.tags

    @property
    def test_tags(self) -> list[str]:
        """For each word its tag in the test tree, or "" if it has none."""
        return self.test_tree.tags or [""] * self.length

    @cached_property
    def gold_brackets(self) -> list[AnyBracket]:
        """The brackets that are scored in the gold tree, children first."""
        return self.gold_tree.brackets(self.scored, self.labeled)

    @cached_property
    def test_brackets(self) -> list[AnyBracket]:
        """The brackets that are scored in the test tree, children first."""
        return self.test_tree.brackets(self.scored, self.labeled)

    @cached_property
    def scored_positions(self) -> list[int]:
        """For each scored word, its position among all the words."""
        return list(compress(range(self.length), self.scored))

    @property
    def mistagged(self) -> list[int]:
        """The positions, among all the words, of the scored ones that have a wrong tag."""
        gold, test = self.gold_tags, self.test_tags
        return [at for at in self.scored_positions if gold[at] != test[at]]

    @property
    def exact(self) -> bool:
        """Whether both trees have the same brackets."""
        return not self.failed and self.matched == self.gold == self.test

    @property
    def ranking_f1(self) -> float:
        """The F1 by which sentences are ranked. It is 100 for a parse with no bracket to miss."""
        return 100.0 if self.exact else self.f1

    @property
    def correct_tags(self) -> int:
        """How many scored words have the gold tag."""
        return sum(compress(map(eq, self.gold_tree.tags, self.test_tree.tags), self.scored))


def score_sentence(
    number: int, gold_tree: CompactTree, test_tree: CompactTree, rules: ScoringRules
) -> SentenceScore:
    """Score a pair that `pair_trees` gave. It is an error if their words differ."""
    gold_extra = extra_words(gold_tree)
    gold = ScoredTree.of(gold_tree, gold_extra, rules.discontinuous)
    test_extra = extra_in_parse(test_tree, gold.words)
    test = ScoredTree.of(test_tree, test_extra, rules.discontinuous)
    if test.words and test.words != gold.words:
        raise mismatch(number, gold.words, test.words, gold_tree, test_tree)
    if test.words:
        test.words[:] = gold.words  # so that only one copy of each word stays in memory
    scored, measures = rules.scored_words(gold.words, gold.tags), {}
    both: list[list[Span]] | list[list[AnyBracket]]
    if rules.discontinuous:
        both = [side.brackets(scored, rules.labeled) for side in (gold, test)]
        matched, crossed = matching(*both).total(), len(crossing_sets(*both))
        gapped = ([each for each in side if isinstance(each, GappedBracket)] for side in both)
        measures["discontinuous"] = GoldAndTest(*gapped)
    else:
        both = [gold.spans(scored, rules.labeled), test.spans(scored, rules.labeled)]
        matched, crossed = _matched_and_crossing(*both)
    if rules.full:
        measures |= full_items(
            annotation_of(gold_tree, gold_extra, scored, rules.discontinuous),
            annotation_of(test_tree, test_extra, scored, rules.discontinuous),
            matched={*both[0]} & {*both[1]},
        )
    counts = matched, len(both[0]), len(both[1])
    return SentenceScore(*counts, number, gold, test, scored, rules.labeled, crossed, measures)


def _matched_and_crossing(gold: list[Span], test: list[Span]) -> tuple[int, int]:
    """Count the test brackets that match a gold one, and those that cross one."""
    if gold == test:
        return len(gold), 0
    in_gold, in_test = set(gold), set(test)
    if len(in_gold) < len(gold) or len(in_test) < len(test):  # some bracket stands twice
        return matching(gold, test).total(), len(crossing(gold, test))
    # A bracket that both trees have crosses nothing in either.
    missing, wrong = in_gold - in_test, in_test - in_gold
    return len(test) - len(wrong), len(crossing(missing, wrong)) if missing and wrong else 0
