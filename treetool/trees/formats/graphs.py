"""Sentences as the richest formats hold them: with crossing branches and labelled edges."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import (
    BLANKS,
    END,
    PHRASE,
    ROOT,
    ROOT_LABELS,
    WORD,
    CompactTree,
    WordNotes,
    escape_brackets,
    with_tags,
)
from treetool.trees.formats.notation import DEEPEST

SERIAL_NUMBER = re.compile(r"s?([0-9]+)")  # an ID that only counts the sentences
_NO_VALUE = ("--", "-")
_SPACES = re.compile(f"[{BLANKS}]+")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """A phrase, a tag or a word."""

    label: str
    children: list[Node] = field(default_factory=list)
    position: int | None = None  # of a word in its sentence, from 0; only words have one
    function: str = ""  # the label of the edge from its parent
    lemma: str = ""
    morphology: str = ""
    comment: str = ""
    secondary: list[tuple[str, Node]] = field(default_factory=list)  # functions and parents

    @property
    def is_word(self) -> bool:
        """Whether it is a leaf with a place in the sentence."""
        return self.position is not None

    @property
    def is_tag(self) -> bool:
        """Whether it stands over exactly one word."""
        return len(self.children) == 1 and self.children[0].is_word

    def walk(self) -> list[Node]:
        """This node and all under it, parents first and in the order of `children`."""
        found, stack = [], [self]
        while stack:
            found.append(stack.pop())
            stack += reversed(found[-1].children)
        return found

    def words(self) -> list[Node]:
        """The words under it, in the same order."""
        return [node for node in self.walk() if node.is_word]


@dataclass(eq=False, repr=False)
class Graph:
    """A tree whose phrases need not be continuous."""

    root: Node
    place: Place | None = None
    id: str | None = None
    comments: tuple[str, ...] = ()
    origin: str = ""  # NEGRA's numbers for the annotator, the date and the source

    @classmethod
    def of(cls, tree: CompactTree | Graph) -> Graph:
        """The same tree as a graph."""
        if isinstance(tree, Graph):
            return tree
        nodes = [Node(label) for label in tree.labels]
        for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
            nodes[parent].children.append(node)
        for position, word in enumerate(map(nodes.__getitem__, tree.nodes(WORD))):
            word.position = position
            word.lemma, word.morphology = tree.notes[position] if tree.notes else WordNotes()
        return cls(nodes[0], tree.place, tree.id, tuple(tree.comments))

    def compact(self) -> CompactTree:
        """The tree in the order of `children`. The function of a phrase joins its label."""
        labels, shape, notes = [], [], []
        stack: list[Node | None] = [self.root]
        while stack:
            if (node := stack.pop()) is None:
                shape.append(END)
                continue
            joined = node.function and not node.is_tag and not node.is_word
            labels.append(as_token(f"{node.label}-{node.function}" if joined else node.label))
            if node.is_word:
                shape.append(WORD)
                notes.append(WordNotes(node.lemma, node.morphology))
            else:
                shape.append(PHRASE)
                stack += [None, *reversed(node.children)]
        notes = notes if any(map(any, notes)) else []
        tagged = with_tags("".join(shape))
        return CompactTree(labels, tagged, self.place, self.id, notes, self.comments)

    def checked(self, nodes: int | None = None) -> Graph:
        """Itself, if it is a tree, and one of so many nodes. Children are put in word order."""
        level, seen = [self.root], [self.root]
        for _ in range(DEEPEST + 1):
            seen += (level := [child for node in level for child in node.children])
            if not level or (nodes and len(seen) > nodes):
                break
        if len(set(seen)) != len(seen) or len(seen) != (nodes or len(seen)) or level:
            raise TreetoolError(
                f"the nodes form no tree, or one deeper than the limit of {DEEPEST}; "
                "give each node one parent, and none a parent under itself",
                self.place,
            )
        positions = sorted(node.position for node in seen if node.position is not None)
        if positions != list(range(len(positions))):
            message = "the words' positions have a gap or a repeat; number them from 0"
            raise TreetoolError(message, self.place)
        if any(not node.label.strip(BLANKS) or _NOT_TEXT.search(node.label) for node in seen):
            raise TreetoolError("a word or a label is missing or is no text; add it", self.place)
        if not self.is_continuous():
            first: dict[Node, float] = {}
            for node in reversed(seen):
                node.children.sort(key=first.__getitem__)
                own = len(seen) if node.position is None else node.position
                first[node] = first[node.children[0]] if node.children else own
        return self

    def is_continuous(self) -> bool:
        """Whether the words stand in the tree in the order of the sentence."""
        return all(word.position == at for at, word in enumerate(self.root.words()))


def as_token(text: str) -> str:
    """A word or label as brackets can hold it: `_` for spaces, and brackets escaped."""
    return escape_brackets(_SPACES.sub("_", text.strip(BLANKS)))


def stated(value: str | None) -> str:
    """A field of NEGRA or TIGER, or "" for the dashes that stand for no value."""
    return "" if value is None or value in _NO_VALUE else value


def from_table(tops: list[Node], nodes: int, about: Graph) -> Graph:
    """A graph from a format that lists its nodes: under a root, with a node for a named ID."""
    is_root = len(tops) == 1 and not tops[0].is_tag and tops[0].label in {*ROOT_LABELS, "VROOT"}
    if len(tops) > 1 and (virtual := next((top for top in tops if top.label == "VROOT"), None)):
        virtual.children += [top for top in tops if top is not virtual]
        tops, is_root = [virtual], True
    root = tops[0] if is_root else Node(ROOT, tops)
    root.label = ROOT if root.label == "VROOT" else root.label
    graph = replace(about, root=root).checked(nodes + (not is_root))
    if graph.id and not SERIAL_NUMBER.fullmatch(graph.id):
        root.children.append(Node("ID", [Node(graph.id, position=len(root.words()))]))
    return graph


def for_table(tree: CompactTree | Graph) -> tuple[Graph, list[Node], list[Node]]:
    """The reverse: a graph under a root with no ID node, its tags in order, and its phrases.

    Phrases come after their children, and have their function tags in `function`.
    """
    graph = Graph.of(tree)
    if graph.root.is_tag or graph.root.label not in ROOT_LABELS:
        graph.root = Node(ROOT, [graph.root])
    tops = graph.root.children
    if tops and tops[-1].label == "ID" and tops[-1].is_tag:
        tops.pop()
    tags, phrases = [], []
    for node in graph.root.walk():
        if node.is_tag:
            tags.append(node)
        elif not node.is_word:
            phrases.append(node)
            if any(child.is_word for child in node.children):
                graph.compact().require_tags()
            if not node.children and node is not graph.root:
                message = f"the phrase {node.label} has no words; clean it away, or use --to json"
                raise TreetoolError(message, graph.place)
            category, _, function = node.label.partition("-")
            if category and stated(function) and not node.function:
                node.label, node.function = category, function
    if isinstance(tree, CompactTree):
        for word in (tag.children[0] for tag in tags):
            word.label = word.label.replace("-LRB-", "(").replace("-RRB-", ")")
    return graph, sorted(tags, key=lambda tag: tag.children[0].position or 0), phrases[::-1]
