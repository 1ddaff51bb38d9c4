"""What each of Tsurgeon's operations does to a draft.

An operation is called with a `RuleMatch`, which leads from the names in the pattern to the nodes
of the draft, and it rearranges those nodes in place. A `Template` is a tree that a script inserts.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from treetool.errors import TreetoolError
from treetool.trees.compact import BLANKS, escape_brackets
from treetool.trees.editing.draft import Draft
from treetool.trees.formats.notation import LONGEST_TOKEN
from treetool.trees.node import Node
from treetool.trees.search.conditions import Bindings

_INDEX = re.compile(r".+-([0-9]{1,10})")
_LARGEST_INDEX = 2**31 - 1  # Tsurgeon takes a larger number for a part of the label


class RuleMatch:
    """One match of a rule in a draft: the nodes and variables that its operations can name."""

    def __init__(self, draft: Draft, bindings: Bindings) -> None:
        self.draft = draft
        self.variables = {name: text for name, text in bindings.items() if name[0] == "%"}
        self.matched = {name: draft.nodes[bindings[name]] for name in bindings if name[0] != "%"}
        self.added: dict[str, Node] = {}
        self._last_index: int | None = None

    def node(self, name: str) -> Node:
        """Return the node that a template or else the pattern named so."""
        if node := self.added.get(name) or self.matched.get(name):
            return node
        raise TreetoolError(f"this match has no node {name}; put `if exists {name}` first")

    def __getitem__(self, name: str) -> str:
        """Give a replacement the present label of a node, or the text of a %variable."""
        if name[0] != "%":
            return self.node(name).label
        if (text := self.variables.get(name)) is None:
            raise TreetoolError(f"this match gives the variable {name[1:]} no value")
        return text

    def new_index(self) -> int:
        """Return a number above every index that the tree had when it matched."""
        if self._last_index is None:
            found = filter(None, map(_INDEX.fullmatch, self.draft.tree.labels))
            numbers = (int(index[1]) for index in found)
            self._last_index = max((n for n in numbers if n <= _LARGEST_INDEX), default=0)
        self._last_index += 1
        return self._last_index


Operation = Callable[[RuleMatch], None]


class Template(NamedTuple):
    """A tree that is written in a script. Its foot, `X@`, is the leaf where a subtree goes."""

    root: Node
    foot: Node | None
    names: Mapping[str, Node]

    def made(self, match: RuleMatch) -> tuple[Node, Node]:
        """Make a copy, and return its root and its foot. Later operations can use its names."""
        copies = self.root.copies()
        match.added.update({name: copies[node] for name, node in self.names.items()})
        return copies[self.root], copies[self.foot or self.root]


class Position(NamedTuple):
    """`$+ x` just before x, `$- x` just after it, `>2 x` its second child, `>-1 x` its last."""

    relation: str
    name: str

    def fill(self, match: RuleMatch, new: Node) -> None:
        """Put a node there."""
        node = match.node(self.name)
        if node in new.walk():
            raise TreetoolError(f"a node cannot go beside or into itself, and it holds {self.name}")
        if self.relation[0] == "$":
            node, slot = match.draft.position(node)
            slot += self.relation == "$-"
        else:
            number = int(self.relation.lstrip(">-")) - 1
            slot = len(node.children) - number if "-" in self.relation else number
        if slot > len(node.children):
            raise TreetoolError(f"{node.label} has too few children for {self.relation}")
        new.note(home=0)  # the script says where it belongs
        node.children.insert(max(slot, 0), new)


def in_turn(match: RuleMatch, operations: Sequence[Operation]) -> None:
    """Do some operations, for as long as there is a tree."""
    for operation in operations:
        if match.draft.root:
            operation(match)


def if_exists(match: RuleMatch, name: str, wanted: bool, operation: Operation) -> None:
    """Do an operation only if the pattern found a node, or only if it did not."""
    if (name in match.matched) == wanted:
        operation(match)


def delete(match: RuleMatch, names: Sequence[str]) -> None:
    """Remove nodes with all that is under them."""
    for name in names:
        match.draft.replace(match.node(name), [])


def prune(match: RuleMatch, names: Sequence[str]) -> None:
    """Delete nodes, and each ancestor that is left with no children."""
    for name in names:
        _prune(match.draft, match.node(name))


def _prune(draft: Draft, node: Node) -> None:
    while node is not draft.root and len((parent := draft.position(node)[0]).children) == 1:
        node = parent
    draft.replace(node, [])


def excise(match: RuleMatch, top: str, bottom: str) -> None:
    """Put the children of the bottom node in the place of the top one."""
    upper, lower = match.node(top), match.node(bottom)
    if lower not in upper.walk():
        if upper in lower.walk():
            raise TreetoolError(f"{bottom} is above {top}; name the upper node first")
        lower = lower.copy()
    too_many = upper is match.draft.root and len(lower.children) > 1  # Tsurgeon drops the tree
    match.draft.replace(upper, [] if too_many else lower.children)


def relabel(match: RuleMatch, name: str, new_label: Callable[[str, RuleMatch], str]) -> None:
    """Give a node or a word another label."""
    node = match.node(name)
    node.label = checked_label(new_label(node.label, match))


def checked_label(label: str) -> str:
    """Return the label as a tree can hold it."""
    if not label or any(blank in label for blank in BLANKS):
        raise TreetoolError(f"the label {label!r} is empty or has a space, and cannot be written")
    if len(label) > LONGEST_TOKEN:
        raise TreetoolError(
            f"a label grows past {LONGEST_TOKEN:,} characters; the rule may never end"
        )
    return escape_brackets(label)


def insert(match: RuleMatch, source: str | Template, position: Position) -> None:
    """Add a new tree, or a copy of a named node."""
    new = match.node(source).copy() if isinstance(source, str) else source.made(match)[0]
    position.fill(match, new)


def move(match: RuleMatch, name: str, position: Position, then_prune: bool) -> None:
    """Take a node out and put it elsewhere. Children are counted without it."""
    parent, slot = match.draft.position(match.node(name))
    position.fill(match, parent.children.pop(slot))
    if then_prune and not parent.children:
        _prune(match.draft, parent)


def replace(match: RuleMatch, name: str, sources: Sequence[str | Template]) -> None:
    """Put new trees, or a copy of a named node, in the place of a node."""
    new = [match.node(each) if isinstance(each, str) else each.made(match)[0] for each in sources]
    old = match.node(name)
    if old is match.draft.root:
        match.draft.replace(old, new)
        return
    parent, slot = match.draft.position(old)
    del parent.children[slot]  # first, as what is copied may hold it
    parent.children[slot:slot] = [node.copy() for node in new]


def create_subtree(match: RuleMatch, template: Template, names: Sequence[str]) -> None:
    """Put a row of sisters under the foot of a new tree, which takes their place."""
    parents, slots = zip(*(match.draft.position(match.node(name)) for name in names), strict=True)
    if parents[0] is not parents[-1]:
        raise TreetoolError(f"{' and '.join(names)} are not sisters")
    root, foot = template.made(match)
    row = slice(min(slots), max(slots) + 1)
    foot.children = parents[0].children[row]
    parents[0].children[row] = [root]


def adjoin(match: RuleMatch, template: Template, name: str) -> None:
    """Replace a node with a new tree, whose foot gets the node's children."""
    node = match.node(name)
    root, foot = template.made(match)
    foot.children = list(node.children)
    match.draft.replace(node, [root])


def adjoin_to_head(match: RuleMatch, template: Template, name: str) -> None:
    """Do as `adjoin`, but keep the node, in the place of the new tree's root."""
    node = match.node(name)
    root, foot = template.made(match)
    foot.children = node.children
    node.children = list(root.children)


def adjoin_to_foot(match: RuleMatch, template: Template, name: str) -> None:
    """Do as `adjoin`, but keep the node, in the place of the foot."""
    node = match.node(name)
    root, foot = template.made(match)
    if root is not foot:
        match.draft.replace(node, [root])
        for parent in list(root.walk()):
            parent.children = [node if child is foot else child for child in parent.children]


def coindex(match: RuleMatch, names: Sequence[str]) -> None:
    """Add one new index to the labels of some nodes."""
    index = match.new_index()
    for name in names:
        match.node(name).label += f"-{index}"
