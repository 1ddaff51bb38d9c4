"""Listing a treebank's fragments with their counts, for `treetool fragments`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from treetool.arguments import check_integer
from treetool.errors import UsageError
from treetool.models.dop.corpus import SITE, Fragment, NumberedTrees
from treetool.models.dop.recurring import recurring_fragments
from treetool.trees.arguments import TreeLike, each_compact


class CountedFragment(NamedTuple):
    """A fragment in brackets, how often it occurs, and how large it is."""

    text: str
    occurrences: int
    rules: int  # a tag over a word is one
    words: int


def commonest_fragments(
    trees: Iterable[TreeLike],
    *,
    recurring: bool = True,
    label: str | None = None,
    min_rules: int = 0,
    min_words: int = 0,
) -> Iterator[CountedFragment]:
    """Yield the fragments of some fully tagged trees with their counts, the commonest first.

    A fragment is a connected part of a tree, such as `(NP (DT the) (NN))`. Each result has its
    `text`, its number of `occurrences`, and its size in `rules` and in `words`. By default the
    fragments are the single rules, and the largest ones that any two trees share. With
    `recurring=False` they are all fragments, which are made only as they are asked for.

    `label` chooses their root, and `min_rules` and `min_words` their least size. Raises
    `TreetoolError` if a least size is given with `recurring=False`.
    """
    check_integer("min_rules", min_rules)
    check_integer("min_words", min_words)
    if not recurring and (min_rules or min_words):
        raise UsageError("--all has too many fragments to search by size; leave it out")
    corpus = NumberedTrees(filter(None, each_compact(trees)))
    if not corpus.productions:
        return
    roots = np.array([label in (None, each.label) for each in corpus.productions])
    if recurring:
        found = [each for each in recurring_fragments(corpus) if roots[each[0][0]]]
        found.sort(key=lambda each: (-each[1], len(each[0])))
    for fragment, count in found if recurring else _all_fragments(corpus, roots):
        used = [corpus.productions[part] for part in fragment if part != SITE]
        words = sum(not production.children for production in used)
        if len(used) >= min_rules and words >= min_words:
            yield CountedFragment(corpus.format(fragment), count, len(used), words)


def _all_fragments(corpus: NumberedTrees, roots: np.ndarray) -> Iterator[tuple[Fragment, int]]:
    """Yield all fragments by best-first search, as no fragment is commoner than a part of it.

    A fragment is extended only at the open nodes after its last production, so each is reached
    once. Its table has a row for each of those nodes, and a column for each occurrence.
    """
    nodes = corpus.nodes
    queue: list[tuple[int, int, list[int], np.ndarray]] = []

    def grow(parts: list[int], table: np.ndarray) -> None:
        productions = nodes.production[table[0]]
        order = np.argsort(productions, kind="stable")
        numbers, firsts = np.unique(productions[order], return_index=True)
        groups = np.split(table[:, order], firsts[1:], axis=1)
        for number, group in zip(numbers.tolist(), groups, strict=False):
            offsets = np.arange(len(corpus.productions[number].children))[:, None]
            grown = np.vstack([nodes.children[nodes.first_child[group[0]] + offsets], group[1:]])
            heappush(queue, (-group.shape[1], len(parts) + len(grown), [*parts, number], grown))

    grow([], np.flatnonzero(roots[nodes.production])[None])
    while queue:
        _, _, parts, table = heappop(queue)
        yield parts + [SITE] * len(table), table.shape[1]
        for row in range(len(table)):
            grow(parts + [SITE] * row, table[row:])
