"""Running a script over many trees, and counting what it did to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from treetool.trees.compact import CompactTree
from treetool.trees.editing.differences import diff_lines
from treetool.trees.editing.scripts import Script
from treetool.trees.formats.writers import lost_layers, warn_of_losses
from treetool.trees.streams import TreeStream

# A form turns a tree before and after its edit into what leaves the worker.
_Form = Callable[[CompactTree, CompactTree | None], Iterable[Any]]


@dataclass
class EditCounts:
    """What a script has done to some trees."""

    trees: Counter[str] = field(default_factory=Counter)  # "read", "changed" and "deleted"
    edits_by_rule: Counter[int] = field(default_factory=Counter)
    trees_by_rule: Counter[int] = field(default_factory=Counter)
    emptied: int = 0  # nodes that lost all their children
    layers: set[str] = field(default_factory=set)  # of the new trees, which brackets cannot hold

    def update(self, other: EditCounts) -> None:
        """Add the counts of some more trees."""
        self.trees.update(other.trees)
        self.edits_by_rule.update(other.edits_by_rule)
        self.trees_by_rule.update(other.trees_by_rule)
        self.emptied += other.emptied
        self.layers |= other.layers


class EditRun:
    """A script and its input. Call one of the methods, and read `counts` when that has ended."""

    def __init__(self, script: Script, trees: TreeStream | Iterable[CompactTree]) -> None:
        self._script, self._trees, self.counts = script, TreeStream.of(trees), EditCounts()

    def trees(self) -> Iterator[CompactTree]:
        """Yield the edited trees, without those that the script deletes."""
        return self._results(_as_tree, crossing=True)

    def penn_lines(self, quiet_layers: Iterable[str] = ()) -> Iterator[str]:
        """Yield the same trees in brackets, which workers send far faster than trees.

        A last warning names the layers that brackets cannot hold, except the `quiet_layers`.
        """
        yield from self._results(_as_line, crossing=False)
        warn_of_losses(self.counts.layers.difference(quiet_layers), "penn")

    def diff_lines(self) -> Iterator[str]:
        """Yield, for each tree that would change, its place and what would change in it."""
        return self._results(diff_lines, crossing=True)

    def _results(self, form: _Form, crossing: bool) -> Iterator[Any]:
        for result in self._trees.map(partial(_edited, self._script, form), crossing):
            if isinstance(result, EditCounts):
                self.counts.update(result)
            else:
                yield result


def _edited(script: Script, form: _Form, trees: Iterable[CompactTree]) -> Iterator[Any]:
    """Yield the edited trees in some form, and at last their `EditCounts`."""
    counts = EditCounts()
    for old in trees:
        new, edits, emptied = script.apply(old)
        counts.trees["read"] += 1
        if any(edits):
            counts.trees["changed"] += new != old
            counts.trees["deleted"] += new is None
            counts.emptied += emptied
            for rule, count in enumerate(edits):
                counts.edits_by_rule[rule] += count
                counts.trees_by_rule[rule] += count > 0
        if form is _as_line and new is not None:
            counts.layers.update(lost_layers(new, "penn"))
        yield from form(old, new)
    yield counts


def _as_tree(old: CompactTree, new: CompactTree | None) -> list[CompactTree]:
    return [] if new is None else [new]


def _as_line(old: CompactTree, new: CompactTree | None) -> list[str]:
    return [] if new is None else [str(new)]
