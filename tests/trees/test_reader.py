"""Reading treebanks: every layout gives the same trees, and every fault names its line."""

import re

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import Tree
from nltk.corpus.reader import BracketParseCorpusReader
from nltk.corpus.util import LazyCorpusLoader

from tests.strategies import trees
from treetool import TreetoolError, format_tree, read_trees
from treetool.files import write_lines
from treetool.trees.formats.corpus_reader import StrictReader, parse_tree
from treetool.trees.formats.notation import DEEPEST, LONGEST_TOKEN, MOST_WORDS

ONE = "(ROOT (S (NP (NNS owls)) (VP (VBP hunt))))"
TWO = "(ROOT (NP (SYM #) (SYM <) (CD 10\u00a0000) (SYM /*) (SYM ;;)))"
PLAIN = f"{ONE}\n{TWO}\n"
LAYOUTS = {
    "one line": f"{ONE} {TWO}",
    "no spaces": PLAIN.replace(" (", "(").replace("\n", ""),
    "indented": "  " + PLAIN.replace(" (", "\n      (").replace("\n(R", "\n  (R"),
    "not indented": PLAIN.replace(" (", "\n("),
    "a token a line": PLAIN.replace(" ", "\n").replace(")", "\n)"),
    "blank lines inside": PLAIN.replace(" (", "\n\n ("),
    "tabs": PLAIN.replace(" ", "\t"),
    "padded": PLAIN.replace("(", "( ").replace(")", " )"),
    "blank root": PLAIN.replace("ROOT", ""),
    "cat without line ends": f"\ufeff{ONE}\ufeff{TWO}",
    "comments": f"# one (1\n{ONE} # :-)\n;; two (\n{TWO}\n% end",
    "penn header": f"*x*x*x*\n*x* Copyright (C) 1995 *x*\n\n{PLAIN}",
    "block comments": f"/* a\n(S b)\n*/ {ONE} /* ( */ {TWO}\n/~*\n(x)\n*~/\n",
    "sgml": f"<DOC>\n<HEADER>a (b)</HEADER>\n<S ID=1>\n{ONE}\n</S>\n<S ID=2>{TWO}</S>\n</DOC>",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("skip_bad", [False, True])
def test_every_layout_reads_alike(write, layout, skip_bad):
    found = read_trees(write(LAYOUTS[layout]), skip_bad=skip_bad)
    assert list(map(format_tree, found)) == [ONE, TWO]


@given(st.lists(trees(), min_size=1, max_size=3), st.sampled_from(["t.mrg", "t.gz"]))
def test_written_trees_read_back(tmp_path_factory, written, name):
    path = tmp_path_factory.getbasetemp() / name
    write_lines(map(format_tree, written), path)
    assert list(read_trees(path)) == written


@given(trees(), st.randoms(use_true_random=False))
def test_white_space_between_tokens_is_free(tmp_path_factory, tree, chance):
    path = tmp_path_factory.getbasetemp() / "spaced.mrg"
    text = re.sub(" ", lambda _: chance.choice(["\t", "  ", "\r\n ", "\n\n\t"]), format_tree(tree))
    path.write_bytes(text.encode())
    assert list(read_trees(path)) == [tree]


@pytest.mark.parametrize(
    ("text", "leaves"),
    [
        ("(TOP (S (NP red kites) (VP (VBP soar))))", ["red", "kites", "soar"]),
        ("(S1 (NP (NN salt) and (NN pepper)))", ["salt", "and", "pepper"]),
        (r"(NP (NN key) (SYM \))", ["key", "\\"]),
        ("(ROOT (UH well) (S (VB go)) (. .))", ["well", "go", "."]),
    ],
)
def test_unusual_trees_are_kept_as_written(text, leaves):
    tree = parse_tree(text)
    assert (tree.leaves(), format_tree(tree)) == (leaves, text)


@pytest.mark.parametrize("marker", ["(())", "()", "( ( ) )", "(ROOT ())", "(TOP)"])
def test_a_failed_parse_keeps_its_place(treetool, write, marker):
    assert treetool("select", write(f"{marker}\n{ONE}")) == (0, f"(())\n{ONE}\n", "")


def test_trees_know_their_lines(write):
    path = write(f"# c\n(A\n (B b)) (C c)\n\n{ONE}")
    assert [tree.place.line for tree in read_trees(path)] == [2, 3, 5]


FAULTS = {
    "unclosed": (ONE[:-1], "never closed"),
    "closed twice": (ONE + ")", "a closing bracket too many"),
    "escaped bracket": (r"(ROOT (SYM \)))", "-RRB-"),
    "brackets as words": ("(ROOT (-LRB- () (NN cup) (-RRB- )))", "-LRB-"),
    "brackets end a word": ("(ROOT (NN cup(s)))", "inside a word"),
    "brackets start a word": ("(ROOT (PRP (s)he))", "inside a word"),
    "no label": ("(ROOT (S ((NN cup))))", "no label"),
    "an empty first child": ("(ROOT () (NN cup))", "no label"),
    "a sentence": ("owls hunt", "treetool parse"),
    "too deep": ("(A " * DEEPEST + "(A (B b))" + ")" * DEEPEST, f"limit of {DEEPEST}"),
    "too many words": ("(A" + " b" * (MOST_WORDS + 1) + ")", f"limit of {MOST_WORDS}"),
    "too long a word": (f"(A {'b' * (LONGEST_TOKEN + 1)})", f"limit of {LONGEST_TOKEN}"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_names_its_line_or_is_skipped(treetool, write, fault):
    text, message = FAULTS[fault]
    path = write(f"{ONE}\n{text}\n{TWO}\n")
    status, out, err = treetool("select", path)
    assert (status, out, err.count("\n")) == (1, f"{ONE}\n", 1)
    assert err.startswith(f"{path}:2: ") and message in err

    status, out, err = treetool("select", "--skip-bad", path)
    assert (status, out) == (0, PLAIN)
    assert err.startswith(f"{path}:2: skipped: ")
    assert err.endswith("skipped 1 broken tree and read 2\n")


@pytest.mark.parametrize("root", ["(ROOT\n  {})", "( {})", "{}"])
@pytest.mark.parametrize("broken", ["(S (NP (NN a)\n   (VP (VB b)))", "(S (NN a)))\n   (VB b))"])
def test_skipping_a_tree_of_several_lines_spares_its_neighbours(treetool, write, root, broken):
    sound = root.format("(S (NP (NN owls))\n   (VP (VB hunt)))")
    path = write("\n".join([sound, root.format(broken), sound, sound]))
    status, out, err = treetool("sentences", "--skip-bad", path)
    assert (status, out) == (0, "owls hunt\n" * 3)
    assert "skipped 1 broken tree and read 3" in err


@pytest.mark.parametrize("broken", ["(A (B x", "( (A (B x)", "(A (B x)))"])
@pytest.mark.parametrize("between", ["\n#2 a note\n", "\n\n"])
def test_skipping_spares_a_next_tree_that_is_indented(treetool, write, broken, between):
    path = write(f"{broken}{between}     (S (N a)\n        (V b))\n(N c)")
    status, out, err = treetool("sentences", "--skip-bad", path)
    assert (status, out) == (0, "a b\nc\n") and "skipped 1 broken tree and read 2" in err


def test_a_binary_file_in_a_folder_is_skipped(treetool, write):
    write(b"\x89PNG\r\n\0\1", "folder/a.png")
    folder = write(ONE, "folder/b.mrg").parent
    assert treetool("select", folder).status == 1
    status, out, err = treetool("select", "--skip-bad", folder)
    assert (status, out) == (0, ONE + "\n") and err.endswith("skipped 1 file and read 1\n")
    assert treetool("select", "--skip-bad", folder, folder / "missing").status == 1


def test_a_bracket_with_no_label_is_named_where_it_opens(write):
    with pytest.raises(TreetoolError, match="input:2: a bracket inside"):
        list(read_trees(write("(S (N a)\n ( (V b)\n   (N c)))")))


def test_a_bracket_with_no_word_gets_one_warning(treetool, write):
    text = "(S tea (Det) (NN))\n" * 2
    status, out, err = treetool("select", path := write(text))
    assert (status, out, err.count("\n")) == (0, text, 1)
    assert err.startswith(f"{path}:1: the bracket 'Det' holds no word")


def test_an_endless_comment_is_an_error(write):
    with pytest.raises(TreetoolError, match="input:2: the comment"):
        list(read_trees(write(f"{ONE}\n/* note\n{TWO}\n")))


def test_a_model_is_not_a_treebank(treetool, write):
    assert "treetool parse MODEL" in treetool("clean", write("treetool-model 1 pcfg\n")).err


def test_the_reader_is_an_nltk_corpus_reader(write):
    reader = StrictReader([write("( (S (NP (-NONE- *)) (VP (VB go))))")])
    assert isinstance(reader, BracketParseCorpusReader)
    assert [type(tree) for tree in reader.parsed_sents()] == [Tree]
    assert (list(reader.words()), list(reader.tagged_sents())) == (["go"], [[("go", "VB")]])


def test_corpora_installed_for_nltk(treetool, write, tmp_path, monkeypatch):
    for name in ["known/b.mrg", "known/a.mrg", "known/a.pos", "other/a.mrg"]:
        write(f"(NN {name})\n", f"corpora/{name}")
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    known = LazyCorpusLoader("known", BracketParseCorpusReader, r".*\.mrg")
    monkeypatch.setitem(vars(nltk.corpus), "known", known)
    assert treetool("sentences", "nltk:known") == (0, "known/a.mrg\nknown/b.mrg\n", "")
    assert treetool("sentences", "nltk:other") == (0, "other/a.mrg\n", "")
    for name in ["treebank", "unheard_of"]:
        status, _, err = treetool("sentences", f"nltk:{name}")
        assert status == 1 and f"nltk.downloader {name}" in err
