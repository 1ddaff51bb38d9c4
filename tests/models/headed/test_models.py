"""The head-driven models as a user meets them."""

import json
import math
import pickle
import re

import numpy as np
import pytest

from treetool import clean, evaluate, format_tree, load, read_trees, train, words
from treetool.decoding.heads import chart as head_chart
from treetool.errors import TreetoolError, UsageError
from treetool.models.headed.phrases import read_phrase
from treetool.models.headed.word_pairs import ReducedWords, reduced_pairs
from treetool.trees.formats.corpus_reader import parse_tree

TO_VERB = "(ROOT (S (NP (NNS {})) (VP (VBD {}) (NP (NNS {})) (PP (IN {}) {}))))"
TO_NOUN = "(ROOT (S (NP (NNS {})) (VP (VBD {}) (NP (NP (NNS {})) (PP (IN {}) {})))))"
BIN, HERRING = "(NP (DT a) (NN bin))", "(NP (NN herring))"
RELATIVE = "(S (NP-SBJ (NP (NNS owls)) (SBAR {} (S {}))) (VP (VBP hunt) (NP-TMP (NN today))))"


def test_words_decide_an_attachment_that_a_pcfg_cannot(kind):
    treebank = [
        *[TO_VERB.format("men", "dumped", "crates", "into", BIN)] * 2,
        TO_VERB.format("workers", "threw", "sacks", "into", HERRING),
        *[TO_NOUN.format("men", "sold", "tons", "of", BIN)] * 2,
        TO_NOUN.format("fishermen", "caught", "crates", "of", HERRING),
    ]
    wanted = [
        TO_VERB.format("workers", "dumped", "sacks", "into", BIN),
        TO_NOUN.format("fishermen", "caught", "tons", "of", HERRING),
    ]

    def parses(kind):
        model = train(map(parse_tree, treebank), kind)
        return [model.parse(words(parse_tree(text))).text for text in wanted]

    assert parses(kind) == wanted
    assert len({"(NP (NP" in text for text in parses("pcfg")}) == 1


def test_two_trees_are_enough_to_tell_the_attachments_apart(kind):
    texts = [
        TO_VERB.format("workers", "dumped", "sacks", "into", BIN),
        TO_NOUN.format("fishermen", "caught", "tons", "of", HERRING),
    ]
    model = train(map(parse_tree, texts), kind)
    assert [model.parse(words(parse_tree(text))).text for text in texts] == texts


def test_held_out_trees_are_mostly_found_and_outscore_their_words_reversed(trained, kind, samples):
    model, gold = trained(kind), list(read_trees(samples / "test.mrg"))
    assert evaluate(gold, [model.parse(words(tree)).tree for tree in gold]).f1 > 85
    for tree in map(clean, gold[:10]):
        scrambled = tree.copy(deep=True)
        for place, word in zip(tree.treepositions("leaves"), tree.leaves()[::-1], strict=True):
            scrambled[place] = word
        assert model.tree_score(scrambled) < model.tree_score(tree) < 0
    assert model.tree_score(parse_tree("(S (NEW (NN owl)) (VB hunt))")) == -math.inf


@pytest.mark.parametrize("kind", ["collins1", "collins2", "collins3"])
def test_a_modifiers_word_has_the_probability_worked_out_by_hand(kind):
    eats, sees = "(VP (VB eat) (NN {}))".format, "(VP (VB see) (NN {}))".format
    model = train([eats("fish")] * 3 + [eats("mice")] + [sees("mice")] * 2, kind)
    lexicon = model.pruner.lexicon

    def probability(word, given_the_verb):
        """Collins's weights: c / (c + 5u) for c sightings of a context, with u = 2 outcomes."""
        estimate = lexicon.emissions([word])[0, lexicon.tags.index("NN")]
        for sightings, share in [(6, 3 / 6), (6, 3 / 6), (4, given_the_verb)]:
            estimate += sightings / (sightings + 10) * (share - estimate)
        return estimate

    odds = math.exp(model.tree_logprob(eats("fish")) - model.tree_logprob(eats("mice")))
    assert odds == pytest.approx(probability("fish", 3 / 4) / probability("mice", 1 / 4), rel=1e-4)


def test_a_conditional_model_gives_a_tree_no_probability(trained, samples):
    tree = next(read_trees(samples / "test.mrg"))
    with pytest.raises(UsageError):
        trained("collins96").tree_logprob(tree)


