"""The compact tree answers as `nltk.Tree` does."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import ParentedTree, Tree

from tests.strategies import trees
from treetool import TreetoolError, clean, format_tree, read_trees, words
from treetool.errors import Place
from treetool.trees.arguments import as_compact, as_tree
from treetool.trees.compact import WORD, CompactTree
from treetool.trees.formats import notation
from treetool.trees.formats.blocks import Block

OWL = "(S (NP (DT the) (NN owl)) hunts)"


def test_the_example():
    tree = as_compact(OWL)
    assert (" ".join(tree.labels), tree.nesting) == ("S NP DT the NN owl hunts", "((twtw)w)")
    assert (tree.tags(), tree.brackets()) == (["DT", "NN", ""], [("NP", 0, 2), ("S", 0, 3)])


@given(trees())
def test_nodes_are_numbered_as_they_are_written(tree):
    compact, paths = as_compact(tree), tree.treepositions()
    leaves = tree.treepositions("leaves")
    assert compact.to_nltk() == tree and as_compact(str(compact)) == compact
    assert compact.words() == tree.leaves()
    assert compact.parents == [paths.index(path[:-1]) if path else -1 for path in paths]
    for node, path in enumerate(paths):
        under = [other for other in paths if other[: len(path)] == path]
        assert compact.ends[node] == node + len(under)
        assert [paths[child] for child in compact.children(node)] == [
            other for other in under if len(other) == len(path) + 1
        ]
        assert leaves[slice(*compact.span(node))] == [leaf for leaf in leaves if leaf in under]
        if path not in leaves:
            assert compact.subtree(node) == as_compact(tree[path])


@given(trees())
def test_brackets_give_the_tree_back(tree):
    compact = as_compact(tree)
    assert CompactTree.from_brackets(compact.words(), compact.tags(), compact.brackets()) == compact


@given(trees(words=st.sampled_from("ab")))
def test_phrases_go_with_their_last_word(tree):
    def pruned(node):
        if isinstance(node, str):
            return node.replace("b", "")
        return Tree(node.label(), list(filter(None, map(pruned, node))))

    compact = as_compact(tree)
    gone = [node for node in compact.nodes(WORD) if compact.labels[node] == "b"]
    assert compact.without(gone) == as_compact(pruned(tree))


@given(trees(bare_words=False), st.data())
def test_the_quick_reading_is_the_careful_one(tree, data):
    text = format_tree(tree)
    for _ in range(data.draw(st.integers(0, 2))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(st.sampled_from(["", " ", ")(", "()", "a"])) + text[at + 1 :]
    block = Block([text], Place("file", 1), text.count("(") - text.count(")"))
    if (quick := notation.regular_tree(text, block.place)) is not None:
        assert [quick] == notation._scan(text, block)


def test_a_tree_may_be_given_in_any_form():
    plain = Tree.fromstring(OWL)
    for given_tree in [OWL, ParentedTree.convert(plain), as_compact(plain)]:
        assert as_tree(given_tree) == plain and words(given_tree) == plain.leaves()
    assert clean(ParentedTree.convert(plain))[0].parent().label() == "S"
    for wrong in [3, ["a"], Tree("S", [("a", "DT")]), "owls hunt"]:
        with pytest.raises(TreetoolError):
            clean(wrong)


def test_a_tree_knows_its_id_and_shows_itself(write):
    (tree,) = read_trees(write("( (IP (N a)) (ID SAGA,.1))"))
    assert tree.id == clean(tree).id == "SAGA,.1"
    assert tree._repr_svg_().count("<svg") == 1


def test_reading_needs_no_large_library(write):
    program = "import sys, treetool.cli as c; c.run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", program, "clean", write(OWL)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "hunts)" in loaded and {"nltk", "numpy", "numba"}.isdisjoint(loaded)
