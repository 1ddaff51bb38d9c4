"""Generating random sentences, with their trees, from a grammar.

Each tree is drawn from the top down. One that grows too large is thrown away, and another is drawn.
"""

from __future__ import annotations

import math
import random
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from treetool.errors import TreetoolError
from treetool.grammar.normal_form import require_sentences, symbol_totals, useful
from treetool.grammar.written import Word, WrittenGrammar
from treetool.trees.arguments import as_tree
from treetool.trees.compact import escape_brackets
from treetool.trees.transforms.marks import parse_label

if TYPE_CHECKING:
    from nltk import Tree

MOST_STEPS = 500_000  # for one sentence, including the draws that were thrown away
_STEPS_PER_WORD = 100

# For each symbol, the children of its rules and their cumulative weights.
_Choices = dict[str, tuple[list[tuple[str | Word, ...]], list[float]]]


class Sample(NamedTuple):
    """A sentence from `generate`: its `words`, its `tree`, and that tree's `text` in brackets."""

    words: list[str]
    text: str  # its tree on one line

    @property
    def tree(self) -> Tree:
        """Its tree as an `nltk.Tree`."""
        return as_tree(self.text)


def samples(grammar: WrittenGrammar, seed: int, longest: int) -> Iterator[Sample]:
    """Yield sentences without end, in proportion to their weight among those short enough.

    If the weights have no finite total, each symbol's rules are divided by their own sum instead.
    """
    require_sentences(grammar)
    rng, choices, steps = random.Random(seed), _choices(useful(grammar)), 0
    most = min(_STEPS_PER_WORD * (longest + 10), MOST_STEPS)
    while steps < MOST_STEPS:
        words, pieces = _draw(choices, grammar, rng, longest, most)
        if len(words) <= longest and len(pieces) <= most:
            yield Sample(words, "".join(pieces)[1:])
            steps = 0
        else:
            steps += len(pieces)
    if len(words) > longest:
        message = f"sample after sample was over {longest} words; raise --max-length"
    else:
        message = f"sample after sample took over {most} steps; make the grammar's trees smaller"
    raise TreetoolError(message, grammar.place(grammar.start))


def _choices(grammar: WrittenGrammar) -> _Choices:
    """Weigh each rule by the total weights of its children, so that every derivation ends."""
    totals = symbol_totals(grammar)
    if not 0 < totals[grammar.start] < math.inf:
        totals = dict.fromkeys(totals, 1.0)
    choices = {}
    for name, rules in grammar.by_parent.items():
        weights = (rule.weighed_by(totals) for rule in rules)
        choices[name] = [rule.children for rule in rules], list(accumulate(weights))
    return choices


def _draw(
    choices: _Choices, grammar: WrittenGrammar, rng: random.Random, longest: int, most: int
) -> tuple[list[str], list[str]]:
    """Draw one tree, and return its words and the bit of bracketed text that each step wrote.

    It stops early after more than `longest` words or `most` steps.
    """
    words: list[str] = []
    pieces: list[str] = []
    pending: list[str | Word | int] = [grammar.start]  # a number closes so many brackets
    while pending and len(words) <= longest and len(pieces) <= most:
        node = pending.pop()
        if isinstance(node, int):
            pieces.append(")" * node)
        elif isinstance(node, Word):
            words.append(node.text)
            pieces.append(f" {escape_brackets(node.text)}")
        else:
            expansions, weights = choices[node]
            chain = parse_label(node).chain if grammar.marked else [node]
            pieces.append(" (".join(["", *chain]))
            chosen = bisect(weights, rng.random() * weights[-1], hi=len(weights) - 1)
            pending += [len(chain), *reversed(expansions[chosen])]
    return words, pieces
