"""Giving the boxes and arrows of a figure their positions, in any unit of width.

No two leaves share a column, and a branch drops straight down once it has reached its child's
column. So no line runs through a label, and the space under every leaf is free for arrows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from treetool.trees.drawing.boxes import Box, Figure


class ArrowRoute(NamedTuple):
    """The way of an arrow: down from its trace, across, and up to its antecedent."""

    trace: Box
    antecedent: list[Box]
    floor: Box  # the lowest leaf that it must pass under
    lane: int  # how far under that it runs, from 1
    side: int  # -1 or 1 if it must start left or right of an arrow that arrives at its trace, or 0

    @property
    def end(self) -> int:
        """The column of the arrow's head."""
        return (self.antecedent[0].left + self.antecedent[-1].right) // 2

    @property
    def lowest(self) -> Box:
        """The lowest leaf of the antecedent."""
        return min(self.antecedent, key=lambda leaf: leaf.level)


def lay_out(figure: Figure, measure: Callable[[Box], int], gap: int, hanging: bool = False) -> int:
    """Set each box's width, level and middle, and return the width of the whole.

    The leaves stand on level 0, unless each box is `hanging` right under its parent.
    """
    boxes = figure.root.bottom_up()
    for box in boxes:
        box.width = max(measure(box), 1)
        box.level = 1 + max((child.level for child in box.children), default=-1)
    if figure.has_crossings:
        return _place_crossing(figure.root, gap)
    for box in reversed(boxes) if hanging else ():
        for child in box.children:
            child.level = box.level - 1
    return _place_side_by_side(boxes, gap)


def _place_side_by_side(bottom_up: list[Box], gap: int) -> int:
    """Give each subtree columns of its own, and centre each label over its children."""
    starts: dict[Box, int] = {}  # of each subtree, at first counted from its parent's start
    widths: dict[Box, int] = {}
    for box in bottom_up:
        end = -gap
        for child in box.children:
            starts[child] = end + gap
            end = starts[child] + widths[child]
        outer = box.children[:1] + box.children[-1:]
        box.middle = sum(starts[child] + child.middle for child in outer) // 2
        overhang = max(-box.left, 0)
        box.middle += overhang
        for child in box.children:
            starts[child] += overhang
        widths[box] = max(end + overhang, box.right + 1)
    for box in reversed(bottom_up):
        for child in box.children:
            starts[child] += starts.get(box, 0)
            child.middle += starts[child]
    return widths[bottom_up[-1]]


def _place_crossing(root: Box, gap: int) -> int:
    """Keep the words in the sentence's order, and let branches cross.

    A phrase with a gap stands right above one of its children, its *anchor*, where no other
    phrase's branch can pass. Phrases whose branches would overlap get different levels.
    """
    boxes, leaves = root.bottom_up(), root.leaves()
    positions = {leaf: [position] for position, leaf in enumerate(leaves)}
    phrases = [box for box in boxes if box.children]
    for box in phrases:
        box.children.sort(key=lambda child: positions[child][0])
        positions[box] = sorted(each for child in box.children for each in positions[child])
    anchors = {box: box.children[len(box.children) // 2] for box in phrases}
    room = {box: box.width for box in boxes}  # for a box and the labels that may stand above it
    for box in reversed(phrases):
        room[anchors[box]] = max(room[anchors[box]], room[box])
    starts = [0]
    for leaf in leaves:
        leaf.middle = starts[-1] + (room[leaf] - 1) // 2
        starts.append(starts[-1] + room[leaf] + gap)
    taken: dict[int, list[tuple[int, int]]] = {}  # the columns that branches span on each level
    for box in sorted(phrases, key=lambda box: (box.level, len(positions[box]))):
        box.middle = anchors[box].middle
        box.children.sort(key=lambda child: child.middle)
        left, right = box.children[0].middle, box.children[-1].middle
        first, last = positions[box][0], positions[box][-1]
        if last - first < len(positions[box]):
            least = starts[first] + (room[box] - 1) // 2
            most = starts[last + 1] - gap - 1 - room[box] // 2
            box.middle = min(max((left + right) // 2, least), most)
        box.level = 1 + max(child.level for child in box.children)
        while any(start <= right and left <= end for start, end in taken.get(box.level, ())):
            box.level += 1
        taken.setdefault(box.level, []).append((left, right))
    return starts[-1] - gap


def routes(figure: Figure) -> list[ArrowRoute]:
    """Route the arrows of a figure that is laid out. Longer ones pass under shorter ones."""
    leaves = figure.root.leaves() if figure.arrows else []
    positions = {leaf: position for position, leaf in enumerate(leaves)}
    spans = []
    for arrow in figure.arrows:
        ends = [positions[leaf] for leaf in (arrow.trace, *arrow.antecedent)]
        spans.append((min(ends), max(ends), arrow))
    routed: list[tuple[int, int, ArrowRoute]] = []
    for first, last, arrow in sorted(spans, key=lambda span: span[1] - span[0]):
        above = [route for start, end, route in routed if start <= last and first <= end]
        obstacles = [*leaves[first : last + 1], *(route.floor for route in above)]
        floor = min(obstacles, key=lambda leaf: leaf.level)
        lane = 1 + max((route.lane for route in above), default=0)
        is_in_chain = any(other.antecedent == [arrow.trace] for other in figure.arrows)
        side = is_in_chain * (1 if positions[arrow.trace] == first else -1)
        routed.append((first, last, ArrowRoute(*arrow, floor, lane, side)))
    return [route for _, _, route in routed]
