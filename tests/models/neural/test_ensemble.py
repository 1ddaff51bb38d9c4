"""Parsing with the network and the grammar together."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

from treetool import Sentence, TreetoolError, load, train, words
from treetool.models.neural.blend import Blend
from treetool.models.neural.claims import NOTHING
from treetool.parsing.options import Options

HIGH = ["owls", "see", "mice", "with", "zumbrella"]  # the phrase attaches to the verb


@pytest.fixture(scope="module")
def path(tiny, tmp_path_factory):
    path = tmp_path_factory.mktemp("neural") / "tiny.model"
    tiny.save(path)
    return path


def test_the_network_learns_what_the_grammar_cannot(tiny, attachments):
    def share_right(**options):
        trees = attachments(100, 7)
        return np.mean([tiny.parse(words(tree), **options).text == tree for tree in trees])

    assert share_right(objective="grammar") < 0.7
    assert min(share_right(), share_right(fast=True), share_right(accurate=True)) > 0.95


def test_the_forests_of_a_batch_give_what_each_sentence_gets_alone(tiny):
    batch = [Sentence(HIGH), Sentence(HIGH * 13), Sentence(HIGH[:3], tags=["N", "V", "N"])]
    searches = tiny.prepare(batch, Options())
    assert [bool(search.prepared) for search in searches] == [True, False, True]
    for sentence, search in zip(batch, searches, strict=True):
        (alone,) = tiny.prepare([sentence], Options())
        alone.prepared.clear()
        found, expected = next(search.candidates()), next(alone.candidates())
        assert (str(found.tree), found.logprob) == (str(expected.tree), expected.logprob)


def test_the_k_best_are_distinct_in_order_and_a_distribution(tiny):
    sentence = [*HIGH, "with", "kolinsky"]
    parses = list(tiny.parses(sentence, kbest=500))
    logprobs = [parse.logprob for parse in parses]
    assert parses[0].text == tiny.parse(sentence).text
    assert len({parse.text for parse in parses}) == len(parses) > 4
    assert logprobs == sorted(logprobs, reverse=True)
    assert 0.99 < sum(map(math.exp, logprobs)) < 1.0001


def test_tags_and_constraints_overrule_the_network(treetool, path, write):
    low = "(NP (NP (N mice)) (PP (P with) (NP (N zumbrella))))"
    assert low not in treetool("parse", path, write(" ".join(HIGH))).out
    for preset in ([], ["--fast"]):
        partial = write("(_ owls see (NP mice with zumbrella))")
        assert low in treetool("parse", path, "--constraints", partial, *preset).out
        tagged = treetool("parse", path, "--tagged", write("see/N owls/V with/D fox/N"), *preset)
        assert tagged.out == "(ROOT (S (NP (N see)) (VP (V owls) (NP (D with) (N fox)))))\n"


def test_confidence_is_lower_where_the_two_disagree(treetool, path, write):
    lines = write("owls see mice with kolinsky")
    record = json.loads(treetool("parse", path, lines, "--json", "--confidence").out)
    found = {(b["label"], b["start"], b["end"]): b["posterior"] for b in record["brackets"]}
    assert len(found) == 12
    assert 0.6 < found["NP", 2, 5] < found["PP", 3, 5] <= 1


def test_exact_questions_go_to_the_grammar(treetool, path, write):
    lines = write(" ".join(HIGH))
    every = treetool("parse", path, lines, "--all").out.split("\n")[:-2]
    assert len(set(every)) == 2  # the two places for the PP
    assert int(treetool("parse", path, lines, "--count").out) > 2  # derivations, by substates
    arcs = "".join(f"{state} {state + 1} {word}\n" for state, word in enumerate(HIGH))
    assert treetool("parse", path, write(f"{arcs}5\n"), "--lattice=fst").out == f"{every[0]}\n"


def test_a_label_may_be_both_a_tag_and_a_phrase(attachments):
    pytest.importorskip("torch")
    trees = [tree.replace("(PP ", "(P ") for tree in attachments(30, 0)]
    model = train(trees, "neural", width=32, epochs=1, cycles=0)
    claims = model.prepare([Sentence(HIGH)], Options())[0].claims()
    assert [3, 5, model.ensemble.grammar.skeleton.index["P"], NOTHING] in claims.rows.tolist()


def test_a_phrase_is_not_doubled_where_its_label_is_sometimes_a_tag(attachments):
    pytest.importorskip("torch")
    trees = [*attachments(60, 0), "(ROOT (S (NP (NP they)) (VP (V see) (NP (N mice)))))"]
    model = train(trees, "neural", width=32, epochs=8, cycles=0)
    assert model.parse(["owls", "see", "mice"]).text == (
        "(ROOT (S (NP (N owls)) (VP (V see) (NP (N mice)))))"
    )


def test_the_blend_finds_the_weights_behind_its_data():
    random = np.random.default_rng(0)
    evidence = np.column_stack([random.normal(0, 3, (20_000, 2)), np.ones(20_000)])
    right = random.random(20_000) < 1 / (1 + np.exp(-evidence @ [0.9, 0.1, -0.5]))
    assert Blend.fit(evidence, right) == pytest.approx([0.9, 0.1, -0.5], abs=0.06)


def test_a_plain_install_parses_and_says_what_training_needs(path, tiny, attachments, write):
    def run(*arguments):
        program = "import sys; sys.modules['torch'] = None; from treetool.cli import main; main()"
        command = [sys.executable, "-c", program, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    sentences = [words(tree) for tree in attachments(70, 3)]
    parsed = run("parse", path, write("\n".join(map(" ".join, sentences))), "--jobs=2", "--json")
    records = [json.loads(line) for line in parsed.stdout.splitlines()]
    expected = [(parse.text, parse.logprob) for parse in map(tiny.parse, sentences)]
    assert [(record["tree"], record["logprob"]) for record in records] == expected
    refused = run("train", "--model=neural", write("(S (T a))"))
    assert (refused.returncode, "[neural]" in refused.stderr) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "section"),
    [
        ("\t32\t", "\t16x2\t", "network.weights"),
        ("AA", "AB", "network.weights"),
        ("[network.sizes]\n32", "[network.sizes]\n48", "network.sizes"),
        ("[network.tags]\n0\tD", "[network.tags]\n0\tE", "network.tags"),
    ],
)
def test_a_damaged_network_is_refused(path, write, old, new, section):
    grammar, mark, network = path.read_text().partition("[blend]")
    with pytest.raises(TreetoolError, match=rf"\[{section}\] section is damaged"):
        load(write(grammar + mark + network.replace(old, new, 1)))
