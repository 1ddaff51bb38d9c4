import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treetool import TreetoolError, format_tree, read_trees
from treetool.errors import UsageError
from treetool.trees.arguments import as_compact
from treetool.trees.editing import Script, edit
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.notes import Notes

TREE = "(S (A (B b)) (C c) (D d))"


@pytest.mark.parametrize(
    ("pattern", "operations", "expected"),
    [
        ("C=x $ D=y", "delete x y", "(S (A (B b)))"),
        ("B=x", "delete x", "(S A (C c) (D d))"),
        ("b=x", "prune x", "(S (C c) (D d))"),
        ("A=x < B=y", "excise x y", "(S b (C c) (D d))"),
        ("C=x", "relabel x /P\\/$/", "(S (A (B b)) (P/$ c) (D d))"),
        ("c=x", "relabel x /(/", "(S (A (B b)) (C -LRB-) (D d))"),
        (
            "C=x < __=w $ /(D)/#1%v",
            "relabel x /^(.)/$10={w}%{v}\\$/",
            "(S (A (B b)) (C0cD$ c) (D d))",
        ),
        ("C=x !$ E", "insert (E e) $+ x", "(S (A (B b)) (E e) (C c) (D d))"),
        ("C=x !$+ A $ A=y", "insert y $- x", "(S (A (B b)) (C c) (A (B b)) (D d))"),
        ("C=x !< E", "insert (E\\=1=n e) >0 x\nrelabel n /.1//", "(S (A (B b)) (C (E e) c) (D d))"),
        ("S=y <1 A=x", "move x >-2 y", "(S (C c) (A (B b)) (D d))"),
        ("B=x > (A $ D=y)", "moveprune x >2 y", "(S (C c) (D d (B b)))"),
        ("C=x $ A=y", "replace x y", "(S (A (B b)) (A (B b)) (D d))"),
        ("C=x", "replace x (E e) (F f)", "(S (A (B b)) (E e) (F f) (D d))"),
        ("S=x < A=y", "replace x y", "(A (B b))"),
        ("S < D=x < C=y", "createSubtree E x y", "(S (A (B b)) (E (C c) (D d)))"),
        ("S < C=x", "createSubtree (E) x", "(S (A (B b)) (E (C c)) (D d))"),
        ("S < C=x", "createSubtree (E F@ g) x", "(S (A (B b)) (E (F (C c)) g) (D d))"),
        ("C=x", "adjoin (E F@ g) x", "(S (A (B b)) (E (F c) g) (D d))"),
        ("C=x < c", "adjoinH (E F@ g) x", "(S (A (B b)) (C (F c) g) (D d))"),
        ("S=x !> __", "adjoinF (E @ g) x", "(E (S (A (B b)) (C c) (D d)) g)"),
        ("C=x $ D=y", "[relabel x C-7] [coindex y] [coindex x]", "(S (A (B b)) (C-7-2 c) (D-1 d))"),
        ("C=x ?$ E=y", "[if exists y delete y] [if not exists y prune x]", "(S (A (B b)) (D d))"),
    ],
)
def test_operations(pattern, operations, expected):
    tree = parse_tree(TREE)
    assert format_tree(edit(tree, pattern, operations)) == expected
    assert format_tree(tree) == TREE


def test_a_new_index_is_above_all_others():
    edited = edit("(S (A-3 a) (B *-4) (C c))", "C=x", "coindex x")
    assert format_tree(edited) == "(S (A-3 a) (B *-4) (C-5 c))"


@pytest.mark.parametrize(
    ("pattern", "operations", "complaint"),
    [
        ("C=x", "relabel x C", "would never end"),
        ("S < __=x <- __=y", "move x $- y", "would never end"),
        ("C=x", "insert (E e) $+ x", "would never end"),
        ("S=x", "insert x >1 x", "would never end"),
        ("/^C/=x", "relabel x /.+/$0$0/", "never end"),
        ("/^C/=x", "coindex x", "would never end"),
        ("A=x < B=y", "move x >1 y", "into itself"),
        ("C=x ?< E=y", "delete y", "if exists y"),
        ("C=x", "insert (E e) >3 x", "too few children"),
        ("C=x", "relabel x /C//", "empty"),
        ("C=x", "adjoin (E @) x", "empty"),
        ("C=x", "[delete x] [prune x]", "no longer in the tree"),
        ("B=x .. C=y", "createSubtree E x y", "not sisters"),
    ],
)
def test_edits_that_cannot_be_made(pattern, operations, complaint):
    with pytest.raises(TreetoolError, match=complaint):
        edit(TREE, pattern, operations)


