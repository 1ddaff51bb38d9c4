"""The parts of a drawing: a box for each label and word, and an arrow for each trace.

`figures.py` chooses the parts for a tree, `layout.py` gives them their positions, and a module for
each format writes them. So all formats show the same things.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treetool.trees.compact import CompactTree


@dataclass(eq=False)
class Box:
    """A label or a word. A box with no children is a leaf."""

    text: str
    node: int = 0  # its number in the compact tree, by which words are in the sentence's order
    is_word: bool = False
    is_empty: bool = False  # whether it is a word that is not pronounced
    is_trace: bool = False  # whether it is empty and may have moved, as PRO has not
    subscript: str = ""
    is_triangle: bool = False  # whether a triangle, not branches, joins it to its words
    children: list[Box] = field(default_factory=list)
    # The layout sets these. Levels count upward from 0.
    width: int = 0
    level: int = 0
    middle: int = 0

    @property
    def left(self) -> int:
        """Where its text begins."""
        return self.middle - (self.width - 1) // 2

    @property
    def right(self) -> int:
        """The last column of its text."""
        return self.left + self.width - 1

    def walk(self) -> Iterator[Box]:
        """Yield this box and all below it, parents first and left to right."""
        stack = [self]
        while stack:
            yield (box := stack.pop())
            stack += reversed(box.children)

    def bottom_up(self) -> list[Box]:
        """List the same boxes with children before their parents."""
        return list(self.walk())[::-1]

    def leaves(self) -> list[Box]:
        """List the leaves under this box, in the order of the sentence."""
        return sorted((box for box in self.walk() if not box.children), key=lambda box: box.node)


class Arrow(NamedTuple):
    """An arrow from a trace to its antecedent. It points at the antecedent's leaves from below."""

    trace: Box
    antecedent: list[Box]


class Figure(NamedTuple):
    """All that is drawn for one tree."""

    tree: CompactTree
    root: Box
    arrows: list[Arrow]
    is_textbook: bool = False
    has_crossings: bool = False
