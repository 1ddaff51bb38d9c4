"""Handing what is known about a tree on to another tree of the same sentence.

This is for a step that builds a new tree, such as adding empty elements, and so cannot carry the
notes along node by node. Words are matched in order, and phrases by their words and category.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from treetool.trees.compact import PHRASE, WORD, CompactTree
from treetool.trees.notes import NO_NOTES
from treetool.trees.transforms.cleaning import clean_label, extra_words


def inherit(new: CompactTree, old: CompactTree) -> CompactTree:
    """Give `new` the ID, origin and notes of `old`, which has the same words.

    Empty elements and metadata may differ between the two.
    """
    known = dict(zip(_identities(old), old.notes, strict=True)) if old.notes else {}
    notes = [known.get(each, NO_NOTES) for each in _identities(new)] if known else ()
    return old.remade(new.labels, new.nesting, notes)


def _identities(tree: CompactTree) -> Iterator[tuple[object, ...]]:
    """Name each node by its kind, span and category, and by how many such nodes came before."""
    extra, kinds = extra_words(tree), tree.kinds
    is_real = (kind == WORD and node not in extra for node, kind in enumerate(kinds))
    before = [0, *accumulate(is_real)]
    seen = Counter[tuple[object, ...]]()
    for node, (label, kind, end) in enumerate(zip(tree.labels, kinds, tree.ends, strict=True)):
        if before[node] == before[end]:
            name: tuple[object, ...] = (kind, before[node], label)
        else:
            name = (kind, before[node], before[end], clean_label(label) if kind == PHRASE else "")
        seen[name] += 1
        yield (*name, seen[name])
