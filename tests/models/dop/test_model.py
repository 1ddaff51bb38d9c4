import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from nltk import Tree

from treetool.decoding.fragments import packed as fragments
from treetool.errors import TreetoolError, UsageError
from treetool.models.dop.estimators import ESTIMATORS
from treetool.models.dop.model import BRACKET_COST
from treetool.models.registry import load, train
from treetool.scoring.parseval import evaluate
from treetool.text.sentences import Sentence
from treetool.trees.formats.corpus_reader import read_trees
from treetool.trees.transforms.cleaning import clean

AMBIGUOUS = [
    "(ROOT (S (N owls) (VP (VP (V see) (N mice)) (PP (P in) (N barns)))))",
    "(ROOT (S (N owls) (VP (V see) (N (N voles) (PP (P in) (N barns))))))",
    "(ROOT (S (N cats) (VP (V eat) (N (N mice) (PP (P from) (N fields))))))",
    "(ROOT (S (N cats) (VP (V see) (N mice) (PP (P in) (N fields)))))",
    "(ROOT (S (N mice) (VP (VP (V eat)) (PP (P in) (N barns)))))",
]
WORDS = ["owls", "see", "mice", "in", "fields"]
READINGS = [
    "(ROOT (S (N owls) (VP (VP (V see) (N mice)) (PP (P in) (N fields)))))",
    "(ROOT (S (N owls) (VP (V see) (N (N mice) (PP (P in) (N fields))))))",
    "(ROOT (S (N owls) (VP (V see) (N mice) (PP (P in) (N fields)))))",
]
OBJECTIVES = ["max-constituent", "max-rule", "max-derivation", "max-parse"]


def textbook(texts, estimator):
    trees = map(Tree.fromstring, texts)
    return train(trees, "dop", estimator=estimator, plain=True, smoothing=False)


def probability(model, text):
    return math.exp(model.tree_logprob(Tree.fromstring(text)))


def phrases(text):
    tree = Tree.fromstring(text)
    return {(node.label(), *node.leaves()) for node in tree.subtrees() if node.height() > 2}


@pytest.fixture(scope="module")
def model(trained):
    return trained("dop")


@pytest.fixture(scope="module")
def gold(samples):
    return list(map(clean, read_trees(samples / "test.mrg")))


def test_heard_jim_has_probability_one_eighth(two_trees):
    model = textbook(two_trees, "dop1")
    table, grammar = model.table, model.matcher.grammar
    vp = grammar.site == table.labels.index("VP")
    assert grammar.root_weight[vp].tolist() == pytest.approx([0, 4 / 8, 4 / 8])
    # Of the four fragments of "heard Jim", the whole one copies both of its words.
    words = [
        table.words.index((table.labels.index(t), w)) for t, w in [("V", "heard"), ("NP", "Jim")]
    ]
    left, right = (len(table.labels) + word for word in words)
    rows = range(*grammar.first_rule[2 * left : 2 * left + 2])
    (row,) = [row for row in rows if grammar.rules[row, 1] == right]
    assert grammar.root_weight[grammar.rules[row, 2]] * grammar.rule_weight[row] == pytest.approx(
        1 / 8
    )


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("seed", range(5))
def test_trees_have_the_probability_that_listing_gives(listing, random_trees, estimator, seed):
    texts = random_trees(Random(seed), 50)
    model, expected = textbook(texts[:30], estimator), listing(texts[:30]).scorer(estimator)
    assert 0 < sum(expected(text) > 0 for text in texts[30:]) < 20
    for text in texts:
        assert probability(model, text) == pytest.approx(expected(text), rel=1e-9, abs=0)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_sampling_converges_to_the_probabilities_of_the_trees(listing, estimator):
    model, expected = textbook(AMBIGUOUS, estimator), listing(AMBIGUOUS).scorer(estimator)
    total = sum(map(expected, READINGS))
    assert math.exp(model.sentence_logprob(Sentence(WORDS))) == pytest.approx(total)
    parses = list(model.parses(WORDS, samples=20_000, kbest=None, accurate=True))
    assert [parse.text for parse in parses] == sorted(READINGS, key=expected, reverse=True)
    for parse in parses:
        assert math.exp(parse.logprob) == pytest.approx(expected(parse.text))
        assert parse.details["sample_share"] == pytest.approx(
            expected(parse.text) / total, abs=0.01
        )


