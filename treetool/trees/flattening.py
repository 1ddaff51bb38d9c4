"""Making a discontinuous tree continuous, by raising children that are cut off from their head.

In `(S (VP (N 0=Mäuse) (V 2=jagen)) (V 1=will))` the VP has a gap. It keeps its head, *jagen*, and
gives *Mäuse* to its parent: `(S (N Mäuse) (V will) (VP (V jagen)))`. Each node that moves notes its
`home`, from which `crossing.py` can put it back.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import count

from treetool.trees.compact import ROOT_LABELS
from treetool.trees.node import Node


def flatten(root: Node, words: Sequence[Node]) -> None:
    """Move nodes until no branches cross. `words` are the tree's, in the sentence's order."""
    if root.words() == list(words):
        return
    positions = {word: position for position, word in enumerate(words)}
    sort_children(root, positions)
    homes = root.parents()
    if root.label in ROOT_LABELS:
        _lower_loose_nodes(root, positions, dict(homes))
    _raise_non_heads(root, positions)
    parents = root.parents().items()
    note_homes(root, {node: homes[node] for node, parent in parents if parent is not homes[node]})


def note_homes(root: Node, homes: Mapping[Node, Node]) -> None:
    """Note on some nodes the phrase where each belongs. A phrase with no key is given one."""
    keys = count(1 + max(node.notes.key for node in root.walk()))
    for node, home in homes.items():
        if not home.notes.key:
            home.note(key=next(keys))
        node.note(home=home.notes.key)


def sort_children(root: Node, positions: Mapping[Node, int]) -> None:
    """Put all sisters in the order of their first words. A phrase with no words goes last."""
    first = dict(positions)
    for node in reversed(root.walk()):
        if not node.is_word:
            node.children.sort(key=first.__getitem__)
            first[node] = first[node.children[0]] if node.children else len(positions)


def _lower_loose_nodes(
    root: Node, positions: Mapping[Node, int], parents: dict[Node, Node]
) -> None:
    """Put each child of the root in the lowest phrase over the words on both sides of it.

    NEGRA and TIGER hang punctuation and asides on the root, where they would split each phrase.
    """
    loose = {top for top in root.children if top.is_tag}
    anchors = {at: word for word, at in positions.items() if parents[word] not in loose}
    order = sorted(anchors)
    for top in list(root.children):
        own = [positions[word] for word in top.words()] or [-1]
        left, right = bisect_left(order, min(own)) - 1, bisect_right(order, max(own))
        if left < 0 or right == len(order):
            continue
        node, above_left = anchors[order[left]], set()
        while node is not root:
            node = parents[node]
            above_left.add(node)
        node = anchors[order[right]]
        while node not in above_left:
            node = parents[node]
        if node is not root:
            root.children.remove(top)
            node.children.append(top)
            parents[top] = node


def _raise_non_heads(root: Node, positions: Mapping[Node, int]) -> None:
    """From the bottom up, let each phrase keep the unbroken run of children that holds its head."""
    spans = {word: (position, position + 1) for word, position in positions.items()}
    raised: dict[Node, list[Node]] = {}  # what each phrase hands to its parent
    span = spans.__getitem__
    for node in reversed(root.walk()):
        own = sorted((each for each in node.children if each in spans), key=span)
        if not own:
            continue
        children = sorted([*own, *(up for each in own for up in raised.get(each, ()))], key=span)
        first = last = children.index(_head(node, own))
        while first > 0 and spans[children[first - 1]][1] == spans[children[first]][0]:
            first -= 1
        while last + 1 < len(children) and spans[children[last]][1] == spans[children[last + 1]][0]:
            last += 1
        wordless = [each for each in node.children if each not in spans]
        node.children = children[first : last + 1] + wordless
        raised[node] = children[:first] + children[last + 1 :]
        spans[node] = spans[children[first]][0], spans[children[last]][1]


def _head(phrase: Node, children: list[Node]) -> Node:
    """Choose a phrase's head among its children, by the edge labels of NEGRA and TIGER.

    It is the first HD, or else the last NK, or else the first tag with the phrase's initial, such
    as a V in a VP. Failing all three, it is the first child.
    """

    def having(function: str) -> list[Node]:
        named = ((each, each.notes.function or each.label.rpartition("-")[2]) for each in children)
        return [each for each, name in named if name.upper() == function]

    alike = [each for each in children if each.is_tag and each.label[0] == phrase.label[0]]
    return (having("HD") or having("NK")[::-1] or alike or children)[0]
