"""What the formats that list their nodes have in common: export, TIGER-XML, Alpino and JSON.

Such a file gives each word and phrase a record of its own, with an edge to its parent. Its branches
may cross, its labels may hold spaces and brackets, and a phrase's function is a field apart from
its category. `finished_tree` turns that into a compact tree, whose notes keep the differences, and
`NodeList` and `written_label` turn it back.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import (
    BLANKS,
    ROOT,
    ROOT_LABELS,
    CompactTree,
    escape_brackets,
    unescape_brackets,
)
from treetool.trees.crossing import crossed_nodes
from treetool.trees.flattening import flatten
from treetool.trees.formats.notation import DEEPEST, Found, past_limits
from treetool.trees.node import Node
from treetool.trees.transforms.marks import parse_label

FIRST_PHRASE = 500  # export and TIGER-XML number a sentence's phrases from here
_NO_VALUE = ("--", "-")
_SPACES = re.compile(f"[{BLANKS}]+")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_NOT_AS_IN_BRACKETS = re.compile(f"[(){BLANKS}]|-[LR]RB-")


def as_token(text: str) -> str:
    """Spell a word or label as brackets can hold it: `_` for spaces, and brackets escaped."""
    return escape_brackets(_SPACES.sub("_", text.strip(BLANKS)))


def field_value(value: str | None) -> str:
    """Give a field of NEGRA or TIGER, or "" for the dashes that stand for no value."""
    return "" if value is None or value in _NO_VALUE else value


def by_line(
    lines: Iterable[str], file: str, build: Callable[[str, Place], CompactTree], first_line: int = 1
) -> Found:
    """Give the tree that `build` makes of each line that is not blank, or what is wrong with it."""
    for number, line in enumerate(lines, first_line):
        try:
            if line.strip():
                yield build(line.strip(), Place(file, number))
        except TreetoolError as error:
            yield TreetoolError(error.message, Place(file, number))


def root_over(tops: list[Node]) -> Node:
    """Find or make the one root over the nodes that have no parent. TIGER calls it `VROOT`."""
    root = next((top for top in tops if top.label == "VROOT" and not top.is_tag), None)
    if root:
        root.label = ROOT
        root.children += [top for top in tops if top is not root]
        return root
    is_root = len(tops) == 1 and not tops[0].is_tag and tops[0].label in ROOT_LABELS
    return tops[0] if is_root else Node(ROOT, tops)


def in_order(words: Sequence[tuple[int, Node]], place: Place | None) -> list[Node]:
    """Sort words by the positions that a file gives them."""
    if sorted(position for position, _ in words) != list(range(len(words))):
        raise TreetoolError(
            "the words' positions have a gap or a repeat; number them from 0", place
        )
    return [word for _, word in sorted(words, key=lambda pair: pair[0])]


def finished_tree(
    root: Node, words: Sequence[Node], place: Place | None, listed: Sequence[Node] = ()
) -> CompactTree:
    """Check the nodes that a reader has joined, and make a continuous tree of them.

    `words` are in the order of the sentence. All the `listed` nodes must be under the root.
    """
    nodes = _checked(root, place, listed)
    flatten(root, words)
    for node in nodes:
        if node.notes.function and not node.is_tag and not node.is_word:
            node.label += f"-{node.notes.function}"
        if _NOT_AS_IN_BRACKETS.search(node.label):
            node.note(spelling=node.label)
            node.label = as_token(node.label)
    tree = root.compact()
    tree.place = place
    if error := past_limits(tree):
        raise error
    return tree


def _checked(root: Node, place: Place | None, listed: Sequence[Node]) -> list[Node]:
    """List the nodes under the root, if they form a tree with sound labels."""
    level, nodes, seen = [root], [root], {root}
    for _ in range(DEEPEST + 1):
        level = [child for node in level for child in node.children]
        nodes += level
        seen.update(level)
        if not level or len(seen) < len(nodes):
            break
    if level or not seen.issuperset(listed):
        raise TreetoolError(
            f"the nodes form no tree, or one deeper than the limit of {DEEPEST}; "
            "give each node one parent, and none a parent under itself",
            place,
        )
    if any(not node.label.strip(BLANKS) or _NOT_TEXT.search(node.label) for node in nodes):
        raise TreetoolError("a word or a label is missing or is no text; add it", place)
    return nodes


class NodeList(NamedTuple):
    """A tree as export and TIGER-XML list it: under a root, and with no `ID` node."""

    tags: list[Node]  # in the order of the sentence
    phrases: list[Node]  # children before their parents, so the root is last
    has_id_node: bool

    @classmethod
    def of(cls, tree: CompactTree) -> NodeList:
        """List a tree in which every word has a tag, and every phrase a word."""
        tree.require_tags()
        root, words = crossed_nodes(tree.under_root())
        has_id_node = any(top.label == "ID" and top.is_tag for top in root.children[-1:])
        if has_id_node:
            root.children.pop()
        nodes = root.walk()
        tags = {node.children[0]: node for node in nodes if node.is_tag}
        phrases = [node for node in reversed(nodes) if not node.is_tag and not node.is_word]
        if empty := [phrase for phrase in phrases[:-1] if not phrase.children]:
            message = f"the phrase {empty[0].label} has no words; clean it away, or use --to json"
            raise TreetoolError(message, tree.place)
        return cls([tags[word] for word in words if word in tags], phrases, has_id_node)


def secondary_edges(nodes: Sequence[Node]) -> dict[Node, list[tuple[str, Node]]]:
    """Give the function and the parent of each node's secondary edges, if that parent is there."""
    keyed = {node.notes.key: node for node in nodes}
    return {
        node: [(function, keyed[key]) for function, key in node.notes.secondary if key in keyed]
        for node in nodes
    }


def written_label(node: Node, from_brackets: bool = True) -> tuple[str, str]:
    """Give a node's word or category as its file had it, and its function.

    With `from_brackets`, a label that no such file has spelled is brought into their style:
    `$-LRB-` becomes `$(`, and `NP-SBJ` becomes `NP` with the function `SBJ`. A label that
    `annotate` or `binarize` has marked stays whole.
    """
    label, function, spelling = node.label, node.notes.function, node.notes.spelling
    if spelling and as_token(spelling) == label:
        label = spelling
    elif from_brackets and (node.is_word or label not in ("-LRB-", "-RRB-")):  # Penn's own tags
        label = unescape_brackets(label)
    if node.is_word or node.is_tag:
        return label, function
    if function and label.endswith(f"-{function}"):
        return label.removesuffix(f"-{function}"), function
    category, _, function = label.partition("-")
    if from_brackets and category and field_value(function) and not parse_label(label).marks:
        return category, function
    return label, ""
