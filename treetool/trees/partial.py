"""Partial trees, in which a user says what a parse must hold: reading one, and keeping its details.

    ( (S (NP-SBJ-1 owls) like (S (NP-SBJ (-NONE- *-1)) to hunt)) (ID s7))

A parser knows only bare categories over real words, so the tree is taken apart. Its brackets over
words are the constraints. Each subtree without words, such as the empty subject above, is an
insertion. When the parse is finished, `with_details` puts back the insertions, and the function
tags and indices of the constraints' labels.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import PHRASE, ROOT_LABELS, WORD, CompactTree
from treetool.trees.constraints import ANY, Constraint, in_order
from treetool.trees.formats.notation import parse_compact
from treetool.trees.node import Node
from treetool.trees.transforms.cleaning import (
    METADATA,
    clean_label,
    clean_tag,
    empty_words,
    extra_words,
    id_of,
    real_words,
    suffixes_of,
)

_BLANK_ROOT = re.compile(r"\A\s*\((?=\s*\()")


class Insertion(NamedTuple):
    """A subtree that has no real words: an empty element, or metadata such as `CODE`."""

    tree: str  # in brackets
    position: int  # how many words stand before it
    parent: int | None  # the index of the constraint that it is directly under; None is the root


class PartialTree(NamedTuple):
    """What a user's partial tree says."""

    words: list[str]
    constraints: list[Constraint]
    insertions: list[Insertion]
    id: str | None  # the word of its ID node


def read_partial_tree(text: str, place: Place | None = None) -> PartialTree:
    """Read a text such as `(_ the old (VP man the boats))`. It needs no bracket around it all."""
    try:
        tree = parse_compact(f"({ANY} {_BLANK_ROOT.sub('(ROOT', text)})")
    except TreetoolError as error:
        raise TreetoolError(error.message, place) from None
    top = tree.labels[1] if tree.children(0) == [1] and tree.kinds[1] != WORD else None
    if top == ANY or top in ROOT_LABELS:  # the root, which every parse has
        tree = tree.subtree(1)
    # Without a wrapper, ID and CODE are ordinary labels, as in the grammar of a formal language.
    name = id_of(tree) if tree.has_wrapper else None
    extra = extra_words(tree) if tree.has_wrapper else empty_words(tree)
    kinds, ends = tree.kinds, tree.ends
    words = sorted({*tree.nodes(WORD)}.difference(extra))
    constraints: list[Constraint] = []
    insertions: list[Insertion] = []
    indices: dict[int, int | None] = {0: None}  # of the constraint that each node has become
    for node, label in enumerate(tree.labels):
        if kinds[node] == WORD or (parent := tree.parents[node]) not in indices:
            continue
        start, end = bisect_left(words, node), bisect_left(words, ends[node])
        if start < end or WORD not in kinds[node : ends[node]]:  # `in_order` refuses the latter
            indices[node] = len(constraints)
            constraints.append(Constraint(label, start, end))
        elif not (name and label == "ID"):
            insertions.append(Insertion(str(tree.subtree(node)), start, indices[parent]))
    constraints = in_order(constraints, len(words), place)
    return PartialTree([tree.labels[word] for word in words], constraints, insertions, name)


def bare_label(label: str, known: Container[str]) -> str:
    """Take function tags and indices off a label, unless it is `known` with them."""
    forms = label, clean_tag(label), clean_label(label)
    return next((form for form in forms if form in known), label)


def has_traces(constraints: Sequence[Constraint], insertions: Sequence[Insertion]) -> bool:
    """Say whether a partial tree has any empty element or index."""
    tops = (parse_compact(each.tree).labels[0] for each in insertions)
    return not METADATA.issuperset(tops) or any(suffixes_of(c.label)[1] for c in constraints)


def with_details(
    tree: CompactTree,
    constraints: Sequence[Constraint],
    insertions: Sequence[Insertion],
    known: Container[str],
) -> CompactTree:
    """Give a parse the user's own labels, and the insertions. `known` has the model's labels."""
    nodes, words = Node.all_of(tree), real_words(tree)
    spans = {
        node: (bisect_left(words, at), bisect_left(words, end))
        for at, (node, end) in enumerate(zip(nodes, tree.ends, strict=True))
    }
    matched = _matches(spans, constraints, known, tree.has_wrapper)
    for index, node in matched.items():
        if (label := constraints[index].label) != bare_label(label, known):
            node.label = label + (suffixes_of(node.label)[1] or "")  # the model's trace needs it
            node.note(function="")
    root = nodes[0] if tree.nesting[0] == PHRASE else Node("ROOT", [nodes[0]])
    for text, position, parent in reversed(insertions):
        above = root if parent is None else matched.get(parent, root)
        _insert(Node.of(parse_compact(text)), position, root if above.is_tag else above, spans)
    return root.compact(tree)


def _matches(
    spans: Mapping[Node, tuple[int, int]],
    constraints: Sequence[Constraint],
    known: Container[str],
    has_wrapper: bool,
) -> dict[int, Node]:
    """Find the node that meets each constraint. Those over one span are matched from the top."""
    chains = defaultdict(list)
    for node in list(spans)[1 if has_wrapper else 0 :]:
        if not node.is_word:
            chains[spans[node]].append(node)
    unmatched = {span: iter(chain) for span, chain in chains.items()}
    matched = {}
    for index, (label, start, end) in enumerate(constraints):
        for node in unmatched.get((start, end), ()):
            if bare_label(label, known) in (ANY, bare_label(node.label, known)):
                matched[index] = node
                break
    return matched


def _insert(new: Node, position: int, parent: Node, spans: dict[Node, tuple[int, int]]) -> None:
    """Put a node before the word at `position`: under `parent`, or lower if a child is there."""
    spans[new] = position, position
    for child in parent.children:
        if spans[child][0] < position < spans[child][1]:
            return _insert(new, position, child, spans)
    before = sum(spans[child][0] < position for child in parent.children)
    parent.children.insert(before, new)
