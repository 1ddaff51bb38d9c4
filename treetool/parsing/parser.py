"""What the path needs from a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree

# From a batch of sentences and a tree for each, to new trees.
FinishingStep = Callable[[Any, Sequence[Sentence], list[CompactTree], Options], list[CompactTree]]


class Parser(Protocol):
    """`treetool.Model` is one."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """How it was trained. "root" is the treebank's root wrapper, or "" if it has none."""

    @property
    def parts(self) -> Mapping[str, Any]:
        """What was learned beside it. "full" is the enricher."""

    @property
    def finishing(self) -> Sequence[FinishingStep]:
        """What is done to its trees before they are written, in order."""

    def labels(self) -> Mapping[str, bool]:
        """Each label that a constraint may name, and whether it is a tag."""

    def too_long(self, sentence: Sentence) -> str:
        """What to tell the user if the sentence is too long to search, or else nothing."""

    def last_resort(self, sentence: Sentence, reason: str) -> Candidate:
        """What to write for a sentence that cannot be searched."""

    def searches(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        """A search for each sentence. All have words, with their brackets escaped."""
