"""The linguistic splits of Klein and Manning (2003), for Penn Treebank labels.

Each split tells apart nodes that a plain grammar treats alike: a VP by the form of its verb, an NP
by whether it is possessive. Any treebank gets the splits by parent and by unary rule; the rest look
for English labels.

    ^NP and so on              every tag: its parent
    noun, clause, other        IN: what its phrase attaches to
    be, have; but, &; %        auxiliaries; conjunctions; the percent sign
    alone                      DT or RB as an only child
    unary                      a phrase whose only child is a phrase
    base, possessive, right    an NP of tags and NML alone; one that ends in POS; or in an NP
    finite, VB, VBG, VBN, TO   a VP: its head's tag
    gapped                     an S with no subject
    verb                       a phrase that dominates a verb
"""

from __future__ import annotations

from collections.abc import Iterator

from treetool.trees.compact import PHRASE, ROOT, ROOT_LABELS, TAG, WORD, CompactTree
from treetool.trees.heads import HeadRules, bare_category
from treetool.trees.transforms.marks import real_children

_FINITE = frozenset({"VBD", "VBP", "VBZ", "MD"})
_VERBS = _FINITE | {"VB", "VBG", "VBN"}
_WORD_MARKS = {
    **dict.fromkeys(["am", "are", "be", "been", "being", "is", "was", "were"], "be"),
    **dict.fromkeys(["'m", "'re", "'s"], "be"),
    **dict.fromkeys(["had", "has", "have", "having", "'d", "'ve"], "have"),
}


def find_splits(tree: CompactTree, head_rules: HeadRules) -> dict[int, tuple[str, ...]]:
    """Give the values of the `split` mark of each tag and phrase."""
    labels, kinds = tree.labels, tree.kinds
    names = list(map(bare_category, labels, kinds))
    names[0] = ROOT if labels[0] in ROOT_LABELS else names[0]
    splits: dict[int, tuple[str, ...]] = {}
    stack = [(0, "", "", False)]  # a node, the two categories above it, and if it is an only child
    while stack:
        node, parent, grandparent, alone = stack.pop()
        if kinds[node] == TAG:
            word = labels[node + 1].lower()
            splits[node] = tuple(_of_tag(names[node], word, parent, grandparent, alone))
        elif children := [child for child in real_children(tree, node) if kinds[child] != WORD]:
            stack += [(child, names[node], parent, len(children) == 1) for child in children]
            splits[node] = tuple(_of_phrase(tree, node, children, names, head_rules))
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
    tree: CompactTree, node: int, children: list[int], categories: list[str], rules: HeadRules
) -> Iterator[str]:
    kinds, name, names = tree.kinds, categories[node], [categories[child] for child in children]
    if len(children) == 1 and kinds[children[0]] == PHRASE:
        yield "unary"
    if name == "NP":
        if names[-1] == "POS":
            yield "possessive"
        if all(kinds[child] == TAG or categories[child] == "NML" for child in children):
            yield "base"
        elif names[-1] == "NP":
            yield "right"
    elif name == "VP":
        head = categories[rules.lowest_head(tree, node)]
        if head in _VERBS or head == "TO":
            yield "finite" if head in _FINITE else head
    elif name == "S" and "VP" in names and not {"NP", "S", "SBAR"} & {*names[: names.index("VP")]}:
        yield "gapped"
    if any(categories[at] in _VERBS and kinds[at] == TAG for at in range(node, tree.ends[node])):
        yield "verb"
