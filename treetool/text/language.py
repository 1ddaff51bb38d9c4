"""Noticing input that is not English, from how many of its words an English model knows.

Each sentence gets that share as `known_words`, and a document in which it is low gets one warning.
Punctuation is not counted, and a number is never known, so a table of figures scores 0.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, Protocol
from weakref import WeakKeyDictionary

from treetool.progress import log
from treetool.text.sentences import Sentence

_MOST_NAMED = 100  # documents, after which the warnings are only counted
_SHORT_WORD = 3  # letters
_RARE = 1e-5  # of all the words that the model was trained on
_OTHER_SCRIPT = re.compile(r"[^\W\0-\u036f\u1e00-\u1eff]")


class HasVocabulary(Protocol):
    """What we need of a model: its words, and the setting that says that it is English."""

    settings: dict[str, Any]

    def word_counts(self) -> Mapping[str, float]:
        """Return how often the model saw each word in training."""


_VOCABULARIES: WeakKeyDictionary[HasVocabulary, frozenset[str]] = WeakKeyDictionary()


def watch_language(
    sentences: Iterable[Sentence], model: HasVocabulary, *, warn: bool = True
) -> Iterator[Sentence]:
    """Pass on the sentences, with their `known_words` if the model is one of the English ones."""
    if model.settings.get("tokens") != "wsj":
        yield from sentences
        return
    if (vocabulary := _VOCABULARIES.get(model)) is None:
        vocabulary = _VOCABULARIES[model] = _telling_words(model.word_counts())
    doubtful = 0
    for (file, _), document in groupby(sentences, _document_of):
        all_known, all_words, is_latin = 0, 0, True
        for sentence in document:
            words = [word for word in sentence.words if word[0].isalnum()]
            known = sum(word in vocabulary or word.lower() in vocabulary for word in words)
            all_known, all_words = all_known + known, all_words + len(words)
            is_latin = is_latin and not _OTHER_SCRIPT.search("".join(words))
            yield sentence._replace(known_words=round(known / len(words), 2) if words else None)
        if warn and all_known < _least_share(all_words, is_latin) * all_words:
            doubtful += 1
            if doubtful <= _MOST_NAMED:
                log.warning(
                    f"{file if sentence.columns is None else sentence.place}: this does not look "
                    f"like English, as the model knows {all_known} of its {all_words} words; "
                    "do not trust its trees"
                )
    if doubtful > _MOST_NAMED:
        log.warning(f"{doubtful:,} documents in all do not look like English")


def _telling_words(counts: Mapping[str, float]) -> frozenset[str]:
    """Keep the model's words, less numbers and rare short words, which other languages have too."""
    rare = _RARE * sum(counts.values())
    return frozenset(
        word
        for word, count in counts.items()
        if word[:1].isalpha() and (len(word) > _SHORT_WORD or count > rare)
    )


def _least_share(words: int, is_latin: bool) -> float:
    """Return the share of known words that we expect of English. Two words may be just a name."""
    if words <= 2 and is_latin:
        return 0
    return 0.5 if words < 50 else 0.6


def _document_of(sentence: Sentence) -> tuple[str, str | None]:
    return sentence.place.file if sentence.place else "treetool", sentence.document
