"""`parse --constraints`."""

import json
from functools import cache

import pytest

from treetool import TreetoolError, clean, load, read_trees, train, words
from treetool.trees.constraints import imposed
from treetool.trees.formats.notation import parse_compact
from treetool.trees.partial import read_partial_tree

KINDS = ["pcfg", "annotated", "latent", "collins2", "collins96", "dop"]
SENTENCE = "She saw the boat with a telescope ."
GARDEN = """S -> NP VP [1]
NP -> Det N [0.5] | Det Adj N [0.4] | NP NP [0.1]
VP -> V NP [0.1] | V [0.4] | [0.5]
Det -> 'the' [1]
Adj -> 'old' [1]
N -> 'man' [0.6] | 'boats' [0.39] | 'old' [0.01]
V -> 'man' [1]
"""


@pytest.fixture(scope="module")
def trained(samples):
    def model(kind):
        settings = {"cycles": 1} if kind == "latent" else {}
        return train(read_trees(samples / "train.mrg"), kind, **settings)

    return cache(model)


def nodes(tree):
    """The label and the words of each node."""
    return {(node.label(), " ".join(node.leaves())) for node in tree.subtrees()}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "partial, wanted",
    [
        ("She saw (NP the boat with a telescope) .", ("NP", "the boat with a telescope")),
        ("(_ She (VP saw the boat) with a telescope .)", ("VP", "saw the boat")),
        ("She saw the (JJ boat) with a telescope .", ("JJ", "boat")),
        ("(SBARQ She saw the boat with a telescope .)", ("SBARQ", SENTENCE)),
        ("She saw the (PP boat with a) telescope .", ("PP", "boat with a")),
    ],
)
def test_every_bracket_is_in_the_result(trained, kind, partial, wanted):
    for parse in trained(kind).parses(SENTENCE.split(), constraints=partial, kbest=3):
        assert wanted in nodes(parse.tree)
    for flag in ["fast", "exact"][: 1 + (kind in KINDS[:2])]:
        parse = trained(kind).parse(SENTENCE.split(), constraints=partial, **{flag: True})
        assert wanted in nodes(parse.tree)
        assert parse.tree.leaves() == SENTENCE.split()


@pytest.mark.parametrize("kind", KINDS)
def test_a_whole_tree_is_its_own_parse(trained, kind, samples):
    for tree in map(clean, list(read_trees(samples / "train.mrg"))[:60:10]):
        parse = trained(kind).parse(words(tree), constraints=tree)
        assert nodes(tree) <= nodes(parse.tree)
        assert parse.status == "parsed"


def test_the_best_constrained_trees_are_those_that_filtering_finds(trained):
    model, tokens, wanted = trained("pcfg"), SENTENCE.split(), ("NP", "the boat with a telescope")
    expected = [p.logprob for p in model.parses(tokens, kbest=60) if wanted in nodes(p.tree)][:3]
    found = model.parses(tokens, constraints=[("NP", 2, 7)], kbest=3)
    assert [parse.logprob for parse in found] == pytest.approx(expected, abs=1e-3)
    best = model.parse(tokens, constraints=[("NP", 2, 7)], exact=True)
    assert best.logprob == pytest.approx(expected[0], abs=1e-3)


def test_a_written_grammar(treetool, write):
    text = "a\t(_ the old man the boats)\nb\t(_ the old\n  (VP man the boats))\n\n"
    text += "c\tthe (_ old man the) boats"
    status, out, err = treetool(
        "parse", write(GARDEN, "g"), write(text), "--constraints", "--ids", "--json"
    )
    free, verb, none = map(json.loads, out.splitlines())
    assert "(Adj old) (N man)" in free["tree"]
    assert verb["tree"] == (
        "(ROOT (S (NP (Det the) (N old)) (VP (V man) (NP (Det the) (N boats)))) (ID b))"
    )
    assert (status, none["status"], "input:5: no parse holds" in err) == (0, "failed", True)


def test_a_written_grammar_gives_all_that_filtering_does(write):
    model = load(write("S -> S S [0.3] | T [0.2] | 'a' [0.5]\nT -> S S S [0.9] | 'a' [0.1]"))
    every = list(model.parses(list("aaaaa"), kbest=None))
    spans = {}
    for parse in every:
        tree = parse_compact(parse.text)
        tags = zip(tree.tags(), range(5), range(1, 6), strict=True)
        spans[parse.text] = {
            (n, *span) for name, *span in [*tree.brackets(), *tags] for n in (name, "_")
        }
    for label, start, end in [("T", 1, 4), ("_", 1, 3), ("T", 4, 5), ("T", 0, 5)]:
        expected = {p.text: p.logprob for p in every if (label, start, end) in spans[p.text]}
        found = model.parses(list("aaaaa"), constraints=[(label, start, end)], kbest=None)
        assert {parse.text: parse.logprob for parse in found} == pytest.approx(expected)


