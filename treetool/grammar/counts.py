"""The counts from which a refined grammar is estimated.

A refined grammar splits each symbol into substates (see `refined.py`). This module holds how often
each substate used each rule and each word. For `pcfg` and `annotated` the counts are observed, and
the substates are labels such as `NP{parent=S}`. For `latent` they are the expected counts of EM.

Much of the code numbers all substates in one sequence, symbol by symbol. That is the "flat"
numbering.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treetool.grammar.binary import BinaryGrammar, Rule
from treetool.grammar.lexicon import Lexicon
from treetool.grammar.refined import RefinedGrammar, pack_rows
from treetool.grammar.row_kernels import add_rows, merge_columns, mix_rows, scale_rows
from treetool.grammar.word_tree import WordTree
from treetool.trees.compact import ROOT
from treetool.trees.transforms.marks import skeleton as skeleton_label

ROW_WIDTH = 16


class Smoothing(NamedTuple):
    """How far the estimates move away from relative frequencies. By default they do not move."""

    word_prior: float = 0.0  # see `WordTree.leaves`
    class_prior: float = 1.0
    rule_mix: float = 0.0  # how far a rule's weight moves to the mean over its parent's substates
    word_mix: float = 0.0


@dataclass(frozen=True, eq=False)
class SubstateCounts:
    """The counts of rules and words by substate, in the layout of `RefinedGrammar`."""

    skeleton: BinaryGrammar
    word_tree: WordTree
    states: np.ndarray  # (skeleton symbols,)
    rows: np.ndarray  # (rows, 4)
    rules: np.ndarray  # (rows, width)
    words: np.ndarray  # (tagged words of the lexicon, most substates of a tag)
    names: Sequence[str] = ()

    @classmethod
    def of_labels(
        cls, rules: Mapping[Rule, float], words: Mapping[tuple[str, str], float], smoothing: bool
    ) -> "SubstateCounts":
        """Lay out the counts of binarized trees' rules and tagged words.

        Labels that differ only in their annotation, such as `NP{parent=S}` and `NP{parent=VP}`,
        become substates of one symbol.
        """
        tags = {tag for tag, _ in words}
        plain = {label: skeleton_label(label) for label in tags.union([ROOT], *rules)}
        plain_words, pairs = _plain_words(words, plain)
        lexicon = Lexicon(plain_words, smoothing)
        skeleton = _plain_grammar(rules, lexicon, plain)
        symbol = {label: skeleton.index[name] for label, name in plain.items()}
        names = sorted(plain, key=lambda name: (symbol[name], name != ROOT, name not in tags, name))
        symbols = np.array([symbol[name] for name in names])
        states = np.append(np.arange(len(names)) - np.searchsorted(symbols, symbols), 0)
        index = {name: number for number, name in enumerate(names)}

        flat = np.array([(*map(index.get, rule), -1)[:3] for rule in rules])
        found = skeleton.find(np.append(symbols, -1)[flat])
        entries = np.column_stack([found, states[flat]])
        rows, rule_counts = pack_rows(entries, np.array([*rules.values()], float), ROW_WIDTH)

        tag_states = states[[index[tag] for tag, _ in words]]
        word_counts = np.zeros((len(lexicon.counts), tag_states.max() + 1))
        word_counts[pairs, tag_states] = [*words.values()]
        tree = WordTree(lexicon)
        return cls(skeleton, tree, np.bincount(symbols), rows, rule_counts, word_counts, names)

    @cached_property
    def first_state(self) -> np.ndarray:
        """The flat number of each symbol's first substate, and last the number of substates."""
        return np.append(0, np.cumsum(self.states))

    @cached_property
    def totals(self) -> np.ndarray:
        """How often each substate occurred, by its flat number."""
        group, firsts = self._row_groups
        as_phrase = self._by_substate(firsts, add_rows(group, self.rules, len(firsts)))
        return as_phrase + self._by_substate(self._first_tag_state, self._tag_totals)

    def estimate(self, smoothing: Smoothing) -> RefinedGrammar:
        """Estimate the grammar, in which each substate's rules and words sum to 1.

        `smoothing.rule_mix` needs rows that are wide enough to hold all of a symbol's substates.
        """
        tree, (group, firsts) = self.word_tree, self._row_groups
        scale = self._reciprocals(firsts, self.rules.shape[1]).astype(self.rules.dtype)
        weights = scale[group]
        weights *= self.rules

        # A symbol that is a phrase too gives words only their share.
        shares = self._tag_totals * self._reciprocals(self._first_tag_state, self.words.shape[1])
        if smoothing.rule_mix:
            parents = self.skeleton.rules[self.rows[:, 0], 0]
            mix_rows(weights, self.states[parents], smoothing.rule_mix)
            shares = shares.astype(self.words.dtype)
            mix_rows(shares, self.states[: len(shares)], smoothing.rule_mix)
        leaves = tree.leaves(self.words, smoothing.word_prior, smoothing.class_prior)
        if smoothing.word_mix:
            mix_rows(leaves, self.states[tree.tag], smoothing.word_mix)
        scale_rows(leaves, tree.tag, shares.astype(float))
        return RefinedGrammar(self.skeleton, self.states, self.rows, weights, leaves, self.names)

    def word_shares(self) -> np.ndarray:
        """For each tag of the skeleton, the share of its uses in which it stood over a word."""
        totals = np.add.reduceat(self.totals, self.first_state[:-1])
        return self._tag_totals.sum(axis=1) / totals[: self.skeleton.tag_count]

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """List the rule counts that are not zero, in the form that `pack_rows` takes."""
        row, column = np.divmod(np.flatnonzero(self.rules > 0), self.rules.shape[1])
        entries = self.rows[row]
        entries[:, 1] += column
        return entries, self.rules[row, column]

    def project(self, target: np.ndarray) -> "SubstateCounts":
        """Merge substates, and add up their counts.

        `target` gives, for each flat substate, the substate of the same symbol that it becomes.
        """
        first = self.first_state
        states = np.maximum.reduceat(target, first[:-1]) + 1
        entries, values = self.entries()
        symbols = self.skeleton.rules[entries[:, 0]]
        entries[:, 1:] = np.append(target, 0)[first[symbols] + entries[:, 1:]]
        rows, rules = pack_rows(entries, values, int(states.max()))
        width, tags = states[: self.skeleton.tag_count].max(), self.word_tree.pair_tag
        words = np.zeros((len(tags), width), self.words.dtype)
        merge_columns(self.words, first[tags], self.states[tags], target, words)
        rules = rules.astype(self.rules.dtype)
        return replace(self, states=states, rows=rows, rules=rules, words=words, names=())

    @cached_property
    def _row_groups(self) -> tuple[np.ndarray, np.ndarray]:
        """Group neighbouring rows that cover the same parent substates.

        Returns each row's group, and the flat number of each group's first parent substate.
        """
        firsts = self.first_state[self.skeleton.rules[self.rows[:, 0], 0]] + self.rows[:, 1]
        starts_run = np.diff(firsts, prepend=-1) != 0
        return np.cumsum(starts_run) - 1, firsts[starts_run]

    @property
    def _first_tag_state(self) -> np.ndarray:
        return self.first_state[: self.skeleton.tag_count]

    @cached_property
    def _tag_totals(self) -> np.ndarray:
        return add_rows(self.word_tree.pair_tag, self.words, self.skeleton.tag_count)

    def _by_substate(self, firsts: np.ndarray, table: np.ndarray) -> np.ndarray:
        """Sum a table by flat substate.

        Row r has the values of the substates from `firsts[r]` on.
        """
        cells, size = firsts[:, None] + np.arange(table.shape[1]), self.first_state[-1]
        return np.bincount(cells.ravel(), table.ravel(), size)[:size]

    def _reciprocals(self, firsts: np.ndarray, width: int) -> np.ndarray:
        """Return 1 / total for `width` substates from each of `firsts` on, or 0 if unseen."""
        totals = self.totals.take(firsts[:, None] + np.arange(width), mode="clip")
        return 1 / np.where(totals > 1e-30, totals, np.inf)


