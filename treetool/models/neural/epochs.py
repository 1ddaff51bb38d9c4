"""A run of epochs, with its checkpoints and its choice among them."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from treetool.files import PathLike
from treetool.models.neural.fitting import Fitting, Recipe
from treetool.models.neural.network import Network, Sizes
from treetool.models.storage.checkpoints import read_checkpoint
from treetool.models.storage.file import nested, settings_section, write_model
from treetool.progress import log
from treetool.scoring.parseval import evaluate
from treetool.trees.compact import CompactTree

if TYPE_CHECKING:
    from treetool.models.neural.encoder import Encoder

KIND = "neural"


class Epochs:
    """Trains a network, and keeps the epoch that parses the held-out trees best."""

    best: Network

    def __init__(
        self,
        trees: Sequence[CompactTree],
        held_out: Sequence[CompactTree],
        sizes: Sizes,
        recipe: Recipe,
        encoder: Encoder | None,
        checkpoint: PathLike | None,
    ) -> None:
        self.trees, self.held_out, self.checkpoint = trees, held_out, checkpoint
        self.sizes, self.recipe, self.encoder = sizes, recipe, encoder
        self.done, self.best_f1 = 0, -1.0
        self.best_encoder: dict[str, np.ndarray] = {}  # the weights that fine-tuning changed
        self._state: dict[str, np.ndarray] = {}
        given = "".join(map(str, [*trees, *held_out, sizes, recipe, encoder and encoder.revision]))
        self._digest = hashlib.sha256(given.encode()).hexdigest()[:16]

    def resume(self) -> None:
        """Take up the state in the checkpoint, if there is one."""
        if not (file := read_checkpoint(self.checkpoint, {"run": self._digest})):
            return
        saved = file.settings()
        self.done, self.best_f1 = saved["epochs"], saved["best_f1"]
        self.best, self.best_encoder = Network.from_file(file.part("best")), file.arrays("encoder")
        self._state = file.arrays("state")
        log.info(f"going on after epoch {self.done}")

    def run(self, jobs: int) -> None:
        """Do the epochs that remain."""
        if self.done == self.recipe.epochs:
            return
        fitting = Fitting(self.trees, self.sizes, self.recipe, self.encoder, jobs)
        if self._state:
            fitting.restore(self._state)
        sentences = [tree.words() for tree in self.held_out]
        vectors: list[np.ndarray] = []
        while self.done < self.recipe.epochs:
            fitting.run_epoch(self.done)
            self.done += 1
            if self.encoder and (self.recipe.fine_tune or not vectors):
                vectors = self.encoder.read_all(sentences, jobs)
            network = fitting.module.network()
            opinions = network.read_all(sentences, vectors)
            parses = [tree for tree, _ in map(network.best, opinions, sentences)]
            if (f1 := evaluate(self.held_out, parses).f1) >= self.best_f1:
                self.best, self.best_f1 = network, f1
                if self.encoder and self.recipe.fine_tune:
                    self.best_encoder = self.encoder.tuned()
            if self.checkpoint:
                self._save(self.checkpoint, fitting)
            log.info(f"epoch {self.done} of {self.recipe.epochs}: dev F1 {f1:.2f}")

    def _save(self, path: PathLike, fitting: Fitting) -> None:
        progress: dict[str, Any] = {"run": self._digest, "epochs": self.done}
        sections = [settings_section({**progress, "best_f1": self.best_f1})]
        sections += nested("best", self.best.sections())
        sections += [("encoder", self.best_encoder), ("state", fitting.state())]
        write_model(path, KIND, sections)
