"""What `eval` sees of a tree: its words, their tags, and brackets over them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from treetool.scoring.brackets import Bracket
from treetool.trees.cleaning import METADATA, Extras, clean_label, clean_tag
from treetool.trees.marks import restore
from treetool.trees.nodes import ROOT_LABELS, escape_brackets

if TYPE_CHECKING:
    from nltk import Tree

_SAME_LABEL = {"PRT": "ADVP"}


class Flat(NamedTuple):
    """A tree as if restored and cleaned. The root wrapper is no bracket."""

    words: list[str]
    tags: list[str]  # "" for a word with no tag of its own
    brackets: list[Bracket]  # children before parents


def flatten(tree: Tree | None, literal: bool = False) -> Flat:
    """What is scored of a tree. If `literal`, nothing but -NONE- marks an empty element."""
    if not tree:
        return Flat([], [], [])
    flat = _walk(tree, literal)
    labels = {*flat.tags, *[bracket.label for bracket in flat.brackets]}
    return _walk(restore(tree), literal) if any("{" in label for label in labels) else flat


def scored_label(label: str) -> str:
    """The category that a phrase is scored under."""
    label = clean_label(label)
    return _SAME_LABEL.get(label, label)


def _walk(tree: Tree, literal: bool) -> Flat:
    """One pass, with no copy of the tree: scoring spends most of its time here."""
    flat = words, tags, brackets = Flat([], [], [])
    extras = Extras(tree)

    def visit(node: Tree, on_top: bool) -> None:
        label, start = node.label(), len(words)
        if label in METADATA and extras.is_metadata(node):
            return
        wrapper = on_top and label in ROOT_LABELS
        for child in node:
            if not isinstance(child, str):
                visit(child, wrapper and len(node) == 1)
            elif len(node) > 1:
                words.append(escape_brackets(child))
                tags.append("")
            elif not extras.is_empty(label, child) or (literal and "-NONE-" not in label):
                words.append(escape_brackets(child))
                tags.append(clean_tag(label))
                return
        if not wrapper and len(words) > start:
            brackets.append(Bracket(scored_label(label), start, len(words)))

    visit(tree, True)
    return flat
