"""Training and parsing, as all models of derivations do them.

Training turns each tree into its steps, and replays those on the stack machine to read off the
features before each step. It then divides these events into contexts, and counts the actions in
each. Parsing is a beam search over the same machine, which is widened if it finds no parse.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from treetool.decoding.derivations.contexts import replay
from treetool.decoding.derivations.machine import POSITION
from treetool.decoding.derivations.search import EncodedSentence, search
from treetool.errors import UsageError
from treetool.models.base import Model
from treetool.models.derivational.conditional import ContextCounts, addresses
from treetool.models.derivational.growing import Grower, back_off, feature_names, grow
from treetool.models.derivational.steps import build_tree
from treetool.models.derivational.system import TransitionSystem
from treetool.models.storage.file import ModelFile, Section
from treetool.models.training_options import DerivationOptions
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search, distinct
from treetool.progress import track
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.workers import Workers

WIDTHS = {"fast": 0.25, "default": 1, "accurate": 4}  # times a model's own beam
# A search mostly fails because its beam is full of stacks that are too deep to finish. So each time
# that the beam is widened, by the factors here, a hypothesis pays more for each node on its stack.
DEPTH_COSTS = {1.0: 0.0, 4.0: 1.0, 16.0: 3.0}


class Derivational(Model):
    """A transition system, and the probability of each of its steps given those before."""

    training_options: ClassVar[type] = DerivationOptions
    flags = frozenset({"kbest", "beam", "fast", "accurate"})
    algorithms = ("beam", "stack")

    system_class: ClassVar[type[TransitionSystem]]
    grower: ClassVar[Grower] = back_off
    diversity: ClassVar[float] = 3.0  # see `ContextCounts.smoothed`
    thinning: ClassVar[float] = 1.0
    width: ClassVar[int]  # the default beam

    def __init__(
        self,
        settings: dict[str, Any],
        system: TransitionSystem,
        counts: ContextCounts,
        following: np.ndarray,
    ) -> None:
        """`following` has rows of an action, the tag that was read next, and how often that was."""
        self.settings, self.system = settings, system
        self._counts, self._next_tag_counts = counts, following
        self.context_tree = counts.smoothed(self.diversity, self.thinning)
        # P(the next tag read | action), which ranks hypotheses that have yet to read their word.
        self.next_tags = np.zeros((len(system.lexicon.tags) + 1, len(system.steps)))
        action, tag, times = following.T
        self.next_tags[tag, action] = times
        self.next_tags += (self.next_tags.sum(axis=1, keepdims=True) + 1) / times.sum() / 10
        self.next_tags /= self.next_tags.sum(axis=0)

    @classmethod
    def train(cls, treebank: Treebank, options: DerivationOptions) -> Self:
        """Count the steps that derive the trees. The `plain` model does not split their tags."""
        return cls._learn(treebank, options.workers, options.plain)

    @classmethod
    def _learn(
        cls, treebank: Treebank, workers: Workers | None, plain: bool = False, **settings: Any
    ) -> Self:
        trees = [cls.system_class.prepare(tree, plain) for tree in treebank.compact()]
        system = cls.system_class.learn(trees, **settings)
        names = feature_names(system.decisions)
        features, derivations, values = addresses(names), [], []
        examples = zip(trees, system.training_tokens(trees), strict=True)
        for tree, tokens in track(examples, "derivations", len(trees)):
            derivations.append(system.actions(tree))
            values.append(replay(system.machine, features, derivations[-1], tokens)[1])
        actions, seed = np.concatenate(derivations), settings.get("seed", 0)
        events, workers = np.concatenate(values), workers or Workers(1)
        root = grow(system.decisions, events, actions, cls.grower, seed, workers)
        counts = ContextCounts.from_tree(names, root)
        kept = {"root": treebank.root, "plain": plain}
        return cls(kept, system, counts, _next_tag_counts(system, actions))

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        system = cls.system_class.from_file(file)
        ranges = (0, len(system.steps)), (0, len(system.lexicon.tags) + 1), (1, 2**31)
        following = file.integers("following", ranges, np.int64)
        counts = ContextCounts.from_file(file, len(system.steps))
        return cls(file.settings(), system, counts, following)

    def sections(self) -> Iterable[Section]:
        """Yield the transition system, its distribution over actions, and the search's look-ahead.

        The system is in [lexicon] and [steps], with [rules] for `lr`, or [classes] and [heads] for
        `history` and `spatter`. Decision trees or back-off chains are in [features], [contexts],
        [orders] and [counts]. The look-ahead is in [following].
        """
        yield from self.system.tables.items()
        yield from self._counts.sections()
        yield "following", self._next_tag_counts.tolist()

    def word_counts(self) -> Mapping[str, float]:
        return self.system.lexicon.word_counts()

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        return self.system.guess_tags(words)

    def check_options(self, options: Options) -> Options:
        if options.kbest is None:
            raise UsageError(f"the {self.kind} model has endless parses; use --kbest, not --all")
        return super().check_options(options)

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        return [_BeamSearch(self, sentence, options) for sentence in batch]

    def tree_logprob(self, tree: TreeLike) -> float:
        return self.derivation_logprob(tree)

    def derivation_logprob(self, tree: TreeLike) -> float:
        """Return the log score that the search would give to a treebank tree."""
        system, context_tree = self.system, self.context_tree
        prepared = system.prepare(
            next(Treebank([tree]).compact()), self.settings.get("plain", False)
        )
        try:
            derivation = system.actions(prepared)
        except KeyError:
            return -math.inf
        tokens, _, scores = system.encode(prepared.words(), None)
        cells, _ = replay(system.machine, context_tree.features, derivation, tokens)
        if len(cells) < len(derivation):
            return -math.inf
        return sum(
            context_tree.logprob(cells, top, tokens, action) + scores[cells[top, POSITION], action]
            for top, action in enumerate(derivation)
        )


class _BeamSearch(Search):
    """The search for one sentence, by beam search or stack decoding."""

    widenings = tuple(DEPTH_COSTS)

    def __init__(self, model: Derivational, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.model = model

    def presets(self) -> Sequence[str]:
        return ["default"] if self.options.beam else super().presets()

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        model, options, system = self.model, self.options, self.model.system
        tokens, emissions, scores = system.encode(self.sentence.words, self.sentence.tags)
        lookahead = np.vstack([np.log(emissions @ model.next_tags), np.zeros(len(system.steps))])
        self.found = found = search(
            system.machine,
            model.context_tree,
            EncodedSentence(tokens, scores, lookahead),
            (options.beam or int(model.width * WIDTHS[preset])) * int(widening),
            depth_cost=DEPTH_COSTS[widening],
            stack=options.algorithm == "stack",
            only_best=options.kbest == 1,
        )
        if not found.finished:
            return ()
        unknown = " ".join(system.unknown_tags(self.sentence.tags or ()))
        note = unknown and f"the model lacks the tags {unknown}; parsed those words as if untagged"
        # Derivations that differ only in split tags give the same tree.
        return distinct(
            Candidate(self._built(actions), logprob, note=note)
            for logprob, actions in found.derivations()
        )

    def fallback(self) -> Candidate:
        """Join what the longest unfinished derivation has built with the words that it left."""
        guesses = self.model.guess_tags(self.sentence.words)
        tree = self._built(self.found.longest_prefix(), guesses)
        return Candidate.fallback(tree, "the beam ran dry; joined the best pieces")

    def _built(self, actions: Sequence[int], guesses: Sequence[str] = ()) -> CompactTree:
        system = self.model.system
        steps = [system.steps[action] for action in actions]
        return build_tree(system.moves, steps, self.sentence.words, guesses)


def _next_tag_counts(system: TransitionSystem, actions: np.ndarray) -> np.ndarray:
    """Count how often each tag is the next to be read after each action."""
    columns = system.columns[actions]
    reading = np.flatnonzero(columns >= 0)
    following = columns[reading[np.searchsorted(reading, np.arange(1, len(actions)))]]
    pairs = Counter(zip(actions[:-1].tolist(), following.tolist(), strict=True))
    return np.array([(*pair, count) for pair, count in sorted(pairs.items())])
