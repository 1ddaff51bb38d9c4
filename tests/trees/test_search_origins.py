"""Searching bare and discontinuous trees, and the way from a match back to its text."""

import csv
import json
import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treetool import HeadRules, Pattern, count_hits, read_trees, search
from treetool.trees.arguments import as_compact
from treetool.trees.search.crossed import CrossedTree
from treetool.trees.search.relations import PLAIN

MARKED = "( (S (NP-SBJ (NNS owls)) (VP (VBP hunt) (NP (-NONE- *)))) (ID {}))\n"
PARSED = {
    "tree": "(ROOT (S (NP (PRP I)) (VP (VBP do) (RB n't))))",
    "document": "a",
    "text": "I  don't",
    "offsets": [[5, 6], [8, 10], [10, 13]],
    "columns": {"label": "x", "tags": ["y"]},
}
CROSSED = "(S (VP (PROAV 0=Darüber) (VVPP 2=geredet)) (VAFIN 1=wird) (ADV 3=oft))"


def table(outcome):
    return list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))


def test_bare_matches_what_clean_leaves_and_keeps_the_id(treetool, write):
    path = write(MARKED.format("ch1,7"))
    assert treetool("search", "--bare", "NP", path) == (0, "(NP (NNS owls))\n", "")
    (row,) = table(treetool("search", "--bare", "--tsv", "ROOT <: S", path))
    assert (row["id"], row["document"]) == ("ch1,7", "ch1")
    assert "document" not in table(treetool("search", "--tsv", "S", path))[0]


def test_a_pattern_that_needs_bare_trees_gets_one_hint(treetool, write):
    path = write(MARKED.format("x") * 9)
    for pattern in ["NP", "S < NP < VP", "ROOT <: S"]:
        assert treetool("search", pattern, path).err.count("add --bare") == 1
    for arguments in [["@NP"], ["NP|NP-SBJ"], ["VP"], ["--bare", "NP"]]:
        assert treetool("search", *arguments, path).err == ""


def test_matches_have_their_text_and_columns(treetool, write):
    path = write(json.dumps(PARSED))
    (row,) = table(treetool("search", "--tsv", "S << RB=x", path))
    expected = {"document": "a", "text": "I  don't", "char_start": "5", "char_end": "13"}
    expected |= {"x_text": "n't", "x_char_start": "10", "label": "S", "column_label": "x"}
    assert row.items() >= (expected | {"tags": '["y"]'}).items()
    record = json.loads(treetool("search", "--json", "S << RB=x", path).out)
    assert (record["tags"], record["nodes"]["x"]["char_end"]) == (["y"], 13)
    (hit,) = search("VP", read_trees(path))
    assert (hit.document, hit.node.text, hit.node.char_start) == ("a", "don't", 8)
    assert hit.columns == PARSED["columns"]


def test_a_column_that_comes_too_late_for_the_header_is_named(treetool, write):
    path = write(json.dumps(PARSED) + "\n" + json.dumps(PARSED | {"columns": {"late": 1}}))
    assert "lacks the column late" in treetool("search", "--tsv", "S", path).err


def test_each_text_has_its_own_rate(treetool, write):
    path = write(MARKED.format("a,1") + "( (NP (NN Title)) (ID b,1))\n" + MARKED.format("a,2"))
    rows = count_hits("VP", read_trees(path), "document")
    assert [list(row.values()) for row in rows] == [["a", 2, 4, 500], ["b", 0, 1, 0]]
    other = {"tree": "(NP (NN Title))", "document": "b", "columns": {"label": "z"}}
    path = write(json.dumps(PARSED) + "\n" + json.dumps(other))
    rows = table(treetool("search", "--tsv", "--by", "column_label", "RB", path))
    assert [list(row.values())[:3] for row in rows] == [["x", "1", "3"], ["z", "0", "1"]]


