"""Adding context to labels, so that a grammar that is counted from them can tell more apart.

With parents, `(S (NP (PRP We)) (VP (VBP go)))` becomes
`(S (NP{parent=S} (PRP We)) (VP{parent=S} (VBP go)))`. Heads and linguistic splits are marks of the
same kind, as `marks.py` describes. Only labels change, so all notes stay with their nodes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from treetool.arguments import check_integer
from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, as_compact, in_class_of
from treetool.trees.compact import PHRASE, ROOT, ROOT_LABELS, TAG, WORD, CompactTree
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules
from treetool.trees.transforms.linguistic_splits import find_splits
from treetool.trees.transforms.marks import (
    category,
    chain_of,
    check_label,
    ready_for_marks,
    with_mark,
)

if TYPE_CHECKING:
    from nltk import Tree


def annotate(
    tree: TreeLike,
    *,
    parent: bool = False,
    vertical: int = 1,
    split_tags: bool = False,
    heads: bool = False,
    head_rules: HeadRules | PathLike = COLLINS,
    copy: bool = True,
) -> Tree:
    """Return a copy of a tree whose labels carry more context. `restore` undoes it.

    - `vertical` is the Markov order: N marks each phrase with its N - 1 nearest ancestors, as in
      `NP{parent=S}`. `parent` is short for order 2.
    - `split_tags` adds the linguistic splits of Klein and Manning (2003).
    - `heads` adds each phrase's head word and its tag. `head_rules` is a `HeadRules` or the path of
      a table, and by default Collins's.
    - `copy=False` changes an `nltk.Tree` in place, and returns that.

    A root wrapper keeps its label. Raises `TreetoolError` if a label would be too long to read
    back.
    """
    check_integer("vertical", vertical, 1)
    marked = annotate_compact(
        as_compact(tree),
        vertical=max(vertical, 2) if parent else vertical,
        split_tags=split_tags,
        heads=heads,
        head_rules=as_head_rules(head_rules),
    )
    if copy or isinstance(tree, str | CompactTree):
        return in_class_of(tree, marked)
    labels = (
        label for label, kind in zip(marked.labels, marked.kinds, strict=True) if kind != WORD
    )
    for node, label in zip(tree.subtrees(), labels, strict=True):
        node.set_label(label)
    return tree


def annotate_compact(
    tree: CompactTree,
    *,
    vertical: int = 1,
    split_tags: bool = False,
    heads: bool = False,
    head_rules: HeadRules = COLLINS,
) -> CompactTree:
    """Annotate a compact tree, as `annotate` does."""
    tree = ready_for_marks(tree)
    splits = find_splits(tree, head_rules) if split_tags else {}
    labels, kinds, parents = list(tree.labels), tree.kinds, tree.parents
    # For each phrase: the categories above its children, nearest first, and its own new marks.
    context: dict[int, tuple[tuple[str, ...], dict[str, tuple[str, ...]]]] = {-1: ((), {})}
    for node, kind in enumerate(kinds):
        if kind == WORD or (kind == TAG and not split_tags):
            continue
        above, marks = context[parents[node]]  # a piece of a binarized rule keeps its owner's
        if node == 0 and labels[0] in ROOT_LABELS:
            above = (ROOT,)[: vertical - 1]
        elif chain := chain_of(labels[node]):
            marks = {"parent": above} if above and kind == PHRASE else {}
            if splits.get(node):
                marks["split"] = splits[node]
            if heads and kind == PHRASE and tree.ends[node] > node + 1:
                marks["head"] = _head_mark(tree, head_rules.lowest_head(tree, node))
            above = (chain[::-1] + above)[: vertical - 1]
        context[node] = above, marks
        for key, values in marks.items():
            labels[node] = with_mark(labels[node], key, values)
            check_label(labels[node], tree.place, "give a lower --vertical")
    return tree.remade(labels)


def _head_mark(tree: CompactTree, tag: int) -> tuple[str, ...]:
    words = [tree.labels[child] for child in tree.children(tag) if tree.kinds[child] == WORD]
    return (*words[:1], category(tree.labels[tag]))
