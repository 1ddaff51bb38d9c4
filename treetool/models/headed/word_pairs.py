"""The pairs of words on which Collins's (1996) model is estimated, and their distances.

In a reduced sentence, each base NP is replaced by its head word, so "the old owl hunts small mice"
becomes "owl hunts mice". Any two words of it form a pair. Their distance is not a number of words,
but the answers to a few questions, such as whether a verb or a comma stands between them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# The columns of a pair, and of the gap between two neighbours.
LEFT_WORD, LEFT_TAG, RIGHT_WORD, RIGHT_TAG, DISTANCE, OUTCOME = range(6)

_COMMAS = (",", ":")
_PUNCTUATION = (*_COMMAS, ".", "``", "''")


class ReducedWords(NamedTuple):
    """Words of a reduced sentence. Each stands for itself, or for the base NP that it heads."""

    position: np.ndarray
    tag: np.ndarray
    before: np.ndarray  # as in `decoding.heads.tables`
    after: np.ndarray

    def take(self, which: np.ndarray) -> "ReducedWords":
        """Select some of the words by index."""
        return ReducedWords(*(column[which] for column in self))


class TaggedText:
    """Running words with their tags: one sentence, or the whole treebank."""

    def __init__(self, words: np.ndarray, tags: np.ndarray, names: Sequence[str]) -> None:
        """`words` has each word's class, `tags` its tag, and `names` the name of each tag."""
        self.words, self.tags = words, tags
        kinds = np.array([(n[:1] == "V", n in _COMMAS, n not in _PUNCTUATION) for n in names])
        running = np.pad(kinds[tags].T, ((0, 0), (1, 1))).cumsum(axis=1, dtype=np.int32)
        self._verbs, self._commas, self._others = running

    def pairs(self, left: ReducedWords, right: ReducedWords) -> np.ndarray:
        """Make a row for each pair. DISTANCE packs the answers into bits, and OUTCOME is 0."""
        start = left.position + np.maximum(left.after, 1)
        end = right.position - np.maximum(right.before, 1) + 1
        commas = np.minimum(self._commas[end] - self._commas[start], 3)
        answers = (
            self._others[end] == self._others[start],  # adjacent
            self._verbs[end] > self._verbs[start],
            (commas > 0) & (self._commas[start + 1] > self._commas[start]),  # one comes first
            (commas > 0) & (self._commas[end] > self._commas[end - 1]),  # one comes last
            left.before > 0,
            right.before > 0,
        )
        rows = np.zeros((len(start), OUTCOME + 1), np.int32)
        rows[:, LEFT_WORD], rows[:, LEFT_TAG] = self.words[left.position], left.tag
        rows[:, RIGHT_WORD], rows[:, RIGHT_TAG] = self.words[right.position], right.tag
        for answer in answers:
            commas = 2 * commas + answer
        rows[:, DISTANCE] = commas
        return rows

    def gaps(self, splits: np.ndarray) -> np.ndarray:
        """Make a row for the gap before each of these positions."""
        rows = np.zeros((len(splits), OUTCOME + 1), np.int32)
        rows[:, LEFT_WORD], rows[:, LEFT_TAG] = self.words[splits - 1], self.tags[splits - 1]
        rows[:, RIGHT_WORD], rows[:, RIGHT_TAG] = self.words[splits], self.tags[splits]
        return rows


def reduced_pairs(units: ReducedWords, sentences: np.ndarray) -> tuple[ReducedWords, ReducedWords]:
    """List every pair of words that share a reduced sentence, as its left and right members.

    `units` has each word of a text, and `sentences` the number of its sentence. The words inside a
    base NP form a small sentence of their own.
    """
    heads = np.flatnonzero(units.before + units.after > 2)
    heads = heads[np.argsort(-(units.before + units.after)[heads], kind="stable")]
    scopes = (-1 - sentences).astype(np.int32)
    for head, _, before, after in np.column_stack(units.take(heads)).tolist():
        scopes[max(head - before + 1, 0) : head] = scopes[head + 1 : head + after] = head
    none = np.zeros(len(heads), np.int32)
    inner = ReducedWords(units.position[heads], units.tag[heads], none, none)
    members, scopes = ReducedWords(*map(np.append, units, inner)), np.append(scopes, heads)
    order = np.lexsort((members.position, scopes))
    members, scopes = members.take(order), scopes[order]
    later = np.searchsorted(scopes, scopes, "right") - np.arange(len(scopes)) - 1
    left = np.repeat(np.arange(len(scopes)), later)
    right = left + 1 + np.arange(len(left)) - np.repeat(np.cumsum(later) - later, later)
    return members.take(left), members.take(right)
