"""Learning a head table from a treebank that marks no heads.

A phrase has exactly one head, but any number of other children. So the heads of a category are
the labels of which it most reliably has just one. EM finds them: it draws a phrase's head from one
distribution, and the number of its other children with each label from a Poisson distribution.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from treetool.analysis.statistics import Statistics
from treetool.errors import TreetoolError
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import ROOT_LABELS
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.cleaning import clean_compact

_ITERATIONS = 10
_PHRASE_WEIGHT = 0.5  # a head is more often a word than a phrase

Children = tuple[str, ...]


def learn_head_rules(trees: TreeLike | Iterable[TreeLike]) -> HeadRules:
    """A head table guessed from these trees. Its `lines` are what `--head-rules` reads."""
    spelled: Counter[str] = Counter()  # for each tag, words with letters or digits less the others

    def cleaned() -> Iterable[TreeLike]:
        for tree in map(clean_compact, each_compact(trees)):
            tree.require_tags()
            for tag, word in zip(tree.tags(), tree.words(), strict=True):
                spelled[tag] += 1 if word[0] != "-" and any(map(str.isalnum, word)) else -1
            yield tree

    counts = Statistics.of(cleaned())
    phrases: dict[str, Counter[Children]] = defaultdict(Counter)
    for (parent, *labels), count in counts.rules.items():
        children = tuple(label for label in labels if spelled[label] >= 0)
        if children and parent not in ROOT_LABELS and "," not in parent and parent[0] != "#":
            phrases[parent][children] += count
    if not phrases:
        raise TreetoolError("no phrases to learn heads from; give a treebank")
    weights = {label: _PHRASE_WEIGHT / count for label, count in counts.labels.items()}
    weights |= {tag: 1 / count for tag, count in counts.tags.items()}
    return HeadRules(_line(parent, phrases[parent], weights) for parent in sorted(phrases))


def _line(parent: str, phrases: Counter[Children], weights: dict[str, float]) -> str:
    """The parent's children from the likeliest head down, from the side where heads stand."""
    seen: Counter[str] = Counter()
    for children, count in phrases.items():
        for label in children:
            seen[label] += count
    # A head tells its phrase's category: this is the share of a label that stands under it.
    prior = {label: count * weights.get(label, 1) for label, count in seen.items()}
    prior[parent] = 1  # as the inner NP of (NP NP PP) does
    odds = prior
    for _ in range(_ITERATIONS):
        heads, rightward = dict.fromkeys(seen, 0.0), 0.0
        for children, count in phrases.items():
            total = sum(odds[label] for label in children)
            for position, label in enumerate(children):
                heads[label] += (share := count * odds[label] / total)
                rightward += share * (2 * position + 1 - len(children))
        odds = {
            label: prior[label] * (heads[label] + 0.01) / (seen[label] - heads[label] + 1)
            for label in seen
        }
    ranked = sorted(seen, key=lambda label: (-odds[label], label))
    return " ".join([parent, "right" if rightward > 0 else "left", *ranked])
