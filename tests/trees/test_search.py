import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import ParentedTree, Tree

from treetool.errors import TreetoolError, UsageError
from treetool.trees.arguments import as_compact
from treetool.trees.formats.corpus_reader import parse_tree, read_trees
from treetool.trees.heads import COLLINS
from treetool.trees.search import Pattern, conditions, expressions, search
from treetool.trees.search.relations import CHAINED, NUMBERED, PLAIN, chained, of_heads
from treetool.trees.transforms.cleaning import clean

TEXT = (
    "(S (NP-SBJ-1 (DT the) (JJ old) (JJ grey) (NN cat)) (VP (MD will) (VP (VB try)"
    " (S (NP (-NONE- *-1)) (VP (TO to) (VP (VB sleep))))))) "
)
TREE = parse_tree(TEXT)


def found(pattern):
    """Each match as its label and first word."""
    nodes = (match.node for match in Pattern(pattern).matches(TREE))
    return ", ".join(n if isinstance(n, str) else f"{n.label()} {n.leaves()[0]}" for n in nodes)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("NP", "NP *-1"),
        ("@NP", "NP-SBJ-1 the, NP *-1"),
        ("@-NONE-", "-NONE- *-1"),
        ("MD|TO", "MD will, TO to"),
        ("/^(?i)sl/", "sleep"),
        (r"/\Q*-\E/", "*-1"),
        ("_ROOT_", "S the"),
        ("!JJ > @NP", "DT the, NN cat, -NONE- *-1"),
        ("VP !< VP", "VP try, VP sleep"),
        ("VP < VB < S", "VP try"),
        ("VP < (VP < S)", "VP will"),
        ("VP < MD | < VB & < S", "VP will, VP try"),
        ("VP [< MD | < VB] & !< S", "VP will, VP sleep"),
        ("VP ![< MD | < VB]", "VP to"),
        ("(MD < will) | (TO < to)", "MD will, TO to"),
        ("__ <3 JJ", "NP-SBJ-1 the"),
        ("JJ >-2 __", "JJ grey"),
        ("S <<<-1 sleep <<<2 to", "S *-1"),
        ("__ <... { TO ; (VP < VB) }", "VP to"),
        ("__ <... { DT ; JJ }", ""),
        ("__ >># /SBJ/", "NN cat, cat"),
        ("S <<# will", "S the"),
        ("S <+(VP) (VB < sleep)", "S *-1"),
        ("VB >+(!S) (S !> __)", "VB try"),
        ("DT .+(JJ) NN", "DT the"),
        ("DT .+(MD) NN", ""),
        ("NN ,+(JJ) DT", "NN cat"),
        ("__=a $+ ~a", "JJ old"),
        ("__ < JJ=a < (JJ !== =a)", "NP-SBJ-1 the"),
        ("__ < (__=a $+ NN) < (__ $+ =a)", "NP-SBJ-1 the"),
        (r"/^NP.*-(\d)$/#1%i .. /^\*-(\d)$/#1%i", "NP-SBJ-1 the"),
        (r"/^(.)D$/#1%i .. /^(.)B$/#1%i", ""),
        ("__=a << (__ > (VP == =a)) < TO", "VP to"),
        ("MD : TO", "MD will"),
        ("MD : CC", ""),
    ],
)
def test_patterns(pattern, expected):
    assert found(pattern) == expected


def test_an_optional_node_is_named_where_there_is_one():
    matches = Pattern("VP < VB ?< S=clause").matches(TREE)
    assert [list(match.named) for match in matches] == [["clause"], []]


