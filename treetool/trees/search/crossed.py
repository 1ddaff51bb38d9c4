"""Trees whose branches cross, as `search --discontinuous` sees them.

In `(S (VP 0=Darüber 2=geredet) 1=wird)` the order of the nodes says nothing about the order of the
words. So each node gets a span, from its first word to just after its last, and precedence compares
spans. The `VP` has (0, 3), and neither precedes nor follows *wird*, which stands in its gap.
"""

import sys
from collections.abc import Container
from functools import cached_property

from treetool.trees.compact import WORD, CompactTree
from treetool.trees.crossing import as_crossed


class CrossedTree(CompactTree):
    """A tree with its true phrases, whose children are in the order of their first words."""

    @classmethod
    def of(cls, tree: CompactTree) -> "CrossedTree":
        """Put back the nodes that were moved when the tree was flattened."""
        true = as_crossed(tree)
        return cls(
            true.labels, true.nesting, true.place, true.id, true.notes, true.comments, true.origin
        )

    @cached_property
    def positions(self) -> dict[int, int]:
        """For each leaf, its position in the sentence."""
        leaves = enumerate(zip(self.nodes(WORD), self.word_notes(), strict=True))
        return {
            leaf: at if notes.position is None else notes.position for at, (leaf, notes) in leaves
        }

    @cached_property
    def spans(self) -> tuple[list[int], list[int]]:
        """For each node the position of its first word, and that just after its last."""
        starts, stops = [sys.maxsize] * len(self.labels), [-1] * len(self.labels)
        for leaf, position in self.positions.items():
            starts[leaf], stops[leaf] = position, position + 1
        for node in range(len(starts) - 1, 0, -1):
            parent = self.parents[node]
            starts[parent] = min(starts[parent], starts[node])
            stops[parent] = max(stops[parent], stops[node])
        return starts, stops

    def beside(self, nodes: set[int], before: bool, adjacent: bool) -> set[int]:
        """Find the nodes that lie wholly before some of the `nodes`, or else wholly after."""
        starts, stops = self.spans
        near, far = (starts, stops) if before else (stops, starts)
        edges = {near[node] for node in nodes if stops[node] > 0}
        allowed: Container[int] = edges
        if edges and not adjacent:
            allowed = range(max(edges) + 1) if before else range(min(edges), len(starts))
        return {node for node, edge in enumerate(far) if edge in allowed}
