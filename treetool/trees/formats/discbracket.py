"""Discontinuous trees in brackets, as disco-dop writes them: each word follows its position.

    (S (VP (N 0=Mäuse) (V 2=jagen)) (V 1=will))

An older form has bare positions in the tree, and the words after a tab.
"""

from __future__ import annotations

import re

from treetool.errors import TreetoolError
from treetool.trees.compact import CompactTree, escape_brackets
from treetool.trees.crossing import crossed_nodes
from treetool.trees.flattening import flatten
from treetool.trees.formats.node_lists import in_order
from treetool.trees.node import Node
from treetool.trees.transforms.cleaning import id_of

NUMBERED_WORD = re.compile(r"([0-9]{1,9})=(.+)")
_SECOND_TREE = re.compile(r"\s*\(\S+ .*\b0=\S+\)")


def has_positions(line: str) -> bool:
    """Tell whether a line is a tree whose words are numbered from 0, and so cannot be Penn's."""
    if " 0=" not in line:
        return False
    words = re.findall(r" ([^\s()]+)\)", line.partition("\t")[0])
    return {word.partition("=")[0] for word in words} == set(map(str, range(len(words))))


def with_words_inside(line: str) -> str:
    """Bring a line of the older form into the newer. In that, what follows a tab is a comment."""
    tree, _, rest = line.partition("\t")
    is_whole = tree.startswith("(") and tree.count("(") == tree.count(")")
    if not rest or not is_whole or _SECOND_TREE.match(rest):
        return line
    named = {str(at): f"{at}={word}" for at, word in enumerate(escape_brackets(rest).split(" "))}
    tree, count = re.subn(r"(?<= )[0-9]+(?=\))", lambda at: named.get(at[0], at[0]), tree)
    return tree if count else f"{tree} # {rest}"


def by_positions(tree: CompactTree) -> CompactTree:
    """Take the positions off the words of a tree that was read as Penn's, and flatten it."""
    root, words = Node.of(tree), []
    for word in root.words():
        if not (match := NUMBERED_WORD.fullmatch(word.label)):
            message = f"the word {word.label!r} has no position; write it as 0={word.label}"
            raise TreetoolError(message, tree.place)
        words.append((int(match[1]), word))
        word.label = match[2]
    flatten(root, in_order(words, tree.place))
    flat = root.compact(tree)
    flat.id = id_of(flat) or tree.id  # the word of an ID node had a position too
    return flat


def with_positions(tree: CompactTree) -> CompactTree:
    """Give the discontinuous tree, with each word after its position."""
    root, words = crossed_nodes(tree)
    for position, word in enumerate(words):
        word.label = f"{position}={word.label}"
    return root.compact(tree)
