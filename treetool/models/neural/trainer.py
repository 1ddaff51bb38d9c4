"""Gradient descent on a network with AdamW, an epoch at a time.

The learning rate rises briefly, stays level, and then falls to zero. The result depends on the
seed, and not on the number of cores or on whether the run was stopped and resumed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.optim import AdamW, Muon, Optimizer

from treetool.models.neural.batches import Example, TrainingSet, padded
from treetool.models.neural.hardware import best_device, mixed_precision, torch_threads
from treetool.models.neural.module import SpanModule
from treetool.progress import track

if TYPE_CHECKING:
    from treetool.models.neural.encoder import Encoder

# A step adds the gradients of two batches, and a batch has one thread. So two cores can share the
# work, and the sums are the same however many there are.
BATCHES_A_STEP = 2
RATE, MUON_RATE, EMBEDDING_RATE, ENCODER_RATE = 3e-3, 3e-3, 2e-2, 3e-5
WEIGHT_DECAY = 3e-4  # what a weight loses in a step at the full rate
WARM_UP, COOL_DOWN = 0.03, 0.8  # the shares of the run in which the rates rise and fall
HIDDEN_MATRICES = "input", "lstms", "gaps"


class Hyperparameters(NamedTuple):
    """The settings of a run of training."""

    epochs: int
    batch_words: int
    dropout: float
    fine_tune: bool
    seed: int
    muon: bool = False  # whether Muon (Jordan et al. 2024) moves the hidden layers' matrices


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
        self.module, self.data = module, TrainingSet(examples, module.inventory)
        self.frozen: list[np.ndarray] = []  # a frozen encoder's vectors for each example
        if encoder:
            self._measure(encoder)
        self.module.to(self.device)
        tuned = list(encoder.tunable().values()) if encoder and hyper.fine_tune else []
        self.optimizers = _optimizers(module, tuned, hyper.muon)
        self.weights = [*module.parameters(), *tuned]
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
        arrays = {}
        for number, weight in enumerate(self.weights):
            for key, tensor in {"weight": weight, **self._averages(weight)}.items():
                arrays[f"{number}.{key}"] = tensor.detach().cpu().numpy().ravel()
        return arrays

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up the weights and the optimizers' averages that `state` returned."""
        for name, array in state.items():
            number, key = name.split(".")
            weight = self.weights[int(number)]
            saved = torch.tensor(array, device=self.device)
            if key == "weight":
                weight.detach().copy_(saved.view_as(weight))
            else:
                self._averages(weight)[key] = saved.view(() if key == "step" else weight.shape)

    def _averages(self, weight: Tensor) -> dict[str, Tensor]:
        """Return the running averages that a weight's optimizer keeps for it."""
        return next(
            optimizer.state[weight]
            for optimizer in self.optimizers
            for group in optimizer.param_groups
            if any(weight is each for each in group["params"])
        )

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
            loss = self.module.loss(batch, vectors, partial(_dropout, self.hyper.dropout, random))
        words = self.hyper.batch_words * BATCHES_A_STEP
        return torch.autograd.grad(loss / words, self.weights, materialize_grads=True)

    def _step(self, progress: float) -> None:
        """Move the weights, at the rates for this share of the run."""
        torch.nn.utils.clip_grad_norm_(self.weights[1:], 1.0, foreach=True)  # not the embedding
        share = min(progress / WARM_UP, 1, (1 - progress) / COOL_DOWN)
        for optimizer in self.optimizers:
            for group in optimizer.param_groups:
                group["lr"] = group["full_rate"] * share
            optimizer.step()
            optimizer.zero_grad(set_to_none=False)


def _optimizers(module: SpanModule, tuned: list[Tensor], muon: bool) -> list[Optimizer]:
    """Share out the module's weights, and the `tuned` weights of an encoder, among optimizers."""

    def group(weights: list[Tensor], rate: float, decay: float = WEIGHT_DECAY) -> dict[str, Any]:
        return {"params": weights, "full_rate": rate, "weight_decay": decay / rate}

    (_, embedding), *layers = module.named_parameters()
    hidden = {name: weight for name, weight in layers if muon and name.startswith(HIDDEN_MATRICES)}
    hidden = {name: weight for name, weight in hidden.items() if weight.ndim == 2}
    rest = [weight for name, weight in layers if name not in hidden]
    groups = [group([embedding], EMBEDDING_RATE), group(rest, RATE), group(tuned, ENCODER_RATE, 0)]
    optimizers: list[Optimizer] = [AdamW(groups, betas=(0.9, 0.98), fused=True)]
    if hidden:
        groups = [group([*hidden.values()], MUON_RATE)]
        optimizers.append(Muon(groups, momentum=0.9, adjust_lr_fn="match_rms_adamw"))
    return optimizers


def _dropout(rate: float, random: np.random.Generator, states: Tensor) -> Tensor:
    """Dropout with one mask for all the words of a sentence (Gal and Ghahramani 2016)."""
    mask = (random.random(states.shape[1:], np.float32) >= rate) / np.float32(1 - rate)
    return states * torch.from_numpy(mask).to(states.device)
