"""The table of measures, and the list of the phrases behind its counts.

Each tree gives a list of sums: its counts, its `DepthSums`, and whether it is a fallback. The lists
of a document's trees are added up, and only then are the ratios and means worked out. So parts of
a corpus can be measured apart, on several cores, and give exactly the table of the whole.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from treetool.analysis.measures.definitions import (
    LU_COUNTS,
    RATIOS,
    OwnPatterns,
    bare_tree,
    counted_nodes,
    definitions,
)
from treetool.analysis.measures.depths import DepthSums, depth_sums, ratio
from treetool.analysis.measures.labels import watch_labels
from treetool.errors import UsageError
from treetool.progress import log
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.trees.search.carried import (
    Row,
    as_cell,
    carried_columns,
    requiring_columns,
    text_columns,
)
from treetool.trees.search.found import NODE_COLUMNS, TEXT_COLUMNS, FoundNode, SearchedTree
from treetool.trees.streams import TreeStream

_Input: TypeAlias = "TreeLike | Iterable[TreeLike] | TreeStream"
_UNITS = ("document", "sentence", "file")
_MEANS = ("yngve", "frazier", "depth", "dependency_length")
_OTHER_COLUMNS = frozenset({*_UNITS, *RATIOS, *_MEANS, "fallbacks"})
_SENTENCE_COLUMNS = ("line", "id", "text")
PHRASE_COLUMNS = ("document", "sentence", "measure", *NODE_COLUMNS, *TEXT_COLUMNS, "file", "line")


def measure(
    trees: _Input,
    by: str | Sequence[str] = "document",
    *,
    patterns: OwnPatterns = None,
) -> list[Row]:
    """Measure the syntactic complexity of English trees, and return a dictionary for each document.

    A row has Lu's (2010) nine counts and fourteen ratios, the means `yngve`, `frazier`, `depth` and
    `dependency_length`, counts of constructions, the number of `fallbacks`, and any columns that
    the document carries. A ratio over zero is None.

    `by` may also be "sentence", "file", or one or more of the carried columns. `patterns` is the
    path of a pattern file, or a list of `Pattern`: each title becomes a count, or redefines one.
    """
    return list(measured_rows(trees, by, patterns=patterns))


def measured_rows(
    trees: _Input, by: str | Sequence[str] = "document", *, patterns: OwnPatterns = None
) -> Iterator[Row]:
    """Yield the rows of `measure`. Those of sentences come at once, and others at the end."""
    table, stream = _MeasureTable(by, patterns), TreeStream.of(trees)
    stream.watch(table.watch)
    return table.rows(stream.map(table.parts))


def measured_phrases(
    trees: _Input,
    names: str | Sequence[str],
    *,
    patterns: OwnPatterns = None,
) -> Iterator[Row]:
    """Yield a dictionary for each phrase that `measure` counts under a name, such as "passive".

    The name of a ratio stands for both of its counts. `patterns` are as in `measure`.
    """
    phrases, stream = _PhraseList(names, patterns), TreeStream.of(trees)
    stream.watch(watch_labels)
    return phrases.rows(stream.map(phrases.parts))


class Subtotal(NamedTuple):
    """The sums of some adjacent trees that belong in one row."""

    key: tuple[Any, ...]  # the values of the columns that tell rows apart
    about: Row  # the columns that stand after the measures
    sums: list[Any]

    def add(self, other: Subtotal) -> None:
        """Count some more trees in. A carried column on which they disagree becomes missing."""
        self.sums[:] = map(operator.add, self.sums, other.sums)
        if other.about != self.about:
            for name in self.about | other.about:
                if self.about.get(name) != other.about.get(name):
                    self.about[name] = None


class _MeasureTable:
    """Makes the rows of `measure`. `parts` can run on any stretch of the trees, in any process."""

    def __init__(self, by: str | Sequence[str], patterns: OwnPatterns) -> None:
        by = [by] if isinstance(by, str) else by
        if not (by and isinstance(by, Sequence)):
            raise UsageError("by is 'document', 'sentence', 'file' or the names of columns")
        self.by_sentence = "sentence" in by
        self.by = ["document"] if self.by_sentence else list(dict.fromkeys(by))
        self.counts = definitions(patterns)
        others = _OTHER_COLUMNS.union(_SENTENCE_COLUMNS * self.by_sentence)
        if clash := others.intersection(self.counts):
            raise UsageError(f"the table has a column {min(clash)} already; rename that pattern")
        self._taken = others.union(self.counts)

    def watch(self, trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
        """Pass on the trees, and check the first ones' labels and columns."""
        return watch_labels(requiring_columns(trees, self.by, _UNITS, self._taken))

    def parts(self, trees: Iterable[CompactTree]) -> Iterator[Subtotal]:
        """Add up each run of trees that belong in the same row."""
        total = None
        for tree in trees:
            part = Subtotal(self._key(tree), self._about(tree), self._sums(tree))
            if self.by_sentence:
                yield part
            elif total and total.key == part.key:
                total.add(part)
            else:
                yield from [total] if total else []
                total = part
        yield from [total] if total else []

    def rows(self, parts: Iterable[Subtotal]) -> Iterator[Row]:
        """Make the rows from the parts of the whole input, in the order of their first trees."""
        numbers: Counter[tuple[Any, ...]] = Counter()
        fallbacks = 0
        for key, about, sums in parts if self.by_sentence else _joined(parts):
            row = dict(zip(self.by, key, strict=True))
            if self.by_sentence:
                row["sentence"] = numbers[key] = numbers[key] + 1
            row |= self._measures(sums) | about
            fallbacks += row["fallbacks"] or 0
            yield row
        if fallbacks:
            log.warning(
                f"sentences that the parser could not fully parse: {fallbacks}; "
                "the column fallbacks shows where they are"
            )

    def _key(self, tree: CompactTree) -> tuple[Any, ...]:
        known = text_columns(tree, self._taken)
        return tuple(as_cell(known.get(name)) for name in self.by)

    def _about(self, tree: CompactTree) -> Row:
        about = carried_columns(tree, self._taken) if "document" in self.by else {}
        if not self.by_sentence:
            return about
        file, line = tree.place or (None, None)
        text = tree.origin.text or " ".join(SearchedTree(tree).words)
        return {"file": file, "line": line, "id": tree.id, "text": text} | about

    def _sums(self, tree: CompactTree) -> list[Any]:
        bare, status = bare_tree(tree), tree.origin.details.get("status")
        is_fallback = not tree if status is None else status in ("fallback", "failed")
        counts = map(len, counted_nodes(bare, self.counts))
        return [*counts, *depth_sums(bare), int(is_fallback), int(status is not None)]

    def _measures(self, sums: list[Any]) -> Row:
        counts = dict(zip(self.counts, sums, strict=False))
        *depths, fallbacks, with_status = sums[len(counts) :]
        return {
            **{name: counts[name] for name in LU_COUNTS},
            **{name: ratio(counts[up], counts[down]) for name, (up, down) in RATIOS.items()},
            **DepthSums(*depths).means(),
            **counts,
            "fallbacks": fallbacks if fallbacks or with_status else None,
        }