@pytest.mark.parametrize(
    ("before", "after", "complaint"),
    [
        ("", "remove x", "expected one of"),
        ("delete ", "y", "the pattern has no y"),
        ("excise x x ", "x", "expected no more"),
        ("move x ", "< x", "expected a position"),
        ("relabel x ", "/a/$1/", "no group 1"),
        ("[delete x", "", "expected ]"),
    ],
)
def test_a_caret_stands_under_the_mistake(before, after, complaint):
    with pytest.raises(UsageError) as raised:
        Script("C=x", before + after)
    message, _, caret = raised.value.message.split("\n")
    assert complaint in message
    assert caret == f"  {' ' * len(before)}^"


_VERBS = ["delete", "prune", "excise", "insert", "move", "replace", "createSubtree", "adjoinH"]
_PIECES = ["x", "y", "x", "y", "$+", ">1", "(E", "F@", ")", "(E F@)", "] [", "/", "if exists"]


@given(st.sampled_from(_VERBS), st.lists(st.sampled_from(_PIECES), max_size=3))
def test_any_text_is_an_edit_or_an_error(verb, pieces):
    try:
        edited = edit(TREE, "A=x < B=y", f"[relabel x X] [{verb} {' '.join(pieces)}]")
    except TreetoolError as error:
        assert error.message
    else:
        assert edited is None or parse_tree(format_tree(edited)) == edited


def test_lemmas_follow_their_words():
    tree = as_compact("(S (A a) (B b))")
    tree.notes = [Notes(lemma) for lemma in ("", "", "first", "", "second")]
    edited = edit(tree, "S <1 A=x <2 B=y", "[move x $- y] [insert (C c) $+ y]")
    assert [notes.lemma for notes in edited.notes] == ["", "second", "first"]


SCRIPT = """% Two rules.
/^(C)$/#1\\%name=x  % a pattern
  $ D=y

% between
relabel y /D/\\%{name}2/

B=x

excise x x
"""


def test_the_command_counts_the_edits_of_each_rule(treetool, write):
    script = write(SCRIPT.replace("\n", "\r\n"), "script")
    trees = write(f"(ROOT {TREE} (ID one))\n(S (B x-y) (B z))\n(S (E e))\n(())")
    status, out, error = treetool("edit", "--script", script, trees)
    assert (status, out) == (
        0,
        "(ROOT (S (A b) (C c) (C2 d)) (ID one))\n(S x-y z)\n(S (E e))\n(())\n",
    )
    _, first, second, total = error.splitlines()
    assert (first.split()[-2:], second.split()[-2:]) == (["1", "1"], ["3", "2"])
    assert total == "changed 2 of 4 trees"
    assert treetool("edit", "--script", script, "--diff", trees).out.splitlines()[:5] == [
        f"@@ {trees}:1 one",
        *("- (A (B b))", "+ (A b)"),
        *("- (D d)", "+ (C2 d)"),
    ]


@pytest.mark.parametrize("flags", [[], ["--from", "icepahc"]])
def test_ids_and_lemmas_come_through(treetool, write, flags):
    path = write("( (IP (NP (N-N hús-hús)) (VBDI brann-brenna) (NP *con*)) (ID a,.1))")
    out = treetool("edit", "VBDI=x", "relabel x V", *flags, path).out
    assert " ".join(out.split()).endswith(
        " (IP (NP (N-N hús-hús)) (V brann-brenna) (NP *con*)) (ID a,.1))"
    )


def test_what_is_lost_is_told(treetool, write):
    outcome = treetool("edit", "-q", "B=x", "delete x", write(f"(B b)\n{TREE}"))
    assert outcome.out == "(S A (C c) (D d))\n"
    assert "deleted whole: 1" in outcome.err
    assert "became words: 1" in outcome.err


def test_a_failed_edit_or_a_diff_leaves_the_treebank_alone(treetool, write):
    path = write(TREE)
    status, _, error = treetool("edit", "C=x", "relabel x C", path, "-o", path)
    assert (status, error.startswith(f"{path}:1: rule C=x: it would never end")) == (1, True)
    assert treetool("edit", "C=x", "delete x", "--diff", path, "-o", path).status == 2
    assert path.read_text("utf-8") == TREE


def test_a_mistake_in_a_script_has_its_line(write):
    with pytest.raises(TreetoolError, match=r"input:4: bad operation"):
        Script.read(write("C=x\n\ndelete x\ndelete y\n"))
    with pytest.raises(TreetoolError, match=r":1: this pattern has no operations"):
        Script("C=x\n")


@pytest.mark.parametrize("name", ["flatten-nml", "raise-pp", "variable"])
def test_scripts_give_the_trees_that_tsurgeon_gives(shared, name):
    script = Script.read(shared / f"tsurgeon/{name}.tsurgeon")
    edited = [format_tree(edit(tree, script)) for tree in read_trees(shared / "tsurgeon/trees.mrg")]
    assert edited == (shared / f"tsurgeon/{name}.mrg").read_text("utf-8").splitlines()


def test_a_script_can_be_pickled():
    script = pickle.loads(pickle.dumps(Script("A=x", "[relabel x B] [insert (C c) $- x]")))
    assert format_tree(edit("(S (A a))", script)) == "(S (B a) (C c))"
