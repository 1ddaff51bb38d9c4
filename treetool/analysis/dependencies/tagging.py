"""Giving each word its UPOS, the universal part of speech, once its relation is known.

A word chooses among the UPOS that the training data had with its relation, as far as the rules in
`guidelines.py` allow them. Those depend on two more things: whether the word is a known auxiliary,
and whether it heads a fixed expression, as the ADJ in "such as" does.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from treetool.analysis.dependencies import guidelines
from treetool.analysis.dependencies.conllu import UdWord
from treetool.enriching.learner.classifier import Classifier
from treetool.enriching.learner.features import NOTHING, Link, Value
from treetool.enriching.learner.table import Table

_FIXED = "+fixed"  # after a relation, it makes the context of the head of a fixed expression


def upos_pairs(sentences: Iterable[Sequence[UdWord]]) -> Iterator[tuple[str, str]]:
    """Give the pairs of a context and a UPOS in training data, for a new classifier."""
    for words in sentences:
        yield from ((word.relation, word.upos) for word in words)
        for at in guidelines.fixed_heads(words):
            yield words[at].relation + _FIXED, words[at].upos


class UposTagger:
    """A classifier of UPOS, with the choices that are open to each kind of word."""

    def __init__(self, classifier: Classifier, relations: Sequence[str]) -> None:
        """`relations` are named in the order of their numbers in a table, with the root first."""
        self.classifier = classifier
        self._is_fixed = np.array([guidelines.universal_part(r) == "fixed" for r in relations])
        seen = classifier.allowed(relations)
        seen_fixed = classifier.allowed([relation + _FIXED for relation in relations])
        self._masks = np.empty((2, 2, *seen.shape), bool)  # by the two things, relation and UPOS
        for auxiliary, fixed in np.ndindex(2, 2):
            valid = guidelines.upos_mask(relations, classifier.classes, auxiliary > 0, fixed > 0)
            mask = _narrowed(seen, valid)
            self._masks[auxiliary, fixed] = _narrowed(mask, seen_fixed) if fixed else mask

    def tag(
        self, table: Table, is_auxiliary: np.ndarray, order: np.ndarray, right: np.ndarray
    ) -> np.ndarray:
        """Give the number of the UPOS in each row of attached words, and learn from `right`."""
        relations, governors = table.cells[: len(right), [Value.RELATION, Link.GOVERNOR]].T
        heads_fixed = np.zeros(len(right), bool)
        heads_fixed[governors[table.is_tag & self._is_fixed[relations]]] = True
        *kinds, classes = self._masks.shape
        contexts = np.ravel_multi_index((is_auxiliary, heads_fixed, relations), kinds)
        contexts[~table.is_tag] = NOTHING
        allowed = self._masks.reshape(-1, classes)
        return self.classifier.classify_rows(table, order, allowed, contexts, right)


def _narrowed(mask: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Keep in each row the choices that `other` has too, unless none would be left."""
    return np.where((mask & other).any(axis=1, keepdims=True), mask & other, mask)
