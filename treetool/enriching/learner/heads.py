"""A guess at which child heads a phrase, so that features can name head words in any language.

It comes from a treebank's counts and needs no table of rules. A child's affinity for a parent is
the share of its occurrences that stand under that parent, and counts for more if it is a tag with
many different words. So in English NN has a high affinity for NP, and DT a lower one.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from treetool.models.storage.file import ModelFile, Section, count
from treetool.trees.compact import PHRASE, TAG, CompactTree


class Affinities:
    """How well each label does as the head of each other. Punctuation has no affinity."""

    def __init__(self, pairs: dict[tuple[str, str], float]) -> None:
        self.pairs = pairs
        labels = sorted({label for pair in pairs for label in pair})
        self.numbers = {label: number for number, label in enumerate(labels, 1)}  # 0: unknown
        self.matrix = np.zeros((len(labels) + 1, len(labels) + 1), np.float32)  # [parent, child]
        for (parent, child), affinity in pairs.items():
            self.matrix[self.numbers[parent], self.numbers[child]] = affinity

    @classmethod
    def train(cls, trees: Iterable[CompactTree]) -> Affinities:
        """Count the affinities in bare trees."""
        pairs: Counter[tuple[str, str]] = Counter()
        tagged: set[tuple[str, str]] = set()
        for tree in trees:
            labels, parents = tree.labels, tree.parents
            pairs.update(
                (labels[parents[node]], labels[node]) for node in tree.nodes(PHRASE) if node
            )
            for tag in tree.nodes(TAG):
                if labels[tag + 1][0].isalnum():
                    pairs[labels[parents[tag]], labels[tag]] += 1
                    tagged.add((labels[tag], labels[tag + 1]))
        words = Counter(tag for tag, _ in tagged)
        totals: Counter[str] = Counter()
        for (_, child), times in pairs.items():
            totals[child] += times
        affinities = {
            (parent, child): round(times / (totals[child] + 1) * (1 + math.log1p(words[child])), 3)
            for (parent, child), times in sorted(pairs.items())
            if times > 1
        }
        return cls({pair: affinity for pair, affinity in affinities.items() if affinity})

    def sections(self) -> Iterator[Section]:
        """Give one section, whose rows have a parent, a child and their affinity."""
        yield "heads", [(*pair, affinity) for pair, affinity in self.pairs.items()]

    @classmethod
    def from_file(cls, file: ModelFile) -> Affinities:
        """Read what `sections` wrote."""
        rows = file.rows("heads", str, str, count)
        return cls({(parent, child): affinity for parent, child, affinity in rows})
