import json
import math
from inspect import signature

import nltk
import pytest

import treetool as api
from treetool.text.sentences import Sentence
from treetool.trees.formats.corpus_reader import parse_tree


def trained(*texts, **settings):
    return api.train(map(parse_tree, texts), **settings)


@pytest.fixture(scope="module")
def trees(samples):
    return list(api.read_trees(samples / "train.mrg"))


@pytest.fixture(scope="module")
def held_out(samples):
    return list(api.read_trees(samples / "test.mrg"))


@pytest.fixture(scope="module")
def parent(trees):
    return api.train(trees, parent=True, horizontal=2)


def test_the_parser_agrees_with_nltk(trees):
    cleaned = [nltk.Tree("ROOT", api.clean(tree)) for tree in trees]
    rules = [rule for tree in cleaned for rule in tree.productions()]
    limits = {"max_time": None} if "max_time" in signature(nltk.ViterbiParser).parameters else {}
    oracle = nltk.ViterbiParser(nltk.induce_pcfg(nltk.Nonterminal("ROOT"), rules), **limits)
    model = api.train(trees, smoothing=False)
    for words in [tree.leaves() for tree in cleaned if 5 < len(tree.leaves()) < 9][:8]:
        expected, found = next(oracle.parse(words)), model.parse(words, exact=True)
        assert found.logprob == pytest.approx(math.log(expected.prob()))
        assert found.text == api.format_tree(expected)


def test_a_rare_category_with_one_expansion_nearly_wins():
    """Manning and Schütze's exercise 12.3: B B is close, though A A is nine times as common."""
    treebank = {"B a a": 10, "A a a": 95, "A f g": 325, "A f a": 8, "A g f": 428}
    shape = "(S ({0} {1}) ({0} {2}))".format
    texts = [shape(*row.split()) for row, count in treebank.items() for _ in range(count)]
    model = trained(*texts, smoothing=False)
    best = model.parse(["a", "a"])
    assert best.text == "(S (A a) (A a))"
    assert best.logprob == pytest.approx(math.log(856 / 866 * (198 / 1712) ** 2))
    assert model.tree_logprob(parse_tree("(S (B a) (B a))")) == pytest.approx(math.log(10 / 866))


@pytest.mark.parametrize("settings", [{"parent": True, "horizontal": 2}, {"model": "annotated"}])
def test_held_out_sentences_parse_well(trees, held_out, settings):
    model = api.train(trees, **settings)
    assert api.evaluate(held_out, [model.parse(api.words(t)).tree for t in held_out]).f1 > 60


def test_the_stages_and_the_short_cuts_give_the_same_parses(trees, held_out, parent):
    stages = (api.binarize(api.annotate(api.clean(t), parent=True), horizontal=2) for t in trees)
    staged = api.train(stages)
    for words in map(api.words, held_out):
        assert staged.parse(words) == parent.parse(words)


@pytest.mark.parametrize("factor", ["right", "left", "head"])
def test_a_parse_has_the_probability_of_its_tree(trees, held_out, factor):
    model = api.train(api.binarize(api.clean(t), factor=factor, collapse_unary=True) for t in trees)
    parses = [model.parse(api.words(tree), exact=True) for tree in held_out[:12]]
    for parse in parses:
        assert "{" not in parse.text
        if parse.status == "parsed":
            assert model.tree_logprob(parse.tree) == pytest.approx(parse.logprob, abs=1e-4)
    assert sum(parse.status == "parsed" for parse in parses) > 9


def test_a_saved_model_has_the_same_probabilities(parent, held_out, tmp_path):
    parent.save(tmp_path / "model")
    loaded = api.load(tmp_path / "model")
    assert "PP{parent=VP} -> IN NP{parent=PP}\t" in (tmp_path / "model").read_text("utf-8")
    assert (loaded.grammar.weights == parent.grammar.weights).all()
    assert all(loaded.parse(w) == parent.parse(w) for w in map(api.words, held_out))


def test_a_long_sentence_does_not_underflow(parent):
    words = ("the council approved the plan and " * 40 + "the ferry leaves .").split()
    for options in ({}, {"exact": True}, {"objective": "max-rule"}):
        parse = parent.parse(words, **options)
        assert (parse.status, parse.tree.leaves()) == ("parsed", words)
        assert -math.inf < parse.logprob < -745
    assert parent.queries.logprob(Sentence(words)) > parse.logprob


def test_without_a_parse_the_best_pieces_are_joined():
    model = trained("(ROOT (S (NP (D the) (N owl)) (VP (V hunts))))", smoothing=False)
    parse = model.parse(["the", "owl", "the", "owl"])
    assert parse.text == "(ROOT (NP (D the) (N owl)) (NP (D the) (N owl)))"
    assert (parse.status, parse.logprob) == ("fallback", -math.inf)
    assert "'kite'" in model.parse(["the", "kite", "hunts"]).note


def test_max_rule_never_picks_rules_that_no_one_derivation_has():
    model = trained("(ROOT (S (S (S (N a) (N b)))))", model="annotated")
    parse = model.parse(["a", "b"])
    assert parse.text == "(ROOT (S (S (S (N a) (N b)))))"
    assert parse.logprob > -math.inf


def test_given_tags_are_kept_even_if_the_model_lacks_them(parent):
    tags = ["DT", "VBG", "NOVEL", "."]
    assert [tag for _, tag in parent.parse(["The", "ferry", "1/2", "."], tags).tree.pos()] == tags


def test_a_model_of_tags_reads_tags_or_tagged_words(trees):
    model, tags = api.train(trees, tags=True), ["DT", "NN", "VBZ", "."]
    with_words = model.parse(["A", "b", "c", "."], tags)
    assert with_words.text == "(ROOT (S (NP (DT A) (NN b)) (VP (VBZ c)) (. .)))"
    assert model.parse(tags).logprob == with_words.logprob


def test_each_line_gets_one_line(treetool, write, parent, tmp_path):
    parent.save(tmp_path / "model")
    lines = write("The ferry leaves .\n\n( sic )\n" + "a " * 600 + "\n")
    status, out, err = treetool("parse", "--json", tmp_path / "model", lines)
    records = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [records[line]["status"] for line in (0, 1, 3)] == ["parsed", "failed", "fallback"]
    assert (records[1]["tree"], records[1]["logprob"]) == ("(())", None)
    assert parse_tree(records[2]["tree"]).leaves() == ["-LRB-", "sic", "-RRB-"]
    assert f"{lines}:4: " in err


def test_the_splits_mark_what_klein_and_manning_mark():
    tree = parse_tree(
        "(ROOT (S (NP (NP (NNP Al) (POS 's)) (NN oar)) (VP (VBZ is) (PP (IN at) (NP (DT that))))))"
    )
    assert [node.label() for node in api.annotate(tree, split_tags=True).subtrees()][2:] == [
        "NP",
        "NP{split=possessive;base}",
        "NNP{split=^NP}",
        "POS{split=^NP}",
        "NN{split=^NP}",
        "VP{split=finite;verb}",
        "VBZ{split=^VP;be}",
        "PP",
        "IN{split=^PP;other}",
        "NP{split=base}",
        "DT{split=^NP;alone}",
    ]
