"""Rare rules and taggings that one edit to the tree would make common.

If `(VP (DT the) (NN owl))` stands once, changing VP to NP makes its rule and its parent's common.
Of all such edits, the one reported makes the tree most probable. Its score is that gain, adjusted
by weights that were fitted to planted errors: short rules and common results are better evidence.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from treetool.analysis.checking.labels import LabelList
from treetool.analysis.checking.local_trees import LocalTree, LocalTreeModel
from treetool.analysis.checking.suspects import CheckedTree, Suspect
from treetool.trees.compact import TAG

RARE = 3  # a local tree is rare if it has at most so many uses
WIDEST = 30  # a phrase with more children is not examined
LEAST_GAIN = 3.0  # a correction must add more than this to the tree's log probability
_ALTERNATIVES = 6  # how many other labels are tried for a node
_WIDEST_GROUP = 6  # the most children that a new bracket is put around
_PRIORS = {"relabel": 10.0, "move": 12.0, "group": 13.0, "dissolve": 14.0}


class Correction(NamedTuple):
    """An edit that replaces some adjacent children of a phrase."""

    kind: str
    first: int  # the first child that is replaced
    last: int
    labels: tuple[str, ...]  # of the children that replace them
    old: list[LocalTree]  # the children's own local trees that go
    new: list[LocalTree]  # and those that come
    advice: str


def odd_rules(corpus: list[CheckedTree], listed: LabelList | None = None) -> Iterator[Suspect]:
    """Yield the best correction of each phrase that is rare or has a rare child.

    A rare label makes each rule that holds it rare. If the label is `listed`, that is no evidence.
    """
    model = LocalTreeModel(Counter(e for checked in corpus for e in _local_trees(checked).values()))
    counts = model.counts
    uses = Counter(checked.labels[node] for checked in corpus for node in checked.nodes)
    excused = {
        label
        for label, n in uses.items()
        if n <= RARE and listed and not listed.unlisted_parts(label)
    }
    for checked in corpus:
        local_trees = _local_trees(checked)
        rare = {node for node, local in local_trees.items() if counts[local] <= RARE}
        phrases = {checked.tree.parents[node] for node in rare if node} | rare
        phrases = {node for node in phrases if excused.isdisjoint(local_trees[node].labels)}
        suspects = []
        with model.without([local_trees[node] for node in rare]):
            for phrase in sorted(phrases):
                below = local_trees[phrase].below
                if not isinstance(below, str) and 0 < len(below) <= WIDEST:
                    suspects += _best_correction(model, checked, local_trees, phrase, rare)
        yield from suspects


def _local_trees(checked: CheckedTree) -> dict[int, LocalTree]:
    labels, kinds, children = checked.labels, checked.tree.kinds, checked.tree.children
    return {
        node: LocalTree(
            labels[node],
            labels[node + 1] if kinds[node] == TAG else tuple([labels[c] for c in children(node)]),
        )
        for node in checked.nodes
    }


def _best_correction(
    model: LocalTreeModel,
    checked: CheckedTree,
    local_trees: dict[int, LocalTree],
    phrase: int,
    rare: set[int],
) -> list[Suspect]:
    """Find the edit to a phrase's children that gains most, as a list of one suspect or none."""
    rule, children = local_trees[phrase], checked.tree.children(phrase)
    sisters = tuple(rule.below)
    corrections = list(_groupings(model, sisters)) if phrase in rare else []
    for at, child in enumerate(children):
        if child in local_trees and (phrase in rare or child in rare):
            corrections += _changes(model, sisters, at, local_trees[child])
    best, best_gain, before = None, LEAST_GAIN, model.logprob(rule)
    for correction in corrections:
        start, end = correction.first, correction.last + 1
        corrected = LocalTree(rule.label, sisters[:start] + correction.labels + sisters[end:])
        cures = corrected in model or not rare.isdisjoint(children[start:end])
        if cures and all(local in model for local in correction.new):
            after = sum(map(model.logprob, [corrected, *correction.new]))
            if (gain := after - before - sum(map(model.logprob, correction.old))) > best_gain:
                best, best_gain = (correction, corrected), gain
    if not best:
        return []
    correction, corrected = best
    was = min([rule, *correction.old], key=model.counts.__getitem__)
    becomes = corrected if was is rule or not correction.new else correction.new[0]
    uses, length = model.counts[becomes], 3 if isinstance(was.below, str) else len(was.below)
    score = (
        _PRIORS[correction.kind]
        + 0.5 * best_gain
        + 0.75 * math.log1p(uses)
        - 5.5 * math.log(length)
    )
    message = f"{was} is rare; {correction.advice}, for {becomes} ({uses}×)"
    span = checked.span(children[correction.first], children[correction.last])
    return [Suspect(score, checked, *span, message)] if score > 0 else []


def _changes(
    model: LocalTreeModel, sisters: tuple[str, ...], at: int, child: LocalTree
) -> Iterator[Correction]:
    """Yield the edits to one child: another label, no bracket, or a bracket that ends elsewhere."""
    label, below = child
    for other in model.labels_over(below)[:_ALTERNATIVES]:
        if other != label:
            advice = f"change {label} to {other}"
            yield Correction(
                "relabel", at, at, (other,), [child], [LocalTree(other, below)], advice
            )
    if isinstance(below, str):
        return
    yield Correction("dissolve", at, at, below, [child], [], f"remove the bracket {label}")

    def move(
        first: int, last: int, labels: tuple[str, ...], inside: tuple[str, ...], what: str
    ) -> Correction:
        return Correction(
            "move", first, last, labels, [child], [LocalTree(label, inside)], f"move {what} {label}"
        )

    if len(below) > 1:
        yield move(at, at, (below[0], label), below[1:], f"{below[0]} out of")
        yield move(at, at, (label, below[-1]), below[:-1], f"{below[-1]} out of")
    if at:
        yield move(at - 1, at, (label,), (sisters[at - 1], *below), f"{sisters[at - 1]} into")
    if at + 1 < len(sisters):
        yield move(at, at + 1, (label,), (*below, sisters[at + 1]), f"{sisters[at + 1]} into")


def _groupings(model: LocalTreeModel, sisters: tuple[str, ...]) -> Iterator[Correction]:
    """Yield the edits that put a new bracket around some adjacent children."""
    for first in range(len(sisters)):
        for last in range(first, min(first + _WIDEST_GROUP, len(sisters))):
            inside = sisters[first : last + 1]
            for label in model.labels_over(inside)[:_ALTERNATIVES]:
                advice = f"put {label} around {' '.join(inside)}"
                yield Correction(
                    "group", first, last, (label,), [], [LocalTree(label, inside)], advice
                )
