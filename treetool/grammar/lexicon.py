"""The lexicon: P(word | tag), with a model of rare and unknown words for any language.

An unknown word is known by its class, which is its word shape and its last letters. A class backs
off to ever shorter suffixes, and last to the class of all words. For "Paris":

    Xx *aris  ->  Xx *ris  ->  Xx *is  ->  Xx *s  ->  Xx *  ->  *

The tags of each class are estimated from the rare words in it, as those are most like unknown ones.
A word that was seen is smoothed toward its class, unless it is common.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import compress, groupby
from typing import Final

import numpy as np

RARE = 10  # the classes are estimated from words seen this often or less
COMMON = 100  # words seen more often keep their relative frequencies
LONGEST_SUFFIX = 4
CLASS_SIZE = 3  # the fewest rare words that make a class
CLASS_PRIOR = 1.0  # the weight, in words, of the next wider class in a class's estimate
WORD_PRIOR = 0.2  # the weight, in occurrences, of a word's class in the word's estimate
FLOOR = 1e-4  # a smoothed tag less likely than this is dropped

ANY_WORD = " *"  # the widest class

# Treebanks spell brackets and quotes in two ways. An unknown one is looked up in the other.
_SPELLINGS = {"[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-", "“": "``", "”": "''"}
_RESPELLED = _SPELLINGS | {penn: plain for plain, penn in _SPELLINGS.items()}
_NORMAL_FORMS: Final = ("NFC", "NFD")
_KANA = {"HIRAGANA": "h", "KATAKANA": "k"}


def word_shape(word: str) -> str:
    """Return a word's shape, the kinds of its characters: `Xx` for "Paris", `x-d` for "p-53"."""
    if word.isalpha():
        if word.islower():
            return "x"
        if word.isascii() and word[1:].islower():
            return "Xx"
    return _shortened("".join(map(_kind, word)))


@lru_cache(maxsize=1 << 12)
def _shortened(kinds: str) -> str:
    """Collapse each run of one kind, and keep only both ends of a long result."""
    runs = "".join([kind for kind, _ in groupby(kinds)])
    return runs if len(runs) <= 4 else f"{runs[:2]}~{runs[-2:]}"


@cache
def _kind(character: str) -> str:
    """Classify a character. Accents and vowel signs are skipped, and each kana script is a kind."""
    if character.isupper():
        return "X"
    if character.isalpha():
        return _KANA.get(unicodedata.name(character, "")[:8], "x")
    if unicodedata.category(character).startswith("M"):
        return ""
    return "d" if character.isdigit() else character


def _narrowest_class(word: str) -> str:
    """Name a word's narrowest class, such as `Xx *aris`. Unlike a word, the name has a space."""
    word = unicodedata.normalize("NFC", word)
    size = LONGEST_SUFFIX if len(word) > LONGEST_SUFFIX else len(word) - 1
    suffix = word.lower()[-size:] if size > 0 else ""
    return f"{word_shape(word) or 'x'} *{suffix}"


def _wider_class(name: str) -> str:
    """Shorten the suffix of a class by one letter. After no suffix at all comes `ANY_WORD`."""
    form, _, suffix = name.partition(" *")
    return f"{form} *{suffix[1:]}" if suffix else ANY_WORD


def _first_class(name: str, among: Mapping[str, int]) -> int:
    """Return the number of this class in `among`, or of the first wider class that is there."""
    while name not in among:
        name = _wider_class(name)
    return among[name]


def _classes(narrowest: Iterable[str]) -> dict[str, int]:
    """Number the classes that hold enough words, given each word's narrowest. Wider ones first."""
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
    """List the spellings to try for an unknown word.

    They are the word, and its lower case or its other notation, each in both Unicode normal forms.
    """
    others = word, _RESPELLED.get(word) or word.lower()
    if word.isascii():
        return [*others]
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
        self.is_rare = np.zeros(len(self.words), bool)  # whether a word counts toward its classes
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
        return dict(zip(self.words, self.word_totals.tolist(), strict=True))

    def row(self, word: str) -> int | None:
        """Return the row of `table` for a word. Without smoothing, an unknown word has none."""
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
        """Add the classes as entries, and return the smoothed (entries, tags) counts.

        `seen` has the count of each pair of a tag and a word.
        """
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
        """Estimate P(tag | class) from the rare words, smoothing each class toward the next wider.

        `shares` is P(tag | word) for each pair, `narrowest` is each word's class, and `above` is
        the next wider class of each class, or -1.
        """
        classes = np.zeros((len(above), len(self.tags)))
        member = np.where(self.is_rare, narrowest, -1)[self.pair_word]
        while (counted := member >= 0).any():
            np.add.at(classes, (member[counted], self.pair_tag[counted]), shares[counted])
            member = np.where(counted, above[member], -1)
        level = above < 0
        while level.any():
            classes[level] /= classes[level].sum(axis=1, keepdims=True)
            level = level[above] & (above >= 0)
            classes[level] += CLASS_PRIOR * classes[above[level]]
        classes[classes < FLOOR] = 0
        return classes
