import json

import pytest

from treetool import TreetoolError, evaluate, read_trees
from treetool.scoring.comparison import compare

HIGH = "(S (NP (PRP I)) (VP (VBD ate) (NP (NN rice)) (PP (IN with) (NP (NNS sticks)))))\n"
LOW = "(S (NP (PRP I)) (VP (VBD ate) (NP (NP (NN rice)) (PP (IN with) (NP (NNS sticks))))))\n"


@pytest.fixture
def files(write):
    """Gold, a parser that errs in 12 sentences and fails on one, and one that errs once."""
    texts = {"gold": HIGH * 20, "a": LOW * 12 + HIGH * 7 + "(())\n", "b": LOW + HIGH * 19}
    return [write(text, name) for name, text in texts.items()]


def test_a_file_against_itself(treetool, files):
    gold, a, _ = files
    result = json.loads(treetool("compare", gold, a, a, "--json").out)
    assert (result["p_value"], result["difference"], result["tied"]) == (1, 0, 20)
    assert result["difference_interval"] == [0, 0]
    assert "No significant difference: p = 1 " in treetool("compare", gold, a, a).out


def test_the_record(treetool, files):
    result = json.loads(treetool("compare", *files, "--json", "--top", 1).out)
    for side, path in zip("ab", files[1:], strict=True):
        alone = json.loads(treetool("eval", files[0], path, "--json").out)
        assert alone.items() <= result[side].items()
        low, high = result[side]["f1_interval"]
        assert low < alone["f1"] < high
    assert result["p_value"] == pytest.approx(2 / 2**12, abs=0.001)
    assert (result["a_better"], result["b_better"], result["tied"]) == (0, 12, 8)
    [label] = result["by_label"]
    assert (label["label"], label["a_faults"], label["b_faults"]) == ("NP", 15, 1)
    assert [list(row.values()) for row in result["by_error"]] == [
        ["PP attachment", 12, 1, 12, 1, -11],
        ["failed parse", 1, 0, 6, 0, -6],
    ]


def test_the_verdict_names_the_better_side(treetool, files):
    gold, a, b = files
    assert "B is significantly better" in treetool("compare", gold, a, b, "--trials", 500).out
    assert "A is significantly better" in treetool("compare", gold, b, a, "--trials", 500).out


def test_the_seed_fixes_the_output(treetool, files):
    runs = [treetool("compare", *files, "--trials", 50, "--seed", seed).out for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_unlabeled_and_empty_comparisons(treetool, files):
    result = json.loads(treetool("compare", *files, "--json", "--unlabeled").out)
    assert (result["by_label"], result["by_error"], result["b_better"]) == ([], [], 12)
    result = json.loads(treetool("compare", *files, "--json", "--max-length", 1).out)
    assert (result["a"]["sentences"], result["p_value"]) == (0, 1)


def test_eval_lists_errors(treetool, files):
    result = json.loads(treetool("eval", files[0], files[2], "--json", "--by-error").out)
    assert result["by_error"] == [{"kind": "PP attachment", "errors": 1, "brackets": 1}]
    assert treetool("eval", *files[:2], "--by-error", "--unlabeled").status == 2


def test_a_short_file_is_refused_and_leaves_no_page(treetool, files, write, tmp_path):
    page = tmp_path / "report.html"
    status, out, err = treetool("compare", *files[:2], write(HIGH, "short"), "--html", page)
    assert (status, out, page.exists()) == (1, "", False)
    assert err.startswith(f"{tmp_path / 'short'}: the number of trees is 1, and 20 in")


def test_wrong_calls(treetool, files):
    assert treetool("compare", files[0], "-", "-").status == 2
    assert treetool("compare", *files, "--html", files[0]).status == 2
    assert treetool("eval", *files[:2], "--html", files[1]).status == 2
    assert files[0].read_text("utf-8") == HIGH * 20
    assert files[1].read_text("utf-8").startswith(LOW)


def test_the_library_refuses_scores_of_different_sentences(files):
    one, other = (evaluate(read_trees(path), read_trees(path)) for path in (files[0], files[2]))
    with pytest.raises(TreetoolError, match="different gold trees"):
        compare(one, other)


def test_each_full_measure_has_its_own_test(treetool, write):
    tree = "(S (NP-SBJ-1 (N owls)) (VP (V try) (S (NP (-NONE- *-1)) (VP (V hunting)))))\n"
    texts = {"gold": tree * 30, "a": tree.replace("*-1", "*") * 30, "b": tree * 30}
    files = [write(text, name) for name, text in texts.items()]
    command = ["compare", *files, "--full", "--trials", 1000]
    result = json.loads(treetool(*command, "--json").out)
    assert [result[key]["p_value"] for key in ("function_tag_f1", "empty_f1")] == [1, 1]
    assert (result["p_value"], result["a"]["antecedent_f1"]) == (1, 0)
    linked = result["antecedent_f1"]
    assert (linked["difference"], linked["difference_interval"]) == (100, [100, 100])
    assert linked["p_value"] == 1 / 1001  # only 2 of the 2**30 ways to swap are as far apart
    assert [list(row.values()) for row in result["by_antecedent"]] == [
        ["*", 30, 0, 100, 100, 60, 0]
    ]
    assert "Antecedent F1: B is significantly better" in treetool(*command).out
