"""Finding where the sentences of a passage end.

A sentence can end at a full stop, a question or exclamation mark, an ellipsis or an abbreviation,
together with the closing quotes and brackets after it. Whether it does depends on the next word.
None ends inside brackets, or at the number of a list.
"""

import re
from collections.abc import Iterator
from itertools import takewhile

import regex

from treetool.text.tokenization.language import Language, TextWord
from treetool.text.tokenization.lists import list_stops
from treetool.text.tokenization.words import EMOTICON

_STOPS = {".", "?", "!", "。", "？", "！"}
_CLOSERS = {"''", "'", ")", "]", "}", "-RRB-"}
_OPENERS = {"``", "`", "(", "[", "{", "-LRB-", "--", "_", "*"}
_BRACKETS = {")": "(", "]": "[", "}": "{", "-RRB-": "-LRB-"}
_SMILEY = regex.compile(rf"{EMOTICON} | \p{{Emoji_Presentation}}.* | .\ufe0f.*", regex.VERBOSE)
_CITATION = re.compile(r"\[\d[\d,-]*\]")  # as in "It is so.[1]"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_VOWEL = re.compile("[aeiouy0-9]", re.IGNORECASE)
_LONGEST_ABBREVIATION = 4
_LONGEST_ASIDE = 100  # words. Brackets that are further apart may not belong together.
_LOOK_AHEAD = 5


def sentences_of(
    tokens: list[TextWord], language: Language, is_one: bool = False
) -> Iterator[list[TextWord]]:
    """Group the words into sentences. The full stop of a last abbreviation serves twice.

    If the passage `is_one` sentence, it is not cut.
    """
    tokens, numbers = _with_list_numbers(tokens)
    words = [token.word for token in tokens]
    bracketed = _within_brackets(words)
    start = end = 0
    for at, word in enumerate(words):
        if at < end or not (word[-1] == "." or word in _STOPS) or tokens[at].end in numbers:
            continue
        end = at + 1
        while end < len(words) and (more := _trailing(tokens, end)):
            end += more
        if end < len(words) and (
            is_one or end in bracketed or not _ends(words, start, at, end, language)
        ):
            continue
        sentence = tokens[start:end]
        if word != "..." and _STOPS.isdisjoint(words[at:end]):
            stop = TextWord(".", tokens[at].end - 1, tokens[at].end)
            sentence.insert(at + 1 - start, stop)
        yield sentence
        start = end
    if start < len(tokens):
        yield tokens[start:]


def _with_list_numbers(tokens: list[TextWord]) -> tuple[list[TextWord], set[int]]:
    """Return the tokens with each "1." of a list as one, and the offsets where such stops end."""
    stops = list_stops([token.word for token in tokens])
    ends = {tokens[stop].end for stop in stops}
    joined: list[TextWord] = []
    for at, token in enumerate(tokens if stops else ()):
        if at in stops and joined[-1].end == token.start and joined[-1].word != ")":
            number = joined.pop()
            token = TextWord(f"{number.word}.", number.start, token.end)
        joined.append(token)
    return joined or tokens, ends


def _within_brackets(words: list[str]) -> set[int]:
    """Find the positions of the words after an opening bracket and up to its closing one."""
    within: set[int] = set()
    opened: list[int] = []
    for at, word in enumerate(() if _BRACKETS.keys().isdisjoint(words) else words):
        if word in _BRACKETS.values():
            opened.append(at)
        elif opened and _BRACKETS.get(word) == words[opened[-1]]:
            first = opened.pop()
            if at - first <= _LONGEST_ASIDE:
                within.update(range(first + 1, at + 1))
    return within


def _trailing(tokens: list[TextWord], at: int) -> int:
    """Count the tokens from `at` that still belong to the stop before them, as a quote does."""
    word = tokens[at].word
    if tokens[at - 1].end == tokens[at].start:
        if word == "[" and _CITATION.fullmatch("".join(each.word for each in tokens[at : at + 3])):
            return 3
        if word in ("_", "*", "...") or word[0] in _SUPERSCRIPTS:
            return 1
    return int(word in _STOPS or word in _CLOSERS or _is_smiley(word))


def _is_smiley(word: str) -> bool:
    return not word.isalpha() and bool(_SMILEY.fullmatch(word))


def _ends(words: list[str], start: int, stop: int, end: int, language: Language) -> bool:
    """Say whether the sentence from `start` ends with the marks from `stop` to `end`."""
    marks = list(takewhile(lambda mark: mark != "[", words[stop:end]))  # without citations
    ahead = [word for word in words[end : end + _LOOK_AHEAD] if word not in _OPENERS]
    if not ahead or ahead[0] in (",", ";", ":"):
        return False
    following = ahead[0]
    if following == "-" and marks[0] in "?!" and ahead[1:] and ahead[1][0].islower():
        return False  # an aside - why not? - between dashes
    if _STOPS.isdisjoint(marks):  # an abbreviation or an ellipsis
        if language.is_title(marks[0]) or stop == start or words[end] in ("(", "--"):
            return False
        if marks[-1] == "''" and following[0].isupper():
            return True
        is_starter = following.istitle() and language.is_starter(following)
        return is_starter and (marks[0], following) != ("...", "I")
    closed = marks[-1] in _CLOSERS
    if following[0].islower():
        if closed or words[end] == "--" or stop == start:
            return False
        if words[start][0].islower() or following == "i" or _is_smiley(marks[-1]):
            return True  # a writer who starts sentences with small letters
        last = words[stop - 1]
        is_word = len(last) > _LONGEST_ABBREVIATION or language.is_starter(following)
        return marks[0] == "." and is_word and bool(_VOWEL.search(last))
    if closed and "." not in marks:
        if marks[-1] in (")", "]"):  # an aside (like this!) ends nothing
            return words[start] in ("(", "[") or language.is_starter(following)
        return words[end] in _OPENERS or not any(w in language.speech_verbs for w in ahead[1:3])
    return True
