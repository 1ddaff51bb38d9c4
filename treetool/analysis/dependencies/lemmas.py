"""Lemmas, from a list of the words seen in training and from the endings of those words.

A known word gets its commonest lemma. Any other gets the change that is usual for its longest known
ending and its tags: "carries" and "tries" teach that a VBZ in "-ries" drops three letters and gains
"y". Where several changes are likely, one that gives a known lemma wins.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from treetool.models.storage.file import ModelFile, Section

TaggedWord = tuple[str, str, str]  # a word, its tag and its UPOS

_LONGEST_ENDING = 5
_FEWEST_WORDS = 6  # that must show a change before it counts as regular, unless the data is small
_MOST_REMEMBERED = 1 << 17


class Respelling(NamedTuple):
    """How a word in lower case becomes its lemma: `cut` goes from its end, and `added` comes."""

    cut: str
    added: str

    @classmethod
    def between(cls, word: str, lemma: str) -> Respelling:
        """Find the change from a word to its lemma, leaving case aside."""
        word, lemma = word.lower(), lemma.lower()
        shared = max(size for size in range(len(word) + 1) if lemma.startswith(word[:size]))
        return cls(word[shared:], lemma[shared:])

    def apply(self, word: str) -> str:
        """Change the ending of a word, in whatever case it is."""
        return word[: len(word) - len(self.cut)] + self.added


class Lemmatizer:
    """Gives the lemma of a word with its two tags."""

    def __init__(self, known: Mapping[TaggedWord, str]) -> None:
        self.known = known
        self._found = dict(known)
        self._lemmas = {(lemma, upos) for (_, _, upos), lemma in known.items()}
        self._of_tag = {
            (word.lower(), tag): lemma.lower() for (word, tag, _), lemma in known.items()
        }
        self._auxiliaries = {
            word.lower(): lemma for (word, _, upos), lemma in known.items() if upos == "AUX"
        }
        self._changes: dict[TaggedWord, Counter[Respelling]] = defaultdict(Counter)
        self._keeps_case: Counter[tuple[str, str, bool]] = Counter()  # by tags and `isupper`
        changes = [Respelling.between(word, lemma) for (word, _, _), lemma in known.items()]
        times = Counter(changes)
        for ((word, tag, upos), lemma), change in zip(known.items(), changes, strict=True):
            if word != word.lower():
                self._keeps_case[tag, upos, word.isupper()] += -1 if lemma == lemma.lower() else 1
            if times[change] >= min(_FEWEST_WORDS, len(known) / 1000):
                for ending in _endings(word):
                    if len(ending) > len(change.cut) or not change.cut:
                        self._changes[ending, tag, upos][change] += 1

    @classmethod
    def train(cls, seen: Iterable[tuple[TaggedWord, str]]) -> Lemmatizer:
        """Learn from tagged words, each with its lemma."""
        known: dict[TaggedWord, str] = {}
        for (word, lemma), _ in Counter(seen).most_common():
            known.setdefault(word, lemma)
        return cls(dict(sorted(known.items())))

    def lemma(self, tagged: TaggedWord) -> str:
        """Give a word's lemma, which at worst is the word itself."""
        if (found := self._found.get(tagged)) is None:
            found = self._guess(*tagged)
            if len(self._found) < _MOST_REMEMBERED:
                self._found[tagged] = found
        return found

    def _guess(self, word: str, tag: str, upos: str) -> str:
        if upos == "AUX" and word.lower() in self._auxiliaries:  # with a new tag, or in capitals
            return self._auxiliaries[word.lower()]
        if self._keeps_case[tag, upos, word.isupper()] <= 0:
            word = word.lower()
            if lemma := self.known.get((word, tag, upos)) or self._of_tag.get((word, tag)):
                return lemma
        guesses = [
            change.apply(word)
            for ending in _endings(word)
            if (ending, tag, upos) in self._changes
            for change, _ in self._changes[ending, tag, upos].most_common()
        ]
        known = (guess for guess in guesses if guess != word and (guess, upos) in self._lemmas)
        return next(known, guesses[0] if guesses else word)

    def sections(self) -> Iterator[Section]:
        """Give one section, whose rows have a word, its tag, its UPOS and its lemma."""
        yield "lemmas", [(*tagged, lemma) for tagged, lemma in self.known.items()]

    @classmethod
    def from_file(cls, file: ModelFile) -> Lemmatizer:
        """Read what `sections` wrote."""
        rows = file.rows("lemmas", str, str, str, str)
        return cls({(word, tag, upos): lemma for word, tag, upos, lemma in rows})


def _endings(word: str) -> list[str]:
    """Give the endings of a word in lower case, longest first, down to the empty one."""
    lower = word.lower()
    return [lower[at:] for at in range(max(1, len(lower) - _LONGEST_ENDING), len(lower) + 1)]
