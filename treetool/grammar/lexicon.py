"""Word probabilities given tags, with a model of rare and unknown words for any language."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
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
_RUNS = re.compile(r"(.)\1+")


def shape(word: str) -> str:
    """The kinds of character in a word: `Xx` for "Paris", `x-d` for "p-53"."""
    if word.isalpha() and word.islower():
        return "x"
    runs = _RUNS.sub(r"\1", "".join(map(_kind, word)))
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


def word_classes(word: str) -> list[str]:
    """Ever narrower classes of a word. Each name holds a space, which no word does."""
    word = unicodedata.normalize("NFC", word)
    form, lower = shape(word) or "x", word.lower()
    sizes = range(1, min(LONGEST_SUFFIX, len(word) - 1) + 1)
    return [ANY_WORD, f"{form} *", *[f"{form} *{lower[-size:]}" for size in sizes]]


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
        self.tags = sorted({tag for tag, _ in counts})
        self.words = sorted({word for _, word in counts})
        self.entries = list(self.words)
        self.wider = np.full(len(self.words), -1)  # the class that each entry backs off to
        self.is_rare = np.zeros(len(self.words), bool)  # whether a word teaches its classes
        self._rows = {word: row for row, word in enumerate(self.words)}
        columns = {tag: column for column, tag in enumerate(self.tags)}
        joint = np.zeros((len(self.words), len(self.tags)))
        for (tag, word), count in counts.items():
            joint[self._rows[word], columns[tag]] = count
        if smoothing:
            joint = self._smooth(joint)
        self.tag_totals = joint.sum(axis=0)
        self.table = joint / self.tag_totals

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
        names = [*_spellings(word), *reversed(word_classes(word))]
        return next(self._rows[name] for name in names if name in self._rows)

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

    def _smooth(self, joint: np.ndarray) -> np.ndarray:
        """Smoothed counts of the words, followed by those of the classes."""
        totals = joint.sum(axis=1)
        shares = joint / totals[:, None]
        rare = np.flatnonzero(totals <= max(RARE, totals.min()))
        paths = [word_classes(word) for word in self.words]
        sizes = Counter(name for row in rare for name in paths[row])
        wider = {name: up for row in rare for up, name in pairwise(paths[row])}
        names = [name for name, size in sizes.items() if size >= CLASS_SIZE or name == ANY_WORD]
        index = {name: number for number, name in enumerate(names)}
        paths_kept = [[index[name] for name in path if name in index] for path in paths]
        classes = np.zeros((len(names), len(self.tags)))
        for row in rare:
            classes[paths_kept[row]] += shares[row]
        for number, name in enumerate(names):
            if name in wider:
                classes[number] += CLASS_PRIOR * classes[index[wider[name]]]
            classes[number] /= classes[number].sum()
        classes[classes < FLOOR] = 0
        narrowest = np.array([path[-1] for path in paths_kept])
        prior = np.where(totals <= COMMON, WORD_PRIOR, 0.0)
        joint = (joint + prior[:, None] * classes[narrowest]) * (totals / (totals + prior))[:, None]
        unseen = np.bincount(narrowest[totals <= 1], minlength=len(names)) + 0.1
        self.entries += names
        self._rows.update({name: len(self.words) + number for name, number in index.items()})
        above = [self._rows[wider[name]] if name in wider else -1 for name in names]
        self.wider = np.append(narrowest + len(self.words), above)
        self.is_rare[rare] = True
        return np.vstack([joint, classes * unseen[:, None]])
