"""A grammar that the user wrote, as a `Model`.

Unlike a trained model, it is always parsed exactly, its trees keep its own rules and start symbol,
and it may reject a sentence. The parsing itself is done by its `queries`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

from treetool.files import PathLike, write_lines
from treetool.grammar.notation import notation_lines
from treetool.grammar.reading import read_grammar, warn_about
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.models.base import Model
from treetool.models.storage.file import ModelFile, Section
from treetool.parsing.finishing import add_ids
from treetool.parsing.options import CHART_ALGORITHMS, Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import EXACT, Search
from treetool.progress import log
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import CompactTree, escape_brackets
from treetool.trees.node import Node

if TYPE_CHECKING:
    from treetool.models.written.queries import WrittenQueries


class Written(Model):
    """A written grammar as a model. Saving it writes the grammar in NLTK's notation."""

    kind = "written"
    flags = frozenset({"kbest", "exact", "beam"})
    algorithms = CHART_ALGORITHMS
    finishing = (add_ids,)  # its tags and its root are the grammar's own

    def __init__(self, grammar: WrittenGrammar) -> None:
        self.settings = {}
        self.grammar = grammar

    @cached_property
    def queries(self) -> WrittenQueries:
        """The exact algorithms for this grammar: parses, counts, sums and prefix probabilities."""
        from treetool.models.written.queries import WrittenQueries

        return WrittenQueries(self.grammar)

    @classmethod
    def from_file(cls, file: ModelFile) -> Self:
        return cls(read_grammar(file.text, file.name))

    def sections(self) -> Iterable[Section]:
        return ()

    def save(self, path: PathLike | None) -> None:
        write_lines(notation_lines(self.grammar), path)

    def word_counts(self) -> Mapping[str, float]:
        return dict.fromkeys(self.queries.vocabulary.words, 1)

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        best = self.queries.emissions(Sentence(list(words))).argmax(axis=1)
        return [self.queries.grammar.binary.symbols[tag].strip() for tag in best]

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        return [_WrittenSearch(self.queries, sentence, options) for sentence in batch]

    def warn_about_faults(self, *, needs_probabilities: bool = False) -> None:
        warn_about(self.grammar)
        if needs_probabilities and not self.grammar.weighted:
            log.warning(
                f"{self.grammar.name}: warning: there are no probabilities, "
                "so each symbol's rules are taken as equally likely"
            )

    def labels(self) -> Mapping[str, bool]:
        return dict.fromkeys(self.grammar.by_parent, False)

    def too_long(self, sentence: Sentence) -> str:
        return self.queries.too_long(sentence)

    def last_resort(self, sentence: Sentence, reason: str) -> Candidate:
        return Candidate.failure(reason)

    def tree_logprob(self, tree: TreeLike) -> float:
        if self.why_not(compact := as_compact(tree)):
            return -math.inf
        return sum(math.log(self._weights[rule[:2]]) for rule in self._rules_in(compact))

    def why_not(self, tree: CompactTree) -> str:
        """Say why the grammar does not derive a tree, or return "" if it does."""
        rules = self._rules_in(tree)
        if missing := next((rule for rule in rules if not self._weights.get(rule[:2])), None):
            return f"the grammar lacks the rule {missing}"
        if (root := rules[0].parent) != self.grammar.start:
            return f"the root is not the start symbol {self.grammar.start}; try --start {root}"
        return ""

    def _rules_in(self, tree: CompactTree) -> list[Production]:
        """List the rules that a tree uses, without any root wrapper that the grammar lacks."""
        root = Node.of(tree)
        wrapper = tree.has_wrapper and root.label not in self.grammar.by_parent
        if wrapper and len(root.children) == 1:
            root = root.children[0]
        nodes = (node for node in root.walk() if not node.is_word)
        return [Production(node.label, tuple(map(_child, node.children))) for node in nodes]

    @cached_property
    def _weights(self) -> dict[tuple[object, ...], float]:
        """The weight of each rule, keyed by its parent and children as a tree spells them."""

        def spelled(child: str | Word) -> str | Word:
            return Word(escape_brackets(child.text)) if isinstance(child, Word) else child

        return {(r.parent, tuple(map(spelled, r.children))): r.weight for r in self.grammar.rules}


class _WrittenSearch(Search):
    """The exact search for one sentence, which explains itself when there is no parse."""

    def __init__(self, queries: WrittenQueries, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.queries = queries
        self.details: dict[str, int] = {}  # of the attempt

    def presets(self) -> Sequence[str]:
        return (EXACT,)

    def attempt(self, preset: str, widening: float) -> Iterator[Candidate]:
        if self.sentence.constraints:
            return self.queries.constrained(self.sentence)
        chart = self.queries.search(self.sentence, self.options)
        self.details = chart.details
        return self.queries.candidates(chart)

    def fallback(self) -> Candidate:
        if self.sentence.constraints and self.queries.count(self.sentence):
            return Candidate.failure("no parse holds all these brackets; drop or change some")
        if self.options.algorithm == "beam" and self.queries.count(self.sentence):
            return Candidate.failure(
                "no parse within the beam; widen it with --beam", **self.details
            )
        return Candidate.failure(self.queries.why_not(self.sentence), **self.details)


def _child(node: Node) -> str | Word:
    return Word(escape_brackets(node.label)) if node.is_word else node.label
