"""The commands for grammars, on the textbooks' examples and on trained models."""

import csv
import json
import math
from itertools import islice

import nltk
import pytest

from treetool import load, read_trees, train
from treetool.text.sentences import Sentence

approx = pytest.approx
CLAUSE = "the ferry left the harbor at night ."


@pytest.fixture
def ask(treetool, write):
    """Runs a command on a model and some input, and returns what it printed."""

    def call(command, model, text, *flags):
        model = write(model, "grammar") if isinstance(model, str) else model
        return treetool(command, model, write(text), "--jobs", 1, *flags)

    return call


@pytest.fixture(scope="module", params=["pcfg", "annotated"])
def trained(request, samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / request.param
    settings = {"parent": True, "horizontal": 1} if request.param == "pcfg" else {}
    train(read_trees(samples / "train.mrg"), request.param, **settings).save(path)
    return path


def records(outcome):
    assert outcome.status == 0, outcome.err
    return [json.loads(line) for line in outcome.out.splitlines() if line]


def probabilities(outcome):
    return [math.exp(record["logprob"]) for record in records(outcome)]


def test_the_textbooks_figures(ask, samples):
    flights = ask("parse", samples / "flights.pcfg", "book the dinner flight", "--all", "--json")
    assert probabilities(flights) == approx([2.16e-6, 3.0375e-7])
    sleeps = ask("probability", samples / "telescope.pcfg", "the man sleeps", "--json")
    assert probabilities(sleeps) == approx([0.024])
    assert (
        ask("parse", samples / "denver.cfg", "John called Mary from Denver", "--count").out == "2\n"
    )
    sentence = (samples / "agency.txt").read_text("utf-8")
    assert ask("parse", samples / "agency.cfg", sentence, "--count").out == "83\n"
    assert len(set(ask("parse", samples / "agency.cfg", sentence, "--all").out.split("\n"))) == 84


@pytest.mark.parametrize("algorithm", ["cky", "earley"])
def test_catalan_numbers(ask, samples, algorithm):
    lengths = [1, 2, 5, 31, 32, 60]
    text = "".join("a " * length + "\n" for length in lengths)
    counts = ask("parse", samples / "catalan.cfg", text, "--count", "--algorithm", algorithm).out
    assert counts.split() == [str(math.comb(2 * n - 2, n - 1) // n) for n in lengths]


def test_all_parses_come_lazily(samples):
    parses = load(samples / "catalan.cfg").parses(["a"] * 40, kbest=None)
    assert len({parse.text for parse in islice(parses, 20)}) == 20


def test_endless_parses_are_not_sent_to_a_file(ask, tmp_path):
    assert ask("parse", "S -> S | 'a'", "a", "--count").out == "inf\n"
    status, _, err = ask("parse", "S -> S | 'a'", "a", "--all", "-o", tmp_path / "trees")
    assert (status, "endless" in err) == (1, True)


def test_a_start_symbol_that_is_not_first(ask):
    grammar = "N -> 'owls' [1.0]\nV -> 'hunt' [1.0]\nS -> N V [1.0]"
    assert probabilities(ask("parse", grammar, "owls hunt", "--start", "S", "--json")) == [1]
    for command in ("parse", "probability", "surprisal"):
        err = ask(command, grammar, "owls hunt").err
        assert "start symbol N" in err
        assert "--start S" in err


def test_empty_rules(ask):
    grammar = "S -> E E N E [1.0]\nE -> 'very' [0.5] | [0.5]\nN -> 'tea' [1.0]"
    (record,) = records(ask("parse", grammar, "tea", "--all", "--json"))
    assert record["tree"] == "(S (E) (E) (N tea) (E))"
    scored = ask("probability", grammar, record["tree"], "--trees", "--json")
    assert [math.exp(record["logprob"]), *probabilities(scored)] == approx([0.125, 0.125])


def test_every_line_gets_an_answer(ask):
    grammar = "S -> N V [1.0]\nN -> 'owls' [0.5]\nV -> 'hunt' [1.0]"
    status, out, err = ask("parse", grammar, "owls hunt\n\nhunt owls\nowls fly\n")
    assert (status, out.splitlines()) == (0, ["(S (N owls) (V hunt))", *["(())"] * 3])
    sums, rejected, unknown = err.splitlines()
    assert "grammar:2: warning" in sums
    assert "input:3: no parse" in rejected
    assert unknown.endswith("input:4: no parse: the grammar lacks the word 'fly'")


def test_brackets_as_words(ask):
    assert ask("parse", "S -> '(' S ')' | 'x'", "( x )").out == "(S -LRB- (S x) -RRB-)\n"


def test_a_treebank_is_no_model(ask, samples):
    status, _, err = ask("parse", samples / "train.mrg", "a")
    assert (status, "treetool train" in err) == (1, True)


@pytest.mark.parametrize(
    "flags", ["--all --count", "--count --algorithm astar", "--beam 3", "--lm-scale 2", "--fast"]
)
def test_flags_that_do_not_fit(ask, flags):
    status, out, err = ask("parse", "S -> 'a'", "a", *flags.split())
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_totals_leave_out_impossible_sentences(ask):
    outcome = ask(
        "probability", "S -> 'a' [0.75] | 'b' 'b' [0.25]", "b b\nc\n", "--total", "--json"
    )
    (total,) = records(outcome)
    assert (total["failed"], total["cross_entropy"], total["perplexity"]) == approx((1, 1, 2))


def test_the_surprisal_table_keeps_quotes(ask):
    grammar = """S -> '"' W [1]\nW -> "it's" [0.25] | '#' [0.75]"""
    out = ask("surprisal", grammar, "\" it's\n\n# #\n").out
    rows = list(csv.DictReader(out.splitlines(), delimiter="\t"))
    assert [list(row.values())[:3] for row in rows[:4]] == [
        ["1", "1", '"'],
        ["1", "2", "it's"],
        ["1", "3", "</s>"],
        ["3", "1", "#"],
    ]
    assert [row["surprisal"] for row in rows] == ["0", "2", "0", "Inf", "NaN", "NaN"]


def test_brackets_decide_what_em_learns(ask, treetool, write, tmp_path):
    trees, fitted = write("(X (X a b) c)\n(X d (X a b))\n" * 70, "trees"), tmp_path / "fitted"
    command = "reestimate", "--random", 8, "--brackets", trees, "--iterations", 30
    assert treetool(*command, "--jobs", 1, "-o", fitted).status == 0
    assert treetool(*command, "--jobs", 2).out == fitted.read_text("utf-8")
    left, right = map(nltk.Tree.fromstring, ask("parse", fitted, "a b c\nd a b").out.splitlines())
    assert left[0].leaves() == right[1].leaves() == ["a", "b"]


def test_a_trained_models_k_best(ask, trained):
    for flags in ([], ["--exact"]):
        found = records(ask("parse", trained, CLAUSE, "--kbest", 12, "--json", *flags))
        trees, scores = zip(*((each["tree"], each["logprob"]) for each in found), strict=True)
        assert len(set(trees)) == 12
        assert list(scores) == sorted(scores, reverse=True)
        whole = records(ask("probability", trained, "\n".join(trees), "--trees", "--json"))
        assert all(a <= b["logprob"] + 1e-4 for a, b in zip(scores, whole, strict=True))
    assert trees[0] + "\n" == ask("parse", trained, CLAUSE, "--exact").out


def test_k_best_trees_are_all_possible(write):
    model = train(read_trees(write("(ROOT (S (S (S (N a) (N b)))))")), "annotated")
    parses = list(model.parses(["a", "b"], kbest=3))
    assert [parse.text for parse in parses] == ["(ROOT (S (S (S (N a) (N b)))))"]


def test_pruning_is_either_harder_or_gentler(ask, trained):
    assert ask("parse", trained, CLAUSE, "--fast", "--accurate").status == 2


def test_a_trained_models_algorithms_agree(ask, trained):
    (exact,) = records(ask("parse", trained, CLAUSE, "--exact", "--json"))
    items = {}
    for algorithm in ("earley", "astar", "best-first", "beam"):
        (found,) = records(ask("parse", trained, CLAUSE, "--algorithm", algorithm, "--json"))
        assert found["logprob"] == approx(exact["logprob"])
        items[algorithm] = found.get("items")
    assert 0 < items["astar"] < items["best-first"]
    (narrow,) = records(ask("parse", trained, CLAUSE, "--algorithm", "beam", "--beam", 1, "--json"))
    assert (narrow["status"], narrow["items"] < items["beam"]) == ("fallback", True)
    arcs = "".join(f"{at} {at + 1} {word}\n" for at, word in enumerate(CLAUSE.split()))
    (path,) = records(ask("parse", trained, arcs + "0 1 of 9\n8\n", "--lattice", "fst", "--json"))
    assert path["tree"] == exact["tree"]


def test_a_trained_models_next_words_sum_to_one(ask, trained):
    (found,) = records(ask("surprisal", trained, CLAUSE, "--next", 10**6, "--json"))
    for row in found["words"]:
        assert sum(word["probability"] for word in row["next"]) == approx(1)
    (whole,) = records(ask("probability", trained, CLAUSE, "--json"))
    assert found["words"][-1]["prefix_logprob"] == approx(whole["logprob"])
    model = load(trained)
    words = model.words(Sentence(CLAUSE.split()))
    forest = model.decoder.forest(words, model.thresholds["accurate"])
    assert whole["logprob"] == approx(model.decoder.finals[0].logprob(forest, words), 1e-4)


@pytest.mark.parametrize("how", ["export", "export --format bitpar", "cnf"])
def test_a_trained_model_keeps_its_probabilities_as_a_grammar(
    treetool, ask, trained, tmp_path, how
):
    path = tmp_path / "exported.gram"
    assert treetool("grammar", *how.split(), trained, "-o", path).status == 0
    expected = probabilities(ask("probability", trained, CLAUSE, "--json"))
    assert probabilities(ask("probability", path, CLAUSE, "--json")) == approx(expected, 1e-6, 0)
    if how == "export":
        assert str(nltk.PCFG.fromstring(path.read_text("utf-8")).start()) == "ROOT"


def test_a_latent_model_is_exported_with_its_substates(treetool, ask, write, tmp_path):
    trees = write("(ROOT (S (NP (D the) (N owl)) (VP (V sees) (NP (N mice)))))", "trees")
    train(read_trees(trees), "latent", cycles=2).save(model := tmp_path / "latent")
    exported = treetool("grammar", "export", model).out
    expected = probabilities(ask("probability", model, "the owl sees mice", "--json"))
    found = probabilities(ask("probability", exported, "the owl sees mice", "--json"))
    assert found == approx(expected, rel=1e-4)


def test_a_reestimated_model_is_a_model(treetool, ask, trained, samples, tmp_path):
    text, path = treetool("sentences", samples / "test.mrg").out, tmp_path / "fitted"
    steps = records(ask("reestimate", trained, text, "--iterations", 3, "--json", "-o", path))
    assert steps[0]["logprob"] < steps[1]["logprob"] < steps[2]["logprob"]
    trees = ask("parse", path, CLAUSE).out + treetool("grammar", "sample", path, "--trees").out
    assert trees.count("(ROOT ") == 11
    assert "{" not in trees


def test_an_empty_node_between_words_reads_back(ask):
    grammar = "S -> 'a' S 'b' [0.5] | [0.5]"
    tree = ask("parse", grammar, "a b").out
    assert tree == "(S a (S) b)\n"
    assert probabilities(ask("probability", grammar, tree, "--trees", "--json")) == approx([0.25])
