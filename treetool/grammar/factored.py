"""The binary form of any context-free grammar, on which the exact algorithms work.

A written rule may be long, and may mix words with symbols. `factor` gives each prefix of a long
rule a symbol, which is Earley's dotted rule, and each word among other children a tag of its own:

    S -> S 'and' S      becomes      S              -> [S -> S 'and' •]  S
                                     [S -> S 'and' •] -> S  ['and']

The new symbols are hidden: they leave no node in a tree. Derivations correspond one to one, so
counts and probabilities stay the same. A trained model's grammar is binary already.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treetool.grammar.binary import BinaryGrammar, Rule
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.trees.compact import escape_brackets


@dataclass(frozen=True, eq=False)
class FactoredGrammar:
    """A binary grammar, with its empty rules and the tree nodes that each symbol stands for."""

    binary: BinaryGrammar
    chains: Sequence[tuple[str, ...]]  # the tree nodes that each symbol stands for, top down
    empty: np.ndarray  # (symbols,) the weight of each symbol's empty rule

    @property
    def size(self) -> int:
        """The number of symbols."""
        return len(self.empty)

    @cached_property
    def hidden(self) -> np.ndarray:
        """Whether each symbol leaves no node in a tree."""
        return np.array([not chain for chain in self.chains])

    def unary_uses(self, nullable: np.ndarray) -> np.ndarray:
        """List the ways in which a symbol can span the same words as one of its children.

        Those are the unary rules, and the binary rules whose other child is `nullable`. A row holds
        the parent, the child, the number of the rule, and the other child or -1.
        """
        parent, left, right = self.binary.rules.T
        number, vanishes = np.arange(len(parent)), np.append(nullable, True)
        lefts = np.column_stack([parent, left, number, right])[vanishes[right]]
        rights = np.column_stack([parent, right, number, left])[vanishes[left] & (right >= 0)]
        uses = np.vstack([lefts, rights])
        return uses[self.binary.weights[uses[:, 2]] > 0]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The lexical rules of a grammar, each a tag over a word, sorted by word."""

    words: Sequence[str]
    word: np.ndarray  # (rules,)
    tag: np.ndarray  # (rules,)
    weight: np.ndarray  # (rules,)

    @classmethod
    def of_table(cls, words: Sequence[str], table: np.ndarray) -> Vocabulary:
        """Make the rules from a (words, tags) table of weights."""
        word, tag = np.nonzero(table)
        return cls(words, word, tag, table[word, tag])

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each word, keyed by its spelling in a tree, where `(` is `-LRB-`."""
        return {escape_brackets(word): number for number, word in enumerate(self.words)}

    def emissions(self, words: Sequence[str], tags: int) -> np.ndarray:
        """Return the weight of each word of a sentence under each tag, as (words, tags)."""
        table = np.zeros((len(words), tags))
        numbers = np.array([self.index.get(word, -1) for word in words])
        ranges = zip(*np.searchsorted(self.word, [numbers, numbers + 1]), strict=True)
        for row, (first, last) in zip(table, ranges, strict=True):
            row[self.tag[first:last]] = self.weight[first:last]
        return table

    def entries(self) -> Iterator[tuple[str, int, float]]:
        """Yield the word, tag and weight of each rule."""
        words = map(self.words.__getitem__, self.word.tolist())
        return zip(words, self.tag.tolist(), self.weight.tolist(), strict=True)

    def totals(self, symbols: int) -> np.ndarray:
        """Sum the weights of all the words under each symbol."""
        return np.bincount(self.tag, self.weight, symbols).astype(float)


def factor(grammar: WrittenGrammar) -> tuple[FactoredGrammar, Vocabulary]:
    """Turn a written grammar into binary rules and a vocabulary, as the module describes."""
    rules: dict[Rule, float] = defaultdict(float)
    words: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    spellings: dict[str, str] = {}
    empty = {}
    for rule in grammar.rules:
        if not rule.weight:
            continue
        for child in rule.children:
            if isinstance(child, Word):
                tags = words[spellings.setdefault(escape_brackets(child.text), child.text)]
                if rule.is_lexical:
                    tags[rule.parent] += rule.weight
                else:
                    tags[_symbol(child)] = 1.0
        if not rule.children:
            empty[rule.parent] = rule.weight
        elif not rule.is_lexical:
            *dotted, top = binary_rules(rule)
            rules.update(dict.fromkeys(dotted, 1.0))
            rules[top] += rule.weight
    # Symbols with only empty rules count as tags, so that they are numbered.
    leaves = sorted({tag for tags in words.values() for tag in tags}.union(empty))
    binary = BinaryGrammar.from_rules(rules, leaves, grammar.start)
    chains = [() if " " in name else (name,) for name in binary.symbols]
    weights = np.array([empty.get(name, 0.0) for name in binary.symbols])
    return FactoredGrammar(binary, chains, weights), _vocabulary(words, binary.index)


def binary_rules(rule: Production) -> list[Rule]:
    """Binarize a rule that is neither lexical nor empty. The last result carries its weight."""
    left, *rest = map(_symbol, rule.children)
    rules, prefix = [], f"{rule.parent} -> {left.lstrip()}"
    for right in rest[:-1]:
        prefix += f" {right.lstrip()}"
        rules.append((f"{prefix} •", left, right))
        left = rules[-1][0]
    return [*rules, (rule.parent, left, *rest[-1:])]


def _symbol(child: str | Word) -> str:
    """Name the symbol for a child. A word's tag starts with a space, as no written symbol does."""
    return child if isinstance(child, str) else f" {Word(escape_brackets(child.text))}"


def _vocabulary(words: Mapping[str, Mapping[str, float]], index: Mapping[str, int]) -> Vocabulary:
    sizes = [len(tags) for tags in words.values()]
    return Vocabulary(
        list(words),
        np.repeat(np.arange(len(words)), sizes),
        np.array([index[tag] for tags in words.values() for tag in tags], int),
        np.array([weight for tags in words.values() for weight in tags.values()]),
    )
