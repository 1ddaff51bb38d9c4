"""The rules and tagged words of a treebank, counted, and their sections in a model file.

These counts are all that a `pcfg` or `annotated` file holds. The rules stay whole, as in
`NP -> DT JJ NN`, and are binarized each time the model is loaded.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from treetool.grammar.binary import Rule
from treetool.models.storage.file import ModelFile, Section, count
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import PHRASE, ROOT, TAG, CompactTree, escape_brackets
from treetool.trees.transforms.binarization import factor_rule

Join = Callable[[str, list[str]], str]
_PLAIN_WORDS = re.compile(r"(?:[^ ()\t\n]++\t[^ ()\t\n]++\t[1-9][0-9]{0,14}\n)*+")


class RuleCounts(NamedTuple):
    """Rules may have any number of children."""

    rules: Mapping[Rule, float]
    words: Mapping[tuple[str, str], float]  # by tag and word

    @classmethod
    def of(cls, trees: Iterable[TreeLike]) -> RuleCounts:
        """Count in trees in which every word has a tag."""
        rules: Counter[Rule] = Counter()
        words: Counter[Any] = Counter()
        for tree in map(as_compact, trees):
            rows = expansions(tree)
            rules.update(tuple(rows[node]) for node in tree.nodes(PHRASE))
            words.update(tuple(rows[node]) for node in tree.nodes(TAG))
        return cls(dict(sorted(rules.items())), dict(sorted(words.items())))

    @classmethod
    def from_file(cls, file: ModelFile) -> RuleCounts:
        """Read what `sections` wrote."""
        rules = file.rows("rules", _rule, count)
        if _PLAIN_WORDS.fullmatch(body := file.body("words")):
            fields = body.replace("\n", "\t").split("\t")[:-1]
            pairs = zip(fields[::3], fields[1::3], strict=True)
            words = list(zip(pairs, map(int, fields[2::3]), strict=True))
        else:  # the slow way takes any count, and finds a damaged line
            words = [(row[:2], row[2]) for row in file.rows("words", _token, _token, count)]
        counts = cls(dict(rules), dict(words))
        parents = {rule[0] for rule in counts.rules}
        if not words or len(counts.words) < len(words):
            raise file.damaged("words")
        if ROOT not in parents or len(counts.rules) < len(rules):
            raise file.damaged("rules")
        known = parents.union(tag for tag, _ in counts.words)
        file.check("rules", [known.issuperset(rule) for rule in counts.rules])
        return counts

    def sections(self) -> list[Section]:
        """Write rows of a rule such as `NP -> DT NN` and its count, then of tag, word and count."""
        rules = [(f"{rule[0]} -> {' '.join(rule[1:])}", n) for rule, n in self.rules.items()]
        words = [(tag, word, n) for (tag, word), n in self.words.items()]
        return [
            (name, [(*row[:-1], _short(row[-1])) for row in rows])
            for name, rows in (("rules", rules), ("words", words))
        ]

    def binary_rules(self, horizontal: int | None) -> dict[Rule, float]:
        """Count the rules as if the trees had been binarized to the right."""
        return self.factored(
            lambda parent, rest, join: factor_rule(parent, rest, rest, horizontal, join)
        )

    def factored(self, factor: Callable[[str, list[str], Join], list[str]]) -> dict[Rule, float]:
        """Count the binary rules that `factor` makes, as it reduces a rule's children to two."""
        binary: dict[Rule, float] = defaultdict(float)
        number = 0.0

        def join(label: str, children: list[str]) -> str:
            binary[label, *children] += number
            return label

        for (parent, *children), number in self.rules.items():  # noqa: B007  (`join` reads it)
            join(parent, factor(parent, children, join) if len(children) > 2 else children)
        return binary


def expansions(tree: CompactTree) -> list[list[str]]:
    """List, for each node, its label and then those of its children."""
    labels = tree.labels
    if "(" in (text := "".join(labels)) or ")" in text:
        labels = list(map(escape_brackets, labels))
    rows = [[label] for label in labels]
    for label, parent in zip(labels[1:], tree.parents[1:], strict=True):
        rows[parent].append(label)
    return rows


def _short(number: float) -> float:
    return int(number) if number == int(number) else number


def _token(field: str) -> str:
    if not field or " " in field or "(" in field or ")" in field:
        raise ValueError(field)
    return field


def _rule(field: str) -> Rule:
    parent, arrow, *children = field.split(" ")
    if arrow != "->" or not children or not all(children) or "(" in field or ")" in field:
        raise ValueError(field)
    return _token(parent), *children
