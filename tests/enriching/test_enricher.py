"""The enricher on its own: each treebank's convention, and what must hold of any output."""

import random
import re
from collections import Counter
from pathlib import Path

import pytest

import treetool
from treetool.enriching import Enricher
from treetool.enriching.learner.features import NOTHING, Link
from treetool.enriching.learner.table import Table
from treetool.trees.compact import PHRASE, WORD, CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.formats.sources import read_compact
from treetool.trees.notes import Notes
from treetool.trees.transforms.cleaning import clean_compact, empty_words, suffixes_of

PENN = [
    "(ROOT (NP (NP (NNS mice)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ-2 (-NONE- *T*-1))"
    " (VP (VBD were) (VP (VBN seen) (NP (-NONE- *-2))))))))",
    "(ROOT (S (S-TPC-1 (NP-SBJ (NNS owls)) (VP (VBP hunt))) (NP-SBJ (PRP she))"
    " (VP (VBD said) (SBAR (-NONE- 0) (S (-NONE- *T*-1))))))",
]
ON_LABELS = [
    "(ROOT (NP (NP (NNS mice)) (SBAR (WHNP-1 (-NONE- *0*)) (S (NP-SBJ-1 (-NONE- *T*))"
    " (VP (VB be) (VP (VBN seen) (NP-1 (-NONE- *))))))))",
    "(ROOT (S (NP-SBJ (-NONE- *PRO*)) (VP (VB hunt) (PP-LOC-PRD (IN at) (NP (NN sea))))))",
]
CORPUS_SEARCH = [
    "(ROOT (IP-MAT (CONJ og) (NP-SBJ *con*) (VBDI sá) (NP-OB1 (N-A mús) (CP-REL (WNP-1 0) (C 0)"
    " (IP-SUB (NP-SBJ *T*-1) (VBDI svaf))))) (ID saga.1))",
    "(ROOT (IP-MAT-SPE (CODE {COM:dash}) (NP-SBJ *con*-D) (VBPI leiðist)"
    " (PP (P 0) (NP (N-D því)))))",
]


def bare(text):
    return clean_compact(parse_compact(text), keep_metadata=True)


def enriched(enricher, *texts):
    return list(map(str, enricher.enrich(list(map(bare, texts)))))


@pytest.mark.parametrize("trees", [PENN, ON_LABELS, CORPUS_SEARCH])
def test_a_treebanks_own_convention_comes_back(trees):
    assert enriched(Enricher.train(trees), *trees) == trees


def test_a_stored_enricher_still_works():
    """Never rewrite the file: it shows that hashes and table columns have kept their meaning."""
    model = treetool.load(Path(__file__).with_name("stored.model"))
    assert enriched(model.parts["full"], *PENN, *CORPUS_SEARCH) == PENN + CORPUS_SEARCH


def test_an_element_that_would_read_as_a_word_is_left_out():
    enricher = Enricher.train(CORPUS_SEARCH)
    outside_a_clause = "(ROOT (PP (NP (N-D því))))"
    assert enriched(enricher, outside_a_clause) == [outside_a_clause]
    assert "(P 0)" in enriched(enricher, outside_a_clause[:-1] + " (ID a.1))")[0]


def test_a_trace_without_an_antecedent_goes_and_so_do_links_to_it():
    tree = "(ROOT (SBAR (IN that) (S (VP (VBD were) (VP (VBN seen))))))"
    assert enriched(Enricher.train(PENN), tree) == [tree]


def test_lemmas_stay_with_their_words():
    tree = bare(PENN[0])
    tree.notes = [Notes(label.upper()) for label in tree.labels]
    (result,) = Enricher.train(PENN).enrich([tree])
    assert [note.lemma for note in result.word_notes()] == ["MICE", "THAT", "", "WERE", "SEEN", ""]


def test_a_treebank_may_lack_tags_or_empty_elements():
    for keep in "keep_function_tags", "keep_empty":
        trees = [str(clean_compact(parse_compact(tree), **{keep: True})) for tree in PENN]
        assert enriched(Enricher.train(trees), *trees) == trees


@pytest.fixture(scope="module")
def jumbled(samples):
    """An enricher, and bare trees in which some labels are wrong, as a bad parser's are."""
    trees, chance = list(read_compact(samples / "train.mrg")), random.Random(0)
    labels = ["S", "SBAR", "VP", "NP", "WHNP", "PP", "NEW"]

    def jumble(tree):
        names = tree.labels.copy()
        for node in tree.nodes(PHRASE):
            names[node] = chance.choice(labels) if chance.random() < 0.2 else names[node]
        return tree.remade(names)

    return Enricher.train(trees), [jumble(clean_compact(tree)) for tree in trees]


def test_any_output_cleans_to_its_input_and_has_sound_indices(jumbled):
    enricher, trees = jumbled
    traces = 0
    for tree, result in zip(trees, enricher.enrich(trees), strict=True):
        assert clean_compact(result) == tree
        on_labels = Counter(suffixes_of(label)[1] for label in result.labels_of(PHRASE))
        on_labels.pop(None, None)
        words = [result.labels[node] for node in empty_words(result)]
        on_words = re.findall(r"-\d+", " ".join(words))
        assert on_labels == Counter(set(on_words)) and "*T*" not in words
        assert set(on_labels) == {f"-{index + 1}" for index in range(len(on_labels))}
        traces += len(on_words)
    assert traces > 20


def test_a_result_does_not_depend_on_its_batch(jumbled):
    enricher, trees = jumbled
    trees = [*trees[:40], CompactTree.over("ROOT", []), parse_compact("(NN owl)")]
    assert enricher.enrich(trees) == [enricher.enrich([tree])[0] for tree in trees]


def test_the_tables_links_are_those_of_the_tree(jumbled):
    enricher, trees = jumbled
    for tree in trees[:40]:
        table = Table([tree], enricher.affinities)
        tags = [NOTHING, *(word - 1 for word in tree.nodes(WORD)), NOTHING]
        for row, node in list(enumerate(table.nodes))[1:]:
            sisters = [NOTHING, *tree.children(tree.parents[node]), NOTHING]
            (start, end), place = tree.span(node), sisters.index(node)
            wanted = {
                Link.PARENT: tree.parents[node],
                Link.LEFT: sisters[place - 1],
                Link.RIGHT: sisters[place + 1],
                Link.BEFORE: tags[start],
                Link.START: tags[start + 1],
                Link.END: tags[end],
                Link.AFTER: tags[end + 1],
            }
            assert {
                link: [*table.nodes, NOTHING][table.cells[row, link]] for link in wanted
            } == wanted
