"""Trains the three parts of a neural model: the network, the grammar, and their blend.

The network and the grammar learn from the same trees, each on its own. The blend is a logistic
regression, fitted on held-out trees, from what the two say of a phrase to whether it is right.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from treetool.errors import TreetoolError, import_extra
from treetool.files import PathLike
from treetool.models.base import LONGEST_SENTENCE
from treetool.models.latent import Latent
from treetool.models.neural.blend import Blend
from treetool.models.neural.epochs import Epochs
from treetool.models.neural.network import BATCH, Sizes
from treetool.models.neural.search import EnsembleSearch
from treetool.models.neural.trainer import Hyperparameters
from treetool.models.training_options import LatentOptions
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.progress import log
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree
from treetool.workers import Workers

if TYPE_CHECKING:
    from treetool.trees.arguments import TreeLike

MOST_HELD_OUT, HELD_OUT_RUNS = 400, 4
MOST_EPOCHS, BATCH_WORDS = 40, 600
LONGEST_VECTOR = 128  # for a word, or for one end of a span
USUAL_WORDS = 480_000  # the size of treebank for which the numbers of epochs below are meant

Searches = Callable[[Sequence[Sentence], Options], Sequence[Any]]  # a model's `searches`


class EnsembleTraining:
    """Holds the training trees, and the held-out trees that choose the epoch and the blend."""

    def __init__(
        self, treebank: Treebank, dev: Iterable[TreeLike] | None, seed: int, workers: Workers
    ) -> None:
        self.seed, self.workers = seed, workers
        self.trees = _usable(treebank)
        if dev is None:
            self.trees, self.held_out = hold_out(self.trees)
        else:
            self.held_out = _usable(Treebank(dev))
        self.settings: dict[str, Any] = {"root": treebank.root}

    def network(
        self,
        name: PathLike | None,
        fine_tune: bool,
        epochs: int | None,
        width: int,
        checkpoint: PathLike | None,
        resume: bool,
    ) -> Epochs:
        """Train the network, on the encoder of this name if there is one, and return the run."""
        encoder = None
        if name is not None:
            import_extra("transformers", "neural")
            from treetool.models.neural.encoder import Encoder

            encoder = Encoder.for_training(os.fspath(name), fine_tune)
            self.settings |= encoder.settings()
        words = sum(len(tree.words()) for tree in self.trees)
        # An encoder has done most of the work, so it needs fewer layers above it and fewer epochs.
        layers, usual_epochs = (2, 10) if encoder else (3, 15)
        epochs = epochs or min(round(usual_epochs * (USUAL_WORDS / words) ** 0.5) or 1, MOST_EPOCHS)
        dropout = 0.3 if encoder else min(round(epochs / 150, 2), 0.3)
        vector = min(width // 2, LONGEST_VECTOR)
        sizes = Sizes(width, layers, vector, vector, encoder.width if encoder else 0)
        batch_words = min(words // 30 + 1, BATCH_WORDS)
        hyper = Hyperparameters(epochs, batch_words, dropout, fine_tune, self.seed, not encoder)
        run = Epochs(self.trees, self.held_out, sizes, hyper, encoder, checkpoint)
        if resume:
            run.resume()
        run.run(min(self.workers.jobs, Workers().jobs))  # a cluster's cores are not this machine's
        self.settings["epochs"] = epochs
        return run

    def grammar(self, cycles: int | None, grammars: int) -> Latent:
        """Train a latent grammar on the same trees."""
        options = LatentOptions(
            cycles=cycles,
            grammars=grammars,
            seed=self.seed,
            span_filter=False,
            workers=self.workers,
        )
        return Latent.train(Treebank(self.trees), options)

    def blend(self, searches: Searches) -> Blend:
        """Fit the blend to the held-out trees, or return the default if there are none."""
        if self.held_out is self.trees:
            log.info("too few trees to hold any out: that F1 is of the training trees; see --dev")
            return Blend()
        blend = fit_blend(searches, self.held_out)
        log.info(f"weights: network {blend.network:.2f}, grammar {blend.grammar:.2f}")
        return blend


def fit_blend(searches: Searches, trees: Sequence[CompactTree]) -> Blend:
    """Fit the weights that best tell a model's right claims on these trees from its wrong ones."""
    evidence, right = [np.empty((0, len(Blend._fields)))], []
    for first in range(0, len(trees), BATCH):
        golds = trees[first : first + BATCH]
        batch: Sequence[EnsembleSearch] = searches([Sentence(t.words()) for t in golds], Options())
        for gold, search in zip(golds, batch, strict=True):
            if claims := search.claims():
                evidence.append(claims.evidence)
                right += search.ensemble.correspondence.borne_out(claims, gold)
    return Blend.fit(np.vstack(evidence), np.array(right))


def hold_out(trees: Sequence[CompactTree]) -> tuple[list[CompactTree], list[CompactTree]]:
    """Split off a twentieth of the trees. A tiny treebank is both trained on and held out.

    They are held out in a few runs, as a sentence amid its own text is easier than a new one.
    """
    run, part = min(len(trees) // 20, MOST_HELD_OUT) // HELD_OUT_RUNS, len(trees) // HELD_OUT_RUNS
    held = {end * part - back - 1 for end in range(1, HELD_OUT_RUNS + 1) for back in range(run)}
    kept = [tree for number, tree in enumerate(trees) if number not in held]
    return kept, [trees[number] for number in sorted(held)] or kept


def _usable(treebank: Treebank) -> list[CompactTree]:
    """Return the trees that are short enough to parse."""
    trees = [tree for tree in treebank.compact() if len(tree.words()) <= LONGEST_SENTENCE]
    if not trees:
        raise TreetoolError(f"every tree has over {LONGEST_SENTENCE} words; give shorter ones")
    return trees
