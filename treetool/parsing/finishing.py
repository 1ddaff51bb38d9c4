"""What is done to a batch of trees after the search, whatever the model."""

from collections.abc import Sequence

from treetool.parsing.options import Options
from treetool.parsing.parser import FinishingStep, Parser
from treetool.text.sentences import Sentence
from treetool.trees.compact import ROOT, TAG, CompactTree


def restore_tags(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Write the user's own tags, even those that the model never saw."""
    return [
        _with_tags(tree, sentence.tags, options.traces) if sentence.tags else tree
        for sentence, tree in zip(sentences, trees, strict=True)
    ]


def enrich(
    parser: Parser, sentences: Sequence[Sentence], trees: list[CompactTree], options: Options
) -> list[CompactTree]:
    """Add function tags, and empty elements and indices, as the options ask."""
    return parser.parts["full"].enrich(trees, empty=options.full) if options.enriches else trees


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
        _with_id(tree, sentence.id) if sentence.id else tree
        for sentence, tree in zip(sentences, trees, strict=True)
    ]


FINISHING: Sequence[FinishingStep] = (restore_tags, enrich, restore_root, add_ids)


def _with_tags(tree: CompactTree, tags: Sequence[str], has_traces: bool) -> CompactTree:
    labels = tree.labels.copy()
    nodes = [node for node in tree.nodes(TAG) if not (has_traces and labels[node] == "-NONE-")]
    for node, tag in zip(nodes, tags, strict=False):
        labels[node] = tag
    return tree.remade(labels)


def _with_root(tree: CompactTree, root: str) -> CompactTree:
    if not tree.has_wrapper:
        return tree
    if root:
        return tree.remade([root, *tree.labels[1:]])
    return tree.subtree(1) if len(tree.children(0)) == 1 else tree


def _with_id(tree: CompactTree, name: str) -> CompactTree:
    tree = tree if tree.has_wrapper else CompactTree.over(ROOT, [tree])
    return tree.remade([*tree.labels, "ID", "_".join(name.split())], tree.shape[:-1] + "tw)")
