"""Slips of the hand: an index with no partner, and a label that is one letter from a common one."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from treetool.analysis.checking.suspects import INDEX, CheckedTree, Suspect

COMMON = 5  # times as frequent as the misspelling
_INDEX_PRIOR, _SLIP_PRIOR = 17.0, 16.0  # these are errors far more often than a rare rule is
_PART = re.compile(r"^-[^-]+-|^[^-=]+|[-=][^-=]*")  # a category, then each function tag
_LONGEST_PART = 30


def lone_indices(corpus: list[CheckedTree]) -> Iterator[Suspect]:
    """Indices that stand once in their tree. They rank low on labels where that is the custom."""
    lone, paired = [], Counter[str]()
    for checked in corpus:
        written, bearers = checked.tree.labels, defaultdict(list)
        for node in (*checked.nodes, *checked.empty):
            if written[node] != checked.labels[node]:
                for index in INDEX.findall(written[node]):
                    bearers[index].append(node)
        for index, nodes in bearers.items():
            if len(nodes) == 1:
                lone.append((checked, nodes[0], index))
            else:
                paired.update(checked.labels[node] for node in nodes)
    alone = Counter(checked.labels[node] for checked, node, _ in lone)
    for checked, node, index in lone:
        label = checked.labels[node]
        score = _INDEX_PRIOR + math.log((paired[label] + 10) / alone[label])
        message = f"the index {index} of {checked.tree.labels[node]} has no partner"
        yield Suspect(score, checked, *checked.span(node), message)


def misspelled_labels(corpus: list[CheckedTree]) -> Iterator[Suspect]:
    """Labels with a category or function tag that is all but unknown, and near a common one."""
    labels = Counter(checked.labels[node] for checked in corpus for node in checked.nodes)
    parts = Counter[str]()
    for label, count in labels.items():
        parts.update(dict.fromkeys(_PART.findall(label), count))
    # Two spellings are one edit apart, or little more, if they share a key.
    likeliest: dict[str, str] = {}
    for label, _ in labels.most_common():
        for key in _spelling_keys(label):
            likeliest.setdefault(key, label)
    meant = {}
    for label, count in labels.items():
        if min(map(parts.__getitem__, _PART.findall(label)), default=count) <= 2:
            best = label.upper()
            if labels[best] < COMMON * count:
                near = [likeliest[key] for key in _spelling_keys(label)]
                best = max(near, key=labels.__getitem__, default=label)
            if labels[best] >= COMMON * count:
                meant[label] = best
    for checked in corpus:
        if meant.keys().isdisjoint(checked.labels):
            continue
        for node in checked.nodes:
            if other := meant.get(label := checked.labels[node]):
                message = f"{label} ({labels[label]}×) may be a slip for {other} ({labels[other]}×)"
                score = _SLIP_PRIOR + math.log(labels[other] / labels[label])
                yield Suspect(score, checked, *checked.span(node), message)


def _spelling_keys(label: str) -> list[str]:
    """The label in capitals, and that less each one of its characters."""
    whole = label.upper()
    shorter = [whole[:at] + whole[at + 1 :] for at in range(min(len(whole), _LONGEST_PART))]
    return [key for key in (whole, *shorter) if key]
