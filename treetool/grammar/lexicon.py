"""Word probabilities given tags, with a model of rare and unknown words for any language."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import compress, groupby
from typing import Final

import numpy as np

RARE = 10  # words seen this often or less teach the unknown-word model
COMMON = 100  # words seen more often keep their relative frequencies
LONGEST_SUFFIX = 4
CLASS_SIZE = 3  # the fewest rare words that make a class
CLASS_PRIOR = 1.0  # how many words the next shorter suffix counts for
WORD_PRIOR = 0.2  # how many sightings a word's class counts for
FLOOR = 1e-4  # a smoothed tag less likely than this is dropped

ANY_WORD = " *"  # the widest class

# Treebanks spell brackets and quotes in two ways. An unknown one is looked up in the other.
_SPELLINGS = {"[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-", "“": "``", "”": "''"}
_RESPELLED = _SPELLINGS | {penn: plain for plain, penn in _SPELLINGS.items()}
_NORMAL_FORMS: Final = ("NFC", "NFD")
_KANA = {"HIRAGANA": "h", "KATAKANA": "k"}


def shape(word: str) -> str:
    """The kinds of character in a word: `Xx` for "Paris", `x-d` for "p-53"."""
    if word.isalpha() and word.islower():
        return "x"
    return _shortened("".join(map(_kind, word)))


@lru_cache(maxsize=1 << 12)
def _shortened(kinds: str) -> str:
    runs = "".join([kind for kind, _ in groupby(kinds)])
    return runs if len(runs) <= 4 else f"{runs[:2]}~{runs[-2:]}"


@cache
def _kind(character: str) -> str:
    """An accent or a vowel sign belongs to its letter. Kana tell words apart, as capitals do."""
    if character.isupper():
        return "X"
    if character.isalpha():
        return _KANA.get(unicodedata.name(character, "")[:8], "x")
    if unicodedata.category(character).startswith("M"):
        return ""
    return "d" if character.isdigit() else character


def _narrowest_class(word: str) -> str:
    """A word's shape and suffix, as in `Xx *aris`. The name holds a space, which no word does."""
    word = unicodedata.normalize("NFC", word)
    size = LONGEST_SUFFIX if len(word) > LONGEST_SUFFIX else len(word) - 1
    suffix = word.lower()[-size:] if size > 0 else ""
    return f"{shape(word) or 'x'} *{suffix}"


def _wider_class(name: str) -> str:
    """The class with a shorter suffix; after none at all comes `ANY_WORD`."""
    form, _, suffix = name.partition(" *")
    return f"{form} *{suffix[1:]}" if suffix else ANY_WORD


def _first_class(name: str, among: Mapping[str, int]) -> int:
    """The number of this class, or of the first wider one that has a number."""
    while name not in among:
        name = _wider_class(name)
    return among[name]


def _classes(narrowest: Iterable[str]) -> dict[str, int]:
    """Numbers for the classes that enough of these words are in. Wider ones come first."""
    sizes, wider = {ANY_WORD: CLASS_SIZE}, {}
    for name, size in Counter(narrowest).items():
        new = []
        while name not in sizes:
            new.append(name)
            wider[name] = _wider_class(name)
            name = wider[name]
        for each in reversed(new):
            sizes[each] = size
        while sizes[name] < CLASS_SIZE:  # all wider classes are as large
            sizes[name] += size
            name = wider[name]
    names = (name for name, size in sizes.items() if size >= CLASS_SIZE)
    return {name: number for number, name in enumerate(names)}


def _spellings(word: str) -> list[str]:
    """The word, then its other case or notation, each with accents composed and apart."""
    others = word, _RESPELLED.get(word) or word.lower()
    return [unicodedata.normalize(form, other) for other in others for form in _NORMAL_FORMS]


