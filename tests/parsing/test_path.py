"""The path of a sentence: checks, batches, presets, finishing, and models from outside."""

import json
import math
import sqlite3
import threading

import pytest

from treetool import (
    Model,
    Parse,
    Sentence,
    TreetoolError,
    count_parses,
    load,
    parse_lattice,
    read_lattices,
    read_sentences,
    read_trees,
    train,
    words,
)
from treetool.errors import Place
from treetool.models.chart.pcfg import Pcfg
from treetool.parsing.batches import batches
from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import Search
from treetool.workers import Workers

OWLS = "(TOP (S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice)))))"
WORDS = ["owls", "hunt", "mice"]


@pytest.fixture(scope="module")
def owls():
    return train([OWLS])


@pytest.fixture
def saved(owls, tmp_path):
    owls.save(tmp_path / "model")
    return tmp_path / "model"


@pytest.mark.parametrize(
    "arguments",
    [
        {"fast": True, "accurate": True},
        {"kbest": 0},
        {"kbest": 1.5},
        {"kbest": 1_000_000},
        {"seed": -1},
        {"beam": 5},
        {"confidence": True, "kbest": 2},
        {"quick": True},
        {"words": "owls hunt"},
        {"words": None},
        {"words": ["owls", ""]},
        {"words": ["barn owls"]},
        {"words": ["owls", 3]},
        {"tags": ["NNS"]},
        {"tags": ["NNS", "VB P", "NNS"]},
    ],
)
def test_wrong_arguments_are_refused(owls, arguments):
    with pytest.raises(TreetoolError):
        owls.parses(**{"words": WORDS, **arguments})


@pytest.mark.parametrize(
    "settings",
    [{"vertical": 0}, {"horizontal": -1}, {"horizontal": "2"}, {"tags": "no"}, {"seed": 0.5}],
)
def test_wrong_settings_are_refused(settings):
    with pytest.raises(TreetoolError):
        train([OWLS], "latent" if "seed" in settings else "pcfg", **settings)


@pytest.mark.parametrize("tag, word", [("N", "barn owl"), ("N", ""), ("N\t", "a"), ("N(", "a")])
def test_trees_that_no_model_file_could_hold_are_refused(tag, word):
    from nltk import Tree

    with pytest.raises(TreetoolError, match="cannot be a word or a label"):
        train([Tree("S", [Tree(tag, [word])])])


def test_head_rules_may_be_a_path(write):
    with pytest.raises(TreetoolError, match="cannot read"):
        train([OWLS], "annotated", head_rules=write("").with_name("absent"))
    model = train([OWLS], "annotated", head_rules=write("S right VP\n"), from_head=True)
    assert model.parse(WORDS).text == OWLS


@pytest.mark.parametrize("jobs", [1, 2])
def test_parse_many_gives_what_parse_does(samples, jobs):
    model = train(read_trees(samples / "train.mrg"))
    sentences = [[], *map(words, read_trees(samples / "test.mrg"))]
    parses = model.parse_many(iter(sentences), workers=Workers(jobs))
    assert list(parses) == list(map(model.parse, sentences))


def test_parse_many_streams_and_answers_all_before_a_bad_sentence(owls):
    parses = owls.parse_many(iter(lambda: WORDS, None), workers=Workers(1))
    assert next(parses).text == OWLS
    parses = owls.parse_many([WORDS, "owls hunt"], workers=Workers(1))
    assert next(parses).text == OWLS
    with pytest.raises(TreetoolError, match="split the string"):
        next(parses)


def test_parse_many_reads_a_cursor_in_the_calling_thread(owls):
    rows = sqlite3.connect(":memory:").execute("values ('owls', 'hunt', 'mice')")
    assert [parse.text for parse in owls.parse_many(rows, workers=Workers(2))] == [OWLS]


def test_a_pause_ends_a_batch_and_moves_no_later_one():
    answered = threading.Event()

    def talk():
        yield 0
        answered.wait()
        yield from range(1, 8)

    found = batches(talk(), 3, live=True)
    assert next(found) == [0]
    answered.set()
    assert {2, 5, 7} <= {batch[-1] for batch in found}
    assert list(batches(range(8), 3)) == [[0, 1, 2], [3, 4, 5], [6, 7]]


def test_a_resumed_run_has_the_batches_of_an_unbroken_one(treetool, saved, write, monkeypatch):
    text, sizes, prepare = write(b"owls hunt mice\n" * 40 + b"\xff\n"), [], Pcfg.prepare
    monkeypatch.setattr("treetool.parsing.resuming.CHECKPOINT_SECONDS", -1)
    command = "parse", "-j1", saved, text, "-o", text.with_name("out"), "--resume"
    assert treetool(*command).status == 1
    text.write_text("owls hunt mice\n" * 70)
    monkeypatch.setattr(Pcfg, "prepare", lambda *call: sizes.append(len(call[1])) or prepare(*call))
    assert "after sentence 40" in treetool(*command).err
    assert (sizes, text.with_name("out").read_text("utf-8")) == ([32, 6], f"{OWLS}\n" * 70)


