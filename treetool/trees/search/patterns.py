"""A compiled pattern."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from treetool.errors import TreetoolError, UsageError
from treetool.files import PathLike
from treetool.trees.arguments import as_head_rules
from treetool.trees.compact import CompactTree
from treetool.trees.heads import HeadRules
from treetool.trees.nodes import TreeLike, as_compact, as_tree
from treetool.trees.search.conditions import Bindings, Matcher
from treetool.trees.search.syntax import PatternParser

if TYPE_CHECKING:
    from nltk import Tree


class Match(NamedTuple):
    """A node that matches, with the nodes that the pattern named. A word is a `str`."""

    node: Tree | str
    named: dict[str, Tree | str]


class Pattern:
    """A compiled Tregex pattern.

    `names` holds the names that it gives to nodes, and `title` is what tables call it.
    """

    def __init__(
        self, text: str, head_rules: HeadRules | PathLike | None = None, *, title: str = ""
    ) -> None:
        if not isinstance(text, str):
            raise UsageError(f"a pattern is a string, not {type(text).__name__}; write 'NP < PP'")
        parser = PatternParser(text, as_head_rules(head_rules))
        self._condition = parser.parse()
        self.title = title or " ".join(text.split())
        self.uses_heads = "<#" in text or ">#" in text
        self.names = frozenset(parser.names)
        self.variables = self._condition.binds - self.names  # each with its %

    def matches(self, tree: TreeLike, *, all_matches: bool = False) -> Iterator[Match]:
        """Each matching node, parents first and left to right.

        A node comes once, or with `all_matches` once for each way in which it matches.
        """
        tree = as_tree(tree) if isinstance(tree, str | CompactTree) else tree
        nodes: list[Tree | str] = []
        for node, bindings in self.find(as_compact(tree), all_matches):
            nodes = nodes or _in_order(tree)
            named = {name: nodes[bindings[name]] for name in bindings if name in self.names}
            yield Match(nodes[node], named)

    def find(self, tree: CompactTree, all_matches: bool = False) -> Iterator[tuple[int, Bindings]]:
        """`matches` for a compact tree: each node's number, with its names and variables."""
        try:
            if tree:
                yield from Matcher(self._condition, tree, all_matches).matches()
        except TreetoolError as error:
            raise TreetoolError(error.message, tree.place) from None


def _in_order(tree: Tree) -> list[Tree | str]:
    """The nodes and words, as a compact tree numbers them."""
    nodes, stack = [], [tree]
    while stack:
        nodes.append(node := stack.pop())
        if not isinstance(node, str):
            stack += reversed(node)
    return nodes
