"""`eval --full`. Every count here is worked out from the definitions."""

import json
import math

import pytest

from treetool import TreetoolError, binarize, clean, evaluate
from treetool.trees.formats.corpus_reader import parse_tree

# The same analysis of "dogs that seem to bark", in three conventions.
PENN = (
    "(NP (NP (NNS dogs)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ-2 (-NONE- *T*-1)) (VP (VBP seem)"
    " (S-CLR (NP-SBJ (-NONE- *-2)) (VP (TO to) (VP (VB bark))))))))"
)
ON_LABELS = (
    "(NP (NP (NNS dogs)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ-1 (-NONE- *T*)) (VP (VBP seem)"
    " (S-CLR (NP-SBJ-1 (-NONE- *)) (VP (TO to) (VP (VB bark))))))))"
)
CORPUS_SEARCH = (
    "( (IP-MAT (NP-SBJ *con*) (VBD saw) (NP-OB1 (N dogs) (CP-REL (WNP-1 0) (C 0) (CODE *XXX*)"
    " (IP-SUB (NP-OB1 *T*-1) (NP-SBJ (PRO we)) (VBD fed)))) (. .)) (ID A,.1))"
)
NULL_WH = (
    "(NP (NP (NN food)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP (PRP we)) (VP (VBD ate) {}))))".format
)


def counts(gold, test, **rules):
    """(matched, gold, test) of function tags, of empty elements, and of antecedents."""
    scores = evaluate([parse_tree(gold)], [parse_tree(test)], full=True, **rules)
    return [(each.matched, each.gold, each.test) for each in scores.full.values()]


@pytest.mark.parametrize(
    ("gold", "old", "new", "expected"),
    [
        (PENN, "", "", [(1, 1, 1), (2, 2, 2), (2, 2, 2)]),
        (PENN, "-1", "-7", [(1, 1, 1), (2, 2, 2), (2, 2, 2)]),  # the numbers do not matter
        (PENN, "S-CLR", "S-CLR-PRP=4", [(1, 1, 2), (2, 2, 2), (2, 2, 2)]),
        (PENN, "S-CLR", "SQ-CLR", [(0, 0, 0), (2, 2, 2), (2, 2, 2)]),  # a wrong bracket
        (PENN, "*-2", "*PRO*-2", [(1, 1, 1), (1, 2, 2), (1, 2, 2)]),
        (PENN, "(NP-SBJ (", "(PP-SBJ (", [(1, 1, 1), (1, 2, 2), (1, 2, 2)]),
        (PENN, "(NP-SBJ (", "(NP-TMP (", [(1, 1, 1), (2, 2, 2), (2, 2, 2)]),
        (PENN, "*-2", "*", [(1, 1, 1), (2, 2, 2), (1, 2, 2)]),
        (PENN, "*-2", "*-1", [(1, 1, 1), (2, 2, 2), (1, 2, 2)]),
        (PENN, "WHNP-1", "WHNP=1", [(1, 1, 1), (2, 2, 2), (1, 2, 2)]),
        (PENN, "WHNP-1", "WHADVP-1", [(1, 1, 1), (2, 2, 2), (1, 2, 2)]),
        (ON_LABELS, "-1", "-7", [(1, 1, 1), (2, 2, 2), (2, 2, 2)]),
        (ON_LABELS, "-1 (-NONE- *))", " (-NONE- *))", [(1, 1, 1), (2, 2, 2), (1, 2, 2)]),
        (ON_LABELS, "WHNP-1", "WHNP", [(1, 1, 1), (2, 2, 2), (0, 2, 2)]),
        (CORPUS_SEARCH, "", "", [(5, 5, 5), (4, 4, 4), (4, 4, 4)]),
        (CORPUS_SEARCH, "(C 0)", "", [(5, 5, 5), (3, 4, 3), (3, 4, 3)]),
        (CORPUS_SEARCH, "WNP-1", "WADVP-1", [(5, 5, 5), (3, 4, 4), (2, 4, 4)]),
        (CORPUS_SEARCH, "NP-OB1 (N", "NP-PRD (N-A", [(4, 5, 5), (4, 4, 4), (4, 4, 4)]),
    ],
)
def test_one_change_to_a_tree(gold, old, new, expected):
    assert counts(gold, gold.replace(old, new)) == expected


