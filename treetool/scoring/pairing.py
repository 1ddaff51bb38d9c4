"""Finding the test tree for each gold tree, and saying where two files stop corresponding.

`pair_trees` wants a partner for every tree, since a score that skips sentences flatters a parser.
`pair_shared_ids` is for two annotators whose files overlap in part.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from treetool.errors import TreetoolError
from treetool.progress import log
from treetool.scoring.scored_trees import ScoredTree, extra_in_parse, scored_tree, unmarked
from treetool.trees.arguments import as_compact, each_compact, is_single
from treetool.trees.compact import NO_PARSE, CompactTree

if TYPE_CHECKING:
    from treetool.trees.arguments import TreeLike

Trees: TypeAlias = "TreeLike | Iterable[TreeLike | None]"
_ADVICE = "give one test tree for each gold tree, with (()) for a failed parse"
_ADVICE_WITH_IDS = "add --shared-ids to score only the IDs that both sides have"


class Pair(NamedTuple):
    """The gold and the test tree of one sentence, both without the marks of transforms."""

    number: int  # which gold tree of the input it is, from 1
    gold: CompactTree
    test: CompactTree


def pair_trees(gold: Trees, test: Trees) -> Iterator[Pair]:
    """Pair each gold tree with its test tree: by ID if they have IDs, or else in order.

    Two sides that each have IDs that the other lacks are taken to be numbered in different ways.
    """
    gold_trees, test_trees = map(unmarked, each_tree(gold)), map(unmarked, each_tree(test))
    # Both sides are streamed for as long as they correspond. Only the rest is held in memory.
    for done, (gold_tree, test_tree) in enumerate(zip_longest(gold_trees, test_trees)):
        if gold_tree is None or test_tree is None or gold_tree.id != test_tree.id:
            rest_gold = [tree for tree in chain([gold_tree], gold_trees) if tree is not None]
            rest_test = [tree for tree in chain([test_tree], test_trees) if tree is not None]
            yield from _pair_rest(rest_gold, rest_test, done)
            return
        yield Pair(done + 1, gold_tree, test_tree)


def pair_shared_ids(gold: Trees, test: Trees) -> list[Pair]:
    """Pair the trees whose ID both sides have, and say how many others there are.

    A pair whose words differ cannot be scored, so it is named in a warning and left out.
    """
    gold_trees, test_trees = (list(map(unmarked, each_tree(side))) for side in (gold, test))
    waiting = _by_id(test_trees, {tree.id for tree in test_trees})
    shared = [
        Pair(number, tree, waiting[tree.id].popleft())
        for number, tree in enumerate(gold_trees, 1)
        if tree.id and waiting[tree.id]
    ]
    if not shared:
        raise TreetoolError(
            "no ID is on both sides; give each tree an ID, as `parse --ids` does, "
            "or drop --shared-ids to pair the trees in order"
        )
    if len(shared) < max(len(gold_trees), len(test_trees)):
        log.info(
            f"both sides have {len(shared)} of the IDs; {len(gold_trees) - len(shared)} gold and "
            f"{len(test_trees) - len(shared)} test trees have no partner and are left out"
        )
    pairs = []
    for number, gold_tree, test_tree in shared:
        words = scored_tree(gold_tree).words
        test_words = ScoredTree.of(test_tree, extra_in_parse(test_tree, words)).words
        if test_words and test_words != words:
            difference = _difference(words, test_words, gold_tree)
            where = f"{test_tree.place}: " if test_tree.place else ""
            log.warning(f"{where}warning: {gold_tree.id} is left out, as it {difference}")
        else:
            pairs.append(Pair(number, gold_tree, test_tree))
    return pairs


def each_tree(trees: Trees) -> Iterator[CompactTree]:
    """Iterate over several trees, or over a single one. None stands for a failed parse."""
    if is_single(trees):
        return each_compact(trees)
    return (as_compact(NO_PARSE if tree is None else tree) for tree in trees)  # type: ignore[union-attr]


def _pair_rest(
    gold: Sequence[CompactTree], test: Sequence[CompactTree], done: int
) -> Iterator[Pair]:
    """Pair what follows the first `done` pairs. Trees with no shared ID are paired in order."""
    gold_ids, test_ids = ({tree.id for tree in side if tree.id} for side in (gold, test))
    shared = gold_ids & test_ids if gold_ids <= test_ids or test_ids <= gold_ids else set()
    waiting = _by_id(test, shared)
    for number, tree in enumerate(gold, done + 1):
        if not (partners := waiting[tree.id if tree.id in shared else None]):
            file = test[0].place.file if shared and test[0].place else "the test side"
            reason = f"{file} lacks it" if shared else f"the test trees end after {number - 1}"
            raise _unpaired(f"tree {number}", tree, reason)
        yield Pair(number, tree, partners.popleft())
    for tree in chain.from_iterable(waiting.values()):
        count = done + len(gold)
        if shared:
            raise _unpaired("a test tree", tree, "the gold trees lack it")
        raise _unpaired(f"tree {count + 1}", tree, f"the gold trees end after {count}")


def _by_id(
    trees: Iterable[CompactTree], ids: Collection[str | None]
) -> defaultdict[str | None, deque[CompactTree]]:
    """Group the trees that have one of these IDs by their ID, and all others under None."""
    grouped: defaultdict[str | None, deque[CompactTree]] = defaultdict(deque)
    for tree in trees:
        grouped[tree.id if tree.id in ids else None].append(tree)
    return grouped


def _unpaired(name: str, tree: CompactTree, reason: str) -> TreetoolError:
    known_by = [f"ID {tree.id}"] if tree.id else []
    if tree:
        known_by.append(_excerpt(scored_tree(tree).words, 0))
    about = f" ({', '.join(known_by)})" if known_by else ""
    advice = f"{_ADVICE}, or {_ADVICE_WITH_IDS}" if tree.id else _ADVICE
    return TreetoolError(f"{name}{about} has no partner: {reason}; {advice}", tree.place)


def mismatch(
    number: int, words: list[str], test_words: list[str], gold: CompactTree, test: CompactTree
) -> TreetoolError:
    """Make the error for a pair of trees whose words differ. `words` are the gold tree's."""
    advice = "parse the words that `treetool sentences` gives for the gold trees"
    if gold.id and test.id and gold.id != test.id:
        advice += f", or {_ADVICE_WITH_IDS}"
    difference = _difference(words, test_words, gold)
    return TreetoolError(f"sentence {number} {difference}; {advice}", test.place)


def _difference(words: list[str], test_words: list[str], gold: CompactTree) -> str:
    at = next(i for i, pair in enumerate(zip_longest(words, test_words)) if pair[0] != pair[1])
    return (
        f"differs at word {at + 1}: the test tree has {_excerpt(test_words, at)} where "
        f"{gold.place or 'the gold tree'} has {_excerpt(words, at)}"
    )


def _excerpt(words: list[str], start: int) -> str:
    shown = " ".join(words[start : start + 4]) + (" ..." if len(words) > start + 4 else "")
    return f'"{shown}"' if shown else "no more words"
