"""What `history` and `spatter` share: word classes, head words and decision trees.

Each node on the stack carries the class of its head word. A phrase's children come one at a time,
so the head rules are recast as a priority for each child under each parent, and the head is the
child of highest priority so far.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import ClassVar, Self

import numpy as np

from treetool.errors import import_extra
from treetool.models.derivational.base import Derivational
from treetool.models.derivational.growing import decision_tree
from treetool.models.derivational.system import (
    Tables,
    TransitionSystem,
    phrase_rules,
    small_integer,
)
from treetool.models.derivational.word_classes import RARE_CLASS, learn_classes
from treetool.models.training_options import HeadOptions
from treetool.models.treebank import Treebank
from treetool.trees.compact import CompactTree
from treetool.trees.heads import COLLINS, HeadRules


class LexicalSystem(TransitionSystem):
    """A system whose nodes carry the classes of their head words."""

    schema: ClassVar = {"classes": (str, small_integer), "heads": (str, str, small_integer)}

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self._classes = dict(tables["classes"])

    @classmethod
    def learn_tables(
        cls, trees: Sequence[CompactTree], head_rules: HeadRules = COLLINS, seed: int = 0
    ) -> Tables:
        return {
            "classes": learn_classes(trees, seed),
            "heads": list(_head_priorities(trees, head_rules)),
        }

    def word_class(self, word: str) -> int:
        """Return the class of a word, whatever its case."""
        return self._classes.get(word.lower(), RARE_CLASS)

    def tokens(self, words: Sequence[str], emissions: np.ndarray | None = None) -> np.ndarray:
        tokens = super().tokens(words)
        tokens[:-1, 0] = list(map(self.word_class, words))
        return tokens

    def _head_priorities(self) -> np.ndarray:
        head_priority = super()._head_priorities()
        for parent, child, priority in self.tables["heads"]:
            head_priority[self.symbols.get(parent, 0), self.symbols.get(child, 0)] = priority
        return head_priority


class DecisionTreeModel(Derivational):
    """A model whose contexts are decision trees. Training needs scikit-learn; parsing does not."""

    training_options = HeadOptions
    grower = decision_tree
    diversity = 20.0  # a leaf was chosen to look pure, so it is trusted less
    thinning = 4.0

    @classmethod
    def train(cls, treebank: Treebank, options: HeadOptions) -> Self:  # type: ignore[override]
        """Grow decision trees on the steps that derive the trees."""
        import_extra("sklearn", "learn")
        return cls._learn(
            treebank, options.workers, head_rules=options.head_rules, seed=options.seed
        )


def _head_priorities(
    trees: Sequence[CompactTree], rules: HeadRules
) -> Iterator[tuple[str, str, int]]:
    """Yield a priority for each parent and child that were seen together, from the head rules.

    It is twice the number of other children that the child beats, plus 1 if ties go to the right.
    """
    seen: defaultdict[str, set[str]] = defaultdict(set)
    for parent, *below in phrase_rules(trees):
        seen[parent].update(below)
    for parent, children in sorted(seen.items()):
        for child in sorted(children):
            beaten = sum(
                rules.position(parent, [child, other]) < rules.position(parent, [other, child])
                for other in children
            )
            yield parent, child, 2 * beaten + rules.position(parent, [child, child])
