"""From running text to words, trees and a table of surprisal."""

import csv
import json

import pytest

import treetool as api

TREES = """
(ROOT (S (NP (JJ wild) (HYPH -) (NN type) (NNS owls)) (VP (VBP hunt)) (. .)))
(ROOT (S (NP (NNS owls)) (VP (VBP eat) (NP (DT the) (NNS mice))) (. .)))
"""
GRAMMAR = "S -> NP VP [1]\nNP -> 'the' N [0.5] | N [0.5]\nN -> 'owls' [1]\nVP -> 'hunt' [1]"


@pytest.fixture
def model(treetool, write, tmp_path):
    assert treetool("train", write(TREES, "trees"), "-o", tmp_path / "model").status == 0
    return tmp_path / "model"


def records(outcome):
    return [json.loads(line) for line in outcome.out.splitlines()]


def table(outcome):
    return list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))


def test_raw_text_follows_the_models_treebank(treetool, write, model):
    text = write("wild-type owls hunt.")
    assert treetool("tokenize", text).out == "wild-type owls hunt .\n"
    assert treetool("tokenize", text, "--model", model).out == "wild - type owls hunt .\n"
    assert treetool("parse", model, "--raw", text).out == TREES.split("\n")[1] + "\n"


def test_a_setting_pins_the_style(model):
    pinned = api.load(model)
    pinned.settings["tokens"] = "wsj"
    pinned.save(model)
    assert api.tokenize("wild-type", api.load(model)) == [["wild-type"]]


@pytest.mark.parametrize("kind", ["pcfg", "collins1", "dop", "left-corner"])
def test_each_family_of_models_has_a_style(samples, kind):
    stored = samples.parents[1] / "tests" / "models" / "stored" / "1" / f"{kind}.model"
    assert "the" in api.load(stored).style.known


def test_a_folder_keeps_its_files_apart(treetool, write, model, tmp_path):
    write("owls hunt.", "texts/a.txt")
    second = write("owls hunt.\r\n\r\nowls eat\r\nmice.\r\n", "texts/old/b (2).txt")
    found = records(treetool("parse", model, "--raw", "--json", tmp_path / "texts"))
    assert [each["id"] for each in found] == ["a.txt,1", "old/b (2).txt,1", "old/b (2).txt,2"]
    assert found[2]["source"] == {"file": str(second), "line": 3, "sentence": 2}
    text = second.read_text("utf-8")
    assert [text[start:end] for start, end in found[2]["offsets"]] == ["owls", "eat", "mice", "."]
    trees = write("\n".join(each["tree"] for each in found), "parsed")
    assert "a.txt,1" in treetool("search", "--tsv", "VP", trees).out
    assert "(ID" not in treetool("parse", model, "--raw", second).out


def test_each_line_of_raw_text_may_have_an_id(treetool, write):
    text = write("a\tOwls hunt. Mice\n\nb 2\thide.\n")
    assert treetool("tokenize", "--ids", text).out == "a\tOwls hunt .\na\tMice\nb 2\thide .\n"
    last = records(treetool("tokenize", "--ids", "--json", text))[-1]
    assert [text.read_text("utf-8")[start:end] for start, end in last["offsets"]] == ["hide", "."]
    assert last["source"]["line"] == last["source"]["sentence"] == 3


def test_a_table_for_a_reading_study(treetool, write, model):
    text = write("item1\towls eat the voles.\n")
    rows = table(treetool("surprisal", model, "--raw", "--ids", "--predictors", text))
    columns = {name: " ".join(row[name] for row in rows).strip() for name in rows[0]}
    assert columns["word"] == "owls eat the voles . </s>"
    assert columns["unknown"] == "0 0 0 1 0 0"
    assert columns["depth"] == "2 2 3 3 1"
    assert (columns["opened"], columns["closed"]) == ("2 1 1 0 0", "1 0 0 2 1")
    assert (columns["start"], columns["end"]) == ("6 11 15 19 24", "10 14 18 24 25")
    assert {(row["id"], row["file"]) for row in rows} == {("item1", str(text))}
    (record,) = records(treetool("surprisal", model, "--raw", "--ids", "--json", text))
    assert (record["id"], record["words"][3]["unknown"]) == ("item1", True)


def test_surprisal_in_python(write):
    grammar = api.load(write(GRAMMAR))
    rows = api.surprisal(grammar, ["the", "owls", "hunt"], next=1, predictors=True)
    assert [row.surprisal for row in rows] == pytest.approx([1, 0, 0, 0])
    assert [row.depth for row in rows] == [2, 2, 1, None]
    assert rows[1].likeliest == [("owls", pytest.approx(1))]
    rejected = api.surprisal(grammar, ["the", "mice"], predictors=True)
    assert [(row.unknown, row.depth) for row in rejected[:2]] == [(False, None), (True, None)]
    for model, words, settings in [
        ("x", ["a"], {}),
        (grammar, "a b", {}),
        (grammar, [], {"next": -1}),
    ]:
        with pytest.raises(api.TreetoolError):
            api.surprisal(model, words, **settings)


def test_a_sentence_that_is_too_long_has_no_figures(treetool, write):
    outcome = treetool(
        "surprisal", write(GRAMMAR, "grammar"), write("owls " * 2001 + "\nowls hunt")
    )
    assert outcome.status == 0 and "input:1: 2001 words is over" in outcome.err
    assert [row["surprisal"] for row in table(outcome)] == ["NaN"] * 2002 + ["1", "0", "0"]
