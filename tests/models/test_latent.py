import json
from itertools import pairwise

import numpy as np
import pytest

import treetool as api
from treetool.grammar.counts import Smoothing
from treetool.models.latent import Latent, training
from treetool.models.latent.corpus import Corpus
from treetool.models.latent.expectation import expect, merge_losses
from treetool.models.latent.hierarchy import SMOOTHING, Hierarchy
from treetool.models.treebank import Treebank
from treetool.parsing.options import Options
from treetool.text.sentences import Sentence
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.workers import Workers

ALONE = Workers(1)


@pytest.fixture(scope="module")
def trees(samples):
    return list(api.read_trees(samples / "train.mrg"))


@pytest.fixture(scope="module")
def corpus(trees):
    return Corpus.of(Treebank(trees).compact(), smoothing=False)


@pytest.fixture(scope="module")
def model(trees):
    return api.train(trees, "latent", cycles=3)


def split(corpus, times):
    hierarchy, random = Hierarchy.unsplit(corpus.counts), np.random.default_rng(0)
    for _ in range(times):
        hierarchy = hierarchy.split(random)
    return hierarchy


def test_em_never_lowers_the_likelihood(corpus):
    counts, likelihoods = split(corpus, 2).counts, []
    for _ in range(25):
        counts, likelihood = expect(corpus, counts, Smoothing(), ALONE)
        likelihoods.append(likelihood)
    assert all(later > earlier - 1e-2 for earlier, later in pairwise(likelihoods))
    assert likelihoods[-1] > likelihoods[0] + 1000


def test_expected_counts_add_up_to_the_treebanks(trees):
    """32 substates take two vectors."""
    corpus = Corpus.of(Treebank(trees[:5]).compact(), smoothing=False)
    counts, paths = split(corpus, 5)
    expected, _ = expect(corpus, counts, Smoothing(), ALONE)
    summed, plain = Hierarchy(expected, paths).at_cycle(0).counts, split(corpus, 0).counts
    assert summed.rules == pytest.approx(plain.rules, rel=1e-4)
    assert summed.words == pytest.approx(plain.words, rel=1e-4)


def test_the_likelihood_is_the_sum_over_the_trees(trees):
    corpus, model = Corpus.of(Treebank(trees).compact()), api.train(trees, "latent", cycles=1)
    _, likelihood = expect(corpus, model.members[0].counts, SMOOTHING, ALONE)
    assert likelihood == pytest.approx(sum(map(model.tree_logprob, trees)), rel=1e-5)


@pytest.mark.parametrize("smoothing", [Smoothing(), SMOOTHING])
def test_split_and_merged_grammars_are_normalized(trees, smoothing):
    corpus = Corpus.of(Treebank(trees).compact())
    halves = split(corpus, 2)
    fitted = halves._replace(counts=expect(corpus, halves.counts, smoothing, ALONE)[0])
    merged = fitted.merge(merge_losses(corpus, fitted.counts, smoothing, ALONE), 0.5)
    assert len(merged.paths) == pytest.approx(0.75 * len(fitted.paths), abs=1)
    for counts, _ in (halves, fitted, merged, merged.at_cycle(1)):
        grammar, tree = counts.estimate(smoothing), counts.word_tree
        sums = np.bincount(grammar.flat.rules[:, 0], grammar.flat.weights, len(counts.totals))
        words = grammar.flat_emissions(tree.lexicon.table, tree.nodes[:-1]).sum(axis=0)
        sums[: len(words)] += words
        assert sums == pytest.approx(1, abs=1e-5)


def test_a_planted_distinction_is_found():
    pronoun, full = "(NP (PRP it))", "(NP (DT the) (NN owl))"
    sentence = "(ROOT (S {} (VP (VBD saw) {})))".format
    usual, odd = parse_tree(sentence(pronoun, full)), parse_tree(sentence(full, pronoun))
    plain = api.train([usual] * 50)
    latent = api.train([usual] * 50, "latent", cycles=1)
    assert plain.tree_logprob(usual) == pytest.approx(plain.tree_logprob(odd))
    assert latent.tree_logprob(usual) > latent.tree_logprob(odd) + 5


