"""The scripts that prepare the English data."""

import pytest
from nltk import Tree

from recipes.english.classic import classic
from recipes.english.unlabelled import SOURCES, gather
from recipes.english.variants import respell
from treetool import format_tree


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            "(TITLE (NP (NML (JJ wild) (HYPH -) (NN type)) (NML (NN stem) (NN cell)) (NNS lines)))",
            "(NP (JJ wild-type) (NN stem) (NN cell) (NNS lines))",
        ),
        (
            "(NP (ADJP (NP (NN cell) (NN cycle)) (HYPH -) (JJ bound)) (NN growth))",
            "(NP (ADJP (NN cell) (JJ cycle-bound)) (NN growth))",
        ),
        (
            "(S (NP-SBJ-1 (PRP We)) (VP (VBP try) (S (NP-SBJ-1 (-NONE- *PRO*)) (VP (IN to)))))",
            "(S (NP-SBJ-1 (PRP We)) (VP (VBP try) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)))))",
        ),
        (
            "(S-UNF (EDITED (NP-1 (PRP I))) (, ,) (NP (-NONE- *T*-1)) (VP (VBP go)) (SU /))",
            "(S (NP (-NONE- *T*)) (VP (VBP go)))",
        ),
        (
            "(NP ('' \") (NN owl) ('' \") (-LRB- -LRB-) (NN sic) (-RRB- -RRB-) (NFP …))",
            "(NP (`` ``) (NN owl) ('' '') (PRN (-LRB- -LRB-) (NN sic) (-RRB- -RRB-)) (: ...))",
        ),
        (
            "(SBAR (WHNP (WP who)) (VP (VB say) (SBAR (WHNP-1 (-NONE- 0)) (NP (-NONE- *T*-1)))))",
            "(SBAR (WHNP-1 (WP who)) (VP (VB say) (SBAR (-NONE- 0) (NP (-NONE- *T*-1)))))",
        ),
        ("(CODE <TURN>)", None),
        ("(S (XX in) (VP (VB go)))", None),
    ],
)
def test_the_classic_style(source, expected):
    converted = classic(Tree.fromstring(f"( {source})"))
    assert (converted and format_tree(converted[0])) == expected


def test_a_variant_keeps_its_brackets():
    tree = Tree.fromstring("(NP (`` ``) (JJ far-off) (NNP Mr.) (NP (NNP Lee)))")
    respell(tree, titles=True)
    words = '(`` ") (JJ far) (: -) (JJ off) (NNP Mr) (NNP .)'
    assert format_tree(tree) == f"(NP {words} (NP (NNP Lee)))"


def test_held_out_text_stays_out(write, tmp_path):
    for name in SOURCES:
        write("", f"{name}/{'pos/' * (name == 'movie_reviews')}cv0-.txt")
    write("Ask_V far_R -_- off_R Ann_N ._.\nOwls_N do_V n't_R sing_V", "masc_tagged/written/a.txt")
    write("These_D are_V news_N", "masc_tagged/written/wsj_1.txt")
    write("These_D are_V held_V", "masc_tagged/written/dev.txt")
    write("##ann do sing\n##ann do unheard\n##ann do sing !", "product_reviews_1/a.txt")
    lines = gather(tmp_path, {"dev"}, {"owlsdontsing"}, seed=0)
    assert len(lines) == 2
    assert {line.removesuffix(" !") for line in lines} == {"Ask far-off Ann .", "Ann do sing"}
