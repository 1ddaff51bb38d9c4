"""Adding context to labels: ancestors, heads and linguistic splits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from treetool.arguments import check_integer
from treetool.files import PathLike
from treetool.trees.arguments import as_head_rules
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.nodes import ROOT, ROOT_LABELS, TreeLike, is_tag, like, place_of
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
    """A copy whose labels carry more context. A root wrapper keeps its label.

    A `vertical` order of N marks each phrase with N - 1 ancestors; `parent` is order 2.
    Without `copy` the tree itself is changed, which is faster, and its labels are not checked
    for endings that look like marks.
    """
    check_integer("vertical", vertical, 1)
    rules = as_head_rules(head_rules)
    tree = ready_for_marks(tree) if copy or not hasattr(tree, "label") else tree
    place = place_of(tree)
    ancestors = max(vertical - 1, parent)
    splits = find_splits(tree, rules) if split_tags else {}
    root = id(tree)  # `visit` outlives this call, and should not keep the tree

    def visit(node: Tree, above: tuple[str, ...], owner: dict[str, tuple[str, ...]]) -> Tree:
        label = node.label()
        if not splits and is_tag(node):
            return like(node, label, node) if copy else node
        if not (chain := chain_of(label)):
            marks = owner
        elif id(node) == root and label in ROOT_LABELS:
            marks, above = {}, (ROOT,)[:ancestors]
        else:
            phrase = not splits or not is_tag(node)
            marks = {"parent": above} if above and phrase else {}
            if splits.get(id(node)):
                marks["split"] = splits[id(node)]
            if heads and node and phrase:
                marks["head"] = _head_mark(rules.head_tag(node))
            above = (chain[::-1] + above)[:ancestors]
        for key, values in marks.items():
            label = with_mark(label, key, values)
            check_label(label, place, "give a lower --vertical")
        children = [c if isinstance(c, str) else visit(c, above, marks) for c in node]
        if not copy:
            node.set_label(label)
        return like(node, label, children) if copy else node

    return visit(tree, (), {})


def _head_mark(tag: Tree) -> tuple[str, ...]:
    return (*[word for word in tag if isinstance(word, str)][:1], category(tag.label()))
