"""Learning word classes from the treebank alone, for the decision trees to ask about.

A common word is a class of its own, and all rare words share one. The words in between are
clustered by k-means, over the tags, phrases and neighbours with which they occur.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from treetool.errors import import_extra
from treetool.trees.nodes import is_tag, subtrees

if TYPE_CHECKING:
    from nltk import Tree

RARE_CLASS = 1  # 0 is for no word
RARE = 8  # words seen less often than this are in RARE_CLASS
COMMON = 100  # words seen this often may have a class each
MOST_COMMON = 500
CLUSTERS = 100  # of the words in between
NEIGHBOURS = 50  # this many of the commonest words count as neighbours; others count as tags


def learn_classes(trees: Sequence[Tree], seed: int) -> list[tuple[str, int]]:
    """Return each word that is not rare, in lower case, with the number of its class."""
    counts = Counter(word.lower() for tree in trees for word in tree.leaves())
    ranked = sorted((w for w in counts if counts[w] >= RARE), key=lambda w: (-counts[w], w))
    common = [word for word in ranked[:MOST_COMMON] if counts[word] >= COMMON]
    if len(ranked) - len(common) <= CLUSTERS:
        return [(word, number) for number, word in enumerate(ranked, RARE_CLASS + 1)]
    rows = {word: row for row, word in enumerate(ranked[len(common) :])}
    neighbours = set(common[:NEIGHBOURS])
    seen = Counter(
        (rows[word], clue)
        for tree in trees
        for word, clues in _surroundings(tree, neighbours)
        if word in rows
        for clue in enumerate(clues)
    )
    columns = {clue: column for column, clue in enumerate(sorted({clue for _, clue in seen}))}
    points = np.zeros((len(rows), len(columns)))
    for (row, clue), times in seen.items():
        points[row, columns[clue]] = times
    points = np.sqrt(points / points.sum(axis=1, keepdims=True))
    clusters = min(CLUSTERS, len(np.unique(points, axis=0)))
    k_means = import_extra("sklearn.cluster", "learn").KMeans(clusters, random_state=seed % 2**32)
    with import_extra("threadpoolctl", "learn").threadpool_limits(1):  # the same sums on every run
        numbers = [*range(len(common)), *(k_means.fit_predict(points) + len(common)).tolist()]
    return [(word, number + RARE_CLASS + 1) for word, number in zip(ranked, numbers, strict=True)]


def _surroundings(tree: Tree, neighbours: set[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each word with its tag, its phrase, its next sister, and its two neighbours."""
    places = {}
    for node in subtrees(tree):
        if not is_tag(node):
            for child, sister in zip(node, [*(c.label() for c in node[1:]), ""], strict=True):
                places[id(child)] = node.label(), sister
    tags = list(filter(is_tag, subtrees(tree)))
    beside = ["", *(t[0].lower() if t[0].lower() in neighbours else t.label() for t in tags), ""]
    for position, tag in enumerate(tags):
        yield (
            tag[0].lower(),
            (tag.label(), *places[id(tag)], beside[position], beside[position + 2]),
        )
