"""Subscripts, triangles, arrows and crossing branches, in every format."""

import io
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treetool import TreetoolError, draw
from treetool.trees.arguments import as_compact
from treetool.trees.crossing import reattached
from treetool.trees.drawing.figures import DrawingOptions, figure_of
from treetool.trees.drawing.layout import lay_out

SVG = "{http://www.w3.org/2000/svg}"
QUESTION = (
    "[CP [DP_j which book] [C' [C_k did] [TP [DP_i Mary] "
    "[T' [T t_k] [VP [DP t_i] [V' [V read] [DP t_j]]]]]]]"
)
PASSIVE = (
    "(ROOT (S (NP-SBJ-1 (DT The) (NN cat)) (VP (VBD was) (VP (VBN fed) (NP (-NONE- *-1))))) (ID a))"
)
CROSSING = "(ROOT (S (VP (NP (N 0=Das)) (V 3=gelesen)) (V 1=hat) (N 2=er)))"
ODD = r"[A&B_{<i>,=} [X^ <script> 50% #read(a) $5 a=b,c] [Y \[\] t_1] [Z_1 \input{x} ~]]"


def labels(tree, **style):
    image = ElementTree.fromstring(draw(tree, "svg", **style))
    return ["_".join(text.itertext()) for text in image.iter(f"{SVG}text")]


def test_the_terminal_shows_triangles_and_crossing_arrows():
    assert draw(QUESTION).splitlines()[-8:] == [
        "   DPⱼ       Cₖ  DPᵢ   T   DP   V    DP",
        "╱‾‾‾‾‾‾‾‾╲   │    │    │   │    │    │",
        "which book  did  Mary  tₖ  tᵢ  read  tⱼ",
        "    ↑        ↑    ↑    │   │         │",
        "    │        │    │    │   │         │",
        "    │        └────│────┘   │         │",
        "    │             └────────┘         │",
        "    └────────────────────────────────┘",
    ]


def test_a_treebank_tree_is_plain_unless_asked():
    assert {"ROOT", "NP-SBJ-1", "-NONE-", "*-1", "ID"} < set(labels(PASSIVE))
    wanted = "S NP-SBJ_1 DT The NN cat VP VBD was VP VBN fed NP *_1"
    assert " ".join(labels(PASSIVE, textbook=True)) == wanted
    assert "DP-1" in labels(QUESTION, textbook=False)


@pytest.mark.parametrize(
    ("tree", "wanted"),
    [
        (PASSIVE, [("*", "The cat")]),
        (QUESTION, [("t", "did"), ("t", "Mary"), ("t", "which book")]),
        ("[S who_i [VP saw t_i]]", [("t", "who")]),
        ("(S (NP-1 (N it)) (NP-1 (-NONE- *)) (NP=1 (N gap)))", [("*", "it")]),
        ("(S (N-1 a) (NP-2 (-NONE- *-1)) (NP (-NONE- *T*-2)))", [("*", "a"), ("*T*", "*")]),
        ("(S-1 (N a) (N b) (PRN (V said) (S (-NONE- *T*-1))) (V c))", [("*T*", "a b said")]),
        ("[S [DP_i Jo] [V tried] [DP PRO_i] [DP_i herself]]", []),
        ("(S (N a) (NP (-NONE- *T*-7)))", []),
    ],
)
def test_each_trace_points_at_its_antecedent(tree, wanted):
    arrows = figure_of(as_compact(tree), DrawingOptions(textbook=True)).arrows
    assert [(trace.text, " ".join(x.text for x in leaves)) for trace, leaves in arrows] == wanted


@pytest.mark.parametrize(
    ("style", "wanted"),
    [
        ({"fold": "NP"}, "S|NP-SBJ_1|The cat|VP|VBD|was|VP|VBN|fed|NP|*_1"),
        ({"fold": ["VP,NP-SBJ"]}, "S|NP-SBJ_1|The cat|VP|was fed|*_1"),
        ({"fold_below": 1}, "S|The cat|was fed|*_1"),
        ({"fold_below": 3}, "S|NP-SBJ_1|DT|The|NN|cat|VP|VBD|was|VP|fed|*_1"),
    ],
)
def test_folding_keeps_words_and_arrows(style, wanted):
    assert "|".join(labels(PASSIVE, textbook=True, **style)) == wanted
    assert draw(PASSIVE, "svg", textbook=True, **style).count('class="arrow"') == 1


@pytest.mark.parametrize("style", [{"fold": 3}, {"fold_below": 0}, {"format": "jpg"}])
def test_a_wrong_argument_is_refused(style):
    with pytest.raises(TreetoolError, match=next(iter(style))):
        draw(PASSIVE, **style)


@pytest.mark.parametrize(("tree", "triangles", "arrows"), [(QUESTION, 2, 3), (PASSIVE, 0, 1)])
def test_svg_html_and_forest_agree(tree, triangles, arrows):
    style = {"textbook": True, "fold": "V'"}
    svg, html, latex = (draw(tree, form, **style) for form in ("svg", "html", "latex"))
    assert re.search("<g font.*(?=</g></svg>)", svg)[0] in html
    branches = next(ElementTree.fromstring(svg).iter(f"{SVG}path")).get("d")
    assert branches.count("Z") == latex.count(", with roof") == triangles
    assert svg.count('class="arrow"') == latex.count("[-latex") == arrows
    nodes = "".join(line for line in latex.splitlines() if line.lstrip().startswith("["))
    nodes = re.sub(r"\\textit|[{}]", "", nodes.replace(r"\textsubscript", "_"))
    assert [text.strip() for text in re.findall(r"\[([^][,]+)", nodes)] == labels(tree, **style)


