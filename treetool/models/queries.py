"""The exact questions that any context-free model can answer, whether written or trained."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

import numpy as np

from treetool.decoding.exact.chart_parses import BestScores, Filled, TreeReader, rows_by_end
from treetool.decoding.exact.counting import DerivationCounter
from treetool.decoding.exact.semirings import Arcs, Filler, log, longest
from treetool.errors import TreetoolError, UsageError
from treetool.grammar.factored import Factored, Vocabulary
from treetool.grammar.written import WrittenGrammar, some
from treetool.models.base import Model
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import distinct
from treetool.text.sentences import Sentence

if TYPE_CHECKING:
    from treetool.decoding.exact.agenda import Agenda
    from treetool.decoding.exact.prefixes import Prefixes

END = "</s>"
_ROUNDING = 1e-11  # a logarithm nearer to 0 is 0


class Prediction(NamedTuple):
    """A word, or `END`, and how well the words before it foretold it."""

    word: str
    prefix_logprob: float
    surprisal: float  # in bits; NaN if the words before it are impossible already
    likeliest: list[tuple[str, float]]  # the words in its place, with their probabilities


class Queries(ABC):
    """Tables for each question are built when it is first asked. Threads can share them."""

    grammar: Factored
    weighted = True  # whether the user gave or trained probabilities

    @property
    @abstractmethod
    def vocabulary(self) -> Vocabulary:
        """Every word that the grammar can generate."""

    @property
    @abstractmethod
    def written(self) -> WrittenGrammar:
        """The grammar as a list of rules."""

    @abstractmethod
    def emissions(self, sentence: Sentence) -> np.ndarray:
        """The (words, tags) weights of words whose brackets are escaped."""

    def rules_for(self, words: Sequence[str]) -> WrittenGrammar:
        """At least those rules that these words can use."""
        return self.written

    def word_totals(self) -> np.ndarray | None:
        """The weight of all words under each symbol; None if the grammar must be consistent."""
        return None

    def candidates(self, chart: Filled) -> Iterator[Candidate]:
        """The derivations in a chart, best first."""
        for logprob, tree in self.reader.trees(chart.scores):
            yield Candidate(tree, logprob, details=chart.details)

    def constrained(self, sentence: Sentence) -> Iterator[Candidate]:
        """The distinct trees that hold a sentence's constraints, best first."""
        from treetool.decoding.exact.bracketed import bracketed_trees

        arcs = Arcs.of_sentence(sentence.words, log(self.weights_of(sentence)))
        found = bracketed_trees(self.reader, self.best_scores, arcs, sentence.constraints)
        return distinct((Candidate(tree, score) for score, tree in found), sentence.constraints)

    def search(self, sentence: Sentence, options: Options) -> Filled:
        """Fill a chart with the algorithm that the options name."""
        arcs = Arcs.of_sentence(sentence.words, log(self.weights_of(sentence)))
        if options.algorithm in (None, "cky", "earley"):
            return Filled(self.best_scores(arcs, options.algorithm == "earley"))
        exhaust = options.kbest != 1
        return self._agenda.search(arcs, str(options.algorithm), options.beam, exhaust)

    def best_scores(self, arcs: Arcs, earley: bool = False) -> BestScores:
        """The Viterbi chart of a sentence or a lattice."""
        table = self.best.chart(arcs, earley).values
        table[-1] = log(self.best.nulls)
        return BestScores(arcs, table, rows_by_end(arcs.length))

    def count(self, sentence: Sentence, earley: bool = False) -> float:
        """The number of derivations: an integer of any size, or infinity."""
        return self.counter.count(sentence.words, self.weights_of(sentence), earley)

    def logprob(self, sentence: Sentence) -> float:
        """The log of the sum over all derivations."""
        cells = self.sums.chart(Arcs.of_sentence(sentence.words, self.weights_of(sentence)))
        return self.sums.logprob(cells, len(sentence.words))

    def predictions(self, sentence: Sentence, alternatives: int = 0) -> list[Prediction]:
        """One for each word and one for `END`, with so many of the likeliest words."""
        emissions, before, rows = self.weights_of(sentence), self.prefixes.log_total, []
        for at, next_up in enumerate(self.prefixes.expectations(sentence.words, emissions)):
            word, prefix = END, next_up.log_ending
            if at < len(emissions):
                word = sentence.words[at]
                prefix = float(log(next_up.tags @ emissions[at])) + next_up.log_scale
            likeliest = []
            if alternatives and before > -math.inf:
                words = self.vocabulary
                weights = np.bincount(words.word, next_up.tags[words.tag] * words.weight)
                shares = np.append(log(weights) + next_up.log_scale, next_up.log_ending) - before
                likeliest = [
                    (words.words[each] if each < len(weights) else END, math.exp(shares[each]))
                    for each in _largest(shares, alternatives)
                ]
            figures = prefix, (before - prefix) / math.log(2)
            logprob, bits = (0.0 if abs(each) < _ROUNDING else each for each in figures)
            rows.append(Prediction(word, logprob, bits, likeliest))
            before = prefix
        return rows

    def unknown(self, sentence: Sentence) -> list[bool]:
        """Whether the grammar lacks each word, whose brackets are escaped."""
        return [not weights.any() for weights in self.emissions(Sentence(sentence.words))]

    def why_not(self, sentence: Sentence) -> str:
        """What to tell the user about a sentence that has no parse."""
        known = self.weights_of(sentence).any(axis=1)
        tokens = list(
            map("/".join, zip(sentence.words, *filter(None, [sentence.tags]), strict=True))
        )
        unknown = dict.fromkeys(repr(tokens[at]) for at in np.flatnonzero(~known))
        if unknown:
            return f"no parse: the grammar lacks the word{'s' * (len(unknown) > 1)} {some(unknown)}"
        return "no parse"

    def too_long(self, sentence: Sentence) -> str:
        """What to tell the user if the sentence's chart would be too large, or else nothing."""
        length, limit = len(sentence.words), longest(self.grammar.size)
        if length <= limit:
            return ""
        return f"{length} words is over this grammar's limit of {limit}; split the sentence"

    def weights_of(self, sentence: Sentence) -> np.ndarray:
        """`emissions`, for a sentence as the user gave it."""
        if message := self.too_long(sentence):
            raise TreetoolError(message, sentence.place)
        if not sentence.words:
            return np.zeros((0, self.grammar.binary.tag_count))
        return self.emissions(sentence.escaped())

    @cached_property
    def best(self) -> Filler:
        """The grammar, ready for best scores."""
        return self._finite(Filler.of_best(self.grammar), "more than 1, so no tree is the best")

    @cached_property
    def sums(self) -> Filler:
        """The grammar, ready for inside probabilities."""
        return self._finite(Filler.of_sums(self.grammar), "1 or more, so sums are infinite")

    @cached_property
    def reader(self) -> TreeReader:
        """What reads trees off the charts of `best`."""
        return TreeReader(self.grammar, self.best.weights)

    @cached_property
    def prefixes(self) -> Prefixes:
        """The grammar, ready for prefix probabilities."""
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
        """The grammar, ready for counting."""
        return DerivationCounter(self.grammar)

    @cached_property
    def _agenda(self) -> Agenda:
        from treetool.decoding.exact.agenda import Agenda

        return Agenda(self.best)

    def _finite(self, filler: Filler, trouble: str) -> Filler:
        if (endless := np.flatnonzero(filler.endless)).size:
            name = self.grammar.binary.symbols[endless[0]].partition(" ")[0]
            raise TreetoolError(
                f"{name} derives itself with a weight of {trouble}; make its rules sum to 1",
                self.written.place(name),
            )
        return filler


