"""Parsing running text: documents, tables, requests, and `parse_text`."""

import itertools
import json
import subprocess
import sys

import pytest

from treetool import TreetoolError, clean, measure, search, train
from treetool.parsing import resuming
from treetool.trees.arguments import as_compact

TREES = [
    "(ROOT (S (NP-SBJ (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .)))",
    "(ROOT (S (NP-SBJ (-NONE- *)) (VP (VB Eat) "
    "(NP (NN hay) (PRN (-LRB- -LRB-) (JJ dry) (-RRB- -RRB-)))) (. .)))",
]
TEXT = " Owls hunt mice.\n\nEat hay\n(dry)."


@pytest.fixture(scope="module")
def model():
    return train(TREES * 5, full=True)


@pytest.fixture(scope="module")
def saved(model, tmp_path_factory):
    model.save(path := tmp_path_factory.mktemp("text") / "model")
    return path


def records(out):
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize("full", [False, True])
def test_phrases_and_words_lead_back_to_the_text(model, full):
    first, second = model.parse_text(TEXT, full=full)
    assert second.text == TREES[1] or not full
    assert [phrase[:4] for phrase in second.phrases] == [
        ("S", "Eat hay\n(dry).", 0, 6),
        ("VP", "Eat hay\n(dry)", 0, 5),
        ("NP", "hay\n(dry)", 1, 5),
        ("PRN", "(dry)", 2, 5),
    ]
    hay, bracket = (word[:3] for word in second.words[1:3])
    assert (hay, bracket) == (("hay", "NN", "hay"), ("-LRB-", "-LRB-", "("))
    for each in [*first.phrases, *first.words, *second.phrases, *second.words]:
        assert TEXT[each.char_start : each.char_end] == each.text


def test_a_parse_of_words_has_phrases_without_offsets(model):
    parse = model.parse(["Owls", "hunt", "mice", "."])
    assert parse.phrases[2] == ("VP", "hunt mice", 1, 3, None, None)
    assert model.parse([]).phrases == model.parse([]).words == []


def test_parse_text_takes_only_a_string(model):
    assert model.parse_text(" \n") == []
    assert len(model.parse_text("Owls hunt\nmice", lines=True)) == 2
    with pytest.raises(TreetoolError, match="takes a string"):
        model.parse_text(["Owls"])


def test_the_nltk_tree_knows_the_text(model):
    tree = as_compact(model.parse_text(TEXT)[1].tree)
    assert tree.excerpt(tree.labels.index("PRN")) == ("(dry)", 26, 31)


def test_a_table(treetool, saved, write):
    table = write('id,body,lang\n7,"Owls hunt mice. Eat hay (dry).",en\n', "posts.csv")
    flags = "--raw", "--json", "--text-column", "body", "--id-column", "id"
    _, second = records(treetool("parse", saved, table, *flags, "-j1").out)
    assert (second["document"], second["columns"]) == ("7", {"lang": "en"})
    assert (second["text"], second["offsets"][0]) == ("Eat hay (dry).", [16, 19])


def test_a_table_with_a_bad_row_is_resumed(treetool, saved, write, tmp_path, monkeypatch):
    rows = [json.dumps({"body": TEXT, "n": n}) + "\n" for n in range(40)]
    table = write("".join([*rows[:5], "{broken\n", *rows[5:]]), "posts.jsonl")
    command = "parse", saved, table, "--raw", "--json", "--text-column", "body", "--skip-bad"
    output, calls, add = tmp_path / "out", itertools.count(), resuming.ResumableFile.write

    def interrupted(*arguments):
        if next(calls) == 41:  # between two sentences of one row
            raise KeyboardInterrupt
        add(*arguments)

    monkeypatch.setattr(resuming.ResumableFile, "write", interrupted)
    assert treetool(*command, "-o", output, "-j1").status == 130
    assert "after sentence 41" in treetool(*command, "-o", output, "--resume", "-j2").err
    assert output.read_text("utf-8") == treetool(*command, "-j1").out


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_request_gets_one_reply(treetool, saved, write, jobs):
    bad = [b"", b"[1]", b"{", b"\xff", b"\0", b'{"txt": "Hi"}', b"[" * 9999]
    lines = [b'{"id": [1], "text": "Owls hunt mice."}\r', b'{"text": ""}', b'{"id": 0, "text": 3}']
    outcome = treetool("parse", saved, write(b"\n".join(lines + bad)), "--requests", "-j", jobs)
    good, empty, named, *others = records(outcome.out)
    (alone,) = records(treetool("parse", saved, write("Owls hunt mice."), "--raw", "--json").out)
    for key in ("tree", "logprob", "status", "text", "offsets"):
        assert good["sentences"][0][key] == alone[key]
    assert (outcome.status, good["id"], empty, named["id"]) == (0, [1], {"sentences": []}, 0)
    assert [[*reply] for reply in [named, *others]] == [["id", "error"], *[["error"]] * len(bad)]


def test_a_reply_is_one_line_of_strict_json(treetool, saved, write):
    request = '{"id": 1e999, "text": "Owls\\u2028hunt\\u0085mice \\ud83d"}'
    (line,) = treetool("parse", saved, write(request), "--requests", "-j1").out.splitlines()
    reply = json.loads(line)
    assert (reply["id"], reply["sentences"][0]["text"]) == (None, "Owls\u2028hunt\x85mice \ufffd")


def test_functions_of_trees_take_parses(model):
    parses = model.parse_text(TEXT)
    assert measure(parses) == measure([parse.tree for parse in parses])
    hit = next(search("NP", parses[0])).node
    assert hit.text == TEXT[hit.char_start : hit.char_end]
    assert clean(parses[0]) == parses[0].tree


def test_a_reply_does_not_wait_for_the_next_request(saved):
    command = [sys.executable, "-m", "treetool", "parse", saved, "--requests", "-j1"]
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    with subprocess.Popen(command, **pipes, text=True, bufsize=1) as process:
        for line, key in [("", "error"), ("[" * 10**6, "error"), ('{"text": "Eat."}', "sentences")]:
            print(line, file=process.stdin)
            assert [*json.loads(process.stdout.readline())] == [key]
    assert process.returncode == 0
