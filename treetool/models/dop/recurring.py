"""Recurring fragments: the largest that some two trees share (Sangati and Zuidema 2011).

Comparing all pairs of nodes is quadratic. This grows each fragment once, with all its occurrences
at hand. It is the largest that two of them share if those two differ in their tree, in their place
in their parents and at every open node, so a branch of the search ends when no such two are left.
"""

from collections.abc import Iterator

import numpy as np

from treetool.compiling import kernel
from treetool.models.dop.corpus import SITE, Fragment, Nodes, NumberedTrees


def recurring_fragments(corpus: NumberedTrees) -> Iterator[tuple[Fragment, int]]:
    """Every production and every recurring fragment, each with how often it occurs."""
    nodes = corpus.nodes
    for number, count in enumerate(np.bincount(nodes.production).tolist()):
        yield [number] + [SITE] * len(corpus.productions[number].children), count
    everyone = np.arange(len(nodes.production))
    position = np.argsort(nodes.children) - nodes.first_child[nodes.parent]
    place = nodes.production[nodes.parent] * (position.max() + 1) + position
    place = np.unique(np.where(nodes.parent < 0, -1 - everyone, place), return_inverse=True)[1]
    found = iter(_search(nodes, np.array([nodes.tree, place, everyone], np.int32)))
    for count, size in zip(found, found, strict=True):
        fragment = [next(found) for _ in range(size)]
        if fragment.count(SITE) < size - 1:
            yield fragment, count


@kernel
def _search(nodes: Nodes, start: np.ndarray) -> list[int]:
    """Each fragment's count, its size and its parts, one fragment after another.

    A table has a column for each occurrence of a fragment. Its first `settled` rows hold what two
    occurrences must differ in; each other row holds a node that is yet to be opened or expanded.
    """
    found = [0 for _ in range(0)]
    parts = np.empty(len(nodes.production) + 1, np.int32)
    last = np.full(len(nodes.production), -1, np.int32)
    stack = [(start, len(start) - 1, 0, SITE)]
    while stack:
        table, settled, size, parts[size] = stack.pop()
        for row in range(settled, len(table)):
            size += 1
            for number, group in _expansions(nodes, table, row, last):
                if _two_differ(group, row):
                    stack.append((group, row, size, number))
            parts[size] = SITE
            for column in range(table.shape[1]):
                table[row, column] = nodes.production[table[row, column]]
            if not _two_differ(table, row + 1):
                break
        else:
            found.append(table.shape[1])
            found.append(size)
            for part in range(1, size + 1):
                found.append(parts[part])
    return found


@kernel
def _expansions(
    nodes: Nodes, table: np.ndarray, row: int, last: np.ndarray
) -> list[tuple[int, np.ndarray]]:
    """For each production that recurs in a row: its columns, with the children in the row's place.

    `last`, (productions,), is scratch that begins and ends as -1.
    """
    height, width = table.shape
    previous, rank = np.empty(width, np.int32), np.empty(width, np.int32)
    for column in range(width):
        number = nodes.production[table[row, column]]
        previous[column], last[number] = last[number], column
        rank[column] = 1 if previous[column] < 0 else rank[previous[column]] + 1
    groups = []
    for node in table[row]:
        number = np.int64(nodes.production[node])
        column, last[number] = last[number], -1
        if column < 0 or rank[column] < 2:
            continue
        arity = nodes.first_child[node + 1] - nodes.first_child[node]
        group = np.empty((height + arity - 1, rank[column]), np.int32)
        for member in range(rank[column]):
            for other in range(height):
                if other != row:
                    group[other + (arity - 1) * (other > row), member] = table[other, column]
            first = nodes.first_child[table[row, column]]
            for child in range(arity):
                group[row + child, member] = nodes.children[first + child]
            column = previous[column]
        groups.append((number, group))
    return groups  # type: ignore[return-value]


@kernel
def _two_differ(table: np.ndarray, rows: int) -> bool:
    """Whether some two columns differ in each of the first rows.

    One of the two must differ from column 0 in any given row, so the most uniform row is searched.
    """
    width = table.shape[1]
    uniform, fewest = 0, width
    for row in range(rows):
        exceptions = 0
        for column in range(width):
            exceptions += table[row, column] != table[row, 0]
        if exceptions < fewest:
            uniform, fewest = row, exceptions
    for one in range(width):
        for other in range(width if table[uniform, one] != table[uniform, 0] else 0):
            row = 0
            while row < rows and table[row, one] != table[row, other]:
                row += 1
            if row == rows:
                return True
    return False
