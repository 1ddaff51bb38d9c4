"""Indices, which tie an empty element to its antecedent.

The antecedent is picked from the children of the element's ancestors, and from the phrases of its
own category that have been moved to the right.

Penn writes a trace's index on its word, `(NP (-NONE- *T*-1))`. Other treebanks write it on the
phrase, `(NP-1 (-NONE- *T*))`, and then a whole chain of traces shares one index.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.full import templates
from treetool.enriching.learner.features import NOTHING, Link, Value, joined
from treetool.enriching.learner.linear import Linear, Schedule, Scorer
from treetool.enriching.learner.ranking import UNKNOWN, Candidates, add_candidate, pick
from treetool.enriching.learner.table import WORD_INDEX, Table
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.transforms.cleaning import suffixes_of

_SCHEDULE = Schedule(bits=18, passes=5, rate=0.1, penalty=0.5)
_BELOW = 3  # a candidate's side, where it is not `Link.LEFT` or `Link.RIGHT`


class Kind(NamedTuple):
    """What a treebank does with one kind of empty element, such as *T*, if it ever links it."""

    index_on_word: bool
    needs_antecedent: bool
    is_bound: bool  # whether its antecedents are mostly binders
    antecedents: tuple[str, ...]  # their labels


@dataclass
class Conventions:
    """How a treebank uses indices."""

    kinds: dict[str, Kind]
    binders: tuple[str, ...]  # the labels that are antecedents more often than not

    @cached_property
    def bound_kinds(self) -> frozenset[str]:
        """The traces that binders call for."""
        return frozenset(name for name, kind in self.kinds.items() if kind.is_bound)

    @classmethod
    def observe(cls, table: Table, links: dict[int, int]) -> Conventions:
        """Find the conventions, given the antecedent of each empty element that has one."""
        names = Counter(map(table.name, range(len(table.nodes))))
        linked = Counter(map(table.name, set(links.values())))
        binders = tuple(sorted(name for name in linked if linked[name] > names[name] / 2))
        totals = Counter(_kind(table, row) for row in np.flatnonzero(table.is_empty).tolist())
        rows_of: dict[str, list[int]] = {}
        for row in links:
            rows_of.setdefault(_kind(table, row), []).append(row)
        kinds = {}
        for name, rows in sorted(rows_of.items()):
            antecedents = [table.name(links[row]) for row in rows]
            kinds[name] = Kind(
                # Where treebanks of both conventions are mixed, Penn's wins.
                index_on_word=sum(table.word(row) != name for row in rows) > len(rows) / 100,
                needs_antecedent=len(rows) > 0.9 * totals[name],
                is_bound=sum(each in binders for each in antecedents) > totals[name] / 2,
                antecedents=tuple(sorted(set(antecedents))),
            )
        return cls(kinds, binders)

    def sections(self) -> Iterator[Section]:
        """Give the kinds, with 0 or 1 for each answer, and the binders."""
        kinds = self.kinds.items()
        yield (
            "kinds",
            [(name, *map(int, flags), " ".join(labels)) for name, (*flags, labels) in kinds],
        )
        yield "binders", enumerate(self.binders)

    @classmethod
    def from_file(cls, file: ModelFile) -> Conventions:
        """Read what `sections` wrote."""
        rows = file.rows("kinds", str, _flag, _flag, _flag, lambda field: tuple(field.split(" ")))
        return cls({name: Kind(*rest) for name, *rest in rows}, tuple(file.names("binders")))


@dataclass
class Linker:
    """Gives each empty element an antecedent or none, and writes the indices."""

    conventions: Conventions
    scorer: Scorer

    def __post_init__(self) -> None:
        kinds = self.conventions.kinds
        labels = sorted({label for kind in kinds.values() for label in kind.antecedents})
        self._kind_numbers = {name: number for number, name in enumerate(kinds)}
        self._label_numbers = {label: number for number, label in enumerate(labels, 1)}
        self._allowed = np.zeros((len(kinds), len(labels) + 1), bool)  # label 0 is any other
        for allowed, kind in zip(self._allowed, kinds.values(), strict=True):
            allowed[[self._label_numbers[label] for label in kind.antecedents]] = True

    @classmethod
    def train(cls, table: Table, seed: int) -> Linker:
        """Learn from trees with all their annotation."""
        links = _links_given(table)
        linker = cls(Conventions.observe(table, links), Scorer(templates.ANTECEDENTS, _SCHEDULE))
        traces = linker._traces(table)
        traces[:, 2] = [links.get(row, NOTHING) for row in traces[:, 0].tolist()]
        for order in _SCHEDULE.orders(len(table.roots) - 1, seed):
            linker._choose(table, traces, order)
        linker.scorer.finish()
        return linker

    def apply(self, table: Table) -> list[list[int]]:
        """Add indices to the table's labels, and give each tree's unlinked traces as word nodes."""
        traces = self._traces(table)
        chosen = self._choose(table, traces, np.arange(len(table.roots) - 1))
        kinds = self.conventions.kinds
        dangling: list[list[int]] = [[] for _ in table.roots[1:]]
        shares: dict[int, int] = {}  # a phrase that takes the index of another
        marked: dict[int, int] = {}  # a node that gets an index, and the row whose index it is
        for row, antecedent in zip(traces[:, 0].tolist(), chosen.tolist(), strict=True):
            kind, phrase = kinds[_kind(table, row)], int(table.cells[row, Link.PHRASE])
            if antecedent == NOTHING or _top(shares, antecedent) == phrase:
                if kind.needs_antecedent:
                    tree = np.searchsorted(table.first_rows, row, "right") - 1
                    dangling[tree].append(int(table.nodes[row] - table.roots[tree]) + 1)
                continue
            if not kind.index_on_word:
                shares[phrase] = antecedent
            marked[table.nodes[row] + 1 if kind.index_on_word else table.nodes[phrase]] = antecedent
            marked.setdefault(table.nodes[antecedent], antecedent)
        _write_indices(table, {node: _top(shares, row) for node, row in marked.items()})
        return dangling

    def _traces(self, table: Table) -> np.ndarray:
        """List the elements that may be linked, as (traces, 3): row, kind and `UNKNOWN`."""
        rows = np.flatnonzero(table.is_empty)
        table.cells[rows, Link.PHRASE] = _phrases_over(table, rows)
        kinds = [self._kind_numbers.get(_kind(table, row), NOTHING) for row in rows.tolist()]
        traces = np.array([rows, kinds, [UNKNOWN] * len(rows)], np.int64).T
        return np.ascontiguousarray(traces[traces[:, 1] != NOTHING])

    def _choose(self, table: Table, traces: np.ndarray, order: np.ndarray) -> np.ndarray:
        labels = table.numbered(self._label_numbers, 0)
        firsts = np.searchsorted(traces[:, 0], table.first_rows)
        model = self.scorer.linear, Candidates.for_model(self.scorer.linear), self._allowed
        return _link_traces(*model, table.cells, labels, traces, firsts, order)

    def sections(self) -> Iterator[Section]:
        """Give the conventions and the weights, as sections of a model file."""
        yield from self.conventions.sections()
        yield from self.scorer.sections()

    @classmethod
    def from_file(cls, file: ModelFile) -> Linker:
        """Read what `sections` wrote."""
        return cls(Conventions.from_file(file), Scorer.from_file(file))


def _flag(field: str) -> bool:
    return bool(["0", "1"].index(field))


def _kind(table: Table, row: int) -> str:
    return WORD_INDEX.sub("", table.word(row))


def _phrases_over(table: Table, rows: np.ndarray) -> np.ndarray:
    """Give the parent of each empty element that is an only child, or else the element itself."""
    cells = table.cells
    alone = (cells[rows, Link.LEFT] == NOTHING) & (cells[rows, Link.RIGHT] == NOTHING)
    return np.where(alone, cells[rows, Link.PARENT], rows)


def _links_given(table: Table) -> dict[int, int]:
    """Find the row of each empty element's antecedent, by the treebank's indices."""
    trees = np.searchsorted(table.first_rows, np.arange(len(table.nodes)), "right").tolist()
    indexed: dict[tuple[int, str], list[int]] = {}
    for row, node in enumerate(table.nodes.tolist()):
        if index := suffixes_of(table.labels[node])[1]:
            indexed.setdefault((trees[row], index), []).append(row)
    links, rows = {}, np.flatnonzero(table.is_empty)
    for row, phrase in zip(rows.tolist(), _phrases_over(table, rows).tolist(), strict=True):
        on_word = WORD_INDEX.search(table.word(row))
        index = on_word[0] if on_word else suffixes_of(table.label(phrase))[1]
        others = [other for other in indexed.get((trees[row], index or ""), ()) if other != phrase]
        ancestors = [phrase]
        while ancestors[-1] != NOTHING:
            ancestors.append(int(table.cells[ancestors[-1], Link.PARENT]))
        # In a chain with one index, it is the nearest member that commands the trace.
        found = []
        for other in others:
            parent, has_words = table.cells[other, Link.PARENT], table.cells[other, Value.SIZE]
            if parent in ancestors and (on_word or has_words or other < phrase):
                found.append((ancestors.index(parent), other))
            elif on_word or has_words:
                found.append((len(ancestors), other))
        if found:
            links[row] = min(found)[1]
    return links


def _top(shares: dict[int, int], row: int) -> int:
    """Give the row at the top of a chain."""
    while row in shares:
        row = shares[row]
    return row


def _write_indices(table: Table, owners: dict[int, int]) -> None:
    """Append to each node's label the index of its owner, counting from 1 in each tree."""
    nodes = sorted(owners)
    indices: dict[int, dict[int, int]] = {}
    for node, tree in zip(
        nodes, np.searchsorted(table.roots, nodes, "right").tolist(), strict=True
    ):
        used = indices.setdefault(tree, {})
        table.labels[node] += f"-{used.setdefault(owners[node], len(used) + 1)}"


