"""What the tokenizer asks about a language. `english.py` and `learned.py` each have answers."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol


class TextWord(NamedTuple):
    """A word, and the characters of the passage that it stands for."""

    word: str
    start: int
    end: int


class Language(Protocol):
    """The rules that differ between languages.

    In the methods, `before` is the word before, or "", and `after` is the text that follows.
    """

    apostrophe_words: str  # a pattern for words that begin with an apostrophe, without it
    conjunctions: str  # a pattern for what follows a hyphen that is left open: "pre- and post-war"
    more_words: str  # a pattern for further things that are one word

    @property
    def speech_verbs(self) -> Collection[str]:
        """Verbs such as "said", which may follow a quoted question within its sentence."""

    def keeps_stop(self, word: str, before: str, after: str) -> bool:
        """Say whether the full stop between a word and `after` is a part of that word."""

    def may_split(self, letters: str) -> bool:
        """Say whether `split` could cut a word of letters alone. Most words need no closer look."""

    def split(self, word: str, before: str, after: str) -> Sequence[str]:
        """Return the words that are written together as this one, such as "ca" and "n't"."""

    def is_title(self, abbreviation: str) -> bool:
        """Say whether an abbreviation leads into what follows, so that it never ends a sentence."""

    def is_starter(self, word: str) -> bool:
        """Say whether this word, written with a capital, shows that a sentence starts."""