@pytest.mark.parametrize(
    "flag, tried",
    [
        ("fast", ["fast 1", "fast 0.1", "default 1"]),
        ("accurate", ["accurate 1", "accurate 0.1", "default 1"]),
        ("exact", ["exact 1", "accurate 1", "accurate 0.1", "default 1"]),
    ],
)
def test_every_preset_ends_with_the_default(flag, tried):
    attempts = []

    class OnlyByDefault(Search):
        widenings = (1, 0.1)

        def attempt(self, preset, widening):
            attempts.append(f"{preset} {widening:g}")
            return [Candidate(None)] * (preset == "default")

        def fallback(self):
            return Candidate.failure()

    (found,) = OnlyByDefault(Sentence(WORDS), Options(**{flag: True})).candidates()
    assert (attempts, found.status, "pruned" in found.note) == (tried, "parsed", flag == "exact")


def test_ids(treetool, saved, write):
    text = write("ch 1(a)\towls hunt mice\n\n7\t\n")
    tree = f"{OWLS[:-1]} (ID ch_1-LRB-a-RRB-))"
    assert treetool("parse", "--ids", saved, text).out == f"{tree}\n(())\n(())\n"
    lines = treetool("parse", "--ids", "--json", saved, text).out.splitlines()
    assert [json.loads(line).get("id") for line in lines] == ["ch 1(a)", None, "7"]
    status, _, err = treetool("parse", "--ids", saved, write("1\towls\nowls hunt\n"))
    assert (status, "input:2: " in err) == (1, True)


def test_ids_in_a_table_as_programs_save_it(write):
    text = '"s1"\t"owls say "" hoo """\t\ns2\t" hoo "\n'
    found = [(each.id, each.words) for each in read_sentences(write(text), ids=True)]
    assert found == [("s1", ["owls", "say", '"', "hoo", '"']), ("s2", ['"', "hoo", '"'])]
    with pytest.raises(TreetoolError, match="third column"):
        list(read_sentences(write("s1\towls hunt\tremark"), ids=True))


def test_a_tree_with_no_wrapper_gets_one_for_its_id(write):
    sentence = Sentence(["a"], place=Place("f.txt", 3), id="s1", number=2, offsets=[(8, 9)])
    parse = load(write("S -> 'a'")).parse(sentence)
    assert parse.text == "(ROOT (S a) (ID s1))"
    source = {"file": "f.txt", "line": 3, "sentence": 2}
    assert parse.details == {"id": "s1", "source": source, "offsets": [(8, 9)]}


def test_a_parse_draws_itself(owls):
    assert ">mice</text>" in owls.parse(WORDS)._repr_svg_()
    assert Parse()._repr_svg_() is None


def test_a_model_may_have_a_search_of_its_own():
    class Doubting(Pcfg):
        def search(self, sentence, options):
            for parse in super().search(sentence, options):
                yield Parse(parse.text.replace("VP", "XP"), -1.0, "parsed")

    model = train([OWLS])
    model.__class__ = Doubting
    assert Model.parse(model, WORDS) == Parse(OWLS.replace("VP", "XP"), -1.0, "parsed")


@pytest.mark.parametrize("flag", ["--count", "--chart", "--trace"])
def test_an_overlong_sentence_stops_no_command(treetool, write, flag):
    text = write("a " * 2001 + "\na\n", "text")
    status, out, err = treetool("parse", write("S -> 'a'"), text, flag)
    assert (status, err.count("text:1: 2001 words is over")) == (0, 1)
    lines = out.splitlines()
    assert (lines[0], lines[-1]) == (("nan", "1") if flag == "--count" else ("(())", "(S a)"))


def test_the_chart_shows_back_pointers_and_inside_and_outside(treetool, samples, write):
    text = write("the man saw the dog with the telescope")
    flags = ["--show", "back-pointers", "--show", "inside", "--show", "outside"]
    out = treetool("parse", samples / "telescope.pcfg", text, *flags).out
    subject, dog, pp = 0.8 * 0.1, 0.8 * 0.5, 0.6 * 0.8 * 0.3
    either = 0.5 * 0.2 * dog * pp  # the PP on the verb or on the noun
    assert f"VP {either:.3g} inside {2 * either:.3g} outside {subject:.3g} <- " in out
    assert (
        f"PP {pp:.3g} inside {pp:.3g} outside {2 * subject * either / pp:.3g} <- IN[5,6] NP[6,8]"
        in out
    )
    assert "outside 1 <- NP[0,2] VP[2,8]" in out
    long_rule = treetool(
        "parse", write("S -> 'a' S 'b' | 'c'", "g"), write("a c b"), *flags[:2]
    ).out
    assert "S <- 'a' S[1,2] 'b'" in long_rule


def test_counts_and_lattices_from_python(samples):
    model = load(samples / "telescope.pcfg")
    assert count_parses(model, ["the", "man", "saw", "the", "dog", "with", "the", "telescope"]) == 2
    lattice = next(read_lattices(samples / "flights.slf", kind="slf"))
    with pytest.raises(TreetoolError, match="lm_scale is nan"):
        parse_lattice(model, lattice, math.nan)
