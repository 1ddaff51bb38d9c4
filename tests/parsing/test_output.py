"""What `parse` writes: other formats, crossing branches, confidence, and only readable trees."""

import json

import pytest

from treetool import convert, read_trees, select, train
from treetool.parsing import resuming
from treetool.trees.crossing import reattached
from treetool.trees.formats.notation import LONGEST_TOKEN, MOST_WORDS
from treetool.trees.formats.writers import TARGETS

OWLS = "(ROOT (S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice)))))"
HIGH = "(ROOT (S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice)) (PP (IN in) (NP (NNS barns))))))"
LOW = HIGH.replace("(NP (NNS mice))", "(NP (NP (NNS mice))") + ")"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    train([OWLS, HIGH, *[LOW] * 9]).save(path := tmp_path_factory.mktemp("output") / "model")
    return path


@pytest.mark.parametrize("to", TARGETS)
def test_each_format_reads_back_as_the_same_trees(treetool, saved, write, tmp_path, to):
    text = write("owls hunt mice\n\n" * 20)
    assert treetool("parse", saved, text, "--to", to, "-j2", "-o", tmp_path / "out") == (0, "", "")
    assert convert(read_trees(tmp_path / "out", format=to)) == f"{OWLS}\n(())\n" * 20


@pytest.mark.parametrize("to", ["export", "tiger", "psd", "json"])
def test_formats_keep_ids(treetool, saved, write, to):
    out = treetool("parse", saved, write("a.1\towls hunt mice"), "--ids", "--to", to, "-j1").out
    assert [tree.id for tree in read_trees(write(out))] == ["a.1"]


def test_trees_of_several_lines_are_resumed(treetool, saved, write, tmp_path, monkeypatch):
    monkeypatch.setattr(resuming, "CHECKPOINT_SECONDS", -1)
    text, output = write(b"owls hunt mice\n" * 3 + b"\xff"), tmp_path / "out"
    command = "parse", saved, text, "--to", "psd", "-j1"
    assert treetool(*command, "-o", output).status == 1
    text.write_text("owls hunt mice\n" * 5)
    assert "after sentence 3" in treetool(*command, "-o", output, "--resume").err
    assert output.read_text("utf-8") == convert([OWLS] * 5, "psd")


@pytest.mark.parametrize(
    "flags", ["export --resume", "tiger --all", "psd --json", "psd --confidence", "penn --count"]
)
def test_what_a_format_cannot_do_is_refused(treetool, saved, write, tmp_path, flags):
    output = tmp_path / "out"
    status, _, err = treetool("parse", saved, write("a"), "-o", output, "--to", *flags.split())
    assert (status, flags.split()[1] in err, output.exists()) == (2, True, False)


def test_a_parse_keeps_the_crossing_branches_that_a_part_adds():
    class SubjectIntoObject:
        flags = frozenset({"function_tags"})

        def apply(self, trees, word_functions, phrase_functions):
            return [reattached(tree, {2: tree.labels.index("NP", 3)}) for tree in trees]

    model = train([OWLS])
    model.parts = {"discontinuous": SubjectIntoObject()}
    (parse,) = model.parse_text("owls hunt mice", function_tags=True)
    assert parse.text == OWLS
    assert "(NP (NP (NNS 0=owls)) (NNS 2=mice))" in convert(parse.tree, "discbracket")
    assert parse.words[2].char_start == 10


def test_select_takes_the_least_confident_and_not_the_longest(treetool, saved, write):
    lines = ["owls hunt mice", "", "owls hunt mice in barns", "owls hunt mice"]
    out = treetool("parse", saved, write("\n".join(lines)), "--confidence", "-j1").out
    sure, blank, unsure, _ = map(json.loads, out.splitlines())
    posteriors = [bracket["posterior"] for bracket in unsure["brackets"]]
    assert unsure["confidence"] == pytest.approx(sum(posteriors) / len(posteriors), abs=1e-4)
    assert unsure["confidence"] < sure["confidence"] and "confidence" not in blank
    rows = [(HIGH, 0.9), (OWLS, 0.2), ("(())", 0), (LOW, 0.7), (HIGH, 0.7)]
    parses = write("".join(json.dumps({"tree": t, "confidence": c}) + "\n" for t, c in rows))
    assert treetool("select", "--least-confident", 2, parses).out == f"{OWLS}\n{LOW}\n"
    assert convert(select(read_trees(write(out)), least_confident=1)) == unsure["tree"] + "\n"
    status, _, err = treetool("select", "--least-confident", 2, write(OWLS))
    assert (status, "input:1: this tree has no confidence" in err) == (1, True)


@pytest.mark.parametrize("line", ["a " * (MOST_WORDS + 1), "a" * (LONGEST_TOKEN + 1)], ids=len)
def test_no_tree_is_written_that_the_reader_refuses(treetool, saved, write, line):
    status, out, err = treetool("parse", saved, write(f"{line}\nowls hunt mice"), "-j1")
    assert (status, out) == (0, f"(())\n{OWLS}\n")
    assert "input:1: " in err and "over the limit" in err


def test_help_has_the_everyday_options_first(treetool):
    out = treetool("parse", "--help").out
    assert out.index("Everyday options:\n  --raw ") < out.index("--beam N")
