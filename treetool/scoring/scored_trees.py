"""What `eval` sees of a tree: its words, their tags, and the phrases over them.

A tree is scored as if `restore` and `clean` had been run on it. Building those trees would take
longer than scoring them, so a `ScoredTree` is read straight off the compact tree. The *extra* words
that it leaves out are the leaves that are no part of the sentence: empty elements and metadata.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, compress
from typing import NamedTuple

from treetool.errors import Place
from treetool.scoring.brackets import AnyBracket, Bracket, Span, bracket_over
from treetool.scoring.rules import UNSCORED_LABELS
from treetool.trees.compact import END, PHRASE, ROOT_LABELS, TAG, WORD, CompactTree, escape_brackets
from treetool.trees.crossing import word_sets
from treetool.trees.transforms.cleaning import clean_label, clean_tag, extra_words, id_of
from treetool.trees.transforms.marks import restore_compact

_SAME_LABEL = {"PRT": "ADVP"}
_scored_tag = cache(clean_tag)  # a cache with no bound is quicker, and a treebank has few tags


class ScoredTree(NamedTuple):
    """A tree as if restored and cleaned. The root wrapper is no phrase.

    `(S (NP (DT the) (NN owl)) (VB hunts))` has the labels `S NP` and the nesting `(())`. Its
    positions are `0 0 2 3`: both phrases open before word 0, the NP closes before word 2, and the S
    at the end.
    """

    words: list[str]
    tags: list[str]  # "" for a word with no tag of its own
    id: str | None
    location: Place | None
    labels: list[str]  # of the phrases, in the order in which they open
    nesting: str  # their opening and closing brackets
    positions: list[int]  # for each of those, how many words come before it
    word_sets: (
        list[AnyBracket] | None
    )  # if it is scored as discontinuous, its phrases, gaps and all

    @classmethod
    def of(cls, tree: CompactTree, extra: set[int], discontinuous: bool = False) -> ScoredTree:
        """Read what is scored off an `unmarked` tree, leaving out its `extra` word nodes."""
        words, tags, labels = tree.words(), tree.tags(), tree.labels_of(PHRASE)
        wrappers = _count_wrappers(tree)
        nesting = tree.nesting[wrappers : len(tree.nesting) - wrappers].replace(TAG, "")
        runs_of_words = nesting.replace(END, PHRASE).split(PHRASE)[:-1]
        positions: Iterable[int] = accumulate(map(len, runs_of_words))
        if extra:
            kept, kinds = [True] * len(words), tree.kinds
            for node in extra:
                kept[kinds.count(WORD, 0, node)] = False
            words, tags = list(compress(words, kept)), list(compress(tags, kept))
            positions = _renumbered(positions, kept)
        labels, tags = list(map(scored_label, labels[wrappers:])), list(map(_scored_tag, tags))
        sets = _discontinuous_phrases(tree, extra, wrappers) if discontinuous else None
        nesting = nesting.replace(WORD, "")
        return cls(words, tags, tree.id, tree.place, labels, nesting, list(positions), sets)

    def spans(self, scored: Iterable[bool] | None = None, labeled: bool = True) -> list[Span]:
        """List the `brackets` of the flattened tree as plain tuples, which are quicker to make."""
        positions: Iterable[int] = self.positions
        if scored is not None and self.words:
            positions = _renumbered(positions, scored)
        labels = self.labels[::-1] if labeled else [""] * len(self.labels)
        found, above = [], []
        for bracket, position in zip(self.nesting, positions, strict=True):
            if bracket == PHRASE:
                above.append((labels.pop(), position))
            else:
                name, start = above.pop()
                if start < position:
                    found.append((name, start, position))
        return found

    def brackets(
        self, scored: Sequence[bool] | None = None, labeled: bool = True
    ) -> list[AnyBracket]:
        """List the phrases, children first. Unless `labeled`, their labels are "".

        If `scored` says which words count, positions are among those words alone, and a phrase that
        has none of them is dropped.
        """
        if self.word_sets is None:
            return list(map(Bracket._make, self.spans(scored, labeled)))
        scored = scored or [True] * len(self.words)
        before = list(accumulate(scored, initial=0))
        return [
            bracket_over(phrase.label if labeled else "", positions)
            for phrase in self.word_sets
            if (positions := [before[at] for at in phrase.positions if scored[at]])
        ]


def scored_tree(tree: CompactTree) -> ScoredTree:
    """Read what is scored off any tree, taking it as continuous."""
    plain = unmarked(tree)
    return ScoredTree.of(plain, extra_words(plain))


def unmarked(tree: CompactTree) -> CompactTree:
    """Undo `annotate` and `binarize`, escape brackets, and set `id` from an ID node."""
    text = "".join(tree.labels)
    if "(" in text or ")" in text:
        tree = tree.remade(list(map(escape_brackets, tree.labels)))
    if "}" in text:
        tree = restore_compact(tree)
    return replace(tree, id=id_of(tree)) if tree.id is None and "ID" in tree.labels else tree


def positions_under(tree: CompactTree, kept: Iterable[int]) -> list[list[int]]:
    """List for each node the positions of its words, counting only the `kept` word nodes.

    Where branches cross, these are the words that the node had before the tree was flattened.
    """
    leaves, position = list(tree.nodes(WORD)), {node: at for at, node in enumerate(kept)}
    return [
        sorted(position[leaves[at]] for at in words if leaves[at] in position)
        for words in word_sets(tree)
    ]


def _discontinuous_phrases(tree: CompactTree, extra: set[int], wrappers: int) -> list[AnyBracket]:
    """List the phrases as they were before the tree was flattened, children first."""
    if not tree:
        return []
    under = positions_under(tree, (node for node in tree.nodes(WORD) if node not in extra))
    phrases = [
        bracket_over(label, under[node])
        for node in reversed(list(tree.nodes(PHRASE))[wrappers:])
        if under[node] and (label := scored_label(tree.labels[node])) not in UNSCORED_LABELS
    ]
    return sorted(phrases, key=lambda phrase: (phrase.end, len(phrase.positions)))


def _count_wrappers(tree: CompactTree) -> int:
    """Count the root wrappers that stand one over the other, as two do in ( (TOP …))."""
    count = 0
    while tree.nesting[count] == PHRASE and tree.labels[count] in ROOT_LABELS:
        if count and tree.ends[count] < len(tree.labels):
            break
        count += 1
    return count


def _renumbered(positions: Iterable[int], kept: Iterable[bool]) -> Iterable[int]:
    """Turn positions among all words into positions among the `kept` ones."""
    return map(list(accumulate(kept, initial=0)).__getitem__, positions)


def extra_in_parse(parse: CompactTree, words: Sequence[str]) -> set[int]:
    """Find the extra word nodes in a parse of these `words`.

    A parser may tag a real word, such as 0, so that it looks like a trace. That word is kept.
    """
    surplus = parse.nesting.count(WORD) - len(words)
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
    """Return the category that a phrase is scored under: NP for NP-SBJ, and ADVP for PRT."""
    label = clean_label(label)
    return _SAME_LABEL.get(label, label)
