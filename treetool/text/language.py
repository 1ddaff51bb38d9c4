"""Noticing input that is not English, from how many of its words an English model knows.

Each sentence gets that share as `known_words`. A document in which it is low gets one warning.
Punctuation is not counted, and a number is never known, so a table of figures scores 0.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, Protocol

from treetool.progress import log
from treetool.text.sentences import Sentence

LEAST_KNOWN = 0.5
FEWEST_WORDS = 3  # a shorter document may be a name or a greeting, if its letters are Latin
_OTHER_SCRIPT = re.compile(r"[^\W\0-\u036f\u1e00-\u1eff]")


class HasVocabulary(Protocol):
    """What we need of a model: its words, and the setting that says that it is English."""

    settings: dict[str, Any]

    def word_counts(self) -> Mapping[str, float]:
        """How often the model saw each word in training."""


def watch_language(
    sentences: Iterable[Sentence], model: HasVocabulary, *, warn: bool = True
) -> Iterator[Sentence]:
    """The same sentences, with their `known_words` if the model is one of the English ones."""
    if model.settings.get("tokens") != "wsj":
        yield from sentences
        return
    vocabulary = model.word_counts()
    for (file, _), document in groupby(sentences, _document_of):
        all_known = all_words = 0
        has_other_script = False
        for sentence in document:
            known, words = _count(sentence.words, vocabulary)
            all_known, all_words = all_known + known, all_words + words
            has_other_script = has_other_script or bool(
                _OTHER_SCRIPT.search("".join(sentence.words))
            )
            yield sentence._replace(known_words=round(known / words, 2)) if words else sentence
        is_enough = all_words >= FEWEST_WORDS or has_other_script
        if warn and is_enough and all_known < LEAST_KNOWN * all_words:
            log.warning(
                f"{file if sentence.columns is None else sentence.place}: this does not look like "
                f"English, as the model knows {all_known} of its {all_words} words; "
                "do not trust its trees"
            )


def _document_of(sentence: Sentence) -> tuple[str, str | None]:
    return sentence.place.file if sentence.place else "treetool", sentence.document


def _count(words: list[str], vocabulary: Collection[str]) -> tuple[int, int]:
    """How many words the model knows, and how many there are."""
    spelled = [word for word in words if word[0].isalnum()]
    known = (w for w in spelled if w[0].isalpha() and (w in vocabulary or w.lower() in vocabulary))
    return sum(1 for _ in known), len(spelled)
