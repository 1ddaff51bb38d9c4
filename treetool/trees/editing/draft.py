"""A tree while it is being edited. Its nodes keep their identity, so names follow them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from treetool.errors import TreetoolError
from treetool.trees.compact import END, PHRASE, WORD, CompactTree, WordNotes, with_tags
from treetool.trees.formats.notation import DEEPEST
from treetool.trees.transforms.cleaning import id_of


@dataclass(eq=False, slots=True)
class DraftNode:
    """A node or a word. As in Tsurgeon, a word is just a node with no children."""

    label: str
    children: list[DraftNode] = field(default_factory=list)
    notes: WordNotes | None = None
    was_phrase: bool = False

    def walk(self) -> Iterator[DraftNode]:
        """This node and all under it, in the order they are written."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack += reversed(node.children)

    def copies(self) -> dict[DraftNode, DraftNode]:
        """A copy of this node and of each under it, joined as the originals are."""
        copies = {n: DraftNode(n.label, [], n.notes, n.was_phrase) for n in self.walk()}
        for node, copy in copies.items():
            copy.children = [copies[child] for child in node.children]
        return copies

    def copy(self) -> DraftNode:
        """A copy of the subtree."""
        return self.copies()[self]


class Draft:
    """The `root` is None once the whole tree is deleted.

    `tree` is the draft as it was at the last `refresh`, and `nodes` has its nodes by number.
    """

    def __init__(self, tree: CompactTree) -> None:
        self.tree = tree
        self.nodes = [DraftNode(label) for label in tree.labels]
        for node, parent in zip(self.nodes[1:], tree.parents[1:], strict=True):
            self.nodes[parent].children.append(node)
            self.nodes[parent].was_phrase = True
        for word, notes in zip(tree.nodes(WORD), tree.notes, strict=False):
            self.nodes[word].notes = notes
        self.root: DraftNode | None = self.nodes[0]

    def position(self, node: DraftNode) -> tuple[DraftNode, int]:
        """The node's parent, and its place among the children."""
        for parent in self.root.walk() if self.root else ():
            if node in parent.children:
                return parent, parent.children.index(node)
        reason = "is the root" if node is self.root else "is no longer in the tree"
        raise TreetoolError(f"the node {node.label} has no parent, as it {reason}")

    def replace(self, old: DraftNode, new: list[DraftNode]) -> None:
        """Put some nodes, or none, where one stands."""
        if old is not self.root:
            parent, place = self.position(old)
            parent.children[place : place + 1] = new
        elif len(new) > 1:
            raise TreetoolError("several nodes cannot take the place of the root")
        else:
            self.root = new[0] if new else None

    def refresh(self) -> None:
        """Bring `tree` and `nodes` up to date. There must be a root."""
        self.nodes, shape = [], []
        stack = [iter([self.root])]
        while stack:
            for node in stack[-1]:
                assert node
                self.nodes.append(node)
                shape.append(PHRASE if node.children else WORD)
                if node.children:
                    stack.append(iter(node.children))
                    break
            else:
                stack.pop()
                shape.append(END)
            if len(stack) > DEEPEST + 1:
                raise TreetoolError(f"the tree gets deeper than the limit of {DEEPEST:,}")
        old, labels = self.tree, [node.label for node in self.nodes]
        leaves = (node for node in self.nodes if not node.children)
        notes = [leaf.notes or WordNotes() for leaf in leaves] if old.notes else ()
        text = with_tags("".join(shape[:-1])) if len(labels) > 1 else PHRASE + END
        self.tree = replace(old, labels=labels, shape=text, notes=notes)
        self.tree.id = id_of(self.tree) or old.id
