"""A grammar as a person writes it: rules of any length, with words among the symbols.

The rule `S -> S 'and' S [0.1]` is `Production("S", ("S", Word("and"), "S"), 0.1)`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from treetool.errors import Place, TreetoolError

SUM_TOLERANCE = 1e-4


class Word(NamedTuple):
    """A terminal. A nonterminal is a plain string."""

    text: str

    def __str__(self) -> str:
        if "'" not in self.text:
            return f"'{self.text}'"
        quoted = '"' + self.text.replace('"', '""') + '"'
        like_two_words = '"' in self.text and self.text == self.text.strip('"')
        return "\\" * like_two_words + quoted


class Production(NamedTuple):
    """A rule with its weight, and the line of the file on which it was written."""

    parent: str
    children: tuple[str | Word, ...]
    weight: float = 1.0
    line: int = 0

    @property
    def is_lexical(self) -> bool:
        """Whether it puts a symbol over one word."""
        return len(self.children) == 1 and isinstance(self.children[0], Word)

    def weighed_by(self, totals: Mapping[str, float]) -> float:
        """Multiply the rule's weight by the totals of the symbols among its children."""
        return self.weight * math.prod(
            totals[each] for each in self.children if isinstance(each, str)
        )

    def __str__(self) -> str:
        return " ".join([self.parent, "->", *map(str, self.children)])


@dataclass(frozen=True, eq=False)
class WrittenGrammar:
    """A list of rules, none of which occurs twice, and a start symbol.

    If the author gave no probabilities, `weighted` is false and each symbol's rules are equally
    likely. `name` is the file's, for messages.
    """

    rules: Sequence[Production]
    start: str
    weighted: bool = True
    name: str = "<grammar>"
    marked: bool = False  # whether its symbols are a trained model's, whose marks `restore` removes

    @classmethod
    def merging(
        cls, rules: Iterable[Production], start: str, weighted: bool, name: str
    ) -> WrittenGrammar:
        """Make a grammar from rules that may repeat. A repeated rule's weights are added up."""
        merged: dict[tuple[object, ...], Production] = {}
        for rule in rules:
            first = merged.setdefault(rule[:2], rule)
            if weighted and first is not rule:
                merged[rule[:2]] = first._replace(weight=first.weight + rule.weight)
        grammar = cls(list(merged.values()), start, weighted, name)
        return grammar if weighted else grammar.normalized()

    @cached_property
    def by_parent(self) -> dict[str, list[Production]]:
        """The rules of each symbol that has any, in the order written."""
        groups = defaultdict(list)
        for rule in self.rules:
            groups[rule.parent].append(rule)
        return dict(groups)

    @cached_property
    def sums(self) -> dict[str, float]:
        """The total weight of each symbol's rules."""
        return {name: sum(rule.weight for rule in rules) for name, rules in self.by_parent.items()}

    @property
    def bad_sums(self) -> dict[str, float]:
        """The sums that are not 1."""
        return {name: total for name, total in self.sums.items() if abs(total - 1) > SUM_TOLERANCE}

    @cached_property
    def undefined(self) -> dict[str, int]:
        """The symbols that have no rules, and the line on which each is first used."""
        lines: dict[str, int] = {}
        for rule in self.rules:
            for child in rule.children:
                if isinstance(child, str) and child not in self.by_parent:
                    lines.setdefault(child, rule.line)
        return lines

    def place(self, symbol: str) -> Place:
        """Return the file and line of a symbol's first rule, or else of its first use."""
        rules = self.by_parent.get(symbol)
        return Place(self.name, rules[0].line if rules else self.undefined.get(symbol, 0))

    def normalized(self, but: str = "") -> WrittenGrammar:
        """Divide each symbol's weights by their sum, except for the symbol named in `but`."""
        sums = self.sums | {but: 1.0}
        rules = [
            Production(parent, children, weight and weight / sums[parent], line)
            for parent, children, weight, line in self.rules
        ]
        return replace(self, rules=rules)

    def starting(self, symbol: str, line: int = 0) -> WrittenGrammar:
        """Return the grammar with another start symbol."""
        if symbol not in self.by_parent:
            message = (
                f"the start symbol {symbol} has no rules; name one of {first_few(self.by_parent)}"
            )
            raise TreetoolError(message, Place(self.name, line))
        return replace(self, start=symbol)


def first_few(names: Iterable[str], most: int = 5) -> str:
    """List the first few names for a message, and say how many more there are."""
    listed = list(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def unused_name(name: str, taken: set[str]) -> str:
    """Return the name, with a number added if it is taken, and add the result to `taken`."""
    found, number = name, 1
    while found in taken:
        number += 1
        found = f"{name}_{number}"
    taken.add(found)
    return found
