import json
from collections import Counter

import pytest

from treetool import select, stats
from treetool.analysis.expansions import expansions
from treetool.analysis.statistics import Statistics
from treetool.trees.formats.corpus_reader import read_trees
from treetool.trees.transforms.cleaning import clean

TREES = """
( (S (NP-SBJ (PRP We)) (VP (VBD gave) (NP (PRP her)) (NP (DT a) (NN map)) (NP-TMP (NN today)))) )
( (S (NP-SBJ-1 (DT a) (NN map)) (VP (VBD was) (VP (VBN given) (NP (-NONE- *-1))))) )
( (S (NP (PRP We)) (VP (VBD Gave) (NP (NN help)))) )
"""


@pytest.fixture
def path(write):
    return write(TREES)


def test_counts_agree_with_nltk(samples):
    trees = [clean(tree)[0] for tree in read_trees(samples / "train.mrg")]
    counts = Statistics.of(map(clean, read_trees(samples / "train.mrg")))
    rules = [rule for tree in trees for rule in tree.productions() if rule.is_nonlexical()]
    assert counts.rules == Counter(tuple(map(str, (r.lhs(), *r.rhs()))) for r in rules)
    assert counts.tags == Counter(tag for tree in trees for _, tag in tree.pos())
    assert counts.lengths == Counter(len(tree.leaves()) for tree in trees)
    assert counts.depths == Counter(tree.height() - 1 for tree in trees)


def test_the_summary_and_unseen_rates(treetool, path, write):
    known = write("(S (NP (PRP We)) (VP (VBD gave) (NP (DT a) (NN map))))", "known")
    record = json.loads(treetool("stats", path, "--against", known, "--json").out)
    assert (record["sentences"], record["tokens"], record["max_depth"]) == (3, 13, 4)
    assert record["labels"] == {"NP": 7, "VP": 4, "S": 3}
    assert record["unseen_word_tokens"] == pytest.approx(100 * 6 / 13)
    assert record["unseen_word_types"] == pytest.approx(60)
    assert record["unseen_rule_tokens"] == pytest.approx(100 * 5 / 14)
    assert json.loads(treetool("stats", path, "--as-is", "--json").out)["tokens"] == 14


def test_expansions_by_position_tell_objects_from_adjuncts(path):
    assert expansions(read_trees(path), "NP", "position") == {
        "subject": {("NP", "PRP"): 2, ("NP", "DT", "NN"): 1},
        "only object": {("NP", "NN"): 1},
        "first object": {("NP", "PRP"): 1},
        "second object": {("NP", "DT", "NN"): 1},
        "other": {("NP", "NN"): 1},
    }


def test_expansions_by_parent(path):
    assert expansions(read_trees(path), "VP")["VP"] == {("VP", "VBN"): 1}


def test_expansions_by_verb_pool_the_forms_asked_for(treetool, path):
    flags = ["--expand", "VP", "--by", "verb", "--column", "gave,given", "--column", "was", "--tsv"]
    assert treetool("stats", path, *flags).out.splitlines() == [
        "percent\tgave,given\twas",
        "VP -> V VP\t0.00\t100.00",
        "VP -> V NP NP NP\t33.33\t0.00",
        "VP -> V NP\t33.33\t0.00",
        "VP -> V\t33.33\t0.00",
        "phrases\t3\t1",
    ]


def test_tables_line_up_around_wide_characters(treetool, write):
    assert treetool("stats", write("(S (N 東京都) (V a) (V a))"), "--table", "words").out == (
        "word    count  percent\na           2    66.67\n東京都      1    33.33\n"
    )


@pytest.mark.parametrize(
    ("flags", "status"),
    [(["--by", "verb"], 2), (["--tsv", "--json"], 2), (["--expand", "XP"], 1)],
)
def test_wrong_calls(treetool, path, flags, status):
    outcome = treetool("stats", path, *flags)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)


def test_the_public_functions_take_strings():
    given = ["(S (NP-SBJ (-NONE- *)) (VP go (NP (N home))))", "(N a)"]
    assert stats(given).rules == {("S", "VP"): 1, ("VP", "'go'", "NP"): 1, ("NP", "N"): 1}
    assert stats(given, as_is=True).depths == {4: 1, 1: 1}
    assert [tree.label() for tree in select(given, max_length=1)] == ["N"]
