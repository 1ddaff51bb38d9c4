"""Dependencies by head rules.

The rules pick a head child for each phrase, and the head word of every other child depends on that
child's. So in `(S (NP (NNS owls)) (VP (VBP hunt)))`, *owls* depends on *hunt*. The relation is
named by the labels of the parent, its head child and the modifier: `S_VP_NP`.
"""

from __future__ import annotations

from typing import NamedTuple

from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import PHRASE, ROOT, TAG, CompactTree, escape_brackets
from treetool.trees.crossing import as_crossed
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules
from treetool.trees.transforms.cleaning import clean_compact, clean_label, clean_tag, suffixes_of
from treetool.trees.transforms.marks import restore_compact


class Dependency(NamedTuple):
    """A word, its tag, and what it depends on."""

    word: str
    tag: str
    head: int = 0  # counted from 1; the head of the sentence has 0
    relation: str = "root"


def dependencies(
    tree: TreeLike,
    head_rules: HeadRules | PathLike = COLLINS,
    *,
    function_tags: bool = False,
    discontinuous: bool = False,
) -> list[Dependency]:
    """Convert a tree to dependencies by head rules, and return one for each of its words.

    Each has the `word`, its `tag`, the position of its `head`, counted from 1 with 0 for the
    sentence's own head, and a `relation`. That has the labels of the parent, its head child and the
    modifier, as in S_VP_NP. Empty elements are left out.

    - `head_rules` is a `HeadRules` or the path of a table, and by default Collins's.
    - `function_tags` ends each relation with those of the modifier: S_VP_NP-SBJ.
    - `discontinuous` follows crossing branches.

    Raises `TreetoolError` if a word has no tag. For Universal Dependencies, see
    `universal_dependencies`.
    """
    cleaned, rules = sentence_tree(tree), as_head_rules(head_rules)
    return [each for each, _ in link_words(cleaned, rules, function_tags, discontinuous)]


def sentence_tree(tree: TreeLike, keep_function_tags: bool = True) -> CompactTree:
    """Restore and clean a tree, so that its leaves are the sentence's words, each with a tag."""
    restored = restore_compact(as_compact(tree))
    cleaned = clean_compact(restored, keep_function_tags=keep_function_tags)
    cleaned.require_tags()
    return cleaned


def link_words(
    tree: CompactTree, rules: HeadRules, function_tags: bool, discontinuous: bool
) -> list[tuple[Dependency, tuple[str, ...]]]:
    """Give each word's dependency, with the function tags of the highest node that it heads.

    The tree is a `sentence_tree`. If it is taken as `discontinuous`, words' edge labels count as
    function tags, and the label HD marks a head unless the caller has rules of their own.
    """
    if not tree:
        return []
    tree = as_crossed(tree) if discontinuous else tree
    tree = tree.remade([ROOT, *tree.labels[1:]]) if tree.has_wrapper else tree
    labels = zip(tree.labels, tree.kinds, strict=True)
    names = [(clean_label if kind == PHRASE else clean_tag)(label) for label, kind in labels]
    head_words: dict[int, int] = {}  # for each node, the position of its head word
    found: dict[int, tuple[Dependency, tuple[str, ...]]] = {}
    for at, (tag, notes) in enumerate(zip(tree.nodes(TAG), tree.word_notes(), strict=True)):
        head_words[tag] = position = at if notes.position is None else notes.position
        found[position] = Dependency(escape_brackets(tree.labels[tag + 1]), names[tag]), ()
    for phrase in reversed(list(tree.nodes(PHRASE))):
        functions = {each: _functions(tree, each, discontinuous) for each in tree.children(phrase)}
        head = rules.head(tree, phrase)
        if discontinuous and rules is COLLINS:
            head = next((each for each in functions if {"HD", "hd"} & {*functions[each]}), head)
        head_words[phrase] = head_words[head]
        for child in functions.keys() - {head}:
            relation = f"{names[phrase]}_{names[head]}_{names[child]}"
            relation = "-".join([relation, *functions[child]]) if function_tags else relation
            word, tag_name, _, _ = found[head_words[child]][0]
            dependency = Dependency(word, tag_name, head_words[head] + 1, relation)
            found[head_words[child]] = dependency, functions[child]
    return [found[position] for position in sorted(found)]


def _functions(tree: CompactTree, node: int, of_words_too: bool) -> tuple[str, ...]:
    """Give a phrase's function tags, or a tag's edge label."""
    if tree.ends[node] > node + 2:
        return suffixes_of(tree.labels[node])[0]
    return tuple(tree.notes[node].function.split()) if of_words_too and tree.notes else ()
