"""The compiled search against enumeration, and the distributions against their sums."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treetool import read_trees, train, words
from treetool.decoding.forest import SAME, WORD, Forest
from treetool.decoding.heads import tables as at
from treetool.models.headed import collins96, word_pairs
from treetool.models.headed.phrases import read_phrase
from treetool.models.headed.steps import Deriver
from treetool.models.headed.tagger import Tagger
from treetool.text.sentences import Sentence
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.transforms.marks import category

TREEBANK = 2 * [
    "(S (NP-SBJ (NN owls)) (VP (VB saw) (NP (NN mice)) (NP-TMP (NN today))))",
    "(S (NP (NP (NN saw) (NN mice)) (NP (NN owls))) (VP (VB hunt)))",
    "(SBAR (WHNP-1 (WP who)) (S (NP-SBJ (-NONE- *T*-1)) (VP (VB saw) (NP (NN owls)))))",
    "(SBAR (WHNP-1 (WP who)) (S (NP-SBJ (NN owls)) (VP (VB saw) (NP (-NONE- *T*-1)))))",
    "(S (NP-SBJ (-NONE- *)) (VP (VB hunt)))",
]
TAGS = {"who": ["WP"], "saw": ["VB", "NN"], "owls": ["NN"]}
BRANCHING = ["S", "NP", "VP", "SBAR"]
ABOVE = {"NN": "NP", "VB": "VP", "WP": "WHNP", "VP": "S"}  # the one unary rule over each


@pytest.fixture(scope="module")
def tiny():
    return cache(lambda kind: train(map(parse_tree, TREEBANK), kind))


def every_tree(tokens):
    if len(tokens) == 1:
        found = [(tag, tokens[0]) for tag in TAGS[tokens[0]]]
    else:
        splits = [(tokens[:i], tokens[i:]) for i in range(1, len(tokens))]
        splits += [[[token] for token in tokens]] * (len(tokens) == 3)
        rows = [row for split in splits for row in product(*map(every_tree, split))]
        found = [(name, " ".join(row)) for name in BRANCHING for row in rows]
    trees = [f"({name} {inner})" for name, inner in found]
    return trees + [f"({ABOVE[name]} ({name} {inner}))" for name, inner in found if name in ABOVE]


def full_forest(tokens, number):
    """The same trees, packed, in every binarization."""
    items, edges, first_edge, tops, pieces = [], [], [0], {}, {}

    def add(span, symbol, ways):
        edges.extend((len(items), *way) for way in ways)
        first_edge.append(len(edges))
        items.append((*span, symbol))
        return len(items) - 1

    for span in sorted(product(range(4), repeat=2), key=lambda span: span[1] - span[0]):
        start, end = span
        bottom = {}
        for tag in TAGS[tokens[start]] if end - start == 1 else ():
            bottom[tag] = add(span, number[tag], [(-1, -1, WORD)])
        for name in BRANCHING if end - start > 1 else ():
            ways = [
                (left, right, 0)
                for middle in range(start + 1, end)
                for left in tops[start, middle] + pieces.get((start, middle, name), [])
                for right in tops[middle, end] + pieces.get((middle, end, name), [])
            ]
            bottom[name] = add(span, number[name], ways)
            pieces[*span, name] = [add(span, ~number[name], ways)]
        ways = {name: [(item, -1, SAME)] for name, item in bottom.items()}
        for name in bottom.keys() & ABOVE:
            ways.setdefault(ABOVE[name], []).append((bottom[name], -1, 0))
        tops[span] = [add(span, number[name], ways[name]) for name in sorted(ways)]
    add((0, 3), number["ROOT"], [(item, -1, 0) for item in tops[0, 3]])
    tables = (np.array(table, np.int32) for table in (items, first_edge, edges))
    return Forest(*tables, np.ones(len(edges), np.float32))


def every_marking(model, deriver, phrase):
    """Each choice of labels, frames, roles and traces with which the deriver gets through."""
    if phrase.is_tag:
        return [phrase]
    automaton, found = model.automaton, []
    places = [None, *range(len(phrase.children) + 1)] if model.scheme.traces else [None]
    roles = [[False] if i == phrase.head else [False, True] for i in range(len(phrase.children))]
    for children in product(*(every_marking(model, deriver, c) for c in phrase.children)):
        context = model.scheme.context(phrase.category, True)
        head = model.numbers[model.scheme.outer_label(children[phrase.head].label, context)]
        for label, _, frame in automaton.openings[automaton.openings[:, 1] == head].tolist():
            if category(automaton.labels[label]) == phrase.category:
                marks = {"label": automaton.labels[label], "frame": automaton.frames[frame]}
                for trace, chosen in product(places, product(*roles)):
                    cast = [replace(c, complement=r) for c, r in zip(children, chosen, strict=True)]
                    marked = replace(phrase, children=cast, trace=trace, **marks)
                    with suppress(KeyError):
                        deriver.steps(marked)
                        found.append(marked)
    return found


@pytest.mark.parametrize("text", ["who saw owls", "who owls saw"])
def test_without_pruning_the_decoder_equals_enumeration(tiny, kind, text):
    model, sentence = tiny(kind), Sentence(text.split())
    deriver = Deriver(model.automaton, model.machine)
    found = list(model.decode(full_forest(sentence.words, model.numbers), sentence))
    trees = [f"(ROOT {tree})" for tree in every_tree(sentence.words)]
    assert sorted(parse.written().text for parse in found) == sorted(trees)
    assert [parse.logprob for parse in found] == sorted((p.logprob for p in found), reverse=True)
    for parse in found[:20] + found[20::12]:
        markings = every_marking(model, deriver, read_phrase(parse.tree, model.head_rules))
        best = max(model.scores(deriver.steps(marked), sentence).sum() for marked in markings)
        assert parse.logprob == pytest.approx(best)


def test_a_parse_has_the_score_of_its_tree(trained, kind, samples):
    model = trained(kind)
    for tree in islice(read_trees(samples / "test.mrg"), 0, None, 2):
        for parse in model.parses(words(tree), kbest=3):
            assert parse.status == "parsed"
            assert parse.logprob == pytest.approx(model.tree_score(parse.tree))


def sums(probability, contexts, outcome, values):
    """The total over all outcomes in each context, and in as many that mix their columns."""
    contexts = np.vstack([contexts, np.random.default_rng(0).permuted(contexts, axis=0)])
    values = np.array(list(product(*values)))
    rows = np.repeat(contexts, len(values), axis=0)
    rows[:, outcome] = np.tile(values, (len(contexts), 1))
    return probability(rows).reshape(len(contexts), -1).sum(axis=1)


@pytest.mark.parametrize("kind", ["collins1", "collins2", "collins3", "charniak"])
def test_generative_distributions_sum_to_one(trained, kind):
    model = trained(kind)
    steps = np.zeros((len(model.table), at.STEP_WIDTH), np.int32)
    steps[:, model.columns] = model.table[:, :-1]
    labels = len(model.automaton.labels)
    outcomes = {
        "tag": [range(model.tag_count)],
        "word": [range(len(model.vocabulary.words))],
        "head": [range(labels)],
        "gap": [range(4)],
        "modifier": [range(at.TRACE, labels), range(2)],
        "rule": [range(len(model.automaton.frames))],
        "new head": [range(labels)],
        "new child": [range(at.STOP, labels)],
    }
    for names, rows, _ in model.events(steps, training=True):
        for name in names:
            each, values = model.distributions[name], outcomes.get(name) or [range(model.bag_count)]
            assert sums(each.probability, rows[::40], each.spec.outcome, values) == pytest.approx(1)


def test_the_words_of_a_class_sum_to_one(trained):
    model = trained("collins1")
    entries = model.pruner.lexicon.entries
    totals = np.zeros(model.vocabulary.given_tag.shape)
    np.add.at(totals, model.vocabulary.classes(entries), model.vocabulary.shares(entries))
    assert totals == pytest.approx(1)


def test_the_1996_distributions_sum_to_one(tiny):
    model = tiny("collins96")
    table, labels = model.table, len(model.automaton.labels)
    text = word_pairs.TaggedText(
        *table[:, [collins96.WORD, collins96.TAG]].T, model.automaton.labels
    )
    rows, outcome = text.gaps(np.arange(1, 12)), [word_pairs.OUTCOME]
    assert sums(model.gaps.probability, rows, outcome, [range(6)]) == pytest.approx(1)
    rows[:, word_pairs.DISTANCE] = 0b100011  # neighbouring base NPs
    relations = [range(1 + 2 * labels**3)]
    assert sums(model.dependencies.probability, rows, outcome, relations) == pytest.approx(1)
    heads = [range(-1, labels)]
    assert sums(model.unaries.probability, table, [collins96.HEAD], heads) == pytest.approx(1)


def test_the_tagger_equals_the_sum_over_all_taggings():
    random = np.random.default_rng(0)
    tagger = Tagger(random.integers(0, 3, 40), np.arange(40) % 5 == 0, 3)
    emissions, expected = random.random((4, 3)), np.zeros((4, 3))
    for tags in product(range(3), repeat=4):
        path = tagger.transitions[[3, *tags], [*tags, 3]].prod()
        expected[range(4), tags] += path * emissions[range(4), tags].prod()
    assert tagger.transitions.sum(axis=1) == pytest.approx(1)
    assert tagger.posteriors(emissions) == pytest.approx(expected / expected[0].sum())


@given(
    st.sampled_from(["NP", "VP", "PP", "FRAG", "PRN", "OTHER"]),
    st.lists(
        st.sampled_from(["NN", "NNS", "NP", "VBD", "IN", "CC", ",", "JJ", "S", "X"]), min_size=1
    ),
)
def test_ranks_pick_the_head_that_the_rules_do(parent, children):
    rules = HeadRules(COLLINS.lines, first_conjunct=False)
    ranks = [rules.rank(parent, child) for child in children]
    best = [place for place, rank in enumerate(ranks) if rank == min(ranks)]
    assert rules.position(parent, children) == best[-(min(ranks) % 2)]
