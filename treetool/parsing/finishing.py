"""The last changes to a batch of trees, after the search and whatever the model.

A search gives bare trees under `ROOT`. Each step here takes the parser, the sentences, a tree for
each and the options, and returns new trees. `FINISHING` lists the steps in order.
"""

from collections.abc import Sequence

from treetool.parsing.options import Options
from treetool.parsing.parser import FinishingStep, Parser
from treetool.text.sentences import Sentence
from treetool.trees.compact import ROOT, TAG, CompactTree
from treetool.trees.partial import has_traces


def restore_tags(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Write the user's own tags, even those that the model never saw."""
    return [
        _with_tags(tree, sentence.tags, options.traces) if sentence.tags else tree
        for sentence, tree in zip(sentences, trees, strict=True)
    ]


def cross_branches(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Note which nodes belong under another phrase, if the model has learned crossing branches.

    With function tags, add the labels of the edges too, but for those that `enrich` will add.
    """
    if "discontinuous" not in parser.parts:
        return trees
    return parser.parts["discontinuous"].apply(
        trees,
        word_functions=options.enriches,
        phrase_functions=options.enriches and "full" not in parser.parts,
    )


def enrich(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Add function tags, and empty elements and indices, as the options ask.

    A sentence that came with empty elements or indices of its own gets no more.
    """
    if not options.enriches or "full" not in parser.parts:
        return trees
    gets_empty = [
        options.full and not has_traces(sentence.constraints, sentence.insertions)
        for sentence in sentences
    ]
    enriched = {}
    for empty in set(gets_empty):
        group = [tree for tree, gets in zip(trees, gets_empty, strict=True) if gets == empty]
        enriched[empty] = iter(parser.parts["full"].enrich(group, empty=empty))
    return [next(enriched[empty]) for empty in gets_empty]


def restore_root(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Write the treebank's own wrapper in place of `ROOT`, or none if it had none."""
    root = parser.settings.get("root", ROOT)
    return trees if root == ROOT else [_with_root(tree, root) for tree in trees]


def add_ids(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Put a sentence's ID in an `ID` node, last under the wrapper, as CorpusSearch has it."""
    return [
        tree.with_id_node(sentence.id) if sentence.id else tree
        for sentence, tree in zip(sentences, trees, strict=True)
    ]


FINISHING: Sequence[FinishingStep] = (restore_tags, cross_branches, enrich, restore_root, add_ids)


def _with_tags(tree: CompactTree, tags: Sequence[str], may_have_empty: bool) -> CompactTree:
    labels = tree.labels.copy()
    nodes = [node for node in tree.nodes(TAG) if not (may_have_empty and labels[node] == "-NONE-")]
    for node, tag in zip(nodes, tags, strict=False):
        labels[node] = tag
    return tree.remade(labels)


def _with_root(tree: CompactTree, root: str) -> CompactTree:
    if not tree.has_wrapper:
        return tree
    if root:
        return tree.remade([root, *tree.labels[1:]])
    return tree.subtree(1) if len(tree.children(0)) == 1 else tree
