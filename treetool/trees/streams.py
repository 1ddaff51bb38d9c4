"""Trees that are read once, by work that takes each tree apart from the others.

`search`, `stats`, `edit` and `measure` are written against `TreeStream`. They give it a function of
some trees, and put together what that yields. The plain stream calls the function once, on all its
trees. Its subclasses, for large files and for text that has yet to be parsed, call it on many
stretches of the trees, on several cores.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import CompactTree

Result = TypeVar("Result")
Trees = Iterator[CompactTree]


class TreeStream:
    """Some trees in order, to be worked on in stretches."""

    def __init__(self, head: Iterable[CompactTree]) -> None:
        self._head = iter(head)  # the first stretch, which this process works on itself

    @staticmethod
    def of(trees: TreeStream | TreeLike | Iterable[TreeLike]) -> TreeStream:
        """Make a stream of a caller's trees, unless they are one already."""
        return trees if isinstance(trees, TreeStream) else TreeStream(each_compact(trees))

    def watch(self, watcher: Callable[[Trees], Trees]) -> None:
        """Let a function pass on the first stretch of trees, so that it can look at them."""
        self._head = watcher(self._head)

    def first(self) -> CompactTree | None:
        """Look at the first tree without using it up."""
        first = list(islice(self._head, 1))
        self._head = chain(first, self._head)
        return first[0] if first else None

    def map(
        self, work: Callable[[Trees], Iterable[Result]], crossing: bool = False
    ) -> Iterator[Result]:
        """Yield, in order, all that `work` yields for each stretch. It may run in another process.

        `crossing` says that it heeds crossing branches, so that no warning of flattening is due.
        """
        yield from work(self._head)

    def summaries(
        self, summarize: Callable[[Trees], Result], crossing: bool = False
    ) -> Iterator[Result]:
        """Yield the one result, such as some counts, that a function gives for each stretch."""
        return self.map(partial(_in_a_list, summarize), crossing)


def _in_a_list(summarize: Callable[[Trees], Result], trees: Trees) -> list[Result]:
    return [summarize(trees)]
