"""The forms in which `treetool search` writes its hits."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treetool.cli.records import json_line
from treetool.columns import cell, flush_right, width
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import flattened
from treetool.trees.formats.notation import InputWarning
from treetool.trees.search.carried import Row, as_cell, carried_columns, left_out_of_table
from treetool.trees.search.hits import Hit, Query

Trees = Iterable[CompactTree]
ConcordanceRow = tuple[str, str, str, str]  # a location, the left context, the match, the right


class HitWriter(NamedTuple):
    """A query, with a method for each form. Each searches some trees, perhaps in a worker."""

    query: Query
    labels: list[str]  # which of the columns `pattern` and `node` are written
    context: int | None
    location: bool

    def ones(self, trees: Trees) -> Iterator[int]:
        """Give 1 for each hit."""
        return (1 for _ in self.query.hits(trees))

    def brackets(self, trees: Trees) -> Iterator[str]:
        """Give each hit in brackets."""
        return (f"{self._location(hit)}{hit.node}" for hit in self.query.hits(trees))

    def words(self, trees: Trees) -> Iterator[str]:
        """Give the words of each hit."""
        return (self._location(hit) + hit.node.words for hit in self.query.hits(trees))

    def whole_trees(self, trees: Trees) -> Iterator[CompactTree]:
        """Give the tree of each hit, with all that is known about it, for a writer."""
        return (flattened(hit.node.within.tree) for hit in self.query.hits(trees))

    def records(self, trees: Trees) -> Iterator[str]:
        """Give a line of JSON for each hit."""
        for hit in self.query.hits(trees):
            values = {"pattern": hit.pattern.title, "node": hit.name}
            record = {
                **hit.origin(),
                **{label: values[label] for label in self.labels},
                "match": str(hit.node),
                **hit.node.row(),
                **self._sides(hit),
                "named": {name: str(node) for name, node in hit.named.items()},
                "nodes": {name: node.row() for name, node in hit.named.items()},
            }
            yield json_line(record | hit.carried())

    def header(self, first: CompactTree | None) -> list[str]:
        """Name the columns of a table, by what the input's first tree has."""
        first = CompactTree.over("", []) if first is None else first
        own = self.query.columns(self.query.shows_document(first), first.origin.text is not None)
        header = [name for name in own if name in self.labels or name not in ("pattern", "node")]
        if self.context is not None:
            at = header.index("words")
            header[at : at + 1] = "left", "words", "right"
        return [*header, *carried_columns(first, self.query.reserved)]

    def table_rows(self, header: list[str], trees: Trees) -> Iterator[str | InputWarning]:
        """Give a line of that table for each hit, and a warning if a hit has other columns too."""
        known = {*header, "pattern", "node"}
        left_out: list[str] = []

        def rows() -> Iterator[Iterable[object]]:
            for hit in self.query.hits(trees):
                row = hit.row() | self._sides(hit)
                if not left_out and not known.issuperset(row):
                    left_out.extend(name for name in row if name not in known)
                cells = map(row.get, header)
                yield map(as_cell, cells) if hit.node.within.tree.origin.columns else cells

        yield from tsv_lines(rows())
        if left_out:
            yield InputWarning(left_out_of_table(left_out[0]), None, "columns")

    def concordance_rows(self, trees: Trees) -> Iterator[ConcordanceRow]:
        """Give each hit between the words on either side."""
        for hit in self.query.hits(trees):
            left, right = hit.node.context(self.context or 0)
            yield self._location(hit), cell(left), cell(hit.node.words), cell(right)

    def _location(self, hit: Hit) -> str:
        return f"{hit.node.within.tree.place}: " if self.location else ""

    def _sides(self, hit: Hit) -> Row:
        if self.context is None:
            return {}
        return dict(zip(("left", "right"), hit.node.context(self.context), strict=True))


def concordance(rows: list[ConcordanceRow]) -> Iterator[str]:
    """Lay out the rows so that the matches begin in one column."""
    margin = max((width(location + left) for location, left, _, _ in rows), default=0)
    for location, left, words, right in rows:
        left = flush_right(left, margin - width(location))
        yield f"{location}{left} [{words}] {right}".rstrip(" ")
