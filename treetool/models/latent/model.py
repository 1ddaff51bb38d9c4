"""The latent-annotation parser: one grammar, or a product of several (Petrov 2010).

Each symbol of the treebank is split into substates that training has learned (see `training.py`).
A file holds only the last cycle's counts. The coarser grammars that prune for it are projections
of those, and in a product the first grammar's projections prune for all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, ClassVar, Self

from treetool.decoding.chart.coarse_to_fine import Thresholds
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.substates import Words
from treetool.decoding.chart.warm_up import compile_side_by_side
from treetool.grammar.counts import SubstateCounts
from treetool.models.chart.model import ChartModel
from treetool.models.chart.rule_counts import RuleCounts
from treetool.models.latent import sections
from treetool.models.latent.hierarchy import SMOOTHING, Hierarchy
from treetool.models.latent.span_filter import SpanFilter
from treetool.models.storage.file import ModelFile, Section, nested
from treetool.models.training_options import LatentOptions
from treetool.models.treebank import Treebank
from treetool.text.sentences import Sentence
from treetool.workers import Workers

# A span filter sharpens the first pass, which can then prune harder, with fewer grammars after it.
FILTERED = {"fast": Thresholds(5e-4, 1e-2), "default": Thresholds(3e-5, 3e-4)}
# With the setting "shortcuts", which training now adds, a later cycle's grammar prunes harder
# still. A file without it keeps its trees.
SHORTCUTS = {"fast": Thresholds(5e-4, 5e-2, 3e-3), "default": Thresholds(3e-5, 1.5e-2, 3e-3)}
LEAST_COUNT = 0.05  # in such a model's file
LEAST_ODDS = {"fast": 1e-2, "default": 3e-4}  # of a span that stays open


class Latent(ChartModel):
    """A PCFG whose symbols have latent substates, learned by splitting and merging."""

    kind = "latent"
    training_options: ClassVar[type] = LatentOptions
    thresholds: ClassVar = {
        "fast": Thresholds(3e-4, 5e-3),
        "default": Thresholds(1e-5, 1e-4),
        "accurate": Thresholds(1e-6, 1e-5),
    }

    def __init__(
        self,
        settings: dict[str, Any],
        counted: RuleCounts,
        members: Sequence[Hierarchy],
        span_filter: SpanFilter | None = None,
    ) -> None:
        self.counted, self.members, self.span_filter = counted, members, span_filter
        first = members[0]
        cycles = len(first.paths[0])
        pruning_cycles: Iterable[int] = range(cycles - 2, 0, -2)
        if span_filter:
            shortcuts = settings.get("shortcuts")
            pruning_cycles = [cycles - 2 if shortcuts else cycles // 2] * (cycles > 2)
            if len(members) == 1:  # in a product, the others need edges that the first doubts
                harder = SHORTCUTS if shortcuts else FILTERED
                self.thresholds = self.thresholds | harder  # type: ignore[misc]
        finals = [member.counts.estimate(SMOOTHING) for member in members]
        super().__init__(settings, first.counts, finals, partial(first.grammars_at, pruning_cycles))

    @classmethod
    def train(cls, treebank: Treebank, options: LatentOptions) -> Latent:
        """Split and merge the symbols in cycles, saving each cycle to the checkpoint."""
        from treetool.models.latent.training import Training

        training = Training(
            cls, treebank, options.grammars, options.seed, options.dev, options.checkpoint
        )
        usual = training.suitable_cycles() - options.discontinuous  # flattened trees overfit sooner
        cycles = usual if options.cycles is None else options.cycles
        if options.resume:
            training.resume(cycles)
        model = training.run(cycles, options.workers or Workers(), options.span_filter)
        return model.thinned(LEAST_COUNT) if model.settings.get("shortcuts") else model

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        compile_side_by_side()
        settings, counted = file.settings(), RuleCounts.from_file(file)
        file.check("rules", [len(rule) <= 3 for rule in counted.rules])
        unsplit = SubstateCounts.of_labels(counted.rules, counted.words, smoothing=True)
        grammars = settings.get("grammars")
        if unsplit.states.max() > 1 or not isinstance(grammars, int) or grammars < 1:
            raise file.damaged("settings")
        members, span_filter = sections.read(file, grammars, counted, unsplit), None
        if "filter.weights" in file:
            span_filter = SpanFilter.from_file(file.part("filter"), unsplit.word_tree.lexicon)
        return cls(settings, counted, members, span_filter)

    def sections(self) -> Iterable[Section]:
        """Return the X-bar grammar's [rules] and [words], each latent grammar, and any span filter.

        [grammarN.substates] gives each substate's history: `/01-` took half 0, then half 1, and its
        third split was merged back. A line of [grammarN.rules] or [grammarN.words] has a row number
        of [rules] or [words], the substates, and their expected count. The span filter is in
        [filter.words] and [filter.weights], in thousandths.
        """
        filtering = nested("filter", self.span_filter.sections() if self.span_filter else ())
        return [*self.counted.sections(), *sections.write(self.members, self.counted), *filtering]

    def thinned(self, least: float) -> Latent:
        """Make the same model without the counts under `least`, so that it loads faster."""
        members = [
            Hierarchy(sections.as_stored(each, least), paths) for each, paths in self.members
        ]
        return Latent(self.settings, self.counted, members, self.span_filter)

    def likely_spans(self, words: Words, sentence: Sentence, preset: str) -> Mask | None:
        if not (self.span_filter and preset in LEAST_ODDS):
            return None
        weights = self.span_filter.span_weights(sentence.words, words.weights, LEAST_ODDS[preset])
        return Mask.of(len(sentence.words), weights=weights)
