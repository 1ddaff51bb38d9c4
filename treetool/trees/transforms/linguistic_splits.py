"""The linguistic splits of Klein and Manning (2003), for Penn Treebank labels.

Any treebank gets the splits by parent and by unary rule; the rest look for English labels.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from treetool.trees.heads import HeadRules, plain_category
from treetool.trees.nodes import ROOT, ROOT_LABELS, is_tag
from treetool.trees.transforms.marks import real_children

if TYPE_CHECKING:
    from nltk import Tree

_FINITE = frozenset({"VBD", "VBP", "VBZ", "MD"})
_VERBS = _FINITE | {"VB", "VBG", "VBN"}
_WORD_MARKS = {
    **dict.fromkeys(["am", "are", "be", "been", "being", "is", "was", "were"], "be"),
    **dict.fromkeys(["'m", "'re", "'s"], "be"),
    **dict.fromkeys(["had", "has", "have", "having", "'d", "'ve"], "have"),
}


def find_splits(tree: Tree, head_rules: HeadRules) -> dict[int, tuple[str, ...]]:
    """The values of each node's `split` mark, by the node's `id`."""
    splits: dict[int, tuple[str, ...]] = {}

    def visit(node: Tree, name: str, parent: str, grandparent: str, alone: bool) -> bool:
        """Mark a node and those below it, and say whether it holds a verb."""
        if is_tag(node):
            splits[id(node)] = tuple(_of_tag(name, node[0].lower(), parent, grandparent, alone))
            return name in _VERBS
        children = [child for child in real_children(node) if not isinstance(child, str)]
        names = [plain_category(child) for child in children]
        verbs = [
            visit(child, below, name, parent, len(children) == 1)
            for child, below in zip(children, names, strict=True)
        ]
        if children:
            marks = tuple(_of_phrase(node, name, children, names, head_rules))
            splits[id(node)] = (*marks, "verb") if any(verbs) else marks
        return any(verbs)

    visit(tree, ROOT if tree.label() in ROOT_LABELS else plain_category(tree), "", "", False)
    return splits


def _of_tag(tag: str, word: str, parent: str, grandparent: str, alone: bool) -> Iterator[str]:
    if parent:
        yield f"^{parent}"
    if tag == "IN" and parent in ("PP", "SBAR") and grandparent:
        yield (
            "noun" if grandparent in ("NP", "NML") else "clause" if grandparent == "S" else "other"
        )
    elif tag in _VERBS and word in _WORD_MARKS:
        yield _WORD_MARKS[word]
    elif (tag == "CC" and word in ("but", "&")) or word == "%":
        yield word
    elif tag in ("DT", "RB") and alone:
        yield "alone"


def _of_phrase(
    node: Tree, name: str, children: list[Tree], names: list[str], head_rules: HeadRules
) -> Iterator[str]:
    if len(children) == 1 and not is_tag(children[0]):
        yield "unary"
    if name == "NP":
        if names[-1] == "POS":
            yield "possessive"
        if all(is_tag(c) or below == "NML" for c, below in zip(children, names, strict=True)):
            yield "base"
        elif names[-1] == "NP":
            yield "right"
    elif name == "VP":
        head = plain_category(head_rules.head_tag(node))
        if head in _VERBS or head == "TO":
            yield "finite" if head in _FINITE else head
    elif name == "S" and "VP" in names and not {"NP", "S", "SBAR"} & {*names[: names.index("VP")]}:
        yield "gapped"
