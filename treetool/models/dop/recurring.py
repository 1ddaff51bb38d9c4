"""Finding the recurring fragments: the largest that two trees share (Sangati and Zuidema 2011).

Comparing all pairs of nodes takes quadratic time. This search instead grows each fragment once,
with all of its occurrences at hand. A fragment is the largest that two occurrences share if they
are in different trees, stand differently in their parents, and have different productions at every
open node. So a branch of the search ends as soon as no two occurrences differ in all those ways.
"""

from collections.abc import Iterator

import numpy as np

from treetool.compiling import kernel
from treetool.models.dop.corpus import SITE, Fragment, Nodes, NumberedTrees


def recurring_fragments(corpus: NumberedTrees) -> Iterator[tuple[Fragment, int]]:
    """Yield every production and every recurring fragment, each with how often it occurs."""
    nodes = corpus.nodes
    for number, count in enumerate(np.bincount(nodes.production).tolist()):
        yield [number] + [SITE] * len(corpus.productions[number].children), count
    all_nodes = np.arange(len(nodes.production))
    position = np.argsort(nodes.children) - nodes.first_child[nodes.parent]
    attachment = nodes.production[nodes.parent] * (position.max() + 1) + position
    attachment = np.unique(
        np.where(nodes.parent < 0, -1 - all_nodes, attachment), return_inverse=True
    )[1]
    found = iter(_search(nodes, np.array([nodes.tree, attachment, all_nodes], np.int32)))
    for count, size in zip(found, found, strict=True):
        fragment = [next(found) for _ in range(size)]
        if fragment.count(SITE) < size - 1:
            yield fragment, count


@kernel
def _search(nodes: Nodes, start: np.ndarray) -> list[int]:
    """Return a flat list that has each fragment's count, its size and then its parts.

    A table has a column for each occurrence of a fragment. Its first `settled` rows hold the values
    in which two occurrences must differ. Each other row holds a node that is yet to be left open or
    expanded.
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
    """Expand the nodes in one row of a table, for each production that occurs there twice or more.

    Returns each such production with the table of its columns, in which the nodes' children replace
    that row. `last`, (productions,), is scratch that begins and ends as -1.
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
    """Tell whether some two columns differ in every one of the first `rows` rows.

    In any row, one of the two must differ from column 0. So it is enough to try the columns that do
    so in the most uniform row.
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
