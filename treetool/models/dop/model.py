"""The `dop` model: its training, its file, and its ways to choose a tree.

Training binarizes and annotates the trees, counts their rules for a PCFG, and collects their
fragments. Parsing prunes the sentence to a forest with that PCFG, finds the fragments' derivations
in the forest, and picks a tree by one of four objectives.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product, starmap
from typing import Any, ClassVar, Self

import numpy as np

from treetool.decoding.chart.coarse_to_fine import Thresholds, max_rule_scores
from treetool.decoding.forest import Forest
from treetool.decoding.fragments.packed import Derivations, constituent_scores
from treetool.decoding.kbest import forest_parses
from treetool.errors import UsageError
from treetool.models.base import Model
from treetool.models.chart.pcfg import Pcfg
from treetool.models.dop.corpus import NumberedTrees
from treetool.models.dop.estimators import ESTIMATORS
from treetool.models.dop.matcher import FragmentMatcher, skeleton_rules
from treetool.models.dop.recurring import recurring_fragments
from treetool.models.dop.table import FragmentTable
from treetool.models.storage.file import ModelFile, Section
from treetool.models.training_options import DopOptions
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search, distinct
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree, escape_brackets
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.annotation import annotate_compact
from treetool.trees.transforms.binarization import binarize_compact

# The least posteriors that survive in the PCFG's forest. With all fragments an edge costs far more
# than with the recurring ones, so those estimators prune harder.
RECURRING_THRESHOLDS = {
    "fast": Thresholds(1e-5, 1e-3),
    "default": Thresholds(1e-6, 1e-4),
    "accurate": Thresholds(1e-7, 1e-6),
}
ALL_THRESHOLDS = {
    "fast": Thresholds(1e-5, 3e-2),
    "default": Thresholds(1e-6, 1e-2),
    "accurate": Thresholds(1e-7, 1e-4),
}
LONG = 60  # words; beyond that the skeleton's threshold rises, or forests would be vast
BRACKET_COST = 0.45  # a bracket less likely than this lowers the expected F1
TRIES = 50  # for each parse wanted, how many to look through for one that has a derivation
SAMPLES = 1000
FINALISTS = 10  # the commonest sampled parses, whose exact probabilities decide among them


class Dop(Model):
    """A tree-substitution grammar, with the PCFG of its single rules to prune for it."""

    kind = "dop"
    training_options = DopOptions
    flags = frozenset({"kbest", "fast", "accurate", "samples", "confidence"})
    objectives: ClassVar = ("max-constituent", "max-rule", "max-derivation", "max-parse")

    def __init__(self, pcfg: Pcfg, table: FragmentTable) -> None:
        self.settings, self.pcfg, self.table = pcfg.settings, pcfg, table
        self.matcher = FragmentMatcher(table, ESTIMATORS[self.settings["estimator"]](table), pcfg)
        self.is_phrase = np.array([bool(chain) for chain in pcfg.chains])

    @classmethod
    def train(cls, treebank: Treebank, options: DopOptions) -> Self:
        """Cut fragments from annotated and markovized trees, or from the `plain` ones."""
        estimator, plain = options.estimator, options.plain
        corpus = NumberedTrees(
            tree if plain else _refine(tree, options.head_rules) for tree in treebank.compact()
        )
        settings = {"estimator": estimator, "plain": plain, "smoothing": options.smoothing}
        pcfg = Pcfg({"root": treebank.root, **settings}, corpus.counts())
        labels = pcfg.refined.names
        if estimator == "recurring":
            fragments = recurring_fragments(corpus)
            return cls(pcfg, FragmentTable.of_fragments(corpus, labels, fragments))
        return cls(pcfg, FragmentTable.of_subtrees(corpus, labels))

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        pcfg, table = Pcfg.from_file(file), FragmentTable.from_file(file)
        if pcfg.settings.get("estimator") not in tuple(ESTIMATORS):
            raise file.damaged("settings")
        if sorted(table.labels) != sorted(pcfg.refined.names):
            raise file.damaged("labels")
        table = table.relabelled(pcfg.refined.names)
        tagged = [(table.labels[tag], word) in pcfg.counted.words for tag, word in table.words]
        file.check("leaves", tagged)
        file.check("fragments", skeleton_rules(table, pcfg) >= 0)
        return cls(pcfg, table)

    def sections(self) -> Iterable[Section]:
        """Yield the [rules] and [words] of the PCFG that prunes, and the nodes of the fragments.

        Open nodes are in [labels], tagged words in [leaves], and phrases, with their children and
        counts, in [fragments].
        """
        return [*self.pcfg.sections(), *self.table.sections()]

    def word_counts(self) -> Mapping[str, float]:
        return self.pcfg.word_counts()

    def guess_tags(self, words: Iterable[str]) -> list[str]:
        return self.pcfg.guess_tags(list(words))

    def check_options(self, options: Options) -> Options:
        if options.samples is not None:
            if options.objective not in (None, "max-parse"):
                raise UsageError("--samples is for --objective max-parse only")
            options = replace(options, objective="max-parse")
        return super().check_options(options)

    def tree_logprob(self, tree: TreeLike) -> float:
        """Return the log probability of a tree with its words, summed over all its derivations."""
        (cleaned,) = Treebank([tree]).compact()
        tokens = [*map(escape_brackets, cleaned.words())]
        given = self.matcher.word_states(tokens, self.pcfg.words(Sentence(tokens)))
        forest = self.pcfg.tree_forests.of(cleaned)
        found = forest and self.matcher.all_derivations(forest, given)
        return found.logprob if found else -math.inf

    def sentence_logprob(self, sentence: Sentence) -> float:
        """Sum over the derivations that survive the gentlest pruning, and return the logarithm."""
        search = _FragmentSearch(self, sentence, Options(accurate=True))
        attempts = starmap(search.derivations, product(search.presets(), search.widenings))
        return next((found.logprob for found in attempts if found), -math.inf)

    def labels(self) -> Mapping[str, bool]:
        return self.pcfg.labels()

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        return [_FragmentSearch(self, sentence, options) for sentence in batch]


class _FragmentSearch(Search):
    """Match the fragments in the PCFG's forest, and choose among their derivations."""

    widenings = (1.0, 0.1, 0.01, 0.0)

    def __init__(self, model: Dop, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.model, self.words = model, model.pcfg.words(sentence)
        self.leaves = model.matcher.word_states(sentence.words, self.words)
        self._forests: dict[str, Forest | None] = {}  # by preset

    def derivations(self, preset: str, widening: float) -> Derivations | None:
        """Find the derivations that survive pruning, or None if there are none."""
        model, sentence = self.model, self.sentence
        listed = model.settings["estimator"] == "recurring"
        least = (RECURRING_THRESHOLDS if listed else ALL_THRESHOLDS)[preset]
        if preset not in self._forests:
            scale = max(len(sentence.words) / LONG, 1) ** 3
            self._forests[preset] = model.pcfg.forest(sentence, least.skeleton * scale)
        whole, threshold = self._forests[preset], np.float64(least.refined * widening)
        forest = whole and whole.pruned(threshold)
        return forest and model.matcher.pruned_derivations(
            forest, self.leaves, self.words, threshold
        )

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        found = self.derivations(preset, widening)
        return distinct(self._ranked(found)) if found else ()  # a tree has several binarizations

    def fallback(self) -> Candidate:
        note = "the fragments gave no parse; wrote that of their PCFG"
        return self.model.pcfg.stand_in(self.sentence, note)

    def _ranked(self, found: Derivations) -> Iterator[Candidate]:
        """Yield the parses in the order of the objective, each with its exact probability."""
        model, options = self.model, self.options

        def candidate(edges: np.ndarray, **details: Any) -> Candidate:
            alone = model.matcher.all_derivations(found.forest_of(edges), self.leaves)
            items, logprob = found.nodes(edges), alone.logprob if alone else -math.inf
            if options.confidence:
                details["brackets"] = model.pcfg.confidences(items, found.scored)
            return Candidate(model.pcfg.tree(items, self.sentence.words), logprob, details=details)

        if options.objective == "max-derivation":
            yield from (candidate(edges, derivation_logprob=best) for best, edges in found.best())
        elif options.objective == "max-parse":
            samples = options.samples or SAMPLES
            commonest = options.kbest and max(options.kbest, FINALISTS)
            drawn = islice(found.sample(samples, options.seed), commonest)
            finalists = [candidate(edges, sample_share=count / samples) for count, edges in drawn]
            yield from sorted(finalists, key=lambda each: -each.logprob)
        else:
            if options.objective == "max-rule":
                scores = max_rule_scores(found.forest, [found.scored.posterior])
            else:
                scores = constituent_scores(found.scored, model.is_phrase, BRACKET_COST)
            # Edges that are each likely may not fit together, but a derivation's always do.
            ranked = forest_parses(found.forest, scores)
            tried = (
                candidate(e) for _, e in islice(ranked, options.kbest and options.kbest * TRIES)
            )
            yield from (each for each in tried if each.logprob > -math.inf)
            yield from (candidate(edges) for _, edges in found.best())


def _refine(tree: CompactTree, head_rules: HeadRules) -> CompactTree:
    """Binarize a tree from its heads, and annotate it with parents and linguistic splits."""
    tree = binarize_compact(tree, horizontal=1, factor="head", head_rules=head_rules)
    return annotate_compact(tree, vertical=2, split_tags=True, head_rules=head_rules)
