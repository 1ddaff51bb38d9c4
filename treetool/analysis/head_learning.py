"""Learning a head table from a treebank that marks no heads.

The learned finishing steps guess the head of each phrase from the treebank's counts
(`enriching/learner/heads.py`). This module writes those guesses down as a table that people can
read and mend: under each parent, the labels are ranked by how often they are the head.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from treetool.enriching.learner.heads import Affinities
from treetool.errors import TreetoolError
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import PHRASE, ROOT_LABELS, CompactTree
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.cleaning import clean_compact

Children = tuple[str, ...]


def learn_head_rules(trees: TreeLike | Iterable[TreeLike]) -> HeadRules:
    """Guess a head table from these trees. Its `lines` are what `--head-rules` reads."""
    phrases: dict[str, Counter[Children]] = defaultdict(Counter)

    def counted() -> Iterator[CompactTree]:
        for tree in map(clean_compact, each_compact(trees)):
            tree.require_tags()
            for node in tree.nodes(PHRASE):
                phrases[tree.labels[node]][tuple(tree.labels[c] for c in tree.children(node))] += 1
            yield tree

    affinities = Affinities.train(counted())
    parents = sorted({parent for parent, _ in affinities.pairs} - ROOT_LABELS)
    parents = [each for each in parents if "," not in each and each[0] != "#"]  # a table's syntax
    if not parents:
        raise TreetoolError("no phrases to learn heads from; give a treebank")
    return HeadRules(_line(parent, phrases[parent], affinities) for parent in parents)


def _line(parent: str, phrases: Counter[Children], affinities: Affinities) -> str:
    """List a parent's children from the likeliest head down, after the side where heads stand."""
    seen: Counter[str] = Counter()
    heads: Counter[str] = Counter()
    rightward = 0
    for children, count in phrases.items():
        scores = [affinities.pairs.get((parent, label), 0) for label in children]
        # A first child with its parent's label is the head, as the inner NP of (NP NP PP) is.
        head = parent if children[0] == parent else children[scores.index(max(scores))]
        heads[head] += count
        seen.update(dict.fromkeys(children, count))
        before, after = children.index(head), children[::-1].index(head)
        rightward += count * (before - after)
    labels = [label for label in seen if (parent, label) in affinities.pairs or heads[label]]
    ranked = sorted(labels, key=lambda label: (-heads[label] / (seen[label] + 1), label))
    return " ".join([parent, "right" if rightward > 0 else "left", *ranked])
