"""Noticing that a file follows another convention, so that it is never misread in silence.

A tree that was read as Penn's is searched for the marks of each convention that we know, and a
warning names the `--from` that would read it. One sign is general: if most leaves have the same
symbol inside them, as `owls|owl` or `owls/NNS` do, they probably hold more than words.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.formats.conventions import (
    OTHER_ESCAPES,
    PHRASE_LABEL,
    PUNCTUATION,
    is_bare_trace,
    split_lemma,
)
from treetool.trees.formats.discbracket import NUMBERED_WORD
from treetool.trees.node import Node
from treetool.trees.transforms.cleaning import words

_ESCAPES = frozenset(escape for pair in OTHER_ESCAPES for escape in pair)
_STARRED = re.compile(r"\w+\*[A-Za-z]\S*")
_GLOSSED_WORD = re.compile(r"[^\W\d][^\s^]*\^[^\W\d_]{2}[\w.'-]*")
_DOUBLED_PUNCTUATION = re.compile(r"([,.;:?!])-\1")
_SEPARATORS = "/|^+=#@~:;<>\\"


class Sign(NamedTuple):
    """Evidence that a tree follows a convention. As a string, it is the warning for the user."""

    convention: str  # or "" if it is none that we know
    example: str
    meaning: str  # what the example looks like
    is_fatal: bool = False  # whether so little is left of the tree that reading stops

    def __str__(self) -> str:
        if not self.convention:
            return (
                f"{self.example[:40]!r} looks like {self.meaning}; if it is, cut the rest with "
                "`treetool edit` (or add --from penn, if it is not)"
            )
        return (
            f"{self.example[:40]!r} looks like {self.meaning}; if it is, add "
            f"--from {self.convention} (or penn, if it is not)"
        )


def first_sign(tree: CompactTree, thorough: bool) -> Sign | None:
    """Find the first sign that a tree is not in Penn's convention, or return None.

    Only a `thorough` look finds the conventions that leave one word under each tag. They show in
    many trees, so a sample will do.
    """
    irregular = tree.nesting.count(TAG) < tree.nesting.count(WORD) or "()" in tree.nesting
    if irregular and (sign := next(_of_leaves(tree), None)):
        return sign
    return next(_of_tokens(tree), None) if thorough else None


def _of_tokens(tree: CompactTree) -> Iterator[Sign]:
    """Find the signs that show in the spelling of words and labels."""
    found = words(tree)
    if found and all(map(NUMBERED_WORD.fullmatch, found)) and "0=" in {each[:2] for each in found}:
        yield Sign("discbracket", found[0], "a word after its position")
    pairs = [pair for pair in map(split_lemma, found) if pair[1]]
    if len(pairs) >= max(2, 0.7 * len(found)) and _are_lemmas(pairs):
        yield Sign("icepahc", "-".join(pairs[0]), "a word joined to its lemma")
    for tag, word in zip(tree.tags(), tree.words(), strict=True):
        if PUNCTUATION.fullmatch(tag) and _DOUBLED_PUNCTUATION.fullmatch(word):
            yield Sign("icepahc", word, "punctuation joined to its lemma")
    for word in filter(_GLOSSED_WORD.fullmatch, found):
        yield Sign("glosses", word, "a word and its gloss")
    for escape in sorted(_ESCAPES.intersection(tree.labels)):
        yield Sign("escapes", escape, "a bracket")
    for label in filter(_STARRED.fullmatch, tree.labels_of(PHRASE)):
        yield Sign("star", label, "a label with a function tag")
    for separator in filter("".join(found).__contains__, _SEPARATORS):
        joined = [word for word in found if separator in word[1:-1]]
        if len(joined) >= max(3, 0.7 * len(found)):
            yield Sign("", joined[0], f"a word with more joined to it by {separator}, as do most")


def _of_leaves(tree: CompactTree) -> Iterator[Sign]:
    """Find the signs that show as words without tags, or brackets without words."""
    nodes = [node for node in Node.all_of(tree) if not node.is_word]
    over_words = [node for node in nodes if any(child.is_word for child in node.children)]
    for node in over_words:
        if any(child.label == "lemma" and not child.is_word for child in node.children):
            yield Sign("greynir", "(lemma …)", "a note on a word")
    wordless = [node for node in nodes[1:] if not node.children]
    alone = [node.children[0] for node in nodes if len(node.children) == 1]
    spelled = [node.label for node in set(alone).intersection(wordless)]
    if len(spelled) > len(over_words) and any(map(str.islower, spelled)):
        example = min(filter(str.islower, spelled))
        yield Sign("indonesian", f"({example})", "a word in brackets of its own", is_fatal=True)
    for node in wordless:
        if PUNCTUATION.fullmatch(node.label):
            yield Sign("floresta", f"({node.label})", "punctuation with no tag")
    flat = [node for node in over_words if all(child.is_word for child in node.children)]
    several = [node for node in flat if len(node.children) > 1]
    tags = [node for node in several if not PHRASE_LABEL.fullmatch(node.label)]
    if tags and len(flat) == len(over_words):
        example = " ".join(word.label for word in tags[0].children)
        pairs = [(node.children[0].label, node.children[-1].label) for node in tags]
        if len(tags) >= 0.7 * len(flat) and _are_lemmas(pairs):
            yield Sign("cess", example, "a word and its lemma")
        if len(tags) == len(several):
            yield Sign("spaces", example, "one word with spaces")
    for node in over_words if len(flat) < len(over_words) or several else ():
        for at, child in enumerate(node.children):
            marked = child.is_word and not node.label.startswith("-NONE-")
            if marked and is_bare_trace(child.label, node.label, not at, node.is_tag):
                yield Sign("prd", child.label, "a trace with no tag")


def _are_lemmas(pairs: list[tuple[str, str]]) -> bool:
    """Tell whether at least half of the words have the first letter of their would-be lemmas."""
    return 2 * sum(word[0].lower() == lemma[0].lower() for word, lemma in pairs) >= len(pairs)
