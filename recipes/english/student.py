"""Train the network of `english` on trees and on the teachers' probabilities.

    python -m recipes.english.student TREES... --taught TREES... --dev TREES -o student.network

It is the network of `treetool train --model neural`, with one difference in training: a word's
vector is the sum of its own and of a learned projection of its embedding in the teachers' encoder.
So the student knows something of words that it has seldom or never seen. The sums are saved, and
parsing needs no encoder. A run that was stopped goes on from its checkpoint.
"""

import random
from collections import Counter
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from recipes.english.distillation import Distillation
from recipes.english.networks import ENCODER
from recipes.english.respelling import SHARE, TITLE_SHARE, is_respelled, respell
from treetool.models.neural.batches import Example
from treetool.models.neural.encoder import Encoder
from treetool.models.neural.hardware import PaddedLinear
from treetool.models.neural.inventory import FIRST_FEATURE, Inventory, word_features
from treetool.models.neural.module import SpanModule
from treetool.models.neural.network import Network, Sizes
from treetool.models.neural.trainer import Hyperparameters
from treetool.trees.compact import CompactTree

SIZES = Sizes(width=256, layers=3, embedding=128, span=128)
HYPER = Hyperparameters(epochs=6, batch_words=900, dropout=0.04, fine_tune=False, seed=0)
MOST_WORDS = 40_000  # of the trees; the encoder's whole words are added to them
COMPONENTS = 256  # the principal components of the encoder's embeddings that are kept


class StudentModule(SpanModule):
    """A span network whose words' vectors build on pretrained ones."""

    def __init__(self, inventory: Inventory, pretrained: Tensor) -> None:
        """`pretrained` is (features, components), with zeros for a feature that is not a word."""
        super().__init__(inventory, SIZES)
        self.register_buffer("pretrained", pretrained, persistent=False)
        self.projection = PaddedLinear(pretrained.shape[1], SIZES.embedding, bias=False)
        self.embedding.weight.detach()[pretrained.any(dim=1)] = 0

    def embed(self, features: Tensor) -> Tensor:
        return super().embed(features) + self.projection(self.pretrained[features])

    def network(self) -> Network:
        """The vectors are saved in 8 bits. The network normalizes them, so no scale is needed."""
        arrays = dict(super().network().arrays)
        everything = torch.arange(len(self.pretrained), device=self.pretrained.device)
        table = self.embed(everything).detach().cpu().numpy()
        steps = table * (127 / np.quantile(abs(table), 0.99999))
        arrays["embedding.weight"] = steps.round().clip(-127, 127).astype(np.int8)
        return Network(self.inventory, SIZES, arrays)


class SmallStudent(Distillation):
    """The run of epochs for `english`."""

    sizes, hyper = SIZES, HYPER

    def start(self) -> tuple[SpanModule, list[Example]]:
        inventory, pretrained = with_pretrained_words(self.trees, Encoder(*ENCODER))
        examples, chance = self.examples(inventory), random.Random(HYPER.seed)
        for number in range(sum(map(len, self.taught.values()))):
            examples[number] = respelled(inventory, chance, self.trees[number], examples[number])
        return StudentModule(inventory, pretrained), examples


def respelled(
    inventory: Inventory, chance: random.Random, tree: CompactTree, example: Example
) -> Example:
    """Perhaps respell a taught sentence. If that splits a word, its tree becomes its target."""
    if chance.random() >= SHARE or not any(map(is_respelled, example.words)):
        return example
    respell(changed := tree.to_nltk(), titles=chance.random() < TITLE_SHARE)
    if len(words := changed.leaves()) == len(example.words):
        return example._replace(words=words)
    return Example.of(CompactTree.from_nltk(changed), inventory)


def with_pretrained_words(
    trees: Sequence[CompactTree], encoder: Encoder
) -> tuple[Inventory, Tensor]:
    """Make the inventory of the trees and the encoder's whole words, with a vector for each word.

    That vector comes from the first and last subwords of the word's commonest spelling.
    """
    counts = Counter(word for tree in trees for word in tree.words())
    pieces = [encoder.tokenizer.decode([number]) for number in range(len(encoder.tokenizer))]
    whole = [piece[1:] for piece in pieces if piece[0] == " " and piece[1:].isalpha()]
    commonest_last = [*whole[::-1], *sorted(counts, key=counts.__getitem__)]
    spellings = {word_features(word)[0]: word for word in commonest_last}
    seen = Inventory.of(trees, MOST_WORDS)
    features = list(dict.fromkeys([*seen.features, *(word_features(word)[0] for word in whole)]))
    rows = [row for row, name in enumerate(features) if name in spellings]
    subwords = encoder.subwords([spellings[features[row]] for row in rows])
    ends = torch.tensor([(numbers[0], numbers[-1]) for numbers in subwords])
    vectors = encoder.model.get_input_embeddings().weight.detach()[ends].mean(dim=1)
    components = torch.linalg.svd(vectors - vectors.mean(dim=0), full_matrices=False).U
    pretrained = torch.zeros(FIRST_FEATURE + len(features), COMPONENTS)
    pretrained[FIRST_FEATURE:][rows] = components[:, :COMPONENTS] * len(rows) ** 0.5 / 3
    return Inventory(features, seen.tags, seen.chains), pretrained


if __name__ == "__main__":
    SmallStudent.main(__doc__)
