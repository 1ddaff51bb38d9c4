"""Every exact algorithm, on random grammars, against the definitions."""

import math
import operator
import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import reduce
from itertools import islice, pairwise, product

import pytest
from nltk import Tree

from treetool.decoding.exact.earley_trace import earley_states
from treetool.decoding.exact.lattices import Arc, Lattice
from treetool.errors import Place, TreetoolError
from treetool.grammar.normal_form import chomsky_normal_form, productive, symbol_totals
from treetool.grammar.notation import read_notation
from treetool.grammar.sampling import samples
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.models.written.model import Written
from treetool.questions.lattices import parse_lattice
from treetool.questions.reestimation import reestimate
from treetool.questions.surprisal import predictions
from treetool.text.sentences import Sentence
from treetool.workers import Workers

SENTENCES = [list(words) for length in range(1, 4) for words in product("ab", repeat=length)]
SENTENCES += [list("abab"), list("aabba")]
approx = pytest.approx


def written(text):
    return Written(read_notation(text, "test"))


@pytest.fixture(params=range(16))
def grammar(request):
    """With long, mixed, unary and, in every other one, empty rules. Some are inconsistent."""
    rng = random.Random(request.param)
    children = [*"SAB", Word("a"), Word("b")]
    sizes = [0, 1, 1, 2, 2, 3, 4][request.param % 2 :]
    rules = [Production("S", (Word("a"),)), Production(rng.choice("AB"), (Word("b"),))]
    for parent in "SSSAABB":
        body = rng.choices(children, [2, 2, 2, 1, 1], k=rng.choice(sizes))
        rules.append(Production(parent, tuple(body), rng.uniform(0.1, 1)))
    return WrittenGrammar.merging(rules, "S", True, "random").normalized()


def plain_chart(grammar, words, plus, weight, em_iterations, allowed=lambda start, end: True):
    """The value of each symbol over each span, by iterating its definition."""
    chart = defaultdict(int, {(Word(word), at, at + 1): 1 for at, word in enumerate(words)})

    def cover(children, start, end):
        if not children:
            return int(start == end)
        firsts = ((at, chart[children[0], start, at]) for at in range(start, end + 1))
        return reduce(plus, (x * cover(children[1:], at, end) for at, x in firsts if x), 0)

    for width in range(len(words) + 1):
        for start in range(len(words) - width + 1):
            span = start, start + width
            for _ in range(em_iterations if allowed(*span) else 0):
                before = [chart[name, *span] for name in grammar.by_parent]
                for name, rules in grammar.by_parent.items():
                    values = (weight(rule) * cover(rule.children, *span) for rule in rules)
                    chart[name, *span] = min(reduce(plus, values), 10**30)
                if before == approx([chart[name, *span] for name in grammar.by_parent], 1e-14, 0):
                    break
    return chart[grammar.start, 0, len(words)]


def plain_sum(grammar, words, **options):
    return plain_chart(grammar, words, operator.add, lambda rule: rule.weight, 2000, **options)


def plain_best(grammar, words):
    return plain_chart(grammar, words, max, lambda rule: rule.weight, 10)


def plain_count(grammar, words):
    few, more = (plain_chart(grammar, words, operator.add, lambda _: 1, n) for n in (5, 10))
    return few if few == more < 10**30 else math.inf


def test_every_algorithm_finds_the_best_tree(grammar):
    model = Written(grammar)
    for words in SENTENCES:
        expected = plain_best(grammar, words)
        for algorithm in Written.algorithms:
            parse = model.parse(words, algorithm=algorithm)
            assert math.exp(parse.logprob) == approx(expected, rel=1e-9, abs=0)
            if expected:
                tree = Tree.fromstring(parse.text)
                assert tree.leaves() == words
                assert model.tree_logprob(tree) == approx(parse.logprob)
        states = (state for state, _ in earley_states(grammar, words) if state.awaited is None)
        spans = {(state.rule.parent, state.start, state.end) for state in states}
        assert (("S", 0, len(words)) in spans) == bool(expected)


