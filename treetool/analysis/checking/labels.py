"""Finding typing errors: an index with no partner, and a label that should not exist.

A label has parts: NP-SBJ has the category NP and the function tag -SBJ. Given the project's list, a
label is wrong if a part is not on it. Without one, a label is suspect if a part is very rare and
the label is one letter away from a common one.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from treetool.analysis.checking.suspects import INDEX, CheckedTree, Suspect
from treetool.errors import UsageError
from treetool.trees.compact import escape_brackets

COMMON = 5  # the label that was meant is at least so many times as frequent as its misspelling
_INDEX_PRIOR, _MISSPELLING_PRIOR = 17.0, 16.0  # both are errors far more often than a rare rule is
_UNLISTED_PRIOR = 50.0  # a certain error, which ranks above the likely ones
_PART = re.compile(r"^-[^-]+-|^[^-=]+|[-=][^-=]*")  # a category, then each function tag
_LONGEST_PART = 30


class LabelList(frozenset[str]):
    """A project's labels: categories, tags, function tags such as SBJ or -SBJ, or whole labels."""

    @classmethod
    def of(cls, labels: Iterable[str]) -> "LabelList":
        """Make the list from a caller's argument, and refuse one that is no list of strings."""
        given = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else []
        if not given or not all(isinstance(label, str) for label in given):
            raise UsageError('labels is not a list of labels; give one such as ["NP", "NN", "SBJ"]')
        return cls(map(escape_brackets, given))

    def unlisted_parts(self, label: str) -> list[str]:
        """List the parts of a label that are not allowed. A label that is listed whole has none."""
        if label in self:
            return []
        return [part for part in _PART.findall(label) if self.isdisjoint([part, part.lstrip("-")])]


def lone_indices(corpus: list[CheckedTree]) -> Iterator[Suspect]:
    """Yield a suspect for each index that stands only once in its tree.

    It scores less on a label whose indices are often alone, since that may be the treebank's
    custom.
    """
    lone, paired = [], Counter[str]()
    for checked in corpus:
        written, nodes_by_index = checked.tree.labels, defaultdict(list)
        for node in (*checked.nodes, *checked.empty):
            if written[node] != checked.labels[node]:
                for index in INDEX.findall(written[node]):
                    nodes_by_index[index].append(node)
        for index, nodes in nodes_by_index.items():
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
    """Yield each use of a label that has a very rare part and is spelled much like a common one."""
    labels = Counter(checked.labels[node] for checked in corpus for node in checked.nodes)
    parts = Counter[str]()
    for label, count in labels.items():
        parts.update(dict.fromkeys(_PART.findall(label), count))
    commonest, messages = _commonest_by_key(labels), {}
    for label, count in labels.items():
        if min(map(parts.__getitem__, _PART.findall(label)), default=count) <= 2:
            meant = label.upper()
            if labels[meant] < COMMON * count:
                meant = _nearest(label, commonest, labels) or label
            if labels[meant] >= COMMON * count:
                message = f"{label} ({count}×) may be a slip for {meant} ({labels[meant]}×)"
                messages[label] = _MISSPELLING_PRIOR + math.log(labels[meant] / count), message
    return _at_each_use(corpus, messages)


def unlisted_labels(corpus: list[CheckedTree], listed: LabelList) -> Iterator[Suspect]:
    """Yield each use of a label outside the project's list. A root wrapper needs no entry.

    The rarer the label, the higher it scores.
    """
    labels = Counter(checked.labels[node] for checked in corpus for node in checked.below_wrapper)
    allowed = Counter({label: n for label, n in labels.items() if not listed.unlisted_parts(label)})
    commonest, messages = _commonest_by_key(allowed), {}
    for label in labels.keys() - allowed.keys() - {"-NONE-"}:
        parts = listed.unlisted_parts(label)
        what = label if parts == [label] else f"{' '.join(parts)} in {label}"
        message = f"{what} ({labels[label]}×) is not in the list of labels"
        if meant := _nearest(label, commonest, allowed):
            message += f", and may be a slip for {meant}"
        messages[label] = _UNLISTED_PRIOR - math.log(labels[label]), message
    return _at_each_use(corpus, messages)


def _at_each_use(
    corpus: list[CheckedTree], messages: dict[str, tuple[float, str]]
) -> Iterator[Suspect]:
    """Yield a suspect for each node whose label has a score and a message in `messages`."""
    for checked in corpus:
        if not messages.keys().isdisjoint(checked.labels):
            for node in checked.below_wrapper:
                if checked.labels[node] in messages:
                    score, message = messages[checked.labels[node]]
                    yield Suspect(score, checked, *checked.span(node), message)


def _commonest_by_key(labels: Counter[str]) -> dict[str, str]:
    """Map each of the labels' `_spelling_keys` to the commonest label that has it."""
    return {key: label for label, _ in labels.most_common()[::-1] for key in _spelling_keys(label)}


def _nearest(label: str, commonest: dict[str, str], labels: Counter[str]) -> str | None:
    """Find the commonest label that shares a spelling key, and so is about one edit away."""
    near = [commonest[key] for key in _spelling_keys(label) if key in commonest]
    return max(near, key=labels.__getitem__, default=None)


def _spelling_keys(label: str) -> list[str]:
    """List the label in capitals, and each string that deleting one character makes of that."""
    whole = label.upper()
    shorter = [whole[:at] + whole[at + 1 :] for at in range(min(len(whole), _LONGEST_PART))]
    return [key for key in (whole, *shorter) if key]
