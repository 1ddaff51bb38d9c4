"""Dividing a treebank into parts for training, development and testing."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import TypeVar

from treetool.arguments import check_integer
from treetool.errors import TreetoolError, UsageError
from treetool.trees.arguments import is_single

Item = TypeVar("Item")

PARTS = {2: ("train", "test"), 3: ("train", "dev", "test")}
FRACTIONS = (0.8, 0.1, 0.1)


def split(
    trees: Iterable[Item], fractions: Sequence[float] = FRACTIONS, *, seed: int | None = None
) -> list[list[Item]]:
    """Divide trees into a training, a development and a test list, and return the three.

    `fractions` are their shares, which add up to 1 or to 100. With two fractions there is no
    development list. The parts are consecutive, which keeps documents together, unless a `seed` is
    given to deal the trees out at random. Either way each part keeps the trees' order.

    Raises `TreetoolError` for any other fractions.
    """
    check_fractions(fractions)
    return _divide(_listed(trees), fractions, seed)


def folds(
    trees: Iterable[Item], count: int, *, seed: int | None = None
) -> Iterator[tuple[list[Item], list[Item]]]:
    """Yield the training list and the test list for each of `count` folds of a cross-validation.

    The test lists are consecutive, unless a `seed` is given to deal the trees out at random. Raises
    `TreetoolError` if `count` is below 2, or above the number of trees.
    """
    check_integer("count", count, 2)
    listed = _listed(trees)
    if count > len(listed):
        raise TreetoolError(f"{len(listed)} trees cannot fill {count} folds; ask for fewer")
    parts = _divide(listed, [1] * count, seed)
    return (([*chain(*parts[:at], *parts[at + 1 :])], parts[at]) for at in range(count))


def check_fractions(fractions: Sequence[float]) -> None:
    """Refuse all but two or three shares of a whole."""
    try:
        whole = any(math.isclose(sum(fractions), total, rel_tol=0.011) for total in (1, 100))
        sound = whole and len(fractions) in PARTS and min(fractions) >= 0
    except (TypeError, OverflowError):
        sound = False
    if not sound:
        raise UsageError("give two or three fractions that add up to 1 or 100, as in 80,10,10")


def _listed(trees: Iterable[Item]) -> list[Item]:
    if is_single(trees):
        raise UsageError("a treebank is several trees; give a list, or what read_trees gives")
    return list(trees)


def _divide(items: Sequence[Item], shares: Sequence[float], seed: int | None) -> list[list[Item]]:
    """Make one part for each share, each in the items' order."""
    positions = list(range(len(items)))
    if seed is not None:
        check_integer("seed", seed)
        random.Random(int(seed)).shuffle(positions)
    totals = [0.0, *accumulate(shares)]
    cuts = [round(len(items) * (total / totals[-1])) for total in totals]
    return [[items[i] for i in sorted(positions[low:high])] for low, high in pairwise(cuts)]
