"""Choosing trees from a treebank: by length, at random, or in shares."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from treetool.errors import UsageError
from treetool.progress import log
from treetool.trees.nodes import AnyTree, TreeLike, as_tree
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
) -> Iterator[Tree]:
    """The trees with so many words, or a random `sample` of those, in their order."""
    return map(as_tree, selected(trees, min_length, max_length, sample, seed))


def selected(
    trees: Iterable[AnyTree], shortest: int | None, longest: int | None, size: int | None, seed: int
) -> Iterable[AnyTree]:
    """`select`, which leaves each tree in its own form."""
    if any(not isinstance(n, int) or n < 0 for n in (shortest or 0, longest or 0, size or 0, seed)):
        raise UsageError("lengths, the sample's size and the seed are counts; give 0 or more")
    low, high = shortest or 0, math.inf if longest is None else longest
    if low > high:
        raise UsageError("--min-length is above --max-length, so no tree fits; swap them")
    if low or longest is not None:
        trees = (tree for tree in trees if low <= len(words(tree)) <= high)
    if size is None:
        return trees
    if len(chosen := sample(trees, size, seed)) < size:
        log.warning(f"there are only {len(chosen)} trees to sample from; wrote them all")
    return chosen


def sample(items: Iterable[Item], size: int, seed: int = 0) -> list[Item]:
    """Up to `size` items, each as likely as any other, in their order. Only they are held."""
    chance = random.Random(seed)
    held: list[tuple[int, Item]] = []
    for position, item in enumerate(items):
        if position < size:
            held.append((position, item))
        elif (slot := chance.randrange(position + 1)) < size:
            held[slot] = (position, item)
    return [item for _, item in sorted(held, key=lambda pair: pair[0])]
