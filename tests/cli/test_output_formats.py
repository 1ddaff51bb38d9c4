"""No command writes one format under another's extension."""

import csv
import gzip
import json

import click
import pytest

from treetool import cli

TREES = "(S (NP (NN owl,s)) (VP (VB hunt)))\n"
GRAMMAR = "S -> N V [1.0]\nN -> '*50%' [1.0]\nV -> 'hunt' [1.0]\n"


def calls(group, *above):
    """Each command that writes a file, with a missing input for each argument that it needs."""
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from calls(command, name)
        elif name != "split":
            arguments = [each for each in command.params if isinstance(each, click.Argument)]
            yield *above, name, *["unread" for each in arguments if each.required]


@pytest.fixture
def run(treetool, write, tmp_path):
    """Runs a command with `-o` and the given name, and returns its outcome and that path."""
    files = {"T": write(TREES, "t"), "G": write(GRAMMAR, "g"), "W": write("*50% hunt\n", "w")}

    def call(command, name):
        arguments = [files.get(word, word) for word in command.split()]
        return treetool(*arguments, "-o", tmp_path / name), tmp_path / name

    return call


@pytest.mark.parametrize("name", ["out.png", "out.PDF", "out.xlsx", "out.svg.gz"])
def test_every_command_refuses_a_format_that_it_lacks(run, name):
    for call in calls(cli.treetool):
        if call[0] != "draw" or name == "out.xlsx":
            (status, _, err), path = run(" ".join(call), name)
            assert (status, path.exists()) == (2, False), call
            assert "does not write what a ." in err, call


@pytest.mark.parametrize(
    ("command", "name", "advice"),
    [
        ("draw -f svg T", "out.png", "end the name in .svg"),
        ("draw -f png T", "out.txt", "end the name in .png"),
        ("draw T", "out.mrg", ".html"),
        ("clean T", "out.pdf", "treetool draw"),
        ("convert --to export T", "out.xml", "end the name in .export"),
        ("parse --json G W", "out.mrg", "end the name in .json"),
        ("parse --chart G W", "out.html", ".tex"),
        ("parse --count G W", "out.export", ".json"),
        ("search -C 0 NP T", "out.mrg", ".tsv"),
        ("search NP T", "out.xml", ".mrg"),
        ("edit --diff NP=x prune T", "out.json", "flags do not ask for"),
        ("evalb -D T T", "out.tex", "name another file"),
        ("train T", "out.json", "name another file"),
        ("eval T T --html page.pdf", "out.txt", "end the name in .html"),
    ],
)
def test_a_name_that_does_not_fit_is_refused(run, command, name, advice):
    (status, _, err), path = run(command, name)
    assert (status, path.exists()) == (2, False)
    assert advice in err


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("parse G W", "out.jsonl", '{"tree"'),
        ("parse G W", "out.xml", "<?xml"),
        ("parse G W", "out.dbr", "(S (N 0=*50%)"),
        ("parse --to psd G W", "out.mrg", "("),
        ("parse --json G W", "out.txt", '{"tree"'),
        ("search NP T", "out.mrg", "(NP"),
        ("search --trees NP T", "out.xml", "<?xml"),
        ("stats T", "out.tsv", "measure\tvalue"),
        ("stats --tsv T", "out.csv", "measure,value"),
        ("eval T T", "out.tex", r"\begin{tabular}"),
        ("eval --format tsv T T", "out.csv", "system,"),
        ("compare --trials 9 T T T", "out.html", "<!doctype html>"),
        ("eval T T", "out.md", "|"),
        ("eval T T", "out.html", "<!doctype html>"),
        ("grammar check G", "out.json", "{"),
        ("grammar sample --trees G", "out.mrg", "(S"),
        ("dependencies T", "out.conllu", "#"),
    ],
)
def test_the_name_chooses_the_format(run, command, name, start):
    (status, _, err), path = run(command, name)
    assert status == 0, err
    assert path.read_text("utf-8").startswith(start)


def test_csv_holds_the_cells_of_the_table(run):
    with gzip.open(run("search NP T", "out.csv.gz")[1], "rt", newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [
        line.split("\t") for line in run("search NP T", "a.tsv")[1].open().read().splitlines()
    ]
    assert "owl,s" in rows[1]


def test_a_chart_is_a_latex_table(run):
    assert run("parse --chart G W", "chart.tex")[1].read_text("utf-8").splitlines() == [
        r"\begin{tabular}{|l|l|}",
        r"\hline",
        r"{}*50\% & hunt \\",
        r"\cline{1-2}",
        r"{[0,1]} & {[0,2]} \\",
        r"N 1 & S 1 \\",
        r"\cline{1-2}",
        r"\multicolumn{1}{l|}{} & {[1,2]} \\",
        r"\multicolumn{1}{l|}{} & V 1 \\",
        r"\cline{2-2}",
        r"\end{tabular}",
        "% (S (N *50%) (V hunt))",
        "",
    ]
    assert "chart" in json.loads(run("parse --chart G W", "chart.json")[1].read_text("utf-8"))
