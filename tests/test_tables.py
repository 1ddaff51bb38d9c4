"""Tables keep users' text as text, and numbers as numbers."""

import csv
import io
import math

import pytest

from treetool.tables import tsv_lines


def read_back(rows, **options):
    text = "".join(line + "\n" for line in tsv_lines(rows, **options))
    return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))


def test_text_comes_back_whatever_it_holds():
    rows = [['"', "a\tb", "a\nb", "a\rb"], ["'s", "#", 'say "so"', "木"], [""]]
    assert read_back(rows) == rows


def test_what_r_takes_for_a_quotation_or_a_comment_is_quoted():
    assert list(tsv_lines([["5'", "#", "plain"]])) == ['"5\'"\t"#"\tplain']
    assert list(tsv_lines([["5'", '"']], also_quote="")) == ['5\'\t""""']


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "'=1", "-A-B-", "- x"])
def test_a_formula_gets_an_apostrophe(text):
    assert read_back([[text]]) == [["'" + text]]


@pytest.mark.parametrize("text", ["-", "--", "+", "=", "-LRB-", "-NONE-", "-5", "+0.5", "a=b"])
def test_what_cannot_run_is_left_alone(text):
    assert list(tsv_lines([[text]])) == [text]


def test_numbers_stay_numbers():
    row = [-3, -1 / 3, -1e-30, -math.inf, math.nan, None, True]
    assert list(tsv_lines([row])) == ["-3\t-0.333333333333\t-1e-30\t-Inf\tNaN\t\tyes"]
    assert list(tsv_lines([[2 / 3, 7]], decimals=2)) == ["0.67\t7"]


def test_stats_writes_a_safe_table(treetool, write):
    path = write('(S (A ") (B =1+1) (C last))')
    out = treetool("stats", "--tsv", "--table", "words", path).out
    words = [row[0] for row in csv.reader(io.StringIO(out), delimiter="\t")]
    assert words == ["word", '"', "'=1+1", "last"]
