"""`annotate` and `binarize`, and `restore` as their exact inverse."""

from functools import partial

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from nltk import ParentedTree

from tests.strategies import trees
from treetool import TreetoolError, annotate, binarize, format_tree, restore
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.formats.notation import DEEPEST
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.binarization import FACTORS

binarizers = st.builds(
    partial,
    st.just(binarize),
    horizontal=st.none() | st.integers(0, 2),
    factor=st.sampled_from(FACTORS),
    collapse_unary=st.booleans(),
)
annotators = st.builds(
    partial,
    st.just(annotate),
    vertical=st.integers(1, 3),
    split_tags=st.booleans(),
    heads=st.booleans(),
)


@settings(max_examples=200)
@given(trees(), st.lists(annotators | binarizers, min_size=1, max_size=4))
@example(parse_tree("(TOP (NP (NN salt) and (NN pepper)))"), [binarize])
@example(parse_tree("( (INTJ (UH well)) (S (VB go)) (. .) )"), [binarize])
def test_any_chain_restores_exactly(tree, chain):
    before, changed = format_tree(tree), tree
    for stage in chain:
        changed = parse_tree(format_tree(stage(changed)))
    assert format_tree(restore(changed)) == before == format_tree(tree)


@given(trees(), binarizers)
def test_no_node_keeps_more_than_two_children(tree, stage):
    assert max(map(len, stage(tree).subtrees())) <= 2


@pytest.mark.parametrize(
    ("flags", "pieces"),
    [
        ("", ["VP{from=VB;C;D}", "VP{from=C;D}"]),
        ("--horizontal 1", ["VP{from=VB}", "VP{from=C}"]),
        ("--horizontal 0", ["VP{from=}", "VP{from=}"]),
        ("--factor left", ["VP{to=A;VB;C}", "VP{to=A;VB}"]),
        ("--factor head --horizontal 1", ["VP{around=VB;>D}", "VP{around=VB;>C}"]),
    ],
)
def test_what_pieces_remember(treetool, write, flags, pieces):
    out = treetool("binarize", *flags.split(), write("(VP (A a) (VB b) (C c) (D d))")).out
    assert [node.label() for node in parse_tree(out).subtrees() if len(node) == 2] == [
        "VP",
        *pieces,
    ]


@pytest.mark.parametrize(
    ("command", "labels"),
    [
        ("annotate --parent", "ROOT S{parent=ROOT} VP{parent=S} VB"),
        ("annotate --vertical 3", "ROOT S{parent=ROOT} VP{parent=S;ROOT} VB"),
        ("annotate --heads", "ROOT S{head=go;VB} VP{head=go;VB} VB"),
        ("binarize --collapse-unary", "ROOT S{over=VP} VB"),
    ],
)
def test_marks(treetool, write, command, labels):
    tree = parse_tree(treetool(*command.split(), write("( (S (VP (VB go))))")).out)
    assert [node.label() for node in tree.subtrees()] == labels.split()


def test_the_order_of_the_stages_does_not_matter():
    tree = parse_tree("(ROOT (S (NP (DT a) (JJ b) (NN c)) (VP (VB d)) (PP (IN e)) (. .)))")
    assert annotate(binarize(tree), parent=True) == binarize(annotate(tree, parent=True))


def test_the_commands_restore_the_samples(treetool, write, samples):
    text = original = treetool("select", samples / "train.mrg").out
    for command in ["annotate --parent --heads --split-tags", "binarize --collapse-unary"]:
        text = treetool(*command.split(), write(text)).out
    assert text != original == treetool("restore", write(text)).out


OWN_LABELS = [
    "(S (NP{parent=VP} (NN a)) (VP (VB b)) (. .))",
    "(ROOT (S{parent=x} (A a) (B b) (C c)))",
    "(S (X{from=a} (A a) (B b)) (C c))",
    "(S (NP{head=dog} (NN{split=x} a)) (VP{over=X} (VB b)) (. .))",
    "(NP{to=} (X{own=} a) (Y{head=a}{parent=b} (Z{around=c} c)))",
]


@given(st.sampled_from(OWN_LABELS), st.lists(annotators | binarizers, min_size=1, max_size=3))
def test_a_label_that_only_looks_marked_comes_back(text, chain):
    changed = text
    for stage in chain:
        changed = format_tree(stage(changed))
    assert format_tree(restore(changed)) == text


@pytest.mark.parametrize("text", [OWN_LABELS[0], *OWN_LABELS[2:4]])
def test_restore_leaves_a_tree_that_no_transform_made(text):
    assert format_tree(restore(text)) == text


def test_restore_takes_a_parsers_marks_that_do_not_all_fit():
    parsed = "(ROOT (S{parent=ROOT} (NP{parent=PP} (NN a)) (VP{from=VB} (VB b) (NN c))))"
    assert format_tree(restore(parsed)) == "(ROOT (S (NP (NN a)) (VB b) (NN c)))"
    assert format_tree(restore("(NP{parent=S} (NN a))")) == "(NP (NN a))"


@pytest.mark.parametrize("factor", FACTORS)
def test_binarize_writes_only_what_can_be_read_back(factor):
    def wide(children):
        return f"(S (X{' (A a)' * children}))"

    deepest = format_tree(binarize(wide(DEEPEST), factor=factor, horizontal=1))
    assert format_tree(restore(deepest)) == wide(DEEPEST)
    for children in DEEPEST + 1, 20_000:
        with pytest.raises(TreetoolError, match="deeper than the limit"):
            binarize(wide(children), factor=factor, horizontal=1)
    with pytest.raises(TreetoolError, match="over the limit of 100000 characters"):
        binarize(f"(S{f' ({chr(65) * 30_000} a)' * 6})", factor=factor)


@pytest.mark.parametrize("stage", [partial(annotate, heads=True), partial(binarize, factor="head")])
def test_any_form_of_tree_and_of_head_rules(write, stage):
    text, rules = "(S (A a) (B b) (C c))", write("S left B\n")
    expected = format_tree(stage(parse_tree(text), head_rules=HeadRules.read(rules)))
    assert expected != format_tree(stage(text))
    assert format_tree(stage(text, head_rules=rules)) == expected
    parented = stage(ParentedTree.fromstring(text), head_rules=str(rules))
    assert (format_tree(parented), parented[0].parent()) == (expected, parented)
    assert restore(parented) == ParentedTree.fromstring(text)
