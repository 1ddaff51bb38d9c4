"""The tokenizer's rules for a language other than English, learned from a treebank's sentences.

In training, a `LanguageSurvey` watches the words go by. Unless they show English, what it finds is
kept in the model's setting "language". From a Dutch treebank it learns, among other things:

    "abbreviations": ["dr.", "pct.", ...]    they keep their full stop
    "titles": ["dr.", ...]                   a name follows, so they end no sentence
    "starters": ["de", "hij", ...]           with a capital, these start a sentence
    "with_apostrophe": ["'s", "'t", ...]     words that begin or end with an apostrophe
    "clitics": []                            "'s" is more often attached, so "foto's" stays whole
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import Any

import regex

from treetool.errors import TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import clean_compact

_ENGLISH_WORDS = ("the", "and", "you", "with")
_ENGLISH_SHARE = 0.02  # of all words. English has four times that, and Dutch a hundredth of it.
_FEWEST_WORDS = 100  # that can show the absence of English
_ENOUGH_TREES = 1000
_MOSTLY = 0.75
_FEWEST_STARTS = 2
_COMMON_ORDINALS = 0.1  # of the numbers that are short enough to be one
_COMMONEST = 12  # words, among which a language has its "and"
_LONGEST_NEW_ABBREVIATION = 5
_LONGEST_CLITIC = 4  # if it always has a capital
_LISTS = (
    "abbreviations", "ambiguous", "titles", "starters", "with_apostrophe", "clitics", "conjunctions"
)  # fmt: skip
_ABBREVIATION = regex.compile(r".*\p{L}\.")
_INITIALS = regex.compile(r"(?:\p{L}{1,3}\.)+\p{L}{1,2}|\p{Lu}")
_ORDINAL = re.compile(r"\d{1,3}")
_NEXT_WORD = regex.compile(r"\s*(\w+|\S?)")


class LanguageSurvey:
    """Counts of a treebank's words, and of where they stand in their sentences."""

    def __init__(self) -> None:
        self.words: Counter[str] = Counter()
        self._first: Counter[str] = Counter()  # the words that start a sentence
        self._before_a_name: Counter[str] = Counter()  # abbreviations before a capital

    def watch(self, trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
        """Pass on the trees and count their words, but no longer once they have shown English."""
        is_counting = True
        for number, tree in enumerate(trees, 1):
            if is_counting:
                self.add(list(filter(None, clean_compact(tree).words())))
                is_counting = number != _ENOUGH_TREES or not self.shows_english()
            yield tree

    def add(self, words: Sequence[str]) -> None:
        """Count the words of one sentence."""
        self.words.update(words)
        self._first.update([word for word in words if word[0].isalpha()][:1])
        self._before_a_name.update(
            word.lower() for word, name in pairwise(words) if word[-1] == "." and name[0].isupper()
        )

    def shows_english(self) -> bool:
        """Say whether the words so far are English, or too few and plain to show anything else."""
        total = self.words.total()
        if total < _FEWEST_WORDS and not any(map(_is_unlike_english, self.words)):
            return True
        english = sum(self.words[word] + self.words[word.title()] for word in _ENGLISH_WORDS)
        return english >= _ENGLISH_SHARE * total

    def setting(self) -> dict[str, Any]:
        """Return what was learned, as a model file holds it and `LearnedLanguage` takes it."""
        counts: Counter[str] = Counter()
        for word, count in self.words.items():
            counts[word.lower().replace("’", "'")] += count
        abbreviations = set(filter(_ABBREVIATION.fullmatch, counts))
        with_apostrophe = {word for word in counts if regex.fullmatch(r"'\p{L}+|\p{L}+'", word)}
        lists = {
            "abbreviations": abbreviations,
            "ambiguous": {word for word in abbreviations if counts[word[:-1]] > counts[word]},
            "titles": {w for w in abbreviations if self._before_a_name[w] >= _MOSTLY * counts[w]},
            "starters": {word.lower() for word in self._first if self._is_starter(word, counts)},
            "with_apostrophe": with_apostrophe,
            "clitics": {word for word in with_apostrophe if self._is_clitic(word, counts)},
            "conjunctions": [w for w, _ in counts.most_common(_COMMONEST) if w.isalpha()],
        }
        numbers = sum(count for word, count in counts.items() if _ORDINAL.fullmatch(word))
        ordinals = sum(n for w, n in counts.items() if w[-1] == "." and _ORDINAL.fullmatch(w[:-1]))
        return {
            **{name: sorted(words) for name, words in lists.items()},
            "ordinals": ordinals > _COMMON_ORDINALS * numbers,
            "open_hyphens": any(word[-1] == "-" and word[:-1].isalpha() for word in counts),
            "round_sums": any(word.endswith(",-") for word in counts),
        }

    def _is_clitic(self, word: str, counts: Counter[str]) -> bool:
        """Say whether a word such as "l'" stands alone more often than as a part of another."""
        is_part = str.endswith if word[0] == "'" else str.startswith
        anywhere = sum(count for other, count in counts.items() if is_part(other, word))
        is_name = len(word) > _LONGEST_CLITIC and self.words[word.capitalize()] == counts[word]
        return not is_name and 2 * counts[word] > anywhere

    def _is_starter(self, word: str, counts: Counter[str]) -> bool:
        """Say whether a word has its capital mostly at the start, and also occurs without one."""
        starts = self._first[word]
        is_common_word = word.istitle() and counts[word.lower()] > self.words[word]
        return is_common_word and starts >= max(_FEWEST_STARTS, _MOSTLY * self.words[word])


def _is_unlike_english(word: str) -> bool:
    """Say whether a word has a letter that English lacks, or marks that its rules may cut off."""
    return bool(regex.search(r"(?![a-zA-Z])\p{L}|\w'\w\b(?<!n't)|^(?:\p{Ll}+|\d+)\.$", word))


class LearnedLanguage:
    """The `Language` of a treebank, made of a model's setting and of the words that it knows."""

    speech_verbs: Collection[str] = ()

    def __init__(self, setting: Mapping[str, Any], known: Collection[str]) -> None:
        try:
            lists = {name: frozenset(map(str.lower, setting[name])) for name in _LISTS}
            self._ordinals, hyphens, sums = (
                setting[name] for name in ("ordinals", "open_hyphens", "round_sums")
            )
        except (LookupError, TypeError):
            message = "the setting 'language' of the model is damaged; train it again"
            raise TreetoolError(message) from None
        self._known, self._lists = known, lists
        self.apostrophe_words = _any_of(w[1:] for w in lists["with_apostrophe"] if w[:1] == "'")
        self.conjunctions = _any_of(lists["conjunctions"] if hyphens else ())
        shortened = _any_of(word for word in lists["with_apostrophe"] if word[-1:] == "'")
        patterns = [rf"(?i:{shortened}) (?!\w)"]  # the Italian "po'"
        if any(word.endswith("s'") for word in lists["with_apostrophe"]):
            patterns.append(r"(?<!['‘]) \p{Lu}\p{Ll}+s' (?=\s\p{Ll})")  # "Morris' boek"
        if hyphens:
            patterns.append(r"\p{L}++ - (?= , | [^\S\n] )")  # "land- en tuinbouw"
        if sums:
            patterns.append(r"\d[\d.]{0,20}+ ,- (?![\w-])")  # "10.000,-"
        self.more_words = "|".join(patterns)

    def keeps_stop(self, word: str, before: str, after: str) -> bool:
        """Say whether the word is an abbreviation or an ordinal here."""
        following = _NEXT_WORD.match(after)[1]
        goes_on = following[:1].islower() or following == ","
        if _ORDINAL.fullmatch(word):  # "17. júní", or in German "17. Juni"
            is_noun = following[:1].isalpha() and not self.is_starter(following)
            return self._ordinals and (goes_on or is_noun)
        last = word.rpartition("-")[2]
        abbreviation = f"{last.lower()}."
        if abbreviation in self._lists["ambiguous"] and not last.isupper():
            return goes_on or following[:1].isdigit() or self._is_title_here(last, following)
        if abbreviation in self._lists["abbreviations"] or _INITIALS.fullmatch(last):
            return True
        is_new = last not in self._known and last.lower() not in self._known
        return goes_on and is_new and last.isalpha() and len(last) <= _LONGEST_NEW_ABBREVIATION

    def _is_title_here(self, word: str, following: str) -> bool:
        before_name = following.istitle() and not self.is_starter(following)
        return before_name and f"{word}." in self._known and self.is_title(f"{word}.")

    def may_split(self, letters: str) -> bool:
        """No word is cut but at an apostrophe."""
        return False

    def split(self, word: str, before: str, after: str) -> list[str]:
        """Split off the clitics that the treebank does, at the word's start or its end."""
        if "'" not in word or word in self._known:
            return [word]
        clitics = self._lists["clitics"]
        parts = regex.split(r"(?<=')(?=\w)", word)  # "qu'", "l'", "on"
        leading = list(takewhile(lambda part: part.lower() in clitics, parts[:-1]))
        stem, apostrophe, ending = "".join(parts[len(leading) :]).rpartition("'")
        if stem and (apostrophe + ending).lower() in clitics:
            return [*leading, stem, apostrophe + ending]
        return [*leading, stem + apostrophe + ending]

    def is_title(self, abbreviation: str) -> bool:
        """Say whether a name mostly follows it in the treebank, as after an initial."""
        is_initial = len(abbreviation) == 2 and abbreviation[0].isupper()
        return is_initial or abbreviation.lower() in self._lists["titles"]

    def is_starter(self, word: str) -> bool:
        """Say whether the treebank gives the word a capital mostly at the start of a sentence."""
        return word.lower() in self._lists["starters"]


def _any_of(words: Iterable[str]) -> str:
    """Return a pattern for any of the words. With none, it matches nothing."""
    return "|".join(map(regex.escape, sorted(words))) or "(?!)"
