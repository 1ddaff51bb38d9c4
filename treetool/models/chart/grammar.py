"""A refined grammar with its lexicon: from words to weights, and from chart items to trees.

The decoders know only numbers. This module turns a sentence into the weights of its words under
each tag, and turns a parse back into a treebank tree, in which the pieces of binarized rules
vanish and a symbol for a unary chain becomes its phrases again.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from treetool.decoding.chart.cky import Cky
from treetool.decoding.chart.coarse_to_fine import CoarseToFine
from treetool.decoding.chart.mask import Mask, RequiredBracket
from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import Forest
from treetool.grammar.binary import BinaryGrammar
from treetool.grammar.counts import SubstateCounts
from treetool.grammar.refined import RefinedGrammar
from treetool.text.sentences import Sentence
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.constraints import ANY
from treetool.trees.transforms.marks import parse_label


class ChartGrammar:
    """A PCFG whose symbols are substates of the treebank's own.

    Its methods take a parse as `items`: rows of start, end and skeleton symbol, children first.
    """

    def __init__(
        self,
        settings: dict[str, Any],
        counts: SubstateCounts,
        finals: Sequence[RefinedGrammar],
        coarser: Callable[[], Iterable[RefinedGrammar]] = tuple,
    ) -> None:
        """Any `counts` over the skeleton will do. The grammars are those of `CoarseToFine`."""
        self.settings = settings
        self.skeleton, self.word_tree = counts.skeleton, counts.word_tree
        self.lexicon = self.word_tree.lexicon
        self.refined = finals[0]
        self.decoder = CoarseToFine(counts.word_shares(), finals, coarser)
        self.frequencies = np.add.reduceat(counts.totals, counts.first_state[:-1])
        # The treebank labels that each symbol stands for, top down; none for a piece of a rule.
        self.chains = [parse_label(symbol).chain for symbol in self.skeleton.symbols]
        self._bottom_up = [chain[::-1] for chain in self.chains]
        self._labels = {label: False for chain in self.chains for label in chain if label != ROOT}
        self._labels.update((chain[-1], True) for chain in self.chains[: self.skeleton.tag_count])

    @property
    def grammar(self) -> BinaryGrammar:
        """The grammar with a symbol for each substate. Of a product, it is the first member."""
        return self.refined.flat

    @cached_property
    def cky(self) -> Cky:
        """The exact parser of `grammar`."""
        return Cky(self.grammar)

    def words(self, sentence: Sentence) -> Words:
        """Weigh a sentence's words under each of the skeleton's tags, or under the tags given."""
        tokens = sentence.tags if sentence.tags and self.settings.get("tags") else sentence.words
        entries = [-1 if (row := self.lexicon.row(token)) is None else row for token in tokens]
        weights = self.lexicon.table.take(entries, axis=0)
        if -1 in entries:
            weights[np.equal(entries, -1)] = 0
        for position, name in enumerate(sentence.tags or ()):
            if (tag := self.skeleton.index.get(name, math.inf)) < self.skeleton.tag_count:
                weight = weights[position, tag] or self._unseen(tag)
                weights[position] = 0
                weights[position, tag] = weight
        for name, start, end in sentence.constraints:  # the mask rules out the other tags
            tag = self.skeleton.index.get(name, math.inf)
            if end - start == 1 and tag < self.skeleton.tag_count and not weights[start, tag]:
                weights[start, tag] = self._unseen(tag)
        return Words(weights, self.word_tree.nodes.take(entries, axis=0))

    def _unseen(self, tag: Any) -> float:
        """Return the weight of a word under a tag that only the user allows it."""
        return 0.5 / self.lexicon.tag_totals[tag]

    def labels(self) -> Mapping[str, bool]:
        """Return each label of the treebank, and whether it is a tag."""
        return self._labels

    def mask(self, sentence: Sentence) -> Mask | None:
        """Return a sentence's constraints, if it has any, as the decoders take them."""
        brackets = [
            RequiredBracket(start, end, None if label == ANY else label)
            for label, start, end in sentence.constraints
        ]
        if not brackets:
            return None
        # The root is no bracket of the user's, so it must not meet one that takes any label.
        length = len(sentence.words)
        return Mask.of(
            length, brackets=[RequiredBracket(0, length, ROOT), *brackets], chains=self.chains
        )

    def emissions(self, sentence: Sentence) -> np.ndarray:
        """Compute the (words, tags of `grammar`) weights of a sentence's words."""
        return self.refined.flat_emissions(*self.words(sentence))

    def tree(self, items: np.ndarray, words: Sequence[str], whole: bool = True) -> CompactTree:
        """Build a parse's treebank tree. If it is not `whole`, its pieces stand side by side."""
        labels, length = self._bottom_up, len(words)
        nodes = [(label, start, end) for start, end, at in items.tolist() for label in labels[at]]
        root = [] if whole else [(ROOT, 0, length)]
        return CompactTree.from_brackets(words, [""] * length, nodes + root)

    def confidences(self, items: np.ndarray, forest: Forest) -> list[dict[str, Any]]:
        """List the posterior of each phrase and tag of a parse, in the order of the tree's text."""
        rows, expected = forest.brackets()
        posterior = dict(zip(map(tuple, rows.tolist()), expected.tolist(), strict=True))
        brackets = [
            {"label": label, "start": start, "end": end, "posterior": min(round(share, 6), 1.0)}
            for start, end, symbol in items.tolist()[-2::-1]
            for label in self.chains[symbol]
            if (share := posterior.get((start, end, symbol), 0.0)) >= 0
        ]
        return sorted(brackets, key=lambda bracket: (bracket["start"], -bracket["end"]))


def items_of(derivation: np.ndarray, symbol_of: np.ndarray | None = None) -> np.ndarray:
    """List the items of a derivation (see `BinaryGrammar.logprob`), in `symbol_of`'s symbols."""
    symbol, _left, _right, start, end = derivation[::-1].T
    return np.column_stack([start, end, symbol if symbol_of is None else symbol_of[symbol]])
