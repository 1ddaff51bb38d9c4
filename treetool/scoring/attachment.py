"""Attachment scores: how many words have the right head, and the right relation too.

Both trees are turned into dependencies by the same head rules, and then compared word by word.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import compress
from typing import NamedTuple

from treetool.files import PathLike
from treetool.scoring.brackets import percent
from treetool.scoring.pairing import Trees, each_tree, mismatch, pair_shared_ids, pair_trees
from treetool.scoring.rules import ScoringRules, ignored_tags
from treetool.scoring.tables import html_table, titled
from treetool.trees.dependencies import dependencies
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules


class AttachmentScores(NamedTuple):
    """Unlabeled (`uas`) and labeled (`las`) attachment, as percentages of the scored `words`."""

    sentences: int
    failed: int
    words: int
    uas: float
    las: float

    def summary(self) -> dict[str, float]:
        """The figures by name, as `eval --dependencies --json` gives them."""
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
    punctuation: Collection[str] | None = None,
    shared_ids: bool = False,
) -> AttachmentScores:
    """Turn gold and test trees into dependencies by head rules, and score each word's attachment.

    Trees are paired, and punctuation is left out, as in `evaluate`. Every word of a failed parse
    is wrong.
    """
    rules = ScoringRules(True, max_length, ignored_tags(keep_punctuation, punctuation))
    table, pair = as_head_rules(head_rules), pair_shared_ids if shared_ids else pair_trees
    sentences = failed = words = heads = relations = 0
    for number, gold_tree, test_tree in pair(table.watch(each_tree(gold)), test):
        wanted = dependencies(gold_tree, table)
        found = dependencies(test_tree, table) if test_tree else []
        gold_words, test_words = ([each.word for each in side] for side in (wanted, found))
        if found and test_words != gold_words:
            raise mismatch(number, gold_words, test_words, gold_tree, test_tree)
        if not rules.covers(len(wanted)):
            continue
        scored = rules.scored_words(gold_words, [each.tag for each in wanted])
        sentences += 1
        failed += not found
        words += sum(scored)
        for right, given in compress(zip(wanted, found, strict=False), scored):
            if right.head == given.head:
                heads += 1
                relations += right.relation == given.relation
    return AttachmentScores(
        sentences, failed, words, percent(heads, words), percent(relations, words)
    )
