"""Two annotators' files: the IDs that they share, and where they disagree."""

import json

import pytest

from treetool import TreetoolError, evaluate, evaluate_dependencies, read_trees

FIRST = """\
( (S (NP (N cats)) (VP (V purr))) (ID a))
( (S (, ,) (NP-SBJ (N owls)) (VP (V hunt) (NP (A small) (, ,) (N mice)))) (ID b))
( (S (NP (N bats)) (VP (V fly))) (ID c))
"""
SECOND = """\
( (S (NP (N bats)) (VP (V fly))) (ID c))
( (S (NP (N dogs)) (VP (V bark))) (ID d))
( (S (, ,) (ADVP (N owls)) (VP (V hunt) (N small) (, ,) (N mice))) (ID b))
"""


@pytest.fixture
def files(write):
    return write(FIRST, "first"), write(SECOND, "second")


def test_only_the_shared_ids_are_scored(treetool, files):
    status, _, err = treetool("eval", *files)
    assert status == 1 and "--shared-ids" in err
    status, out, err = treetool("eval", "--shared-ids", "--json", *files)
    assert [json.loads(out)[key] for key in ("sentences", "matched", "gold", "test")] == [
        2,
        5,
        7,
        6,
    ]
    assert "1 gold and 1 test trees have no partner" in err
    assert evaluate_dependencies(*map(read_trees, files), shared_ids=True).sentences == 2


def test_each_disagreement_has_its_lines_and_words(treetool, files):
    flags = "--shared-ids", "--disagreements"
    rows = json.loads(treetool("eval", *flags, "--json", *files).out)["disagreements"]
    where = f"{files[0]}:2", f"{files[1]}:3", "b"
    assert [tuple(row.values()) for row in rows] == [
        (*where, "label", "NP", "ADVP", 1, 2, "owls"),
        (*where, "bracket", "NP", "", 3, 6, "small , mice"),
        (*where, "tag", "A", "N", 3, 4, "small"),
    ]
    assert treetool("eval", *flags, *files).out.splitlines()[1].split()[:3] == list(where)
    assert len(treetool("eval", *flags, "--tsv", *files).out.splitlines()) == 4


def test_function_tags_empty_elements_gaps_and_failures(write):
    def listed(gold, test, **rules):
        return [each[3:] for each in evaluate(gold, test, **rules).disagreements()]

    gold = "(S (NP-SBJ-1 (N owls)) (V try) (NP (-NONE- *-1)))"
    assert listed(gold, gold.replace("SBJ", "OBJ").replace("*-1", "*"), full=True) == [
        ("function tag", "NP-SBJ", "NP-OBJ", 0, 1, "owls"),
        ("empty element", "NP * → NP [owls]", "NP *", 2, 2, ""),
    ]
    assert listed(gold, [None]) == [("failed parse", "", "", 0, 2, "owls try")]
    gapped = read_trees(write("(ROOT (S (VP (A 0=a) (C 2=c)) (B 1=b)))", "gold.dbr"))
    assert listed(gapped, "(S (A a) (B b) (C c))", discontinuous=True) == [
        ("bracket", "VP", "", 0, 3, "a … c")
    ]


def test_a_sentence_with_other_words_is_named_and_left_out(treetool, write):
    files = write(FIRST, "first"), write(SECOND.replace("bats", "rats"), "second")
    status, out, err = treetool("eval", "--shared-ids", "--json", *files)
    assert (status, json.loads(out)["sentences"]) == (0, 1)
    assert f"{files[1]}:1: warning: c is left out" in err


def test_sides_that_share_no_id_are_refused():
    with pytest.raises(TreetoolError, match="no ID is on both sides"):
        evaluate("(S (N a) (V b))", "(S (N a) (V b))", shared_ids=True)