@pytest.mark.parametrize(
    "constraints, message",
    [
        ([("NP", 0, 3), ("VP", 2, 5)], "cross"),
        ([("NP", 3, 9)], "from 0 to 8"),
        ([("NP", 3, 3)], "no words"),
        ([(0, 3)], "triples"),
        ([("NP-SBJ", 0, 1)], "no label 'NP-SBJ'; try NP"),
        ("(NP He) left", "other words"),
    ],
)
def test_bad_constraints_are_refused(trained, constraints, message):
    with pytest.raises(TreetoolError, match=message):
        trained("pcfg").parse(SENTENCE.split(), constraints=constraints)


@pytest.mark.parametrize("line", ["(XP the old)", "(NP the old", "the old)", "the (NP) old"])
def test_a_bad_line_is_named(treetool, write, line):
    text = write(f"the man\n{line}\nthe man\n")
    status, out, err = treetool("parse", write(GARDEN, "g"), text, "--constraints")
    assert (status, out.count("\n"), err.count("\n"), "input:2: " in err) == (1, 1, 1, True)


def test_a_model_of_derivations_refuses(trained):
    with pytest.raises(TreetoolError, match="does not take --constraints"):
        trained("left-corner").parse(["a"], constraints=[("NP", 0, 1)])


def test_imposing_brackets_on_a_fallback():
    tree = parse_compact("(ROOT (S (NP (A a) (B b)) (VP (C c) (D d))))")
    constraints = read_partial_tree("(Q (B a) (_ b (NP c)) d)").constraints
    expected = "(ROOT (Q (B a) (X (B b) (NP (C c))) (D d)))"
    assert str(imposed(tree, constraints, {"A", "B"})) == expected


FULL = [
    "(ROOT (S (NP-SBJ-1 (NNS owls)) (VP (VBP like) (S (NP-SBJ (-NONE- *-1)) "
    "(VP (TO to) (VP (VB hunt))))) (. .)))",
    "(ROOT (S (NP-SBJ (NNS owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))",
]


@pytest.fixture(scope="module")
def full():
    return train(FULL * 5, full=True)


@pytest.mark.parametrize("flags", [{}, {"function_tags": True}, {"full": True}])
def test_a_corrected_tree_comes_back_whole(full, flags):
    tree = FULL[0].replace("NP-SBJ-1", "NP-TPC-7").replace("*-1", "*T*-7")
    tree = f"{tree[:-1]} (CODE {{note}}) (ID s4))"
    parse = full.parse(words(tree), constraints=tree, **flags)
    assert (parse.text, parse.status, parse.details["id"]) == (tree, "parsed", "s4")


@pytest.mark.parametrize(
    "partial, flags, expected",
    [
        ("(NP-VOC owls) like to hunt .", {"full": True}, FULL[0].replace("SBJ-1", "VOC-1")),
        ("owls hunt (NP-TMP mice) .", {"full": True}, FULL[1].replace("(NP ", "(NP-TMP ")),
        ("(NP-SBJ owls) hunt mice .", {}, FULL[1]),
        ("(NP-SBJ-1 owls) like (S (NP-SBJ (-NONE- *-1)) to hunt) .", {"full": True}, FULL[0]),
        ("owls hunt (X (-NONE- *)) mice .", {}, "(VP (VBP hunt) (X (-NONE- *)) (NP (NNS mice)))"),
    ],
)
def test_a_half_corrected_tree_keeps_the_users_labels(full, partial, flags, expected):
    tokens = read_partial_tree(partial).words
    assert expected in full.parse(tokens, constraints=partial, **flags).text


def test_full_output_goes_back_in_beside_bare_sentences(treetool, full, write, tmp_path):
    full.save(model := tmp_path / "model")
    named = f"{FULL[0][:-1]} (ID a))"
    text = write(f"{named}\nowls like to hunt .\n")
    outcome = treetool("parse", model, text, "--constraints", "--full", "-j1")
    assert outcome == (0, f"{named}\n{FULL[0]}\n", "")


def test_id_is_a_label_where_there_is_no_wrapper(write):
    model = load(write("E -> ID '+' ID\nID -> 'x'"))
    parse = model.parse(["x", "+", "x"], constraints="(E (ID x) + x)")
    assert parse.text == "(E (ID x) + (ID x))"