@pytest.mark.parametrize("kind", ["text", "csv", "jsonl"])
def test_offsets_cut_out_exactly_the_text(treetool, write, samples, tmp_path, kind):
    pieces = [
        "the",
        "dog",
        "didn't",
        "(dry)",
        '"so"',
        "é𝒳",
        "did\xadn’t",
        "U.S.",
        ".",
        ",",
        "=1",
        "…",
    ]
    spaces = [" ", " ", "  ", "\n", "\r\n", "\n\n", "\t", "\xa0", "\ufeff ", ""]
    choose = random.Random(kind)
    texts = {
        f"{name}.txt": "A "
        + "".join(choose.choice(pieces) + choose.choice(spaces) for _ in range(8))
        for name in range(25)
    }
    flags = ["--text-column", "body", "--id-column", "name"]
    if kind == "text":
        source, flags = tmp_path / "in", []
        for name, text in texts.items():
            write(text, f"in/{name}")
        texts = {name: (source / name).read_text(encoding="utf-8") for name in texts}
    elif kind == "csv":
        with (source := tmp_path / "in.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("name", "body"), *texts.items()])
    else:
        lines = (json.dumps({"name": name, "body": text}) for name, text in texts.items())
        source = write("\n".join(lines), "in.jsonl")
    treetool("train", samples / "train.mrg", "-o", model := tmp_path / "model")
    parsed = write(treetool("parse", model, "--raw", "--json", "-j", 1, source, *flags).out, "out")
    found = treetool("search", "--json", "--bare", "__ <- __=last", parsed).out.split("\n")[:-1]
    assert len(found) > 300
    for record in map(json.loads, found):
        for node in record, record["nodes"]["last"]:
            cut = texts[record["document"]][node["char_start"] : node["char_end"]]
            assert cut == node["text"] == cut.strip() != ""


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("VP < PROAV < VVPP", ["Darüber geredet"]),
        ("__ . VVPP < __", ["wird"]),
        ("__ .. ADV > S", ["Darüber geredet", "wird"]),
        ("VP [.. VAFIN | ,, VAFIN]", []),
        ("__ , VP < __", ["oft"]),
        ("S <<<2 wird", ["Darüber wird geredet oft"]),
    ],
)
def test_order_follows_the_words_where_branches_cross(treetool, write, pattern, expected):
    outcome = treetool("search", "--discontinuous", "-t", pattern, write(CROSSED, "a.dbr"))
    assert (outcome.out.splitlines(), outcome.err) == (expected, "")


def test_flattened_trees_stay_the_default(treetool, write):
    path = write(CROSSED, "a.dbr")
    status, out, error = treetool("search", "VP < PROAV < VVPP", path)
    assert (status, out) == (0, "") and "made 1 discontinuous tree continuous" in error
    record = json.loads(treetool("search", "--discontinuous", "--json", "VP", path).out)
    assert record["match"] == "(VP (PROAV 0=Darüber) (VVPP 2=geredet))"
    assert (record["start"], record["end"]) == (0, 3)


def test_whole_trees_keep_what_their_format_holds(treetool, write):
    path = write(f"{CROSSED}\n(S (V 0=regnet))", "a.dbr")
    for flags in [], ["--discontinuous"]:
        assert treetool("search", "-w", "ADV", "--to", "discbracket", path, *flags).out == (
            "(S (VP (PROAV 0=Darüber) (VVPP 2=geredet)) (VAFIN 1=wird) (ADV 3=oft))\n"
        )
    assert treetool("search", "ADV", "--to", "json", path).status == 2


@given(st.sets(st.integers(0, 20), min_size=1, max_size=3))
def test_order_by_positions_is_the_usual_order_where_nothing_crosses(nodes):
    tree = as_compact("(S (NP (D a) (A b) (N c)) (VP (V d) (PP (P e) (NP (N f)))) (U g) h)")
    nodes = {node % len(tree.labels) for node in nodes}
    for symbol in [".", ",", "..", ",,"]:
        targets, sources, _ = PLAIN[symbol]
        assert sources(CrossedTree.of(tree), nodes) == sources(tree, nodes)
        assert targets(CrossedTree.of(tree), min(nodes)) == sorted(targets(tree, min(nodes)))


def test_a_pattern_can_be_pickled():
    pattern = Pattern("NP <# /^D/=head", HeadRules(["NP left"]), title="mine")
    copy = pickle.loads(pickle.dumps(pattern))
    assert copy.title == "mine"
    assert [match.named["head"][0] for match in copy.matches("(NP (DT a) (NN b))")] == ["a"]
