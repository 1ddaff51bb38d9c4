"""Finding the test tree for each gold tree, and saying where the two sides part."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import TYPE_CHECKING, TypeAlias

from treetool.errors import Place, TreetoolError
from treetool.scoring.flattening import flatten, unmarked
from treetool.trees.compact import NO_PARSE, CompactTree
from treetool.trees.nodes import as_compact

if TYPE_CHECKING:
    from treetool.trees.nodes import TreeLike

Trees: TypeAlias = "TreeLike | Iterable[TreeLike | None]"
_ADVICE = "give one test tree for each gold tree, with (()) for a failed parse"


def pair_trees(gold: Trees, test: Trees) -> Iterator[tuple[CompactTree, CompactTree]]:
    """Each gold tree with its test tree, both unmarked: by ID if they have IDs, or else in order.

    Two sides that each have IDs that the other lacks are taken to be numbered in different ways.
    """
    wanted, found = map(unmarked, each_tree(gold)), map(unmarked, each_tree(test))
    for done, (one, other) in enumerate(zip_longest(wanted, found)):
        if one is None or other is None or one.id != other.id:
            rest_gold = [tree for tree in chain([one], wanted) if tree is not None]
            rest_test = [tree for tree in chain([other], found) if tree is not None]
            yield from _pair_rest(rest_gold, rest_test, done)
            return
        yield one, other


def each_tree(trees: Trees) -> Iterator[CompactTree]:
    """Each of several trees, or the only one. None is a failed parse."""
    if not isinstance(trees, Iterable) or isinstance(trees, str) or hasattr(trees, "label"):
        return iter([as_compact(trees)])
    return (as_compact(NO_PARSE if tree is None else tree) for tree in trees)


def _pair_rest(
    gold: Sequence[CompactTree], test: Sequence[CompactTree], done: int
) -> Iterator[tuple[CompactTree, CompactTree]]:
    """The same for what follows the first `done` pairs. Trees with no ID fill the gaps in order."""
    gold_ids, test_ids = ({tree.id for tree in side if tree.id} for side in (gold, test))
    shared = gold_ids & test_ids if gold_ids <= test_ids or test_ids <= gold_ids else set()
    waiting: defaultdict[str | None, deque[CompactTree]] = defaultdict(deque)
    for tree in test:
        waiting[tree.id if tree.id in shared else None].append(tree)
    for number, tree in enumerate(gold, done + 1):
        if not (partners := waiting[tree.id if tree.id in shared else None]):
            file = test[0].place.file if shared and test[0].place else "the test side"
            reason = f"{file} lacks it" if shared else f"the test trees end after {number - 1}"
            raise _unpaired(f"tree {number}", tree, reason)
        yield tree, partners.popleft()
    for tree in chain.from_iterable(waiting.values()):
        count = done + len(gold)
        if shared:
            raise _unpaired("a test tree", tree, "the gold trees lack it")
        raise _unpaired(f"tree {count + 1}", tree, f"the gold trees end after {count}")


def _unpaired(name: str, tree: CompactTree, reason: str) -> TreetoolError:
    known_by = [f"ID {tree.id}"] * bool(tree.id) + [_excerpt(flatten(tree).words, 0)] * bool(tree)
    about = f" ({', '.join(known_by)})" if known_by else ""
    return TreetoolError(f"{name}{about} has no partner: {reason}; {_ADVICE}", tree.place)


def mismatch(
    number: int, gold: list[str], test: list[str], gold_place: Place | None, place: Place | None
) -> TreetoolError:
    """The error for two trees of different sentences, which shows where they part."""
    at = next(i for i, pair in enumerate(zip_longest(gold, test)) if pair[0] != pair[1])
    return TreetoolError(
        f"sentence {number} differs at word {at + 1}: the test tree has {_excerpt(test, at)} where "
        f"{gold_place or 'the gold tree'} has {_excerpt(gold, at)}; "
        "parse the words that `treetool sentences` gives for the gold trees",
        place,
    )


def _excerpt(words: list[str], start: int) -> str:
    shown = " ".join(words[start : start + 4]) + (" ..." if len(words) > start + 4 else "")
    return f'"{shown}"' if shown else "no more words"
