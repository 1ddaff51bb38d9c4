"""The training trees, binarized to the left and packed into arrays.

`TreeForests` makes a forest of one tree too, but needs the grammar that these trees are yet to
give, and tries every way to binarize it.
"""

from __future__ import annotations

import hashlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from treetool.decoding.forest import WORD, Forest
from treetool.grammar.counts import SubstateCounts
from treetool.models.chart.rule_counts import RuleCounts
from treetool.trees.compact import PHRASE, TAG, CompactTree, escape_brackets
from treetool.trees.compact import WORD as LEAF
from treetool.trees.transforms.binarization import factor_rule

BATCH_TREES = 32  # few enough for their scores to stay in the cache
SMALLEST_SHARD, LARGEST_SHARD = 8, 50  # in batches
KIND, LEFT, RIGHT = range(3)  # the columns of a table of nodes; an absent child is -1


class TreeBatch(NamedTuple):
    """Some trees as one forest. A WORD edge holds the number of a tagged word of the lexicon."""

    trees: Forest
    roots: np.ndarray  # (trees,) item numbers


class SpannedWords(NamedTuple):
    """The words of all trees in a row, and the spans over them."""

    pairs: np.ndarray  # (words,): numbers among the lexicon's tagged words
    sentences: np.ndarray  # (trees, 2): first word and end
    spans: np.ndarray  # (words, 2): within its sentence, the node whose right child a word begins


class Corpus(NamedTuple):
    """Trees over the symbols of the X-bar grammar."""

    counted: RuleCounts
    counts: SubstateCounts  # with one substate for each symbol
    shards: list[list[TreeBatch]]
    text: SpannedWords
    digest: str  # tells one treebank from another

    @classmethod
    def of(cls, trees: Iterable[CompactTree], smoothing: bool = True) -> Corpus:
        """From trees in which every word has a tag."""
        kinds, nodes, ends = _encode(trees)
        seen = dict(zip(kinds, np.bincount(nodes[:, KIND]).tolist(), strict=True))
        counted = RuleCounts(
            dict(sorted((kind[1:], n) for kind, n in seen.items() if kind[0] == "rule")),
            dict(sorted(((kind[1], kind[2]), n) for kind, n in seen.items() if kind[0] == "word")),
        )
        counts = SubstateCounts.of_labels(counted.rules, counted.words, smoothing)
        skeleton = counts.skeleton
        rules = zip(counted.rules, skeleton.numbers(counted.rules), strict=True)
        numbers = {("rule", *rule): (number, 0) for rule, number in rules}
        numbers |= {("word", *pair): (WORD, number) for number, pair in enumerate(counted.words)}
        meanings = np.array([(skeleton.index[kind[1]], *numbers[kind]) for kind in kinds], np.int32)
        batches = [
            _batch(nodes, meanings, ends[first : first + BATCH_TREES + 1])
            for first in range(0, len(ends) - 1, BATCH_TREES)
        ]
        digest = hashlib.sha256(repr(kinds).encode() + nodes.astype("<i4").tobytes()).hexdigest()
        _, _, pairs = meanings[nodes[nodes[:, LEFT] < 0, KIND]].T
        return cls(counted, counts, list(_shards(batches)), _text(nodes, ends, pairs), digest[:16])


def _shards(batches: list[TreeBatch]) -> Iterator[list[TreeBatch]]:
    """Workers' tasks. The last ones are small, so that all workers finish a step together.

    The cuts do not depend on the number of workers, so neither do the sums over the shards.
    """
    while batches:
        size = min(max(len(batches) // 3, SMALLEST_SHARD), LARGEST_SHARD)
        yield batches[:size]
        batches = batches[size:]


def _encode(trees: Iterable[CompactTree]) -> tuple[list[tuple[str, ...]], np.ndarray, np.ndarray]:
    """Number the rules and tagged words, and list each node's kind and each tree's end."""
    kinds: dict[tuple[str, ...], int] = {}
    nodes, ends = array("i"), [0]

    @cache
    def factored(parent: str, *children: str) -> list[int]:
        """Return the kinds of the nodes that take in a rule's children, from left to right."""
        found = []

        def join(label: str, below: Sequence[str]) -> str:
            found.append(kinds.setdefault(("rule", label, *below), len(kinds)))
            return label

        join(parent, factor_rule(parent, children, children, 0, join, "left"))
        return found

    @cache
    def tagged(tag: str, word: str) -> int:
        return kinds.setdefault(("word", tag, escape_brackets(word)), len(kinds))

    for tree in trees:
        label, number = iter(tree.labels).__next__, ends[-1]
        rule: list[str] = []  # the open phrase's label, and those of its children so far
        children: list[int] = []
        above = []
        for mark in tree.nesting.replace(TAG + LEAF, TAG):
            if mark == PHRASE:
                above.append((rule, children))
                rule, children = [label()], []
                continue
            if mark == TAG:
                name = label()
                nodes.extend((tagged(name, label()), -1, -1))
                number += 1
            else:
                name, left = rule[0], children[0]
                for kind, right in zip(factored(*rule), children[1:] or [-1], strict=True):
                    nodes.extend((kind, left, right))
                    left, number = number, number + 1
                rule, children = above.pop()
            rule.append(name)
            children.append(number - 1)
        ends.append(number)
    return list(kinds), np.array(nodes, np.int32).reshape(-1, 3), np.array(ends)


def _text(nodes: np.ndarray, ends: np.ndarray, pairs: np.ndarray) -> SpannedWords:
    is_word, binary = nodes[:, LEFT] < 0, np.flatnonzero(nodes[:, RIGHT] >= 0)
    before = np.append(0, np.cumsum(is_word))  # how many words come before each node
    # Each node points to its first child and to its last, and then ever further down.
    children = nodes[:, LEFT], np.where(nodes[:, RIGHT] < 0, nodes[:, LEFT], nodes[:, RIGHT])
    first, last = np.where(is_word, np.arange(len(nodes)), children)
    while not (is_word[first].all() and is_word[last].all()):
        first, last = first[first], last[last]
    origin = np.repeat(before[ends[:-1]], np.diff(ends))[binary]
    spans = np.zeros((len(pairs), 2), np.int32)
    spans[before[first[nodes[binary, RIGHT]]]] = np.column_stack(
        [before[first[binary]] - origin, before[last[binary]] + 1 - origin]
    )
    return SpannedWords(pairs, np.column_stack([before[ends[:-1]], before[ends[1:]]]), spans)


def _batch(nodes: np.ndarray, meanings: np.ndarray, ends: np.ndarray) -> TreeBatch:
    """Make a batch of trees. `meanings`, (kinds, 3), has each kind's symbol, rule and word."""
    first = ends[0]
    kind, children = nodes[first : ends[-1], KIND], nodes[first : ends[-1], LEFT:]
    symbol, rule, pair = meanings[kind].T
    left, right = np.where(children < 0, -1, children - first).T
    numbers = np.arange(len(kind) + 1, dtype=np.int32)
    items = np.column_stack([np.zeros((len(kind), 2), np.int32), symbol])  # spans are not needed
    edges = np.column_stack([numbers[:-1], np.where(rule == WORD, pair, left), right, rule])
    trees = Forest(items, numbers, edges.astype(np.int32), np.ones(len(kind), np.float32))
    return TreeBatch(trees, ends[1:] - 1 - first)
