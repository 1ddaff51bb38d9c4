"""Building the LR(0) automaton of a grammar whose rules have one child or two.

A state is a set of kernel items. With such short rules there are only two kinds: pending items, `A
→ B • C`, and complete ones, `A → B C •` or `A → B •`. Only the pending items decide where the
automaton can go next. So the two halves of a state are numbered separately, and the table needs a
row only for each pending half, which keeps it small for a treebank's grammar.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

Items = tuple[tuple[int, int, int], ...]  # rules; the half that holds them tells where their dot is


def lr_automaton(rules: Iterable[Sequence[int]], start: int, symbols: int) -> np.ndarray:
    """Build the goto table from rules given as (parent, left child, right child or 0).

    The table is (pending halves, symbols, 2) int32. It gives both halves of the next state, or -1
    if there is none. Pending half 0 is the start, whose one item is `0 → • start`.
    """
    expansions = defaultdict(list)
    for parent, left, right in rules:
        expansions[parent].append((left, right))
    waiting: list[Items] = [((0, 0, start),)]
    pending = {waiting[0]: 0}
    complete: dict[Items, int] = {}

    @cache
    def predicted(goal: int) -> frozenset[int]:
        """Find the phrases that a goal can begin with."""
        found, stack = set(), [goal]
        while stack:
            if (symbol := stack.pop()) in expansions and symbol not in found:
                found.add(symbol)
                stack += [left for left, _ in expansions[symbol]]
        return frozenset(found)

    def number(items: Items) -> int:
        if items not in pending:
            pending[items] = len(waiting)
            waiting.append(items)
        return pending[items]

    @cache
    def from_closure(phrases: frozenset[int]) -> tuple[np.ndarray, dict[int, Items]]:
        """Build the row that predicted items alone would give, and their unary rules by child."""
        advanced = defaultdict(list)
        for parent in sorted(phrases):
            for left, right in expansions[parent]:
                advanced[left].append((parent, left, right))
        row, unary = np.full((symbols, 2), -1, np.int32), {}
        for symbol, items in advanced.items():
            unary[symbol] = tuple(item for item in items if not item[2])
            row[symbol, 0] = number(tuple(item for item in items if item[2]))
            row[symbol, 1] = complete.setdefault(unary[symbol], len(complete))
        return row, unary

    table = []
    for items in waiting:
        finished = defaultdict(list)
        for item in items:
            finished[item[2]].append(item)
        row, unary = from_closure(frozenset().union(*map(predicted, finished)))
        table.append(row := row.copy())
        for symbol, done in finished.items():
            if symbol not in unary:
                row[symbol, 0] = number(())
            row[symbol, 1] = complete.setdefault((*unary.get(symbol, ()), *done), len(complete))
    return np.array(table)
