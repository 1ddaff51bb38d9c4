"""What `eval --full` scores beyond brackets: function tags, empty elements and antecedents.

Each measure is the F1 of a list of items. `(S (NP-SBJ-1 owls) (VP try (S (NP (-NONE- *-1)) …)))`
gives "function_tag" the item SBJ on its first NP, "empty" the item (*, position 2, NP), and
"antecedent" that item together with the bracket of the first NP.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, compress
from typing import NamedTuple

from treetool.scoring.brackets import AnyBracket, Bracket, GoldAndTest, bracket_over
from treetool.scoring.scored_trees import positions_under, scored_label
from treetool.trees.compact import PHRASE, WORD, CompactTree
from treetool.trees.transforms.cleaning import WORD_INDEX, empty_words, suffixes_of, within_metadata

FULL_MEASURES = ("function_tag", "empty", "antecedent")

_NO_PHRASE = Bracket("", -1, -1)  # the antecedent of an index that no phrase has


class EmptyElement(NamedTuple):
    """An empty element, as it is scored."""

    kind: str  # such as *T*
    position: int  # how many scored words come before it
    category: str  # of the highest node over it that has no words
    antecedent: AnyBracket | None  # None if it has no index


class Annotation(NamedTuple):
    """The function tags and empty elements of one tree. Each tag comes with its bracket."""

    function_tags: list[tuple[str, AnyBracket]]
    empties: list[EmptyElement]


def full_items(
    gold: Annotation, test: Annotation, matched: Collection[object]
) -> dict[str, GoldAndTest]:
    """Collect the items of each measure. Function tags count only on the `matched` brackets."""
    tags = ([pair for pair in side.function_tags if pair[1] in matched] for side in (gold, test))
    without_antecedents = ([empty[:-1] for empty in side.empties] for side in (gold, test))
    return {
        "function_tag": GoldAndTest(*tags),
        "empty": GoldAndTest(*without_antecedents),
        "antecedent": GoldAndTest(gold.empties, test.empties),
    }


def annotation_of(
    tree: CompactTree, extra: set[int], scored: Sequence[bool], discontinuous: bool
) -> Annotation:
    """Read the function tags and the empty elements off a tree.

    `extra` holds the leaves that are no words of the sentence: empty elements and metadata.
    `scored` says of each other leaf whether it counts.
    """
    if not tree or tree.nesting.count(WORD) == len(extra):
        return Annotation([], [])
    labels, ends, parents = tree.labels, tree.ends, tree.parents
    words = [node for node in tree.nodes(WORD) if node not in extra]
    before = _counts_before(words, len(labels))
    scored_before = _counts_before(compress(words, scored), len(labels))
    under = positions_under(tree, compress(words, scored)) if discontinuous else None

    def is_wordless(node: int) -> bool:
        return before[node] == before[ends[node]]

    def bracket(node: int) -> AnyBracket:
        if under and under[node]:
            return bracket_over(scored_label(labels[node]), under[node])
        return Bracket(scored_label(labels[node]), scored_before[node], scored_before[ends[node]])

    function_tags = [
        (name, bracket(node))
        for node in tree.nodes(PHRASE)
        for name in suffixes_of(labels[node])[0]
    ]
    # Of several phrases with one index, the antecedent is the first with words, or else the first.
    indexed = [at for at, kind in enumerate(tree.kinds) if kind != WORD and _index(labels[at])]
    antecedents = {_index(labels[node]): node for node in sorted(indexed, key=is_wordless)[::-1]}
    empties = []
    for word in sorted(extra.intersection(empty_words(tree)) - within_metadata(tree)):
        kind = WORD_INDEX.sub("", labels[word])
        index, top = labels[word][len(kind) :], word
        while is_wordless(parents[top]):
            top = parents[top]
            # Some treebanks put the index on the phrase, as in (NP-1 (-NONE- *T*)).
            if not index and antecedents.get(_index(labels[top])) != top:
                index = _index(labels[top])
        antecedent = bracket(antecedents[index]) if index in antecedents else _NO_PHRASE
        position, category = scored_before[word], scored_label(labels[top])
        empties.append(EmptyElement(kind, position, category, antecedent if index else None))
    return Annotation(function_tags, empties)


def _counts_before(marked: Iterable[int], size: int) -> list[int]:
    """Count the marked nodes before each node, and before the end of the tree."""
    return list(accumulate(map(set(marked).__contains__, range(size)), initial=0))


def _index(label: str) -> str:
    return suffixes_of(label)[1] or ""