def check_model(model: object) -> None:
    """Refuse a caller's argument that is no model, such as the name of its file."""
    if not isinstance(model, Model):
        raise UsageError(f"a {type(model).__name__} is no model; give what load or train returns")


@runtime_checkable
class ContextFree(Protocol):
    """A model that is a context-free grammar, and so can answer these questions."""

    @property
    def queries(self) -> Queries:
        """Its answers."""


def queries_of(model: Model, question: str) -> Queries:
    """A model's `queries`. `question` names what the user asked for, in case it has none."""
    check_model(model)
    if isinstance(model, ContextFree):
        return model.queries
    raise UsageError(
        f"{question} needs a written grammar or a pcfg, annotated or latent model, "
        f"and this model is {model.kind}"
    )


def count_parses(model: Model, words: Sequence[str] | Sentence) -> float:
    """How many derivations a sentence has: an integer of any size, or infinity."""
    return queries_of(model, "counting").count(Sentence.of(words))


def _largest(scores: np.ndarray, most: int) -> list[int]:
    """Where the highest finite scores are, highest first."""
    floor = np.partition(scores, -most)[-most] if most < len(scores) else -np.inf
    places = np.flatnonzero((scores >= floor) & (scores > -np.inf))
    return places[np.argsort(-scores[places], kind="stable")][:most].tolist()
