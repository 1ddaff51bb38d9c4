"""Reading a training tree into the form that head-driven models annotate.

Empty elements are dropped, and each phrase gets its head child and its function tags. For Collins's
model 3, the phrases between a WHNP and its trace are marked as having a gap. In "the mice that owls
hunt *T*", those are the S and the VP.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from treetool.decoding.heads.tables import RIGHT
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import TAG, escape_brackets
from treetool.trees.heads import HeadRules
from treetool.trees.node import Node
from treetool.trees.transforms.cleaning import clean_label, clean_tag, empty_words

_INDEX = re.compile(r"-([0-9]+)\b")


@dataclass(slots=True, eq=False, repr=False, kw_only=True)
class Phrase(Node):
    """A node, with what a head-driven model needs to know of it.

    Its `label` starts as its `category`, the treebank's plain label. A model's `Scheme` may then
    annotate the label, and sets `frame` and `complement`.
    """

    category: str
    children: list[Phrase] = field(default_factory=list)  # type: ignore[assignment]
    head: int = 0  # among the children
    functions: frozenset[str] = frozenset()
    gapped: bool = False  # it holds a trace whose filler is outside it
    trace: int | None = None  # the child before which a trace stands
    frame: str = ""
    complement: bool = False

    def modifiers(self, side: int) -> list[Phrase]:
        """List the children on one side from the head outward, with `THE_TRACE` if it is there."""
        children, head = self.children, self.head
        if self.trace is not None:
            children = [*children[: self.trace], THE_TRACE, *children[self.trace :]]
            head += self.trace <= head
        return children[head + 1 :] if side == RIGHT else children[:head][::-1]

    def nodes(self) -> list[Phrase]:
        """List every phrase and tag, children first and from left to right."""
        found, stack = [], [self]
        while stack:
            found.append(stack.pop())
            stack += () if found[-1].is_tag else found[-1].children
        return found[::-1]

    def phrases(self) -> Iterator[Phrase]:
        """Yield the phrases in the same order, without the tags."""
        return (node for node in self.nodes() if not node.is_tag)


THE_TRACE = Phrase("NP", category="NP", complement=True)


def read_phrase(given: TreeLike, head_rules: HeadRules, traces: bool = False) -> Phrase | None:
    """Convert a fully tagged tree, or return None if it has no real words.

    With `traces`, the path from each WHNP to its trace is marked with gaps.
    """
    tree = as_compact(given)
    labels, kinds, empty = tree.labels, tree.kinds, set(empty_words(tree))
    path: list[Phrase] = []
    binders: dict[str, Phrase] = {}  # the parent of each WHNP, by index
    sites: list[tuple[str, list[Phrase], int]] = []  # each trace's index, ancestors and position

    def holds_only_a_trace(node: int) -> bool:
        alone = kinds[node + 1] == TAG and tree.ends[node] == node + 3
        return alone and labels[node + 2].startswith("*T*")

    def visit(node: int) -> Phrase | None:
        if kinds[node] == TAG:
            tag, word = clean_tag(labels[node]), escape_brackets(labels[node + 1])
            leaf = Phrase(word, is_word=True, category="")
            return None if node + 1 in empty else Phrase(tag, children=[leaf], category=tag)
        category, functions, index = _parts(labels[node])
        if traces and category == "WHNP" and index:
            binders[index] = path[-1]
        elif traces and category == "NP" and holds_only_a_trace(node):
            sites.append((_index(labels[node + 2]) or index, path[:], len(path[-1].children)))
        path.append(phrase := Phrase(category, category=category, functions=functions))
        for child in tree.children(node):
            if found := visit(child):
                phrase.children.append(found)
        path.pop()
        if len(phrase.children) > 1:
            phrase.head = _head(head_rules, category, *[each.category for each in phrase.children])
        return phrase if phrase.children else None

    root = visit(0)
    taken: set[Phrase] = set()  # a phrase carries or binds one gap at most
    for index, ancestors, position in sites:
        if binders.get(index) in ancestors and ancestors[-1].children:
            chain = ancestors[ancestors.index(binders[index]) :]
            if taken.isdisjoint(chain):
                taken.update(chain)
                chain[-1].trace = position
                for phrase in chain[1:]:
                    phrase.gapped = True
    return root


@lru_cache(maxsize=1 << 16)
def _head(head_rules: HeadRules, parent: str, *children: str) -> int:
    return head_rules.position(parent, children)


@lru_cache(maxsize=1 << 12)
def _parts(label: str) -> tuple[str, frozenset[str], str]:
    """Split a phrase's label into its category, its function tags and its index."""
    category = clean_label(label)
    suffixes = clean_label(label, keep_function_tags=True)[len(category) :]
    return category, frozenset(re.findall(r"-(\w+)", suffixes)), _index(label)


def _index(text: str) -> str:
    return match[1] if (match := _INDEX.search(text)) else ""
