"""What a pattern compiles to: conditions on a node, and the search of a tree for them.

`NP < PP !> VP` compiles to `Both(Labelled(NP), Both(Related(<, PP), Not(Related(>, VP))))`.

A tree is matched in two passes. The first finds, for each condition, all the nodes at which it is
`possible`. That takes linear time, and is the whole answer unless the pattern refers back to a
name or a variable. The second lists the `ways` to match, and tries only the possible nodes.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import compress, count, islice, product
from typing import Any

from treetool.errors import TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.search.relations import PLAIN, LabelTest, Relation
from treetool.trees.transforms.marks import category

Bindings = dict[str, Any]  # a name to a node, and %variable to the text it captured
Value = Callable[[CompactTree, int], Any]
# What a tree must have to match: for each of these sets, a label that contains one of its strings.
Requirements = tuple[frozenset[str], ...]

MOST_STEPS = 10_000_000  # nodes tried in one tree without finding a match
_MOST_REQUIREMENTS = 16  # that are kept of two alternatives
# Tregex cuts a label at one of - = | # ^ ~ _ [, unless it begins with it, as -NONE- does.
_BASIC_CATEGORY = re.compile(r"(?:([-=|#^~_\[])(?:[^-=|#^~_\[]+\1)?)?[^-=|#^~_\[]*")


def basic_category(label: str) -> str:
    """Return what `@` compares: the label without function tags, indices and marks."""
    return _BASIC_CATEGORY.match(category(label))[0]  # type: ignore[index]


class Memo(dict["Condition", set[int]]):
    """The possible nodes of each condition that has been tested on one tree."""

    by_label: Mapping[str, list[int]] | None = None

    @classmethod
    def indexed(cls, tree: CompactTree) -> Memo:
        """Start with the nodes of each label, which pays if many patterns are to be matched."""
        memo, by_label = cls(), defaultdict(list)
        for node, label in enumerate(tree.labels):
            by_label[label].append(node)
        memo.by_label = by_label
        return memo


class Matcher:
    """The search of one tree for one pattern. Several searches of a tree may share a `memo`."""

    def __init__(self, pattern: Condition, tree: CompactTree, all_ways: bool, memo: Memo) -> None:
        self.pattern, self.tree, self.all_ways = pattern, tree, all_ways
        self.steps = 0
        self.memo = memo

    def matches(self) -> Iterator[tuple[int, Bindings]]:
        """Yield each matching node with its bindings, parents first and left to right."""
        pattern = self.pattern
        nodes = sorted(self.possible(pattern))
        if not (self.all_ways or pattern.binds or pattern.uses):
            for node in nodes:
                yield node, {}
            return
        for node in nodes:
            for bindings in pattern.ways(self, node, {}):
                self.steps = 0
                yield node, bindings
                if not self.all_ways:
                    break

    def possible(self, condition: Condition) -> set[int]:
        """Return the nodes at which a condition is possible, worked out only once."""
        if (nodes := self.memo.get(condition)) is None:
            nodes = self.memo[condition] = condition.possible(self)
        return nodes

    def every_node(self) -> set[int]:
        """Return all the nodes of the tree."""
        return set(range(len(self.tree.labels)))

    def one_way_is_enough(self, condition: Condition) -> bool:
        """Say whether the rest of the pattern fares the same however this condition is met."""
        return not self.all_ways and condition.binds.isdisjoint(self.pattern.uses)


class Condition(ABC):
    """Something that may hold of a node."""

    binds: frozenset[str] = frozenset()  # the names and variables that it sets
    uses: frozenset[str] = frozenset()  # those that it depends on
    requires: Requirements = ()

    def __init__(self, *parts: Condition) -> None:
        self.parts = parts
        self.binds = self.binds.union(*(part.binds for part in parts))
        self.uses = self.uses.union(*(part.uses for part in parts))
        self.requires = tuple(dict.fromkeys(each for part in parts for each in part.requires))

    def possible(self, matcher: Matcher) -> set[int]:
        """Return the nodes of which it may hold. If it `uses` nothing, it holds of them all."""
        return matcher.every_node()

    def occurs(self, matcher: Matcher) -> bool:
        """Say whether it is possible at any node."""
        return bool(matcher.possible(self))

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        """Return those of the `nodes` that are possible.

        Testing a few is quicker than finding all.
        """
        return nodes & matcher.possible(self)

    @abstractmethod
    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        """Yield the bindings after each way in which it holds of a possible node."""


class Labelled(Condition):
    """`NP`, `/^V/`, `@NP`: a test of the label."""

    def __init__(self, accepts: LabelTest, names: frozenset[str], requires: Requirements) -> None:
        """Take the `names` of all the labels that it accepts, if the pattern lists them."""
        self.accepts, self.names, self.requires = accepts, names, requires
        self.only = next(iter(names)) if len(names) == 1 else None

    def possible(self, matcher: Matcher) -> set[int]:
        labels, by_label = matcher.tree.labels, matcher.memo.by_label
        if by_label and self.names:
            return {node for name in self.names if name in by_label for node in by_label[name]}
        if self.only is None:
            return set(compress(count(), map(self.accepts, labels)))
        node = -1
        return {node := labels.index(self.only, node + 1) for _ in range(labels.count(self.only))}

    def occurs(self, matcher: Matcher) -> bool:
        if (by_label := matcher.memo.by_label) and self.names:
            return not by_label.keys().isdisjoint(self.names)
        return any(map(self.accepts, matcher.tree.labels))

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        labels, accepts = matcher.tree.labels, self.accepts
        return {node for node in nodes if accepts(labels[node])}

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        yield bindings


class Anything(Condition):
    """`__`."""

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        return nodes

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        yield bindings


class Childless(Condition):
    """`!< __`, which is how a pattern asks for a word. It is common enough to be made quick."""

    def possible(self, matcher: Matcher) -> set[int]:
        return self.among(matcher, matcher.every_node())

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        ends = matcher.tree.ends
        return {node for node in nodes if ends[node] == node + 1}

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        yield bindings


def negation(condition: Condition) -> Condition:
    """Make the condition that holds where another does not."""
    is_parent = isinstance(condition, Related) and condition.relation is PLAIN["<"]
    return Childless() if is_parent and isinstance(condition.parts[0], Anything) else Not(condition)


class Named(Condition):
    """`NP=name`: gives the node a name."""

    def __init__(self, description: Condition, name: str) -> None:
        self.name, self.binds = name, frozenset([name])
        super().__init__(description)

    def possible(self, matcher: Matcher) -> set[int]:
        return matcher.possible(self.parts[0])

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        for found in self.parts[0].ways(matcher, node, bindings):
            yield {**found, self.name: node}


class Variable(Condition):
    """`#1%name`: a part of the label, which must be the same wherever the variable stands."""

    def __init__(self, name: str, value: Value) -> None:
        self.name, self.value = name, value
        self.binds = self.uses = frozenset([name])

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        value = self.value(matcher.tree, node)
        if bindings.get(self.name) in (None, value):
            yield {**bindings, self.name: value}


class BackReference(Condition):
    """`=name` or `~name`: the node that has this name, or one whose `key` is the same."""

    def __init__(self, name: str, key: Value) -> None:
        self.name, self.key, self.uses = name, key, frozenset([name])

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        named, tree = bindings.get(self.name), matcher.tree
        if named is not None and self.key(tree, named) == self.key(tree, node):
            yield bindings


class Related(Condition):
    """`< B`: some node in this relation meets a condition."""

    def __init__(self, relation: Relation, target: Condition) -> None:
        super().__init__(target)
        self.relation = relation
        # It is quicker to find the parent of every PP than to list the children of every NP.
        self.prefers_sources = relation is PLAIN["<"] or not relation.is_local
        has_one_label = isinstance(target, Labelled) and target.only
        self._looks_nearby = relation.is_local and not (self.prefers_sources and has_one_label)

    def possible(self, matcher: Matcher) -> set[int]:
        targets = matcher.possible(self.parts[0])
        return targets and self.relation.sources(matcher.tree, targets)

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        if not self._looks_nearby:
            return nodes & matcher.possible(self)
        tree, targets = matcher.tree, self.relation.targets
        pairs = [(node, other) for node in nodes for other in targets(tree, node)]
        found = pairs and self.parts[0].among(matcher, {other for _, other in pairs})
        return {node for node, other in pairs if other in found} if found else set()

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        target = self.parts[0]
        if not (matcher.all_ways or target.binds or target.uses):
            yield bindings
            return
        possible = matcher.possible(target)
        for other in self.relation.targets(matcher.tree, node):
            matcher.steps += 1
            if matcher.steps > MOST_STEPS:
                raise TreetoolError(
                    f"the pattern tried {MOST_STEPS:,} nodes of this tree without an answer; "
                    "refer back to fewer names, or describe the named nodes more narrowly",
                    matcher.tree.place,
                )
            if other in possible:
                for found in target.ways(matcher, other, bindings):
                    yield found
                    if matcher.one_way_is_enough(self):
                        return


class Both(Condition):
    """`< B & < C`."""

    def __init__(self, first: Condition, second: Condition) -> None:
        super().__init__(first, second)
        self._starts_from_sources = (
            isinstance(first, Labelled) and isinstance(second, Related) and second.prefers_sources
        )

    def possible(self, matcher: Matcher) -> set[int]:
        first, second = self.parts
        if self._starts_from_sources:
            return (
                first.among(matcher, matcher.possible(second)) if first.occurs(matcher) else set()
            )
        nodes = matcher.possible(first)
        return nodes and second.among(matcher, nodes)

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        if self in matcher.memo:
            return nodes & matcher.memo[self]
        first, second = self.parts
        nodes = first.among(matcher, nodes)
        return nodes and second.among(matcher, nodes)

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        first, second = self.parts
        for found in first.ways(matcher, node, bindings):
            yield from second.ways(matcher, node, found)


class Either(Condition):
    """`< B | < C`."""

    def __init__(self, first: Condition, second: Condition) -> None:
        super().__init__(first, second)
        pairs = islice(product(first.requires, second.requires), _MOST_REQUIREMENTS)
        self.requires = tuple(one | other for one, other in pairs)

    def possible(self, matcher: Matcher) -> set[int]:
        first, second = self.parts
        return matcher.possible(first) | matcher.possible(second)

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        first, second = self.parts
        found = first.among(matcher, nodes)
        return found | second.among(matcher, rest) if (rest := nodes - found) else found

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        for part in self.parts:
            for found in _ways_at_any_node(part, matcher, node, bindings):
                yield found
                if matcher.one_way_is_enough(self):
                    return


class Not(Condition):
    """`!< B`."""

    def __init__(self, inner: Condition) -> None:
        self.inner, self.uses = inner, inner.uses

    def possible(self, matcher: Matcher) -> set[int]:
        return matcher.every_node() - (set() if self.uses else matcher.possible(self.inner))

    def among(self, matcher: Matcher, nodes: set[int]) -> set[int]:
        return nodes if self.uses else nodes - self.inner.among(matcher, nodes)

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        if next(_ways_at_any_node(self.inner, matcher, node, bindings), None) is None:
            yield bindings


class IfAny(Condition):
    """`?< B`. As in Tregex, a single relation is met in its first way only."""

    def __init__(self, inner: Condition) -> None:
        super().__init__(inner)
        self.requires = ()

    def ways(self, matcher: Matcher, node: int, bindings: Bindings) -> Iterator[Bindings]:
        inner = self.parts[0]
        ways = _ways_at_any_node(inner, matcher, node, bindings)
        yield next(ways, bindings)
        if not isinstance(inner, Related):
            yield from ways


def _ways_at_any_node(
    condition: Condition, matcher: Matcher, node: int, bindings: Bindings
) -> Iterator[Bindings]:
    if node in matcher.possible(condition):
        yield from condition.ways(matcher, node, bindings)
