"""The enricher, which runs three steps in turn: function tags, empty elements, and indices.

It turns `(S (NP mice) (VP were (VP seen)))` into
`(S (NP-SBJ-1 mice) (VP were (VP seen (NP *-1))))`, in the convention of its own treebank.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from treetool.enriching.full.antecedents import Linker
from treetool.enriching.full.empty_elements import GapFiller
from treetool.enriching.full.function_tags import FunctionTagger
from treetool.enriching.learner.features import Value
from treetool.enriching.learner.heads import Affinities
from treetool.enriching.learner.table import Table, under_root, with_wrapper_of
from treetool.enriching.row_counts import ROWS, check_row_counts, with_row_counts
from treetool.errors import TreetoolError
from treetool.models.storage.file import ModelFile, Section, nested
from treetool.models.treebank import Treebank
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import clean_compact, empty_words


@dataclass(repr=False)
class Enricher:
    """Adds to bare trees the function tags, empty elements and indices of a treebank."""

    affinities: Affinities
    tagger: FunctionTagger
    filler: GapFiller
    linker: Linker
    flags = frozenset({"full", "function_tags"})  # the options of `parse` that it serves

    @classmethod
    def train(cls, trees: Iterable[TreeLike], seed: int = 0) -> Enricher:
        """Learn from trees as their treebank distributes them."""
        keep = {"keep_empty": True, "keep_function_tags": True, "keep_indices": True}
        full, empties, bare = [], [], []
        for tree in Treebank(trees).compact(**keep):
            nodes = empty_words(tree)
            if overt := tree.without(nodes):
                full.append(tree)
                empties.append(nodes)
                bare.append(overt)
        affinities = Affinities.train(map(clean_compact, bare))
        bare_table, full_table = Table(bare, affinities), Table(full, affinities, empties)
        if not any(empties) and not bare_table.cells[:, Value.TAGS].any():
            raise TreetoolError(
                "these trees have no function tags or empty elements for --full to learn; "
                "give the treebank as it is distributed, or leave out --full"
            )
        linker = Linker.train(full_table, seed)
        filler = GapFiller.train(bare_table, full_table, linker.conventions, seed)
        return cls(affinities, FunctionTagger.train(bare_table, seed), filler, linker)

    def enrich(self, trees: Sequence[CompactTree], *, empty: bool = True) -> list[CompactTree]:
        """Add function tags to bare, tagged trees, and if `empty`, empty elements and indices.

        A tree's result does not depend on the others, but a batch is quicker than its trees.
        """
        numbers = [number for number, tree in enumerate(trees) if tree]
        enriched = list(trees)
        if not numbers:
            return enriched
        wrapped = [under_root(trees[number]) for number in numbers]
        table = Table(wrapped, self.affinities)
        self.tagger.apply(table)
        results = table.trees(wrapped)
        filled = self.filler.apply(table, results) if empty else {}
        while filled:
            filled = self._link(filled, results)
        for number, tree in zip(numbers, results, strict=True):
            enriched[number] = with_wrapper_of(tree, trees[number])
        return enriched

    def _link(
        self, filled: dict[int, CompactTree], results: list[CompactTree]
    ) -> dict[int, CompactTree]:
        """Put trees that have gained empty elements in their positions in `results`, with indices.

        A tree in which a trace finds no antecedent is given back without it, to be tried again.
        """
        sound = {}
        for number, tree in filled.items():
            # In a rare tree `clean` would take (P 0) for a word, or a word for an empty element.
            if tree.without(nodes := empty_words(tree)) == results[number]:
                sound[number] = nodes
        if not sound:
            return {}
        trees = [filled[number] for number in sound]
        table = Table(trees, self.affinities, list(sound.values()))
        dangling, again = self.linker.apply(table), {}
        for number, tree, nodes in zip(sound, table.trees(trees), dangling, strict=True):
            if nodes:
                again[number] = filled[number].without(nodes)
            else:
                results[number] = tree
        return again

    def sections(self) -> Iterator[Section]:
        """Give everything that was learned, as sections of a model file.

        [heads] scores each child as its parent's head. [tags.outcomes] and [empty.outcomes] list
        each label's function tags and empty elements. [indices.kinds] and [indices.binders] say how
        elements are indexed, and which labels call for a trace. Each classifier has its feature
        `templates`, the bits of their hashes in `table`, and its `weights`: 16 pairs a row, of a
        step to the next slot and a weight in 32nds.
        """
        return with_row_counts(
            [
                *self.affinities.sections(),
                *nested("tags", self.tagger.sections()),
                *nested("empty", self.filler.sections()),
                *nested("indices", self.linker.sections()),
            ]
        )

    @classmethod
    def from_file(cls, file: ModelFile) -> Enricher:
        """Read what `sections` wrote."""
        if ROWS in file:  # the first files had none
            check_row_counts(file)
        tagger = FunctionTagger.from_file(file.part("tags"))
        linker = Linker.from_file(file.part("indices"))
        filler = GapFiller.from_file(file.part("empty"), linker.conventions)
        return cls(Affinities.from_file(file), tagger, filler, linker)