@pytest.mark.parametrize("options", [{}, {"fast": True}, {"objective": "viterbi"}, {"exact": True}])
def test_held_out_sentences_parse_well(model, samples, options):
    gold = list(api.read_trees(samples / "test.mrg"))
    assert api.evaluate(gold, [model.parse(api.words(t), **options).tree for t in gold]).f1 > 60


@pytest.mark.parametrize("objective", ["max-rule", "viterbi"])
def test_fast_prunes_a_list_of_trees_too(model, trees, objective, monkeypatch):
    used, forests = [], model.decoder.forests
    monkeypatch.setattr(model.decoder, "forests", lambda *a: used.append(a[1]) or forests(*a))
    parses = list(model.parses(api.words(trees[0]), kbest=3, fast=True, objective=objective))
    assert len({parse.text for parse in parses}) == 3
    assert used[0] == model.thresholds["fast"]


@pytest.mark.parametrize("options", [{"exact": True}, {"kbest": None}, {"algorithm": "astar"}])
def test_fast_is_refused_where_nothing_is_pruned(model, options):
    with pytest.raises(api.TreetoolError, match=r"--fast and --\w+.* do not go together"):
        model.parse(["a"], fast=True, **options)


def test_a_larger_treebank_gets_more_cycles(trees):
    def cycles(bank):
        return training.Training(Latent, Treebank(bank), 1, 0, None, None).suitable_cycles()

    assert [cycles(trees[:5]), cycles(trees * 12)] == [3, 4]
    assert api.train(trees[:5], "latent").settings["cycles"] == 3


def test_a_saved_product_parses_alike(trees, tmp_path):
    product = api.train(trees, "latent", cycles=2, grammars=3)
    product.save(tmp_path / "product.gz")
    loaded = api.load(tmp_path / "product.gz")
    assert len({tuple(member.counts.totals) for member in loaded.members}) == 3
    for words in map(api.words, trees[:20]):
        assert loaded.parse(words, confidence=True) == product.parse(words, confidence=True)


def test_the_corpus_knows_the_spans_of_its_binary_nodes():
    trees = ["(S (NP (D a) (J b) (N c)) (VP (V d)))", "(X (N e))", "(S (N f) (VP (V g) (N h)))"]
    text = Corpus.of(Treebank(trees).compact()).text
    assert text.sentences.tolist() == [[0, 4], [4, 5], [5, 8]]
    assert text.spans[[1, 2, 3, 6, 7]].tolist() == [[0, 2], [0, 3], [0, 4], [0, 3], [1, 3]]


def test_a_span_filter_closes_spans_but_keeps_the_trees(trees, samples, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "FEWEST_TREES", 10)
    for jobs in (1, 2):
        trained = api.train(trees * 5, "latent", cycles=1, workers=Workers(jobs))
        trained.save(tmp_path / str(jobs))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
    model, gold = api.load(tmp_path / "1"), list(api.read_trees(samples / "test.mrg"))
    closed = spans = 0
    for sentence in map(Sentence, map(api.words, gold)):
        words = model.words(sentence)
        weights = model.likely_spans(words, sentence, "fast").weight
        assert (weights == trained.likely_spans(words, sentence, "fast").weight).all()
        long = weights[np.triu_indices(len(weights), 2)]
        closed, spans = closed + (long == 0).sum(), spans + len(long)
    assert closed > spans / 4
    filtered, whole = (
        api.evaluate(gold, [model.parse(api.words(t), **options).tree for t in gold]).f1
        for options in ({}, {"accurate": True})
    )
    assert filtered > whole - 2


