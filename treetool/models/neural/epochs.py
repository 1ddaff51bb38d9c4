"""A run of epochs: it scores the network after each, keeps the best, and saves a checkpoint."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import torch

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike
from treetool.models.neural.batches import Example
from treetool.models.neural.inventory import Inventory
from treetool.models.neural.module import SpanModule
from treetool.models.neural.network import Network, Sizes
from treetool.models.neural.trainer import Hyperparameters, Trainer
from treetool.models.storage.checkpoints import read_checkpoint
from treetool.models.storage.file import Section, nested, settings_section, write_model
from treetool.progress import log
from treetool.scoring.parseval import evaluate
from treetool.trees.compact import CompactTree

if TYPE_CHECKING:
    from treetool.models.neural.encoder import Encoder

KIND = "neural"
# From epoch to epoch, held-out F1 wanders by up to this over the root of the number of trees. To
# follow such noise would often mean to keep a network from before its learning rate had fallen.
F1_NOISE = 15


class Epochs:
    """Trains a network. `best` is the last epoch that is not clearly worse than an earlier one."""

    best: Network

    def __init__(
        self,
        trees: Sequence[CompactTree],
        held_out: Sequence[CompactTree],
        sizes: Sizes,
        hyper: Hyperparameters,
        encoder: Encoder | None,
        checkpoint: PathLike | None,
    ) -> None:
        self.trees, self.held_out, self.checkpoint = trees, held_out, checkpoint
        self.sizes, self.hyper, self.encoder = sizes, hyper, encoder
        self.done, self.best_f1 = 0, -1.0
        self.best_encoder: dict[str, np.ndarray] = {}  # the weights that fine-tuning changed
        self._state: dict[str, np.ndarray] = {}
        given = "".join(map(str, [*trees, *held_out, sizes, hyper, encoder and encoder.revision]))
        self._run = hashlib.sha256(given.encode()).hexdigest()[:16]

    def resume(self) -> None:
        """Take up the state in the checkpoint, if there is one."""
        if not (file := read_checkpoint(self.checkpoint, {"run": self._run})):
            return
        saved = file.settings()
        self.done, self.best_f1 = saved.get("epochs", 0), saved.get("best_f1", -1.0)
        self.best, self.best_encoder = Network.from_file(file.part("best")), file.arrays("encoder")
        self._state = file.arrays("state")
        if saved.get("checksum") != self._checksum():
            message = "the checkpoint is damaged; delete it, or drop --resume"
            raise TreetoolError(message, Place(file.name))
        log.info(f"going on after epoch {self.done}")

    def run(self, jobs: int) -> None:
        """Do the epochs that remain."""
        if self.done == self.hyper.epochs:
            return
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(self.hyper.seed % 2**63)
            trainer = Trainer(*self.start(), self.hyper, self.encoder, jobs)
        if self._state:
            trainer.restore(self._state)
        sentences = [tree.words() for tree in self.held_out]
        vectors: list[np.ndarray] = []
        while self.done < self.hyper.epochs:
            trainer.run_epoch(self.done)
            self.done += 1
            if self.encoder and (self.hyper.fine_tune or not vectors):
                vectors = self.encoder.read_all(sentences, jobs)
            network = trainer.module.network()
            predictions = network.read_all(sentences, vectors)
            parses = [tree for tree, _ in map(network.best, predictions, sentences)]
            f1 = evaluate(self.held_out, parses, discontinuous=False).f1
            if f1 >= self.best_f1 - F1_NOISE / len(self.held_out) ** 0.5:
                self.best, self.best_f1 = network, max(f1, self.best_f1)
                if self.encoder and self.hyper.fine_tune:
                    self.best_encoder = self.encoder.tuned()
            if self.checkpoint:
                self._state = trainer.state()
                self._save(self.checkpoint)
            log.info(f"epoch {self.done} of {self.hyper.epochs}: dev F1 {f1:.2f}")

    def start(self) -> tuple[SpanModule, list[Example]]:
        """Make the untrained network, and the examples that it will learn from."""
        inventory = Inventory.of(self.trees)
        examples = [Example.of(tree, inventory) for tree in self.trees]
        return SpanModule(inventory, self.sizes, self.hyper.from_scratch), examples

    def _save(self, path: PathLike) -> None:
        settings = {"run": self._run, "epochs": self.done, "best_f1": self.best_f1}
        settings["checksum"] = self._checksum()
        write_model(path, KIND, [settings_section(settings), *self._sections()])

    def _sections(self) -> list[Section]:
        best = nested("best", self.best.sections())
        return [*best, ("encoder", self.best_encoder), ("state", self._state)]

    def _checksum(self) -> str:
        """Digest all that is saved. An array has a checksum of its own, so its name will do."""
        contents = [
            sorted(rows) if isinstance(rows, Mapping) else list(rows)
            for _, rows in self._sections()
        ]
        return hashlib.sha256(repr([self.done, self.best_f1, contents]).encode()).hexdigest()[:16]