class Lexicon:
    """P(entry | tag), where an entry is a known word or a class of unknown ones.

    Each tag's column of `table`, of shape (entries, tags), sums to 1.
    """

    def __init__(self, counts: Mapping[tuple[str, str], float], smoothing: bool = True) -> None:
        """Estimate from the counts of (tag, word) pairs."""
        self.counts = counts
        tags, words = zip(*counts, strict=True)
        self.tags, self.words = sorted(set(tags)), sorted(dict.fromkeys(words))
        self.entries = list(self.words)
        self.wider = np.full(len(self.words), -1)  # the class that each entry backs off to
        self.is_rare = np.zeros(len(self.words), bool)  # whether a word teaches its classes
        self._rows = dict(zip(self.words, range(len(self.words)), strict=True))
        columns = {tag: column for column, tag in enumerate(self.tags)}
        # The row and the column of `table` for each pair of `counts`.
        self.pair_word = np.fromiter(map(self._rows.__getitem__, words), int)
        self.pair_tag = np.fromiter(map(columns.__getitem__, tags), int)
        seen = np.fromiter(counts.values(), float)
        self.word_totals = np.bincount(self.pair_word, seen)
        if smoothing:
            joint = self._smoothed(seen)
        else:
            joint = np.zeros((len(self.words), len(self.tags)))
            joint[self.pair_word, self.pair_tag] = seen
        self.tag_totals = joint.sum(axis=0)
        self.table = np.divide(joint, self.tag_totals, out=joint)

    def word_counts(self) -> dict[str, float]:
        """How often each word was seen, under any tag."""
        totals = dict.fromkeys(self.words, 0.0)
        for (_, word), count in self.counts.items():
            totals[word] += count
        return totals

    def row(self, word: str) -> int | None:
        """The entry that stands for a word. Without smoothing an unknown word has none."""
        if word in self._rows:
            return self._rows[word]
        if len(self.entries) == len(self.words):
            return None
        for spelling in _spellings(word):
            if spelling in self._rows:
                return self._rows[spelling]
        return _first_class(_narrowest_class(word), self._rows)

    def emissions(self, words: Sequence[str]) -> np.ndarray:
        """P(word | tag), of shape (words, tags)."""
        scores = np.zeros((len(words), len(self.tags)))
        for position, word in enumerate(words):
            if (row := self.row(word)) is not None:
                scores[position] = self.table[row]
        return scores

    def tag_probabilities(self, words: Sequence[str]) -> np.ndarray:
        """P(tag | word), of shape (words, tags)."""
        joint = self.emissions(words) * self.tag_totals
        return joint / np.maximum(joint.sum(axis=1, keepdims=True), 1e-300)

    def _smoothed(self, seen: np.ndarray) -> np.ndarray:
        """From the counts of the pairs, smoothed counts of the words and then of their classes."""
        totals, words = self.word_totals, len(self.words)
        self.is_rare = totals <= max(RARE, totals.min())
        names = list(map(_narrowest_class, self.words))
        index = _classes(compress(names, self.is_rare.tolist()))
        kept = {name: _first_class(name, index) for name in set(names)}
        narrowest = np.fromiter(map(kept.__getitem__, names), int)
        above = np.array([-1, *(index[_wider_class(name)] for name in list(index)[1:])])
        self.entries += index
        self._rows.update({name: words + number for name, number in index.items()})
        self.wider = np.append(narrowest + words, np.where(above < 0, -1, above + words))

        classes = self._class_tags(seen / totals[self.pair_word], narrowest, above)
        prior = np.where(totals <= COMMON, WORD_PRIOR, 0.0)
        scale = totals / (totals + prior)
        unseen = np.bincount(narrowest[totals <= 1], minlength=len(index)) + 0.1
        joint = classes[np.append(narrowest, np.arange(len(index)))]
        joint *= np.append(prior * scale, unseen)[:, None]
        joint[self.pair_word, self.pair_tag] += seen * scale[self.pair_word]
        return joint

    def _class_tags(
        self, shares: np.ndarray, narrowest: np.ndarray, above: np.ndarray
    ) -> np.ndarray:
        """P(tag | class), from each pair's share of its word, and the next class up from each."""
        classes = np.zeros((len(above), len(self.tags)))
        member = np.where(self.is_rare, narrowest, -1)[self.pair_word]
        while (teaching := member >= 0).any():
            np.add.at(classes, (member[teaching], self.pair_tag[teaching]), shares[teaching])
            member = np.where(teaching, above[member], -1)
        level = above < 0
        while level.any():
            classes[level] /= classes[level].sum(axis=1, keepdims=True)
            level = level[above] & (above >= 0)
            classes[level] += CLASS_PRIOR * classes[above[level]]
        classes[classes < FLOOR] = 0
        return classes
