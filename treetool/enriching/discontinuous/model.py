"""The finishing step that restores crossing branches to a parser's continuous trees.

The parser is trained on flattened trees, as always. This step learns to undo the flattening
(`homes.py`), and then to label the edge above each phrase and word. The trees stay continuous, and
carry the result in their notes, as those of a reader do (`trees/crossing.py`).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from treetool.enriching.discontinuous import templates
from treetool.enriching.discontinuous.homes import find_homes
from treetool.enriching.learner.classifier import Classifier
from treetool.enriching.learner.features import NOTHING, Link
from treetool.enriching.learner.heads import Affinities
from treetool.enriching.learner.linear import Schedule, Scorer
from treetool.enriching.learner.ranking import UNKNOWN, Candidates
from treetool.enriching.learner.table import Table, function_tags, under_root, with_wrapper_of
from treetool.enriching.row_counts import check_row_counts, with_row_counts
from treetool.errors import TreetoolError
from treetool.models.storage.file import ModelFile, Section, nested
from treetool.models.treebank import Treebank
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import has_crossings, reattached, true_parents
from treetool.trees.formats.node_lists import as_token
from treetool.trees.notes import NO_NOTES
from treetool.trees.transforms.cleaning import clean_compact

_HOMES = Schedule(bits=21, passes=2, rate=0.15, penalty=0.2)
_EDGE_LABELS = Schedule(bits=21, passes=3, rate=0.1, penalty=1.0)
_RUNS = 4  # of training for homes, whose weights are averaged, since one run depends on its order
_HANDICAP = 0.2  # against staying, since moves are rare and would be found too seldom
_NO_LABEL = "--"


@dataclass(repr=False)
class CrossingRestorer:
    """Gives flattened trees the crossing branches and edge labels of a discontinuous treebank."""

    affinities: Affinities
    moves: Sequence[tuple[str, str]]  # the labels of a node and its home, as seen in training
    homes: Scorer
    edge_labels: Classifier
    flags = frozenset({"function_tags"})  # the options of `parse` that it serves

    def __post_init__(self) -> None:
        labels = sorted({label for move in self.moves for label in move})
        self._numbers = {label: number for number, label in enumerate(labels, 1)}  # 0: any other
        self._allowed = np.zeros((len(labels) + 1, len(labels) + 1), bool)
        for label, home in self.moves:
            self._allowed[self._numbers[label], self._numbers[home]] = True

    @classmethod
    def train(cls, trees: Iterable[TreeLike], seed: int = 0) -> CrossingRestorer:
        """Learn from the trees of a discontinuous treebank, as a reader gives them."""
        given = list(Treebank(trees).compact(keep_function_tags=True))
        if not any(map(has_crossings, given)):
            raise TreetoolError(
                "these trees have no crossing branches for --discontinuous to learn; give the "
                "treebank as it is distributed, such as in export, or leave out --discontinuous"
            )
        affinities = Affinities.train(map(clean_compact, given))
        table = Table(given, affinities)
        homes, seen = _homes_given(table, given), _edge_labels_given(table, given)
        moved = np.flatnonzero(homes != table.cells[: len(homes), Link.PARENT]).tolist()
        restorer = cls(
            affinities,
            sorted({(table.name(row), table.name(homes[row])) for row in moved}),
            Scorer(templates.HOMES, _HOMES),
            Classifier.untrained(seen, Scorer(templates.EDGE_LABELS, _EDGE_LABELS)),
        )
        restorer._train_homes(table, homes, seed)
        labels = np.array([restorer.edge_labels.numbers.get(name, UNKNOWN) for _, name in seen])
        for order in _EDGE_LABELS.orders(len(given), seed):
            restorer._label_edges(table, order, labels)
        restorer.edge_labels.scorer.finish()
        return restorer

    def _train_homes(self, table: Table, right: np.ndarray, seed: int) -> None:
        total = np.zeros_like(self.homes.linear.weights)
        for run in range(_RUNS):
            self.homes = Scorer(templates.HOMES, _HOMES)
            for order in _HOMES.orders(len(table.roots) - 1, seed * _RUNS + run):
                self._find_homes(table, order, right, 0.0)
            total += self.homes.linear.weights
        self.homes.linear.weights[:] = total / _RUNS
        self.homes.finish()

    def apply(
        self, trees: Sequence[CompactTree], *, word_functions: bool, phrase_functions: bool
    ) -> list[CompactTree]:
        """Restore the crossing branches of bare, tagged trees.

        The two flags ask for the edge labels of words, and of phrases.
        """
        if not (wrapped := [under_root(tree) for tree in trees if tree]):
            return list(trees)
        restored = iter(self._restore(wrapped, word_functions, phrase_functions))
        return [with_wrapper_of(next(restored), tree) if tree else tree for tree in trees]

    def _restore(
        self, trees: list[CompactTree], word_functions: bool, phrase_functions: bool
    ) -> list[CompactTree]:
        table, order = Table(trees, self.affinities), np.arange(len(trees))
        unknown = np.full(len(table.nodes), UNKNOWN)
        self._find_homes(table, order, unknown, _HANDICAP)
        if word_functions or phrase_functions:
            chosen = self._label_edges(table, order, unknown)
            chosen[np.where(table.is_tag, not word_functions, not phrase_functions)] = NOTHING
            trees = self._with_edge_labels(table, trees, chosen)
        homes, parents = table.cells[: len(unknown), [Link.CANDIDATE, Link.PARENT]].T
        rows = np.flatnonzero(homes != parents)
        owners = np.searchsorted(table.first_rows, rows, "right") - 1
        nodes, targets = (table.nodes[each] - table.roots[owners] for each in (rows, homes[rows]))
        moves: list[dict[int, int]] = [{} for _ in trees]
        for owner, node, target in np.transpose([owners, nodes, targets]).tolist():
            moves[owner][node] = target
        pairs = zip(trees, moves, strict=True)
        return [reattached(tree, moved) if moved else tree for tree, moved in pairs]

    def _find_homes(
        self, table: Table, order: np.ndarray, right: np.ndarray, handicap: float
    ) -> None:
        linear, labels = self.homes.linear, table.numbered(self._numbers, 0)
        model = linear, Candidates.for_model(linear), handicap, self._allowed
        find_homes(*model, table.cells, labels, table.first_rows, order, right)

    def _label_edges(self, table: Table, order: np.ndarray, right: np.ndarray) -> np.ndarray:
        contexts = np.where(table.is_metadata, NOTHING, table.name_of_row)
        contexts[table.first_rows[:-1]] = NOTHING
        allowed = self.edge_labels.allowed(table.names)
        return self.edge_labels.classify_rows(table, order, allowed, contexts, right)

    def _with_edge_labels(
        self, table: Table, trees: Sequence[CompactTree], chosen: np.ndarray
    ) -> list[CompactTree]:
        """Note each row's edge label, unless that is NOTHING. A phrase's label gains it too."""
        notes = [each for tree in trees for each in tree.notes or [NO_NOTES] * len(tree.labels)]
        for row in np.flatnonzero(chosen != NOTHING).tolist():
            if (name := self.edge_labels.classes[chosen[row]]) != _NO_LABEL:
                node = table.nodes[row]
                notes[node] = notes[node]._replace(function=name)
                table.labels[node] += "" if table.is_tag[row] else f"-{as_token(name)}"
        spans = map(slice, table.roots, table.roots[1:])
        return [
            tree.remade(table.labels[span], notes=notes[span])
            for tree, span in zip(trees, spans, strict=True)
        ]

    def sections(self) -> Iterator[Section]:
        """Give everything that was learned, as sections of a model file."""
        return with_row_counts(
            [
                *self.affinities.sections(),
                ("moves", self.moves),
                *nested("homes", self.homes.sections()),
                *nested("edges", self.edge_labels.sections()),
            ]
        )

    @classmethod
    def from_file(cls, file: ModelFile) -> CrossingRestorer:
        """Read what `sections` wrote."""
        check_row_counts(file)
        return cls(
            Affinities.from_file(file),
            file.rows("moves", str, str),
            Scorer.from_file(file.part("homes")),
            Classifier.from_file(file.part("edges")),
        )


def _homes_given(table: Table, trees: Sequence[CompactTree]) -> np.ndarray:
    """Give the row of each row's true parent, or NOTHING for a root."""
    starts = table.roots[:-1]
    parents = np.concatenate([np.array(true_parents(tree)) for tree in trees])
    homes = np.searchsorted(table.nodes, parents + np.repeat(starts, np.diff(table.roots)))
    homes[starts] = NOTHING
    return homes[table.nodes]


def _edge_labels_given(table: Table, trees: Sequence[CompactTree]) -> list[tuple[str, str]]:
    """Give each row's label and edge label. A tag has that in its notes, a phrase in its label."""
    notes = [each for tree in trees for each in tree.notes or [NO_NOTES] * len(tree.labels)]
    names = (
        notes[node].function if table.is_tag[row] else function_tags(table.labels[node])[1:]
        for row, node in enumerate(table.nodes.tolist())
    )
    return [
        (table.name(row), " ".join(name.split()) or _NO_LABEL) for row, name in enumerate(names)
    ]
