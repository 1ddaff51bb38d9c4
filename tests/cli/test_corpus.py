"""`sentences`, `select` and `split`."""

from collections import Counter

import pytest

from treetool.trees.selection import sample

# Tree n has n words, and an empty element.
TREES = [f"(S (-NONE- *){' (NN a)' * length})\n" for length in range(1, 21)]


@pytest.fixture
def treebank(write):
    return write("".join(TREES))


def lines(path):
    return path.read_text("utf-8").splitlines(keepends=True)


def test_sentences(treetool, write):
    path = write("( (S (NP (-NONE- *)) (CC and/or) (CD-1 1\u00a0000)) (ID a,1))")
    assert treetool("sentences", path).out == "and/or 1\u00a0000\n"
    assert treetool("sentences", "--tagged", path).out == "and/or/CC 1\u00a0000/CD\n"


@pytest.mark.parametrize("command", ["sentences --tagged", "train"])
def test_a_command_that_needs_tags_says_so(treetool, write, command):
    path = write("(NP (NNS owls))\n(S (NP red kites) (VP (VBP soar)))")
    assert treetool("sentences", path).out == "owls\nred kites soar\n"
    status, _, err = treetool(*command.split(), path)
    assert status == 1 and err.startswith(f"{path}:2: ") and "needs tags" in err


def test_select_by_length(treetool, treebank):
    out = treetool("select", "--min-length", 3, "--max-length", 5, treebank).out
    assert out == "".join(TREES[2:5])
    assert treetool("select", "--min-length", 5, "--max-length", 3, treebank).status == 2


def test_a_sample_is_seeded_and_in_order(treetool, treebank):
    one, again, other = (
        treetool("select", "--sample", 5, "--seed", n, treebank).out for n in "112"
    )
    assert one == again != other
    chosen = one.splitlines(keepends=True)
    assert len(chosen) == 5 and chosen == [tree for tree in TREES if tree in chosen]
    assert "only 20 trees" in treetool("select", "--sample", 21, treebank).err


def test_a_sample_favours_no_position():
    counts = Counter(item for seed in range(2000) for item in sample(range(5), 2, seed))
    assert all(720 < counts[item] < 880 for item in range(5))


def test_split_by_fractions(treetool, treebank, tmp_path):
    assert treetool("split", treebank, "-o", tmp_path / "parts").status == 0
    parts = [lines(tmp_path / "parts" / f"{name}.mrg") for name in ("train", "dev", "test")]
    assert parts == [TREES[:16], TREES[16:18], TREES[18:]]
    assert treetool("split", treebank, "--fractions", "50,20", "-o", tmp_path).status == 2


def test_each_tree_is_held_out_of_one_fold(treetool, treebank, tmp_path):
    treetool("split", treebank, "--folds", 3, "--seed", 4, "-o", tmp_path)
    held_out = []
    for fold in sorted(tmp_path.glob("fold*")):
        held_out += lines(fold / "test.mrg")
        assert sorted(lines(fold / "train.mrg") + lines(fold / "test.mrg")) == sorted(TREES)
    assert held_out != TREES and sorted(held_out) == sorted(TREES)
