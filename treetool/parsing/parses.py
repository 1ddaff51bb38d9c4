"""A parse in its two forms: a `Candidate` while it is found and finished, and then a `Parse`.

A `Parse` holds its tree as one line of text, which is cheap to send from a worker and to write.
Everything else, from the `nltk.Tree` to the phrases with their offsets, is made from that line and
the parse's `details` when it is asked for.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.errors import Place
from treetool.text.sentences import Sentence
from treetool.trees.compact import NO_PARSE, PHRASE, TAG, CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.notes import Notes
from treetool.trees.transforms.cleaning import real_words

if TYPE_CHECKING:
    from nltk import Tree


class ParsedPhrase(NamedTuple):
    """A phrase of a parse, over the words from `start` up to `end`.

    For a parse of running text, `text` is the document's from `char_start` up to `char_end`. For a
    list of words it is those words joined by spaces, and there are no character offsets.
    """

    label: str
    text: str
    start: int
    end: int
    char_start: int | None
    char_end: int | None


class ParsedWord(NamedTuple):
    """A word of a parse, with its part-of-speech tag.

    `word` is as the tree spells it, such as `-LRB-`, and `text` as the document does, from
    `char_start` up to `char_end`. A parse of a list of words has no character offsets.
    """

    word: str
    tag: str
    text: str
    char_start: int | None
    char_end: int | None


@dataclass(frozen=True)
class Parse:
    """One analysis of a sentence.

    `text` is its tree on one line, and `tree` the same as an `nltk.Tree`. `logprob` is the natural
    log of its probability or score under the model. `status` is "parsed", "fallback" if the tree
    was pieced together, or "failed" if there is none; `note` then says why. `details` has the
    further keys of `parse --json`, such as the sentence's original "text".
    """

    text: str = NO_PARSE
    logprob: float = -math.inf
    status: str = "failed"
    note: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    # What brackets cannot hold, for each node: crossing branches and the functions of words.
    layers: Sequence[Notes] = field(default=(), repr=False, compare=False)

    @property
    def tree(self) -> Tree | None:
        """The analysis as an `nltk.Tree`, or None if parsing failed.

        The tree knows its document and offsets, so `treetool.search` leads back to the text.
        """
        return None if self.text == NO_PARSE else self.compact.to_nltk()

    @property
    def compact(self) -> CompactTree:
        """The same tree in the form that treetool works on. If parsing failed it has no words."""
        from treetool.trees.formats.records import from_record

        source = self.details.get("source", {})
        place = Place(source["file"], source["line"]) if source.get("file") else None
        tree = from_record(self.record(), place)
        if len(self.layers) == len(tree.labels):
            pairs = zip(self.layers, tree.notes or self.layers, strict=True)
            tree.notes = [ours._replace(offsets=read.offsets) for ours, read in pairs]
        return tree

    @property
    def phrases(self) -> list[ParsedPhrase]:
        """Each phrase that has words, before those inside it. The root wrapper is no phrase."""
        tree, found = self.compact, []
        words = real_words(tree)
        for node in tree.nodes(PHRASE):
            start, end = bisect_left(words, node), bisect_left(words, tree.ends[node])
            if start < end and (node or not tree.has_wrapper):
                text, *offsets = _text_of(tree, node, words[start:end])
                found.append(ParsedPhrase(tree.labels[node], text, start, end, *offsets))
        return found

    @property
    def words(self) -> list[ParsedWord]:
        """The words of the sentence with their tags, without empty elements."""
        tree = self.compact
        labels, kinds = tree.labels, tree.kinds
        return [
            ParsedWord(
                labels[word],
                labels[word - 1] if kinds[word - 1] == TAG else "",
                *_text_of(tree, word, [word]),
            )
            for word in real_words(tree)
        ]

    def record(self) -> dict[str, Any]:
        """Return the object that `parse --json` writes. A probability of 0 has no `logprob`."""
        logprob = self.logprob if math.isfinite(self.logprob) else None
        return {"tree": self.text, "logprob": logprob, "status": self.status, **self.details}

    def _repr_svg_(self) -> str | None:
        """Draw the tree for Jupyter."""
        from treetool.trees.drawing import draw

        return draw(tree, format="svg") if (tree := self.compact) else None


def _text_of(tree: CompactTree, node: int, words: list[int]) -> tuple[str, int | None, int | None]:
    """Return a node's original text and its offsets, or else its words."""
    return tree.excerpt(node) or (" ".join(tree.labels[word] for word in words), None, None)


class Candidate(NamedTuple):
    """A `Parse` whose tree is still nodes, or None if there is no tree."""

    tree: CompactTree | None
    logprob: float = -math.inf
    status: str = "parsed"
    note: str = ""
    details: Mapping[str, Any] = MappingProxyType({})

    @classmethod
    def failure(cls, note: str = "", **details: Any) -> Candidate:
        """Make the candidate of a sentence that gets no tree. `note` says why."""
        return cls(None, -math.inf, "failed", note, details)

    @classmethod
    def fallback(cls, tree: CompactTree | None, note: str, **details: Any) -> Candidate:
        """Make the candidate for a tree that is not the model's own. `note` says what it is."""
        return cls(tree, -math.inf, "fallback", note, details)

    @classmethod
    def of(cls, parse: Parse) -> Candidate:
        """Read a written parse back."""
        tree = None if parse.text == NO_PARSE else parse_compact(parse.text)
        return cls(tree, parse.logprob, parse.status, parse.note, parse.details)

    def written(self, sentence: Sentence | None = None) -> Parse:
        """Write the tree on one line, and add whatever leads back to its sentence's source."""
        text, layers = (NO_PARSE, ()) if self.tree is None else (str(self.tree), self.tree.notes)
        details = {**self.details, **(sentence.origin() if sentence else {})}
        return Parse(text, self.logprob, self.status, self.note, details, layers)
