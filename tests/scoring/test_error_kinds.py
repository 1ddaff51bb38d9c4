from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treetool.scoring.brackets import Bracket
from treetool.scoring.error_kinds import count_errors, label_confusions, mistakes
from treetool.scoring.parseval import evaluate
from treetool.scoring.repair import repair
from treetool.trees.formats.corpus_reader import parse_tree, read_trees


def tree(text):
    """A tree from a sketch in which a word stands for its own tag."""
    words = text.replace(")", " )").split()
    return parse_tree(" ".join(w if w[0] in "()" else f"({w} {w.lower()})" for w in words))


def score(gold, test):
    return evaluate([tree(gold)], [tree(test) if test else None]).by_sentence[0]


# Each pair differs by one error, whichever of the two is taken as gold.
PAIRS = [
    ("PP attachment", 1, "(VP VB (NP NN) (PP IN NN))", "(VP VB (NP (NP NN) (PP IN NN)))"),
    (
        "PP attachment",
        5,
        "(VP VB (S (VP TO (NP NN))) (PP IN NN))",
        "(VP VB (S (VP TO (NP (NP NN) (PP IN NN)))))",
    ),
    (
        "clause attachment",
        2,
        "(S (NP NN) (VP VB NN) (SBAR IN VB))",
        "(S (NP NN) (VP VB NN (SBAR IN VB)))",
    ),
    ("modifier attachment", 2, "(S NN (ADVP RB) (VP VB NN))", "(S NN (VP (ADVP RB) VB NN))"),
    ("NP attachment", 2, "(VP VB (PP IN NN) (NP DT NN))", "(VP VB (PP IN NN (NP DT NN)))"),
    ("VP attachment", 2, "(S (NP DT NN) (VP VB NN) MD)", "(S (NP DT NN (VP VB NN)) MD)"),
    ("parenthetical", 2, "(S NN (VP VB NN) (PRN CD CD))", "(S NN (VP VB NN (PRN CD CD)))"),
    (
        "coordination",
        4,
        "(VP (VP VB (PP IN (NP NN))) CC (NP NN) RB)",
        "(VP (VP VB (PP IN (NP NN) CC (NP NN))) RB)",
    ),
    ("NP structure", 1, "(NP (NML NN NN) NN)", "(NP NN NN NN)"),
    ("unary", 1, "(PP IN (S (VP VBG NN)))", "(PP IN (VP VBG NN))"),
    ("one-word phrase", 1, "(VP VB (ADVP RB))", "(VP VB RB)"),
    ("label", 2, "(VP VB (ADJP RB VBN))", "(VP VB (VP RB VBN))"),
    ("other", 1, "(S NN (VP MD VB))", "(S NN MD VB)"),
]


@pytest.mark.parametrize(("kind", "brackets", "one", "other"), PAIRS)
def test_one_error_of_each_kind(kind, brackets, one, other):
    for gold, test in [(one, other), (other, one)]:
        assert [found[:2] for found in mistakes(score(gold, test))] == [(kind, brackets)]


def test_a_move_names_the_words_that_move():
    assert mistakes(score(*PAIRS[1][2:])) == [
        ("PP attachment", 5, 3, 5, {"NP", "S", "VP"}, "belongs in VP, not NP")
    ]


def test_a_right_parse_and_a_failed_one():
    assert mistakes(score("(S (NP NN) VB)", "(S (NP NN) VB)")) == []
    assert mistakes(score("(S (NP NN) VB)", None)) == [("failed parse", 2, 0, 2, {"S", "NP"}, "")]


def test_confusions():
    row = score("(S (NP DT NN) (VP VB (ADVP RB)))", "(S (QP DT NN) (VP (X VB) RB))")
    assert label_confusions([row]) == {("NP", "QP"): 1, ("ADVP", None): 1, (None, "X"): 1}


@st.composite
def bracketings(draw, start=0, end=9):
    brackets = []
    if end - start > 1:
        middle = draw(st.integers(start + 1, end - 1))
        brackets = draw(bracketings(start, middle)) + draw(bracketings(middle, end))
    labels = draw(st.lists(st.sampled_from("AB"), max_size=2))
    return brackets + [Bracket(label, start, end) for label in labels]


@settings(max_examples=150)
@given(bracketings(), bracketings())
def test_repair_reaches_the_gold_tree_through_trees(gold, test):
    brackets = test
    for edit in repair(gold, test):
        assert edit.before.brackets == brackets
        brackets = edit.after.brackets
        assert edit.corrected > 0
        assert Counter(edit.after.wrong) == Counter(brackets) - Counter(gold)
        assert not any(a.start < b.start < a.end < b.end for a in brackets for b in brackets)
    assert Counter(brackets) == Counter(gold)


def test_errors_account_for_every_fault_of_a_real_parser(shared):
    paths = shared / "craft/dev.mrg", shared / "peers/berkeley.dev.mrg"
    scores = evaluate(*map(read_trees, paths))
    totals = count_errors(map(mistakes, scores.by_sentence))
    faults = scores.gold + scores.test - 2 * scores.matched
    assert sum(kind.brackets for kind in totals.values()) == faults
    assert totals["other"].brackets < faults / 10