def definitions(tree):
    """The relations spelled out on paths from the root, as tests of a pair."""

    def size(a):
        return 0 if isinstance(tree[a], str) else len(tree[a])

    leaves = tree.treepositions("leaves")

    def span(a):
        inside = [place for place, leaf in enumerate(leaves) if leaf[: len(a)] == a]
        return inside[0], inside[-1] + 1

    def over(a, b, step=lambda path: True):
        steps = (b[:n] for n in range(len(a) + 1, len(b) + 1))
        return a != b and b[: len(a)] == a and all(map(step, steps))

    def sisters(a, b):
        return a != b and len(a) == len(b) and a[:-1] == b[:-1]

    steps = {
        "": lambda path: True,
        ",": lambda path: path[-1] == 0,
        "-": lambda path: path[-1] == size(path[:-1]) - 1,
        ":": lambda path: size(path[:-1]) == 1,
    }
    for suffix, step in steps.items():
        yield f"<<{suffix}", f">>{suffix}", lambda a, b, s=step: over(a, b, s)
        yield f"<{suffix}", f">{suffix}", lambda a, b, s=step: over(a, b, s) and b[:-1] == a
    yield "..", ",,", lambda a, b: span(a)[1] <= span(b)[0]
    yield ".", ",", lambda a, b: span(a)[1] == span(b)[0]
    yield "$", "$", sisters
    yield "$++", "$--", lambda a, b: sisters(a, b) and a < b
    yield "$+", "$-", lambda a, b: sisters(a, b) and a[-1] + 1 == b[-1]


def phrases(children):
    return st.builds(Tree, st.just("X"), st.lists(children, min_size=1, max_size=3))


@given(phrases(st.recursive(st.just("word"), phrases, max_leaves=4)))
def test_relations_agree_with_their_definitions(tree):
    numbered, paths = as_compact(tree), tree.treepositions()
    for symbol, converse, holds in definitions(tree):
        for node, a in enumerate(paths):
            related = [other for other, b in enumerate(paths) if holds(a, b)]
            assert sorted(PLAIN[symbol].targets(numbered, node)) == related, symbol
            related = [other for other, b in enumerate(paths) if holds(b, a)]
            assert sorted(PLAIN[converse].targets(numbered, node)) == related, converse


@given(phrases(st.recursive(st.just("word"), phrases, max_leaves=6)), st.data())
def test_sources_are_the_nodes_with_such_a_target(given_tree, data):
    tree = as_compact(given_tree)
    tree = tree.remade([data.draw(st.sampled_from("AB")) for _ in tree.labels])
    every = range(len(tree.labels))
    some = data.draw(st.sets(st.sampled_from(every)))
    relations = {
        **PLAIN,
        **of_heads(COLLINS),
        **{symbol: chained(symbol, "A".__eq__) for symbol in CHAINED},
        **{(stem, place): make(place) for stem, make in NUMBERED.items() for place in (2, -2)},
    }
    for symbol, (targets, sources, _) in relations.items():
        expected = {node for node in every if some.intersection(targets(tree, node))}
        assert sources(tree, some) == expected, symbol


@pytest.mark.parametrize(
    ("start", "order"), [("x ..", "E e F f d"), ("x ,,", "B b A a c"), ("B $++", "F E C")]
)
def test_related_nodes_come_in_the_order_that_tregex_has(start, order):
    tree = "(S (A a) (B b) (C c x d) (E e) (F f))"
    hits = search(f"{start} __=it", tree, nodes="it", all_matches=True)
    assert " ".join(hit.node.label for hit in hits) == order


def test_names_that_nothing_refers_to_cost_no_backtracking(monkeypatch):
    monkeypatch.setattr(conditions, "MOST_STEPS", 2000)
    many = "_ROOT_ << __=a << __=b << __=c << __=d"
    assert found(f"{many} << ZZ") == found(f"{many} << (=d < =d)") == ""
    assert found(f"{many} << sleep") == "S the"
    with pytest.raises(TreetoolError, match="refer back to fewer names"):
        found(f"{many} << (=a == =b == =c < =c)")


