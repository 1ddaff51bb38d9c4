"""What `eval --full` scores beyond brackets: function tags, empty elements and antecedents."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from treetool.scoring.brackets import Bracket, Sides
from treetool.scoring.flattening import scored_label
from treetool.trees.cleaning import METADATA, Extras, suffixes_of
from treetool.trees.marks import restore
from treetool.trees.nodes import ROOT_LABELS, is_tag

if TYPE_CHECKING:
    from nltk import Tree

MEASURES = ("function_tag", "empty", "antecedent")

_INDEXED_WORD = re.compile(r"(.+?)(-[0-9]+)?", re.DOTALL)
_NO_PHRASE = Bracket("", -1, -1)  # the antecedent of an index that no phrase has


class Empty(NamedTuple):
    """An empty element, as it is scored."""

    kind: str  # such as *T*
    position: int  # how many scored words come before it
    category: str  # of the highest node over it that has no words
    antecedent: Bracket | None  # None if it has no index


class Annotation(NamedTuple):
    """What one tree has beyond its brackets."""

    function_tags: list[tuple[str, Bracket]]
    empties: list[Empty]


def sides(gold: Annotation, test: Annotation, right: set[Bracket]) -> dict[str, Sides]:
    """The items that each measure counts. Function tags count only on the `right` brackets."""
    both = gold, test
    return {
        "function_tag": Sides(*([p for p in each.function_tags if p[1] in right] for each in both)),
        "empty": Sides(*([empty[:-1] for empty in each.empties] for each in both)),
        "antecedent": Sides(gold.empties, test.empties),
    }


def annotation_of(tree: Tree | None, scored: Sequence[bool], literal: bool = False) -> Annotation:
    """The function tags and empty elements of a tree, placed among its `scored` words."""
    if not tree:
        return Annotation([], [])
    tree = restore(tree)
    extras, before = Extras(tree), [0, *accumulate(map(int, scored))]
    function_tags: list[tuple[str, Bracket]] = []
    indexed: dict[str, list[tuple[bool, Bracket, Tree]]] = {}
    elements: list[tuple[str, int, list[Tree]]] = []  # with the wordless nodes over it, upward

    def visit(node: Tree, start: int, on_top: bool) -> int:
        label, end, first_element = node.label(), start, len(elements)
        if label in METADATA and extras.is_metadata(node):
            return end
        wrapper = on_top and label in ROOT_LABELS
        if not is_tag(node):
            for child in node:
                is_word = isinstance(child, str)
                end = end + 1 if is_word else visit(child, end, wrapper and len(node) == 1)
        elif extras.is_empty(label, node[0]) and not (literal and "-NONE-" not in label):
            elements.append((node[0], before[start], []))
        else:
            end += 1
        if end == start:
            for _, _, above in elements[first_element:]:
                above.append(node)
        bracket = Bracket(scored_label(label), before[start], before[end])
        names, index = suffixes_of(label)
        if index:
            indexed.setdefault(index, []).append((end == start, bracket, node))
        if bracket.start < bracket.end and not wrapper and not is_tag(node):
            function_tags.extend((name, bracket) for name in names)
        return end

    visit(tree, 0, True)
    # Of several phrases with one index, the antecedent has words, or else it comes first.
    heads = {index: min(nodes, key=lambda each: each[0]) for index, nodes in indexed.items()}
    empties = []
    for word, position, above in elements:
        kind, index = _INDEXED_WORD.fullmatch(word).groups()  # type: ignore[union-attr]
        if not index:  # some treebanks put it on the phrase: (NP-1 (-NONE- *T*))
            on_labels = ((suffixes_of(node.label())[1], node) for node in above)
            index = next((i for i, node in on_labels if i and heads[i][2] is not node), None)
        antecedent = None if not index else heads[index][1] if index in heads else _NO_PHRASE
        empties.append(Empty(kind, position, scored_label(above[-1].label()), antecedent))
    return Annotation(function_tags, empties)
