"""`train --discontinuous`: crossing branches and edge labels come back, whatever the parser."""

import random
from pathlib import Path

import conllu
import pytest

import treetool as api
from treetool.enriching.discontinuous.model import CrossingRestorer
from treetool.trees.compact import PHRASE, TAG, CompactTree
from treetool.trees.crossing import has_crossings, true_parents, word_sets
from treetool.trees.formats.sources import read_as_written
from treetool.trees.transforms.cleaning import clean_compact

# An object that is cut off from its verb, a comma on the root, and an extraposed clause.
EXPORT = """#BOS 1
Mäuse N -- OA 500
will VM -- HD 501
sie PRO -- SB 501
jagen VV -- HD 500
#500 VP -- OC 501
#501 S -- -- 0
#EOS 1
#BOS 2
sie PRO -- SB 503
will VM -- HD 503
die D -- NK 501
Maus N -- HD 501
jagen VV -- HD 502
, $, -- -- 0
die REL -- SB 500
piept VF -- HD 500
#500 S -- RC 501
#501 NP -- OA 502
#502 VP -- OC 503
#503 S -- -- 0
#EOS 2
"""
SENTENCES = "Mäuse will sie jagen\nsie will die Maus jagen , die piept\n"


@pytest.fixture
def gold(write):
    return write(EXPORT, "gold.export")


def test_a_parse_has_the_treebanks_branches_and_edge_labels(treetool, write, gold):
    status, out, err = treetool("train", "--model", "pcfg", "--discontinuous", gold)
    assert (status, err) == (0, "")
    parse = "parse", write(out, "model"), write(SENTENCES), "--to"
    written = treetool("convert", "--to", "export", gold).out
    assert treetool(*parse, "export", "--function-tags").out == written
    assert treetool(*parse, "discbracket").out.startswith(
        "(ROOT (S (VP (N 0=Mäuse) (VV 3=jagen)) (VM 1=will) (PRO 2=sie)))\n"
    )
    assert "train --full" in treetool(*parse, "export", "--full").err


@pytest.mark.parametrize("full", [False, True])
def test_enrich_restores_flattened_trees_and_keeps_their_ids(treetool, write, gold, full):
    model = api.train(api.read_trees(gold), discontinuous=True, full=full)
    trees = list(read_as_written(gold))
    flat = [
        clean_compact(CompactTree(tree.labels, tree.nesting)).with_id_node("a") for tree in trees
    ]
    for tree, result in zip(
        trees, map(CompactTree.from_nltk, api.enrich(model, flat)), strict=True
    ):
        assert result.labels == [*tree.labels, "ID", "a"] and result.id == "a"
        assert true_parents(result)[:-2] == true_parents(tree)
        for tag in tree.nodes(TAG):
            assert result.notes[tag].function == tree.notes[tag].function
        assert not result.notes[-2].function


def test_any_output_is_a_tree_whose_phrases_all_keep_words(gold):
    restorer, chance = CrossingRestorer.train(read_as_written(gold)), random.Random(0)
    weights = restorer.homes.linear.weights
    weights[:] = chance.choices([-1, 1], k=1024) * (len(weights) // 1024) + [0] * 256

    def grown(depth):
        if not depth or chance.random() < 0.3:
            return CompactTree.over(chance.choice(["N", "$,"]), ["x"])
        children = [grown(depth - 1) for _ in range(chance.randint(1, 3))]
        return CompactTree.over(chance.choice(["S", "NP", "VP"]), children)

    trees = [grown(4).under_root() for _ in range(100)]
    results = restorer.apply(trees, word_functions=False, phrase_functions=False)
    assert results == trees and sum(map(has_crossings, results)) > 20
    for result in results:
        words, parents = word_sets(result), true_parents(result)
        assert all(words[node] for node in result.nodes(PHRASE))
        moved = [node for node, notes in enumerate(result.notes) if notes.home]
        assert all(parents[node] != result.parents[node] for node in moved)  # no cycle was undone


def test_a_stored_model_still_works(gold):
    """Never rewrite the file: it shows that hashes and table columns have kept their meaning."""
    model = api.load(Path(__file__).with_name("stored-discontinuous.model"))
    trees = list(read_as_written(gold))
    results = api.enrich(model, map(str, map(clean_compact, trees)))
    assert api.convert(results, "export") == api.convert(trees, "export")


def test_continuous_trees_are_refused(treetool, samples):
    status, _, err = treetool("train", "--discontinuous", samples / "test.mrg")
    assert status == 1 and "no crossing branches" in err


def test_dependencies_follow_crossing_branches_when_asked(treetool, gold):
    flattened, crossed = (
        treetool("dependencies", *flags, gold) for flags in ([], ["--discontinuous"])
    )
    assert "continuous" in flattened.err and "continuous" not in crossed.err
    assert conllu.parse(flattened.out)[0][0]["deprel"].startswith("S_")
    first, second = conllu.parse(crossed.out)
    assert [(word["form"], word["head"], word["deprel"]) for word in first] == [
        ("Mäuse", 4, "VP_VV_N"),
        ("will", 0, "root"),
        ("sie", 2, "S_VM_PRO"),
        ("jagen", 2, "S_VM_VP"),
    ]
    assert first[0]["misc"] == {"Function": "OA"} and second[7]["head"] == 4
