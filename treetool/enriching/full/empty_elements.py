"""Empty elements, chosen for each gap between sisters from left to right.

An outcome is all that a gap holds, as the treebank writes it but without indices:
`(WNP 0) (C 0)`. A *binder*, such as a wh-phrase, is a phrase that calls for a trace to its right.
Each gap knows the nearest binder and whether that has its trace yet, so one wh-phrase tends to get
exactly one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.full import templates
from treetool.enriching.full.antecedents import Conventions
from treetool.enriching.learner.features import NOTHING, Link, Value, code, joined
from treetool.enriching.learner.linear import Buffers, Linear, Schedule, Scorer
from treetool.enriching.learner.outcomes import OutcomeArrays, Outcomes, choose
from treetool.enriching.learner.table import GAP, WORD_INDEX, Table, function_tags
from treetool.errors import TreetoolError
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.compact import END, ROOT, WORD, CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.inheriting import inherit
from treetool.trees.transforms.cleaning import clean_label

_SCHEDULE = Schedule(bits=21, passes=3, rate=0.1, penalty=1.5)
_THRESHOLD = 0.35


class Gaps(NamedTuple):
    """The gaps of a table's phrases, from left to right."""

    parents: np.ndarray
    rights: np.ndarray  # the row after each, or NOTHING at the end of its parent
    offsets: np.ndarray  # in the table's nesting
    firsts: np.ndarray  # of each tree, and the end

    @classmethod
    def of(cls, table: Table) -> Gaps:
        """Find all the gaps in a table."""
        cells = table.cells[: len(table.nodes)]
        children = np.concatenate([cells[:, Link.FIRST], cells[:, Link.RIGHT]])
        children = children[children != NOTHING]
        phrases = np.flatnonzero(cells[:, Link.FIRST] != NOTHING)
        offsets = np.concatenate([table.extents[children, 0], table.extents[phrases, 1] - 1])
        order = np.argsort(offsets)
        parents = np.concatenate([cells[children, Link.PARENT], phrases])[order]
        rights = np.concatenate([children, np.full_like(phrases, NOTHING)])[order]
        firsts = np.searchsorted(offsets[order], table.extents[table.first_rows[:-1], 0])
        return cls(parents, rights, offsets[order], np.append(firsts, len(order)))


class Effects(NamedTuple):
    """What each outcome does to the binders."""

    operators: np.ndarray  # the hash of the label of the binder that it holds, or 0
    binds: np.ndarray  # whether it holds a binder's trace


