"""The base of the transition systems, which turn trees into steps and steps into numbers.

A subclass declares its `moves` on the stack machine, writes `derive` to list the steps of a tree,
and declares its `decisions`. A phase says which kind of step comes next, and each phase has one
decision, which lists the features that the choice depends on. `left_corner.py` is the shortest
example.

Each distinct step of the treebank is numbered, and its number is called an action.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from treetool.decoding.derivations.contexts import TOKEN_FIELDS
from treetool.decoding.derivations.machine import ACCEPT, StackMachine
from treetool.grammar.lexicon import Lexicon
from treetool.grammar.logarithms import quiet_log
from treetool.models.derivational.growing import Decision
from treetool.models.derivational.steps import NOTHING, Move, Step
from treetool.models.storage.file import ModelFile, count
from treetool.trees.compact import PHRASE, CompactTree
from treetool.trees.transforms.annotation import annotate_compact
from treetool.trees.transforms.marks import category

Tables = dict[str, list[Any]]  # the rows of some sections of the model file

FINISH = Move(ACCEPT, then=0, reads=True, final=True)
UNLIKELY = 1e-9  # P(word | tag), where the user gives a tag that the lexicon would not


class TransitionSystem(ABC):
    """The steps and the lexicon of a treebank, numbered for the machine. It starts in phase 0."""

    moves: ClassVar[Mapping[str, Move]]
    decisions: ClassVar[Sequence[Decision]]  # one for each phase
    schema: ClassVar[Mapping[str, Sequence[Callable[[str], Any]]]] = {}  # its own sections' columns

    def __init__(self, tables: Tables) -> None:
        """Set up the lexicon. The steps may depend on it, so `_number` adds them afterwards."""
        self.tables = tables
        self.lexicon = Lexicon({(tag, word): times for tag, word, times in tables["lexicon"]})
        self._categories = np.array([category(tag) for tag in self.lexicon.tags], object)

    @classmethod
    def prepare(cls, tree: CompactTree, plain: bool = False) -> CompactTree:
        """Transform a tree into the form that this system derives. `plain` keeps the given tags."""
        return tree

    @abstractmethod
    def derive(self, tree: CompactTree) -> Iterator[Step]:
        """Yield the steps that build a prepared tree."""

    @classmethod
    def learn(cls, trees: Sequence[CompactTree], **settings: Any) -> Self:
        """Make the system that has the words and the steps of some prepared trees."""
        lexicon = [(*pair, times) for pair, times in sorted(word_counts(trees).items())]
        system = cls({"lexicon": lexicon, **cls.learn_tables(trees, **settings)})
        return system._number(sorted({step for tree in trees for step in system.derive(tree)}))

    @classmethod
    def learn_tables(cls, trees: Sequence[CompactTree]) -> Tables:
        """Learn the subclass's own tables, which `schema` describes."""
        return {}

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        """Read the system whose `tables` were written to a model file."""
        schema = {"lexicon": (str, str, count), **cls.schema}
        tables = {name: file.rows(name, *columns) for name, columns in schema.items()}
        steps = [Step(*row) for row in file.rows("steps", str, str, small_integer)]
        if not tables["lexicon"]:
            raise file.damaged("lexicon")
        system = cls(tables)
        readable = {*system.lexicon.tags, NOTHING}
        file.check("steps", [step.name in cls.moves for step in steps])
        file.check("steps", [s.symbol in readable or not cls.moves[s.name].reads for s in steps])
        return system._number(steps)

    def _number(self, steps: list[Step]) -> Self:
        """Number the steps and their symbols, and build the stack machine."""
        self.steps = self.tables["steps"] = steps
        self._actions = {step: action for action, step in enumerate(steps)}
        names = dict.fromkeys([NOTHING, *self.lexicon.tags, *(step.symbol for step in steps)])
        self.symbols = {name: number for number, name in enumerate(names)}
        rows = [(self.moves[step.name], self.symbols[step.symbol]) for step in steps]
        actions = [(m.operation, symbol, m.size, m.reads, m.then) for m, symbol in rows]
        self.machine = StackMachine(
            np.array(actions, np.int32), self._head_priorities(), self._goto()
        )
        # The column of the emissions that each action reads, or -1. The last is for the end.
        end = len(self.lexicon.tags)
        self.columns = np.array([(s - 1 if s else end) if m.reads else -1 for m, s in rows])
        self._final = np.array([move.final for move, _ in rows])
        return self

    def _head_priorities(self) -> np.ndarray:
        """Return `StackMachine.head_priority`. This default is for a system without heads."""
        return np.zeros((len(self.symbols), len(self.symbols)), np.int32)

    def _goto(self) -> np.ndarray:
        """Return `StackMachine.goto`. This default is for a system that has no LR states."""
        return np.zeros((1, len(self.symbols), 2), np.int32)

    def actions(self, tree: CompactTree) -> np.ndarray:
        """Return the actions that build a prepared tree. An unseen step raises KeyError."""
        return np.array([self._actions[step] for step in self.derive(tree)], np.int32)

    def unknown_tags(self, tags: Iterable[str]) -> list[str]:
        """List those of the tags that the treebank lacks."""
        return sorted({*tags} - {*self._categories})

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        """Return each word's likeliest tag, out of context."""
        return list(self._categories[self.lexicon.tag_probabilities(words).argmax(axis=1)])

    def encode(
        self, words: Sequence[str], tags: Sequence[str] | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Encode a sentence for the search, confined to its `tags` if it has any.

        Returns the `tokens` of an `EncodedSentence`, the (words + 1, tags + 1) emissions, and its
        `scores`. The last row and column of the emissions are for the end of the sentence.
        """
        emissions = np.zeros((len(words) + 1, len(self.lexicon.tags) + 1))
        emissions[:-1, :-1], emissions[-1, -1] = self.emissions(words), 1
        for row, tag in zip(emissions[:-1, :-1], tags or (), strict=False):
            if (given := self._categories == tag).any():
                row[:] = row * given if row @ given else UNLIKELY * given
        scores = np.where(self.columns >= 0, quiet_log(emissions)[:, self.columns], 0.0)
        scores[:-1, self._final] = -np.inf
        return self.tokens(words, emissions[:-1, :-1]), emissions, np.ascontiguousarray(scores)

    def emissions(self, words: Sequence[str]) -> np.ndarray:
        """Return the weight of reading each word with each tag, as (words, tags)."""
        return self.lexicon.emissions(words)

    def tokens(self, words: Sequence[str], emissions: np.ndarray | None = None) -> np.ndarray:
        """Return the features of each word, as (words + 1, TOKEN_FIELDS)."""
        return np.zeros((len(words) + 1, len(TOKEN_FIELDS)), np.int32)

    def training_tokens(self, trees: Sequence[CompactTree]) -> Iterable[np.ndarray]:
        """Yield the features of the words of each training tree."""
        return (self.tokens(tree.words()) for tree in trees)


def split_tags(tree: CompactTree) -> CompactTree:
    """Split a tree's tags as the `annotated` model does, and leave its phrases as they are."""
    split = annotate_compact(tree, split_tags=True)
    nodes = zip(split.labels, split.kinds, strict=True)
    return split.remade([category(label) if kind == PHRASE else label for label, kind in nodes])


def phrase_rules(trees: Iterable[CompactTree]) -> set[tuple[str, ...]]:
    """Collect the distinct rules of the phrases, each as a parent's label and its children's."""
    return {
        tuple(tree.labels[each] for each in (node, *tree.children(node)))
        for tree in trees
        for node in tree.nodes(PHRASE)
    }


def word_counts(trees: Iterable[CompactTree]) -> Counter[tuple[str, str]]:
    """Count each pair of a tag and a word."""
    return Counter(pair for tree in trees for pair in zip(tree.tags(), tree.words(), strict=True))


def small_integer(field: str) -> int:
    """Read a field of a model file that must hold a small whole number, or raise ValueError."""
    if not 0 <= int(field) < 1 << 16:
        raise ValueError(field)
    return int(field)
