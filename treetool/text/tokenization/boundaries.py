"""Finding where the sentences of a passage end."""

import re
from collections.abc import Iterator

from treetool.text.tokenization import english
from treetool.text.tokenization.words import TextWord

_STOPS = {".", "?", "!", "。", "？", "！"}
_CLOSERS = {"''", "'", ")", "]", "}", "-RRB-"}
_OPENERS = {"``", "`", "(", "[", "{", "-LRB-", "--", "_", "*"}
_LIST_NUMBER = re.compile(r"\d{1,3}(?:\.\d+)*|[ivx]+|[IVX]+|[a-z]")
_VOWEL = re.compile("[aeiouy0-9]", re.IGNORECASE)
_LONGEST_ABBREVIATION = 4
_LOOK_AHEAD = 5


def sentences_of(tokens: list[TextWord], whole: bool = False) -> Iterator[list[TextWord]]:
    """The tokens of each sentence. The full stop of a last abbreviation serves twice."""
    words = [token.word for token in tokens]
    start = end = 0
    for at, word in enumerate(words):
        if at < end or not (word[-1] == "." or word in _STOPS):
            continue
        end = at + 1
        while end < len(words) and _trails(tokens[end - 1], tokens[end]):
            end += 1
        if end < len(words) and (whole or not _ends(words, start, at, end)):
            continue
        sentence = tokens[start:end]
        if word != "..." and _STOPS.isdisjoint(words[at:end]):
            stop = TextWord(".", tokens[at].end - 1, tokens[at].end)
            sentence.insert(at + 1 - start, stop)
        yield sentence
        start = end
    if start < len(tokens):
        yield tokens[start:]


def _trails(before: TextWord, token: TextWord) -> bool:
    """Whether a token after a stop still belongs to that stop's sentence."""
    touches = before.end == token.start and token.word in ("_", "*", "...")
    return touches or token.word in _STOPS or token.word in _CLOSERS


def _ends(words: list[str], start: int, stop: int, end: int) -> bool:
    """Whether the sentence from `start` ends with the marks from `stop` to `end`."""
    marks = words[stop:end]
    ahead = [word for word in words[end : end + _LOOK_AHEAD] if word not in _OPENERS]
    if not ahead or ahead[0] in (",", ";", ":"):
        return False
    following = ahead[0]
    if _STOPS.isdisjoint(marks):  # an abbreviation or an ellipsis
        if marks[0][:-1].lower() in english.LEADING or stop == start or words[end] in ("(", "--"):
            return False
        if marks[-1] == "''" and following[0].isupper():
            return True
        is_starter = following.istitle() and following.lower() in english.STARTERS
        return is_starter and (marks[0], following) != ("...", "I")
    if marks == ["."] and stop == start + 1 and _LIST_NUMBER.fullmatch(words[start]):
        return False
    closed = marks[-1] in _CLOSERS
    if following[0].islower():
        if closed or words[end] == "--" or stop == start:
            return False
        if words[start][0].islower() or following == "i":
            return True  # a writer who starts sentences with small letters
        last = words[stop - 1]
        is_word = len(last) > _LONGEST_ABBREVIATION or following in english.STARTERS
        return marks[0] == "." and is_word and bool(_VOWEL.search(last))
    if closed and "." not in marks:
        if marks[-1] in (")", "]"):  # an aside (like this!) ends nothing
            return words[start] in ("(", "[") or following.lower() in english.STARTERS
        return words[end] in _OPENERS or english.SPEECH_VERBS.isdisjoint(ahead[1:3])
    return True
