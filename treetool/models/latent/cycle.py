"""One cycle of split-merge training.

Every substate is split in two, and EM fits the halves to the training trees. The half of the splits
that gained the least likelihood are then merged back, and EM fits the rest again.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treetool.grammar.counts import SubstateCounts
from treetool.models.latent.corpus import Corpus
from treetool.models.latent.expectation import expect, merge_losses
from treetool.models.latent.hierarchy import SMOOTHING, Hierarchy
from treetool.models.latent.sections import as_stored
from treetool.progress import track
from treetool.workers import Workers

SPLIT_STEPS, MERGE_STEPS = 30, 12  # of EM
MERGED_SHARE = 0.5
LEAST_ROW = 1e-3  # a pair of children that is expected less often than this is dropped


class Cycle(NamedTuple):
    """The grammar after a cycle, and how well it fits."""

    hierarchy: Hierarchy
    likelihood: float  # of the training trees, as a logarithm


def run_cycle(corpus: Corpus, hierarchy: Hierarchy, seed: list[int], workers: Workers) -> Cycle:
    """Train the next grammar. It is just what its file holds, so a run can resume from there."""
    counts, paths = hierarchy.split(np.random.default_rng(seed))
    counts, _ = _fit(corpus, counts, SPLIT_STEPS, workers)
    losses = merge_losses(corpus, counts, SMOOTHING, workers)
    counts, paths = Hierarchy(counts, paths).merge(losses, MERGED_SHARE)
    counts, likelihood = _fit(corpus, counts, MERGE_STEPS, workers)
    return Cycle(Hierarchy(as_stored(counts), paths), likelihood)


def _fit(
    corpus: Corpus, counts: SubstateCounts, steps: int, workers: Workers
) -> tuple[SubstateCounts, float]:
    for _ in track(range(steps), "EM steps"):
        counts, likelihood = expect(corpus, counts, SMOOTHING, workers)
        kept = counts.rules.sum(axis=1) > LEAST_ROW
        counts = replace(counts, rows=counts.rows[kept], rules=counts.rules[kept])
    return counts, likelihood
