"""The mutable node, for code that rearranges a tree: readers, transforms and the editor.

    root = Node.of(tree)
    root.children.reverse()
    changed = root.compact(tree)

A node keeps its identity and its notes wherever it is moved.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

from treetool.trees.compact import END, PHRASE, TAG, WORD, CompactTree
from treetool.trees.notes import NO_NOTES, Notes


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """A phrase, a tag or a word."""

    label: str
    children: list[Node] = field(default_factory=list)
    notes: Notes = NO_NOTES
    is_word: bool = False  # a phrase may have no children either

    @classmethod
    def word(cls, text: str, notes: Notes = NO_NOTES) -> Node:
        """Make a leaf."""
        return cls(text, [], notes, True)

    @classmethod
    def of(cls, tree: CompactTree) -> Node:
        """Make the nodes of a compact tree, and return the root."""
        return cls.all_of(tree)[0]

    @classmethod
    def all_of(cls, tree: CompactTree) -> list[Node]:
        """Make the nodes of a compact tree, and return them in the order of its `labels`."""
        rows = zip(tree.labels, tree.notes or repeat(NO_NOTES), tree.kinds, strict=False)
        nodes = [cls(label, [], notes, kind == WORD) for label, notes, kind in rows]
        for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
            nodes[parent].children.append(node)
        return nodes

    def compact(self, like: CompactTree | None = None) -> CompactTree:
        """Make a compact tree, with the location, ID, comments and origin of `like`."""
        labels, kinds, notes = [], [], []
        stack: list[Node | None] = [self]
        while stack:
            if (node := stack.pop()) is None:
                kinds.append(END)
                continue
            labels.append(node.label)
            notes.append(node.notes)
            if node.is_word:
                kinds.append(WORD)
            elif len(node.children) == 1 and (word := node.children[0]).is_word:
                labels.append(word.label)
                notes.append(word.notes)
                kinds.append(TAG + WORD)
            else:
                kinds.append(PHRASE)
                stack.append(None)
                stack += node.children[::-1]
        nesting = "".join(kinds)
        kept = notes if notes.count(NO_NOTES) < len(notes) else ()
        if like is None:
            return CompactTree(labels, nesting, notes=kept)
        return like.remade(labels, nesting, kept)

    @property
    def is_tag(self) -> bool:
        """Whether this node stands over exactly one word."""
        return len(self.children) == 1 and self.children[0].is_word

    @property
    def kind(self) -> str:
        """`PHRASE`, `TAG` or `WORD`."""
        return WORD if self.is_word else TAG if self.is_tag else PHRASE

    def height(self) -> int:
        """Count the levels of nodes under this one."""
        level, height = self.children, 0
        while level:
            level, height = [child for node in level for child in node.children], height + 1
        return height

    def note(self, **changes: Any) -> None:
        """Change some fields of the node's notes."""
        self.notes = self.notes._replace(**changes)

    def walk(self) -> list[Node]:
        """List this node and all under it, in the order in which they are written."""
        found, stack = [], [self]
        while stack:
            found.append(node := stack.pop())
            children = node.children
            if len(children) == 1 and not children[0].children:  # most nodes are tags
                found += children
            else:
                stack += children[::-1]
        return found

    def words(self) -> list[Node]:
        """List the words under this node, in the same order."""
        return [node for node in self.walk() if node.is_word]

    def parents(self) -> dict[Node, Node]:
        """Map each node under this one to its parent."""
        return {child: node for node in self.walk() for child in node.children}

    def copies(self) -> dict[Node, Node]:
        """Copy the subtree, and map each of its nodes to its copy."""
        copies = {node: Node(node.label, [], node.notes, node.is_word) for node in self.walk()}
        for node, copy in copies.items():
            copy.children = [copies[child] for child in node.children]
        return copies

    def copy(self) -> Node:
        """Copy the subtree."""
        return self.copies()[self]
