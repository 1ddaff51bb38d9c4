"""A grammar as the decoders see it: numbered symbols, and rules with one or two children.

With the symbols DT, NN, NP and ROOT numbered 0 to 3, the rule `NP -> DT NN` is the row `[2, 0, 1]`
of the table of binary rules, and `ROOT -> NP` the row `[3, 2]` of the unary ones.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

Rule = tuple[str, ...]  # the parent, then its children


@dataclass(frozen=True, eq=False)
class BinaryGrammar:
    """A weighted grammar without lexical rules. A lexicon supplies those.

    The first `tag_count` symbols are the tags, which can stand over a word. A tag may also be the
    parent of rules.
    """

    symbols: Sequence[str]
    tag_count: int
    start: int
    binary: np.ndarray  # (binary rules, 3) int32: parent, left, right
    binary_weight: np.ndarray  # (binary rules,) float64, not logarithms
    unary: np.ndarray  # (unary rules, 2) int32: parent, child
    unary_weight: np.ndarray  # (unary rules,) float64

    @classmethod
    def from_rules(
        cls, weights: Mapping[Rule, float], tags: Sequence[str], start: str
    ) -> "BinaryGrammar":
        """Number the symbols and rules, in an order that depends only on their names."""
        others = {start}.union(*weights).difference(tags)
        symbols = [*tags, *sorted(others)]
        index = {symbol: number for number, symbol in enumerate(symbols)}

        def table(size: int) -> tuple[np.ndarray, np.ndarray]:
            rules = [rule for rule in weights if len(rule) == size]
            numbers = np.array([index[name] for rule in rules for name in rule], np.int32)
            numbers = numbers.reshape(-1, size)
            order = np.lexsort(numbers.T[::-1])
            return numbers[order], np.array([weights[rule] for rule in rules], float)[order]

        return cls(symbols, len(tags), index[start], *table(3), *table(2))

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each symbol."""
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    @cached_property
    def rules(self) -> np.ndarray:
        """All rules, binary and then unary, as (rules, 3): parent, left, right or -1."""
        unary = np.column_stack([self.unary, np.full(len(self.unary), -1, np.int32)])
        return np.vstack([self.binary, unary])

    @cached_property
    def weights(self) -> np.ndarray:
        """The weight of each of `rules`."""
        return np.concatenate([self.binary_weight, self.unary_weight])

    def find(self, rules: np.ndarray) -> np.ndarray:
        """Look up rows of parent, left and right: each one's index in `self.rules`, or -1."""
        keys, order = self._sorted_keys
        wanted = self._keys(rules)
        index = np.searchsorted(keys, wanted)
        return np.where(keys[index] == wanted, order[index], -1)

    def numbers(self, rules: Iterable[Rule]) -> np.ndarray:
        """Look up rules that are given by the names of their symbols, as `find` does."""
        return self.find(np.array([(*map(self.index.get, rule), -1)[:3] for rule in rules]))

    def logprob(self, derivation: np.ndarray, emissions: np.ndarray) -> float:
        """The log weight of a derivation, given the (words, tags) weights of its words.

        A derivation lists its nodes, parents first and left to right, as rows of int32: symbol,
        left child, right child, start, end. A child that is absent, as under a tag, is -1.
        """
        is_tag = derivation[:, 1] < 0
        tags, phrases = derivation[is_tag], derivation[~is_tag]
        words = emissions[tags[:, 3], tags[:, 0]]
        return float(np.log(words).sum() + np.log(self.weights[self.find(phrases)]).sum())

    def _keys(self, rules: np.ndarray) -> np.ndarray:
        """Pack each rule into one integer, for binary search."""
        base = len(self.symbols) + 1
        return (rules[:, 0].astype(np.int64) * base + rules[:, 1]) * base + rules[:, 2] + 1

    @cached_property
    def _sorted_keys(self) -> tuple[np.ndarray, np.ndarray]:
        keys = np.append(self._keys(self.rules), np.iinfo(np.int64).max)  # so no search runs off
        order = np.argsort(keys, kind="stable")
        return keys[order], order
