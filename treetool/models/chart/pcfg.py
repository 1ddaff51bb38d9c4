"""The treebank grammar: the relative frequencies of the rules in the trees as given.

If `NP` occurs ten times, and four times as `NP -> DT NN`, then that rule has the probability 0.4.
With parent annotation (Johnson 1998), an `NP` under `S` is counted apart from an `NP` under `VP`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, ClassVar, Self

from treetool.decoding.chart.coarse_to_fine import Thresholds
from treetool.grammar.counts import Smoothing, SubstateCounts
from treetool.models.chart.model import ChartModel
from treetool.models.chart.rule_counts import RuleCounts
from treetool.models.storage.file import ModelFile, Section
from treetool.models.training_options import PcfgOptions
from treetool.models.treebank import Treebank
from treetool.trees.transforms.annotation import annotate_compact
from treetool.trees.transforms.marks import category


class Pcfg(ChartModel):
    """Keeps the rules whole, and factors them for the chart when it is built."""

    kind = "pcfg"
    training_options: ClassVar[type] = PcfgOptions
    objectives: ClassVar[tuple[str, ...]] = ("viterbi", "max-rule")
    thresholds: ClassVar = {
        "fast": Thresholds(1e-4, 0),
        "default": Thresholds(4e-6, 0),
        "accurate": Thresholds(1e-7, 0),
    }
    smoothing = Smoothing(word_prior=1.0, class_prior=3.0)

    def __init__(self, settings: dict[str, Any], counted: RuleCounts) -> None:
        self.counted = counted
        smooth = settings.get("smoothing", True) and not settings.get("tags")
        rules = counted.binary_rules(settings.get("horizontal"))
        counts = SubstateCounts.of_labels(rules, counted.words, smooth)
        grammar = counts.estimate(self.smoothing if smooth else Smoothing())
        super().__init__(settings, counts, [grammar])

    @classmethod
    def train(cls, treebank: Treebank, options: PcfgOptions) -> Self:
        """Count the rules of the trees."""
        vertical = max(options.vertical, 1 + options.parent)
        trees = treebank.compact(keep_marks=True, keep_function_tags=options.keep_function_tags)
        if vertical > 1:
            trees = (annotate_compact(tree, vertical=vertical) for tree in trees)
        counted = RuleCounts.of(trees)
        settings = {
            "root": treebank.root,
            "vertical": vertical,
            "horizontal": options.horizontal,
            "smoothing": options.smoothing,
            "tags": options.tags,
            "keep_function_tags": options.keep_function_tags,
        }
        return cls(settings, _tags_as_words(counted) if options.tags else counted)

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        settings = file.settings()
        if not isinstance(settings.get("horizontal"), int | None):
            raise file.damaged("settings")
        return cls(settings, RuleCounts.from_file(file))

    def sections(self) -> Iterable[Section]:
        """Return the counts of the rules and of the tagged words, as [rules] and [words]."""
        return self.counted.sections()


def _tags_as_words(counted: RuleCounts) -> RuleCounts:
    words: Counter[tuple[str, str]] = Counter()
    for (tag, _), count in counted.words.items():
        words[tag, category(tag)] += int(count)
    return counted._replace(words=dict(words))
