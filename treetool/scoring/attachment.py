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
from treetool.scoring.tables import html_table, titled_figures
from treetool.trees.dependencies import dependencies
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules


class AttachmentScores(NamedTuple):
    """The result of `evaluate_dependencies`.

    `uas` is the percentage of the scored `words` that have the right head, and `las` the percentage
    that have the right relation too. `failed` says how many of the `sentences` have no parse.
    """

    sentences: int
    failed: int
    words: int
    uas: float
    las: float

    def summary(self) -> dict[str, float]:
        """Return the figures by name, as `eval --dependencies --json` writes them."""
        return self._asdict()

    def _repr_html_(self) -> str:
        return html_table([("", "Score"), *titled_figures(self.summary())])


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

    `gold` and `test` are each a tree or an iterable of trees. `head_rules` is a `HeadRules` or the
    path of a table, and by default Collins's. `max_length`, `keep_punctuation`, `punctuation` and
    `shared_ids` choose the sentences and words that count, as in `evaluate`. Every word of a failed
    parse is wrong.

    The result has the unlabeled and labeled attachment scores, `uas` and `las`, as percentages.
    Raises `TreetoolError` if a tree has no partner, or if the two trees of a pair differ in their
    words.
    """
    rules = ScoringRules(True, max_length, ignored_tags(keep_punctuation, punctuation))
    table = as_head_rules(head_rules)
    pair = pair_shared_ids if shared_ids else pair_trees
    sentences = failed = words = right_heads = right_relations = 0
    for number, gold_tree, test_tree in pair(table.watch(each_tree(gold)), test):
        gold_arcs = dependencies(gold_tree, table)
        test_arcs = dependencies(test_tree, table) if test_tree else []
        gold_words, test_words = [arc.word for arc in gold_arcs], [arc.word for arc in test_arcs]
        if test_arcs and test_words != gold_words:
            raise mismatch(number, gold_words, test_words, gold_tree, test_tree)
        if not rules.covers(len(gold_arcs)):
            continue
        scored = rules.scored_words(gold_words, [arc.tag for arc in gold_arcs])
        sentences += 1
        failed += not test_arcs
        words += sum(scored)
        for gold_arc, test_arc in compress(zip(gold_arcs, test_arcs, strict=False), scored):
            if gold_arc.head == test_arc.head:
                right_heads += 1
                right_relations += gold_arc.relation == test_arc.relation
    return AttachmentScores(
        sentences, failed, words, percent(right_heads, words), percent(right_relations, words)
    )
