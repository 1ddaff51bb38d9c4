"""`eval`: its defaults, the textbooks' worked examples, and the benchmark's figure."""

import json

import pytest

from treetool import annotate, binarize, evaluate
from treetool.trees.formats.corpus_reader import parse_tree

OWLS = "(TOP (S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice)))))"
KETTLE = "(TOP (S (NP (DT the) (NN kettle)) (VP (VBD sang))))"
SALES = "(ROOT (S (NP (NNS Sales) (NNS executives)) (VP (VBD were) (VP (VBG examining) {}))"
FIGURES = "(NP (DT the) (NNS figures))"
SALES_GOLD = (
    SALES.format(f"{FIGURES} (PP (IN with) (NP (JJ great) (NN care)))")
    + " (NP (NN yesterday)) (. .)))"
)


@pytest.fixture
def score(treetool, write):
    def call(gold, test, *flags):
        status, out, err = treetool("eval", "--json", *flags, write(gold, "g"), write(test, "t"))
        assert (status, err) == (0, "")
        return json.loads(out)

    return call


def counts(scores):
    return scores["matched"], scores["gold"], scores["test"]


def test_precision_three_sevenths_and_recall_three_eighths(score):
    inner = (
        f"(VP (VBG examining) {FIGURES}) (PP (IN with) (NP (JJ great) (NN care) (NN yesterday)))"
    )
    test = f"(S (NP (NNS Sales) (NNS executives)) (VP (VBD were) {inner}) (. .))"
    scores = score(SALES_GOLD, test)
    assert (counts(scores), scores["f1"]) == ((3, 8, 7), 40)
    assert [scores["precision"], scores["recall"]] == pytest.approx([300 / 7, 37.5])


@pytest.mark.parametrize("flags", [[], ["--unlabeled"]])
def test_figure_12_6_of_manning_and_schuetze(score, flags):
    low = f"(NP {FIGURES} (PP (IN with) (NP (NN great) (NN care) (NN yesterday))))"
    scores = score(SALES_GOLD, SALES.format(low) + " (. .)))", "--keep-punctuation", *flags)
    assert (counts(scores), scores["precision"], scores["recall"]) == ((3, 8, 8), 37.5, 37.5)
    assert scores["tagging_accuracy"] == pytest.approx(1000 / 11)
    # The figure prints 0, but VP 3:10, NP 4:10, PP 6:10 and NP 7:10 each cross the gold VP 2:9.
    assert scores["crossing"] == 4


def test_a_failed_parse_costs_recall(score):
    scores = score(OWLS + KETTLE + OWLS, f"{OWLS} (()) {OWLS}")
    assert (scores["failed"], counts(scores), round(scores["f1"], 2)) == (1, (8, 11, 8), 84.21)
    assert scores["exact_match"] == pytest.approx(200 / 3)


def test_punctuation_goes_by_the_gold_tags(score):
    gold = "(S (NP (NP (NNS owls) (POS ')) (NNS nests)) (VP (VBD fell)) (. .))"
    test = "(S (NP (NP (NNS owls) ('' ')) (NNS nests)) (VP (VBD fell) (NN .)))"
    assert counts(score(gold, test)) == (4, 4, 4)
    assert counts(score(gold, test, "--keep-punctuation")) == (3, 4, 4)


def test_another_treebank_has_other_punctuation(score):
    gold, test = "(IP (VP (VV 走)) (PU 。))", "(IP (VP (VV 走) (PU 。)))"
    assert counts(score(gold, test)) == (1, 2, 2)
    assert counts(score(gold, test, "--punctuation", "PU")) == (2, 2, 2)


@pytest.mark.parametrize("root", ["( {})", "(ROOT {})", "(S1 {})", "( (TOP {}))", "{}"])
def test_the_root_is_no_bracket(score, root):
    test = root.format("(S (NP (NNS owls) (VBP hunt)) (VP (NNS mice)))")
    assert counts(score(OWLS, test)) == (1, 4, 3)


def test_function_tags_empty_elements_and_prt(score):
    gold = "(S (NP-SBJ-1 (-NONE- *)) (VP=2 (VB give) (PRT (RP up))))"
    assert score(gold, "(S (VP (VB give) (ADVP (RP up))))")["exact_match"] == 100


def test_a_word_that_a_parser_tags_like_a_trace_still_counts(score):
    assert counts(score("(IP (NP (NUM 0)) (VB a))", "(IP (NP (C 0)) (VB a))")) == (2, 2, 2)


def test_a_repeated_bracket_must_be_matched_twice(score):
    assert counts(score("(NP (NP (NN a)))", "(NP (NN a))")) == (1, 2, 1)


def test_marked_trees_are_restored_first():
    gold = parse_tree(SALES_GOLD)
    marked = binarize(annotate(gold, parent=True, split_tags=True), collapse_unary=True)
    scores = evaluate([gold], [marked])
    assert (scores.f1, scores.tagging_accuracy) == (100, 100)


def test_lengths_and_tables(score):
    gold, test = OWLS + SALES_GOLD, OWLS.replace("(VP", "(XP") + SALES_GOLD
    assert score(gold, test, "--max-length", 10)["sentences"] == 1
    assert score(gold, test, "--unlabeled")["f1"] == 100
    tables = score(gold, test, "--by-label", "--by-length", "--by-sentence")
    assert {row["label"]: counts(row) for row in tables["by_label"]}["VP"] == (2, 3, 2)
    assert [(row["length"], row["f1"]) for row in tables["by_length"]] == [
        ("1-10", 75),
        ("11-20", 100),
    ]
    assert [row["f1"] for row in tables["by_sentence"]] == [75, 100]


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (OWLS, 'g:2: tree 2 ("owls hunt mice") has no partner'),
        (f"{OWLS}\n{OWLS}\n{KETTLE}", "t:3: tree 3"),
        (f"{OWLS}\n{OWLS.replace('mice', 'bats')}", "t:2: sentence 2 differs at word 3"),
    ],
)
def test_files_that_differ_show_where(treetool, write, test, message):
    status, out, err = treetool("eval", write(f"{OWLS}\n{OWLS}", "g"), write(test, "t"))
    assert (status, out, message in err) == (1, "", True)


def test_the_berkeley_parser_on_craft(treetool, shared):
    out = treetool(
        "eval", "--json", shared / "craft/dev.mrg", shared / "peers/berkeley.dev.mrg"
    ).out
    assert round(json.loads(out)["f1"], 2) == 82.91
