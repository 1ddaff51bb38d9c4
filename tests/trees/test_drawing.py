import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk import Tree

from treetool.columns import width
from treetool.trees.compact import CompactTree
from treetool.trees.drawing import draw
from treetool.trees.drawing.figures import DrawingOptions, figure_of
from treetool.trees.drawing.layout import lay_out
from treetool.trees.formats.corpus_reader import parse_tree

ODD = parse_tree(r"(A&B (<b> <script>) (PRP$ $5) (X \) (X 50%) (, [a=b]) (X a--b_{c}))")


def test_text():
    assert draw(parse_tree("(S (NP (DT the) (NN cat)) (VBD sat))")).splitlines() == [
        "       S",
        "   ┌───┴───┐",
        "   NP      │",
        " ┌─┴──┐    │",
        " DT   NN  VBD",
        " │    │    │",
        "the  cat  sat",
    ]


def test_wide_characters_and_accents_keep_their_columns():
    def picture(wide, accented):
        return draw(parse_tree(f"(S (NP ({wide} {wide})) (V {accented}) (P x))"))

    drawn = picture("東京", "e\u0301te\u0301")
    assert drawn.replace("東京", "WXYZ").replace("\u0301", "") == picture("WXYZ", "ete")


@pytest.mark.parametrize(("text", "columns"), [("猫a", 3), ("ｶ", 1), ("\u1112\u1161\u11ab", 2)])
def test_width(text, columns):
    assert width(text) == columns


texts = st.text("ab", min_size=1, max_size=9)


def phrases(children):
    return st.builds(Tree, texts, st.lists(children, min_size=1, max_size=3))


@given(phrases(st.recursive(texts, phrases, max_leaves=8)))
def test_labels_never_touch_and_words_keep_their_order(tree):
    figure = figure_of(CompactTree.from_nltk(tree), DrawingOptions())
    root, full = figure.root, lay_out(figure, lambda box: len(box.text), gap=2)
    boxes = list(root.walk())
    assert all(0 <= box.left <= full - box.width for box in boxes)
    for level in range(root.level):
        row = [box for box in boxes if box.level == level]
        assert all(a.left + a.width + 2 <= b.left for a, b in pairwise(row))
    assert draw(tree).splitlines()[-1].split() == tree.leaves()


def test_svg_keeps_text_as_text():
    image = ElementTree.fromstring(draw([ODD, ODD], "svg"))
    drawn = [node.text for node in image.iter("{http://www.w3.org/2000/svg}text")]
    assert drawn == ["A&B", *(text for word, tag in ODD.pos() for text in (tag, word))] * 2


@pytest.mark.parametrize("form", ["text", "svg", "html", "latex"])
def test_control_characters_are_shown_and_not_sent(form):
    drawn = draw(Tree("X", ["\x1b[2J"]), form)
    assert "\x1b" not in drawn
    assert "␛" in drawn


def test_latex_keeps_text_as_text():
    assert draw(ODD, "latex").splitlines() == [
        r"\begin{forest}",
        r"  [A\&B",
        r"    [\textless{}b\textgreater{} [\textless{}script\textgreater{}]]",
        r"    [PRP\$ [\$5]]",
        r"    [X [\textbackslash{}]]",
        r"    [X [50\%]]",
        r"    [{,} [{[a=b]}]]",
        r"    [X [a-{}-b\_\{c\}]]]",
        r"\end{forest}",
    ]


def test_the_command_takes_its_format_from_the_output_name(treetool, write, tmp_path):
    path = write("(S (X <a>))\n(())\n(S (X c))")
    assert treetool("draw", path, "--limit", 2).out.endswith("<a>\n\n(no parse)\n")
    treetool("draw", path, "-o", tmp_path / "trees.HTML")
    page = (tmp_path / "trees.HTML").read_text("utf-8")
    assert re.findall("<bdi>(.*?)</bdi>", page) == ["&lt;a&gt;", "", "c"]
    assert page.count("<svg") == 3


def test_latex_needs_no_recursion():
    lines = draw("(S (A a) " * 1999 + "(B b)" + ")" * 1999, "latex").splitlines()
    assert lines[-2] == "  " * 2000 + "[B [b]]" + "]" * 1999
