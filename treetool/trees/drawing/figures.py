"""Choosing what a drawing shows of a tree.

A plain figure has every node as the tree spells it. A textbook's figure leaves out the root
wrapper, the metadata and the tag `-NONE-`. It lowers indices into subscripts, puts a triangle over
words that have no tags, and has an arrow for each trace. In either, chosen phrases can be folded,
so that only a triangle stands between the label and the words.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import NamedTuple

from treetool.trees.compact import WORD, CompactTree, unescape_brackets
from treetool.trees.crossing import has_crossings, true_parents
from treetool.trees.drawing.boxes import Arrow, Box, Figure
from treetool.trees.drawing.traces import arrows_under
from treetool.trees.formats.square import SILENT, SUBSCRIPT, TRIANGLE
from treetool.trees.transforms.cleaning import clean_label, empty_words, metadata_nodes

NO_PARSE_CAPTION = "(no parse)"
_INDEXED = re.compile(r"(.+?)((?:[-=][0-9]+)+)")  # NP-SBJ-1, *T*-2, or the NP=1 of a gap


class DrawingOptions(NamedTuple):
    """How to draw. The fields are the arguments of `treetool.draw`."""

    textbook: bool | None = None
    fold: Collection[str] = ()
    fold_below: int | None = None
    discontinuous: bool = False


def figure_of(tree: CompactTree, style: DrawingOptions) -> Figure:
    """Make the boxes and arrows of a tree. They have no positions yet."""
    if not tree:
        return Figure(tree, Box(NO_PARSE_CAPTION), [])
    crosses = style.discontinuous and has_crossings(tree)
    textbook = _was_square(tree) if style.textbook is None else style.textbook
    nodes = enumerate(zip(tree.labels, tree.kinds, strict=True))
    boxes = [Box(label, node, kind == WORD) for node, (label, kind) in nodes]
    parents = true_parents(tree) if crosses else tree.parents
    for box, parent in zip(boxes[1:], parents[1:], strict=True):
        boxes[parent].children.append(box)
    root = _as_in_textbooks(tree, boxes) if textbook else boxes[0]
    arrows = arrows_under(root) if textbook else []
    if textbook or style.fold or style.fold_below:
        top_depth = 0 if root is boxes[0] and tree.has_wrapper else 1
        for phrase in list(_folded_phrases(tree, root, top_depth, style)):
            _fold(phrase, arrows)
    return Figure(tree, root, _still_shown(arrows, root), textbook, crosses)


def _was_square(tree: CompactTree) -> bool:
    """Whether the tree was written in square brackets, though it may have come through JSON."""
    names = (name for notes in tree.notes for name, _ in notes.attributes)
    return tree.origin.format == "square" or not {SUBSCRIPT, TRIANGLE}.isdisjoint(names)


def _as_in_textbooks(tree: CompactTree, boxes: list[Box]) -> Box:
    """Give the boxes their subscripts and triangles, drop those not shown, and return the root."""
    empty, metadata = set(empty_words(tree)), set(metadata_nodes(tree))
    for box in boxes:
        marks = dict(tree.notes[box.node].attributes) if tree.notes else {}
        box.is_empty = box.node in empty
        _lower_index(box, marks.get(SUBSCRIPT, ""))
        box.is_trace = box.is_empty and box.text not in SILENT
        box.text = unescape_brackets(box.text) if box.is_word else box.text
        has_only_words = len(box.children) > 1 and all(child.is_word for child in box.children)
        box.children = [
            child.children[0] if child.text == "-NONE-" and len(child.children) == 1 else child
            for child in box.children
            if child.node not in metadata
        ]
        box.is_triangle = TRIANGLE in marks or has_only_words
    root = boxes[0]
    return root.children[0] if tree.has_wrapper and len(root.children) == 1 else root


def _lower_index(box: Box, written: str) -> None:
    """Make the index at the end of a box's text its subscript, as `written` if that is known."""
    if box.is_word and not box.is_empty:
        box.subscript = written
    elif match := _INDEXED.fullmatch(box.text):
        box.text, box.subscript = match[1], written or match[2].removeprefix("-")
    elif written and (box.is_word or box.text.endswith(f"-{written}")):
        box.text, box.subscript = box.text.removesuffix(f"-{written}"), written


def _folded_phrases(
    tree: CompactTree, root: Box, top_depth: int, style: DrawingOptions
) -> Iterator[Box]:
    """Yield the highest phrases that get a triangle. One that has a gap cannot."""
    positions = {leaf: position for position, leaf in enumerate(root.leaves())}
    stack = [(root, top_depth)]
    while stack:
        box, depth = stack.pop()
        label = tree.labels[box.node]
        is_named = any(name in style.fold for name in (label, box.text, clean_label(label)))
        is_deep = style.fold_below is not None and depth >= style.fold_below
        is_tag = len(box.children) == 1 and box.children[0].is_word
        if box.children and (box.is_triangle or is_named or (is_deep and not is_tag)):
            leaves = box.leaves()
            has_gap = positions[leaves[-1]] - positions[leaves[0]] >= len(leaves)
            if not has_gap and any(leaf.is_word for leaf in leaves):
                yield box
                continue
        box.is_triangle = False
        stack += [(child, depth + 1) for child in box.children]


def _fold(phrase: Box, arrows: list[Arrow]) -> None:
    """Put a phrase's words right under it. Neighbours share a box, unless an arrow parts them."""
    antecedents = [set(arrow.antecedent) for arrow in arrows]

    def group(word: Box) -> object:
        stands_alone = word.is_empty or word.subscript
        return word if stands_alone else [word in antecedent for antecedent in antecedents]

    words = [leaf for leaf in phrase.leaves() if leaf.is_word]
    phrase.is_triangle, phrase.children = True, []
    for _, (first, *others) in groupby(words, group):
        first.text = " ".join(word.text for word in (first, *others))
        phrase.children.append(first)


def _still_shown(arrows: list[Arrow], root: Box) -> list[Arrow]:
    """Point the arrows at the leaves that folding has left."""
    shown = set(root.walk()) if arrows else set()
    pairs = ((trace, [leaf for leaf in leaves if leaf in shown]) for trace, leaves in arrows)
    return [Arrow(trace, leaves) for trace, leaves in pairs if leaves]
