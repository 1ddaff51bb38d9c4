"""Making a discontinuous tree continuous, by raising children that are cut off from their head."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from treetool.trees.compact import ROOT_LABELS
from treetool.trees.formats.graphs import Graph, Node


def make_continuous(graph: Graph) -> int:
    """Change the graph so that no branches cross, and give the number of nodes that moved."""
    if graph.is_continuous():
        return 0
    before = _parents(graph.root)
    if graph.root.label in ROOT_LABELS:
        _lower_loose_nodes(graph.root, dict(before))
    _raise_non_heads(graph.root)
    return sum(parent is not before[node] for node, parent in _parents(graph.root).items())


def _parents(root: Node) -> dict[Node, Node]:
    return {child: node for node in root.walk() for child in node.children}


def _lower_loose_nodes(root: Node, parents: dict[Node, Node]) -> None:
    """Put each child of the root in the lowest phrase over the words on both sides of it.

    NEGRA and TIGER hang punctuation and asides on the root, where they would split each phrase.
    """
    loose = {top for top in root.children if top.is_tag}
    anchors = {word.position or 0: word for word in root.words() if parents[word] not in loose}
    order = sorted(anchors)
    for top in list(root.children):
        positions = [word.position or 0 for word in top.words()] or [-1]
        left, right = bisect_left(order, min(positions)) - 1, bisect_right(order, max(positions))
        if left < 0 or right == len(order):
            continue
        node, above_left = anchors[order[left]], set()
        while node is not root:
            above_left.add(node := parents[node])
        node = anchors[order[right]]
        while node not in above_left:
            node = parents[node]
        if node is not root:
            root.children.remove(top)
            node.children.append(top)
            parents[top] = node


def _raise_non_heads(root: Node) -> None:
    """From the bottom up, a phrase keeps the unbroken run of children that holds its head."""
    spans: dict[Node, tuple[int, int]] = {}
    raised: dict[Node, list[Node]] = {}  # what each phrase hands to its parent
    span = spans.__getitem__
    for node in reversed(root.walk()):
        if node.position is not None:
            spans[node] = node.position, node.position + 1
        if not (own := sorted((each for each in node.children if each in spans), key=span)):
            continue
        children = sorted([*own, *(up for each in own for up in raised.get(each, ()))], key=span)
        first = last = children.index(_head(node, own))
        while first > 0 and spans[children[first - 1]][1] == spans[children[first]][0]:
            first -= 1
        while last + 1 < len(children) and spans[children[last]][1] == spans[children[last + 1]][0]:
            last += 1
        node.children = children[first : last + 1]
        raised[node] = children[:first] + children[last + 1 :]
        spans[node] = spans[children[first]][0], spans[children[last]][1]


def _head(phrase: Node, children: list[Node]) -> Node:
    """The first HD, else the last NK, else the first tag with the phrase's initial, as V in VP."""

    def having(function: str) -> list[Node]:
        named = ((each, each.function or each.label.rpartition("-")[2]) for each in children)
        return [each for each, name in named if name.upper() == function]

    alike = [each for each in children if each.is_tag and each.label[0] == phrase.label[0]]
    return (having("HD") or having("NK")[::-1] or alike or children)[0]
