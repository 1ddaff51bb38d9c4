"""Finding the faults of a grammar: bad sums, useless symbols, cycles and inconsistency."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from treetool.grammar.equations import derivable
from treetool.grammar.factored import factor
from treetool.grammar.normal_form import productive, reachable, symbol_totals
from treetool.grammar.written import SUM_TOLERANCE, Word, WrittenGrammar


class Diagnosis(NamedTuple):
    """What `check_grammar` found out about a grammar.

    `start` is its start symbol, and `rules`, `symbols` and `words` are counts. `sums` has each
    symbol whose rules do not sum to 1. A symbol is `undefined` if it has no rules, `unreachable` if
    the start never leads to it, `unproductive` if its rules never end in words, and `nullable` if
    it can derive no words at all. `cycles` has the groups of symbols that derive each other over
    the same words. `total` is the weight of all sentences together, and the grammar is `consistent`
    if that is 1. Both are None unless the grammar is `weighted`.
    """

    start: str
    rules: int
    symbols: int
    words: int
    weighted: bool
    sums: dict[str, float]  # those that are not 1
    undefined: list[str]
    unreachable: list[str]
    unproductive: list[str]  # though they have rules
    nullable: list[str]
    cycles: list[list[str]]  # groups of symbols that derive each other and nothing else
    total: float | None  # the weight of all sentences, which may be infinite
    consistent: bool | None  # whether that is 1 (Booth and Thompson 1973)

    @property
    def has_faults(self) -> bool:
        """Whether there is a bad sum or a useless symbol, or the grammar is inconsistent."""
        useless = self.undefined or self.unreachable or self.unproductive
        return bool(useless or self.sums) or self.consistent is False


def diagnose(grammar: WrittenGrammar) -> Diagnosis:
    """Run every check on a grammar."""
    factored, _ = factor(grammar)
    names = factored.binary.symbols
    nullable = derivable(factored.binary, factored.empty > 0)
    graph = defaultdict(list)
    for parent, child in factored.unary_uses(nullable)[:, :2].tolist():
        graph[parent].append(child)
    cycles = [
        [names[each] for each in group if not factored.hidden[each]] for group in _cycles(graph)
    ]
    reached, ending = set(reachable(grammar)), productive(grammar)
    words = {child for rule in grammar.rules for child in rule.children if isinstance(child, Word)}
    total = symbol_totals(grammar)[grammar.start] if grammar.weighted else None
    return Diagnosis(
        grammar.start,
        len(grammar.rules),
        len(grammar.by_parent) + len(grammar.undefined),
        len(words),
        grammar.weighted,
        grammar.bad_sums,
        sorted(grammar.undefined),
        [name for name in grammar.by_parent if name not in reached],
        [name for name in grammar.by_parent if name not in ending],
        [name for name, mark in zip(names, nullable & ~factored.hidden, strict=True) if mark],
        sorted(map(sorted, cycles)),
        total,
        None if total is None else abs(total - 1) <= SUM_TOLERANCE,
    )


def _cycles(graph: Mapping[int, list[int]]) -> Iterator[list[int]]:
    """Find the strongly connected components that hold a cycle, by Kosaraju's algorithm."""
    backward = defaultdict(list)
    for node, children in graph.items():
        for child in children:
            backward[child].append(node)
    seen: set[int] = set()
    order = [node for root in graph for node in _finishing_order(graph, root, seen)]
    seen = set()
    for root in reversed(order):
        group = list(_finishing_order(backward, root, seen))
        if len(group) > 1 or (group and root in graph.get(root, ())):
            yield group


def _finishing_order(graph: Mapping[int, list[int]], root: int, seen: set[int]) -> Iterator[int]:
    """Search depth first through the nodes not yet seen, and yield each after its children."""
    stack = [] if root in seen else [(root, iter(graph.get(root, ())))]
    seen.add(root)
    while stack:
        child = next((each for each in stack[-1][1] if each not in seen), None)
        if child is None:
            yield stack.pop()[0]
        else:
            seen.add(child)
            stack.append((child, iter(graph.get(child, ()))))
