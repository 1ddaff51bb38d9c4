"""What a search of a corpus finds: hits, their rows in a table, and counts of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, compress, product
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.errors import UsageError
from treetool.trees.compact import WORD, CompactTree
from treetool.trees.nodes import TreeLike, each_compact
from treetool.trees.search.patterns import Pattern
from treetool.trees.transforms.cleaning import extra_words, words

if TYPE_CHECKING:
    from nltk import Tree

Patterns = str | Pattern | Iterable[str | Pattern]
Row = dict[str, Any]
NODE_COLUMNS = ("start", "end", "label", "words")


class SearchedTree:
    """A tree with hits, and its sentence: the words less empty elements and metadata."""

    def __init__(self, tree: CompactTree) -> None:
        self.tree = tree

    @cached_property
    def _is_word(self) -> list[bool]:
        is_word = list(map(WORD.__eq__, self.tree.kinds))
        for node in extra_words(self.tree):
            is_word[node] = False
        return is_word

    @cached_property
    def words(self) -> list[str]:
        """The sentence."""
        return list(compress(self.tree.labels, self._is_word))

    @cached_property
    def words_before(self) -> list[int]:
        """For each node, and for the end of the tree, how many words stand before it."""
        return list(accumulate(self._is_word, initial=0))


class FoundNode(NamedTuple):
    """A node that a search found. `str` gives it in brackets."""

    within: SearchedTree
    number: int

    @property
    def label(self) -> str:
        """Its label as it is written. A word's is the word."""
        return self.within.tree.labels[self.number]

    @property
    def start(self) -> int:
        """How many words of the sentence stand before it."""
        return self.within.words_before[self.number]

    @property
    def end(self) -> int:
        """How many stand before its end."""
        return self.within.words_before[self.within.tree.ends[self.number]]

    @property
    def words(self) -> str:
        """Its words, with spaces between them. A leaf or an ID node gives its text in any case."""
        tree, end = self.within.tree, self.within.tree.ends[self.number]
        if self._is_leaf or (self.label == "ID" and end == self.number + 2):
            return tree.labels[end - 1]
        return " ".join(self.within.words[self.start : self.end])

    @property
    def tree(self) -> Tree | str:
        """A copy of it as an `nltk.Tree`, or the word that it is."""
        return self.label if self._is_leaf else self.within.tree.subtree(self.number).to_nltk()

    @property
    def _is_leaf(self) -> bool:
        return self.within.tree.kinds[self.number] == WORD

    def context(self, width: int) -> tuple[str, str]:
        """So many words of the sentence before it, and after it."""
        sentence, start, end = self.within.words, self.start, self.end
        return " ".join(sentence[max(start - width, 0) : start]), " ".join(sentence[end:][:width])

    def row(self) -> Row:
        """Its `NODE_COLUMNS`."""
        return {column: getattr(self, column) for column in NODE_COLUMNS}

    def __str__(self) -> str:
        tree = self.within.tree
        if not self.number:
            return str(tree)
        return self.label if self._is_leaf else str(tree.subtree(self.number))

    def __repr__(self) -> str:
        return f"<FoundNode {self}>"


class Hit(NamedTuple):
    """One result of `search`: a node, the nodes named with it, and the pattern that found them."""

    node: FoundNode
    named: dict[str, FoundNode]
    pattern: Pattern
    name: str | None = None  # of the node, if `nodes` chose it

    def origin(self) -> Row:
        """The `file`, `line` and `id` of its tree."""
        tree = self.node.within.tree
        file, line = tree.place or (None, None)
        return {"file": file, "line": line, "id": tree.id}

    def row(self) -> Row:
        """Its row in a table. A node named `x` has the columns `x_label`, `x_words` and so on."""
        row = self.origin() | {"pattern": self.pattern.title, "node": self.name} | self.node.row()
        for name, node in self.named.items():
            row |= {f"{name}_{column}": value for column, value in node.row().items()}
        return row


def columns_of(patterns: Sequence[Pattern]) -> list[str]:
    """The columns that the rows of these patterns' hits can have."""
    names = sorted({name for pattern in patterns for name in pattern.names})
    named = [f"{name}_{column}" for name in names for column in NODE_COLUMNS]
    return ["file", "line", "id", "pattern", "node", *NODE_COLUMNS, *named]


