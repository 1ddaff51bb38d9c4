import json

import conllu
import pytest

from treetool import read_trees, words
from treetool.trees.compact import unescape_brackets

GOLD = """( (S (NP-SBJ-1 (DT The) (NN owl)) (VP (VBD saw) (NP (NNS mice)) (NP (-NONE- *-1))
  (PP (IN with) (NP (NNS tails)))) (. .)) )
"""
TEST = """(TOP (S (NP (DT The) (NN owl)) (VP (VBD saw) (NP (NP (NNS mice))
  (PP (IN with) (ADJP (NNS tails))))) (. .)))
"""


def test_heads_and_relations(treetool, write):
    (sentence,) = conllu.parse(treetool("dependencies", write(GOLD)).out)
    assert [(t["form"], t["xpos"], t["head"], t["deprel"]) for t in sentence] == [
        ("The", "DT", 2, "NP_NN_DT"),
        ("owl", "NN", 3, "S_VP_NP"),
        ("saw", "VBD", 0, "root"),
        ("mice", "NNS", 3, "VP_VBD_NP"),
        ("with", "IN", 3, "VP_VBD_PP"),
        ("tails", "NNS", 5, "PP_IN_NP"),
        (".", ".", 3, "S_VP_."),
    ]


def test_conllu_reads_a_treebank_as_whole_trees(treetool, samples):
    sentences = conllu.parse(treetool("dependencies", samples / "train.mrg").out)
    assert [[t["form"] for t in s] for s in sentences] == [
        list(map(unescape_brackets, words(tree))) for tree in read_trees(samples / "train.mrg")
    ]
    for sentence in sentences:
        reached = [sentence.to_tree()]
        for node in reached:
            reached += node.children
        assert sorted(node.token["id"] for node in reached) == list(range(1, len(sentence) + 1))


def test_binarizing_changes_nothing(treetool, write, samples):
    binary = write(treetool("binarize", "--collapse-unary", samples / "test.mrg").out)
    assert treetool("dependencies", binary) == treetool("dependencies", samples / "test.mrg")


def test_own_head_rules(treetool, write):
    out = treetool("dependencies", "--head-rules", write("* left\n", "rules"), write(GOLD)).out
    assert [token["head"] for token in conllu.parse(out)[0]] == [0, 1, 1, 3, 3, 5, 1]


def test_a_failed_parse_is_named_and_keeps_its_number(treetool, write):
    status, out, err = treetool("dependencies", write("(())\n" + GOLD))
    assert (status, [s.metadata["sent_id"] for s in conllu.parse(out)]) == (0, ["2"])
    assert ":1: tree 1 has no words" in err


def test_a_word_without_a_tag_is_refused(treetool, write):
    status, _, err = treetool("dependencies", write(GOLD + "(S (NP red kites) (VP fly))"))
    assert status == 1 and ":3: the word 'red'" in err


@pytest.mark.parametrize(
    "test, flags, words, heads, relations",
    [(TEST, [], 6, 5, 4), (TEST, ["--keep-punctuation"], 7, 6, 5), ("(())", [], 6, 0, 0)],
)
def test_attachment_scores(treetool, write, test, flags, words, heads, relations):
    paths = write(GOLD, "gold"), write(test, "test")
    assert json.loads(treetool("eval", "--dependencies", "--json", *flags, *paths).out) == {
        "sentences": 1,
        "failed": int(test == "(())"),
        "words": words,
        "uas": pytest.approx(100 * heads / words),
        "las": pytest.approx(100 * relations / words),
    }


def test_attachment_needs_the_same_words_and_no_bracket_flags(treetool, write):
    gold, other = write(GOLD, "gold"), write(TEST.replace("owl", "cat"), "test")
    assert "83.33" in treetool("eval", "--dependencies", gold, write(TEST)).out
    assert "differs at word 2" in treetool("eval", "--dependencies", gold, other).err
    assert treetool("eval", "--dependencies", "--by-label", gold, gold).status == 2


def test_function_tags_tell_a_subject_from_an_object(treetool, write):
    path = write("(IP (NP-SBJ-1 (N-N a)) (VB b) (NP-OB1 (N-A c)) (NP-TMP-PRN (N-A d)) (N-D e))")
    rules = write("IP left VB\n", "rules")
    (plain,) = conllu.parse(treetool("dependencies", "--head-rules", rules, path).out)
    assert [(t["deprel"], t["misc"]) for t in plain] == [
        ("IP_VB_NP", {"Function": "SBJ"}),
        ("root", None),
        ("IP_VB_NP", {"Function": "OB1"}),
        ("IP_VB_NP", {"Function": "TMP,PRN"}),
        ("IP_VB_N-D", None),
    ]
    out = treetool("dependencies", "--function-tags", "--head-rules", rules, path).out
    relations = [token["deprel"] for token in conllu.parse(out)[0]]
    assert relations == ["IP_VB_NP-SBJ", "root", "IP_VB_NP-OB1", "IP_VB_NP-TMP-PRN", "IP_VB_N-D"]
