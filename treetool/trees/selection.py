"""Choosing trees from a treebank: by length, at random, or in shares."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from typing import TypeVar

from treetool.trees.cleaning import words
from treetool.trees.compact import CompactTree

Item = TypeVar("Item")


def within_length(
    trees: Iterable[CompactTree], shortest: int | None, longest: int | None
) -> Iterator[CompactTree]:
    """The trees whose number of words, as `words` gives them, lies within the bounds."""
    for tree in trees:
        length = len(words(tree))
        if (shortest is None or shortest <= length) and (longest is None or length <= longest):
            yield tree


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
