"""The network in torch, for training. `network.py` is the same network, for parsing."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from treetool.decoding.spans.bracketing import span_posteriors
from treetool.models.neural.inventory import ABSENT, Inventory
from treetool.models.neural.lessons import NO_TAG, Lesson
from treetool.models.neural.network import INPUT_SCALE, LEAK, Network, Sizes, turns
from treetool.models.neural.recurrence import both_ways

TAG_WEIGHT = 0.5  # of the tags' loss, beside those of the spans and their labels

Dropout = Callable[[Tensor], Tensor]


class SpanModule(nn.Module):
    """A conditional random field over binary bracketings (Zhang, Zhou and Li 2020)."""

    centre: Tensor
    spread: Tensor

    def __init__(self, inventory: Inventory, sizes: Sizes) -> None:
        super().__init__()
        self.inventory, self.sizes = inventory, sizes
        width = sizes.width
        self.embedding = nn.EmbeddingBag(
            inventory.feature_count, sizes.embedding, mode="sum", padding_idx=ABSENT
        )
        nn.init.normal_(self.embedding.weight[ABSENT + 1 :], std=0.1)
        self.input = nn.Linear(2 * sizes.embedding + sizes.encoder, width)
        self.lstms = nn.ModuleList(
            nn.LSTM(width, width // 2, bidirectional=True) for _ in range(sizes.layers)
        )
        self.gaps = nn.Linear(width, 4 * sizes.span)
        self.chains = nn.Linear(sizes.span, len(inventory.chains))
        self.tags = nn.Linear(width, len(inventory.tags))
        if sizes.encoder:  # these bring each column of the encoder's vectors to one scale
            self.register_buffer("centre", torch.zeros(sizes.encoder))
            self.register_buffer("spread", torch.ones(sizes.encoder))

    def network(self) -> Network:
        """The weights as they are now, rounded as they will be saved."""
        arrays = {name: table.cpu().half().numpy() for name, table in self.state_dict().items()}
        return Network(self.inventory, self.sizes, arrays)

    def forward(
        self, features: Tensor, vectors: Tensor | None, dropped: Dropout = lambda states: states
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The (sentences, gaps, gaps) scores of spans, the gaps' label vectors, and tag scores."""
        flat = features.flatten(0, 1)
        inputs = torch.cat([self.embedding(flat[:, :1]), self.embedding(flat[:, 1:])], dim=1)
        inputs = _normalized(inputs).unflatten(0, features.shape[:2])
        if vectors is not None:
            inputs = torch.cat([inputs, (vectors - self.centre) / self.spread], dim=2)
        states = _normalized(self.input(dropped(inputs))) * INPUT_SCALE
        for lstm in self.lstms:
            states = states + both_ways(lstm, dropped(_normalized(states)))
        states = dropped(_normalized(states))
        forward, backward = states.chunk(2, dim=2)
        sides, labels = self.gaps(torch.cat([forward[:-1], backward[1:]], dim=2)).chunk(2, dim=2)
        sides = functional.leaky_relu(sides, LEAK)
        turn = torch.from_numpy(turns(self.sizes.span, len(sides))).to(sides.device)
        turned = torch.view_as_complex(sides.unflatten(2, (-1, 2))) * turn[:, None]
        starts, ends = torch.view_as_real(turned).flatten(2).transpose(0, 1).chunk(2, dim=2)
        return starts @ ends.mT, labels, self.tags(states[1:-1])

    def loss(self, lesson: Lesson, vectors: Tensor | None, dropped: Dropout) -> Tensor:
        """A sum with the gradient of the trees' negative log likelihood."""
        scores, labels, tags = self(lesson.features, vectors, dropped)
        sentence, start, end, chain = lesson.nodes.T
        as_start, as_end = labels.chunk(2, dim=2)
        chains = self.chains(functional.relu(as_start[start, sentence] + as_end[end, sentence]))
        expected = _posteriors(scores.detach().cpu().numpy(), lesson.lengths).to(scores.device)
        expected[sentence, start, end] -= 1
        tag_loss = functional.cross_entropy(
            tags.flatten(0, 1), lesson.tags.flatten(), ignore_index=NO_TAG, reduction="sum"
        )
        chain_loss = functional.cross_entropy(chains, chain, reduction="sum")
        return (scores * expected).sum() + chain_loss + TAG_WEIGHT * tag_loss


def _normalized(states: Tensor) -> Tensor:
    return functional.layer_norm(states, states.shape[-1:])


def _posteriors(scores: np.ndarray, lengths: Sequence[int]) -> Tensor:
    posteriors = np.zeros_like(scores)
    for sentence, length in enumerate(lengths):
        own = np.s_[sentence, : length + 1, : length + 1]
        posteriors[own], _ = span_posteriors(np.ascontiguousarray(scores[own]))
    return torch.from_numpy(posteriors)
