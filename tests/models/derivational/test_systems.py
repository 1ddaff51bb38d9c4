"""The transition systems, and the machine that runs them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk import Tree

from tests.strategies import trees
from treetool.decoding.derivations.contexts import replay
from treetool.decoding.derivations.machine import FIELDS
from treetool.grammar.lr_automaton import lr_automaton
from treetool.models.derivational.conditional import addresses
from treetool.models.derivational.history import HistorySystem
from treetool.models.derivational.left_corner import LeftCornerSystem
from treetool.models.derivational.lr import LrSystem
from treetool.models.derivational.spatter import SpatterSystem
from treetool.models.derivational.steps import build_tree
from treetool.models.derivational.word_classes import RARE, learn_classes
from treetool.models.treebank import Treebank
from treetool.trees.arguments import as_compact, format_tree
from treetool.trees.formats.corpus_reader import read_trees
from treetool.trees.heads import COLLINS
from treetool.trees.nltk_trees import is_tag

SYSTEMS = [LeftCornerSystem, LrSystem, HistorySystem, SpatterSystem]
LABELS = st.sampled_from(["S", "NP", "VP", "NN", "IN", "ADVP|PRT", "ROOT", "left", "$"])


def stacks(system, tree):
    """The top cell before each step of a tree's derivation."""
    tokens = system.tokens(tree.words())
    cells, _ = replay(system.machine, addresses(["label"]), system.actions(tree), tokens)
    return [dict(zip(FIELDS, cell, strict=True)) for cell in cells]


@pytest.mark.parametrize("system_class", SYSTEMS)
@settings(max_examples=25)
@given(trees(LABELS, st.sampled_from(["a", "b", "is"]), bare_words=False))
def test_a_tree_comes_back_from_its_derivation(system_class, inner):
    tree = Tree("ROOT", [inner])
    prepared = system_class.prepare(as_compact(tree))
    system = system_class.learn([prepared])
    steps = list(system.derive(prepared))
    assert str(build_tree(system.moves, steps, tree.leaves())) == format_tree(tree)
    assert len(stacks(system, prepared)) == len(steps)  # the machine allows every step


@pytest.mark.parametrize("system_class", [HistorySystem, SpatterSystem])
def test_the_machine_finds_the_heads_of_the_head_rules(system_class, samples):
    treebank = list(Treebank(read_trees(samples / "train.mrg")).compact())
    system = system_class.learn(treebank)
    for tree in (tree for tree in treebank if "(CC " not in format_tree(tree)):
        cells, steps = stacks(system, tree), list(system.derive(tree))
        if system_class is HistorySystem:
            built = [c for c, s in zip(cells, steps, strict=True) if s.name in ("close", "accept")]
        else:
            built = [c for c, s in zip(cells[1:], steps, strict=False) if s.name == "label"]
        linked = tree.to_nltk()
        nodes = (linked[position] for position in linked.treepositions("postorder"))
        heads = [COLLINS.head_tag(n) for n in nodes if isinstance(n, Tree) and not is_tag(n)]
        expected = [(system.symbols[head.label()], system.word_class(head[0])) for head in heads]
        assert [(cell["tag"], cell["word"]) for cell in built] == expected


def test_spatter_marks_each_node_with_its_extension():
    tree = as_compact("(ROOT (NP (DT the) (JJ brown) (NN dog)))")
    names = [step.name for step in SpatterSystem.learn([tree]).derive(tree)]
    assert " ".join(names) == "tag right tag up tag left label unary label root"


SYMBOLS = st.integers(1, 5)


@given(st.sets(st.tuples(st.integers(1, 3), SYMBOLS, SYMBOLS | st.just(0)), min_size=1))
def test_the_lr_automaton_is_the_one_of_the_textbook(rules):
    def goto(kernel, symbol):
        items, size = set(kernel), 0
        while size < len(items):
            size, goals = len(items), {right[dot] for _, right, dot in items if dot < len(right)}
            items |= {(a, (b, c) if c else (b,), 0) for a, b, c in rules if a in goals}
        return frozenset((a, r, dot + 1) for a, r, dot in items if r[dot : dot + 1] == (symbol,))

    table = lr_automaton(sorted(rules), start=1, symbols=6)
    start = frozenset({(0, (1,), 0)})
    states, waiting = {start: (0, -1)}, [start]
    for kernel in waiting:
        for symbol in range(1, 6):
            after, halves = goto(kernel, symbol), tuple(table[states[kernel][0], symbol])
            assert bool(after) == (halves[0] >= 0)
            if after and after not in states:
                waiting.append(after)
            assert not after or states.setdefault(after, halves) == halves
    assert len(set(states.values())) == len(states)


def test_words_that_stand_in_the_same_places_share_a_class():
    pytest.importorskip("sklearn")
    treebank = [as_compact(f"(ROOT (S (NN n{i}) (VB v{i})))") for i in range(60)] * RARE
    classes = dict(learn_classes([*treebank, as_compact("(ROOT (NN rare))")], seed=0))
    nouns, verbs = (np.unique([classes[f"{kind}{i}"] for i in range(60)]) for kind in "nv")
    assert len(nouns) == len(verbs) == 1
    assert nouns != verbs
    assert "rare" not in classes
