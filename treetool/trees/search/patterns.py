"""`Pattern`: a Tregex pattern that is compiled once, and then matched against many trees.

The search itself runs on compact trees, whose nodes are numbers: `find` and `nodes` give those.
`matches` is for callers who have `nltk.Tree`s, and gives them back their own nodes.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.errors import TreetoolError, UsageError
from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, as_compact, as_tree
from treetool.trees.compact import CompactTree
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules
from treetool.trees.search.conditions import Bindings, Matcher, Memo
from treetool.trees.search.syntax import PatternParser

if TYPE_CHECKING:
    from nltk import Tree


class Match(NamedTuple):
    """A node that matches, with the nodes that the pattern named. A word is a `str`."""

    node: Tree | str
    named: dict[str, Tree | str]


class Pattern:
    """A compiled Tregex pattern, such as `Pattern("VP < (NP $+ PP=pp)")`.

    `head_rules` decide what `<#` and its kin mean, and are Collins's by default. `title` is what
    tables call the pattern, and `names` holds the names that it gives to nodes. It can be pickled.
    """

    def __init__(
        self, text: str, head_rules: HeadRules | PathLike | None = None, *, title: str = ""
    ) -> None:
        if not isinstance(text, str):
            raise UsageError(f"a pattern is a string, not {type(text).__name__}; write 'NP < PP'")
        self.text, self.head_rules = text, as_head_rules(head_rules)
        parser = PatternParser(text, self.head_rules)
        self._condition = parser.parse()
        self.title = title or " ".join(text.split())
        self.uses_heads = "<#" in text or ">#" in text
        self.names = frozenset(parser.names)
        self.variables = self._condition.binds - self.names  # each with its %
        self.plain_labels = frozenset(parser.plain_labels)
        self.requires = self._condition.requires

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the text, since the compiled form holds closures."""
        rules = None if self.head_rules is COLLINS else self.head_rules
        return partial(type(self), title=self.title), (self.text, rules)

    def __repr__(self) -> str:
        return f"Pattern({self.text!r})"

    def matches(self, tree: TreeLike, *, all_matches: bool = False) -> Iterator[Match]:
        """Yield each node of the tree that matches, parents first and left to right.

        A node comes once, or with `all_matches` once for each way in which it matches.
        """
        tree = tree if hasattr(tree, "label") else as_tree(tree)
        nodes: list[Tree | str] = []
        for node, bindings in self.find(as_compact(tree), all_matches):
            nodes = nodes or _in_order(tree)
            named = {name: nodes[bindings[name]] for name in bindings if name in self.names}
            yield Match(nodes[node], named)

    def nodes(self, tree: CompactTree, memo: Memo) -> set[int]:
        """Give the numbers of the matching nodes of a compact tree. `memo` is as in `find`."""
        if self._condition.uses or not tree:
            return {node for node, _ in self.find(tree, memo=memo)}
        return Matcher(self._condition, tree, False, memo).possible(self._condition)

    def find(
        self, tree: CompactTree, all_matches: bool = False, memo: Memo | None = None
    ) -> Iterator[tuple[int, Bindings]]:
        """Yield the number of each matching node of a compact tree, with its names and variables.

        To search one tree for several patterns, give each the same `Memo`.
        """
        try:
            if tree:
                memo = Memo() if memo is None else memo
                yield from Matcher(self._condition, tree, all_matches, memo).matches()
        except TreetoolError as error:
            raise TreetoolError(error.message, tree.place) from None


def _in_order(tree: Tree) -> list[Tree | str]:
    """Return the nodes and words, as a compact tree numbers them."""
    nodes, stack = [], [tree]
    while stack:
        nodes.append(node := stack.pop())
        if not isinstance(node, str):
            stack += reversed(node)
    return nodes