def _joined(parts: Iterable[Subtotal]) -> Iterable[Subtotal]:
    """Add up the parts that have the same key, wherever they stand. All get the same columns."""
    totals: dict[tuple[Any, ...], Subtotal] = {}
    for part in parts:
        if (total := totals.setdefault(part.key, part)) is not part:
            total.add(part)
    blank = dict.fromkeys(name for total in totals.values() for name in total.about)
    return (total._replace(about=blank | total.about) for total in totals.values())


class _PhraseList:
    """Makes the rows of `measured_phrases`, in the same steps as a `_MeasureTable`."""

    def __init__(self, names: str | Sequence[str], patterns: OwnPatterns) -> None:
        known = definitions(patterns)
        names = [names] if isinstance(names, str) else names
        wanted = [count for name in names for count in RATIOS.get(name, [name])]
        for name in wanted:
            if name in (*_MEANS, "fallbacks"):
                raise UsageError(f"{name} is no count of phrases; see it with --by sentence")
            if name not in known:
                raise UsageError(f"there is no count {name} to list; use {', '.join(known)}")
        self.counts = {name: known[name] for name in wanted}

    def parts(self, trees: Iterable[CompactTree]) -> Iterator[tuple[str, list[Row]]]:
        """Give each tree's document, and the rows of its phrases."""
        for tree in map(bare_tree, trees):
            within, rows = SearchedTree(tree), []
            file, line = tree.place or (None, None)
            about = {"file": file, "line": line} | carried_columns(tree, PHRASE_COLUMNS)
            for name, nodes in zip(self.counts, counted_nodes(tree, self.counts), strict=True):
                for node in (FoundNode(within, number) for number in sorted(nodes)):
                    row = {"measure": name} | {c: getattr(node, c) for c in PHRASE_COLUMNS[3:-2]}
                    rows.append(row | {"text": row["text"] or row["words"]} | about)
            yield tree.document, rows

    def rows(self, parts: Iterable[tuple[str, list[Row]]]) -> Iterator[Row]:
        """Put the document and the number of the sentence before each row."""
        numbers: Counter[str] = Counter()
        for document, rows in parts:
            numbers[document] += 1
            yield from ({"document": document, "sentence": numbers[document]} | row for row in rows)
