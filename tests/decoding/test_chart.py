"""The chart decoders against enumeration."""

from collections import Counter

import numpy as np
import pytest

from tests.enumeration import derivations, log, random_grammar
from treetool.decoding.chart.cky import Cky
from treetool.decoding.chart.coarse_to_fine import CoarseToFine, Thresholds
from treetool.decoding.chart.mask import Mask, RequiredBracket
from treetool.decoding.chart.substates import Words
from treetool.grammar.binary import BinaryGrammar

NO_PRUNING = Thresholds(0, 0)


def case(seed, length=3, **shape):
    counts, grammar = random_grammar(seed, **shape)
    lexicon = counts.word_tree.lexicon
    entries = [lexicon.row(word) for word in np.random.default_rng(seed).choice([*"abc"], length)]
    words = Words(lexicon.table[entries], counts.word_tree.nodes[entries])
    return CoarseToFine(counts.word_shares(), [grammar]), grammar, words


def nodes_of(derivation):
    return tuple(map(tuple, derivation[:, [3, 4, 0]].tolist()))


@pytest.mark.parametrize("cycles", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_cky_finds_the_best_of_all_derivations(seed, cycles):
    _, grammar, words = case(seed, length=1 + seed % 3, cycles=cycles)
    emissions = grammar.flat_emissions(*words)
    listed = derivations(grammar.flat, emissions)
    best = Cky(grammar.flat).chart(emissions).best()
    assert (best is None) == (not listed)
    if listed:
        top = max(p for p, _ in listed)
        assert grammar.flat.logprob(best, emissions) == pytest.approx(log(top))
        assert nodes_of(best) in [nodes for p, nodes in listed if p == pytest.approx(top)]


@pytest.mark.parametrize("seed", range(15))
def test_sums_and_posteriors_equal_enumeration(seed):
    decoder, grammar, words = case(seed)
    listed = derivations(grammar.flat, grammar.flat_emissions(*words))
    total, expected = sum(p for p, _ in listed), Counter()
    for p, nodes in listed:
        for start, end, state in nodes:
            expected[start, end, grammar.symbol_of[state]] += p / total
    forest, (final,) = decoder.forest(words, NO_PRUNING), decoder.finals
    assert (final.logprob(forest, words) if forest else -np.inf) == pytest.approx(
        log(total), abs=1e-5
    )
    if listed:
        rows, posteriors = final.posteriors(forest, words).brackets()
        found = {tuple(row): p for row, p in zip(rows.tolist(), posteriors, strict=True) if p}
        assert found == pytest.approx(dict(expected), abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_first_pass_gives_the_skeletons_posteriors(seed):
    decoder, _, words = case(seed, length=20, states=1)
    forest = decoder.forest(words, NO_PRUNING)
    rescored = decoder.finals[0].posteriors(forest, words)
    assert forest.posterior == pytest.approx(rescored.posterior, abs=1e-5)


@pytest.mark.parametrize(("length", "states"), [(5, 2), (18, 3), (6, 20), (35, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_viterbi_in_a_whole_forest_equals_cky(seed, length, states):
    """The sizes cross the edges of the vector lanes."""
    decoder, grammar, words = case(seed, length, states=states)
    emissions = grammar.flat_emissions(*words)
    exact = Cky(grammar.flat).chart(emissions).best()
    found = decoder.finals[0].viterbi(decoder.forest(words, NO_PRUNING), words)
    scores = [-np.inf if d is None else grammar.flat.logprob(d, emissions) for d in (found, exact)]
    assert scores[0] == pytest.approx(scores[1], abs=1e-4)


def test_pruning_keeps_only_likely_edges_in_whole_parses():
    decoder, _, words = case(1, length=10)
    wide, narrow = (decoder.forest(words, Thresholds(t, 0)) for t in (0, 1e-3))
    assert len(narrow.edges) < len(wide.edges)
    assert narrow.posterior.min() > 1e-3
    assert len(narrow.keeping(np.ones(len(narrow.edges), bool)).edges) == len(narrow.edges)


def test_no_parse_survives_a_threshold_that_no_edge_reaches():
    decoder, _, words = case(1, length=10)
    assert decoder.forest(words, Thresholds(0.99, 0)) is None


def obeys(nodes, chains, closed, brackets):
    """Whether nodes of start, end and symbol, parents first, hold the brackets in order."""
    for span in {bracket[:2] for bracket in brackets}:
        names = (name for *over, symbol in nodes if tuple(over) == span for name in chains[symbol])
        labels = [bracket.label for bracket in brackets if bracket[:2] == span]
        if not all(any(label in (None, name) for name in names) for label in labels):
            return False
    return closed not in {node[:2] for node in nodes}


@pytest.mark.parametrize("seed", range(60))
def test_a_mask_leaves_just_the_parses_that_obey_it(seed):
    decoder, grammar, words = case(seed % 20, states=1 + seed % 2)
    emissions, length = grammar.flat_emissions(*words), len(words.weights)
    meanings = {"Y": () if seed % 3 else ("Y",), "X": ("X", "Y") if seed % 4 == 1 else ("X",)}
    chains = [meanings.get(name, (name,)) for name in grammar.skeleton.symbols]
    listed = [
        (p, [(start, end, grammar.symbol_of[state]) for start, end, state in nodes])
        for p, nodes in derivations(grammar.flat, emissions)
    ]
    random = np.random.default_rng(seed)
    model = listed[random.integers(len(listed))][1] if listed else [(0, 2, 0)]
    brackets = [
        RequiredBracket(start, end, random.choice([None, name, name, name, name, "Z"]))
        for start, end, symbol in model
        for name in chains[symbol]
        if random.random() < 0.4
    ]
    shut = np.zeros((length + 1, length + 1), bool)
    closed = (1, 3) if seed % 2 and all(each[:2] != (1, 3) for each in brackets) else None
    shut[closed or (0, 0)] = True
    mask = Mask.of(length, shut, brackets=brackets, chains=chains)
    allowed = [(p, nodes) for p, nodes in listed if obeys(nodes, chains, closed, brackets)]

    forest = decoder.forest(words, NO_PRUNING, mask)
    found = decoder.finals[0].logprob(forest, words) if forest else -np.inf
    assert found == pytest.approx(log(sum(p for p, _ in allowed)), abs=1e-5)
    best = Cky(grammar.flat).best(emissions, mask, grammar.symbol_of)
    assert (best is None) == (not allowed)
    if allowed:
        assert grammar.flat.logprob(best, emissions) == pytest.approx(log(max(allowed)[0]))
        nodes = [(start, end, grammar.symbol_of[state]) for start, end, state in nodes_of(best)]
        assert nodes in [nodes for _, nodes in allowed]
        if seed % 2 == 0:  # with one substate, the first pass has the final grammar's posteriors
            rescored = decoder.finals[0].posteriors(forest, words)
            assert forest.posterior == pytest.approx(rescored.posterior, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_a_closed_phrase_is_in_no_parse_of_the_first_pass(seed):
    decoder, grammar, words = case(seed, length=4)
    whole = decoder.forest(words, NO_PRUNING).items.tolist()
    start, end, symbol = next(item for item in whole[::-1] if 1 < item[1] - item[0] < 4)
    rows, symbols = np.zeros((5, 5), np.int32), np.ones((2, len(grammar.states)), bool)
    rows[start, end], symbols[1, symbol] = 1, False
    mask = Mask.of(4)._replace(symbol_row=rows, open_symbols=symbols)
    forest = decoder.forest(words, NO_PRUNING, mask)
    assert {*map(tuple, forest.items.tolist())} <= {*map(tuple, whole)} - {(start, end, symbol)}


def test_ignoring_unlikely_substates_lowers_posteriors_a_little():
    decoder, _, words = case(0, length=4)
    forest, (final,) = decoder.forest(words, NO_PRUNING), decoder.finals
    exact, rough = (final.posteriors(forest, words, least).posterior for least in (0.0, 0.01))
    assert (rough <= exact + 1e-6).all() and rough.sum() < exact.sum()
    assert rough == pytest.approx(exact, abs=0.1)


def test_crossing_brackets_leave_no_parse():
    decoder, grammar, words = case(1, length=4)
    chains = [(name,) for name in grammar.skeleton.symbols]
    mask = Mask.of(4, brackets=[RequiredBracket(0, 2), RequiredBracket(1, 4)], chains=chains)
    assert decoder.forest(words, NO_PRUNING) and not decoder.forest(words, NO_PRUNING, mask)
    assert Cky(grammar.flat).best(grammar.flat_emissions(*words), mask, grammar.symbol_of) is None


def test_a_cycle_of_weight_one_ends():
    weights = {("S", "A"): 1.0, ("A", "S"): 1.0, ("A", "T", "T"): 0.5}
    grammar = BinaryGrammar.from_rules(weights, ["T"], "S")
    best = Cky(grammar).chart(np.ones((2, 1))).best()
    assert [grammar.symbols[symbol] for symbol in best[:, 0]] == ["S", "A", "T", "T"]
