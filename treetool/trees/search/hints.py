"""Telling a user when a pattern was probably meant for bare trees.

On a treebank as it is distributed, `NP` misses every `NP-SBJ`, and `ROOT <: S` misses every tree
that has an `ID` node. Both are right by Tregex's rules, and both are easy to overlook.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from treetool.progress import log
from treetool.trees.compact import PHRASE, CompactTree
from treetool.trees.search.carried import SAMPLE
from treetool.trees.search.patterns import Pattern
from treetool.trees.transforms.cleaning import clean_label

# A label is passed over often if at least so many, and this share of all, have function tags.
FEWEST_MISSED, LEAST_SHARE = 3, 0.1
_LAST_CHILD_OF_ROOT = re.compile(
    r"(?:ROOT|TOP|_ROOT_)(?:=\w+)?\s*<<?[:`-]|>>?[:`-]\s*_?(?:ROOT|TOP)"
)


def suggesting_bare(
    trees: Iterable[CompactTree], patterns: Sequence[Pattern]
) -> Iterator[CompactTree]:
    """Pass on the trees, with one warning if the first ones show that the patterns miss many."""
    rest, labels, with_ids = iter(trees), Counter[str](), 0
    for tree in islice(rest, SAMPLE):
        yield tree
        labels.update(tree.labels_of(PHRASE))
        with_ids += tree.labels[-2:-1] == ["ID"]
    if with_ids and any(_LAST_CHILD_OF_ROOT.search(pattern.text) for pattern in patterns):
        log.warning("the last child of these trees' root is an ID node; add --bare to ignore it")
    else:
        _warn_of_function_tags(labels, {label for each in patterns for label in each.plain_labels})
    yield from rest


def _warn_of_function_tags(labels: Counter[str], asked: set[str]) -> None:
    for plain in sorted(asked):
        others = (label for label in labels if label not in asked and clean_label(label) == plain)
        missed = Counter({label: labels[label] for label in others})
        share = missed.total() / max(missed.total() + labels[plain], 1)
        if missed.total() >= FEWEST_MISSED and share >= LEAST_SHARE:
            log.warning(
                f"{plain} does not match {missed.most_common(1)[0][0]}, and about {share:.0%} of "
                f"{plain}s here have such function tags; add --bare, or write @{plain}"
            )
            return