def test_an_index_on_the_word_or_on_its_phrase_is_the_same_link():
    on_word, on_label = NULL_WH("(NP (-NONE- *T*-1))"), NULL_WH("(NP-1 (-NONE- *T*))")
    assert counts(on_word, on_label)[2] == (2, 2, 2)
    assert counts(on_word, NULL_WH("(NP (-NONE- *T*))"))[2] == (1, 2, 2)


def test_an_index_that_leads_nowhere_is_not_the_lack_of_one():
    assert counts(NULL_WH("(NP (-NONE- *))"), NULL_WH("(NP (-NONE- *-9))"))[2] == (1, 2, 2)


def test_the_category_is_that_of_the_highest_phrase_with_no_words():
    gold = "(VP (VBD said) (SBAR (-NONE- 0) (S (-NONE- *T*))))"
    assert counts(gold, "(VP (VBD said) (SBAR (-NONE- 0)) (SBAR (-NONE- *T*)))")[1] == (2, 2, 2)
    assert counts(gold, "(VP (VBD said) (SBAR (-NONE- 0)) (S (-NONE- *T*)))")[1] == (1, 2, 2)


def test_position_is_among_the_scored_words():
    gold = "(S (VB go) (NP (-NONE- *)) (, ,) (RB now))"
    after_comma = "(S (VB go) (, ,) (NP (-NONE- *)) (RB now))"
    assert counts(gold, after_comma)[1] == (1, 1, 1)
    assert counts(gold, after_comma, keep_punctuation=True)[1] == (0, 1, 1)
    assert counts(gold, "(S (NP (-NONE- *)) (VB go) (, ,) (RB now))")[1] == (0, 1, 1)


def test_bare_failed_and_marked_parses():
    gold = parse_tree(PENN)
    scores = evaluate([gold] * 3, [clean(gold), None, binarize(gold)], full=True)
    assert scores.function_tag_f1 == pytest.approx(200 / 3)  # 1 of 2: no bracket of None is right
    assert (scores.empty_f1, scores.antecedent_f1) == (50, 50)
    with pytest.raises(TreetoolError, match="full=True"):
        _ = evaluate([gold], [gold]).empty_f1


def test_a_measure_with_no_instances_has_no_score(treetool, write):
    tagged, bare = "(S (NP-SBJ (N a)) (V b))", "(S (NP (N a)) (V b))"
    files = write(tagged, "g"), write(bare, "t")
    scores = json.loads(treetool("eval", "--full", "--json", *files).out)
    assert [scores[f"{key}_f1"] for key in ("function_tag", "empty")] == [0, None]
    assert treetool("eval", "--full", *files).out.split()[-3:] == ["Antecedent", "F1", "n/a"]
    assert treetool("eval", "--full", "--tsv", *files).out.endswith("\t0.00\t\t\n")
    compared = treetool("compare", "--full", "--trials", 9, *files, files[0]).out
    assert ["Empty", "element", "F1", "n/a", "n/a", "n/a"] in map(str.split, compared.splitlines())
    assert "Function tag F1: " in compared and "Empty element F1: " not in compared
    assert math.isnan(evaluate(tagged, bare, full=True).empty_f1)


def test_the_command_and_its_tables(treetool, write):
    gold, test = write(CORPUS_SEARCH, "g"), write(CORPUS_SEARCH.replace("*T*-1", "*T*"), "t")
    scores = json.loads(treetool("eval", "--full", "--json", gold, test).out)
    assert [scores[f"{key}_f1"] for key in ("function_tag", "empty", "antecedent")] == [
        100,
        100,
        75,
    ]
    assert [(row["antecedent"], row["gold"], row["f1"]) for row in scores["by_antecedent"]] == [
        ("0", 2, 100),
        ("*T*", 1, 0),
        ("*con*", 1, 100),
    ]
    tags = [row["function_tag"] for row in scores["by_function_tag"]]
    assert tags == ["MAT", "OB1", "REL", "SBJ", "SUB"]
    assert treetool("eval", "--full", gold, test).out.split()[-3:] == ["Antecedent", "F1", "75.00"]
    assert "empty_f1" not in treetool("eval", "--json", gold, test).out
    assert treetool("eval", "--full", "--unlabeled", gold, test).status == 2
