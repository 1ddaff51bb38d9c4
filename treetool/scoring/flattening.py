"""What `eval` sees of a tree: its words, their tags, and the phrases over them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, compress
from typing import TYPE_CHECKING, NamedTuple

from treetool.scoring.brackets import Bracket, Span
from treetool.trees.compact import END, PHRASE, ROOT_LABELS, TAG, WORD, CompactTree, escape_brackets
from treetool.trees.nodes import as_compact
from treetool.trees.transforms.cleaning import clean_label, clean_tag, extra_words, id_of
from treetool.trees.transforms.marks import restore_compact

if TYPE_CHECKING:
    from treetool.trees.nodes import TreeLike

_SAME_LABEL = {"PRT": "ADVP"}
_scored_tag = cache(clean_tag)  # a cache with no bound is quicker, and a treebank has few tags


class Flat(NamedTuple):
    """A tree as if restored and cleaned. The root wrapper is no phrase."""

    words: list[str]
    tags: list[str]  # "" for a word with no tag of its own
    id: str | None
    labels: list[str]  # of the phrases, in the order in which they open
    nesting: str  # their opening and closing brackets
    positions: list[int]  # for each of those, how many words come before it

    def spans(self, scored: Iterable[bool] | None = None) -> list[Span]:
        """The phrases, children first, as they stand among all words or the `scored` ones alone.

        Those that hold no such word are dropped.
        """
        positions: Iterable[int] = self.positions
        if scored is not None and self.words:
            positions = _renumbered(positions, scored)
        found, above, labels = [], [], self.labels[::-1]
        for bracket, position in zip(self.nesting, positions, strict=True):
            if bracket == PHRASE:
                above.append((labels.pop(), position))
            else:
                name, start = above.pop()
                if start < position:
                    found.append((name, start, position))
        return found

    @property
    def brackets(self) -> list[Bracket]:
        """The same over all words, with named fields."""
        return list(map(Bracket._make, self.spans()))


def flatten(tree: TreeLike) -> Flat:
    """What is scored of a tree."""
    plain = unmarked(as_compact(tree))
    return flat_without(plain, extra_words(plain))


def unmarked(tree: CompactTree) -> CompactTree:
    """The tree without the marks of `annotate` and `binarize`, and with its `id`."""
    text = "".join(tree.labels)
    if "(" in text or ")" in text:
        tree = tree.remade(list(map(escape_brackets, tree.labels)))
    if "}" in text:
        tree = restore_compact(tree)
    return replace(tree, id=id_of(tree)) if tree.id is None and "ID" in tree.labels else tree


def flat_without(tree: CompactTree, extra: set[int]) -> Flat:
    """An unmarked tree less some word nodes."""
    words, tags, labels = tree.words(), tree.tags(), tree.labels_of(PHRASE)
    wrappers = _wrappers(tree)
    shape = tree.shape[wrappers : len(tree.shape) - wrappers].replace(TAG, "")
    runs_of_words = shape.replace(END, PHRASE).split(PHRASE)[:-1]
    positions: Iterable[int] = accumulate(map(len, runs_of_words))
    if extra:
        kept, kinds = [True] * len(words), tree.kinds
        for node in extra:
            kept[kinds.count(WORD, 0, node)] = False
        words, tags = list(compress(words, kept)), list(compress(tags, kept))
        positions = _renumbered(positions, kept)
    labels, tags = list(map(scored_label, labels[wrappers:])), list(map(_scored_tag, tags))
    return Flat(words, tags, tree.id, labels, shape.replace(WORD, ""), list(positions))


def _wrappers(tree: CompactTree) -> int:
    """How many root wrappers stand one over the other, as two do in ( (TOP …))."""
    count = 0
    while tree.shape[count] == PHRASE and tree.labels[count] in ROOT_LABELS:
        if count and tree.ends[count] < len(tree.labels):
            break
        count += 1
    return count


def _renumbered(positions: Iterable[int], kept: Iterable[bool]) -> Iterable[int]:
    """Positions among some words, as positions among the `kept` ones."""
    return map(list(accumulate(kept, initial=0)).__getitem__, positions)


def extra_in_parse(parse: CompactTree, words: Sequence[str]) -> set[int]:
    """`extra_words`, but for any of the sentence's `words`, such as 0, tagged like a trace."""
    surplus = parse.shape.count(WORD) - len(words)
    if not surplus and parse.words() == words:
        return set()
    extra, labels, position = extra_words(parse), parse.labels, 0
    for node in parse.nodes(WORD) if len(extra) > surplus else ():
        is_next = position < len(words) and labels[node] == words[position]
        if is_next and len(extra) > surplus and not labels[node - 1].startswith("-NONE-"):
            extra.discard(node)
        position += node not in extra
    return extra


@cache
def scored_label(label: str) -> str:
    """The category that a phrase is scored under."""
    label = clean_label(label)
    return _SAME_LABEL.get(label, label)
