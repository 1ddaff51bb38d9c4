"""Fitting a grammar's probabilities to a corpus, by the inside-outside algorithm.

The algorithm itself is in `decoding/exact/em.py`, and works on numbered binary rules. This module
prepares the corpus for it, decides when to stop, and turns the last expected counts back into a
model of the kind that it was given.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from treetool.arguments import check_integer, check_number
from treetool.decoding.exact.em import ExpectedCounts, TrainingSentence, em_iterations
from treetool.decoding.exact.outside import crossing_rows
from treetool.errors import Place, TreetoolError, UsageError
from treetool.grammar.binary import BinaryGrammar
from treetool.grammar.factored import binary_rules
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.models.base import Model
from treetool.models.queries import Queries, queries_of
from treetool.models.written.model import Written
from treetool.progress import log
from treetool.questions.probabilities import SentenceOrTree, sentences_or_trees
from treetool.text.sentences import Sentence
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import escape_brackets
from treetool.trees.transforms.cleaning import clean_compact
from treetool.workers import Workers

LEAST_COUNT = 1e-9  # of a rule or word that a trained model keeps
MOST_SYMBOLS = 100  # of a random grammar, whose rules grow with the cube


class Observation(NamedTuple):
    """A sentence, and the spans that its parses may not cross."""

    words: tuple[str, ...]
    brackets: frozenset[tuple[int, int]] = frozenset()
    place: Place | None = None

    @classmethod
    def of_tree(cls, tree: TreeLike, tags: bool = False) -> Observation:
        """Take the brackets of a whole or partial tree, and its words or else its `tags`."""
        cleaned = clean_compact(as_compact(tree))
        if tags:
            cleaned.require_tags()
        spans = frozenset((start, end) for _, start, end in cleaned.brackets() if start < end)
        return cls(tuple(cleaned.tags() if tags else cleaned.words()), spans, cleaned.place)


class Iteration(NamedTuple):
    """How well the grammar fitted before an iteration."""

    iteration: int
    logprob: float
    cross_entropy: float  # bits a word


def random_grammar(
    size: int, corpus: Iterable[SentenceOrTree], *, tags: bool = False, seed: int = 0
) -> Model:
    """Make a random grammar from which `reestimate` can learn a corpus, and return it as a model.

    It has every rule in Chomsky normal form over `size` nonterminals and the words of the `corpus`,
    which has lists of words, or trees. With `tags`, the trees' tags take the place of their words.
    The start symbol is S, and the same `seed` gives the same weights. Raises `TreetoolError` if the
    corpus has no words.
    """
    check_integer("size", size, 1, MOST_SYMBOLS)
    check_integer("seed", seed)
    words = {word for each in _observations(corpus, tags) for word in each.words}
    names = ["S", *(f"X{number}" for number in range(1, size))]
    kinds: list[list[tuple[str | Word, ...]]] = [
        list(product(names, repeat=2)),
        [(Word(word),) for word in sorted(words)],
    ]
    rng, rules = np.random.default_rng(seed), []
    for parent, expansions in product(names, kinds):
        weights = rng.dirichlet(np.ones(len(expansions))).tolist()
        rules += [Production(parent, *pair) for pair in zip(expansions, weights, strict=True)]
    return Written(WrittenGrammar(rules, "S").normalized())


def reestimate(
    model: Model,
    corpus: Iterable[SentenceOrTree],
    *,
    tags: bool = False,
    iterations: int = 20,
    tolerance: float = 1e-6,
    workers: Workers | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
) -> Model:
    """Fit a model's probabilities to a corpus by inside-outside EM, and return the new model.

    The `corpus` has lists of words, or trees. For a tree, only the parses that cross none of its
    brackets count, and with `tags` its tags take the place of its words. EM stops after
    `iterations`, or when one gains less than `tolerance` bits a word. `workers` do the work, by
    default on all cores.

    `report` is called once an iteration with a named tuple: the `iteration`, and the corpus's
    `logprob` and `cross_entropy` before it. Raises `TreetoolError` unless the `model` is a
    context-free grammar that can parse some of the corpus.
    """
    check_integer("iterations", iterations, 1)
    check_number("tolerance", tolerance)
    queries = queries_of(model, "reestimate")
    observations = _observations(corpus, tags, model.settings.get("tags", False))
    distinct = _distinct(observations, queries)
    words = sorted({word for each in distinct for word in each.words})
    rows = {word: row for row, word in enumerate(words)}
    examples = [
        TrainingSentence(
            np.array([rows[word] for word in each.words]),
            crossing_rows(len(each.words), each.brackets) if each.brackets else None,
            times,
        )
        for each, times in distinct.items()
    ]
    times = np.array([example.times for example in examples])
    lengths = times * [len(example.words) for example in examples]
    grammar, table = queries.sums.grammar, queries.emissions(Sentence(words))
    previous = math.inf
    endless = em_iterations(grammar, table, examples, workers or Workers())
    for number, counts in enumerate(endless, 1):
        parsed = counts.logprobs > -math.inf
        if number == 1:
            _mention_failures(list(distinct), parsed, queries)
        logprob = float(counts.logprobs[parsed] @ times[parsed])
        bits = -logprob / math.log(2) / int(lengths[parsed].sum()) + 0.0
        report(Iteration(number, logprob, bits))
        if number == iterations or abs(previous - bits) < tolerance:
            break
        previous = bits
    if isinstance(model, Written):
        return Written(_written_grammar(model.grammar, grammar.binary, counts, rows))
    return _treebank_model(model, grammar.binary, counts, words)


def _observations(
    corpus: Iterable[SentenceOrTree], tags: bool, prefer_tags: bool = False
) -> list[Observation]:
    """Read the corpus. With `prefer_tags`, trees give their tags, and sentences are allowed too."""
    found = []
    for item in sentences_or_trees(corpus):
        if not isinstance(item, Sentence):
            found.append(Observation.of_tree(item, tags or prefer_tags))
        elif tags:
            raise UsageError("tags are read from trees; give trees, or the tags as words")
        else:
            found.append(Observation(tuple(item.words), place=item.place))
    if not any(each.words for each in found):
        raise TreetoolError("no sentences to learn from; give some")
    return found


def _distinct(observations: Iterable[Observation], queries: Queries) -> Counter[Observation]:
    """Count each distinct observation, which keeps the file and line where it first occurred."""
    firsts: dict[tuple[object, ...], Observation] = {}
    found: Counter[Observation] = Counter()
    for each in observations:
        sentence = Sentence(list(each.words)).escaped()
        if message := queries.too_long(sentence):
            log.warning(f"{each.place or ' '.join(each.words[:10])}: left out: {message}")
        elif each.words:
            found[firsts.setdefault(each[:2], each._replace(words=(*sentence.words,)))] += 1
    if not found:
        raise TreetoolError("all the sentences are too long; split them")
    return found


def _mention_failures(corpus: list[Observation], parsed: np.ndarray, queries: Queries) -> None:
    """Warn of each sentence that has no parse, and raise an error if none has one."""
    for each in (corpus[at] for at in np.flatnonzero(~parsed)):
        sentence = Sentence(list(each.words))
        crosses = each.brackets and queries.logprob(sentence) > -math.inf
        reason = "every parse crosses a bracket" if crosses else queries.why_not(sentence)
        log.warning(f"{each.place or ' '.join(each.words)}: left out: {reason}")
    if not parsed.any():
        raise TreetoolError("the grammar parses none of the sentences; mend it, or use --random")


def _written_grammar(
    old: WrittenGrammar, binary: BinaryGrammar, counts: ExpectedCounts, rows: dict[str, int]
) -> WrittenGrammar:
    """Give a written grammar's rules their new probabilities.

    An unused symbol keeps its old ones.
    """
    by_rule = dict(zip(_named_rules(binary), counts.rules.tolist(), strict=True))

    def count(rule: Production) -> float:
        if not rule.weight:
            return 0.0
        if not rule.children:
            return counts.empty.item(binary.index[rule.parent])
        if rule.is_lexical and isinstance(word := rule.children[0], Word):
            row = rows.get(escape_brackets(word.text))
            return 0.0 if row is None else counts.words.item(row, binary.index[rule.parent])
        return by_rule[binary_rules(rule)[-1]]

    found = [count(rule) for rule in old.rules]
    totals: dict[str, float] = defaultdict(float)
    for rule, number in zip(old.rules, found, strict=True):
        totals[rule.parent] += number
    rules = [
        rule._replace(weight=number / totals[rule.parent]) if totals[rule.parent] else rule
        for rule, number in zip(old.rules, found, strict=True)
    ]
    return replace(old, rules=rules, weighted=True)


def _treebank_model(
    old: Model, binary: BinaryGrammar, counts: ExpectedCounts, words: list[str]
) -> Model:
    """Make a `pcfg` model that has the expected counts in place of a treebank's."""
    from treetool.models.chart.pcfg import Pcfg
    from treetool.models.chart.rule_counts import RuleCounts

    named = zip(_named_rules(binary), counts.rules.tolist(), strict=True)
    rules = {rule: count for rule, count in named if count > LEAST_COUNT}
    tagged = {
        (binary.symbols[tag], words[row]): counts.words.item(row, tag)
        for tag, row in np.argwhere(counts.words.T > LEAST_COUNT).tolist()
    }
    while True:  # a symbol may have lost all its rules
        known = {rule[0] for rule in (*rules, *tagged)}
        kept = {rule: count for rule, count in rules.items() if known.issuperset(rule)}
        if len(kept) == len(rules):
            break
        rules = kept
    return Pcfg(old.settings | {"horizontal": None}, RuleCounts(rules, tagged))


def _named_rules(binary: BinaryGrammar) -> Iterator[tuple[str, ...]]:
    for rule in binary.rules.tolist():
        yield tuple(binary.symbols[symbol] for symbol in rule if symbol >= 0)
