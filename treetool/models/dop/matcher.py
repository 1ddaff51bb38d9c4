"""Joining a table of fragments to the decoder.

The fragments come with a PCFG of their single rules. That PCFG prunes each sentence to a forest,
and its lexicon lets an open tag take words that no fragment has. This module turns the table and
its weights into one `SubstitutionGrammar`, and finds that grammar's derivations in such a forest.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import SYMBOL, Forest
from treetool.decoding.fragments.kernels import WordStates
from treetool.decoding.fragments.packed import Derivations
from treetool.grammar.substitution import SubstitutionGrammar
from treetool.models.chart.pcfg import Pcfg
from treetool.models.dop.estimators import Weights, normalized, reduction
from treetool.models.dop.table import FragmentTable


def skeleton_rules(table: FragmentTable, pcfg: Pcfg) -> np.ndarray:
    """Return the number of the PCFG's skeleton rule for each phrase of the table, or -1."""
    symbols = np.append(pcfg.refined.symbol_of[table.state_labels()], -1)
    return pcfg.skeleton.find(symbols[table.phrases])


class FragmentMatcher:
    """Finds the derivations of a sentence. Threads can share it.

    Its grammar has the table's states, whose labels are the PCFG's. After those it has one state
    for each tag, which stands over any word that the lexicon allows.
    """

    def __init__(self, table: FragmentTable, weights: Weights, pcfg: Pcfg) -> None:
        self._refined, self._rescorer = pcfg.refined, pcfg.decoder.finals[0]
        self._tags = int(pcfg.refined.first_state[pcfg.skeleton.tag_count])
        self._any_word = table.first_phrase + len(table.phrases)
        self._leaves: dict[str, list[tuple[int, int]]] = defaultdict(list)  # tag and state
        for state, (tag, word) in enumerate(table.words, len(table.labels)):
            self._leaves[word].append((tag, state))

        # A label can be both tag and phrase, and the lexicon gives words the PCFG's share of it.
        word_counts, rule_counts = _label_counts(table.labels, pcfg)
        phrase_weight, word_weight = normalized(table, weights.as_root, word_counts)
        word_weight *= 1 + rule_counts / np.where(word_counts, word_counts, 1)

        site = np.append(table.state_labels(), np.arange(self._tags))
        root_weight = [np.zeros(table.first_phrase), phrase_weight, word_weight[: self._tags]]
        rules, rule_weights = reduction(table, weights.open_probability)
        rules = np.column_stack([rules, skeleton_rules(table, pcfg)[rules[:, 0]]])
        rules[:, 0] += table.first_phrase

        # Phrases with the same labels are used together. Making them neighbours in memory makes the
        # search three times as fast.
        order = np.arange(len(site))
        alike = np.lexsort(site[table.phrases].T[::-1])
        order[table.first_phrase : self._any_word] = table.first_phrase + alike
        rules[:, :3] = np.append(np.argsort(order), -1)[rules[:, :3]]
        start = int(pcfg.refined.first_state[pcfg.skeleton.start])
        self.grammar = SubstitutionGrammar.indexed(
            site[order], np.concatenate(root_weight)[order], rules, rule_weights, start
        )

    def word_states(self, tokens: Sequence[str], words: Words) -> WordStates:
        """List the states that can stand over each word."""
        emissions = self._refined.flat_emissions(*words)
        position, tag = np.nonzero(emissions)
        known = [
            (at, *leaf) for at, word in enumerate(tokens) for leaf in self._leaves.get(word, ())
        ]
        leaves = np.column_stack([position, tag, self._any_word + tag])
        leaves = np.vstack([leaves, np.array(known, np.int64).reshape(-1, 3)])
        weights = np.append(emissions[position, tag], np.ones(len(known)))
        position, tag, state = leaves.T
        keys = position * words.weights.shape[1] + self._refined.symbol_of[tag]
        order = np.argsort(keys, kind="stable")
        first = np.searchsorted(keys[order], np.arange(words.weights.size + 1))
        return WordStates(first, state[order], weights[order], np.empty(0), np.empty(0))

    def all_derivations(self, forest: Forest, given: WordStates) -> Derivations | None:
        """Find all the derivations in a forest."""
        offset = np.zeros(len(forest.items), np.int64)
        allowed = np.ones(len(self._refined.symbol_of), bool)
        return Derivations.find(
            forest, self.grammar, given._replace(offset=offset, allowed=allowed)
        )

    def pruned_derivations(
        self, forest: Forest, given: WordStates, words: Words, threshold: float
    ) -> Derivations | None:
        """Find the derivations whose labels all have a PCFG posterior above the threshold."""
        offset, posterior = self._rescorer.substate_posteriors(forest, words)
        offset = offset - self._refined.first_state[forest.items[:, SYMBOL]]
        given = given._replace(offset=offset, allowed=posterior > threshold)
        return Derivations.find(forest, self.grammar, given)


def _label_counts(labels: Sequence[str], pcfg: Pcfg) -> np.ndarray:
    """Count how often each label stood over a word, and how often over phrases: (2, labels)."""
    index = {label: number for number, label in enumerate(labels)}
    rules, words = pcfg.counted
    return np.array(
        [
            np.bincount([index[tag] for tag, _ in words], [*words.values()], len(labels)),
            np.bincount([index[rule[0]] for rule in rules], [*rules.values()], len(labels)),
        ]
    )
