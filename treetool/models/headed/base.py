"""Training and parsing, as all head-driven models do them.

Training finds the head of each phrase, lets the model's `Scheme` annotate the trees, turns each
tree into its steps, and counts those. It also trains an `annotated` grammar, the pruner.

Parsing has two passes. The pruner reduces the sentence to a forest of likely edges. The head chart
then lists the steps that can derive that forest's trees, the model scores them, and the best
derivation gives the tree.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from treetool.decoding.forest import SYMBOL, WORD, Forest
from treetool.decoding.heads import tables as at
from treetool.decoding.heads.chart import HeadChart
from treetool.decoding.siblings import Siblings
from treetool.models.base import Model
from treetool.models.chart.annotated import Annotated
from treetool.models.headed.automaton import Automaton, Scheme
from treetool.models.headed.phrases import Phrase, read_phrase
from treetool.models.headed.steps import Deriver
from treetool.models.headed.traces import TRACE_NODE, with_traces
from treetool.models.headed.vocabulary import WordClasses
from treetool.models.storage.file import ModelFile, Section, nested, settings_section
from treetool.models.training_options import AnnotatedOptions, HeadOptions
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search
from treetool.progress import track
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree, escape_brackets
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.marks import category, parse_label

# The least posterior of an edge in the pruning grammar's forest.
THRESHOLDS = {"fast": 2e-2, "default": 2e-3, "accurate": 1e-4, "exact": 0.0}
_Views = tuple[Siblings, Siblings]  # some nodes with plain labels, and with annotation and traces


class HeadDriven(Model):
    """A head-driven model. A subclass has a `scheme`, and the four abstract methods."""

    training_options = HeadOptions
    flags = frozenset({"kbest", "exact", "fast", "accurate"})
    scheme: ClassVar[Scheme]
    section: ClassVar[str]  # the name of its table in the model file
    table: np.ndarray

    def __init__(
        self,
        settings: dict[str, Any],
        pruner: Annotated,
        automaton: Automaton,
        vocabulary: WordClasses,
    ) -> None:
        """Set up all but the probabilities. The model cannot score until `estimate` is called."""
        self.settings, self.pruner = settings, pruner
        self.automaton, self.vocabulary = automaton, vocabulary
        self.head_rules = HeadRules(settings["head_rules"], first_conjunct=False)
        self.machine = automaton.machine(self.scheme, self.head_rules)
        self.numbers = {label: number for number, label in enumerate(automaton.labels)}
        self.tag_count = pruner.skeleton.tag_count
        labels = [parse_label(symbol) for symbol in pruner.skeleton.symbols]
        plain = np.array([self.numbers[label.category] for label in labels], np.int32)
        self._symbols = np.where([label.is_piece for label in labels], ~plain, plain)

    @abstractmethod
    def training_table(self, derivations: Iterable[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        """Make the table that the model file keeps, from each tree's steps and word classes."""

    @abstractmethod
    def read_table(self, file: ModelFile) -> np.ndarray:
        """Read that table from a model file, and check every index in it."""

    @abstractmethod
    def estimate(self, table: np.ndarray) -> None:
        """Keep the table as `self.table`, and estimate the distributions from it."""

    @abstractmethod
    def scores(self, steps: np.ndarray, sentence: Sentence) -> np.ndarray:
        """Return the log probability of each of the (steps, STEP_WIDTH) steps."""

    @classmethod
    def train(cls, treebank: Treebank, options: HeadOptions) -> Self:
        """Train the pruning grammar, mark the trees, and count their steps."""
        rules = HeadRules(options.head_rules.lines, first_conjunct=False)
        phrases: list[Phrase] = []

        def trees() -> Iterator[CompactTree]:
            for tree in treebank.compact(
                keep_empty=True, keep_function_tags=True, keep_indices=True
            ):
                if phrase := read_phrase(tree, rules, cls.scheme.traces):
                    phrases.append(phrase)
                yield tree

        pruner = Annotated.train(
            Treebank(trees()), AnnotatedOptions(head_rules=rules, from_head=True)
        )
        automaton = cls.scheme.mark(phrases, _categories(pruner))
        settings = {"root": treebank.root, "head_rules": rules.lines}
        model = cls(settings, pruner, automaton, WordClasses.of(pruner.lexicon))
        deriver = Deriver(automaton, model.machine)
        derivations = (
            (
                deriver.steps(phrase),
                model.vocabulary.classes([word.label for word in phrase.words()]),
            )
            for phrase in track(phrases, "trees")
        )
        table = model.training_table(derivations)
        phrases.clear()  # to lower the peak of memory
        model.estimate(table)
        return model

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        settings, pruner = file.settings(), Annotated.from_file(file.part("pruner"))
        lines = settings.get("head_rules")
        if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
            raise file.damaged("settings")
        HeadRules(lines, file.name)
        automaton = Automaton.from_file(file, _categories(pruner))
        model = cls(settings, pruner, automaton, WordClasses.from_file(file, pruner.lexicon))
        model.estimate(model.read_table(file))
        return model

    def sections(self) -> Iterable[Section]:
        """Yield the pruning grammar, the automaton, the [vocabulary] and a table of events.

        The grammar's sections begin with `pruner.`. The automaton over a phrase's children is in
        [labels], [frames], [openings] and [arcs].
        """
        yield from nested("pruner", [settings_section(self.pruner.settings)])
        yield from nested("pruner", self.pruner.sections())
        yield from self.automaton.sections()
        yield "vocabulary", enumerate(self.vocabulary.words)
        yield self.section, map(np.ndarray.tolist, self.table)

    def word_counts(self) -> Mapping[str, float]:
        return self.pruner.word_counts()

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        return self.pruner.guess_tags(words)

    def labels(self) -> Mapping[str, bool]:
        return self.pruner.labels()

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        return [HeadSearch(self, sentence, options) for sentence in batch]

    def forest(self, sentence: Sentence, threshold: float) -> Forest | None:
        """Return the pruner's forest, with its symbols renumbered for the head chart."""
        if (forest := self.pruner.forest(sentence, threshold)) is None:
            return None
        items = forest.items.copy()
        items[:, SYMBOL] = self._symbols[items[:, SYMBOL]]
        return forest._replace(items=items)

    def decode(
        self, forest: Forest, sentence: Sentence, traces: bool = False
    ) -> Iterator[Candidate]:
        """Yield the forest's trees, best first. Each has the score of its best derivation."""
        if (chart := HeadChart.of(forest, self.machine)) is None:
            return
        labels = self.automaton.labels

        def build(step: list[int], parts: list[_Views]) -> _Views:
            """Build the nodes after a step: a finished phrase, or a phrase's children so far."""
            move = step[at.CHILD]
            if move == at.LEAF:
                leaf = Siblings.word(sentence.words[step[at.WORD]]).under(labels[step[at.TAG]])
                return leaf, leaf
            if move == at.STOP and step[at.SIDE] == at.LEFT:
                label, (plain, marked) = labels[step[at.LABEL]], parts[0]
                return plain.under(category(label)), marked.under(label) if traces else marked
            if move == at.TRACE:
                parts.append((Siblings(), TRACE_NODE))
            if len(parts) == 1:
                return parts[0]
            left, right = parts if step[at.SIDE] == at.RIGHT else parts[::-1]
            return left[0].before(right[0]), left[1].before(right[1]) if traces else left[1]

        scores = self.scores(chart.steps, sentence)
        for score, (plain, marked) in chart.derivations(scores, build, lambda views: views[0]):
            yield Candidate(with_traces(marked.tree()) if traces else plain.tree(), score)

    def tree_score(self, tree: TreeLike) -> float:
        """Return the log score that `parse` would give to a treebank tree.

        The tree's function tags and traces are ignored. A label or tag that the model lacks gives
        -inf.
        """
        (cleaned,) = Treebank([tree]).compact()
        phrase = read_phrase(cleaned, self.head_rules)
        assert phrase
        if not (forest := self.forest_of(phrase)):
            return -math.inf
        return next(
            self.decode(forest, Sentence([*map(escape_brackets, cleaned.words())])),
            Candidate.failure(),
        ).logprob

    def forest_of(self, tree: Phrase) -> Forest | None:
        """Build the forest of just this tree, or None if the model lacks a label or tag of it."""
        items: list[tuple[int, int, int]] = []
        edges: list[tuple[int, int, int, int]] = []
        item_of: dict[Phrase, int] = {}

        def add(start: int, end: int, symbol: int, left: int, right: int, rule: int = 0) -> int:
            edges.append((len(items), left, right, rule))
            items.append((start, end, symbol))
            return len(items) - 1

        position = 0
        for node in tree.nodes():
            symbol = self.numbers.get(node.category)
            if symbol is None or (node.is_tag and symbol >= self.tag_count):
                return None
            if node.is_tag:
                item_of[node] = add(position, position + 1, symbol, -1, -1, WORD)
                position += 1
                continue
            core = item_of[node.children[node.head]]
            rest = [
                item_of[child] for side in (at.RIGHT, at.LEFT) for child in node.modifiers(side)
            ]
            if not rest:
                core = add(*items[core][:2], symbol, core, -1)
            for done, child in enumerate(rest, 1):
                left, right = sorted((core, child), key=items.__getitem__)
                piece = symbol if done == len(rest) else ~symbol
                core = add(items[left][0], items[right][1], piece, left, right)
            item_of[node] = core
        first_edge = np.arange(len(items) + 1, dtype=np.int32)
        ones = np.ones(len(edges), np.float32)
        return Forest(np.array(items, np.int32), first_edge, np.array(edges, np.int32), ones)


class HeadSearch(Search):
    """The search for one sentence: the head chart over the pruner's forest."""

    widenings = (1.0, 1e-1, 1e-3)

    def __init__(self, model: HeadDriven, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.model = model

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        forest = self.model.forest(self.sentence, THRESHOLDS[preset] * widening)
        return self.model.decode(forest, self.sentence, self.options.traces) if forest else ()

    def fallback(self) -> Candidate:
        note = "the model has no parse; wrote the pruning grammar's"
        return self.model.pruner.stand_in(self.sentence, note)


def _categories(pruner: Annotated) -> list[str]:
    """List the treebank's labels, with the tags first and in the lexicon's order."""
    return list(dict.fromkeys(map(category, pruner.skeleton.symbols)))
