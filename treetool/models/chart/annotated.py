"""Klein and Manning's (2003) unlexicalized PCFG."""

from __future__ import annotations

from typing import ClassVar, Self

from treetool.models.chart.pcfg import Pcfg
from treetool.models.chart.rule_counts import Join, RuleCounts
from treetool.models.training_options import AnnotatedOptions
from treetool.models.treebank import Treebank
from treetool.trees.transforms.annotation import annotate_compact
from treetool.trees.transforms.binarization import factor_around, factor_rule
from treetool.trees.transforms.marks import category


class Annotated(Pcfg):
    """The treebank grammar of trees with parents and linguistic splits."""

    kind = "annotated"
    training_options = AnnotatedOptions
    objectives: ClassVar[tuple[str, ...]] = ("max-rule", "viterbi")

    @classmethod
    def train(cls, treebank: Treebank, options: AnnotatedOptions) -> Self:  # type: ignore[override]
        """Annotate, count, and factor the rules: to the right, which is best, or from the head."""
        head_rules = options.head_rules

        def factor(parent: str, children: list[str], join: Join) -> list[str]:
            names = [category(child) for child in children]
            if options.from_head:
                head = head_rules.position(category(parent), names)
                return factor_around(parent, names, children, 1, join, head)
            return factor_rule(parent, names, children, 2, join)

        counted = RuleCounts.of(
            annotate_compact(tree, vertical=2, split_tags=True, head_rules=head_rules)
            for tree in treebank.compact()
        )
        rules = dict(sorted(counted.factored(factor).items()))
        return cls({"root": treebank.root}, counted._replace(rules=rules))
