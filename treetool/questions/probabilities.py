"""The probability of a sentence or a tree under a model, and the cross-entropy of a corpus."""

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
from treetool.trees.arguments import TreeLike, as_compact, is_single
from treetool.trees.compact import CompactTree
from treetool.trees.transforms import cleaning
from treetool.workers import Workers

SentenceOrTree: TypeAlias = "Sequence[str] | Sentence | TreeLike"


class Probability(NamedTuple):
    """The probability of one sentence or tree.

    `logprob` is its natural logarithm, and `words` is the number of words. If the probability is 0,
    `logprob` is -inf and `note` says why. `place` is the file and line that the item came from, if
    any.
    """

    logprob: float
    words: int
    note: str = ""
    place: Place | None = None


@dataclass
class Likelihood:
    """The total log probability of a corpus, with its cross-entropy and perplexity.

    Items of probability 0 are left out of `sentences`, `words` and `logprob`, and are counted in
    `failed`.
    """

    sentences: int = 0
    words: int = 0
    logprob: float = 0.0
    failed: int = 0

    @classmethod
    def of(cls, probabilities: Iterable[Probability]) -> Likelihood:
        """Add up some probabilities, such as those that `probabilities` yields."""
        total = cls()
        for each in probabilities:
            total.add(each)
        return total

    def add(self, probability: Probability) -> None:
        """Add the probability of one more sentence or tree to the total."""
        if probability.logprob > -math.inf:
            self.sentences += 1
            self.words += probability.words
            self.logprob += probability.logprob
        elif probability.words:
            self.failed += 1

    @property
    def cross_entropy(self) -> float | None:
        """The cross-entropy in bits a word, or None if there are no words."""
        return -self.logprob / math.log(2) / self.words + 0.0 if self.words else None

    @property
    def perplexity(self) -> float | None:
        """Two to the power of the cross-entropy, or None if there is none or it is too large."""
        bits = self.cross_entropy
        return None if bits is None or bits > 1000 else 2**bits


@runtime_checkable
class SumsOverTrees(Protocol):
    """A model that has no exact `queries`, but can estimate the probability of a sentence."""

    def sentence_logprob(self, sentence: Sentence) -> float:
        """Sum over the trees that survive pruning, and return the logarithm."""


def probability(model: Model, item: SentenceOrTree) -> Probability:
    """Return the `Probability` of a tree, or of a sentence summed over all its trees.

    `item` is a list of words, an `nltk.Tree`, or a tree in brackets. If the model cannot generate
    it, `logprob` is -inf and `note` says why. Raises `TreetoolError` if the `model` is of a kind
    that gives no such probability.
    """
    check_model(model)
    return _probability(model, sentence_or_tree(item))


def probabilities(
    model: Model,
    items: Iterable[SentenceOrTree],
    *,
    workers: Workers | None = None,
    live: bool = False,
) -> Iterator[Probability]:
    """Yield the `Probability` of each sentence or tree in `items`, in order.

    Each item is as for `probability`. `workers` do the work, by default on all cores. Set `live` if
    the items come slowly, as from a pipe. Another thread then reads them, so that no result waits
    for the next item.
    """
    check_model(model)
    return (workers or Workers()).stream(_probability, model, sentences_or_trees(items), live=live)


def check_sums(model: Model) -> None:
    """Refuse a model that gives no probability to a sentence without its tree."""
    if not isinstance(model, SumsOverTrees):
        queries_of(model, "without --trees, probability")


def sentence_or_tree(item: SentenceOrTree) -> Sentence | CompactTree:
    """Convert a caller's list of words to a `Sentence`, or a caller's tree to a compact tree."""
    in_brackets = isinstance(item, str) and item.lstrip().startswith("(")
    if in_brackets or isinstance(item, CompactTree) or hasattr(item, "label"):
        return as_compact(item)
    return Sentence.of(item)


def sentences_or_trees(items: Iterable[SentenceOrTree]) -> Iterator[Sentence | CompactTree]:
    """Convert each item as `sentence_or_tree` does, and refuse a single item."""
    if is_single(items):
        raise UsageError("this takes many sentences or trees; put a single one in a list")
    return map(sentence_or_tree, items)


def _probability(model: Model, item: Sentence | CompactTree) -> Probability:
    if isinstance(item, Sentence):
        logprob, note = _of_sentence(model, item)
        return Probability(logprob, len(item.words), note, item.place)
    logprob, note = _of_tree(model, item) if item else (-math.inf, "")
    return Probability(logprob, len(cleaning.words(item)), note, item.place)


def _of_sentence(model: Model, sentence: Sentence) -> tuple[float, str]:
    """Return a sentence's log probability, and the reason if the probability is 0."""
    if isinstance(model, SumsOverTrees):
        if (note := model.too_long(sentence)) or not sentence.words:
            return -math.inf, note
        logprob = model.sentence_logprob(sentence.escaped())
        return logprob, "no parse" if logprob == -math.inf else ""
    queries = queries_of(model, "without --trees, probability")
    if note := queries.too_long(sentence):
        return -math.inf, note
    logprob = queries.logprob(sentence)
    return logprob, queries.why_not(sentence) if sentence.words and logprob == -math.inf else ""


def _of_tree(model: Model, tree: CompactTree) -> tuple[float, str]:
    """Return a tree's log probability, and the reason if the probability is 0."""
    logprob = model.tree_logprob(tree.to_nltk())  # which is what a user's subclass expects
    if logprob > -math.inf:
        return logprob, ""
    if isinstance(model, Written):
        return logprob, model.why_not(tree)
    return logprob, "the model lacks a rule or word"
