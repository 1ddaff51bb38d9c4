"""Counting hits by the values of some columns, with rates per thousand words.

Some columns divide the corpus into *texts*: `file`, `document` and the carried ones. A count is set
against the words of its own text, or of the whole corpus if it is by none of those columns.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.trees.search.carried import Row, as_cell, requiring_columns, text_columns
from treetool.trees.search.hits import Patterns, Query, compiled
from treetool.trees.streams import TreeStream
from treetool.trees.transforms.cleaning import words

Key = tuple[Any, ...]  # the values of some columns


def count_hits(
    patterns: Patterns,
    trees: TreeLike | Iterable[TreeLike] | TreeStream,
    by: str | Sequence[str] = "pattern",
    **options: Any,
) -> list[Row]:
    """Count the hits of `search`, which takes the `options`, for each value of the columns `by`.

    Each row has those columns, `count`, `total_words` and `per_1000_words`. By "file", "document"
    or a carried column, the words are that text's own. Texts and patterns keep their order, and are
    listed even if they have no hits. Rows by any other column come with the greatest count first.
    """
    counter = _HitCounter(Query(compiled(patterns), **options), [by] if isinstance(by, str) else by)
    stream = TreeStream.of(trees)
    stream.watch(counter.watch)
    return counter.rows(stream.summaries(counter.count, counter.query.discontinuous))


class HitCounts(NamedTuple):
    """What some trees add to the table."""

    hits: Counter[Key]  # by all the columns
    words: Counter[Key]  # by those that tell texts apart


class _HitCounter:
    """Makes the rows of `count_hits`. `count` can run on any of the trees, in any process."""

    def __init__(self, query: Query, by: Iterable[str]) -> None:
        self.query, self.by = query, list(dict.fromkeys(by))
        self._own = query.columns(document=True, text=True)
        self._of_text = [c for c in self.by if c in ("file", "document") or c not in self._own]

    def watch(self, trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
        """Pass on the trees, and check that the first ones have the columns."""
        return requiring_columns(trees, self.by, self._own, self.query.reserved)

    def count(self, trees: Iterable[CompactTree]) -> HitCounts:
        """Count the hits and the words of the trees."""
        counts = HitCounts(Counter(), Counter())
        for tree in trees:
            known = text_columns(tree, self.query.reserved)
            text = {column: as_cell(known.get(column)) for column in self._of_text}
            counts.words[tuple(text.values())] += len(words(tree))
            for hit in self.query.hits([tree]):
                counts.hits[tuple(map((hit.row() | text).get, self.by))] += 1
        return counts

    def rows(self, parts: Iterable[HitCounts]) -> list[Row]:
        """Make the table from the counts of all parts of the input."""
        hits, sizes = Counter[Key](), Counter[Key]({} if self._of_text else {(): 0})
        for part in parts:
            hits.update(part.hits)
            sizes.update(part.words)
        rows = []
        for key in self._keys(hits, sizes):
            row = dict(zip(self.by, key, strict=True))
            size = sizes[tuple(row[column] for column in self._of_text)]
            rate = 1000 * hits[key] / size if size else None
            rows.append(row | {"count": hits[key], "total_words": size, "per_1000_words": rate})
        return rows

    def _keys(self, hits: Counter[Key], texts: Iterable[Key]) -> Iterable[Key]:
        if not {*self.by} <= {*self._of_text, "pattern"}:
            return [key for key, _ in hits.most_common()]
        titles = [pattern.title for pattern in self.query.patterns]
        if self.by[:1] == ["pattern"]:
            pairs = ((text, title) for title in titles for text in texts)
        else:
            pairs = ((text, title) for text in texts for title in titles)
        rows = (dict(zip(self._of_text, text, strict=True), pattern=title) for text, title in pairs)
        return dict.fromkeys(tuple(map(row.get, self.by)) for row in rows)
