"""A parse: first as nodes, while it is found and finished, and then as the user gets it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.nodes import NO_PARSE

if TYPE_CHECKING:
    from nltk import Tree


@dataclass(frozen=True)
class Parse:
    """One analysis of a sentence."""

    text: str = NO_PARSE  # the tree on one line
    logprob: float = -math.inf
    status: str = "failed"  # or "parsed", or "fallback"
    note: str = ""  # what the user should hear about it
    details: dict[str, Any] = field(default_factory=dict)  # further keys for `--json`

    @property
    def tree(self) -> Tree | None:
        """The analysis as an `nltk.Tree`, or None if parsing failed."""
        from treetool.trees.formats.corpus_reader import parse_tree

        return None if self.text == NO_PARSE else parse_tree(self.text)

    def _repr_svg_(self) -> str | None:
        """What Jupyter shows."""
        from treetool.trees.drawing import draw

        return draw(tree, format="svg") if (tree := self.tree) else None


class Candidate(NamedTuple):
    """A `Parse` whose tree is still nodes, or None if there is no tree."""

    tree: CompactTree | None
    logprob: float = -math.inf
    status: str = "parsed"
    note: str = ""
    details: Mapping[str, Any] = MappingProxyType({})

    @classmethod
    def failure(cls, note: str = "", **details: Any) -> Candidate:
        """No tree, and why."""
        return cls(None, -math.inf, "failed", note, details)

    @classmethod
    def fallback(cls, tree: CompactTree | None, note: str, **details: Any) -> Candidate:
        """A tree that is not the model's own, and how it came about."""
        return cls(tree, -math.inf, "fallback", note, details)

    @classmethod
    def of(cls, parse: Parse) -> Candidate:
        """A written parse, read back."""
        tree = None if parse.text == NO_PARSE else parse_compact(parse.text)
        return cls(tree, parse.logprob, parse.status, parse.note, parse.details)

    def written(self, sentence: Sentence | None = None) -> Parse:
        """The parse on one line, with whatever leads back to its sentence's source."""
        text = NO_PARSE if self.tree is None else str(self.tree)
        details = {**self.details, **(sentence.origin() if sentence else {})}
        return Parse(text, self.logprob, self.status, self.note, details)
