"""Converting a grammar to Chomsky normal form, so that every sentence keeps its probability.

The rules are first binarized. Then unary and empty rules are removed, by giving each symbol the
rules of all the symbols that it can turn into, weighted by the sum over the ways to get there.
Last, useless symbols are dropped and the weights are rescaled to sum to 1 again.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from treetool.errors import TreetoolError
from treetool.grammar.equations import closure, edges_of, total_weights
from treetool.grammar.factored import FactoredGrammar, Vocabulary, factor
from treetool.grammar.written import Production, Word, WrittenGrammar, unused_name


def chomsky_normal_form(grammar: WrittenGrammar) -> WrittenGrammar:
    """Convert a grammar so that each rule has two symbols or one word.

    The start symbol is no rule's child. It has an empty rule if the empty sentence is in the
    language.
    """
    require_sentences(grammar)
    factored, vocabulary = factor(grammar)
    nulls = total_weights(factored.binary, factored.empty)
    names = _names(factored, {*grammar.by_parent, *grammar.undefined})
    rules = list(_without_unary_and_empty_rules(factored, vocabulary, nulls, names))
    normal = useful(replace(grammar, rules=rules))
    if not all(math.isfinite(rule.weight) for rule in normal.rules) or np.isinf(nulls).any():
        message = "a cycle weighs 1 or more, so sums are infinite; make the rules sum to 1"
        raise TreetoolError(message, grammar.place(grammar.start))
    return rebalanced(_with_own_start(normal, float(nulls[factored.binary.start])))


def require_sentences(grammar: WrittenGrammar) -> None:
    """Refuse a grammar whose language is empty."""
    if grammar.start not in productive(grammar):
        message = f"{grammar.start} derives no sentence; see `treetool grammar check`"
        raise TreetoolError(message, grammar.place(grammar.start))


def useful(grammar: WrittenGrammar) -> WrittenGrammar:
    """Drop the rules that no sentence can use.

    The start symbol's rules come first in the result.
    """
    ending = productive(grammar)
    rules = [
        rule
        for rule in grammar.rules
        if rule.weight
        and all(isinstance(child, Word) or child in ending for child in rule.children)
    ]
    trimmed = replace(grammar, rules=rules)
    rules = [rule for name in reachable(trimmed) for rule in trimmed.by_parent.get(name, ())]
    return replace(grammar, rules=rules)


def productive(grammar: WrittenGrammar) -> set[str]:
    """Find the symbols that derive some sentence."""
    found: set[str] = set()
    rules = [rule for rule in grammar.rules if rule.weight]
    while new := {
        rule.parent
        for rule in rules
        if all(child in found or isinstance(child, Word) for child in rule.children)
    }:
        found |= new
        rules = [rule for rule in rules if rule.parent not in found]
    return found


def reachable(grammar: WrittenGrammar) -> list[str]:
    """List the symbols that the start symbol leads to, the nearest first."""
    order, seen = [grammar.start], {grammar.start}
    for name in order:
        for rule in grammar.by_parent.get(name, ()):
            for child in rule.children if rule.weight else ():
                if isinstance(child, str) and child not in seen:
                    seen.add(child)
                    order.append(child)
    return order


def symbol_totals(grammar: WrittenGrammar) -> dict[str, float]:
    """Compute the weight of all finite derivations from each symbol."""
    factored, vocabulary = factor(grammar)
    totals = total_weights(factored.binary, factored.empty + vocabulary.totals(factored.size))
    return dict(zip(factored.binary.symbols, totals.tolist(), strict=True))


def rebalanced(grammar: WrittenGrammar) -> WrittenGrammar:
    """Rescale the rules so that each symbol's sum to 1, and every tree keeps its weight.

    Any excess ends up in the start symbol's rules. Every symbol must be useful. If the total weight
    is infinite, the grammar is returned as it is.
    """
    totals = symbol_totals(grammar)
    if not 0 < totals[grammar.start] < math.inf:
        return grammar
    rules = [rule._replace(weight=rule.weighed_by(totals)) for rule in grammar.rules]
    return replace(grammar, rules=rules).normalized(but=grammar.start)


def _names(grammar: FactoredGrammar, taken: set[str]) -> list[str]:
    """Name the new symbols for NLTK: `VP_1` for part of a rule of VP, `T_and` for a word's tag."""
    parts: dict[str, int] = defaultdict(int)
    names = []
    for symbol in grammar.binary.symbols:
        parent, space, rest = symbol.partition(" ")
        parts[parent] += bool(space)
        new = f"{parent}_{parts[parent]}" if parent else "T_" + re.sub(r"\W", "", rest)
        names.append(unused_name(new, taken) if space else symbol)
    return names


def _without_unary_and_empty_rules(
    grammar: FactoredGrammar, vocabulary: Vocabulary, nulls: np.ndarray, names: list[str]
) -> Iterator[Production]:
    """Give each symbol the binary and lexical rules of the symbols that its unary chains reach.

    `nulls` is the weight with which each symbol derives no words.
    """
    binary = grammar.binary
    own: list[dict[tuple[str | Word, ...], float]] = [{} for _ in names]
    for (parent, left, right), weight in zip(
        binary.binary.tolist(), binary.binary_weight.tolist(), strict=True
    ):
        own[parent][names[left], names[right]] = weight
    for word, tag, weight in vocabulary.entries():
        own[tag][(Word(word),)] = weight
    parents, children, rules, others = grammar.unary_uses(nulls > 0).T
    weights = binary.weights[rules] * np.append(nulls, 1)[others]
    for target, source, step in closure(edges_of(parents, children, weights)):
        inherited = own[source]
        if target == source:
            own[target] = {}
        for rule, weight in inherited.items():
            own[target][rule] = own[target].get(rule, 0) + step * weight
    for name, expansions in zip(names, own, strict=True):
        yield from (Production(name, rule, weight) for rule, weight in expansions.items())


def _with_own_start(grammar: WrittenGrammar, empty: float) -> WrittenGrammar:
    """Add a new start symbol if the old one is some rule's child, and give it any empty rule."""
    start, rules = grammar.start, list(grammar.rules)
    if any(start in rule.children for rule in rules):
        start = unused_name(f"{start}0", set(grammar.by_parent))
        rules = [rule._replace(parent=start) for rule in grammar.by_parent[grammar.start]] + rules
    if empty:
        rules.insert(0, Production(start, (), empty))
    return replace(grammar, rules=rules, start=start)
