"""The exact algorithms that a model offers if it is a context-free grammar.

A written grammar and a trained chart model each have a `queries` object. It finds a sentence's best
parses, its number of parses, its probability, and its prefix probabilities, with the decoders in
`decoding/exact/`. A subclass supplies only the grammar and the weights of words. The functions that
users call are in the package `questions`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from treetool.decoding.exact.chart_parses import BestScores, SearchedChart, TreeReader, rows_by_end
from treetool.decoding.exact.counting import DerivationCounter
from treetool.decoding.exact.semirings import Arcs, SemiringParser, log, most_words
from treetool.errors import TreetoolError, UsageError
from treetool.grammar.factored import FactoredGrammar, Vocabulary
from treetool.grammar.written import WrittenGrammar, first_few
from treetool.models.base import Model
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import distinct
from treetool.text.sentences import Sentence

if TYPE_CHECKING:
    from treetool.decoding.exact.agenda import Agenda
    from treetool.decoding.exact.prefixes import Prefixes


class Queries(ABC):
    """The exact algorithms for one grammar. Threads can share it.

    The tables that an algorithm needs are built when it is first used.
    """

    grammar: FactoredGrammar
    vocabulary: Vocabulary  # every word that the grammar can generate
    written: WrittenGrammar  # the grammar as a list of rules
    weighted = True  # whether the user gave or trained probabilities

    @abstractmethod
    def emissions(self, sentence: Sentence) -> np.ndarray:
        """Return the (words, tags) weights of a sentence whose brackets are already escaped."""

    def rules_for(self, words: Sequence[str]) -> WrittenGrammar:
        """Return a grammar that has at least the rules that these words can use."""
        return self.written

    def word_totals(self) -> np.ndarray | None:
        """Sum each symbol's lexical rules, or return None if the grammar is surely consistent."""
        return None

    def candidates(self, chart: SearchedChart) -> Iterator[Candidate]:
        """Yield the derivations in a chart, best first."""
        for logprob, tree in self.reader.trees(chart.scores):
            yield Candidate(tree, logprob, details=chart.details)

    def constrained(self, sentence: Sentence) -> Iterator[Candidate]:
        """Yield the distinct trees that satisfy a sentence's constraints, best first."""
        from treetool.decoding.exact.bracketed import bracketed_trees

        arcs = Arcs.of_sentence(sentence.words, log(self.weights_of(sentence)))
        found = bracketed_trees(self.reader, self.best_scores, arcs, sentence.constraints)
        return distinct((Candidate(tree, score) for score, tree in found), sentence.constraints)

    def search(self, sentence: Sentence, options: Options) -> SearchedChart:
        """Fill a chart with the algorithm that the options name."""
        arcs = Arcs.of_sentence(sentence.words, log(self.weights_of(sentence)))
        if options.algorithm in (None, "cky", "earley"):
            return SearchedChart(self.best_scores(arcs, options.algorithm == "earley"))
        exhaust = options.kbest != 1
        return self._agenda.search(arcs, str(options.algorithm), options.beam, exhaust)

    def best_scores(self, arcs: Arcs, earley: bool = False) -> BestScores:
        """Fill the Viterbi chart of a sentence or a lattice."""
        table = self.best.chart(arcs, earley).values
        table[-1] = log(self.best.nulls)
        return BestScores(arcs, table, rows_by_end(arcs.length))

    def count(self, sentence: Sentence, earley: bool = False) -> float:
        """Count a sentence's derivations: an integer of any size, or infinity."""
        return self.counter.count(sentence.words, self.weights_of(sentence), earley)

    def logprob(self, sentence: Sentence) -> float:
        """Return a sentence's log probability, summed over all its derivations."""
        cells = self.sums.chart(Arcs.of_sentence(sentence.words, self.weights_of(sentence)))
        return self.sums.logprob(cells, len(sentence.words))

    def unknown(self, sentence: Sentence) -> list[bool]:
        """Mark each word that the grammar lacks. The sentence's brackets are already escaped."""
        return [not weights.any() for weights in self.emissions(Sentence(sentence.words))]

    def why_not(self, sentence: Sentence) -> str:
        """Explain to the user why a sentence has no parse."""
        known = self.weights_of(sentence).any(axis=1)
        tokens = sentence.words
        if sentence.tags:
            tokens = [f"{word}/{tag}" for word, tag in zip(tokens, sentence.tags, strict=True)]
        unknown = dict.fromkeys(repr(tokens[at]) for at in np.flatnonzero(~known))
        if unknown:
            noun = "words" if len(unknown) > 1 else "word"
            return f"no parse: the grammar lacks the {noun} {first_few(unknown)}"
        return "no parse"

    def too_long(self, sentence: Sentence) -> str:
        """Return a message if the sentence's chart would be too large, and else ""."""
        length, limit = len(sentence.words), most_words(self.grammar.size)
        if length <= limit:
            return ""
        return f"{length} words is over this grammar's limit of {limit}; split the sentence"

    def weights_of(self, sentence: Sentence) -> np.ndarray:
        """Return the `emissions` of a sentence as the user gave it, unless it is too long."""
        if message := self.too_long(sentence):
            raise TreetoolError(message, sentence.place)
        if not sentence.words:
            return np.zeros((0, self.grammar.binary.tag_count))
        return self.emissions(sentence.escaped())

    @cached_property
    def best(self) -> SemiringParser:
        """The parser for Viterbi scores."""
        return self._finite(
            SemiringParser.of_best(self.grammar), "more than 1, so no tree is the best"
        )

    @cached_property
    def sums(self) -> SemiringParser:
        """The parser for inside probabilities."""
        return self._finite(SemiringParser.of_sums(self.grammar), "1 or more, so sums are infinite")

    @cached_property
    def reader(self) -> TreeReader:
        """The reader of the trees in the charts that `best` fills."""
        return TreeReader(self.grammar, self.best.weights)

    @cached_property
    def prefixes(self) -> Prefixes:
        """The tables for prefix probabilities."""
        from treetool.decoding.exact.prefixes import Prefixes

        prefixes = Prefixes(self.sums, self.word_totals())
        if prefixes.log_total == math.inf:
            raise TreetoolError(
                "the weights of all sentences add up to infinity, so a prefix has no "
                "probability; make each symbol's rules sum to 1",
                self.written.place(self.written.start),
            )
        return prefixes

    @cached_property
    def counter(self) -> DerivationCounter:
        """The counter of derivations."""
        return DerivationCounter(self.grammar)

    @cached_property
    def _agenda(self) -> Agenda:
        from treetool.decoding.exact.agenda import Agenda

        return Agenda(self.best)

    def _finite(self, parser: SemiringParser, trouble: str) -> SemiringParser:
        """Return the parser, or raise an error if a cycle makes its values infinite."""
        if (divergent := np.flatnonzero(parser.divergent)).size:
            name = self.grammar.binary.symbols[divergent[0]].partition(" ")[0]
            raise TreetoolError(
                f"{name} derives itself with a weight of {trouble}; make its rules sum to 1",
                self.written.place(name),
            )
        return parser


def check_model(model: object) -> None:
    """Refuse a caller's argument that is no model, such as the name of its file."""
    if not isinstance(model, Model):
        raise UsageError(f"a {type(model).__name__} is no model; give what load or train returns")


@runtime_checkable
class ContextFree(Protocol):
    """A model that is a context-free grammar, and so offers the exact algorithms."""

    @property
    def queries(self) -> Queries:
        """The exact algorithms for this model's grammar."""


def queries_of(model: Model, question: str) -> Queries:
    """Return a model's `queries`, or raise an error that names the user's `question`."""
    check_model(model)
    if isinstance(model, ContextFree):
        return model.queries
    raise UsageError(
        f"{question} needs a written grammar or a pcfg, annotated or latent model, "
        f"and this model is {model.kind}"
    )
