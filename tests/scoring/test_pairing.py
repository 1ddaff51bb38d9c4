"""Pairing trees by their IDs, and the forms in which the API takes them."""

import json

import pytest
from nltk import ParentedTree, Tree

from treetool import TreetoolError, compare, evaluate, evaluate_dependencies

TREES = {
    "a": "(S (NP (N owls)) (VP (V hunt)))",
    "b": "(NP (N owls) (V hunt))",  # the same words as a
    "c": "(S (NP (N bats)) (VP (V fly)))",
}


def named(names, ids=None):
    """The trees of these letters, each with its letter as its ID. A - is a failed parse."""
    pairs = zip(names, ids or names, strict=True)
    return [f"( {TREES[name]} (ID {id}))" if name != "-" else None for name, id in pairs]


@pytest.mark.parametrize(
    ("test", "failed"),
    [
        (named("cba"), []),
        (named("acb"), []),
        (named("c-a"), [2]),  # a tree with no ID goes to the gold tree that is left
        ([*named("cb"), "( (ID a))"], [1]),
        (named("abc", "xyz"), []),  # IDs of another scheme, so order decides
        (named("abc", "bcd"), []),
        (list(TREES.values()), []),
    ],
)
def test_each_gold_tree_finds_its_partner(test, failed):
    rows = evaluate(named("abc"), test).by_sentence
    assert [row.number for row in rows if not row.exact] == failed
    assert [row.number for row in rows if row.failed] == failed
    assert evaluate_dependencies(named("abc"), test).failed == len(failed)


def test_trees_that_share_an_id_keep_their_order():
    assert evaluate(named("abc", "xxy"), named("cab", "yxx")).exact_match == 100


@pytest.mark.parametrize(
    ("gold", "test", "message"),
    [
        ("abc", "ca", r'tree 2 \(ID b, "owls hunt"\) has no partner'),
        ("ac", "cba", r'a test tree \(ID b, "owls hunt"\) has no partner'),
    ],
)
def test_an_id_with_no_partner_is_named(gold, test, message):
    with pytest.raises(TreetoolError, match=message):
        evaluate(named(gold), named(test))


def test_the_commands_pair_by_id(treetool, write):
    gold, test, short = (write("\n".join(named(ids)), ids) for ids in ("abc", "cba", "ca"))
    rows = treetool("eval", gold, test, "--by-sentence", "--tsv").out.splitlines()
    assert [row.split("\t")[4::6] for row in rows] == [["f1", "id"]] + [
        ["100.00", i] for i in "abc"
    ]
    assert "p = 1 " in treetool("compare", gold, gold, test, "--trials", 10).out
    assert f"{short} lacks it" in treetool("compare", gold, test, short).err


@pytest.mark.parametrize("form", [str, Tree.fromstring, ParentedTree.fromstring])
def test_trees_in_any_form_alone_or_in_a_list(form):
    gold, test = form(TREES["a"]), form(TREES["a"].replace("VP", "XP"))
    for sides in (gold, test), ([gold], [test]):
        assert evaluate(*sides, full=True).matched == 2
        assert evaluate_dependencies(*sides).words == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda tree: evaluate(tree, tree, max_length=-1),
        lambda tree: evaluate(tree, tree, max_length="40"),
        lambda tree: evaluate(tree, tree, punctuation="PU"),
        lambda tree: evaluate(tree, tree, full=True, labeled=False),
        lambda tree: evaluate(tree, tree, full=True).by_kind("label"),
        lambda tree: evaluate([tree], [7]),
        lambda tree: evaluate(tree, "parsed.mrg"),
        lambda tree: evaluate_dependencies(tree, tree, max_length=-1),
        lambda tree: compare([tree], [tree]),
        lambda tree: compare(*[evaluate(tree, tree)] * 2, trials=0),
        lambda tree: compare(*[evaluate(tree, tree)] * 2, seed=-1),
    ],
)
def test_the_api_refuses_what_the_commands_refuse(call):
    with pytest.raises(TreetoolError):
        call(TREES["a"])


LEMMAS = "( (IP-MAT (NP-SBJ (N Norður-Noregur-norður-noregur)) (VB sefur-sofa)) (ID a))"
PLAIN = "(ROOT (IP (NP (N Norður-Noregur)) (VB sefur)))"


@pytest.mark.parametrize(
    ("name", "gold", "test"),
    [
        ("icepahc", LEMMAS, PLAIN),
        ("icepahc", LEMMAS, LEMMAS),
        ("star", "(S (NP*SU (N Kedi)) (V içti))", "(S (NP (N Kedi)) (V içti))"),
        ("star", "(S (NP*SU (N Kedi)) (V içti))", "(S (NP*OC (N Kedi)) (V içti))"),
    ],
)
def test_the_test_trees_are_in_the_gold_convention_or_plain(treetool, write, name, gold, test):
    files = write(gold, "gold"), write(test, "test")
    status, out, err = treetool("eval", "--from", name, "--json", *files)
    assert (status, err, json.loads(out)["f1"]) == (0, "", 100)
    assert "p = 1 " in treetool("compare", "--from", name, "--trials", 9, *files, files[0]).out


def test_the_test_trees_may_have_a_convention_of_their_own(treetool, write):
    plain, lemmas = write(PLAIN, "plain"), write(LEMMAS, "lemmas")
    assert treetool("eval", plain, lemmas, "--test-from", "icepahc").status == 0
    assert treetool("eval", lemmas, lemmas, "--from", "icepahc", "--test-from", "penn").status == 1
    assert treetool("eval", plain, plain, "--test-from", "klingon").status == 2
