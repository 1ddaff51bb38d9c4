"""Collins's head table, and tables from files."""

import re

import pytest

from treetool import binarize
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.heads import COLLINS


@pytest.mark.parametrize(
    ("text", "head"),
    [
        ("(S (NP-SBJ (NNS owls)) (VP-1 (MD can) (VP (VB hunt))) (. .))", "can"),
        ("(NP (DT the) (NN barn) (NNS owls) (RB too))", "owls"),
        ("(NP (NP (NN owl)) (, ,) (NP (NN bird)))", "owl"),
        ("(NP (NP (NN owl)) (POS 's))", "'s"),
        ("(NP (NNS owls) (CC and) (NNS bats))", "owls"),
        ("(PP (RB just) (IN at) (NP (NN dusk)))", "at"),
        ("(SBAR (WHNP (WP who)) (S (VP (VBD left))))", "who"),
        ("(FRAG (NN yes) (RB then) (. .))", "then"),
        ("(TITLE (LS 1) (NP (NNS owls)))", "owls"),
    ],
)
def test_collins_heads_with_or_without_binarization(text, head):
    tree = parse_tree(text)
    for form in (tree, binarize(tree, factor="left", collapse_unary=True)):
        assert COLLINS.head_tag(form).leaves() == [head]


@pytest.mark.parametrize(
    ("rules", "head"),
    [
        ("IP left C B", "c;C"),
        ("IP left-any C B", "b;B"),
        ("# comment\n\nCP,IP right-any A B", "b;B"),
        ("IP left Z\nIP right Z", "c;C"),
        ("* right B", "b;B"),
        ("CP right", "a;A"),
    ],
)
def test_a_file_of_head_rules(treetool, write, rules, head):
    tree, table = write("(IP (A a) (B b) (C c) (. .))"), write(rules, "rules")
    out = treetool("annotate", "--heads", "--head-rules", table, tree).out
    assert out.startswith(f"(IP{{head={head}}} ")


@pytest.mark.parametrize(("rules", "place"), [("S left VP\nNP up NN", ":2: "), ("# none", ": ")])
def test_bad_head_rules_name_their_line(treetool, write, rules, place):
    table = write(rules, "rules")
    status, _, err = treetool("annotate", "--heads", "--head-rules", table, write("(A a)"))
    assert status == 1 and err.startswith(f"{table}{place}")


SAGA = """(IP (NP (N-N a)) (VBDI b) (NP (D c) (N-A d)) (PP (P e) (NP (N-D f))) (. .))
(IP (VBPI g) (NP (ADJ h) (ADJ i) (N-N j)) (. .))
(IP (NP (N-N k)) (VBDI l) (ADV m) (ADV n))
(IP (VBDI o) (NP (N-A p)))
"""


def test_a_table_that_does_not_fit_is_told_and_one_is_learned(treetool, write, tmp_path, samples):
    trees, table = write(SAGA * 3), tmp_path / "table"
    for command in [["dependencies"], ["annotate", "--heads"], ["binarize", "--factor", "head"]]:
        assert "treetool heads" in treetool(*command, trees).err
    assert treetool("annotate", "--heads", samples / "test.mrg").err == ""
    assert treetool("heads", trees, "-o", table).status == 0
    _, out, err = treetool("annotate", "--heads", "--head-rules", table, trees)
    assert ("".join(re.findall(r"head=(\w)", out))[:13], err) == ("badefgjlkopba", "")
