"""Learning word classes from the treebank alone, for the decision trees to ask about.

A common word is a class of its own, and all rare words share one. The words in between are
clustered by k-means, over the tags, phrases and neighbours with which they occur.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from treetool.errors import import_extra
from treetool.trees.compact import TAG, CompactTree

RARE_CLASS = 1  # 0 is for no word
RARE = 8  # words seen less often than this are in RARE_CLASS
COMMON = 100  # words seen this often may have a class each
MOST_COMMON = 500
CLUSTERS = 100  # of the words in between
NEIGHBOURS = 50  # this many of the commonest words count as neighbours; others count as tags


def learn_classes(trees: Sequence[CompactTree], seed: int) -> list[tuple[str, int]]:
    """Return each word that is not rare, in lower case, with the number of its class."""
    counts = Counter(word.lower() for tree in trees for word in tree.words())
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


def _surroundings(tree: CompactTree, neighbours: set[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each word with its tag, its phrase, its next sister, and its two neighbours."""
    labels, words = tree.labels, [word.lower() for word in tree.words()]
    beside = [
        "",
        *(w if w in neighbours else t for w, t in zip(words, tree.tags(), strict=True)),
        "",
    ]
    for at, tag in enumerate(tree.nodes(TAG)):
        parent, after = tree.parents[tag], tree.ends[tag]
        sister = labels[after] if after < tree.ends[parent] else ""
        yield words[at], (labels[tag], labels[parent], sister, beside[at], beside[at + 2])