def test_the_seed_alone_decides_the_sample():
    model = textbook(AMBIGUOUS, "dop1")
    first, again, other = (model.parse(WORDS, samples=500, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_each_tree_is_listed_once_by_its_best_derivation(listing):
    model, best = textbook(AMBIGUOUS, "recurring"), listing(AMBIGUOUS).scorer("recurring", max)
    parses = list(model.parses(WORDS, objective="max-derivation", kbest=None))
    found = [math.exp(parse.details["derivation_logprob"]) for parse in parses]
    assert found == pytest.approx([best(parse.text) for parse in parses])
    assert found == pytest.approx(sorted(map(best, READINGS), reverse=True))


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_max_constituent_ranks_by_expected_correct_brackets(listing, estimator):
    model, expected = textbook(AMBIGUOUS, estimator), listing(AMBIGUOUS).scorer(estimator)

    def posterior(phrase):
        holding = [text for text in READINGS if phrase in phrases(text)]
        return sum(map(expected, holding)) / sum(map(expected, READINGS))

    def gain(text):
        return sum(posterior(phrase) - BRACKET_COST for phrase in phrases(text))

    parses = list(model.parses(WORDS, kbest=None, confidence=True, accurate=True))
    assert [parse.text for parse in parses] == sorted(READINGS, key=gain, reverse=True)
    for bracket in [each for parse in parses for each in parse.details["brackets"]]:
        if len(words := WORDS[bracket["start"] : bracket["end"]]) > 1:
            wanted = posterior((bracket["label"], *words))
            assert bracket["posterior"] == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_objective_parses_unseen_sentences(model, gold, objective):
    parses = [model.parse(tree.leaves(), objective=objective) for tree in gold]
    assert evaluate(gold, [parse.tree for parse in parses]).f1 > 88
    for parse in parses:
        if parse.status == "parsed":
            assert parse.logprob == pytest.approx(model.tree_logprob(parse.tree), abs=0.05)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_k_best_trees_are_distinct_and_have_derivations(model, gold, objective):
    for tree in gold[:12]:
        parses = list(model.parses(tree.leaves(), objective=objective, kbest=8))
        assert parses[0].text == model.parse(tree.leaves(), objective=objective).text
        assert len({parse.text for parse in parses}) == len(parses)
        assert all(parse.logprob > -math.inf for parse in parses)


def test_given_tags_are_kept(model):
    tagged = [("the", "DT"), ("blorp", "NNS"), ("hunts", "NEW"), (".", ".")]
    assert model.parse(*zip(*tagged, strict=True)).tree.pos() == tagged


def test_a_sentence_without_a_derivation_falls_back(two_trees):
    parse = textbook(two_trees, "dop1").parse(["Sue", "Jim"])
    assert (parse.status, parse.tree.leaves()) == ("fallback", ["Sue", "Jim"])


def test_a_full_chart_is_enlarged_and_then_given_up(model, gold, monkeypatch):
    words = gold[0].leaves()
    roomy = model.parse(words)
    monkeypatch.setattr(fragments, "CAPACITIES", (5, 100_000))
    assert model.parse(words) == roomy
    monkeypatch.setattr(fragments, "CAPACITIES", (5,))
    parse = model.parse(words)
    assert (parse.status, parse.text) == ("fallback", model.pcfg.parse(words).text)


def test_copies_and_threads_parse_alike(model, gold, tmp_path):
    sentences = [tree.leaves() for tree in gold]
    expected = list(map(model.parse, sentences))
    model.save(tmp_path / "model.gz")
    for copy in (load(tmp_path / "model.gz"), pickle.loads(pickle.dumps(model))):
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(copy.parse, sentences)) == expected


@pytest.mark.parametrize(
    ("section", "row"),
    [
        ("labels", "1\tNP"),
        ("leaves", "99\tJim"),
        ("leaves", "0\tnobody"),
        ("fragments", "99\t0\t0\t1"),
        ("fragments", "0\t0\t0\t1"),
        ("fragments", "4\t999\t0\t1"),
        ("fragments", "4\t1\t-2\t1"),
        ("fragments", "4\t1\t0.5\t1"),
        ("fragments", "4\t1\t0\tinf"),
    ],
)
def test_a_damaged_row_is_named(two_trees, tmp_path, section, row):
    path = tmp_path / "model"
    textbook(two_trees, "dop1").save(path)
    lines = path.read_text("utf-8").split("\n")
    number = lines.index(f"[{section}]") + 1
    path.write_text("\n".join([*lines[:number], row, *lines[number + 1 :]]))
    with pytest.raises(TreetoolError, match=rf":{number + 1}: the model's \[{section}\]"):
        load(path)


def test_a_file_may_number_its_labels_in_any_order(tmp_path):
    model = textbook(AMBIGUOUS, "recurring")
    expected = model.parse(WORDS)
    model.table = model.table.relabelled(model.table.labels[::-1])
    model.save(tmp_path / "model")
    assert load(tmp_path / "model").parse(WORDS) == expected


def test_wrong_calls_are_refused(model):
    with pytest.raises(UsageError, match="use one of recurring, dop1"):
        train([], "dop", estimator="dop2")
    with pytest.raises(UsageError, match="max-parse only"):
        model.parse(WORDS, objective="max-rule", samples=10)


def test_the_commands_give_the_textbook_model(treetool, write, listing, two_trees, tmp_path):
    flags = ["--model", "dop", "--estimator", "dop1", "--plain", "--no-smoothing"]
    treetool("train", *flags, write("\n".join(two_trees)), "-o", tmp_path / "model")
    out = treetool(
        "parse", "--json", "--samples", 9, tmp_path / "model", write("Sue heard Jim")
    ).out
    tree = "(S (NP Sue) (VP (V heard) (NP Jim)))"
    expected = listing([f"(ROOT {text})" for text in two_trees]).scorer("dop1")(f"(ROOT {tree})")
    assert json.loads(out)["tree"] == tree
    assert math.exp(json.loads(out)["logprob"]) == pytest.approx(expected)
