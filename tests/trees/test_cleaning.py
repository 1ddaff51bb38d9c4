"""Dropping traces, function tags, indices and metadata."""

import pytest

from treetool import clean, format_tree, tagged_words, words
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.transforms.cleaning import clean_label

PENN = "(ROOT (S (NP-SBJ-1 (NNS owls)) (VP=2 (VBN seen) (S (NP (-NONE- *-1)))) (-LRB- -LRB-)))"
CORPUS_SEARCH = (
    "( (IP-MAT (CODE <P_1>) (NP-SBJ *con*) (ADVR+ADV jafn) (NP-OB1 (N-A vatn) (NUM-A 0))"
    " (CP-REL (WNP-1 0) (C 0) (IP-SUB (NP-SBJ *T*-1) (VBDI rann)))) (ID SAGA,.1))"
)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], "(NP (NNS owls)) (VP (VBN seen))"),
        (["--keep-function-tags"], "(NP-SBJ (NNS owls)) (VP (VBN seen))"),
        (["--keep-indices"], "(NP-1 (NNS owls)) (VP=2 (VBN seen))"),
        (["--keep-empty"], "(NP (NNS owls)) (VP (VBN seen) (S (NP (-NONE- *))))"),
    ],
)
def test_each_flag_keeps_one_thing(treetool, write, flags, expected):
    assert treetool("clean", *flags, write(PENN)).out == f"(ROOT (S {expected} (-LRB- -LRB-)))\n"


@pytest.mark.parametrize("text", [PENN, CORPUS_SEARCH])
def test_keeping_everything_changes_nothing(text):
    flags = ["keep_empty", "keep_function_tags", "keep_indices", "keep_metadata"]
    assert clean(parse_tree(text), **dict.fromkeys(flags, True)) == parse_tree(text)


def test_corpus_search_conventions():
    tree = parse_tree(CORPUS_SEARCH)
    assert format_tree(clean(tree)) == (
        "(ROOT (IP (ADVR+ADV jafn) (NP (N-A vatn) (NUM-A 0)) (CP (IP (VBDI rann)))))"
    )
    assert tagged_words(tree) == clean(tree).pos()
    assert tree == parse_tree(CORPUS_SEARCH)


@pytest.mark.parametrize(
    "text", ["(NP (CD 0) (SYM *) (JJ *) (NN *a*))", "(IP (PU *) (CD 0))", "(S (NP (ID card)))"]
)
def test_real_words_that_look_empty_stay(text):
    assert words(parse_tree(text)) == parse_tree(text).leaves()


@pytest.mark.parametrize(
    ("label", "plain"),
    [
        ("PP-LOC-CLR=3", "PP"),
        ("ADVP|PRT", "ADVP|PRT"),
        ("-LRB-", "-LRB-"),
        ("NP-SBJ;{MAN}", "NP"),
        ("NP-SBJ{parent=S-TPC-1}", "NP{parent=S}"),
    ],
)
def test_labels(label, plain):
    assert clean_label(label) == plain


def test_a_tree_with_no_words_keeps_its_line(treetool, write):
    path = write("( (CODE <P_1>) (ID A,.1))\n(NP (NN a))")
    assert treetool("clean", path).out == "(())\n(NP (NN a))\n"
    assert treetool("sentences", path).out == "\na\n"
