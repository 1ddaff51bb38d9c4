"""The span network in torch, for training. `network.py` runs the same network without torch.

Stacked BiLSTMs read the words' features. From their states come a score for each span, which is a
potential in a conditional random field over binary bracketings, and scores for labels and tags.
"""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from treetool.decoding.spans.bracketing import span_posteriors
from treetool.models.neural.batches import Batch, Targets
from treetool.models.neural.hardware import PaddedLinear
from treetool.models.neural.inventory import ABSENT, Inventory
from treetool.models.neural.network import INPUT_SCALE, LEAK, Network, Sizes, turns
from treetool.models.neural.recurrence import both_ways

TAG_WEIGHT = 0.5  # of the tags' loss, beside those of the spans and their labels
GUESSES = 1024  # a blank is guessed among the commonest words, and the last stands for all others

Dropout = Callable[[Tensor], Tensor]


class SpanModule(nn.Module):
    """A conditional random field over binary bracketings (Zhang, Zhou and Li 2020)."""

    centre: Tensor
    spread: Tensor

    def __init__(self, inventory: Inventory, sizes: Sizes, guesses: bool = False) -> None:
        """With `guesses`, a further layer learns to fill blanks. Parsing does not need it."""
        super().__init__()
        self.inventory, self.sizes = inventory, sizes
        width = sizes.width
        self.embedding = nn.Embedding(
            inventory.feature_count, sizes.embedding, padding_idx=ABSENT, sparse=True
        )
        nn.init.normal_(self.embedding.weight[ABSENT + 1 :], std=0.1)
        self.input = PaddedLinear(2 * sizes.embedding + sizes.encoder, width)
        self.lstms = nn.ModuleList(
            nn.LSTM(width, width // 2, bidirectional=True) for _ in range(sizes.layers)
        )
        self.gaps = PaddedLinear(width, 4 * sizes.span)
        self.chains = PaddedLinear(sizes.span, len(inventory.chains))
        self.tags = PaddedLinear(width, len(inventory.tags))
        self.guesses = PaddedLinear(width, GUESSES) if guesses else None
        if sizes.encoder:  # these bring each column of the encoder's vectors to one scale
            self.register_buffer("centre", torch.zeros(sizes.encoder))
            self.register_buffer("spread", torch.ones(sizes.encoder))

    def network(self) -> Network:
        """Copy the weights that parsing needs into a network, rounded as they will be saved."""
        tables, needed = self.state_dict().items(), self.sizes.shapes(self.inventory)
        arrays = {name: table.cpu().half().numpy() for name, table in tables if name in needed}
        return Network(self.inventory, self.sizes, arrays)

    def embed(self, features: Tensor) -> Tensor:
        """Look up the vector of each of these features."""
        return self.embedding(features)

    def states(
        self, features: Tensor, vectors: Tensor | None, dropout: Dropout = lambda states: states
    ) -> Tensor:
        """Compute the (longest + 2, sentences, width) states of the words."""
        used, which = features.flatten(0, 1).unique(return_inverse=True)
        rows = self.embed(used)
        parts = which[:, :1], which[:, 1:]  # the word itself, and the features of its spelling
        inputs = torch.cat([functional.embedding_bag(p, rows, mode="sum") for p in parts], dim=1)
        inputs = _normalized(inputs).unflatten(0, features.shape[:2])
        if vectors is not None:
            inputs = torch.cat([inputs, (vectors - self.centre) / self.spread], dim=2)
        states = _normalized(self.input(dropout(inputs)).float()) * INPUT_SCALE
        for lstm in self.lstms:
            states = states + both_ways(lstm, dropout(_normalized(states)))
        return dropout(_normalized(states))

    def forward(self, states: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return (sentences, gaps, gaps) scores of spans, gaps' label vectors and tag scores."""
        forward, backward = states.chunk(2, dim=2)
        sides, labels = self.gaps(torch.cat([forward[:-1], backward[1:]], dim=2)).chunk(2, dim=2)
        sides = functional.leaky_relu(sides.float(), LEAK)
        turn = torch.from_numpy(turns(self.sizes.span, len(sides))).to(sides.device)
        turned = torch.view_as_complex(sides.unflatten(2, (-1, 2))) * turn[:, None]
        starts, ends = torch.view_as_real(turned).flatten(2).transpose(0, 1).chunk(2, dim=2)
        with torch.autocast("cpu", enabled=False):  # the scores are too large to round
            scores = starts @ ends.mT
        return scores, labels.float(), self.tags(states[1:-1])

    def loss(self, batch: Batch, vectors: Tensor | None, dropout: Dropout) -> Tensor:
        """Return a sum whose gradient is that of the cross-entropy with the batch's targets.

        For a span's score, that gradient is the span's posterior less its target probability.
        """
        states = self.states(batch.features, vectors, dropout)
        scores, labels, tags = self(states)
        excess = _posteriors(scores.detach().cpu().numpy(), batch.lengths).to(scores.device)
        excess[tuple(batch.spans.columns)] -= batch.spans.probabilities
        sentence, start, end, _ = batch.chains.columns
        as_start, as_end = labels.chunk(2, dim=2)
        chains = self.chains(functional.relu(as_start[start, sentence] + as_end[end, sentence]))
        sentence, position, _ = batch.tags.columns
        tag_loss = _cross_entropy(tags[position, sentence], batch.tags)
        tree_loss = (scores * excess).sum() + _cross_entropy(chains, batch.chains)
        return tree_loss + TAG_WEIGHT * tag_loss + self._guessing_loss(states, batch.blanks)

    def _guessing_loss(self, states: Tensor, blanks: Tensor) -> Tensor | float:
        """Return the cross-entropy of the guesses at blanks, as in BERT (Devlin et al. 2019)."""
        if self.guesses is None:
            return 0.0
        position, sentence, word = blanks
        scores = self.guesses(states[position, sentence])
        return functional.cross_entropy(scores, word.clamp(max=GUESSES - 1), reduction="sum")


def _cross_entropy(scores: Tensor, targets: Targets) -> Tensor:
    losses = functional.cross_entropy(scores, targets.columns[-1], reduction="none")
    return (losses * targets.probabilities).sum()


def _normalized(states: Tensor) -> Tensor:
    return functional.layer_norm(states, states.shape[-1:])


def _posteriors(scores: np.ndarray, lengths: Sequence[int]) -> Tensor:
    posteriors = np.zeros_like(scores)
    for sentence, length in enumerate(lengths):
        own = np.s_[sentence, : length + 1, : length + 1]
        posteriors[own], _ = span_posteriors(np.ascontiguousarray(scores[own]))
    return torch.from_numpy(posteriors)
