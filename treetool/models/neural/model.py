"""The neural model: a span network and a latent grammar, which parse together.

The model holds the two as an `Ensemble`, and `search.py` says how they share the work. Questions
that need a true PCFG, such as exact search or surprisal, go to the grammar alone. The model's file
is the grammar's own, with further sections for the network and for the blend of the two.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from treetool.errors import UsageError, import_extra
from treetool.models.base import Model
from treetool.models.chart.model import check_pruning
from treetool.models.latent import Latent
from treetool.models.neural.blend import Blend
from treetool.models.neural.network import Network
from treetool.models.neural.search import Ensemble
from treetool.models.storage.file import ModelFile, Section, nested
from treetool.models.training_options import NeuralOptions
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.parsing.search import Search
from treetool.text.sentences import Sentence
from treetool.trees.compact import ROOT
from treetool.workers import Workers

if TYPE_CHECKING:
    from nltk import Tree

    from treetool.models.chart.queries import ChartQueries
    from treetool.models.neural.encoder import Encoder

SHORTCUT_BITS = 8  # of the products in a model that takes shortcuts; see `search.py`
LEAST_COUNT = 0.1  # in its grammar; smaller counts double its size and add nothing to F1

_LOADING = threading.Lock()


class Neural(Model):
    """A parser that blends a neural network's scores of spans with those of a latent grammar."""

    kind = "neural"
    training_options = NeuralOptions
    flags = Latent.flags - {"beam"}
    objectives = ("blend", "grammar")

    def __init__(
        self,
        grammar: Latent,
        network: Network,
        blend: Blend,
        tuned: Mapping[str, np.ndarray],
    ) -> None:
        """The model shares the grammar's settings. `tuned` has a fine-tuned encoder's weights."""
        self.ensemble, self.tuned = Ensemble(grammar, network, blend), tuned
        self.settings = grammar.settings

    @classmethod
    def train(cls, treebank: Treebank, options: NeuralOptions) -> Neural:
        """Train the network, then the grammar, then the blend of the two.

        `dev` trees, or else some that are held out, choose the epoch and the blend. Each epoch is
        saved to `checkpoint`, from which `resume` goes on.
        """
        import_extra("torch", "neural")
        from treetool.models.neural.training import EnsembleTraining

        training = EnsembleTraining(
            treebank, options.dev, options.seed, options.workers or Workers()
        )
        fitted = training.network(
            options.encoder,
            options.fine_tune,
            options.epochs,
            options.width,
            options.checkpoint,
            options.resume,
        )
        grammar = training.grammar(options.cycles, options.grammars)
        grammar.settings |= training.settings
        model = cls.assembled(grammar, fitted.best, fitted.best_encoder)
        model.ensemble.blend = training.blend(model.searches)
        return model

    @classmethod
    def assembled(cls, grammar: Latent, network: Network, tuned: Mapping[str, np.ndarray]) -> Self:
        """Join newly trained parts into a model that takes shortcuts. Its blend is the default."""
        grammar.settings["shortcuts"] = True
        network = Network(network.inventory, network.sizes, network.arrays, SHORTCUT_BITS)
        return cls(grammar.thinned(LEAST_COUNT), network, Blend(), tuned)

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        grammar = Latent.from_file(file)
        bits = SHORTCUT_BITS if grammar.settings.get("shortcuts") else 32
        network = Network.from_file(file.part("network"), bits)
        blend = file.numbers("blend", len(Blend._fields))
        named = [isinstance(grammar.settings.get(key), str) for key in ("encoder", "revision")]
        if len(blend) != 1 or not np.isfinite(blend).all():
            raise file.damaged("blend")
        if network.inventory.tags != grammar.lexicon.tags:
            raise file.part("network").damaged("tags")
        if not set().union(*network.inventory.chains) <= grammar.labels().keys() | {ROOT}:
            raise file.part("network").damaged("chains")
        if network.sizes.encoder and not all(named):
            raise file.damaged("settings")
        return cls(grammar, network, Blend(*blend[0].tolist()), file.arrays("encoder"))

    def sections(self) -> Iterable[Section]:
        """Return the sections of the latent grammar, and then those of the network.

        [network.sizes], [network.features], [network.tags] and [network.chains] give its sizes,
        inputs and outputs, and [network.weights] its arrays. [encoder] is empty unless the encoder
        was fine-tuned. [blend] weighs the network's and the grammar's log odds.
        """
        network = nested("network", self.ensemble.network.sections())
        return [
            *self.ensemble.grammar.sections(),
            ("blend", [self.ensemble.blend]),
            *network,
            ("encoder", self.tuned),
        ]

    def check_options(self, options: Options) -> Options:
        checked = super().check_options(options)
        check_pruning(options)
        if options.confidence and options.kbest != 1:
            raise UsageError("--confidence is for one tree a sentence; leave out --kbest")
        if not _by_grammar(options):
            _ = self.encoder  # loaded once, before any workers start
        return checked

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        if _by_grammar(options):
            return self.ensemble.grammar.prepare(batch, replace(options, objective="max-rule"))
        sentences = [sentence.words for sentence in batch]
        masks = map(self.ensemble.grammar.mask, batch)
        predictions = self.ensemble.network(
            sentences,
            self.encoder.read(sentences) if self.encoder else (),
            [mask and mask.weight == 0 for mask in masks],
            self.ensemble.unlikely,
        )
        return self.ensemble.searches(batch, options, predictions)

    def labels(self) -> Mapping[str, bool]:
        return self.ensemble.grammar.labels()

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        return self.ensemble.grammar.guess_tags(words)

    def word_counts(self) -> Mapping[str, float]:
        return self.ensemble.grammar.word_counts()

    def tree_logprob(self, tree: Tree) -> float:
        return self.ensemble.grammar.tree_logprob(tree)

    @property
    def queries(self) -> ChartQueries:
        """The grammar's exact answers: counts of parses, sums over them, prefix probabilities."""
        return self.ensemble.grammar.queries

    @cached_property
    def encoder(self) -> Encoder | None:
        """The pretrained transformer under the network, if there is one."""
        if not (width := self.ensemble.network.sizes.encoder):
            return None
        import_extra("torch", "neural")
        import_extra("transformers", "neural")
        from treetool.models.neural.encoder import Encoder

        with _LOADING:  # a cluster's threads share the model, and one copy will do
            if "encoder" not in vars(self):
                self.encoder = Encoder.for_parsing(self.settings, width, self.tuned)
        return vars(self)["encoder"]

    def __getstate__(self) -> dict[str, Any]:
        """Each worker of a cluster loads the encoder for itself."""
        return {name: value for name, value in vars(self).items() if name != "encoder"}


def _by_grammar(options: Options) -> bool:
    """Tell whether the grammar works alone, as it must for an exact search or for all parses."""
    return options.objective == "grammar" or options.exact or options.kbest is None
