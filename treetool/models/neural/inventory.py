"""Numbers what a network reads and what it predicts: features of words, tags, and chains.

A word's features are its form, its word shape, and its first and last letters. A chain is the
labels of all the phrases over one span, from the top: in `(S (VP (VB go) (RP on)))`, the two words
have the chain `("S", "VP")`, and each word alone has the empty chain.
"""

from __future__ import annotations

import re
import struct
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Self

import numpy as np

from treetool.grammar.lexicon import word_shape
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.compact import CompactTree, escape_brackets

Chain = tuple[str, ...]  # the labels of the phrases over one span, top down

ABSENT, UNKNOWN, BEFORE, AFTER = range(4)  # no feature; a rare word; the two ends of a sentence
FIRST_FEATURE = 4
AFFIX_SIZES = (1, 2, 3, 4)
FEATURES_OF_A_WORD = 2 + 2 * len(AFFIX_SIZES)
LEAST_WORD_COUNT, LEAST_AFFIX_WORDS = 2, 3
MOST_WORDS, MOST_AFFIXES = 20_000, 12_000  # these bound the size of the model
REMEMBERED_WORDS = 50_000  # whose features are kept for their next use

_ROW = struct.Struct(f"{FEATURES_OF_A_WORD}i")
_BEFORE_ROW, _AFTER_ROW = (
    _ROW.pack(end, *[ABSENT] * (FEATURES_OF_A_WORD - 1)) for end in (BEFORE, AFTER)
)
_DIGIT = re.compile(r"\d")


def word_features(word: str) -> list[str]:
    """List the word in lower case, then its word shape, prefixes and suffixes.

    The name of each but the first holds a space, as in `* ing`, so that it cannot be a word.
    """
    word = unicodedata.normalize("NFC", escape_brackets(word))
    form = _DIGIT.sub("0", word.lower())
    prefixes = [f"{form[:size]} *" if size < len(form) else "" for size in AFFIX_SIZES]
    suffixes = [f"* {form[-size:]}" if size < len(form) else "" for size in AFFIX_SIZES]
    return [form, f"{word_shape(word)} shape", *prefixes, *suffixes]


def binary_spans(tree: CompactTree) -> dict[tuple[int, int], Chain]:
    """List the spans of a tree under `ROOT`, binarized to the left as latent grammars are.

    A piece of a longer rule has the empty chain, and so has a word with only its tag.
    """
    brackets = tree.brackets()
    length = brackets[-1][2]
    spans: dict[tuple[int, int], Chain] = {(word, word + 1): () for word in range(length)}
    reach = list(range(1, length + 1))  # the end of the widest span so far from each start
    for number, (label, start, end) in enumerate(brackets, 1):
        while reach[start] < end:
            reach[start] = reach[reach[start]]
            spans[start, reach[start]] = ()
        if number < len(brackets):
            spans[start, end] = (label, *spans[start, end])
    return spans


class Inventory:
    """Features, tags and chains, each numbered. The first chain is the empty one."""

    def __init__(self, features: list[str], tags: list[str], chains: list[Chain]) -> None:
        self.features, self.tags, self.chains = features, tags, chains
        self.feature_count = FIRST_FEATURE + len(features)
        self._numbers = {name: number for number, name in enumerate(features, FIRST_FEATURE)}
        self._encoded: dict[str, bytes] = {}
        self.tag_numbers = {tag: number for number, tag in enumerate(tags)}
        self.chain_numbers = {chain: number for number, chain in enumerate(chains)}

    @classmethod
    def of(cls, trees: Sequence[CompactTree], most_words: int = MOST_WORDS) -> Self:
        """Collect those of the training trees, less the features too rare to learn from."""
        forms: Counter[str] = Counter()
        affixes: Counter[str] = Counter()
        for word, count in Counter(word for tree in trees for word in tree.words()).items():
            form, word_shape, *parts = word_features(word)
            forms[form] += count
            affixes.update({word_shape: count, **dict.fromkeys(filter(None, parts), 1)})
        features = [form for form, n in forms.most_common(most_words) if n >= LEAST_WORD_COUNT]
        features += [
            name for name, n in affixes.most_common(MOST_AFFIXES) if n >= LEAST_AFFIX_WORDS
        ]
        tags = {tag for tree in trees for tag in tree.tags()}
        chains = {chain for tree in trees for chain in binary_spans(tree).values()}
        return cls(features, sorted(tags), sorted({(), *chains}))

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        """Read the inventory that `sections` wrote."""
        chains = [(), *[tuple(name.split(" ")) for name in file.names("chains")]]
        return cls(file.names("features"), file.names("tags"), chains)

    def sections(self) -> Iterator[Section]:
        """Yield the three lists, as sections of a model file."""
        yield "features", enumerate(self.features)
        yield "tags", enumerate(self.tags)
        yield "chains", enumerate(map(" ".join, self.chains[1:]))

    def encode(self, sentences: Sequence[Sequence[str]]) -> list[np.ndarray]:
        """Give each sentence the (words + 2, `FEATURES_OF_A_WORD`) numbers of its features."""
        return [self.features_of(words).copy() for words in sentences]

    def features_of(self, words: Iterable[str]) -> np.ndarray:
        """Number the features of some words and of a sentence's two ends, in a read-only array."""
        rows = [self._encoded.get(word) or self._encode_word(word) for word in words]
        table = np.frombuffer(b"".join([_BEFORE_ROW, *rows, _AFTER_ROW]), np.int32)
        return table.reshape(-1, FEATURES_OF_A_WORD)

    def _encode_word(self, word: str) -> bytes:
        if len(self._encoded) >= REMEMBERED_WORDS:
            self._encoded = {}
        form, *spelling = word_features(word)
        numbers = map(self._numbers.get, spelling, repeat(ABSENT))
        row = self._encoded[word] = _ROW.pack(self._numbers.get(form, UNKNOWN), *numbers)
        return row
