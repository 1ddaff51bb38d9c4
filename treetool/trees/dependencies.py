"""Dependencies by head rules, and the CoNLL-U format."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from treetool.files import PathLike
from treetool.trees.arguments import as_head_rules
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.nodes import (
    ROOT,
    TreeLike,
    as_compact,
    as_tree,
    escape_brackets,
    is_tag,
    is_wrapper,
    place_of,
    require_tags,
)
from treetool.trees.transforms.cleaning import (
    clean,
    clean_compact,
    clean_label,
    clean_tag,
    suffixes_of,
)
from treetool.trees.transforms.marks import restore

if TYPE_CHECKING:
    from nltk import Tree


class Dependency(NamedTuple):
    """A word and what it depends on."""

    word: str
    tag: str
    head: int = 0  # counted from 1; the head of the sentence has 0
    relation: str = "root"  # the labels of the parent, its head child and the modifier: S_VP_NP


def dependencies(
    tree: TreeLike, head_rules: HeadRules | PathLike = COLLINS, *, function_tags: bool = False
) -> list[Dependency]:
    """One for each word of the tree, once it is restored and cleaned.

    With `function_tags`, a relation ends with those of its modifier: S_VP_NP-SBJ.
    """
    return [
        dependency
        for dependency, _ in _link(as_tree(tree), as_head_rules(head_rules), function_tags)
    ]


def conllu_lines(
    tree: Tree, number: int, head_rules: HeadRules = COLLINS, *, function_tags: bool = False
) -> Iterator[str]:
    """A tree in CoNLL-U, with the blank line that ends it, or nothing if it has no words.

    Tags go under XPOS, and the function tags of the phrase that a word heads under MISC.
    """
    if not (sentence := _link(tree, head_rules, function_tags)):
        return
    cleaned = clean_compact(as_compact(tree))
    word_notes = cleaned.word_notes()
    yield f"# sent_id = {' '.join((cleaned.id or str(number)).split())}"
    yield f"# text = {' '.join(dependency.word for dependency, _ in sentence)}"
    for position, ((word, tag, head, relation), functions) in enumerate(sentence, 1):
        notes = word_notes[position - 1]
        lemma, morphology = (" ".join(note.split()) for note in (notes.lemma, notes.morphology))
        features = morphology if "=" in morphology else ""  # FEATS takes only Name=Value
        other = {"Function": ",".join(functions), "Morphology": "" if features else morphology}
        misc = "|".join(f"{name}={value}" for name, value in other.items() if value)
        columns = position, word, lemma, "", tag, features, head, relation, "", misc
        yield "\t".join(str(column) or "_" for column in columns)
    yield ""


def _link(
    tree: Tree, head_rules: HeadRules, in_relation: bool
) -> list[tuple[Dependency, tuple[str, ...]]]:
    """Each word's dependency, with the function tags of the highest phrase that it heads."""
    found: list[tuple[Dependency, tuple[str, ...]]] = []

    def visit(node: Tree, label: str) -> int:
        """Link the words under a node, and give the position of its head word."""
        if is_tag(node):
            found.append((Dependency(escape_brackets(node[0]), label), ()))
            return len(found) - 1
        labels = [(clean_tag if is_tag(child) else clean_label)(child.label()) for child in node]
        words = list(map(visit, node, labels))
        head = head_rules.head_position(label, node)
        for child, modifier, word in zip(node, labels, words, strict=True):
            if word != words[head]:
                functions = () if is_tag(child) else suffixes_of(child.label())[0]
                relation = f"{label}_{labels[head]}_{modifier}"
                relation = "-".join([relation, *functions]) if in_relation else relation
                dependency = found[word][0]._replace(head=words[head] + 1, relation=relation)
                found[word] = dependency, functions
        return words[head]

    if plain := clean(restore(tree), keep_function_tags=True):
        require_tags(plain, place_of(tree))
        top = (clean_tag if is_tag(plain) else clean_label)(plain.label())
        visit(plain, ROOT if is_wrapper(plain) else top)
    return found
