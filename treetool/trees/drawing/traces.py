"""Finding the antecedent of each trace, for a drawing's arrows.

A trace is an empty element with an index, on itself as in `*T*-1` and `t_i`, or on the label over
it as in `[DP_i t]`. Its antecedent has the same index. Among several, one with words is preferred,
then one that c-commands the trace, and then the nearest.
"""

from __future__ import annotations

import re
from functools import partial

from treetool.trees.drawing.boxes import Arrow, Box

_INDEX = re.compile(r"(?:^|-)([^-=]+)")  # in a subscript; the =2 of a gap is none


def arrows_under(root: Box) -> list[Arrow]:
    """List an arrow for each trace that has an antecedent, in the order of the traces."""
    boxes = list(root.walk())
    parents = {child: box for box in boxes for child in box.children}
    indexed: dict[str, list[Box]] = {}
    for box in boxes:
        if not box.is_trace:
            indexed.setdefault(_index(box), []).append(box)
    arrows = []
    for trace in (box for box in boxes if box.is_trace):
        top = _top_of_chain(trace, parents)
        index = _index(trace) or _index(top)
        candidates = [
            box
            for box in (indexed[index] if index in indexed and index else ())
            if _top_of_chain(box, parents) is not top and (_index(trace) or _has_words(box))
        ]
        if candidates:
            antecedent = min(
                candidates, key=partial(_remoteness, _ancestors(top, parents), parents)
            )
            arrows.append(Arrow(trace, _beside(trace, antecedent.leaves())))
    return arrows


def _index(box: Box) -> str:
    match = _INDEX.search(box.subscript)
    return match[1] if match else ""


def _has_words(box: Box) -> bool:
    return not all(leaf.is_empty for leaf in box.leaves())


def _top_of_chain(box: Box, parents: dict[Box, Box]) -> Box:
    """Climb through parents that have no other child, as far as the first label with an index."""
    while box in parents and len(parents[box].children) == 1 and (box.is_word or not _index(box)):
        box = parents[box]
    return box


def _ancestors(box: Box, parents: dict[Box, Box]) -> dict[Box, int]:
    """Map each box above this one to its distance."""
    found: dict[Box, int] = {}
    while box in parents:
        found[box := parents[box]] = len(found)
    return found


def _remoteness(above_trace: dict[Box, int], parents: dict[Box, Box], box: Box) -> tuple[bool, int]:
    """Rank a candidate. It c-commands the trace if its parent is among the trace's ancestors."""
    parent = parents.get(_top_of_chain(box, parents), box)
    return not _has_words(box), above_trace.get(parent, len(above_trace))


def _beside(trace: Box, leaves: list[Box]) -> list[Box]:
    """Choose the leaves to point at. A quotation may hold its own trace, and then gives a part."""
    if trace not in leaves:
        return leaves
    position = leaves.index(trace)
    return max(leaves[:position], leaves[position + 1 :], key=len)
