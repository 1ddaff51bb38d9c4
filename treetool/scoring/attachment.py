"""Attachment scores: how many words have the right head, and the right relation too."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from treetool.files import PathLike
from treetool.scoring.brackets import percent
from treetool.scoring.pairing import Trees, each_tree, mismatch, pair_trees
from treetool.scoring.parseval import PUNCTUATION, ScoringRules, ignored_tags
from treetool.scoring.tables import html_table, titled
from treetool.trees.arguments import as_head_rules
from treetool.trees.dependencies import dependencies
from treetool.trees.heads import COLLINS, HeadRules


class AttachmentScores(NamedTuple):
    """Counts over some sentences, and two percentages of `words`."""

    sentences: int
    failed: int
    words: int
    uas: float
    las: float

    def summary(self) -> dict[str, float]:
        """The figures by name."""
        return self._asdict()

    def _repr_html_(self) -> str:
        return html_table([("", "Score"), *titled(self.summary())])


def evaluate_dependencies(
    gold: Trees,
    test: Trees,
    *,
    head_rules: HeadRules | PathLike | None = COLLINS,
    max_length: int | None = None,
    keep_punctuation: bool = False,
    punctuation: Collection[str] = PUNCTUATION,
) -> AttachmentScores:
    """Convert both sides by head rules, and score the words that `evaluate` scores.

    Every word of a failed parse is wrong.
    """
    ignored, table = ignored_tags(keep_punctuation, punctuation), as_head_rules(head_rules)
    rules = ScoringRules(max_length=max_length)
    sentences = failed = words = heads = relations = 0
    pairs = pair_trees(table.watch(each_tree(gold)), test)
    for number, (gold_tree, test_tree) in enumerate(pairs, 1):
        wanted = dependencies(gold_tree.to_nltk(), table)
        found = dependencies(test_tree.to_nltk(), table) if test_tree else []
        gold_words, test_words = ([each.word for each in side] for side in (wanted, found))
        if found and test_words != gold_words:
            raise mismatch(number, gold_words, test_words, gold_tree.place, test_tree.place)
        if not rules.covers(len(wanted)):
            continue
        sentences += 1
        failed += not found
        words += sum(each.tag not in ignored for each in wanted)
        for right, given in zip(wanted, found, strict=False):
            if right.tag not in ignored and right.head == given.head:
                heads += 1
                relations += right.relation == given.relation
    return AttachmentScores(
        sentences, failed, words, percent(heads, words), percent(relations, words)
    )
