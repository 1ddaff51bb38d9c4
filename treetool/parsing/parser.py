"""What this package needs from a model. `treetool.Model` is a `Parser` that also has a file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree

# A function from a parser, a batch of sentences, a tree for each and the options, to new trees.
FinishingStep = Callable[[Any, Sequence[Sentence], list[CompactTree], Options], list[CompactTree]]


class Parser(ABC):
    """Something that can search for the trees of a batch of sentences."""

    settings: dict[str, Any]  # how it was trained; "root" is its treebank's root wrapper, or ""
    parts: Mapping[str, Any]  # what was learned beside it, by name, such as "full"
    finishing: Sequence[FinishingStep]  # what is done to its trees before they are written

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        """Return a search for each sentence. Work that is best done for a whole batch goes here.

        Every sentence has words, and the brackets in them are escaped.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method `prepare`")

    def searches(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        """Return what `prepare` does. `own_search.py` has the one exception."""
        return self.prepare(batch, options)

    def learned_flags(self) -> frozenset[str]:
        """Return the fields of `Options` that it honours thanks to its parts."""
        return frozenset[str]().union(*[part.flags for part in self.parts.values()])

    @abstractmethod
    def labels(self) -> Mapping[str, bool]:
        """Return each label that a constraint may name, and whether it is a tag."""

    @abstractmethod
    def too_long(self, sentence: Sentence) -> str:
        """Return what to tell the user if the sentence is too long to search, or else ""."""

    @abstractmethod
    def last_resort(self, sentence: Sentence, reason: str) -> Candidate:
        """Return what to write for a sentence that cannot be searched."""
