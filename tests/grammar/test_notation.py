"""Reading and writing grammars."""

import math
from collections import Counter

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treetool import TreetoolError, load
from treetool.grammar.checks import diagnose
from treetool.grammar.export import for_berkeley, for_nltk
from treetool.grammar.notation import notation_lines, read_notation
from treetool.grammar.reading import read_grammar
from treetool.grammar.written import Word

TREEBANK_LABELS = """
%start S
NP -> PRP$ N' [1]
S -> `` NP , ADVP|PRT '' [2.5e-1] | -LRB- # S|<-LRB-> [3/4]  # a comment
# -> '#' [1]
'' -> "''" [0.5] | "5'3\"\"" [.5]
`` -> '``' [1]
, -> ',' [1]
PRP$ -> 'her' [1]
N' -> "owl's" [1.0]
ADVP|PRT -> 'up' [1]
-LRB- -> '(' [1]
S|<-LRB-> -> [1]
"""


def rules(text):
    return [rule[:3] for rule in read_notation(text, "g").rules]


@pytest.mark.parametrize("name", ["flights.pcfg", "telescope.pcfg", "denver.cfg", "agency.cfg"])
def test_the_samples_read_as_in_nltk(samples, name):
    text = (samples / name).read_text(encoding="utf-8")
    theirs = (nltk.PCFG if name.endswith("pcfg") else nltk.CFG).fromstring(text)
    assert list(map(str, read_notation(text, name).rules)) == [
        str(rule).partition(" [")[0] for rule in theirs.productions()
    ]


SYMBOLS = st.sampled_from(["S", "A", "1", "A/B", "N^S", "A->B", "V<x>", "é_", "/"])
WORDS = st.text("a#'\"|[]\\%->.5", min_size=1, max_size=3).flatmap(
    lambda word: st.sampled_from([f"{q}{word.replace(q, 'q')}{q}" for q in "'\""])
)
COMMENTS = st.sampled_from(['# -> "b"', "#_old -> A", "#S -> A \\", "  # it's [", "", "%start S"])


@st.composite
def nltk_texts(draw, weighted):
    """Grammars in all the layouts that NLTK reads."""
    lines = ["S -> A" + " [1]" * weighted]
    for parent in draw(st.lists(SYMBOLS, min_size=1, max_size=3)):
        line = parent + draw(st.sampled_from([" -> ", "\t->"]))
        for number in range(draw(st.integers(1, 3))):
            tokens = draw(st.lists(SYMBOLS | WORDS, max_size=3))
            if weighted:
                weight = draw(st.sampled_from(["[0.25]", "[.5]", "[1.]"]))
                tokens.insert(draw(st.integers(0, len(tokens))), weight)
            for token in ["|"] * bool(number) + tokens:
                line += draw(st.sampled_from(["", " ", "\t", " \\\n "])) + token
        lines += [line, *draw(st.lists(COMMENTS, max_size=1))]
    return "\n".join(lines)


@settings(max_examples=150)
@given(st.booleans(), st.data())
def test_any_grammar_reads_as_in_nltk(weighted, data):
    text = data.draw(nltk_texts(weighted))
    start, theirs = nltk.grammar.read_grammar(text, nltk.grammar.standard_nonterm_parser, weighted)
    expected = Counter()
    for rule in theirs:
        children = (Word(c) if isinstance(c, str) else c.symbol() for c in rule.rhs())
        expected[rule.lhs().symbol(), tuple(children)] += rule.prob() if weighted else 1
    ours = read_grammar(text, "g")
    assert (ours.start, [rule[:2] for rule in ours.rules]) == (start.symbol(), list(expected))
    assert not weighted or [rule.weight for rule in ours.rules] == list(expected.values())


def test_where_nltk_and_treebank_labels_could_clash():
    assert rules("S -> 'a' # a note\n# -> \"b\"") == [("S", (Word("a"),), 1)]
    assert rules("S -> # 'a'\n# -> \"b\"")[1] == ("#", (Word("b"),), 1)
    assert rules('S -> [1] "it\'s""b"') == [("S", (Word("it's"), Word("b")), 1)]


@given(st.text("a'\"\\", min_size=1, max_size=5))
def test_any_quotes_in_a_word_are_read_back(word):
    assert rules(f"S -> {Word(word)} {Word(word)}") == [("S", (Word(word), Word(word)), 1)]


def test_treebank_labels_read_and_write():
    found = rules(TREEBANK_LABELS)
    assert found[1:6] == [
        ("S", ("``", "NP", ",", "ADVP|PRT", "''"), 0.25),
        ("S", ("-LRB-", "#", "S|<-LRB->"), 0.75),
        ("#", (Word("#"),), 1),
        ("''", (Word("''"),), 0.5),
        ("''", (Word("5'3\""),), 0.5),
    ]
    grammar = read_notation(TREEBANK_LABELS, "g")
    assert (grammar.start, grammar.undefined) == ("S", {})
    assert rules("\n".join(notation_lines(grammar))) == found


