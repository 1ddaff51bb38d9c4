"""A tree while it is being edited. Its nodes keep their identity, so names follow them."""

from __future__ import annotations

from treetool.errors import TreetoolError
from treetool.trees.compact import END, PHRASE, WORD, CompactTree
from treetool.trees.formats.notation import DEEPEST
from treetool.trees.node import Node
from treetool.trees.transforms.cleaning import id_of


class Draft:
    """A tree's nodes, which operations rearrange. The `root` is None once all are deleted.

    `tree` is the draft as it was at the last `refresh`, and `nodes` has its nodes by number.
    """

    def __init__(self, tree: CompactTree) -> None:
        self.tree, self.nodes = tree, Node.all_of(tree)
        self.root: Node | None = self.nodes[0]
        self._first_nodes, self._first_kinds = self.nodes, tree.kinds
        phrases = self.nodes if PHRASE + END in tree.nesting else ()
        self._wordless = {node for node in phrases if not node.children and not node.is_word}

    @property
    def emptied(self) -> int:
        """How many phrases and tags have lost all their children, and so are words now."""
        pairs = zip(self._first_nodes, self._first_kinds, strict=True)
        return sum(
            1 for node, kind in pairs if kind != WORD and node.is_word and node in self.nodes
        )

    def position(self, node: Node) -> tuple[Node, int]:
        """Return the node's parent, and its place among the children."""
        for parent in self.root.walk() if self.root else ():
            if node in parent.children:
                return parent, parent.children.index(node)
        reason = "is the root" if node is self.root else "is no longer in the tree"
        raise TreetoolError(f"the node {node.label} has no parent, as it {reason}")

    def replace(self, old: Node, new: list[Node]) -> None:
        """Put some nodes, or none, where one stands."""
        if old is not self.root:
            parent, place = self.position(old)
            parent.children[place : place + 1] = new
        elif len(new) > 1:
            raise TreetoolError("several nodes cannot take the place of the root")
        else:
            self.root = new[0] if new else None

    def refresh(self) -> None:
        """Bring `tree` and `nodes` up to date. As in Tsurgeon, a childless node is a word."""
        assert self.root
        self.nodes = self.root.walk()
        if len(self.nodes) > DEEPEST and self.root.height() > DEEPEST:
            raise TreetoolError(f"the tree gets deeper than the limit of {DEEPEST:,}")
        self.root.is_word = False
        for node in self.nodes[1:]:
            node.is_word = not node.children and node not in self._wordless
        self.tree = self.root.compact(self.tree)
        self.tree.id = id_of(self.tree) or self.tree.id
