"""Searching many trees, and turning what is found into the rows of a table.

A `Query` is some patterns with the options of `search`. It takes one tree at a time, and yields a
`Hit` for each result: a node, the nodes that were named with it, and the way back to its text.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from treetool.errors import UsageError
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import CompactTree
from treetool.trees.search.carried import Row, carried_columns
from treetool.trees.search.conditions import Memo, Requirements
from treetool.trees.search.crossed import CrossedTree
from treetool.trees.search.found import (
    NODE_COLUMNS,
    TEXT_COLUMNS,
    FoundNode,
    SearchedCrossedTree,
    SearchedTree,
)
from treetool.trees.search.patterns import Pattern
from treetool.trees.transforms.cleaning import clean_compact

Patterns = str | Pattern | Iterable[str | Pattern]
COUNT_COLUMNS = ("count", "total_words", "per_1000_words")
_OTHER_KEYS = ("left", "right", "match", "named", "nodes")  # of a concordance, and of JSON


def search(
    patterns: Patterns,
    trees: TreeLike | Iterable[TreeLike],
    *,
    nodes: str | Sequence[str] = (),
    all_matches: bool = False,
    whole_trees: bool = False,
    invert: bool = False,
    bare: bool = False,
    discontinuous: bool = False,
) -> Iterator[Hit]:
    """Yield a `Hit` for each node that one Tregex pattern or several match, in one pass.

    With `nodes`, the hits are the nodes that the pattern gives those names. With `all_matches`, a
    node comes once for each way in which it matches. `whole_trees` gives the root of each tree that
    has a match, and `invert` that of each tree that has none. `bare` searches the trees as `clean`
    would leave them, and `discontinuous` with the crossing branches that their treebank has.

    `patterns` is a `Pattern`, its text, or a list of those, and `trees` is one tree or many. Raises
    `TreetoolError` if a text is no valid pattern.
    """
    query = Query(compiled(patterns), nodes, all_matches, whole_trees, invert, bare, discontinuous)
    return query.hits(each_compact(trees))


def compiled(patterns: Patterns) -> list[Pattern]:
    """Turn a caller's pattern or patterns into a list of compiled ones."""
    many = isinstance(patterns, Iterable) and not isinstance(patterns, str)
    given: list[Any] = list(patterns) if many else [patterns]  # type: ignore[arg-type]
    if not given:
        raise UsageError("there is no pattern; give one, such as 'NP < PP'")
    return [each if isinstance(each, Pattern) else Pattern(each) for each in given]


class Hit(NamedTuple):
    """One result of `search`: a `node`, the nodes `named` with it, and their `pattern`."""

    node: FoundNode
    named: dict[str, FoundNode]
    pattern: Pattern
    name: str | None = None  # of the node, if `nodes` chose it
    query: Query | None = None

    @property
    def document(self) -> str:
        """The text's name: the one given, else the tree's ID to its last comma, else its file."""
        return self.node.within.tree.document

    @property
    def columns(self) -> Row:
        """The other columns of the table's row that the tree's text came from, if there was one."""
        return dict(self.node.within.tree.origin.columns)

    def origin(self) -> Row:
        """Give the tree's `file`, `line` and `id`, and its `document` if the table has that."""
        tree = self.node.within.tree
        file, line = tree.place or (None, None)
        row = {"file": file, "line": line, "id": tree.id}
        if self.query and self.query.shows_document(tree):
            row["document"] = tree.document
        return row

    def carried(self) -> Row:
        """Give the `columns` as a table has them: one such as `label` becomes `column_label`."""
        return carried_columns(self.node.within.tree, self.query.reserved if self.query else ())

    def row(self) -> Row:
        """Give the hit's row in a table. A node named `x` has `x_label`, `x_words` and so on."""
        row = self.origin() | {"pattern": self.pattern.title, "node": self.name} | self.node.row()
        for name, node in self.named.items():
            row |= {f"{name}_{column}": value for column, value in node.row().items()}
        return row | self.carried()


@dataclass
class Query:
    """Patterns with the options of `search`. It can be sent to another process."""

    patterns: list[Pattern]
    nodes: str | Sequence[str] = ()
    all_matches: bool = False
    whole_trees: bool = False
    invert: bool = False
    bare: bool = False
    discontinuous: bool = False

    def __post_init__(self) -> None:
        self.nodes = [self.nodes] if isinstance(self.nodes, str) else self.nodes
        if (self.nodes or self.all_matches) and (self.whole_trees or self.invert):
            raise UsageError("--node and --all-matches do not go with --trees or --invert")
        for name in self.nodes:
            if not any(name in pattern.names for pattern in self.patterns):
                raise UsageError(f"the pattern names no node {name}; name one, as in NP={name}")

    @property
    def requires(self) -> list[Requirements]:
        """For each pattern, what a tree needs to give a hit. The list is empty if any tree may."""
        return [] if self.invert else [pattern.requires for pattern in self.patterns]

    @cached_property
    def reserved(self) -> frozenset[str]:
        """The names that our own columns and keys may have."""
        return frozenset({*self.columns(True, True), *COUNT_COLUMNS, *_OTHER_KEYS})

    def columns(self, document: bool, text: bool) -> list[str]:
        """List our own columns of a table of hits, with or without the document and the text."""
        names = sorted({name for pattern in self.patterns for name in pattern.names})
        of_node = NODE_COLUMNS + TEXT_COLUMNS * text
        named = [f"{name}_{column}" for name in names for column in of_node]
        return ["file", "line", "id", *["document"] * document, "pattern", "node", *of_node, *named]

    def shows_document(self, tree: CompactTree) -> bool:
        """Say whether rows name this tree's document. Those of a plain tree do only with `bare`."""
        return self.bare or tree.origin.document is not None or tree.origin.text is not None

    def hits(self, trees: Iterable[CompactTree]) -> Iterator[Hit]:
        """Yield the hits in the trees, in order."""
        find = self._root if self.whole_trees or self.invert else self._nodes
        for tree in map(clean_compact, trees) if self.bare else trees:
            if self.discontinuous:
                yield from find(SearchedCrossedTree(CrossedTree.of(tree)))
            else:
                yield from find(SearchedTree(tree))

    def _nodes(self, within: SearchedTree) -> Iterator[Hit]:
        memo = Memo()
        for pattern in self.patterns:
            names = pattern.names
            for node, found in pattern.find(within.tree, self.all_matches, memo):
                named = {name: FoundNode(within, found[name]) for name in found if name in names}
                if not self.nodes:
                    yield Hit(FoundNode(within, node), named, pattern, None, self)
                for name in self.nodes:
                    if name in named:
                        yield Hit(named[name], named, pattern, name, self)

    def _root(self, within: SearchedTree) -> Iterator[Hit]:
        """A whole tree comes once, with the first pattern that it matches."""
        first = next((pattern for pattern in self.patterns if any(pattern.find(within.tree))), None)
        if (first is None) == self.invert:
            yield Hit(FoundNode(within, 0), {}, first or self.patterns[0], None, self)