@pytest.mark.parametrize("options", [{}, {"fast": True}, {"objective": "viterbi"}])
def test_a_batch_gets_the_trees_of_its_sentences_alone(model, trees, options, monkeypatch):
    sentences = [Sentence(api.words(tree)) for tree in trees[:20]]

    def best():
        searches = model.prepare(sentences, Options(**options))
        prepared = sum(bool(each.prepared) for each in searches)
        found = [next(each.candidates()) for each in searches]
        return prepared, [(str(each.tree), each.logprob) for each in found]

    monkeypatch.setattr("treetool.models.chart.model.SHORT_SENTENCE", 0)
    _, alone = best()
    monkeypatch.setattr("treetool.models.chart.model.SHORT_SENTENCE", 8)
    prepared, together = best()
    assert 1 < prepared < len(sentences)
    assert together == alone


def test_confidence_names_each_node_of_the_tree(treetool, write, model, tmp_path):
    model.save(tmp_path / "model")
    sentence = write("She saw the boat with a telescope .")
    record = json.loads(treetool("parse", "--confidence", tmp_path / "model", sentence).out)
    labels = [node.label() for node in parse_tree(record["tree"]).subtrees()]
    assert [bracket["label"] for bracket in record["brackets"]] == labels[1:]
    assert all(0 < bracket["posterior"] <= 1 for bracket in record["brackets"])


def test_the_jobs_do_not_change_the_bytes(treetool, samples, monkeypatch):
    monkeypatch.setattr("treetool.models.latent.corpus.LARGEST_SHARD", 2)
    call = ["train", "--model", "latent", "--cycles", 1, samples / "train.mrg"]
    for grammars in (1, 2):
        one, two = (treetool(*call, "--grammars", grammars, "-j", jobs).out for jobs in (1, 2))
        assert one == two != ""
    assert treetool(*call, "--grammars", 2, "--seed", 1).out != one


@pytest.mark.parametrize("with_dev", [False, True])
def test_a_resumed_run_equals_an_unbroken_one(treetool, samples, tmp_path, monkeypatch, with_dev):
    call = ["train", "--model", "latent", "--cycles", 3, samples / "train.mrg", "-j", 1]
    call += ["--dev", samples / "test.mrg"] * with_dev
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    treetool(*call, "-o", whole)

    def interrupted(corpus, hierarchy, seed, workers, run=training.run_cycle):
        if seed[-1] == 3:
            raise KeyboardInterrupt
        return run(corpus, hierarchy, seed, workers)

    with monkeypatch.context() as patch:
        patch.setattr(training, "run_cycle", interrupted)
        assert treetool(*call, "-o", broken).status == 130
    assert api.load(f"{broken}.checkpoint").settings["cycles"] == 2
    refused = treetool(*call, "-o", broken, "--resume", "--seed", 1)
    assert refused.status == 1 and "other trees or settings" in refused.err
    resumed = treetool(*call, "-o", broken, "--resume")
    assert "after cycle 2" in resumed.err and "cycle 1 " not in resumed.err
    assert broken.read_bytes() == whole.read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["broken", "whole"]


def test_dev_trees_choose_the_cycle(trees, monkeypatch):
    scores = iter([70, 75, 72])
    monkeypatch.setattr(training.Training, "_dev_f1", lambda *_: next(scores))
    assert api.train(trees, "latent", cycles=3, dev=trees[:1]).settings["cycles"] == 2


@pytest.mark.parametrize(
    ("section", "row"),
    [("rules", "99999\t0\t0\t0\t1"), ("rules", "0\t0\t99\t0\t1"), ("words", "0\t-1\t1")],
)
def test_an_index_out_of_range_is_refused_with_its_line(treetool, write, model, section, row):
    model.save(path := write(""))
    before, heading, after = path.read_text("utf-8").partition(f"[grammar1.{section}]\n")
    status, _, err = treetool("parse", write(f"{before}{heading}{row}\n{after}"), write("a", "s"))
    assert status == 1
    assert err.startswith(f"{path}:{len(before.splitlines()) + 2}: ")
