"""The four models as a user meets them."""

import json
import math
import pickle
import sys
from itertools import islice

import pytest

from treetool.errors import TreetoolError, UsageError
from treetool.models.registry import load, train
from treetool.trees.formats.corpus_reader import parse_tree, read_trees

WORDS = ["the", "owl", "hunts", "at", "night", "."]


@pytest.fixture
def saved(model, tmp_path):
    model.save(tmp_path / "model")
    return tmp_path / "model"


@pytest.fixture
def sentences(treetool, samples, write):
    return write(treetool("sentences", samples / "test.mrg").out, "sentences")


def test_the_samples_are_parsed_well_on_any_number_of_threads(
    treetool, saved, sentences, samples, write
):
    one, two = (treetool("parse", saved, sentences, "--jobs", jobs) for jobs in (1, 2))
    assert one == two
    scores = treetool("eval", "--json", samples / "test.mrg", write(one.out))
    assert json.loads(scores.out)["f1"] > 70


def test_training_gives_the_same_bytes_on_any_number_of_threads(treetool, kind, saved, samples):
    trained = treetool("train", "--model", kind, "--jobs", 2, samples / "train.mrg")
    assert trained.out == saved.read_text(encoding="utf-8")


def test_three_trees_are_enough_to_tag_their_own_words(kind, samples):
    trees = list(islice(read_trees(samples / "train.mrg"), 3))
    model = train(trees, kind)
    for tree in trees:
        assert model.parse(tree.leaves()).tree.pos() == tree.pos()


def test_a_copy_parses_alike(model, saved):
    expected = list(model.parses(WORDS, kbest=3))
    assert len({parse.text for parse in expected}) == 3
    assert list(load(saved).parses(WORDS, kbest=3)) == expected
    assert list(pickle.loads(pickle.dumps(model)).parses(WORDS, kbest=3)) == expected


def test_the_score_of_a_parse_is_that_of_its_tree(model):
    parse = model.parse(WORDS)
    assert parse.logprob == pytest.approx(model.derivation_logprob(parse.tree))
    assert model.derivation_logprob(parse_tree("(NEW (NN owl))")) == -math.inf


def test_given_tags_are_obeyed_even_if_the_word_never_had_them(model):
    words, tags = ["the", "at", "the", "."], ["DT", "NN", "VBZ", "."]
    parse = model.parse(words, tags)
    assert parse.text == "(ROOT (S (NP (DT the) (NN at)) (VP (VBZ the)) (. .)))"
    assert (parse.status, parse.note) == ("parsed", "")


def test_a_tag_that_the_model_lacks_is_kept_and_reported(model):
    parse = model.parse(WORDS, ["DT", "NOUN", "VBZ", "IN", "NN", "."])
    assert "(NP (DT the) (NOUN owl))" in parse.text
    assert "lacks the tags NOUN" in parse.note


def test_what_a_model_cannot_do_is_refused(trained):
    pytest.importorskip("sklearn")
    model = trained("spatter")
    for options in ({"algorithm": "cky"}, {"exact": True}, {"kbest": None}):
        with pytest.raises(UsageError):
            model.parse(WORDS, **options)
    with pytest.raises(UsageError, match="no probability"):
        model.tree_logprob(model.parse(WORDS).tree)


def test_only_the_training_of_decision_trees_needs_scikit_learn(
    treetool, kind, saved, samples, monkeypatch
):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert load(saved).parse(WORDS).status == "parsed"
    status, _, err = treetool("train", "--model", kind, samples / "test.mrg")
    needed = kind in ("history", "spatter")
    assert (status, "pip install '.[learn]'" in err) == (int(needed), needed)


@pytest.mark.parametrize(
    ("section", "column", "value"),
    [
        ("steps", 0, "leap"),
        ("steps", 2, "-1"),
        ("features", 1, "above.label"),
        ("features", 1, "below.opener"),
        ("contexts", 0, "5"),
        ("contexts", 2, "999"),
        ("contexts", 3, "99999"),
        ("orders", 1, "3 4"),
        ("counts", 0, "0"),
        ("counts", 1, "99999"),
        ("counts", 2, "0.5"),
        ("following", 1, "9999"),
        ("heads", 2, "-3"),
    ],
)
def test_a_damaged_model_is_refused_at_its_line(trained, tmp_path, section, column, value):
    pytest.importorskip("sklearn")
    trained("history").save(path := tmp_path / "model")
    lines = path.read_text(encoding="utf-8").split("\n")
    number = lines.index(f"[{section}]") + 1
    fields = lines[number].split("\t")
    fields[column] = value
    lines[number] = "\t".join(fields)
    path.write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(TreetoolError, match=rf"model:{number + 1}: .*\[{section}\]"):
        load(path)


def test_another_language_needs_no_settings(treetool, kind, shared, tmp_path):
    trees = shared / "other-treebanks" / "icepahc-voggur.psd"
    assert treetool("train", "--model", kind, trees, "-o", tmp_path / "model").status == 0
    words = treetool("sentences", trees).out.split("\n")[1].split()
    parse = load(tmp_path / "model").parse(words)
    assert (parse.status, parse.tree.leaves()) == ("parsed", words)


@pytest.mark.parametrize("kind", ["left-corner", "lr"])
def test_in_the_plain_model_a_word_depends_on_its_tag_alone(kind, tmp_path):
    tree = "(S (NP (NN {})) (VP (VB hunt) (NN {})))".format
    treebank = [tree("owls", "today")] * 200

    def log_odds(model):
        return model.tree_logprob(tree("owls", "today")) - model.tree_logprob(tree("today", "owls"))

    train(treebank, kind, plain=True).save(tmp_path / "model")
    assert log_odds(load(tmp_path / "model")) == pytest.approx(0, abs=1e-9)
    assert log_odds(train(treebank, kind)) > 1


@pytest.mark.parametrize("text", ["(ROOT (S (ROOT a) (B b)))", "(ROOT (ROOT a))"])
def test_a_word_whose_tag_is_root_is_kept(kind, text):
    words = parse_tree(text).leaves()
    assert train([text] * 20, kind).parse(words).tree.leaves() == words
