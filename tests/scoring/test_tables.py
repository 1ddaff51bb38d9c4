"""One table for several systems, and scores in a notebook."""

import csv
import json

import pytest

from treetool import TreetoolError, compare, evalb, evaluate, evaluate_dependencies, score_table

GOLD = "(S (NP (N owls)) (VP (V hunt) (NP (N mice))))"
FLAT = "(S (N owls) (N hunt) (NP (N mice)))"


@pytest.fixture
def table(treetool, write):
    def call(*flags, names=("flat", "gold")):
        files = write(GOLD, "gold"), write(FLAT, "a"), write(GOLD, "b")
        status, out, err = treetool("eval", *files, *(f"--name={name}" for name in names), *flags)
        assert (status, err) == (0, "")
        return out.splitlines()

    return call


def test_markdown(table):
    assert table("--format", "markdown", names=["a|b", "*x*"]) == [
        "| System | Failed | Precision | Recall |     F1 |  Exact | Crossing | Tagging |",
        "| :----- | -----: | --------: | -----: | -----: | -----: | -------: | ------: |",
        "| a\\|b   |      0 |    100.00 |  50.00 |  66.67 |   0.00 |     0.00 |   66.67 |",
        "| \\*x\\*  |      0 |    100.00 | 100.00 | 100.00 | 100.00 |     0.00 |  100.00 |",
    ]


def test_latex(table):
    lines = table("--format", "latex", names=["*a_1 & 5%", "[b]"])
    assert (lines[0], lines[-1]) == (r"\begin{tabular}{lrrrrrrr}", r"\end{tabular}")
    assert lines[4].startswith(r"{}*a\_1 \& 5\% & ") and lines[4].endswith(r"66.67 \\")
    assert lines[5].startswith("{[b]} ")


def test_tsv_has_the_keys_of_json(table):
    rows = list(csv.DictReader(table("--tsv", "--full", names=['"a', "=1+1"]), delimiter="\t"))
    records = list(map(json.loads, table("--json")))
    assert [(row["system"], row["f1"]) for row in rows] == [('"a', "66.67"), ("'=1+1", "100.00")]
    assert [(record["system"], record["matched"]) for record in records] == [
        ("flat", 2),
        ("gold", 4),
    ]
    assert rows[0].keys() - records[0].keys() == {"function_tag_f1", "empty_f1", "antecedent_f1"}


def test_other_tables_name_the_system(table):
    rows = [line.split("\t") for line in table("--tsv", "--by-label")]
    assert [row[:2] + row[4:5] for row in rows[:2]] == [
        ["system", "label", "f1"],
        ["flat", "NP", "66.67"],
    ]
    assert table("--dependencies")[0].split() == ["System", "Failed", "UAS", "LAS"]


@pytest.mark.parametrize(
    "flags",
    [
        ["--name", "one"],
        ["--name", "same", "--name", "same"],
        ["--json", "--tsv"],
        ["--tsv", "--by-label", "--by-length"],
        ["--html", "page.html"],
    ],
)
def test_wrong_calls(treetool, write, flags):
    assert treetool("eval", *(write(GOLD, name) for name in "gab"), *flags).status == 2


def test_from_python():
    scores = evaluate(GOLD, FLAT)
    assert score_table({"flat": scores}).splitlines()[1].split()[:5] == [
        "flat",
        "0",
        "100.00",
        "50.00",
        "66.67",
    ]
    for wrong in [{}], [[scores]], [{"flat": scores}, "word"]:
        with pytest.raises(TreetoolError):
            score_table(*wrong)


def test_results_show_themselves_in_a_notebook():
    a, b = evaluate(GOLD, FLAT), evaluate(GOLD, GOLD)
    assert "<th>F1</th><td>66.67</td></tr>" in a._repr_html_()
    shown = compare(a, b, trials=9)._repr_html_()
    assert "<th>F1</th><td>66.67</td><td>100.00</td><td>33.33</td>" in shown and "p = 1 " in shown
    assert "<th>Words</th><td>3</td>" in evaluate_dependencies(GOLD, FLAT)._repr_html_()
    assert "<th>f1</th><td>66.67</td>" in evalb(GOLD, FLAT)._repr_html_()
