"""The search, against enumeration, and what the models assume."""

import math
from itertools import combinations, islice, pairwise, product

import numpy as np
import pytest
from nltk import Tree

from treetool.decoding.derivations import search
from treetool.models.derivational import base
from treetool.models.registry import train
from treetool.trees.arguments import format_tree
from treetool.trees.formats.corpus_reader import parse_tree

UNBOUNDED = 10**12
TINY = [  # no left recursion, which a top-down search with no bounds would follow for ever
    *["(S (A x) (B y))"] * 5,
    *["(S (A x) (S (B x) (A y)))"] * 3,
    *["(S (P (B y) (B x)) (A x))"] * 2,
    "(S (B y) (A x) (A y))",
    "(S (A y) (S (A x) (B x) (B y)))",
    "(S (P (A x) (A x)) (S (B y) (A y)))",
    "(S (A x) (P (A y) (B y)) (B x))",
]


def learn(texts, kind):
    return train(map(parse_tree, texts), kind)


def all_trees(words):
    """Every tree over the labels of TINY in which each phrase branches."""
    if len(words) == 1:
        return [Tree(tag, list(words)) for tag in "AB"]
    cuts = (c for size in range(1, len(words)) for c in combinations(range(1, len(words)), size))
    return [
        Tree(label, list(children))
        for cut in cuts
        for label in "SP"
        for children in product(*(all_trees(words[i:j]) for i, j in pairwise((0, *cut, None))))
    ]


@pytest.mark.parametrize("algorithm", ["beam", "stack"])
@pytest.mark.parametrize("sentence", ["y x x", "x x y y"])
def test_an_unbounded_beam_equals_enumeration(kind, algorithm, sentence):
    model, words = learn(TINY, kind), sentence.split()
    clauses = [tree for tree in all_trees(words) if tree.label() == "S"]
    scores = {format_tree(tree): model.derivation_logprob(tree) for tree in clauses}
    expected = sorted((score for score in scores.values() if score > -math.inf), reverse=True)[:20]
    options = {"algorithm": algorithm, "beam": UNBOUNDED}
    parses = model.parses(words, kbest=10_000, **options)
    # Smoothing may allow unary rules too, of which there is no end.
    found = list(islice((parse for parse in parses if parse.text in scores), len(expected)))
    assert len(expected) > 1
    assert [parse.logprob for parse in found] == pytest.approx(expected)
    assert [scores[parse.text] for parse in found] == pytest.approx(expected)
    assert model.parse(words, **options).logprob == pytest.approx(expected[0])


def test_a_lattice_that_outgrows_its_room_gets_more(model, monkeypatch):
    words = ["the", "owl", "hunts", "at", "night", "."]
    expected = model.parse(words)
    monkeypatch.setattr(search, "FIRST_CAPACITY", 2)
    assert model.parse(words) == expected


def test_the_steps_that_may_follow_a_context_sum_to_one(model):
    context_tree = model.context_tree
    starts = np.unique(context_tree.starts)[:-1]
    assert np.add.reduceat(np.exp(context_tree.logprobs), starts) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["left-corner", "lr", "history"])
def test_the_trees_of_a_finite_language_sum_to_one(kind):
    """With this much data, smoothing leaves next to nothing for other trees and words."""
    texts = ["(S (A x) (B y))", "(S (A x) (C (D z) (E w)))", "(S (A x) (C (D z) (E w)))"]
    model = learn(texts * 2000, kind)
    shares = [math.exp(model.tree_logprob(parse_tree(text))) for text in texts[:2]]
    assert shares == pytest.approx([1 / 3, 2 / 3], abs=0.01)


def test_left_corner_expands_subjects_and_objects_differently():
    def clause(subject, thing):
        return f"(S (NP {subject}) (VP (VBD saw) (NP {thing})))"

    pronoun, noun = "(PRP it)", "(DT the) (NN owl)"
    texts = [clause(pronoun, noun)] * 90 + [clause(noun, pronoun)] * 10
    usual, unusual = parse_tree(texts[0]), parse_tree(texts[-1])
    pcfg, left_corner = learn(texts, "pcfg"), learn(texts, "left-corner")
    assert pcfg.tree_logprob(usual) == pytest.approx(pcfg.tree_logprob(unusual))
    ratio = math.exp(left_corner.tree_logprob(usual) - left_corner.tree_logprob(unusual))
    assert ratio == pytest.approx(9 * 9, rel=0.05)


@pytest.mark.parametrize("kind", ["history", "spatter"])
def test_decision_trees_learn_what_a_verb_takes(kind):
    pytest.importorskip("sklearn")
    thing, place = "(NP (NN food))", "(PP (IN in) (NP (NN nests)))"
    texts = [f"(VP (VB put) {thing} {place})", f"(VP (VB like) (NP {thing} {place}))"]
    model = learn(texts * 60, kind)
    assert [model.parse(parse_tree(text).leaves()).text for text in texts] == texts


def test_a_dry_beam_is_widened(trained, samples, monkeypatch):
    model, lines = trained("lr"), (samples / "test.mrg").read_text("utf-8").splitlines()

    def parsed():
        return sum(model.parse(parse_tree(t).leaves(), beam=1).status == "parsed" for t in lines)

    widened = parsed()
    monkeypatch.setattr(base._BeamSearch, "widenings", (1.0,))
    assert parsed() < widened


def test_a_sentence_with_no_derivation_gets_the_best_pieces(kind):
    model = learn(["(ROOT (S (NP (DT the) (NN owl)) (VBZ hunts) (RB well)))"] * 200, kind)
    words, tags = ["the", "owl", "hunts", "well", "the"], ["DT", "NN", "VBZ", "RB", "DT"]
    (parse,) = model.parses(words, tags, kbest=3)
    assert (parse.status, parse.logprob) == ("fallback", -math.inf)
    assert "ran dry" in parse.note
    assert parse.tree.pos() == list(zip(words, tags, strict=True))
    # Of the questions that serve alike here, each version of scikit-learn picks its own.
    assert ("(NP (" if kind == "history" else "(NP (DT the) (NN owl))") in parse.text