def search(
    patterns: Patterns,
    trees: TreeLike | Iterable[TreeLike],
    *,
    nodes: str | Sequence[str] = (),
    all_matches: bool = False,
    whole_trees: bool = False,
    invert: bool = False,
) -> Iterator[Hit]:
    """The hits of one Tregex pattern or several, in one pass over the trees.

    A hit is a matching node, or in its place each of the named `nodes`. With `all_matches` a node
    comes once for each way in which it matches. `whole_trees` gives the root of each tree that has
    a match, and `invert` of each that has none.
    """
    compiled = _compiled(patterns)
    nodes = [nodes] if isinstance(nodes, str) else nodes
    if (nodes or all_matches) and (whole_trees or invert):
        raise UsageError("--node and --all-matches do not go with --trees or --invert")
    for name in nodes:
        if not any(name in pattern.names for pattern in compiled):
            raise UsageError(f"the pattern names no node {name}; name one, as in NP={name}")
    if whole_trees or invert:
        return _roots(compiled, each_compact(trees), invert)
    hits = _hits(compiled, each_compact(trees), all_matches)
    if not nodes:
        return hits
    return (
        hit._replace(node=hit.named[name], name=name)
        for hit in hits
        for name in nodes
        if name in hit.named
    )


def count_hits(
    patterns: Patterns,
    trees: TreeLike | Iterable[TreeLike],
    by: str | Sequence[str] = "pattern",
    **options: Any,
) -> list[Row]:
    """The number of hits for each value of some columns, with the rate per thousand words.

    `options` are those of `search`. The words are the file's if `by` has `file`, else the corpus's.
    Files and patterns keep their order, and are listed even with no hits; the rest goes by count.
    """
    compiled = _compiled(patterns)
    by = [by] if isinstance(by, str) else list(dict.fromkeys(by))
    for column in by:
        if column not in (known := columns_of(compiled)):
            raise UsageError(f"there is no column {column} to count by; use {', '.join(known)}")
    sizes: Counter[str | None] = Counter()

    def measured() -> Iterator[CompactTree]:
        for tree in each_compact(trees):
            sizes[tree.place.file if tree.place and "file" in by else None] += len(words(tree))
            yield tree

    found: Counter[tuple[Any, ...]] = Counter(
        tuple(map(hit.row().get, by)) for hit in search(compiled, measured(), **options)
    )
    titles = [pattern.title for pattern in compiled]
    listed: dict[str, Iterable[str | None]] = {"file": sizes, "pattern": titles}
    if listed.keys() >= set(by):
        counts = [(key, found[key]) for key in dict.fromkeys(product(*map(listed.__getitem__, by)))]
    else:
        counts = found.most_common()
    rows: list[Row] = [dict(zip(by, key, strict=True)) | {"count": count} for key, count in counts]
    for row in rows:
        row["total_words"] = size = sizes[row.get("file")]
        row["per_1000_words"] = 1000 * row["count"] / size if size else None
    return rows


def _compiled(patterns: Patterns) -> list[Pattern]:
    many = isinstance(patterns, Iterable) and not isinstance(patterns, str)
    given: list[Any] = list(patterns) if many else [patterns]  # type: ignore[arg-type]
    if not given:
        raise UsageError("there is no pattern; give one, such as 'NP < PP'")
    return [each if isinstance(each, Pattern) else Pattern(each) for each in given]


def _hits(
    patterns: list[Pattern], trees: Iterable[CompactTree], all_matches: bool
) -> Iterator[Hit]:
    for tree in trees:
        within = SearchedTree(tree)
        for pattern in patterns:
            names = pattern.names
            for node, found in pattern.find(tree, all_matches):
                named = {name: FoundNode(within, found[name]) for name in found if name in names}
                yield Hit(FoundNode(within, node), named, pattern)


def _roots(patterns: list[Pattern], trees: Iterable[CompactTree], invert: bool) -> Iterator[Hit]:
    """A tree comes once, with the first pattern that it matches."""
    for tree in trees:
        first = next((pattern for pattern in patterns if any(pattern.find(tree))), None)
        if (first is None) == invert:
            yield Hit(FoundNode(SearchedTree(tree), 0), {}, first or patterns[0])
