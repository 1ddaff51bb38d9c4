"""`derive`, and the three derivations behind it."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import Tree

from tests.strategies import trees
from treetool.analysis.derivations import GOAL_MARK, STRATEGIES, derive

SMALL = trees(st.sampled_from(["S", "NP", "?"]), st.sampled_from(["a", "NP"]))
TREE = "(S (NP owls) (VP hunt mice))"
TABLES = {
    "leftmost": """\
1  expand S -> NP VP       NP VP
2  expand NP -> owls       owls VP
3  expand VP -> hunt mice  owls hunt mice
""",
    "left-corner": """\
1  shift owls               owls ?S
2  project NP -> owls       NP ?S
3  project S -> NP VP       ?VP S ?S
4  shift hunt               hunt ?VP S ?S
5  project VP -> hunt mice  ?mice VP ?VP S ?S
6  shift mice               mice ?mice VP ?VP S ?S
7  attach mice              VP ?VP S ?S
8  attach VP                S ?S
9  attach S
""",
    "shift-reduce": """\
1  shift owls              owls
2  reduce NP -> owls       NP
3  shift hunt              NP hunt
4  shift mice              NP hunt mice
5  reduce VP -> hunt mice  NP VP
6  reduce S -> NP VP       S
""",
}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_table(treetool, write, strategy):
    outcome = treetool("derive", "--strategy", strategy, "--limit", 1, write(f"{TREE}\n{TREE}"))
    assert outcome == (0, TABLES[strategy] + "\n", "")


def test_json_has_a_line_for_each_tree_even_a_failed_parse(treetool, write):
    out = treetool("derive", "--json", "-s", "shift-reduce", write(f"{TREE}\n(())")).out
    first, failed = map(json.loads, out.splitlines())
    assert first["words"] == ["owls", "hunt", "mice"]
    assert first["steps"][1] == {
        "action": "reduce",
        "symbol": "NP",
        "children": ["owls"],
        "stack": ["NP"],
        "read": 1,
    }
    assert failed["steps"] == []


@given(SMALL)
def test_shifts_and_reductions_rebuild_the_tree(tree):
    stack = []
    for action, symbol, children, _, _ in derive(tree, "shift-reduce"):
        if action == "shift":
            stack.append(symbol)
        else:
            stack[-len(children) :] = [Tree(symbol, stack[-len(children) :])]
    assert stack == [tree]


@given(SMALL)
def test_left_corner_steps_rebuild_the_tree(tree):
    stack = [top := Tree("", [])]
    for action, symbol, _, shown, _ in derive(tree, "left-corner"):
        if action == "shift":
            stack.append(symbol)
        elif action == "project":
            stack[-1] = Tree(symbol, [stack[-1]])
        else:
            stack[-2].append(stack[-1])
            stack.pop()
        assert not shown or shown[-1] == GOAL_MARK + tree.label()
    assert list(top) == [tree]


@given(SMALL)
def test_a_leftmost_derivation_applies_the_rules_of_nltk_in_order(tree):
    steps = list(derive(tree, "leftmost"))
    rules = [(str(rule.lhs()), tuple(map(str, rule.rhs()))) for rule in tree.productions()]
    assert [(step.symbol, step.children) for step in steps] == rules
    assert (list(steps[-1].stack), steps[-1].read) == (tree.leaves(), len(tree.leaves()))


@pytest.mark.parametrize("strategy", ["leftmost", "left-corner", "shift-reduce"])
def test_a_derivation_too_large_to_show_is_refused(treetool, write, monkeypatch, strategy):
    monkeypatch.setattr("treetool.analysis.derivations.MOST_SYMBOLS", 1000)
    status, out, err = treetool("derive", "-s", strategy, write(f"(S{' (A a)' * 100})"))
    assert (status, out, "input:1: the stacks" in err) == (1, "", True)
