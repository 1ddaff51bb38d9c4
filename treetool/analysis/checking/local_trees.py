"""How probable a rule or a tagged word is, judged by the rest of its treebank.

A *local tree* is a node with its children, such as NP → DT NN or owl/NN. The model is smoothed so
that it gives a useful probability to one that the treebank lacks, and it can leave out the very
uses that are being judged.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from treetool.trees.transforms.cleaning import clean_label

BOUNDARY = ""  # stands before the first child and after the last
_LETTERS = [(re.compile(r"[A-Z]+"), "A"), (re.compile(r"[a-z]+"), "a"), (re.compile(r"\d+"), "0")]


class LocalTree(NamedTuple):
    """A label with the labels of its children, or a tag with its word as a plain string."""

    label: str
    below: tuple[str, ...] | str

    @property
    def labels(self) -> tuple[str, ...]:
        """Its label and those of its children."""
        return (self.label,) if isinstance(self.below, str) else (self.label, *self.below)

    def __str__(self) -> str:
        is_word = isinstance(self.below, str)
        return f"{self.below}/{self.label}" if is_word else f"{self.label} → {' '.join(self.below)}"


class LocalTreeModel:
    """A model of local trees, smoothed by Witten-Bell interpolation.

    A rule backs off from its label to its category, and then to a Markov chain of its children. A
    word's tag backs off from the word to its ending and its word shape, such as `Aa0` for `Pax6`.
    """

    def __init__(self, counts: Counter[LocalTree]) -> None:
        self.counts = counts
        self._outcomes: defaultdict[Hashable, Counter[Hashable]] = defaultdict(Counter)
        self._totals = Counter[Hashable]()
        self._labels_over: defaultdict[Hashable, list[str]] = defaultdict(list)
        for local, count in counts.most_common():
            self._count(local, count)
            self._labels_over[local.below].append(local.label)

    def __contains__(self, local: LocalTree) -> bool:
        return self.counts.get(local, 0) > 0

    def labels_over(self, below: tuple[str, ...] | str) -> list[str]:
        """List the labels that these children or this word have had, commonest first."""
        return self._labels_over.get(below, [])

    @contextmanager
    def without(self, local_trees: list[LocalTree]) -> Iterator[None]:
        """Take one use of each local tree out of the counts, so that none vouches for itself."""
        self._add(local_trees, -1)
        yield
        self._add(local_trees, 1)

    def logprob(self, local: LocalTree) -> float:
        """Return the log probability of children given a label, or of a word given a tag.

        The second is right only up to a constant, which is the same for all tags of that word.
        """
        label, below = local
        if isinstance(below, str):
            prior = self._interpolated(label, ["tag"], 1e-4)
            return math.log(self._interpolated(label, _word_contexts(below), prior) / prior)
        category, chain = clean_label(label), 1.0
        for before, child in pairwise((BOUNDARY, *below, BOUNDARY)):
            chain *= self._interpolated(
                child, ["child", ("in", category), (category, before)], 1e-4
            )
        return math.log(self._interpolated(below, _rule_contexts(label), chain) + 1e-300)

    def _interpolated(
        self, outcome: Hashable, contexts: Iterable[Hashable], estimate: float
    ) -> float:
        """Refine an `estimate` by the counts in each context, from the widest to the narrowest."""
        for context in contexts:
            if total := self._totals.get(context):
                seen = self._outcomes[context]
                estimate = (seen.get(outcome, 0) + len(seen) * estimate) / (total + len(seen))
        return estimate

    def _add(self, local_trees: list[LocalTree], change: int) -> None:
        for local in local_trees:
            self.counts[local] += change
            self._count(local, change)

    def _count(self, local: LocalTree, change: int) -> None:
        for context, outcome in _events(local):
            self._totals[context] += change
            seen = self._outcomes[context]
            seen[outcome] += change
            if not seen[outcome]:
                del seen[outcome]


def _events(local: LocalTree) -> Iterator[tuple[Hashable, Hashable]]:
    """Yield each context in which a local tree is counted, with its outcome there."""
    label, below = local
    if isinstance(below, str):
        yield from ((context, label) for context in ("tag", *_word_contexts(below)))
        return
    yield from ((context, below) for context in _rule_contexts(label))
    category = clean_label(label)
    for before, child in pairwise((BOUNDARY, *below, BOUNDARY)):
        yield from ((context, child) for context in ("child", ("in", category), (category, before)))


def _rule_contexts(label: str) -> list[Hashable]:
    return [("category", clean_label(label), None), ("label", label, None)]


@lru_cache(maxsize=1 << 16)
def _word_contexts(word: str) -> list[Hashable]:
    word_shape = word
    for letters, sign in _LETTERS:
        word_shape = letters.sub(sign, word_shape)
    start = word_shape[:4]
    return [("word shape", start, None), ("ending", start, word[-2:]), ("word", word, None)]