@kernel
def _link_traces(
    linear: Linear,
    candidates: Candidates,
    allowed: np.ndarray,
    cells: np.ndarray,
    labels: np.ndarray,
    traces: np.ndarray,
    firsts: np.ndarray,
    order: np.ndarray,
) -> np.ndarray:
    """Pick each trace's antecedent or NOTHING, for the trees in `order`. Learn from known ones."""
    chosen = np.full(len(traces), NOTHING, np.int64)
    cells[:, Value.BOUND] = 0
    for tree in order:
        for trace in range(firsts[tree], firsts[tree + 1]):
            row, kind, right = traces[trace, 0], traces[trace, 1], traces[trace, 2]
            total = _list_candidates(cells, row, allowed[kind], labels, candidates)
            word = cells[row, Value.WORD]
            chosen[trace] = pick(linear, candidates, total, cells, row, word, right, 0.0)
            if chosen[trace] != NOTHING:
                cells[chosen[trace], Value.BOUND] = word
    return chosen


@borrowing
def _list_candidates(
    cells: np.ndarray, row: int, allowed: np.ndarray, labels: np.ndarray, candidates: Candidates
) -> int:
    """List a trace's possible antecedents, with NOTHING first, and give their number."""
    total, node, path = add_candidate(candidates, 0, NOTHING, 0, 0), cells[row, Link.PHRASE], 0
    while cells[node, Link.PARENT] != NOTHING:
        parent = cells[node, Link.PARENT]
        if cells[parent, Value.LABEL] != cells[node, Value.LABEL] or not path:
            path = joined(path, cells[parent, Value.LABEL])
        for side in (Link.LEFT, Link.RIGHT):
            sister = cells[node, side]
            while sister != NOTHING:
                if allowed[labels[sister]]:
                    total = _add_ranked(cells, sister, path, side, candidates, total)
                if side == Link.RIGHT:
                    total = _add_displaced(cells, row, sister, path, candidates, total)
                sister = cells[sister, side]
        node = parent
    return total


@borrowing
def _add_displaced(
    cells: np.ndarray, row: int, host: int, path: int, candidates: Candidates, total: int
) -> int:
    """Add the children of a later phrase that have the label of the trace's own phrase.

    In `it is clear that he left`, the clause is in the VP after `it`, or in a VP within that.
    """
    wanted = cells[cells[row, Link.PHRASE], Value.LABEL]
    label, child = cells[host, Value.LABEL], cells[host, Link.FIRST]
    while child != NOTHING:
        if cells[child, Value.LABEL] == wanted and cells[child, Value.SIZE]:
            total = _add_ranked(cells, child, joined(path, label), _BELOW, candidates, total)
        child = cells[child, Link.FIRST if cells[child, Value.LABEL] == label else Link.RIGHT]
    return total


@borrowing
def _add_ranked(
    cells: np.ndarray, node: int, path: int, side: int, candidates: Candidates, total: int
) -> int:
    """Add a candidate, ranked by its side and by how many with its label are nearer."""
    nearer = 0
    for other in candidates.rows[1:total]:
        nearer += cells[other, Value.FULL] == cells[node, Value.FULL]
    return add_candidate(candidates, total, node, path, 4 * side + min(nearer, 3))
