"""Running English text to sentences and words, as a treebank has them.

Lines become passages, a passage becomes tokens, and its tokens are cut into sentences.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from treetool.errors import UsageError
from treetool.text.tokenization.boundaries import sentences_of
from treetool.text.tokenization.passages import Passage, passages
from treetool.text.tokenization.style import Style
from treetool.text.tokenization.words import tokens_of
from treetool.trees.nodes import escape_brackets


class HasStyle(Protocol):
    """A model, as far as the tokenizer needs one."""

    @property
    def style(self) -> Style:
        """How its treebank writes words."""


class Tokenized(list[str]):
    """The words of a sentence. `text[start:end]` is the source of each, for its `offsets`."""

    offsets: list[tuple[int, int]]
    line: int  # of the first word, from 1


def tokenize(text: str, model: HasStyle | None = None) -> list[Tokenized]:
    """The sentences of running English text, each a list of words that also has their `offsets`.

    Words are written as in the Wall Street Journal treebank, or as in the treebank of `model`.
    """
    if not isinstance(text, str):
        raise UsageError(f"tokenize takes a string, not a {type(text).__name__}")
    if model is not None and not hasattr(model, "style"):
        raise UsageError(f"a {type(model).__name__} is no model; give what load or train returns")
    lines = re.sub(r"\r(?!\n)", "\n", text).split("\n")
    return list(split_lines(lines, model.style if model else Style()))


def split_lines(lines: Iterable[str], style: Style) -> Iterator[Tokenized]:
    """The sentences of a text, as its lines arrive. A line end counts as one character."""
    for passage in passages(lines):
        yield from split_passage(passage, style)


def split_passage(passage: Passage, style: Style) -> Iterator[Tokenized]:
    """The sentences of a passage, whose line breaks are no more than spaces."""
    text, offset, line = passage
    counted, spelling = 0, style.spellings.get
    for tokens in sentences_of(tokens_of(text, style)):
        line, counted = line + text.count("\n", counted, tokens[0].start), tokens[0].start
        words = escape_brackets(" ".join([spelling(word, word) for word, _, _ in tokens]))
        sentence = Tokenized(words.split(" "))
        sentence.offsets = [(offset + start, offset + end) for _, start, end in tokens]
        sentence.line = line
        yield sentence
