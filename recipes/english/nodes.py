"""Walks over a tree that is being rewritten in place."""

import re
from collections.abc import Callable

from nltk import Tree

from treetool.trees.nltk_trees import is_tag

EMPTY = "-NONE-"
PUNCTUATION = {",", ".", ":", "``", "''", "-LRB-", "-RRB-"}


def category(node: Tree) -> str:
    """Return the label without function tags and indices."""
    return re.split("[-=]", node.label())[0] or node.label()


def phrases(root: Tree) -> list[Tree]:
    """Children come before their parents, and the root is last."""
    return [node for node in root.subtrees() if not is_tag(node)][::-1]


def tags(root: Tree, empty: bool = False) -> list[Tree]:
    """List the preterminals, left to right. With `empty`, include those of empty elements."""
    return [node for node in root.subtrees() if is_tag(node) and (empty or node.label() != EMPTY)]


def splice(root: Tree, unwanted: Callable[[Tree], bool]) -> None:
    """Replace some phrases by their children."""
    for phrase in phrases(root):
        phrase[:] = [
            node
            for child in phrase
            for node in (child if not is_tag(child) and unwanted(child) else [child])
        ]


def drop(root: Tree, unwanted: Callable[[Tree], bool]) -> None:
    """Remove some nodes, and the phrases that this leaves with no children."""
    for phrase in phrases(root):
        phrase[:] = [child for child in phrase if len(child) and not unwanted(child)]
