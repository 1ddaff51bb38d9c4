"""The settings of one evaluation, which say what sentences, words and labels count."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from treetool.arguments import check_number
from treetool.errors import UsageError
from treetool.trees.compact import escape_brackets

PUNCTUATION = frozenset({",", ":", ".", "``", "''"})  # the Penn Treebank's tags

# Discontinuous parsing is scored with disco-dop's parameter file proper.prm. That ignores the
# punctuation tags of NEGRA, TIGER and Alpino too, some words whatever their tag, and some phrases.
_MORE_TAGS = "$, $( $[ $. PUNCT punct LET LET() LET[] let let() let[]"
_WORDS = """. .. ... , : ; ' ` " `` '' - ( ) / & $ ! !!! ? ?? ??? « »"""
ALL_PUNCTUATION_TAGS = PUNCTUATION.union(escape_brackets(_MORE_TAGS).split())
PUNCTUATION_WORDS = frozenset(escape_brackets(_WORDS).split())
UNSCORED_LABELS = frozenset({"ROOT", "TOP", "VROOT", "NOPARSE"})


@dataclass(frozen=True)
class ScoringRules:
    """What is scored. `evaluate` explains the options."""

    labeled: bool = True
    max_length: int | None = None
    punctuation: frozenset[str] | None = None  # the gold tags to ignore, if not the usual ones
    full: bool = False
    discontinuous: bool = False

    def __post_init__(self) -> None:
        if self.max_length is not None:
            check_number("max_length", self.max_length)
        if self.full and not self.labeled:
            raise UsageError("function tags belong to labels; drop --unlabeled or --full")

    def covers(self, length: int) -> bool:
        """Tell whether a sentence of so many words is scored."""
        return length > 0 and (self.max_length is None or length <= self.max_length)

    def scored_words(self, words: Sequence[str], gold_tags: Sequence[str]) -> list[bool]:
        """Tell for each word of a sentence whether it counts. Punctuation does not."""
        if self.punctuation is None and self.discontinuous:
            return [
                tag not in ALL_PUNCTUATION_TAGS and word not in PUNCTUATION_WORDS
                for word, tag in zip(words, gold_tags, strict=True)
            ]
        ignored = PUNCTUATION if self.punctuation is None else self.punctuation
        return [tag not in ignored for tag in gold_tags]


def ignored_tags(
    keep_punctuation: bool, punctuation: Collection[str] | None
) -> frozenset[str] | None:
    """Turn two arguments of `evaluate` into the tags to ignore, or None for the usual ones."""
    if keep_punctuation:
        return frozenset()
    if punctuation is None:
        return None
    is_name = isinstance(punctuation, str) and any(map(str.isalpha, punctuation))
    if is_name or not isinstance(punctuation, Iterable):
        raise UsageError(f"punctuation is {punctuation!r}; give a list of tags")
    return frozenset(escape_brackets(str(tag)) for tag in punctuation)
