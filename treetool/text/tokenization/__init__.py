"""Cutting running text into sentences and words, as a treebank has them.

Lines are joined into passages, which no sentence crosses (`passages`). A passage is cut into words
(`words`), and those into sentences (`boundaries`). A `Style` holds what differs between treebanks,
with the rules of their language: English ones, or ones that were learned in training.

    “It's odd (no?)”  ->  `` It 's odd -LRB- no ? -RRB- ''
"""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from treetool.errors import UsageError
from treetool.text.tokenization.boundaries import sentences_of
from treetool.text.tokenization.passages import Passage, lines_of, passages
from treetool.text.tokenization.style import Style
from treetool.text.tokenization.words import words_of
from treetool.trees.compact import escape_brackets

_LONE_RETURN = re.compile(r"\r(?!\n)")


class HasStyle(Protocol):
    """A model, as far as the tokenizer needs one."""

    @property
    def style(self) -> Style:
        """How its treebank writes words."""


class Tokenized(list[str]):
    """The words of a sentence. `text[start:end]` is the source of each, for its `offsets`."""

    offsets: list[tuple[int, int]]
    text: str  # as it was written, from the first word to the last
    line: int  # of the first word, from 1


def tokenize(text: str, model: HasStyle | None = None, *, lines: bool = False) -> list[Tokenized]:
    """Split running text into sentences, each a list of words that also has their `offsets`.

    The text is English, and words are written as in the Wall Street Journal treebank, unless a
    `model` is given: then its treebank is followed. With `lines`, each line is one sentence.
    """
    if model is not None and not hasattr(model, "style"):
        raise UsageError(f"a {type(model).__name__} is no model; give what load or train returns")
    return split_string(text, model.style if model else Style(), lines)


def split_string(text: str, style: Style, one_a_line: bool = False) -> list[Tokenized]:
    """Split a string into sentences."""
    if not isinstance(text, str):
        raise UsageError(f"text must be a string, not a {type(text).__name__}")
    return list(split_document(lines_of(text), style, one_a_line))


def split_document(
    lines: Iterable[Passage], style: Style, one_a_line: bool = False, counts_lines: bool = True
) -> Iterator[Tokenized]:
    """Yield the sentences of a document, as its lines arrive.

    Unless `counts_lines` is set, a sentence has the line number of its passage.
    """
    for passage in lines if one_a_line else passages(lines):
        text, offset, line = passage.text, passage.offset, passage.line
        plain = _LONE_RETURN.sub("\n", text.rstrip())
        words, counted = words_of(plain, style, passage.doubles_quotes), 0
        for found in sentences_of(words, style.language, one_a_line):
            start, end = found[0].start, found[-1].end
            if counts_lines:
                line, counted = line + plain.count("\n", counted, start), start
            spelled = " ".join([style.spellings.get(word, word) for word, _, _ in found])
            sentence = Tokenized(escape_brackets(spelled).split(" "))
            sentence.offsets = [(offset + word.start, offset + word.end) for word in found]
            sentence.text, sentence.line = text[start:end], line
            yield sentence
