"""Trees that a model finds far less probable than its own parse of their words.

Each sentence is parsed afresh. Where the parse differs from the annotation, the model scores both
trees, and the narrowest bracket in which they differ is the suspect.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from treetool.analysis.checking.suspects import CheckedTree, Suspect
from treetool.progress import track
from treetool.trees.arguments import as_compact
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import clean_compact

if TYPE_CHECKING:
    from treetool.models.base import Model
    from treetool.workers import Workers

_IMPOSSIBLE = 10.0  # stands for the log of the odds against a tree that the model cannot make
_SHOWN = 3  # how many of the differing brackets a message names


def disputed_trees(
    corpus: list[CheckedTree], model: Model, workers: Workers | None
) -> Iterator[Suspect]:
    """Yield a suspect for each tree that the model disputes, scored by the log odds against it.

    A dispute that is spread over many brackets scores less.
    """
    parses = model.parse_many((checked.words for checked in corpus), workers=workers)
    for checked, parse in zip(track(corpus, "sentences"), parses, strict=True):
        if parse.status != "parsed":
            continue
        annotated, preferred = clean_compact(checked.tree), clean_compact(as_compact(parse.text))
        in_annotation, in_parse = _brackets(annotated), _brackets(preferred)
        lost, gained = (
            sorted(in_annotation - in_parse, key=_width),
            sorted(in_parse - in_annotation, key=_width),
        )
        if not (lost or gained):
            continue
        odds = model.tree_logprob(preferred) - model.tree_logprob(annotated)
        if odds > 0:
            odds = _IMPOSSIBLE if odds == math.inf else odds
            start, end, _ = min(lost + gained, key=_width)
            message = f"the model has {_listed(gained)} in place of {_listed(lost)}"
            yield Suspect(odds / math.sqrt(len(lost + gained)), checked, start, end, message)


def _brackets(tree: CompactTree) -> Counter[tuple[int, int, str]]:
    """Count the (start, end, label) of each phrase and tag, leaving out a root wrapper."""
    phrases = tree.brackets()[: -1 if tree.has_wrapper else None]
    tags = [(at, at + 1, tag) for at, tag in enumerate(tree.tags())]
    return Counter([*tags, *((start, end, label) for label, start, end in phrases)])


def _width(bracket: tuple[int, int, str]) -> int:
    return bracket[1] - bracket[0]


def _listed(brackets: list[tuple[int, int, str]]) -> str:
    shown = ", ".join(f"{label} {start}-{end}" for start, end, label in brackets[:_SHOWN])
    return (shown or "nothing") + (", …" if brackets[_SHOWN:] else "")
