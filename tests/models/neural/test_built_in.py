"""The English models in the package."""

import csv
import io
import os

import pytest

from treetool import TreetoolError, __version__, load, tokenize
from treetool.models.registry import BUILT_IN

TEXT = "The well-known judge read the book that Ann wrote."
TREE = (
    "(ROOT (S (NP-SBJ (DT The) (JJ well-known) (NN judge)) (VP (VBD read) (NP (NP (DT the) "
    "(NN book)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (NNP Ann)) (VP (VBD wrote) "
    "(NP (-NONE- *T*-1))))))) (. .)))"
)


def test_english_parses_a_folder_of_text_into_full_annotation(treetool, write, tmp_path):
    folder, output = write(TEXT, "novels/first.txt").parent, tmp_path / "novels.mrg"
    treetool("parse", "english", "--raw", "--full", folder, "-o", output)
    assert output.read_text() == f"{TREE[:-1]} (ID first.txt,1))\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "It is clear that he left",
            "(S (NP-SBJ (NP (PRP It)) (SBAR (-NONE- *EXP*-1))) (VP (VBZ is) (ADJP-PRD (JJ clear)) "
            "(SBAR-1 (IN that) (S (NP-SBJ (PRP he)) (VP (VBD left))))) (. .))",
        ),
        (
            "This is the book that I think he read",
            "(WHNP-1 (WDT that)) (S (NP-SBJ (PRP I)) (VP (VBP think) (SBAR (-NONE- 0) "
            "(S (NP-SBJ (PRP he)) (VP (VBD read) (NP (-NONE- *T*-1)))",
        ),
    ],
)
def test_english_links_displaced_and_distant_phrases(treetool, write, text, expected):
    assert expected in treetool("parse", "english", "--full", write(f"{text} .")).out


def test_english_large_agrees():
    pytest.importorskip("transformers")
    model = load("english-large")
    try:
        parse = model.parse(tokenize(TEXT, model)[0], full=True)
    except TreetoolError as error:
        if "cannot load the encoder" in str(error) and not os.environ.get("CI"):
            pytest.skip("huggingface.co is out of reach")
        raise
    assert parse.text == TREE


def test_english_is_more_surprised_by_words_out_of_order(treetool, write):
    table = treetool("surprisal", "english", write("The dog ran .\ndog . ran The\n")).out
    bits = [float(row["surprisal"]) for row in csv.DictReader(io.StringIO(table), delimiter="\t")]
    half = len(bits) // 2
    assert 0 < sum(bits[:half]) + 10 < sum(bits[half:])


def test_the_version_option_lists_each_model(treetool):
    first, *models = treetool("--version").out.splitlines()
    assert first == f"treetool, version {__version__}"
    for name in BUILT_IN:
        assert f"{name}, version {load(name).settings.get('version', '1')}" in models


def test_a_file_of_that_name_comes_first_and_a_folder_does_not(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("", "english-large/notes.txt")
    write("S -> 'a'", "english")
    assert load("english-large").kind == "neural" != load("english").kind
