"""Gradient descent on a network, an epoch at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import torch
from torch import Tensor

from treetool.models.neural.hardware import best_device, torch_threads
from treetool.models.neural.inventory import Inventory
from treetool.models.neural.lessons import Lessons, stacked
from treetool.models.neural.module import SpanModule
from treetool.models.neural.network import Sizes
from treetool.progress import track
from treetool.trees.compact import CompactTree

if TYPE_CHECKING:
    from treetool.models.neural.encoder import Encoder

# A step adds the gradients of two batches, and a batch has one thread. So two cores can share the
# work, and the sums are the same however many there are.
BATCHES_A_STEP = 2
RATE, EMBEDDING_RATE, ENCODER_RATE = 3e-3, 2e-2, 3e-5
DECAY = 3e-4  # what a weight loses in a step at the full rate
WARMING, COOLING = 0.03, 0.8  # the shares of the run in which the rates rise and fall
ADAM_STATE = ("step", "exp_avg", "exp_avg_sq")


class Recipe(NamedTuple):
    """How a network is trained."""

    epochs: int
    batch_words: int
    dropout: float
    fine_tune: bool
    seed: int


class Fitting:
    """A network in training, with its optimizer."""

    def __init__(
        self,
        trees: Sequence[CompactTree],
        sizes: Sizes,
        recipe: Recipe,
        encoder: Encoder | None,
        jobs: int,
    ) -> None:
        self.recipe, self.encoder, self.jobs = recipe, encoder, jobs
        self.device = best_device()
        inventory = Inventory.of(trees)
        self.lessons = Lessons(trees, inventory)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(recipe.seed % 2**63)
            self.module = SpanModule(inventory, sizes)
        self.frozen: list[np.ndarray] = []
        if encoder:
            self._meet(encoder)
        self.module.to(self.device)
        embedding, *layers = self.module.parameters()
        tuned = encoder.tunable() if encoder and recipe.fine_tune else {}
        self.rates = EMBEDDING_RATE, RATE, ENCODER_RATE
        groups = [
            {"params": [embedding], "weight_decay": DECAY / EMBEDDING_RATE},
            {"params": layers, "weight_decay": DECAY / RATE},
            {"params": list(tuned.values()), "weight_decay": 0},
        ]
        self.optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
        self.weights = [embedding, *layers, *tuned.values()]

    def run_epoch(self, epoch: int) -> None:
        """One pass over the trees. What is random in it depends on the seed and `epoch` alone."""
        random = np.random.default_rng([self.recipe.seed, epoch])
        batches = self.lessons.batches(self.recipe.batch_words, random)
        seeded = list(zip(batches, random.integers(2**63, size=len(batches)).tolist(), strict=True))
        firsts = range(0, len(batches), BATCHES_A_STEP)
        with torch_threads(min(self.jobs, BATCHES_A_STEP)) as pool:
            for first in track(firsts, f"epoch {epoch + 1}", len(firsts)):
                gradients = pool.map(self._gradients, seeded[first : first + BATCHES_A_STEP])
                for weight, own, *others in zip(self.weights, *gradients, strict=True):
                    weight.grad = sum(others, own) if others else own.clone()  # two may share one
                self._step((epoch + (first + 1) / (len(batches) + 1)) / self.recipe.epochs)

    def state(self) -> dict[str, np.ndarray]:
        """All that `restore` needs to go on from the end of an epoch."""
        tensors = {}
        for number, weight in enumerate(self.weights):
            tensors[f"{number}.weight"] = weight
            tensors |= {f"{number}.{key}": self.optimizer.state[weight][key] for key in ADAM_STATE}
        return {name: tensor.detach().cpu().numpy().ravel() for name, tensor in tensors.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """The reverse of `state`."""
        for number, weight in enumerate(self.weights):
            saved = {
                key: torch.tensor(state[f"{number}.{key}"], device=self.device).view(
                    () if key == "step" else weight.shape
                )
                for key in ("weight", *ADAM_STATE)
            }
            weight.detach().copy_(saved.pop("weight"))
            self.optimizer.state[weight] = saved

    def _meet(self, encoder: Encoder) -> None:
        """Read the trees once, if the encoder is frozen, and find the scale of its vectors."""
        sentences = self.lessons.sentences
        some = sentences[:: len(sentences) // 500 + 1]
        vectors = encoder.read_all(some if self.recipe.fine_tune else sentences, self.jobs)
        if not self.recipe.fine_tune:
            self.frozen = vectors
        sample = np.vstack(vectors[:: len(vectors) // 1000 + 1], dtype=np.float32)
        self.module.centre = torch.from_numpy(sample.mean(axis=0))
        self.module.spread = torch.from_numpy(sample.std(axis=0) + 1e-3)

    def _gradients(self, seeded: tuple[np.ndarray, int]) -> tuple[Tensor, ...]:
        batch, seed = seeded
        random = np.random.default_rng(seed)
        lesson = self.lessons.lesson(batch, random, self.device)
        vectors = None
        if self.frozen:
            read = [torch.from_numpy(self.frozen[tree]) for tree in batch]
            vectors = stacked(read).to(self.device, torch.float32)
        elif self.encoder:
            vectors = stacked(self.encoder([self.lessons.sentences[tree] for tree in batch]))
        loss = self.module.loss(lesson, vectors, partial(_dropped, self.recipe.dropout, random))
        words = self.recipe.batch_words * BATCHES_A_STEP
        return torch.autograd.grad(loss / words, self.weights, materialize_grads=True)

    def _step(self, progress: float) -> None:
        """Move the weights, at the rates for this share of the run."""
        for group, rate in zip(self.optimizer.param_groups, self.rates, strict=True):
            group["lr"] = rate * min(progress / WARMING, 1, (1 - progress) / COOLING)
        torch.nn.utils.clip_grad_norm_(self.weights[1:], 1.0, foreach=True)
        self.optimizer.step()
        self.optimizer.zero_grad()


def _dropped(rate: float, random: np.random.Generator, states: Tensor) -> Tensor:
    """Dropout with one mask for all the words of a sentence (Gal and Ghahramani 2016)."""
    mask = (random.random(states.shape[1:], np.float32) >= rate) / np.float32(1 - rate)
    return states * torch.from_numpy(mask).to(states.device)
