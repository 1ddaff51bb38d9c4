import json
import math
from collections import Counter

import pytest

from benchmarks.checking import plant
from treetool import TreetoolError, train
from treetool.analysis.checking import check
from treetool.analysis.checking.local_trees import LocalTree, LocalTreeModel
from treetool.trees.formats.sources import read_compact


def sentence(subject="(NP (DT the) (NN owl))", rest="(VP (VBD saw) (NP (DT a) (NN shrew)))"):
    return f"(ROOT (S {subject} {rest} (. .)))"


SOUND = [sentence(f"(NP (DT the) (NN {noun}))") for noun in ["owl", "cat", "fox"] * 10]


def test_a_consistent_treebank_has_no_findings():
    assert check(SOUND) == []
    assert check(["(())", "(X word)", "(S bare (A a))"]) == []


@pytest.mark.parametrize(
    ("kind", "tree", "words", "message"),
    [
        (
            "index",
            sentence("(NP-1 (DT the) (NN owl))"),
            "the owl",
            "index 1 of NP-1 has no partner",
        ),
        ("index", sentence("(NP (-NONE- *T*-2))"), "", "index 2 of *T*-2 has no partner"),
        ("label", sentence("(NP (DT the) (NNN bat))"), "bat", "may be a slip for NN (61×)"),
        ("label", sentence("(np (DT the) (NN bat))"), "the bat", "may be a slip for NP"),
        ("rule", sentence("(VP (DT the) (NN bat))"), "the bat", "change VP to NP"),
        ("rule", sentence("(NP (VBD the) (NN bat))"), "the", "change VBD to DT"),
        ("rule", sentence("(DT the) (NN bat)"), "the bat", "put NP around DT NN"),
        ("rule", sentence("(NP (DT the) (VP (NN bat)))"), "bat", "remove the bracket VP"),
        ("rule", sentence("(DT the) (NP (NN bat))"), "the bat", "move DT into NP"),
        ("variation", sentence("(NP (DT the) (VBD owl))"), "owl", "VBD here (1×), but NN"),
        ("variation", sentence("(DT the) (NN owl)"), "the owl", "no phrase here (1×), but NP"),
    ],
)
def test_each_kind_of_error(kind, tree, words, message):
    first, *_ = check([*SOUND, tree], kinds=kind)
    assert (first.kind, first.words) == (kind, words)
    assert message in first.message


def test_partners_may_be_words_gaps_or_labels_and_an_id_is_no_index():
    tree = "(ROOT (S (NP-1 (NN a)) (NP=2 (-NONE- *-1)) (PP-2 (NN b-3))) (ID text-4))"
    assert check(tree, kinds="index") == []


def test_a_longer_shared_context_is_better_evidence():
    near = sentence("(NP (DT the) (VBD cat))", "(VP (VBD saw) (NP (NN prey)))")
    far = sentence("(NP (DT the) (VBD owl))")
    scores = {each.words: each.score for each in check([*SOUND, near, far], kinds="variation")}
    assert scores["owl"] > scores["cat"]


def test_one_error_is_one_finding_and_evidence_adds_up():
    trees = [*SOUND, sentence("(NP (DT the) (VBD owl))")]
    (finding,) = check(trees)
    assert finding.score > check(trees, kinds=finding.kind)[0].score


def test_a_rule_does_not_vouch_for_itself():
    common, rare = LocalTree("NP", ("DT", "NN")), LocalTree("NP", ("NN", "DT"))
    model = LocalTreeModel(Counter({common: 9, rare: 1}))
    before = model.logprob(rare)
    with model.without([rare]):
        assert (
            model.logprob(rare)
            == LocalTreeModel(Counter({common: 9})).logprob(rare)
            < math.log(0.001)
        )
    assert model.logprob(rare) == before > math.log(0.05)


def test_a_model_disputes_the_tree_that_it_finds_improbable():
    odd = sentence(rest="(VP (VBD saw) (NP (DT a)) (NN shrew))")
    model = train([*SOUND, odd])
    (finding,) = check([*SOUND, odd], model, kinds="model")
    assert finding.message == "the model has NP 3-5 in place of NP 3-4"
    with pytest.raises(TreetoolError, match="no model"):
        check(SOUND, kinds="model")


def test_the_command(treetool, write):
    path = write("\n".join([*SOUND, sentence("(NP-1 (DT the) (NN owl))")]))
    line = f"{path}:31: index 19.3 [the owl] the index 1 of NP-1 has no partner\n"
    assert treetool("check", path) == (0, line, "")
    record = json.loads(treetool("check", path, "--json").out)
    assert (record["line"], record["start"], record["end"]) == (31, 0, 2)
    assert treetool("check", path, "--tsv").out.split("\n")[0].split("\t") == list(record)


def test_the_benchmark_spoils_just_the_trees_that_it_says(samples):
    sound = list(read_compact(samples / "train.mrg"))
    planted = plant(trees := list(sound), seed=1, errors=7)
    changed = {new.place.line for old, new in zip(sound, trees, strict=True) if old != new}
    assert changed == {error.line for error in planted}
    assert len(changed) == 7


LABELS = ["S", "NP", "VP", "DT", "NN", "VBD", "."]


def test_a_listed_label_is_not_reported_for_being_rare():
    trees = [*SOUND, sentence("(NP (DT the) (NNS bats))"), sentence("(WHNP (DT the) (NN bat))")]
    assert {finding.words for finding in check(trees)} == {"bats", "the bat"}
    assert check(trees, labels=[*LABELS, "NNS", "WHNP"]) == []


@pytest.mark.parametrize(
    ("label", "more", "message"),
    [
        ("NPP", [], "NPP (30×) is not in the list of labels, and may be a slip for NP"),
        ("NP-SUBJ-1", ["SBJ"], "-SUBJ in NP-SUBJ (30×) is not in the list of labels"),
        ("NP-SBJ=1", ["SBJ"], None),
        ("NP-SBJ", ["-SBJ"], None),
        ("NP-SBJ", ["NP-SBJ"], None),
    ],
)
def test_a_label_outside_the_list_is_reported_however_common(label, more, message):
    trees = [sentence(f"({label} (-NONE- *) (NN owl)) (CODE x)")] * 30
    findings = check(trees, labels=LABELS + more, kinds="label")
    assert [finding.message for finding in findings] == [message] * 30 * bool(message)


@pytest.mark.parametrize("separator", ["\n", "\r\n", " ", ", ", "\ta description\n"])
def test_the_file_of_labels(treetool, write, separator):
    trees = write("\n".join([*SOUND, sentence("(NP (DT the) (XY bat))")]), "trees")
    out = treetool("check", "--labels", write(separator.join(LABELS), "labels"), trees).out
    assert out == f"{trees}:31: label {out.split()[2]} [bat] XY (1×) is not in the list of labels\n"


def test_a_list_with_no_labels_is_refused(treetool, write):
    assert treetool("check", "--labels", write("\n", "labels"), write(SOUND[0])).status == 1
    for labels in "labels.txt", [], [1]:
        with pytest.raises(TreetoolError, match="not a list of labels"):
            check(SOUND, labels=labels)
