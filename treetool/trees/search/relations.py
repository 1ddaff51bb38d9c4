"""Tregex's relations between the nodes of a compact tree.

The tables at the end give the `Relation` for each symbol of a pattern. Most are built from a
*step*, which is a function from a node to a few nearby nodes, such as its parent or its next
sister. `<,` is the step to the first child, `>,` is its converse, and `<<,` repeats it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from treetool.trees.compact import WORD, CompactTree
from treetool.trees.heads import HeadRules
from treetool.trees.search.crossed import CrossedTree

Step = Callable[[CompactTree, int], Sequence[int]]
LabelTest = Callable[[str], bool]


class Relation(NamedTuple):
    """`A … B`, asked in two ways.

    `targets` gives the B of one A. They come in Tregex's order, which decides the node that a
    name stands for, and so what an edit does. `sources` gives every A that has one of some B,
    in about one pass over the tree. A relation `is_local` if its targets are so near that to ask
    for those of every node also takes about one pass.
    """

    targets: Callable[[CompactTree, int], Iterable[int]]
    sources: Callable[[CompactTree, set[int]], set[int]]
    is_local: bool = False


def _relation(forth: Step, back: Step) -> Relation:
    return Relation(forth, lambda tree, nodes: {a for b in nodes for a in back(tree, b)}, True)


def _parent(tree: CompactTree, node: int) -> Sequence[int]:
    return (tree.parents[node],) if node else ()


def _child_at(position: int) -> Step:
    """Pick one child, counting from 1, or from -1 at the end."""
    one = slice(position - 1, position) if position > 0 else slice(position, position + 1 or None)
    return lambda tree, node: tree.children(node)[one]


def _first_child(tree: CompactTree, node: int) -> Sequence[int]:
    return (node + 1,) if tree.ends[node] > node + 1 else ()


def _only_child(tree: CompactTree, node: int) -> Sequence[int]:
    ends = tree.ends
    return (node + 1,) if ends[node] > node + 1 and ends[node + 1] == ends[node] else ()


def _next_sister(tree: CompactTree, node: int) -> Sequence[int]:
    end = tree.ends[node]
    return (end,) if node and end < tree.ends[tree.parents[node]] else ()


def _previous_sister(tree: CompactTree, node: int) -> Sequence[int]:
    parents, other = tree.parents, node - 1
    if other == parents[node]:
        return ()
    while parents[other] != parents[node]:
        other = parents[other]
    return (other,)


def _sisters(tree: CompactTree, node: int) -> list[int]:
    return [other for other in tree.children(tree.parents[node]) if other != node] if node else []


def _ancestors(tree: CompactTree, node: int) -> Iterator[int]:
    while node:
        yield (node := tree.parents[node])


def _above_some(tree: CompactTree, nodes: set[int]) -> set[int]:
    parents, found = tree.parents, set()
    for node in nodes:
        while node and (node := parents[node]) not in found:
            found.add(node)
    return found


def _subtree(tree: CompactTree, node: int) -> range:
    return range(node, tree.ends[node])


def _words(tree: CompactTree, node: int) -> list[int]:
    """Return the words that a node spans. A word spans itself."""
    kinds = tree.kinds
    words = [other for other in _subtree(tree, node) if kinds[other] == WORD]
    return sorted(words, key=tree.positions.__getitem__) if isinstance(tree, CrossedTree) else words


def _just_after(tree: CompactTree, node: int) -> Sequence[int]:
    first = tree.ends[node]
    return range(first, tree.kinds.find(WORD, first) + 1)


def _just_before(tree: CompactTree, node: int) -> Sequence[int]:
    parents = tree.parents
    while node and parents[node] == node - 1:  # climb while it is a first child
        node -= 1
    found, other = [], node - 1
    while other > parents[node]:
        found.append(other)
        other = parents[other]
    return found[::-1]


def _beside(sisters: Step) -> Callable[[CompactTree, int], Iterator[int]]:
    """Give all that lies under some sisters of a node and of its ancestors, from the root down."""

    def targets(tree: CompactTree, node: int) -> Iterator[int]:
        for step in reversed([node, *_ancestors(tree, node)]):
            for sister in sisters(tree, step):
                yield from _subtree(tree, sister)

    return targets


def _later_sisters(tree: CompactTree, node: int) -> list[int]:
    return [other for other in _sisters(tree, node) if other > node]


def _earlier_sisters(tree: CompactTree, node: int) -> list[int]:
    return [other for other in _sisters(tree, node) if other < node]


def _before_some(tree: CompactTree, nodes: set[int]) -> set[int]:
    last = max(nodes, default=0)
    return set(range(last)).difference(_ancestors(tree, last))


def _after_some(tree: CompactTree, nodes: set[int]) -> set[int]:
    size = len(tree.labels)
    return set(range(min(map(tree.ends.__getitem__, nodes), default=size), size))


def _precedence(plain: Relation, before: bool, adjacent: bool) -> Relation:
    """Make a relation of order. Where branches cross, it goes by the positions of the words."""

    def targets(tree: CompactTree, node: int) -> Iterable[int]:
        if isinstance(tree, CrossedTree):
            return sorted(tree.beside({node}, not before, adjacent))
        return plain.targets(tree, node)

    def sources(tree: CompactTree, nodes: set[int]) -> set[int]:
        if isinstance(tree, CrossedTree):
            return tree.beside(nodes, before, adjacent)
        return plain.sources(tree, nodes)

    return Relation(targets, sources)


def _reversed(targets: Callable[[CompactTree, int], Iterable[int]]) -> Step:
    return lambda tree, node: [*targets(tree, node)][::-1]


def _repeated(step: Relation, through: LabelTest | None = None) -> Relation:
    """Make the relation of one step or more.

    The nodes on the way have labels that `through` accepts.
    """

    def targets(tree: CompactTree, node: int) -> Iterator[int]:
        seen = set()
        stack = [*step.targets(tree, node)][::-1]
        while stack:
            if (other := stack.pop()) not in seen:
                seen.add(other)
                yield other
                if not through or through(tree.labels[other]):
                    stack += [*step.targets(tree, other)][::-1]

    def sources(tree: CompactTree, nodes: set[int]) -> set[int]:
        found: set[int] = set()
        while nodes:
            nodes = step.sources(tree, nodes) - found
            found |= nodes
            if through:
                nodes = {node for node in nodes if through(tree.labels[node])}
        return found

    return Relation(targets, sources)


def _downward(child: Step) -> Relation:
    """From a node to the child that `child` picks."""

    def sources(tree: CompactTree, nodes: set[int]) -> set[int]:
        above = _PARENT_OF.sources(tree, nodes)
        return {parent for parent in above if not nodes.isdisjoint(child(tree, parent))}

    return Relation(child, sources, True)


def _upward(child: Step) -> Relation:
    """From the child that `child` picks to its parent."""
    return _relation(
        lambda tree, node: [up for up in _parent(tree, node) if node in child(tree, up)], child
    )


def _forms(suffix: str, child: Step) -> dict[str, Relation]:
    """Make the four relations that come from one way to pick a child."""
    down, up = _downward(child), _upward(child)
    return {
        f"<{suffix}": down,
        f">{suffix}": up,
        f"<<{suffix}": _repeated(down),
        f">>{suffix}": _repeated(up),
    }


def _word_at(position: int) -> Relation:
    def word(tree: CompactTree, node: int) -> Sequence[int]:
        words = _words(tree, node)
        return (words[position - (position > 0)],) if abs(position) <= len(words) else ()

    def sources(tree: CompactTree, nodes: set[int]) -> set[int]:
        above = nodes | _above_some(tree, nodes)
        return {node for node in above if not nodes.isdisjoint(word(tree, node))}

    return Relation(word, sources)


def of_heads(rules: HeadRules) -> dict[str, Relation]:
    """Return the relations that depend on a head table."""
    return _forms("#", lambda tree, node: _first_child(tree, node) and [rules.head(tree, node)])


def chained(symbol: str, through: LabelTest) -> Relation:
    """Make one of `CHAINED`, through nodes whose labels pass a test."""
    targets, sources, _ = _repeated(PLAIN[symbol[0]], through)
    return Relation(targets if symbol[0] in "<>" else _reversed(targets), sources)


_PARENT_OF = Relation(
    CompactTree.children, lambda tree, nodes: {*map(tree.parents.__getitem__, nodes)} - {-1}, True
)
_CHILD_OF = _relation(_parent, CompactTree.children)
_NEXT = _relation(_next_sister, _previous_sister)
_PREVIOUS = _relation(_previous_sister, _next_sister)
_LATER = Relation(_reversed(_later_sisters), _repeated(_NEXT).sources)
_EARLIER = Relation(_earlier_sisters, _repeated(_PREVIOUS).sources)

PLAIN: dict[str, Relation] = {
    "<": _PARENT_OF,
    ">": _CHILD_OF,
    "<<": Relation(lambda tree, node: _subtree(tree, node)[1:], _above_some),
    ">>": _repeated(_CHILD_OF),
    "<<<": Relation(
        lambda tree, node: _first_child(tree, node) and _words(tree, node),
        lambda tree, nodes: _above_some(tree, nodes.intersection(tree.nodes(WORD))),
    ),
    **_forms(",", _first_child),
    **_forms("-", _child_at(-1)),
    **_forms("`", _child_at(-1)),
    **_forms(":", _only_child),
    "..": _precedence(Relation(_beside(_later_sisters), _before_some), before=True, adjacent=False),
    ",,": _precedence(
        Relation(_beside(_reversed(_earlier_sisters)), _after_some), before=False, adjacent=False
    ),
    ".": _precedence(_relation(_just_after, _just_before), before=True, adjacent=True),
    ",": _precedence(_relation(_just_before, _just_after), before=False, adjacent=True),
    "$": Relation(
        _sisters, lambda tree, nodes: _LATER.sources(tree, nodes) | _EARLIER.sources(tree, nodes)
    ),
    **dict.fromkeys(["$++", "$.."], _LATER),
    **dict.fromkeys(["$--", "$,,"], _EARLIER),
    **dict.fromkeys(["$+", "$."], _NEXT),
    **dict.fromkeys(["$-", "$,"], _PREVIOUS),
    "==": Relation(lambda tree, node: (node,), lambda tree, nodes: nodes, True),
    "<=": Relation(
        lambda tree, node: (node, *tree.children(node)),
        lambda tree, nodes: nodes | _PARENT_OF.sources(tree, nodes),
    ),
    ":": Relation(
        lambda tree, node: _subtree(tree, 0), lambda tree, nodes: nodes and {*_subtree(tree, 0)}
    ),
}
NUMBERED: dict[str, Callable[[int], Relation]] = {
    "<": lambda position: _downward(_child_at(position)),
    ">": lambda position: _upward(_child_at(position)),
    "<<<": _word_at,
}
CHAINED = ("<+", ">+", ".+", ",+")
SYMBOLS = (*PLAIN, *CHAINED, "<#", ">#", "<<#", ">>#", "<...")