def test_an_arrow_that_has_rules_is_a_symbol():
    assert rules("S -> -> S\n-> -> 'to'") == [("S", ("->", "S"), 1), ("->", (Word("to"),), 1)]


@pytest.mark.parametrize(
    "text",
    [
        "S->A|'b' 'c'|",
        "S → A | 'b c' | ε",
        "S --> A \\\n | \"b\" 'c' \\\n | ''",
        "S -> A  # it's a comment\n  | 'b''c'\nS ->\nS -> A",
    ],
)
def test_spellings_of_one_grammar(text):
    expected = [("A",), (Word("b"), Word("c")), ()]
    assert rules(text) == [("S", children, 1 / 3) for children in expected]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("A 'a'", "no arrow"),
        ("A B -> 'a' [1]", "one symbol before its arrow"),
        ("A -> 'a [1]", "' is never closed"),
        ("A -> 'a' [1", "never closed"),
        ("A -> 'a' [-1]", "not a probability"),
        ("A -> 'a' [0,5]", "not a probability"),
        ("A -> 'a' [1e999]", "not a probability"),
        ("A -> 'a' [0.5] 'b' [0.5]", "put | between"),
        ("A -> 'a'", "has no probability"),
        ("A -> (B) C [1]", "optional part"),
        ("A -> B[NUM=sg]", "features"),
        ("'a' -> B [1]", "before the arrow"),
        ("A -> B C -> D [1]", "second arrow"),
        ("%begin S", "%start"),
        ("%start T", "T has no rules"),
    ],
)
def test_a_fault_has_its_line_and_cause(line, cause):
    with pytest.raises(TreetoolError) as error:
        read_notation(f"# one\nS -> A [1]\n{line}\n", "g")
    assert str(error.value).startswith("g:3: ")
    assert cause in str(error.value)


def test_stray_bytes_do_no_harm_in_comments(write):
    assert load(write(b"# Lj\xf6f\nS -> 'a' # \xff\n")).parse(["a"]).text == "(S a)"
    path = write(b"# Lj\xf6f\nS -> 'caf\xe9'\n")
    with pytest.raises(TreetoolError, match=r":2: .*UTF-8"):
        load(path)
    assert load(path, encoding="latin-1").parse(["café"]).text == "(S café)"


def test_bitpar_frequencies_become_probabilities(write):
    path = write("3 S NP V\n1\tS\tV\n2 NP N\n", "g.gram")
    with pytest.raises(TreetoolError, match=r"g\.lex"):
        load(path)
    write("fish\tN 1\tV 3\nswim\tV 1\nthey\tNP\t6\n", "g.lex")
    assert load(path).parse(["fish", "swim"]).logprob == pytest.approx(math.log(3 / 64))
    write("fish\tN 1\nswim\tV\n", "g.lex")
    with pytest.raises(TreetoolError, match=r"g\.lex:2"):
        load(path)


def test_nltk_loads_any_labels_and_weights():
    grammar = read_notation(TREEBANK_LABELS + "COMMA -> 'x' [1e-30] | 'y' [7]", "g")
    theirs = nltk.PCFG.fromstring(for_nltk(grammar)[""])
    assert len(theirs.productions()) == len(grammar.rules)
    assert len({rule.lhs() for rule in theirs.productions()}) == len(grammar.by_parent)


def test_berkeleys_text_has_substates():
    text = (
        "S -> A{split=0} A{split=1} [1]\nA{split=0} -> 'a' [1]\nA{split=1} -> 'a' [.5] | 'b' [.5]"
    )
    assert for_berkeley(read_notation(text, "g")) == {
        ".grammar": ["ROOT_0 -> S_0 1.0", "S_0 -> A_0 A_1 1.0"],
        ".lexicon": ["A a [1.0, 0.5]", "A b [0.0, 0.5]"],
        ".words": ["a", "b"],
    }


def test_a_diagnosis_finds_each_fault():
    found = diagnose(
        read_notation(
            "S -> A [0.5] | D [0.25] | gone [0.25]\nA -> B E [0.5] | 'a' [0.5]\nB -> A [1]\n"
            "E -> [1]\nD -> D 'd' [1]\nU -> 'u' [0.9]",
            "g",
        )
    )
    assert (found.sums, found.undefined) == ({"U": 0.9}, ["gone"])
    assert (found.unreachable, found.unproductive, found.nullable) == (["U"], ["D"], ["E"])
    assert (found.cycles, found.total, found.consistent) == (
        [["A", "B"]],
        pytest.approx(0.5),
        False,
    )
