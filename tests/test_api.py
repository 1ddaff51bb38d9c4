"""The reference page lists exactly what is public, and what was released still works."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

import treetool

PROJECT = Path(__file__).parents[1]
PAGE = (PROJECT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
ROWS = re.findall(r"(?m)^\| (`.*?) \| (.*) \|$", PAGE)
CALL = re.compile(r"`([\w.]+)(?:\((.*?)\))?`")
# The arguments of version 0.1.0. Those before * could be given by position.
RELEASED = {
    "TreetoolError": "message place",
    "read_trees": "* encoding skip_bad",
    "format_tree": "tree",
    "clean": "tree * keep_empty keep_function_tags keep_indices keep_metadata",
    "words": "tree",
    "tagged_words": "tree",
    "annotate": "tree * parent vertical split_tags heads head_rules copy",
    "binarize": "tree * horizontal factor collapse_unary head_rules",
    "restore": "tree",
    "train": "trees model",
    "load": "path start encoding",
    "Model.parse": "self words tags",
    "Model.parses": "self words tags",
    "Model.save": "self path",
    "Model.tree_logprob": "self tree",
    "Model.search": "self sentence options",
    "Model.analyses": "self sentence options",
    "Model.flat": "self sentence reason",
    "Model.guess_tags": "self words",
    "Model.check_options": "self options",
    "Parse": "text logprob status note details",
    "evaluate": "gold test * labeled max_length keep_punctuation punctuation",
    "dependencies": "tree head_rules",
    "evaluate_dependencies": "gold test * head_rules max_length keep_punctuation punctuation",
    "compare": "a b * trials seed",
    "Pattern": "text head_rules",
    "Pattern.matches": "self tree",
    "draw": "trees format",
    "workers.Workers": "jobs",
    "workers.Workers.map": "self function shared items",
    "workers.Workers.stream": "self function shared items",
    "models.dop.listing.commonest_fragments": "trees * recurring label",
    "compiling.kernel": "",
}


def find(name):
    if ".cluster" in name:
        pytest.importorskip("distributed")
    return resolve_name("treetool." + name.removeprefix("treetool."))


def assert_takes(function, arguments):
    """`arguments` are some of the function's, the first first."""
    listed, taken = re.findall(r"\w+", arguments), list(inspect.signature(function).parameters)
    taken = [name for name in taken if name != "self"]
    assert set(listed) <= set(taken) and listed[:1] == taken[: bool(listed)], function


def test_the_page_lists_exactly_the_public_names():
    listed = [name for names, _ in ROWS for name, _ in CALL.findall(names) if "." not in name]
    assert sorted(listed) == sorted(treetool.__all__)


@pytest.mark.parametrize(("names", "members"), ROWS, ids=[row[0][:30] for row in ROWS])
def test_each_row_matches_the_code(names, members):
    for name, arguments in CALL.findall(names):
        found = find(name)
        assert found.__doc__
        assert_takes(found, arguments)
        for member, its_arguments in CALL.findall(members) if inspect.isclass(found) else ():
            declared = [inspect.get_annotations(base) for base in found.__mro__]
            assert hasattr(found, member) or any(member in each for each in declared), member
            if its_arguments:
                assert_takes(getattr(found, member), its_arguments)


def test_the_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(PROJECT)
    exec(re.search(r"(?s)```python\n(.*?)```", PAGE)[1], {})
    assert 80 < float(capsys.readouterr().out) <= 100


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_call_is_still_taken(name):
    ordered, _, named = (part.split() for part in RELEASED[name].partition("*"))
    signature = inspect.signature(find(name))
    assert list(signature.parameters)[: len(ordered)] == ordered
    assert set(named) <= set(signature.parameters)
    if ordered:
        signature.bind(*ordered, **dict.fromkeys(named))  # so nothing new is required


def test_released_results_keep_their_members():
    gold = ["(S (NP (NNS owls)) (VP (VBP hunt)))"]
    scores = treetool.evaluate(gold, gold)
    results = [
        (scores, "by_label by_length by_sentence crossing exact_match f1 failed gold matched"),
        (scores, "of precision recall sentences summary tagging_accuracy test"),
        (scores.by_sentence[0], "correct_tags crossing exact f1 failed gold gold_brackets length"),
        (scores.by_sentence[0], "gold_tags matched number precision recall scored summary test"),
        (scores.by_sentence[0], "test_brackets test_tags words"),
        (treetool.compare(scores, scores), "a a_interval b b_interval by_label difference"),
        (treetool.compare(scores, scores), "difference_interval p_value trials verdict wins"),
        (treetool.evaluate_dependencies(gold, gold), "failed las sentences uas words"),
        (treetool.dependencies(gold[0])[0], "head relation tag word"),
    ]
    lost = [name for each, names in results for name in names.split() if not hasattr(each, name)]
    assert not lost