@dataclass
class GapFiller:
    """Chooses among the runs of empty elements that the treebank has under each label."""

    outcomes: Outcomes
    scorer: Scorer
    conventions: Conventions

    def __post_init__(self) -> None:
        operators, binds = [], []
        for _, outcome in self.outcomes.entries:
            elements = _elements(outcome)
            names = [clean_label(elements.labels[node]) for node in elements.children(0)]
            binders = [name for name in names if name in self.conventions.binders]
            operators.append(code(binders[-1]) if binders else 0)
            binds.append(not self.conventions.bound_kinds.isdisjoint(elements.words()))
        self._effects = Effects(np.array(operators, np.int64), np.array(binds, bool))

    @classmethod
    def train(cls, bare: Table, full: Table, conventions: Conventions, seed: int) -> GapFiller:
        """Learn from the same trees without their empty elements, and with them."""
        gaps, held = Gaps.of(bare), _held_in_gaps(full, bare)
        filled = np.searchsorted(gaps.offsets, list(held))
        seen = list(zip(map(bare.name, gaps.parents[filled]), held.values(), strict=True))
        outcomes = Outcomes.of_commonest([pair for pair in seen if pair[0] != ROOT], _components)
        filler = cls(outcomes, Scorer(templates.EMPTY_ELEMENTS, _SCHEDULE), conventions)
        right = outcomes.arrays.starts[bare.numbered(outcomes.contexts)[gaps.parents]]
        right[filled] = [outcomes.numbers.get(pair, NOTHING) for pair in seen]
        for order in _SCHEDULE.orders(len(bare.roots) - 1, seed):
            filler._choose(bare, gaps, order, right)
        filler.scorer.finish()
        return filler

    def apply(self, table: Table, trees: Sequence[CompactTree]) -> dict[int, CompactTree]:
        """Give those of the table's trees that gain empty elements, by their numbers."""
        gaps = Gaps.of(table)
        chosen = self._choose(
            table, gaps, np.arange(len(trees)), np.full_like(gaps.offsets, NOTHING)
        )
        filled = np.flatnonzero(chosen != NOTHING)
        owners = np.searchsorted(gaps.firsts, filled, "right") - 1
        offsets = gaps.offsets[filled] - table.extents[table.first_rows[owners], 0]
        insertions = defaultdict(list)
        for owner, offset, outcome in np.transpose([owners, offsets, chosen[filled]]).tolist():
            insertions[owner].append((offset, _elements(self.outcomes.entries[outcome][1])))
        return {owner: _with_elements(trees[owner], insertions[owner]) for owner in insertions}

    def _choose(self, table: Table, gaps: Gaps, order: np.ndarray, right: np.ndarray) -> np.ndarray:
        linear = self.scorer.linear
        model = linear, self.outcomes.arrays, Buffers.for_model(linear), _THRESHOLD, self._effects
        contexts = table.numbered(self.outcomes.contexts)
        is_binder = table.numbered(dict.fromkeys(self.conventions.binders, 1), 0)
        return _fill_gaps(*model, table.cells, contexts, is_binder, gaps, order, right)

    def sections(self) -> Iterator[Section]:
        """Give the outcomes and the weights, as sections of a model file."""
        yield "outcomes", self.outcomes.pairs
        yield from self.scorer.sections()

    @classmethod
    def from_file(cls, file: ModelFile, conventions: Conventions) -> GapFiller:
        """Read what `sections` wrote."""
        return cls(
            Outcomes.from_file(file, _outcome, _components), Scorer.from_file(file), conventions
        )


@lru_cache(maxsize=1 << 12)
def _elements(outcome: str) -> CompactTree:
    """Give an outcome's elements, as the children of a root."""
    return parse_compact(f"({ROOT} {outcome})") if outcome else CompactTree.over(ROOT, [])


def _outcome(field: str) -> str:
    """Check that a field of a model file holds tagged elements."""
    try:
        _elements(field).require_tags()
    except TreetoolError:
        raise ValueError(field) from None
    if not field.startswith("("):
        raise ValueError(field)
    return field


def _components(outcome: str) -> list[str]:
    """Give an outcome's elements, each without its function tags."""
    elements = _elements(outcome)
    components = map(elements.subtree, elements.children(0))
    return [
        str(each.remade([clean_label(each.labels[0]), *each.labels[1:]])) for each in components
    ]


def _held_in_gaps(full: Table, bare: Table) -> dict[int, str]:
    """Give the outcome of each gap that holds something, by its offset in `bare.nesting`."""
    has_words, parents = full.cells[:-2, Value.SIZE] > 0, full.cells[:-2, Link.PARENT]
    bare_rows = np.cumsum(has_words) - 1
    held: dict[int, str] = {}
    for row in np.flatnonzero(~has_words & has_words[parents]):
        right = row
        while right != NOTHING and not has_words[right]:
            right = full.cells[right, Link.RIGHT]
        if right == NOTHING:
            offset = bare.extents[bare_rows[parents[row]], 1] - 1
        else:
            offset = bare.extents[bare_rows[right], 0]
        nesting = full.nesting[slice(*full.extents[row])]
        labels = [
            WORD_INDEX.sub("", label) if kind == WORD else clean_label(label) + function_tags(label)
            for node, kind in enumerate(nesting.replace(END, ""), full.nodes[row])
            for label in [full.labels[node]]
        ]
        held[offset] = f"{held.get(offset, '')} {CompactTree(labels, nesting)}".lstrip()
    return held