def test_a_saved_or_pickled_model_parses_alike(trained, kind, tmp_path):
    model, sentence = trained(kind), ["She", "saw", "the", "yawl", "with", "a", "telescope", "."]
    model.save(tmp_path / "model")
    for copy in (load(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        assert list(copy.parses(sentence, kbest=5)) == list(model.parses(sentence, kbest=5))


@pytest.mark.parametrize("kind, table", [("collins3", "steps"), ("collins96", "words")])
def test_a_bad_number_in_the_file_is_refused(trained, kind, table, tmp_path, write):
    trained(kind).save(tmp_path / "model")
    lines = (tmp_path / "model").read_text("utf-8").split("\n")
    for section in ("labels", "frames", "openings", "arcs", "vocabulary", table):
        row = lines.index(f"[{section}]") + 1
        damaged = [*lines[:row], re.sub(r"^-?\d+", "99999", lines[row]), *lines[row + 1 :]]
        with pytest.raises(TreetoolError, match=rf":{row + 1}: the model's \[{section}\]"):
            load(write("\n".join(damaged)))


def test_commands(treetool, kind, samples, tmp_path, write):
    model = tmp_path / "model.gz"
    assert treetool("train", "--model", kind, samples / "train.mrg", "-o", model) == (0, "", "")
    text = write(treetool("sentences", samples / "test.mrg").out)
    assert treetool("parse", model, text, "-j", 1) == treetool("parse", model, text, "-j", 3)
    tagged = write("She/PRP saw/VBD the/DT boat/ODD with/IN a/DT ferry/VBG\n")
    out = treetool("parse", model, tagged, "--tagged", "--accurate", "--kbest", 2, "--json").out
    trees = [json.loads(line)["tree"] for line in out.split("\n")[:-2]]
    assert trees and all("(ODD boat)" in tree and "(VBG ferry)" in tree for tree in trees)
    assert treetool("parse", model, text, "--traces").status == (0 if kind == "collins3" else 2)


def test_exact_search_is_no_worse_and_says_when_it_prunes(trained, monkeypatch):
    model, sentence = trained("collins2"), ["The", "ferry", "leaves", "."]
    exact = model.parse(sentence, exact=True)
    assert exact.note == "" and exact.logprob >= model.parse(sentence).logprob
    monkeypatch.setattr(head_chart, "CAPACITIES", (256,))
    assert "pruned" in model.parse(sentence, exact=True).note
    monkeypatch.setattr(head_chart, "CAPACITIES", (2,))
    assert model.parse(sentence).status == "fallback"


@pytest.mark.parametrize(
    "filler, clause",
    [
        ("(WHNP-1 (WDT that))", "(NP (-NONE- *T*-1)) (VP (VBD saw) (NP (NNS mice)))"),
        ("(WHNP-1 (WDT that))", "(NP (NNS mice)) (VP (VBD saw) (NP (-NONE- *T*-1)))"),
        ("(WHNP-1 (-NONE- 0))", "(NP (NNS we)) (VP (VBD hid) (PP (IN from) (NP (-NONE- *T*-1))))"),
    ],
)
def test_traces_come_back(filler, clause):
    tree = parse_tree(f"(ROOT {RELATIVE.format(filler, clause)})")
    model = train([tree], "collins3")
    wanted = format_tree(clean(tree, keep_empty=True, keep_indices=True))
    assert model.parse(words(tree), traces=True).text == wanted
    assert model.parse(words(tree)).text == format_tree(clean(tree))


def test_what_model_3_marks(trained):
    clause = "(NP-SBJ (NNS mice)) (VP (VBD saw) (NP-1 (-NONE- *T*)))"  # as CRAFT indexes a trace
    model = trained("collins3")
    tree = parse_tree(RELATIVE.format("(WHNP-1 (WDT that))", clause))
    phrase = read_phrase(tree, model.head_rules, traces=True)
    model.scheme.mark([phrase], sorted({node.category for node in phrase.nodes()}))
    assert [(each.label, each.frame, each.complement) for each in phrase.phrases()] == [
        ("NP{split=base}", "|", False),
        ("WHNP", "|", False),
        ("NP{split=base}", "|", True),
        ("VP{split=gap}", "|NP gap", False),
        ("S{split=gap}", "NP|", True),
        ("SBAR", "|S gap", False),
        ("NP", "alone", True),
        ("NP{split=base}", "|", False),
        ("VP", "|", False),
        ("S", "NP|", False),
    ]


def test_an_np_over_a_base_np_is_not_mistaken_for_the_extra_level(trained):
    plain, doubled = "(NP (PRP She))", "(NP (NP (PRP She)))"
    trees = [parse_tree(f"(S {subject} (VP (VBD left)))") for subject in (plain, doubled)]
    once, twice = map(trained("collins1").tree_logprob, trees)
    assert twice < once - 2


def test_reduced_sentences():
    # [the old owl] saw [mice] | it flew
    before, after = np.array([[0, 0, 3, 0, 1, 0, 0], [0, 0, 1, 0, 1, 0, 0]])
    units = ReducedWords(np.arange(7), np.zeros(7, int), before, after)
    left, right = reduced_pairs(units, np.array([0, 0, 0, 0, 0, 1, 1]))
    pairs = sorted(zip(left.position.tolist(), right.position.tolist(), strict=True))
    assert pairs == [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4), (5, 6)]


def test_a_cleaned_treebank_gets_a_note(treetool, kind, samples, write):
    cleaned = write(treetool("clean", samples / "test.mrg").out)
    status, _, err = treetool("train", "--model", kind, cleaned)
    assert status == 0
    assert ("no function tags" in err) == (kind in ("collins2", "collins3"))
    assert ("no *T* traces" in err) == (kind == "collins3")


@pytest.mark.parametrize("text", ["(NN owl)", "(NP (NP owl) (NP (NP owl)))", "(A (B b) (A (B c)))"])
def test_odd_treebanks(kind, text):
    tree = parse_tree(text)
    model = train([tree], kind)
    assert model.parse(words(tree)).text == text
    assert words(model.parse(["x"] * 5).tree) == ["x"] * 5


def test_a_treebank_in_other_conventions(kind, shared):
    trees = list(read_trees(shared / "other-treebanks" / "icepahc-voggur.psd"))
    model, short = train(trees, kind), [tree for tree in trees if 0 < len(words(tree)) < 12]
    assert evaluate(short, [model.parse(words(tree)).tree for tree in short]).f1 > 80