@pytest.mark.parametrize(
    ("expression", "accepted", "refused"),
    [
        (r"^[A-Z&&[^V]]P$", "NP", "VP"),
        (r"^[a-c[x-z]]$", "y", "y]"),
        (r"^[^a[b]]$", "c", "b"),
        (r"^[a||b]$", "|", "c"),
        (r"^[+--]$", ",", "."),
        (r"^[]a]$", "]", "b"),
        (r"^[([]$", "[", "b"),
        (r"^[[:upper:]]$", "Þ", "u"),
        (r"^\p{Punct}+$", "$+.", "a"),
        (r"^\p{javaUpperCase}\z", "A", "a"),
        (r"^\x{41}\0101$", "AA", "x"),
        (r"^(?<a>.)\k<a>$", "aa", "ab"),
        (r"(?iu)^ß$", "ß", "ss"),
        (r"(?U)^\w$", "þ", "-"),
        (r"(?a)^\w$", "t", "þ"),
    ],
)
def test_regular_expressions_are_javas(expression, accepted, refused):
    matches = Pattern(f"/{expression}/ > __").matches(Tree("X", [accepted, refused]))
    assert [match.node for match in matches] == [accepted]


def test_an_expression_that_backtracks_is_stopped(treetool, write, monkeypatch):
    monkeypatch.setattr(expressions, "SECONDS", 0.05)
    status, _, error = treetool("search", "/^(a|a)*$/", path := write(f"\n(X {'a' * 60}b)"))
    assert status == 1
    assert error.startswith(f"{path}:2: /^(a|a)*$/ ran over its time limit")


def test_long_patterns_and_huge_numbers():
    assert found("MD" + " < will" * 3000) == "MD will"
    assert found(f"S <{'9' * 5000} __") == found(f"S <<<{'9' * 30} __") == ""
    with pytest.raises(UsageError, match="nested"):
        Pattern("(" * 500 + "NP" + ")" * 500)


@pytest.mark.parametrize(
    ("before", "after", "complaint"),
    [
        ("", "", "expected a node"),
        ("NP < (PP", "", "expected ) to close the ( at column 6"),
        ("NP < PP", ")", "closes nothing"),
        ("NP ", "PP", "expected a relation"),
        ("NP < ", "/^V", "not closed"),
        ("NP < /a(b", "/", "missing )"),
        ("NP <", "0 DT", "count from 1"),
        ("NP < =", "x", "no node has this name"),
        ("NP !< PP=", "x", "under !"),
        ("NP=x < PP=", "x", "taken"),
        ("NP ", "!?< PP", "negated and optional"),
        ("NP ", "?[!< PP]", "negated and optional"),
    ],
)
def test_a_caret_stands_under_the_mistake(before, after, complaint):
    with pytest.raises(UsageError) as raised:
        Pattern(before + after)
    message, shown, caret = raised.value.message.split("\n")
    assert complaint in message
    assert (shown, caret) == (f"  {before}{after}", f"  {' ' * len(before)}^")


@given(
    st.lists(st.sampled_from([*"()[]{}!@?&|=~#%/;1", *PLAIN, "<+", "<...", "NP", "__", "/(.)/"]))
)
def test_any_text_is_a_pattern_or_a_usage_error(pieces):
    try:
        pattern = Pattern(" ".join(["NP", *pieces]))
    except UsageError as error:
        assert error.message.endswith("^")
    else:
        assert all(match.node is not None for match in pattern.matches(TREE))


def test_counts_agree_with_tregex(shared):
    trees = [clean(tree) for tree in read_trees(shared / "craft/dev.mrg")]
    expected = {"NP < PP": 3100, "VP < (NP $+ PP)": 470, "PP > VP !>> SBAR": 1971, "__ <2 CC": 1359}
    for text, count in expected.items():
        pattern = Pattern(text)
        assert sum(1 for tree in trees for _ in pattern.matches(tree)) == count


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["JJ"], "(JJ old)\n(JJ grey)\n"),
        (["JJ", "--count"], "2\n"),
        (["JJ", "--count", "--trees"], "1\n"),
        (["JJ", "--limit", 1, "--location"], "FILE:3: (JJ old)\n"),
        (["JJ", "--trees", "--words"], "the old grey cat will try to sleep\n"),
        (["JJ", "--invert"], "(S (UH hello))\n"),
        (["VP < VB=verb", "--node", "verb", "--words"], "try\nsleep\n"),
        (["-NONE-"], "(-NONE- *-1)\n"),
        (["CC"], ""),
        (["JJ", "-m", 10**20, "--count"], "2\n"),
        (["__ < JJ", "--count", "--all-matches"], "2\n"),
        (["MD=a . TO|VB=b", "--node", "b", "--node", "a"], "(VB try)\n(MD will)\n"),
        (["-e", "TO", "-e", "-NONE-"], "(TO to)\n(-NONE- *-1)\n"),
        (["JJ", "-C", 2], "    the [old] grey cat\nthe old [grey] cat will\n"),
    ],
)
def test_the_command(treetool, write, arguments, expected):
    path = write(f"(S (UH hello))\n(())\n{TEXT}")
    if "--invert" in arguments:
        expected += "(())\n"
    assert treetool("search", *arguments, path) == (0, expected.replace("FILE", str(path)), "")


