"""Probabilities, reestimation and operations on grammars, from Python."""

import math

import nltk
import pytest
from pytest import approx

import treetool
from treetool import TreetoolError, grammar_from_text
from treetool.workers import Workers

COINS = "S -> A S [0.5] | A [0.5]\nA -> 'h' [0.25] | 't' [0.75]"
TREE = "(S (A h) (S (A t)))"
DOUBLING = "\n".join(f"A{n} -> A{n + 1} A{n + 1}" for n in range(40)) + "\nA40 ->"
TREES = [f"(X {number})" for number in range(10)]


@pytest.fixture(scope="module")
def coins():
    return grammar_from_text(COINS)


@pytest.mark.parametrize("item", [["h", "t"], TREE, nltk.ParentedTree.fromstring(TREE)])
def test_probability(coins, item):
    assert treetool.probability(coins, item)[:2] == (approx(math.log(3 / 64)), 2)


def test_the_total_leaves_out_what_has_no_probability(coins):
    found = list(treetool.probabilities(coins, [["h"], ["x"], ["h"] * 2001], workers=Workers(1)))
    assert ("lacks the word 'x'" in found[1].note, "limit" in found[2].note) == (True, True)
    total = treetool.Likelihood.of(found)
    assert (total.failed, total.cross_entropy, total.perplexity) == (2, approx(3), approx(8))


@pytest.mark.parametrize("corpus", [[["h", "t"], ["h"], ["h"] * 2001], [TREE, "(X h)"]])
def test_reestimation_counts_what_is_not_ambiguous(coins, corpus):
    fitted = treetool.reestimate(coins, corpus, iterations=1, workers=Workers(1))
    assert treetool.probability(fitted, ["h"]).logprob == approx(math.log(2 / 3 * 2 / 3))


def test_a_random_grammar_of_tags():
    start = treetool.random_grammar(1, [TREE], tags=True, seed=1)
    fitted = treetool.reestimate(start, [TREE], tags=True, workers=Workers(1))
    assert treetool.probability(fitted, ["A"]).logprob == approx(math.log(2 / 3))


def test_operations_on_a_grammar(coins, tmp_path):
    assert not treetool.check_grammar(coins).has_faults
    assert treetool.check_grammar(grammar_from_text("S -> A")).undefined == ["A"]
    normal = treetool.chomsky_normal_form(coins)
    assert treetool.probability(normal, ["h", "t"]).logprob == approx(math.log(3 / 64))
    treetool.export_grammar(normal, tmp_path / "g")
    assert nltk.PCFG.fromstring((tmp_path / "g").read_text("utf-8")).is_chomsky_normal_form()
    drawn = list(treetool.generate(coins, 5, max_length=2))
    assert [each.tree.leaves() for each in drawn] == [each.words for each in drawn]
    assert {len(each.words) for each in drawn} == {1, 2}


def test_trees_that_double_to_nothing_are_refused(monkeypatch):
    monkeypatch.setattr("treetool.grammar.sampling.MOST_STEPS", 50_000)
    with pytest.raises(TreetoolError, match="took over 50000 steps"):
        next(treetool.generate(grammar_from_text(DOUBLING), max_length=10**20))
    with pytest.raises(TreetoolError, match="over the limit"):
        grammar_from_text(f"S -> 'a' A0\n{DOUBLING}").parse(["a"])


def test_splitting_deriving_and_drawing():
    assert treetool.split(iter(TREES), [70, 30]) == [TREES[:7], TREES[7:]]
    assert list(treetool.folds(TREES, 2)) == [(TREES[5:], TREES[:5]), (TREES[:5], TREES[5:])]
    stacks = [" ".join(step.stack) for step in treetool.derive(TREE)]
    assert stacks == ["A S", "h S", "h A", "h t"]
    assert treetool.draw("(A h)") == treetool.draw([nltk.ParentedTree("A", ["h"])]) == "A\n│\nh"


@pytest.mark.parametrize(
    "call",
    [
        lambda model: treetool.probability(model, "h t"),
        lambda model: treetool.probability(model, ["h t"]),
        lambda model: treetool.probability("a.model", ["h"]),
        lambda model: treetool.probabilities(model, TREE),
        lambda model: treetool.reestimate(model, []),
        lambda model: treetool.reestimate(model, [["h"]], iterations=0),
        lambda model: treetool.reestimate(model, [["h"]], tolerance=math.nan),
        lambda model: treetool.reestimate(model, [["h"]], tags=True),
        lambda model: treetool.random_grammar(101, [["h"]]),
        lambda model: treetool.generate(model, -1),
        lambda model: treetool.generate(model, max_length=0),
        lambda model: treetool.export_grammar(model, None, "bitpar"),
        lambda model: treetool.export_grammar(model, None, "yacc"),
        lambda _: treetool.check_grammar(COINS),
        lambda _: treetool.split(TREES, [0.5, 0.2]),
        lambda _: treetool.split(TREE),
        lambda _: treetool.folds(TREES, 1),
        lambda _: treetool.folds(TREES, 11),
        lambda _: treetool.derive(TREE, "rightmost"),
        lambda _: treetool.draw(TREE, "gif"),
        lambda _: treetool.annotate(TREE, vertical=0),
        lambda _: treetool.annotate(None),
        lambda _: treetool.binarize(TREE, horizontal=-1),
        lambda _: treetool.binarize(TREE, head_rules=3),
        lambda _: treetool.restore("(S"),
    ],
)
def test_what_the_commands_refuse(coins, call):
    with pytest.raises(TreetoolError):
        call(coins)
