"""Crossing branches, as a layer on a continuous tree.

Every tree that a reader gives is continuous, with its words in the order of the sentence. Where the
treebank's branches cross, `flattening.py` has moved some nodes, and each of those notes its `home`:
the key of the phrase to which it belongs. Most code can ignore that. This module is for the code
that wants the tree as it really is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from treetool.progress import log
from treetool.trees.compact import WORD, CompactTree
from treetool.trees.flattening import flatten, note_homes, sort_children
from treetool.trees.node import Node

_DISCONTINUOUS_FORMATS = frozenset({"export", "tiger", "alpino", "discbracket"})


def has_crossings(tree: CompactTree) -> bool:
    """Tell whether some node belongs under another phrase than the one that it stands in."""
    return any(notes.home for notes in tree.notes)


def may_cross(tree: CompactTree) -> bool:
    """Tell whether the tree has crossing branches, or was read in a format that allows them."""
    return tree.origin.format in _DISCONTINUOUS_FORMATS or has_crossings(tree)


def true_parents(tree: CompactTree) -> list[int]:
    """Give each node's parent in the discontinuous tree, and -1 for the root.

    A node stays where it is if an edit has removed its home, or has put its home under it.
    """
    parents = list(tree.parents)
    keyed = {notes.key: node for node, notes in enumerate(tree.notes) if notes.key}
    moved = [
        (node, keyed[notes.home])
        for node, notes in enumerate(tree.notes)
        if node and notes.home in keyed
    ]
    for node, home in moved:
        parents[node] = home
    # Break each cycle by leaving one of its nodes where it stands.
    while node := next((node for node, _ in moved if _is_own_ancestor(node, parents)), 0):
        parents[node] = tree.parents[node]
        moved = [pair for pair in moved if pair[0] != node]
    return parents


def _is_own_ancestor(node: int, parents: list[int]) -> bool:
    above = parents[node]
    for _ in parents:  # bounded, since the way up may lead into a cycle of other nodes
        if above in (-1, node):
            break
        above = parents[above]
    return above == node


def word_sets(tree: CompactTree) -> list[frozenset[int]]:
    """Give, for each node, the positions of the words that it has in the discontinuous tree."""
    parents = true_parents(tree)
    found: list[list[int]] = [[] for _ in parents]
    for position, node in enumerate(tree.nodes(WORD)):
        while node >= 0:
            found[node].append(position)
            node = parents[node]
    return list(map(frozenset, found))


def reattached(tree: CompactTree, homes: Mapping[int, int]) -> CompactTree:
    """Copy the tree, with a note on each node in `homes` that it belongs under that phrase."""
    nodes = Node.all_of(tree)
    moves = {nodes[node]: nodes[home] for node, home in homes.items() if home != tree.parents[node]}
    note_homes(nodes[0], moves)
    return nodes[0].compact(tree)


def crossed_nodes(tree: CompactTree) -> tuple[Node, list[Node]]:
    """Build the discontinuous tree. Return its root, and its words in the sentence's order."""
    nodes = Node.all_of(tree)
    words = [node for node in nodes if node.is_word]
    if has_crossings(tree):
        had_children = {node for node in nodes if node.children}
        for node in nodes:
            node.children = []
            if node.notes.home:
                node.note(home=0)
        for node, parent in zip(nodes[1:], true_parents(tree)[1:], strict=True):
            nodes[parent].children.append(node)
        # After an edit, all the children of a phrase may belong elsewhere. Then it goes.
        for node in reversed(nodes[0].walk()):
            node.children = [c for c in node.children if c.children or c not in had_children]
        sort_children(nodes[0], {word: position for position, word in enumerate(words)})
    return nodes[0], words


def as_crossed(tree: CompactTree) -> CompactTree:
    """Give the tree as it really is. Its words may be out of order, and each notes its `position`.

    A tree with no crossing branches comes back as it is, with no positions.
    """
    if not has_crossings(tree):
        return tree
    root, words = crossed_nodes(tree)
    for position, word in enumerate(words):
        word.note(position=position)
    return root.compact(tree)


def flattened(tree: CompactTree) -> CompactTree:
    """Undo `as_crossed`. The tree may have been changed since, but may have no new words."""
    if all(notes.position is None for notes in tree.notes):
        return tree
    root = Node.of(tree)
    words = sorted(root.words(), key=lambda word: word.notes.position or 0)
    for word in words:
        word.note(position=None)
    flatten(root, words)
    return root.compact(tree)


def watch_flattening(trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
    """Pass on trees whose crossing branches will be ignored, and then warn how many there were."""
    moves: Counter[int] = Counter()
    yield from counting_moves(trees, moves)
    warn_of_flattening(moves)


def counting_moves(trees: Iterable[CompactTree], moves: Counter[int]) -> Iterator[CompactTree]:
    """Pass on trees, and count the flattened ones in `moves` by how many nodes were moved."""
    for tree in trees:
        if tree.notes and (count := sum(notes.home > 0 for notes in tree.notes)):
            moves[count] += 1
        yield tree


def warn_of_flattening(moves: Counter[int]) -> None:
    """Log the totals of those counts, if any tree was flattened."""
    changed, moved = moves.total(), sum(moves.elements())
    if changed:
        trees, nodes = "tree" if changed == 1 else "trees", "node" if moved == 1 else "nodes"
        log.warning(f"made {changed} discontinuous {trees} continuous: moved {moved} {nodes}")