def test_counts_sums_and_lists_agree(grammar):
    model = Written(grammar)
    for words in SENTENCES:
        count, total = plain_count(grammar, words), plain_sum(grammar, words)
        assert model.queries.count(Sentence(words)) == count
        assert model.queries.count(Sentence(words), earley=True) == count
        assert math.exp(model.queries.logprob(Sentence(words))) == approx(total, rel=1e-9, abs=0)
        for algorithm in ("cky", "earley", "astar") if count else ():
            parses = list(model.parses(words, kbest=40, algorithm=algorithm))
            scores = [parse.logprob for parse in parses]
            assert len({parse.text for parse in parses}) == len(parses) == min(count, 40)
            assert scores == sorted(scores, reverse=True)
            assert scores[-1] == approx(model.tree_logprob(Tree.fromstring(parses[-1].text)))
            if count <= 40:
                assert sum(map(math.exp, scores)) == approx(total, rel=1e-9, abs=0)


def test_normal_form_keeps_every_probability(grammar):
    normal = chomsky_normal_form(grammar)
    for parent, children, _, _ in normal.rules:
        kinds = tuple(map(type, children))
        assert kinds in [(str, str), (Word,)] or (parent, kinds) == (normal.start, ())
        assert normal.start not in children
    assert normal.bad_sums.keys() <= {normal.start}
    before, after = Written(grammar), Written(normal)
    for words in [[], *SENTENCES]:
        expected = before.queries.logprob(Sentence(words))
        assert after.queries.logprob(Sentence(words)) == approx(expected)
        best = [after.parse(words, algorithm=each).logprob for each in ("cky", "earley", "astar")]
        assert best == approx([best[0]] * 3)
        assert (best[0] > -math.inf) == (bool(words) and expected > -math.inf)


@pytest.mark.parametrize("scale", [1, 0.8])
def test_next_words_sum_to_one(grammar, scale):
    rules = [rule._replace(weight=rule.weight * scale) for rule in grammar.rules]
    queries = Written(replace(grammar, rules=rules)).queries
    for words in SENTENCES[-6:]:
        rows = predictions(queries, Sentence(words), 3)
        assert rows[-1].prefix_logprob == approx(queries.logprob(Sentence(words)))
        for row in rows:
            if not math.isnan(row.surprisal):
                assert sum(share for _, share in row.likeliest) == approx(1)
                assert dict(row.likeliest).get(row.word, 0) == approx(2**-row.surprisal)


def test_prefixes_under_left_recursion_and_a_unary_cycle():
    model = written("S -> S 'a' [0.4995] | T [0.5] | 'b' [0.0005]\nT -> S [1]")
    rows = predictions(model.queries, Sentence(list("baa")))
    assert [math.exp(row.prefix_logprob) for row in rows] == approx(
        [1, 0.999, 0.999**2, 0.999**2 * 0.001]
    )


def test_nothing_underflows():
    model, words = written("S -> 'a' S [0.001] | 'a' [0.999]"), ["a"] * 150
    expected = 149 * math.log(0.001) + math.log(0.999)
    assert model.parse(words).logprob == approx(expected)
    assert model.queries.logprob(Sentence(words)) == approx(expected)
    assert predictions(model.queries, Sentence(words))[-2].surprisal == approx(math.log2(1000))


@pytest.mark.parametrize(
    "branching, total", [(0.4, 1), (0.5, 1), (0.501, 0.499 / 0.501), (0.9, 1 / 9)]
)
def test_the_total_weight_of_a_branching_process(branching, total):
    model = written(f"S -> S S [{branching}] | 'a' [{1 - branching}]")
    assert symbol_totals(model.grammar)["S"] == approx(total, rel=1e-9)


def test_heavy_cycles_are_refused_only_where_there_is_no_answer():
    model = written("S -> S [1] | 'a' [1]")
    assert [parse.text for parse in model.parses(["a"], kbest=2)] == ["(S a)", "(S (S a))"]
    assert model.queries.count(Sentence(["a"])) == math.inf
    with pytest.raises(TreetoolError, match="test:1: S derives itself"):
        model.queries.logprob(Sentence(["a"]))
    with pytest.raises(TreetoolError, match="no tree is the best"):
        written("S -> S [2] | 'a' [1]").parse(["a"])
    with pytest.raises(TreetoolError, match="add up to infinity"):
        predictions(written("S -> S S [1] | 'a' [1]").queries, Sentence(["a"]))