def test_json_and_wrong_calls(treetool, write):
    path = write(TEXT)
    assert json.loads(treetool("search", "MD < __=word", path, "--json").out) == {
        "file": str(path),
        "line": 1,
        "id": None,
        "match": "(MD will)",
        "start": 4,
        "end": 5,
        "label": "MD",
        "words": "will",
        "named": {"word": "will"},
        "nodes": {"word": {"start": 4, "end": 5, "label": "will", "words": "will"}},
    }
    assert treetool("search", "MD <", path).status == 2
    assert treetool("search", "MD", "--node", "x", path).status == 2
    assert treetool("search", "MD", "--by", "x_words", path).status == 2
    assert treetool("search").status == 2


def table(outcome):
    return list(csv.reader(outcome.out.splitlines(), delimiter="\t"))


def test_a_row_for_each_match(treetool, write):
    path = write('( (S (NP (-NONE- *)) (VP (V say) (NP =1+1 "))) (ID one))\n(VP (V go))')
    header, first, second = table(treetool("search", "--tsv", "-C", 1, "VP ?< NP=x", path))
    assert " ".join(header) == (
        "file line id start end label left words right x_start x_end x_label x_words"
    )
    assert first[1:] == [
        "1",
        "one",
        "0",
        "3",
        "VP",
        "",
        'say =1+1 "',
        "",
        "1",
        "3",
        "NP",
        "'=1+1 \"",
    ]
    assert second == [str(path), "2", "", "0", "1", "VP", "", "go", *[""] * 5]


def test_counts_have_rates_and_list_files_with_no_hits(treetool, write):
    files = write(TEXT, "a"), write("(S (UH oh) (VB try))", "b")
    by = "--by", "file", "--by", "pattern"
    rows = table(treetool("search", "--tsv", *by, "-e", "JJ", "-e", "UH", *files))
    assert [row[1:] for row in rows] == [
        ["pattern", "count", "total_words", "per_1000_words"],
        ["JJ", "2", "8", "250"],
        ["UH", "0", "8", "0"],
        ["JJ", "0", "2", "0"],
        ["UH", "1", "2", "500"],
    ]
    rows = table(treetool("search", "--tsv", "--by", "v_words", "__ < VB=v", *files))
    assert rows[1:] == [["try", "2", "10", "200"], ["sleep", "1", "10", "100"]]


def test_a_pattern_file_has_comments_titles_and_macros(treetool, write):
    text = "# verbs\nVERB := /^VB/\n[main] VERB  # any\n   $+ CLAUSE\n\n% others\nTO|MD\n"
    flags = "-f", write(text, "patterns"), "--macros", write("CLAUSE\tS\n", "macros")
    rows = table(treetool("search", *flags, "--count", "--tsv", write(TEXT)))
    assert [row[:2] for row in rows[1:]] == [["main", "1"], ["TO|MD", "2"]]
    status, _, error = treetool("search", "-f", bad := write("NP\n\nVP <", "bad"), write(TEXT))
    assert (status, error.startswith(f"{bad}:3: bad pattern")) == (1, True)


def test_matches_are_the_callers_own_nodes():
    tree = ParentedTree.fromstring(TEXT)
    (match,) = Pattern("MD $+ __=next").matches(tree)
    assert match.node.right_sibling() is match.named["next"]
