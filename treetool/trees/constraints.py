"""Constraints, which are brackets that a parse must hold: ordering, checking and imposing them.

`the old (VP man the boats)` has the one constraint `("VP", 2, 5)`. Constraints over the same words
form a chain, from the top down, and a tree holds them if its own chain over those words has their
labels in that order. `partial.py` reads them from a user's text.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from treetool.arguments import check_integer
from treetool.errors import Place, TreetoolError, UsageError
from treetool.trees.compact import ROOT, CompactTree

ANY = "_"  # as a constraint's label, it matches every label
UNKNOWN = "X"  # what is written for `ANY` where no label can be chosen


class Constraint(NamedTuple):
    """A phrase or a tag over `words[start:end]`. Lists have each one before those inside it."""

    label: str
    start: int
    end: int


def in_order(
    brackets: Iterable[Sequence[object]], length: int, place: Place | None = None
) -> list[Constraint]:
    """Sort a caller's triples as constraints, and refuse them if no tree could hold them all.

    Of those over one span, the outer ones must come first.
    """
    try:
        given = [Constraint(*bracket) for bracket in brackets]  # type: ignore[arg-type]
    except TypeError:
        raise UsageError("constraints are a partial tree, or (label, start, end) triples") from None
    for label, start, end in given:
        check_integer(f"the start of {label}", start, 0, length)
        check_integer(f"the end of {label}", end, 0, length)
        if start >= end:
            raise TreetoolError(f"the bracket {label} holds no words; remove it", place)
    ordered = sorted(given, key=lambda bracket: (bracket.start, -bracket.end))
    around: list[Constraint] = []
    for bracket in ordered:
        while around and around[-1].end <= bracket.start:
            around.pop()
        if around and around[-1].end < bracket.end:
            message = f"the brackets {tuple(around[-1])} and {tuple(bracket)} cross; drop one"
            raise TreetoolError(message, place)
        around.append(bracket)
    return ordered


def holds(tree: CompactTree, constraints: Sequence[Constraint]) -> bool:
    """Say whether each constraint has a node of its own in the tree, in the right order."""
    chains = _chains(_nodes(tree))
    return all(_meets(chains[span], labels) for span, labels in _chains(constraints).items())


def imposed(
    tree: CompactTree, constraints: Sequence[Constraint], tags: Container[str]
) -> CompactTree:
    """Put the constraints into a tagged tree under `ROOT`, and drop any phrase that crosses one.

    A constraint on one word replaces the word's tag if its label is one of the `tags`.
    """
    chains = _chains(
        (label, start, end)
        for label, start, end in _nodes(tree)[1:]
        if not any(a < start < b < end or start < a < end < b for _, a, b in constraints)
    )
    for (start, end), labels in _chains(constraints).items():
        if not _meets(chains[start, end], labels):
            tag = chains[start, end][-1:] if end - start == 1 and labels[-1] not in tags else []
            chains[start, end] = [UNKNOWN if label == ANY else label for label in labels] + tag
    words = tree.words()
    spans = sorted(chains, key=lambda span: span[1] - span[0])
    nodes = [(label, *span) for span in spans for label in reversed(chains[span])]
    return CompactTree.from_brackets(words, [""] * len(words), [*nodes, (ROOT, 0, len(words))])


def _nodes(tree: CompactTree) -> list[tuple[str, int, int]]:
    """List the phrases and the tags, each before those inside it."""
    tags = [(tag, at, at + 1) for at, tag in enumerate(tree.tags()) if tag]
    return tree.brackets()[::-1] + tags


def _chains(nodes: Iterable[tuple[str, int, int]]) -> defaultdict[tuple[int, int], list[str]]:
    """Map each span to the labels over it, from the top down."""
    chains = defaultdict(list)
    for label, start, end in nodes:
        chains[start, end].append(label)
    return chains


def _meets(chain: Iterable[str], labels: Iterable[str]) -> bool:
    """Tell whether the labels occur in the chain in their order, perhaps with others between."""
    below = iter(chain)
    return all(any(label in (ANY, name) for name in below) for label in labels)