def _with_elements(tree: CompactTree, insertions: list[tuple[int, CompactTree]]) -> CompactTree:
    """Insert elements into a tree, at offsets in its nesting."""
    labels: list[str] = []
    nesting, done, node = "", 0, 0
    for offset, elements in insertions:
        piece = tree.nesting[done:offset]
        labels += tree.labels[node : (node := node + len(piece) - piece.count(END))]
        labels += elements.labels[1:]
        nesting, done = nesting + piece + elements.nesting[1:-1], offset
    return inherit(CompactTree(labels + tree.labels[node:], nesting + tree.nesting[done:]), tree)


@kernel
def _fill_gaps(
    linear: Linear,
    arrays: OutcomeArrays,
    buffers: Buffers,
    threshold: float,
    effects: Effects,
    cells: np.ndarray,
    contexts: np.ndarray,
    is_binder: np.ndarray,
    gaps: Gaps,
    order: np.ndarray,
    right_outcomes: np.ndarray,
) -> np.ndarray:
    """Choose the outcome of each gap, or NOTHING if it stays empty, for the trees in `order`.

    A binder is known by the gap that follows it, or that holds it. Its OPERATOR and BOUND are
    kept in the row after that gap, and each row's BINDER is such a row.
    """
    chosen = np.full(len(gaps.parents), NOTHING, np.int64)
    for tree in order:
        for gap in range(gaps.firsts[tree], gaps.firsts[tree + 1]):
            parent, right = gaps.parents[gap], gaps.rights[gap]
            left = cells[parent, Link.LAST] if right == NOTHING else cells[right, Link.LEFT]
            _describe_gap(cells, parent, left, right)
            if right != NOTHING and left != NOTHING and is_binder[left]:
                _open_binder(cells, right, cells[left, Value.LABEL])
            filled = 0
            if contexts[parent] != NOTHING:
                known = right_outcomes[gap]
                outcome = choose(
                    linear, arrays, buffers, cells, GAP, contexts[parent], known, threshold
                )
                filled = arrays.codes[outcome]
                if outcome != arrays.starts[contexts[parent]]:
                    chosen[gap] = outcome
                if effects.operators[outcome] and right != NOTHING:
                    _open_binder(cells, right, effects.operators[outcome])
                if effects.binds[outcome] and cells[GAP, Link.BINDER] != NOTHING:
                    cells[cells[GAP, Link.BINDER], Value.BOUND] = 1
            if right != NOTHING:
                cells[right, Value.FILLED] = filled
                cells[right, Link.BINDER] = cells[GAP, Link.BINDER]
                cells[right, Value.PATH] = cells[GAP, Value.PATH]
    return chosen


@borrowing
def _describe_gap(cells: np.ndarray, parent: int, left: int, right: int) -> None:
    """Fill the row GAP. It inherits the binder of the gap before it, or of that above it."""
    cells[GAP, Link.PARENT], cells[GAP, Link.LEFT], cells[GAP, Link.RIGHT] = parent, left, right
    cells[GAP, Link.BEFORE] = cells[parent, Link.BEFORE] if left < 0 else cells[left, Link.END]
    cells[GAP, Link.AFTER] = cells[parent, Link.AFTER] if right < 0 else cells[right, Link.START]
    source = parent if left == NOTHING else left
    binder, path = cells[source, Link.BINDER], cells[source, Value.PATH]
    if left == NOTHING and binder != NOTHING and cells[parent, Link.TOP] == parent:
        path = joined(path, cells[parent, Value.LABEL])
    cells[GAP, Link.BINDER], cells[GAP, Value.PATH] = binder, path


@borrowing
def _open_binder(cells: np.ndarray, row: int, operator: int) -> None:
    """Start the scope of a binder that stands just before a row."""
    cells[row, Value.OPERATOR], cells[row, Value.BOUND] = operator, 0
    cells[GAP, Link.BINDER], cells[GAP, Value.PATH] = row, 0
