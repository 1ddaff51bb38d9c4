"""Gradient descent on a network with AdamW, an epoch at a time.

The learning rate rises briefly, stays level, and then falls to zero. The result depends on the
seed, and not on the number of cores or on whether the run was stopped and resumed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import torch
from torch import Tensor

from treetool.models.neural.batches import FEATURE_DROPOUT, Example, TrainingSet, padded
from treetool.models.neural.hardware import best_device, mixed_precision, torch_threads
from treetool.models.neural.module import SpanModule
from treetool.progress import track

if TYPE_CHECKING:
    from treetool.models.neural.encoder import Encoder

# A step adds the gradients of two batches, and a batch has one thread. So two cores can share the
# work, and the sums are the same however many there are.
BATCHES_A_STEP = 2
RATE, EMBEDDING_RATE, ENCODER_RATE = 3e-3, 2e-2, 3e-5
WEIGHT_DECAY = 3e-4  # what a weight loses in a step at the full rate
WARM_UP, COOL_DOWN = 0.03, 0.8  # the shares of the run in which the rates rise and fall
ADAM_STATE = ("step", "exp_avg", "exp_avg_sq")


class Hyperparameters(NamedTuple):
    """The settings of a run of training."""

    epochs: int
    batch_words: int
    dropout: float
    fine_tune: bool
    seed: int
    # With no encoder or teacher, a network soon knows its trees by heart, so more is hidden.
    from_scratch: bool = False


class Trainer:
    """A network in training, with its optimizer."""

    def __init__(
        self,
        module: SpanModule,
        examples: Sequence[Example],
        hyper: Hyperparameters,
        encoder: Encoder | None,
        jobs: int,
    ) -> None:
        self.hyper, self.encoder, self.jobs = hyper, encoder, jobs
        self.device = best_device()
        self.module = module
        hidden = min(hyper.dropout, FEATURE_DROPOUT)
        self.data = TrainingSet(examples, module.inventory, hidden, hyper.from_scratch)
        self.frozen: list[np.ndarray] = []  # a frozen encoder's vectors for each example
        if encoder:
            self._measure(encoder)
        self.module.to(self.device)
        embedding, *layers = self.module.parameters()
        tuned = encoder.tunable() if encoder and hyper.fine_tune else {}
        self.rates = EMBEDDING_RATE, RATE, ENCODER_RATE
        groups = [
            {"params": [embedding], "weight_decay": WEIGHT_DECAY / EMBEDDING_RATE},
            {"params": layers, "weight_decay": WEIGHT_DECAY / RATE},
            {"params": list(tuned.values()), "weight_decay": 0},
        ]
        self.optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
        self.weights = [embedding, *layers, *tuned.values()]
        for weight in self.weights:  # made once, as the embedding is large
            weight.grad = torch.zeros_like(weight)

    def run_epoch(self, epoch: int) -> None:
        """Pass over the examples once. What is random depends on the seed and `epoch` alone."""
        random = np.random.default_rng([self.hyper.seed, epoch])
        batches = self.data.shuffled(self.hyper.batch_words, random)
        seeded = list(zip(batches, random.integers(2**63, size=len(batches)).tolist(), strict=True))
        firsts = range(0, len(batches), BATCHES_A_STEP)
        with torch_threads(min(self.jobs, BATCHES_A_STEP)) as pool:
            for first in track(firsts, f"epoch {epoch + 1}", len(firsts)):
                for gradients in pool.map(self._gradients, seeded[first : first + BATCHES_A_STEP]):
                    for weight, gradient in zip(self.weights, gradients, strict=True):
                        weight.grad += gradient
                self._step((epoch + (first + 1) / (len(batches) + 1)) / self.hyper.epochs)

    def state(self) -> dict[str, np.ndarray]:
        """Return all that `restore` needs to go on from the end of an epoch."""
        tensors = {}
        for number, weight in enumerate(self.weights):
            tensors[f"{number}.weight"] = weight
            tensors |= {f"{number}.{key}": self.optimizer.state[weight][key] for key in ADAM_STATE}
        return {name: tensor.detach().cpu().numpy().ravel() for name, tensor in tensors.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up the weights and the optimizer's averages that `state` returned."""
        for number, weight in enumerate(self.weights):
            saved = {
                key: torch.tensor(state[f"{number}.{key}"], device=self.device).view(
                    () if key == "step" else weight.shape
                )
                for key in ("weight", *ADAM_STATE)
            }
            weight.detach().copy_(saved.pop("weight"))
            self.optimizer.state[weight] = saved

    def _measure(self, encoder: Encoder) -> None:
        """Read the trees once, if the encoder is frozen, and find the scale of its vectors."""
        sentences = self.data.sentences
        some = sentences[:: len(sentences) // 500 + 1]
        vectors = encoder.read_all(some if self.hyper.fine_tune else sentences, self.jobs)
        if not self.hyper.fine_tune:
            self.frozen = vectors
        sample = np.vstack(vectors[:: len(vectors) // 1000 + 1], dtype=np.float32)
        self.module.centre = torch.from_numpy(sample.mean(axis=0))
        self.module.spread = torch.from_numpy(sample.std(axis=0) + 1e-3)

    def _gradients(self, seeded: tuple[np.ndarray, int]) -> tuple[Tensor, ...]:
        numbers, seed = seeded
        random = np.random.default_rng(seed)
        batch = self.data.batch(numbers, random, self.device)
        vectors = None
        if self.frozen:
            read = [torch.from_numpy(self.frozen[number]) for number in numbers]
            vectors = padded(read).to(self.device, torch.float32)
        elif self.encoder:
            vectors = padded(self.encoder([self.data.sentences[number] for number in numbers]))
        with mixed_precision():
            loss = self.module.loss(batch, vectors, partial(_dropout, self.hyper, random))
        words = self.hyper.batch_words * BATCHES_A_STEP
        return torch.autograd.grad(loss / words, self.weights, materialize_grads=True)

    def _step(self, progress: float) -> None:
        """Move the weights, at the rates for this share of the run."""
        for group, rate in zip(self.optimizer.param_groups, self.rates, strict=True):
            group["lr"] = rate * min(progress / WARM_UP, 1, (1 - progress) / COOL_DOWN)
        torch.nn.utils.clip_grad_norm_(self.weights[1:], 1.0, foreach=True)
        self.optimizer.step()
        self.optimizer.zero_grad(set_to_none=False)


def _dropout(hyper: Hyperparameters, random: np.random.Generator, states: Tensor) -> Tensor:
    """Drop units of each word if from scratch, else of each sentence (Gal and Ghahramani 2016)."""
    shape = states.shape if hyper.from_scratch else states.shape[1:]
    mask = (random.random(shape, np.float32) >= hyper.dropout) / np.float32(1 - hyper.dropout)
    return states * torch.from_numpy(mask).to(states.device)
