"""Choosing trees from a treebank: by length, at random, or by the parser's confidence."""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from treetool.arguments import check_integer
from treetool.errors import TreetoolError, UsageError
from treetool.progress import log
from treetool.trees.arguments import AnyTree, TreeLike, as_compact, as_tree
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import words

if TYPE_CHECKING:
    from nltk import Tree

Item = TypeVar("Item")


def select(
    trees: Iterable[TreeLike],
    *,
    min_length: int | None = None,
    max_length: int | None = None,
    sample: int | None = None,
    seed: int = 0,
    least_confident: int | None = None,
) -> Iterator[Tree]:
    """Choose some of the trees, and yield them in their order as `nltk.Tree`s.

    `min_length` and `max_length` bound the number of words, which leaves out empty elements. Of the
    trees that fit, `sample` takes so many at random, and the same `seed` takes the same ones. Or
    `least_confident` takes the so many parses with the lowest confidence.

    Raises `TreetoolError` if both of those are given, or if `least_confident` meets a tree that was
    not parsed with `confidence`.
    """
    return map(as_tree, selected(trees, min_length, max_length, sample, seed, least_confident))


def selected(
    trees: Iterable[AnyTree],
    shortest: int | None,
    longest: int | None,
    size: int | None,
    seed: int,
    least_confident: int | None = None,
) -> Iterable[AnyTree]:
    """Choose trees as `select` does, but leave each in the form that it came in."""
    if any(not isinstance(n, int) or n < 0 for n in (shortest or 0, longest or 0, size or 0, seed)):
        raise UsageError("lengths, the sample's size and the seed are counts; give 0 or more")
    low, high = shortest or 0, math.inf if longest is None else longest
    if low > high:
        raise UsageError("--min-length is above --max-length, so no tree fits; swap them")
    if low or longest is not None:
        trees = (tree for tree in trees if low <= len(words(tree)) <= high)
    if least_confident is not None:
        if size is not None:
            raise UsageError("--sample and --least-confident are two ways to choose; give one")
        check_integer("least_confident", least_confident)
        return _least_confident(trees, least_confident)
    if size is None:
        return trees
    chosen = sample(trees, size, seed)
    if len(chosen) < size:
        log.warning(f"there are only {len(chosen)} trees to sample from; wrote them all")
    return chosen


def _least_confident(trees: Iterable[AnyTree], size: int) -> list[AnyTree]:
    """Return the parses with the lowest confidence, in their order. Only they stay in memory."""
    rated = ((_confidence(as_compact(tree)), at, tree) for at, tree in enumerate(trees))
    lowest = heapq.nsmallest(size, (row for row in rated if row[0] < math.inf))
    if len(lowest) < size:
        log.warning(f"there are only {len(lowest)} trees to choose from; wrote them all")
    return [tree for _, _, tree in sorted(lowest, key=lambda row: row[1])]


def _confidence(tree: CompactTree) -> float:
    if not tree:
        return math.inf  # a failed parse has nothing to correct
    confidence = tree.origin.details.get("confidence")
    if not isinstance(confidence, int | float):
        message = "this tree has no confidence; give the output of `treetool parse --confidence`"
        raise TreetoolError(message, tree.place)
    return confidence


def sample(items: Iterable[Item], size: int, seed: int = 0) -> list[Item]:
    """Draw up to `size` items by reservoir sampling, and return them in their order."""
    generator = random.Random(seed)
    reservoir: list[tuple[int, Item]] = []
    for position, item in enumerate(items):
        if position < size:
            reservoir.append((position, item))
        elif (slot := generator.randrange(position + 1)) < size:
            reservoir[slot] = (position, item)
    return [item for _, item in sorted(reservoir, key=lambda pair: pair[0])]
