"""The probability of a sentence or a tree, and the cross-entropy of many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from treetool.errors import Place, UsageError
from treetool.models.base import Model
from treetool.models.queries import check_model, queries_of
from treetool.models.written.model import Written
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import TreeLike, as_compact
from treetool.trees.transforms import cleaning
from treetool.workers import Workers

SentenceOrTree: TypeAlias = "Sequence[str] | Sentence | TreeLike"


class Probability(NamedTuple):
    """What a model makes of one sentence or tree."""

    logprob: float  # natural; -inf for a probability of 0
    words: int
    note: str = ""  # why it is 0
    place: Place | None = None


@dataclass
class Likelihood:
    """The total of some probabilities. Those that are 0 are left out, and counted as `failed`."""

    sentences: int = 0
    words: int = 0
    logprob: float = 0.0
    failed: int = 0

    @classmethod
    def of(cls, probabilities: Iterable[Probability]) -> Likelihood:
        """The total of them all."""
        total = cls()
        for each in probabilities:
            total.add(each)
        return total

    def add(self, probability: Probability) -> None:
        """Count one more."""
        if probability.logprob > -math.inf:
            self.sentences += 1
            self.words += probability.words
            self.logprob += probability.logprob
        else:
            self.failed += bool(probability.words)

    @property
    def cross_entropy(self) -> float | None:
        """In bits a word, or None if there are no words."""
        return -self.logprob / math.log(2) / self.words + 0.0 if self.words else None

    @property
    def perplexity(self) -> float | None:
        """Two to the power of the cross-entropy, if a float can hold it."""
        bits = self.cross_entropy
        return None if bits is None or bits > 1000 else 2**bits


@runtime_checkable
class SumsOverTrees(Protocol):
    """A model that has no exact `queries`, but can weigh a sentence."""

    def sentence_logprob(self, sentence: Sentence) -> float:
        """The log of the sum over the trees that survive pruning."""


def probability(model: Model, item: SentenceOrTree) -> Probability:
    """The probability of a list of words, summed over its trees, or that of a tree."""
    check_model(model)
    return _probability(model, sentence_or_tree(item))


def probabilities(
    model: Model, items: Iterable[SentenceOrTree], *, workers: Workers | None = None
) -> Iterator[Probability]:
    """`probability` for each sentence or tree, in order, as a stream. It uses all cores."""
    check_model(model)
    return (workers or Workers()).stream(_probability, model, sentences_or_trees(items))


def check_sums(model: Model) -> None:
    """Refuse a model that gives no probability to a sentence without its tree."""
    if not isinstance(model, SumsOverTrees):
        queries_of(model, "without --trees, probability")


def sentence_or_tree(item: SentenceOrTree) -> Sentence | CompactTree:
    """A caller's list of words as a sentence, or a caller's tree as a compact one."""
    in_brackets = isinstance(item, str) and item.lstrip().startswith("(")
    if in_brackets or isinstance(item, CompactTree) or hasattr(item, "label"):
        return as_compact(item)
    return Sentence.of(item)


def sentences_or_trees(items: Iterable[SentenceOrTree]) -> Iterator[Sentence | CompactTree]:
    """The same for many."""
    if isinstance(items, str) or hasattr(items, "label") or not isinstance(items, Iterable):
        raise UsageError("this takes many sentences or trees; put a single one in a list")
    return map(sentence_or_tree, items)


def _probability(model: Model, item: Sentence | CompactTree) -> Probability:
    if isinstance(item, Sentence):
        logprob, note = _of_sentence(model, item)
        return Probability(logprob, len(item.words), note, item.place)
    logprob, note = _of_tree(model, item) if item else (-math.inf, "")
    return Probability(logprob, len(cleaning.words(item)), note, item.place)


def _of_sentence(model: Model, sentence: Sentence) -> tuple[float, str]:
    if isinstance(model, SumsOverTrees):
        if (note := model.too_long(sentence)) or not sentence.words:
            return -math.inf, note
        logprob = model.sentence_logprob(sentence.escaped())
        return logprob, "no parse" * (logprob == -math.inf)
    check_sums(model)
    queries = queries_of(model, "probability")
    if note := queries.too_long(sentence):
        return -math.inf, note
    logprob = queries.logprob(sentence)
    return logprob, queries.why_not(sentence) if sentence.words and logprob == -math.inf else ""


def _of_tree(model: Model, compact: CompactTree) -> tuple[float, str]:
    if (logprob := model.tree_logprob(tree := compact.to_nltk())) > -math.inf:
        return logprob, ""
    if isinstance(model, Written):
        return logprob, model.why_not(tree)
    return logprob, "the model lacks a rule or word"
