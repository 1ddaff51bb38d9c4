import pytest

import treetool as api
from treetool.trees.formats.notation import parse_compact

MOVED = "[TP [DP_i the cat] [T' [T will] [VP [DP t_i] [V' [V chase] [DP^ a small mouse]]]]]"


@pytest.mark.parametrize(
    ("square", "penn"),
    [
        ("[S [NP the cat] [VP sat]]", "(S (NP the cat) (VP sat))"),
        ("[S[NP\xa0Jo][ VP  sat ] ]", "(S (NP Jo) (VP sat))"),
        ("[.S [_NP Jo ] [.VP sat ] [. .]]", "(S (NP Jo) (VP sat) (. .))"),
        ("[[NP Jo] [VP sat]]", "(ROOT (NP Jo) (VP sat))"),
        ("[NP [Det] [N]]", "(NP (Det) (N))"),
        ("[S [DP_i a] [DP_1 b] t_i t_1]", "(S (DP-2 a) (DP-1 b) (-NONE- t-2) (-NONE- t-1))"),
        ("[S [DP_i a] [DP_i t] [t_i]]", "(S (DP-1 a) (DP-1 (-NONE- t)) (-NONE- t-1))"),
        ("[S [DP PRO_i] [C ∅] [Onset t]]", "(S (DP (-NONE- PRO)) (C (-NONE- ∅)) (Onset t))"),
        ("[S [DP^_i a] [DP_i^ b] [^NP c] [NP ^d]]", "(S (DP-1 a) (DP-1 b) (NP c) (NP d))"),
        ("[X^0 [N_pl snake_case] [C_{[+wh]} ^]]", "(X^0 (N-pl snake_case) (C-[+wh] ^))"),
        (r"[S (dry) \[sic\] a\_i John_i]", "(S -LRB-dry-RRB- [sic] a_i John)"),
    ],
)
def test_a_tree_reads_as_its_penn_form(treetool, write, square, penn):
    assert treetool("select", write(square)).out == penn + "\n"
    assert api.format_tree(square) == penn


def test_a_trace_is_no_word_of_the_sentence(treetool, write):
    path = write(f"# movement (A)\n{MOVED}\n[S\n  [NP Jo]\n[VP sat]] [S [VP Go]]\n")
    wanted = "the cat will chase a small mouse\nJo sat\nGo\n"
    assert treetool("sentences", path).out == wanted
    assert treetool("sentences", "--from", "square", path).out == wanted


def test_json_keeps_subscripts_and_triangles(write):
    (tree,) = api.read_trees(write(api.convert(MOVED, "json")))
    marks = [notes.attributes for notes in parse_compact(MOVED).notes if notes.attributes]
    assert marks == [(("subscript", "i"),), (("subscript", "i"),), (("triangle", "yes"),)]
    assert api.convert(tree, "json") == api.convert(MOVED, "json")


@pytest.mark.parametrize(
    ("broken", "advice"),
    [
        ("[S [NP a] [VP b]", "add the missing ], or write brackets in words as \\[ and \\]"),
        ("[S [NP a]] [VP b]]", "a closing bracket too many"),
        ("[S [T will[+fin]]]", "the brackets of '[+fin]' stand inside a word"),
    ],
)
def test_a_broken_tree_is_named_by_its_line(treetool, write, broken, advice):
    path = write(f"[S a b]\n{broken}\n[S c d]\n")
    result = treetool("sentences", path)
    assert result.status == 1
    assert result.err.startswith(f"{path}:2: ")
    assert advice in result.err
    assert treetool("sentences", "--skip-bad", path).out == "a b\nc d\n"


def test_a_log_line_does_not_make_a_file_square(treetool, write):
    path = write("[main] INFO loading\n(S (N a))\n")
    assert treetool("sentences", "--skip-bad", path).out == "a\n"


def test_a_large_file_is_not_cut_or_skimmed_as_round_brackets(treetool, write, monkeypatch):
    for name in ("SMALL", "HEAD", "CHUNK"):
        monkeypatch.setattr(f"treetool.trees.formats.chunks.{name}", 200)
    path = write("[S [N a]\n(b c)\n]\n" * 40 + "[S [N owl]]\n")
    assert treetool("search", "--count", "--jobs", 1, "N < owl", path).out == "1\n"
