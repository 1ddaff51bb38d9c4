import math

import pytest

from treetool import TreetoolError, load
from treetool.decoding.exact.lattice_files import read_lattices
from treetool.questions import lattices

NODE_WORDS = """VERSION=1.0
base=10 lmscale=2 wdpenalty=-1
NODES=4 LINKS=4
I=0 W=!NULL
I=1 WORD="caf\\303\\251"
I=2 W=\\'s
I=3 W=!SENT_END
J=0 S=0 E=1 a=-1 l=-1
J=1 S=0 E=2 acoustic=-2.5 language=-0.5
J=2 S=1 E=3
J=3 S=2 E=3
"""


def best_paths(path, kind, **options):
    return [lattice.best_path() for lattice in read_lattices(path, kind=kind, **options)]


def test_slf_scores_and_words(write):
    path = write(NODE_WORDS * 2)
    assert best_paths(path, "slf") == [(pytest.approx(-3 * math.log(10) - 1), ["café"])] * 2
    assert best_paths(path, "slf", own_lm_scale=10)[0][1] == ["'s"]


@pytest.mark.parametrize(
    ("header", "scores", "expected"),
    [
        ("base=10 wdpenalty=-10", "a=-1", -12.302585),
        ("base=0 wdpenalty=0", "a=0.5", -0.693147),
        ("base=0 wdpenalty=-2 lmscale=2", "l=0.5", -3.386294),
        ("base=1", "a=-1", -1),
    ],
)
def test_the_base_converts_scores_but_not_the_penalty(write, header, scores, expected):
    path = write(f"{header}\nJ=0 S=0 E=1 W=a {scores}\n")
    assert best_paths(path, "slf") == [(pytest.approx(expected), ["a"])]


@pytest.mark.parametrize(
    ("field", "word"), [("'owl'", "owl"), (r"'it\'s'", "it's"), ("'\"'", '"'), ("'em", "'em")]
)
def test_single_quotes(write, field, word):
    path = write(f"UTTERANCE='two words'\nJ=0 S=0 E=1 W={field} a=-1\n")
    assert best_paths(path, "slf") == [(-1, [word])]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1 flight flight\n1 2 seven 7\n2\n", (0, ["flight", "7"])),
        ("0 1 747 747\n1\n", (0, ["747"])),
        ("0 1 seven 7 0.5\n1 2 eight 8\n2\n", (-0.5, ["7", "8"])),
        ("0 1 747 Infinity\n0 1 8 0.5\n1\n", (-0.5, ["8"])),
        ("utt1 \n0 1 a 1.5,20.25,3_4\n1 2 b\n2 0.25,0,\n\n", (-22, ["a", "b"])),
        ("utt1\n0 1 a 1.5,20.25,3_4\n0 1 b Infinity,Infinity,\n1\n", (-21.75, ["a"])),
        ("utt1\n0 1 17 5 1,2\n1 2 18 0 0,1\n2\n", (-4, ["5"])),
    ],
)
def test_numbers_as_words_and_kaldis_weights(write, caplog, text, expected):
    assert (best_paths(write(text), "fst"), caplog.text) == ([expected], "")


def test_kaldis_graph_costs_can_be_scaled_and_its_lattices_be_empty(write):
    path = write("one\n\ntwo\n0 1 a 1.5,20,3\n1\n")
    empty, lattice = read_lattices(path, kind="fst", own_lm_scale=2)
    assert (empty.arcs, lattice.best_path()) == ([], (-23, ["a"]))


def test_a_field_that_may_be_a_word_or_a_cost_gets_a_warning(write, caplog):
    assert best_paths(write("0 1 seven 7\n1\n"), "fst") == [(-7, ["seven"])]
    assert "input:1: warning: the fourth fields are read as costs" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "0 1 a 1\n0 1 b 2\n1 2 <eps>\n2 0.5\n",
        "utterance\n7\t1\tx\ta\t1\n7\t1\tx\tb\t2\n1\t0\ty\t<eps>\n0\t0.5\n\n",
        "0 1 x a\n1 1.5\n0 Infinity\n",
    ],
)
def test_fst_acceptors_and_transducers(write, text):
    assert best_paths(write(text), "fst") == [(-1.5, ["a"])]


@pytest.mark.parametrize(
    "kind, text, line, cause",
    [
        ("fst", "0 1 a\n1 2 b\n2 1 c\n2\n", 3, "cycle"),
        ("fst", "0 1 a\n1 1 <eps>\n1\n", 2, "cycle"),
        ("fst", "0 1 a\n1 x b\n2\n", 2, "whole number"),
        ("fst", "0 1 a\n1 2 b much\n2\n", 2, "should be a number"),
        ("fst", "0 1 a\n1 2 b\n", 2, "no final state"),
        ("slf", "J=0 S=0 E=1 W=a\nJ=1 S=1 E=0 W=b\n", 2, "cycle"),
        ("slf", "N=2 L=2\nJ=0 S=0 E=1 W=a\n", 1, "there are 1 links"),
        ("slf", "I=0\nJ=0 S=0 E=1 W=a\n", 2, "no node 1"),
        ("slf", "V=1\nJ=0 S=0 W=a\n", 2, "start and end"),
        ("slf", "V=1\nJ=0 S=0 E=1 a=nan\n", 2, "should be a number"),
        ("slf", "V=1\nI=0 L=digits\n", 2, "sublattice"),
        ("slf", "0 1 a\n", 1, "NAME=VALUE"),
    ],
)
def test_a_fault_has_its_line_and_cause(write, kind, text, line, cause):
    with pytest.raises(TreetoolError, match=f":{line}: .*{cause}"):
        best_paths(write(text), kind)


def test_a_lattice_too_large_for_the_chart_keeps_its_best_paths(write, monkeypatch):
    monkeypatch.setattr(lattices, "most_words", lambda _: 3)
    text = "0 1 a 1\n1 9 a\n0 2 b 2\n2 9 b\n0 3 c 3\n3 9 c\n9\n"
    (lattice,) = read_lattices(write(text), kind="fst")
    parse = lattices.parse_lattice(load(write("S -> 'b' 'b' | 'c' 'c'", "g")), lattice)
    assert (parse.text, parse.note) == ("(S b b)", "pruned the lattice from 5 states to 4")