def test_text_stays_text():
    assert labels(ODD)[:3] == ["A&B_<i>,=", "X", "<script> 50% #read(a) $5 a=b,c"]
    assert "<script>" not in draw(ODD, "html")
    assert r"[\textbackslash{}input\{x\} \textasciitilde{}," in draw(ODD, "latex")


def test_a_hebrew_phrase_ends_on_the_left():
    assert re.findall('"rtl">(.*?)<', draw("[S [NP את הספר!] [N a]]", "svg")) == ["את הספר!"]


def test_crossing_branches_are_drawn_on_request(treetool, write):
    path = write(CROSSING)
    assert treetool("draw", "--discontinuous", path).out.splitlines()[-8:] == [
        "      ┌────┬┴─────┐",
        "      │    │      VP",
        " ┌────│────│──────┤",
        " NP   │    │      │",
        " │    │    │      │",
        " N    V    N      V",
        " │    │    │      │",
        "Das  hat   er  gelesen",
    ]
    _, flat, warning = treetool("draw", path)
    assert "─│─" not in flat
    assert "made 1 discontinuous tree continuous" in warning


@given(
    st.lists(st.integers(0, 3), min_size=4, max_size=9), st.lists(st.integers(1, 12), min_size=4)
)
def test_no_crossing_line_runs_through_a_label(homes, lengths):
    phrases = "".join(f"({'P' * length} (t w))" for length in lengths[:4])
    tree = as_compact(f"(S {'(t word)' * len(homes)} {phrases})")
    tops = tree.children(0)
    moves = {tag: tops[len(homes) + home] for tag, home in zip(tops, homes, strict=False)}
    figure = figure_of(reattached(tree, moves), DrawingOptions(discontinuous=True))
    lay_out(figure, lambda box: len(box.text), gap=2)
    boxes = list(figure.root.walk())
    middles = [leaf.middle for leaf in figure.root.leaves()]
    assert middles == sorted(middles)
    for a, b in combinations(boxes, 2):
        assert a.level != b.level or a.right < b.left or b.right < a.left
    for parent in boxes:
        for child in parent.children:
            between = [box for box in boxes if child.level < box.level < parent.level]
            assert not any(box.left <= child.middle <= box.right for box in between)


@pytest.mark.skipif(
    not shutil.which("kpsewhich")
    or subprocess.run(["kpsewhich", "forest.sty"], capture_output=True).returncode,
    reason="no LaTeX with forest",
)
def test_latex_compiles(treetool, write, tmp_path):
    crossing = treetool("draw", "--discontinuous", "-f", "latex", write(CROSSING)).out
    body = draw([ODD, PASSIVE], "latex", textbook=True) + crossing
    write(
        rf"\documentclass{{article}}\usepackage{{forest}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "./input"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_a_png_has_the_size_of_the_svg_and_ink(treetool, write, tmp_path):
    pytest.importorskip("typst")
    images = pytest.importorskip("PIL.Image")
    assert treetool("draw", write(PASSIVE), "-o", tmp_path / "tree.PNG") == (0, "", "")
    png = (tmp_path / "tree.PNG").read_bytes()
    assert png == draw(PASSIVE, "png", textbook=True)
    image, svg = images.open(io.BytesIO(png)), draw(PASSIVE, "svg", textbook=True)
    assert f'width="{image.width // 2}" height="{image.height // 2}"' in svg
    assert image.convert("L").getextrema() == (0, 255)


def test_a_pdf_has_a_page_for_each_tree():
    pytest.importorskip("typst")
    pdf = draw([QUESTION, ODD, "(())"], "pdf")
    assert pdf.startswith(b"%PDF")
    assert len(re.findall(rb"/Type ?/Page\b", pdf)) == 3


def test_a_character_with_no_font_is_named(treetool, write, tmp_path):
    pytest.importorskip("typst")
    status, _, err = treetool("draw", write("[N é \U0003133f]"), "-o", tmp_path / "tree.pdf")
    assert status == 0
    assert "no font here has \U0003133f" in err


def test_an_image_too_large_is_refused(monkeypatch):
    pytest.importorskip("typst")
    monkeypatch.setattr("treetool.trees.drawing.images.MOST_PIXELS", 1_000_000)
    with pytest.raises(TreetoolError, match="--limit"):
        draw([QUESTION] * 3, "png")


def test_without_the_extra_nothing_is_written(treetool, write, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    status, _, err = treetool("draw", write(QUESTION), "-o", tmp_path / "tree.png")
    assert status == 1
    assert "[images]" in err
    assert not (tmp_path / "tree.png").exists()


def test_the_picture_in_the_docs_is_what_their_command_draws():
    pytest.importorskip("typst")
    docs = Path(__file__).parents[2] / "docs"
    tree = re.search(r'echo "(.*?)"', (docs / "reference/drawing.md").read_text("utf-8"), re.S)[1]
    header = slice(24)  # which has the image's size; its pixels depend on Typst's version
    assert draw(tree, "png")[header] == (docs / "images/tree.png").read_bytes()[header]