@pytest.mark.filterwarnings("error")
def test_weights_beyond_single_precision():
    model = written("S -> A B [1e99] | B A [1e98]\nA -> 'a' [1]\nB -> 'b' [1]")
    assert model.parse(["a", "b"]).logprob == approx(math.log(1e99))
    assert model.queries.logprob(Sentence(["b", "a"])) == approx(math.log(1e98))


def test_a_cycle_outside_every_parse_leaves_a_large_count_exact():
    model = written("S -> S S | 'a' | C 'b'\nC -> C | 'a'")
    assert model.queries.count(Sentence(["a"] * 41)) == math.comb(80, 40) // 41


def crosses(brackets, start, end):
    return any(start < a < end < b or a < start < b < end for a, b in brackets)


@pytest.mark.parametrize("brackets", [(), ((1, 3),)])
def test_an_em_step_follows_the_derivatives_of_the_plain_likelihood(grammar, brackets):
    def likelihood(grammar, words):
        return plain_sum(grammar, words, allowed=lambda *span: not crosses(brackets, *span))

    candidates = [words for words in SENTENCES if len(words) == 3 and likelihood(grammar, words)]
    sentences = [*candidates[:1], ["a"]]
    form = "(X {} (X {} {}))" if brackets else "(X {} {} {})"
    corpus = [*(form.format(*words) for words in candidates[:1]), ["a"]]
    counts = []
    for rule in grammar.rules:
        nudged = [r._replace(weight=r.weight * (1 + 1e-6 * (r is rule))) for r in grammar.rules]
        pairs = [(replace(grammar, rules=nudged), words) for words in sentences]
        gain = sum(math.log(likelihood(new, w) / likelihood(grammar, w)) for new, w in pairs)
        counts.append(rule._replace(weight=gain if gain > 1e-13 else 0))
    expected = replace(grammar, rules=counts)
    fitted = reestimate(Written(grammar), corpus, iterations=1, workers=Workers(1)).grammar
    for old, new, rule in zip(grammar.rules, fitted.rules, counts, strict=True):
        total = expected.sums[rule.parent]
        assert new.weight == approx(rule.weight / total if total else old.weight, abs=1e-3)


def test_em_never_lowers_the_likelihood(grammar):
    corpus, steps = SENTENCES, []
    fitted = reestimate(
        Written(grammar), corpus, iterations=6, tolerance=0, workers=Workers(1), report=steps.append
    )
    scores = [fitted.queries.logprob(Sentence(words)) for words in SENTENCES]
    history = [*(step.logprob for step in steps), sum(x for x in scores if x > -math.inf)]
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(history))
    assert history[-1] > history[0]


def test_samples_are_as_frequent_as_they_are_probable():
    model = written("S -> S S [0.6] | 'a' E [0.4]\nE -> 'b' [0.25] | [0.75]")
    drawn = list(islice(samples(model.grammar, 0, 200), 2000))
    counts = Counter(" ".join(words) for words, _ in drawn)
    for sentence in ("a", "a b", "a a"):
        share = math.exp(model.queries.logprob(Sentence(sentence.split()))) / (2 / 3)
        assert counts[sentence] / len(drawn) == approx(share, abs=0.03)
    assert all(Tree.fromstring(tree).leaves() == words for words, tree in drawn[:50])


@pytest.mark.parametrize("scale", [0.3, 2])
def test_a_lattice_gives_the_best_of_its_paths(grammar, scale):
    rng, model = random.Random(len(productive(grammar)) + len(grammar.rules)), Written(grammar)
    names = rng.sample(range(50), 5)
    spans = [(a, b) for a in range(5) for b in range(a + 1, min(a + 3, 5)) for _ in "12"]
    arcs = [
        Arc(names[a], names[b], rng.choice(["a", "b", ""]), -5 * rng.random()) for a, b in spans
    ]
    finals = {names[4]: -1.0, names[3]: -3.0}

    def paths(state):
        if state in finals:
            yield finals[state], ""
        for arc in arcs:
            if arc.source == state:
                yield from ((arc.score + x, arc.word + rest) for x, rest in paths(arc.target))

    found = list(paths(names[0]))
    logprobs = {words: model.parse(list(words)).logprob for words in {w for _, w in found}}
    expected = max(score + scale * logprobs[words] for score, words in found)
    parse = parse_lattice(model, Lattice.of_graph(arcs, names[0], finals, Place("test")), scale)
    assert parse.details.get("score", -math.inf) == approx(expected)
