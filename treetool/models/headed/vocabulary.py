"""The vocabulary of a head-driven model.

The model conditions on word classes. Each common word, in lower case, is a class of its own, and
all rare words share one. The lexicon tells apart the words within a class:

    P(word | tag, context) = P(class | tag, context) * P(word | class, tag)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from treetool.grammar.lexicon import Lexicon
from treetool.models.storage.file import ModelFile

RARE = "(rare)"  # class 0; no word holds a bracket
LEAST_COUNT = 5  # of a word that is not rare
TOKENS_PER_COUNT = 20_000  # in a small treebank, the least count is 1 + tokens / this
UNSEEN_TAG = 1e-6  # the share of P(word | tag) that is spread over all of the lexicon's entries


class WordClasses:
    """Maps each entry of the lexicon to its class."""

    def __init__(self, words: Sequence[str], lexicon: Lexicon) -> None:
        self.words, self._lexicon = words, lexicon
        number = {word: index for index, word in enumerate(words)}
        self._classes = np.array([number.get(entry.lower(), 0) for entry in lexicon.entries])
        self._table = lexicon.table * (1 - UNSEEN_TAG) + UNSEEN_TAG / len(lexicon.entries)
        self.given_tag = np.column_stack(  # P(class | tag), of shape (classes, tags)
            [np.bincount(self._classes, column, len(words)) for column in self._table.T]
        )

    @classmethod
    def of(cls, lexicon: Lexicon) -> WordClasses:
        """Make a class of each word that is not rare, the commonest first."""
        counts: Counter[str] = Counter()
        for (_, word), count in lexicon.counts.items():
            counts[word.lower()] += int(count)
        least = min(LEAST_COUNT, 1 + counts.total() // TOKENS_PER_COUNT)
        known = sorted((-count, word) for word, count in counts.items() if count >= least)
        return cls([RARE, *[word for _, word in known]], lexicon)

    @classmethod
    def from_file(cls, file: ModelFile, lexicon: Lexicon) -> WordClasses:
        """Read the vocabulary of a model file."""
        words = file.names("vocabulary")
        if words[:1] != [RARE]:
            raise file.damaged("vocabulary")
        return cls(words, lexicon)

    def classes(self, words: Sequence[str]) -> np.ndarray:
        """Give the class of each word."""
        return self._classes[self._entries(words)]

    def shares(self, words: Sequence[str]) -> np.ndarray:
        """P(word | its class, tag), of shape (words, tags)."""
        entries = self._entries(words)
        return self._table[entries] / self.given_tag[self._classes[entries]]

    def _entries(self, words: Sequence[str]) -> list[int]:
        return [self._lexicon.row(word) or 0 for word in words]
