"""Finding likely annotation errors in a treebank, by comparing each tree with the rest.

Several detectors each list their suspects, with scores on one scale: labels.py for indices and
labels, rules.py for rare rules, variation.py for the same words analysed in two ways, and
disputes.py for trees that a model disagrees with. Suspects at the same words are then merged into
one finding.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from treetool.analysis.checking.disputes import disputed_trees
from treetool.analysis.checking.labels import (
    LabelList,
    lone_indices,
    misspelled_labels,
    unlisted_labels,
)
from treetool.analysis.checking.rules import odd_rules
from treetool.analysis.checking.suspects import CheckedTree, Suspect
from treetool.analysis.checking.variation import variations
from treetool.arguments import check_choice
from treetool.errors import UsageError
from treetool.trees.arguments import TreeLike, each_compact

if TYPE_CHECKING:
    from treetool.models.base import Model
    from treetool.workers import Workers

KINDS = ("index", "label", "rule", "variation", "model")
CORROBORATION = 0.3  # the share of its score that a second kind of evidence adds


class Finding(NamedTuple):
    """A likely annotation error, as `check` reports it.

    The higher its `score`, the likelier the error. `kind` names the detector, and `message` says
    what is wrong. `file`, `line` and `id` locate the tree, where they are known. `words` is the
    text in question, from the word at `start`, counted from 0, up to the one at `end`.
    """

    score: float
    kind: str
    file: str | None
    line: int | None
    id: str | None
    start: int
    end: int
    words: str
    message: str


def check(
    trees: TreeLike | Iterable[TreeLike],
    model: Model | None = None,
    *,
    kinds: str | Iterable[str] = (),
    labels: Iterable[str] | None = None,
    workers: Workers | None = None,
) -> list[Finding]:
    """Find likely annotation errors in a treebank, and list them as `Finding`s, likeliest first.

    `kinds` chooses among the detectors, which by default all run:

    - "index" finds an index that has no partner in its tree.
    - "label" finds a rare label that is one letter away from a common one. If `labels` lists the
      project's categories, tags and function tags, it finds each label outside that list instead,
      and no listed label is reported for being rare.
    - "rule" finds a rare rule or tagging that one edit would make common.
    - "variation" finds the same words, in the same context, analysed in two ways.
    - "model" needs a `model`, and finds a tree that is much less probable than the model's own
      parse. `workers` do that parsing.

    Raises `TreetoolError` for an unknown kind, or for "model" without a model.
    """
    chosen = [kinds] if isinstance(kinds, str) else list(kinds)
    for kind in chosen:
        check_choice("kind", kind, KINDS)
    if model is not None or "model" in chosen:
        from treetool.models.base import Model

        if not isinstance(model, Model):
            raise UsageError("there is no model to dispute the trees; give one with --model")
    listed = None if labels is None else LabelList.of(labels)
    detectors: dict[str, Callable[[list[CheckedTree]], Iterator[Suspect]]] = {}
    if model is not None:
        detectors["model"] = partial(disputed_trees, model=model, workers=workers)
    detectors |= {
        "index": lone_indices,
        "label": partial(unlisted_labels, listed=listed) if listed else misspelled_labels,
        "rule": partial(odd_rules, listed=listed),
        "variation": variations,
    }
    corpus = [CheckedTree(tree) for tree in each_compact(trees) if tree]
    suspects = [
        (kind, suspect)
        for kind, detector in detectors.items()
        if kind in (chosen or KINDS)
        for suspect in detector(corpus)
    ]
    by_tree = defaultdict(list)
    for kind, suspect in sorted(suspects, key=lambda pair: -pair[1].score):
        by_tree[suspect.tree].append((kind, suspect))
    findings = (finding for tree in corpus for finding in _merged(by_tree[tree]))
    return sorted(findings, key=lambda finding: -finding.score)


def _merged(suspects: list[tuple[str, Suspect]]) -> Iterator[Finding]:
    """Merge the suspects of one tree, which come strongest first, into findings.

    One error often shows in several ways, so a suspect joins a stronger one at the same words and
    raises its score. A bad label or index is always a finding of its own, and nothing joins an
    index.
    """
    groups: list[dict[str, Suspect]] = []  # each has the best suspect of a kind, strongest first
    for kind, suspect in suspects:
        for group in groups if kind not in ("label", "index") else ():
            strongest, *_ = group.values()
            if "index" not in group and suspect.is_near(strongest):
                group.setdefault(kind, suspect)
                break
        else:
            groups.append({kind: suspect})
    for group in groups:
        (kind, (score, checked, start, end, message)), *others = group.items()
        score += CORROBORATION * sum(other.score for _, other in others)
        file, line = checked.tree.place or (None, None)
        words = " ".join(checked.words[start:end])
        yield Finding(
            round(score, 2), kind, file, line, checked.tree.id, start, end, words, message
        )
