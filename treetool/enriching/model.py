"""The enricher's three steps, trained, saved and applied together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from treetool.enriching.antecedents import Linker
from treetool.enriching.empty_elements import GapFiller
from treetool.enriching.features import Value
from treetool.enriching.function_tags import FunctionTagger
from treetool.enriching.heads import Affinities
from treetool.enriching.table import Table
from treetool.errors import TreetoolError
from treetool.models.storage.file import ModelFile, Section, nested
from treetool.models.treebank import Treebank
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.nodes import TreeLike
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
        """Bare, tagged trees with function tags and, if `empty`, empty elements and indices.

        A tree's result does not depend on the others, but a batch is quicker than its trees.
        """
        places = [place for place, tree in enumerate(trees) if tree]
        enriched = list(trees)
        if not places:
            return enriched
        wrapped = [_wrapped(trees[place]) for place in places]
        table = Table(wrapped, self.affinities)
        self.tagger.apply(table)
        results = table.trees(wrapped)
        filled = self.filler.apply(table, results) if empty else {}
        while filled:
            filled = self._link(filled, results)
        for place, tree in zip(places, results, strict=True):
            enriched[place] = _unwrapped(tree, trees[place])
        return enriched

    def _link(
        self, filled: dict[int, CompactTree], results: list[CompactTree]
    ) -> dict[int, CompactTree]:
        """Put trees that have gained empty elements in their places in `results`, with indices.

        A tree in which a trace finds no antecedent is given back without it, to be tried again.
        """
        sound = {}
        for place, tree in filled.items():
            # In a rare tree `clean` would take (P 0) for a word, or a word for an empty element.
            if tree.without(nodes := empty_words(tree)) == results[place]:
                sound[place] = nodes
        if not sound:
            return {}
        trees = [filled[place] for place in sound]
        table = Table(trees, self.affinities, list(sound.values()))
        dangling, again = self.linker.apply(table), {}
        for place, tree, nodes in zip(sound, table.trees(trees), dangling, strict=True):
            if nodes:
                again[place] = filled[place].without(nodes)
            else:
                results[place] = tree
        return again

    def sections(self) -> Iterator[Section]:
        """Everything that was learned, as tables."""
        yield from self.affinities.sections()
        yield from nested("tags", self.tagger.sections())
        yield from nested("empty", self.filler.sections())
        yield from nested("indices", self.linker.sections())

    @classmethod
    def from_file(cls, file: ModelFile) -> Enricher:
        """What `sections` wrote."""
        tagger = FunctionTagger.from_file(file.part("tags"))
        linker = Linker.from_file(file.part("indices"))
        filler = GapFiller.from_file(file.part("empty"), linker.conventions)
        return cls(Affinities.from_file(file), tagger, filler, linker)


def _wrapped(tree: CompactTree) -> CompactTree:
    """The tree under `ROOT`, as training trees are."""
    if tree.has_wrapper:
        return tree.remade([ROOT, *tree.labels[1:]])
    return tree.remade([ROOT, *tree.labels], f"({tree.shape})")


def _unwrapped(tree: CompactTree, like: CompactTree) -> CompactTree:
    """The tree with the wrapper of `like`, or with none."""
    if like.has_wrapper:
        return tree.remade([like.labels[0], *tree.labels[1:]])
    return tree.remade(tree.labels[1:], tree.shape[1:-1])