def _plain_words(
    words: Mapping[tuple[str, str], float], plain: Mapping[str, str]
) -> tuple[Mapping[tuple[str, str], float], np.ndarray]:
    """Count tagged words with the annotation removed from the tags.

    Also returns, for each of the given pairs, its index among the new ones.
    """
    if all(label == name for label, name in plain.items()):
        return words, np.arange(len(words))
    numbers: dict[tuple[str, str], int] = {}
    pairs = np.array([numbers.setdefault((plain[tag], word), len(numbers)) for tag, word in words])
    return dict(zip(numbers, np.bincount(pairs, [*words.values()]).tolist(), strict=True)), pairs


def _plain_grammar(
    rules: Mapping[Rule, float], lexicon: Lexicon, plain: Mapping[str, str]
) -> BinaryGrammar:
    """Estimate the skeleton: the relative frequencies with the annotation removed from labels."""
    plain_rules: dict[Rule, float] = defaultdict(float)
    over_words = np.bincount(lexicon.pair_tag, [*lexicon.counts.values()]).tolist()
    totals = defaultdict(float, zip(lexicon.tags, over_words, strict=True))
    for rule, count in rules.items():
        plain_rules[tuple(map(plain.__getitem__, rule))] += count
        totals[plain[rule[0]]] += count
    weights = {rule: count / totals[rule[0]] for rule, count in plain_rules.items()}
    return BinaryGrammar.from_rules(weights, lexicon.tags, ROOT)
