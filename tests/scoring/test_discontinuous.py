"""Scoring phrases as sets of words, and choosing when to."""

import json
from collections import Counter
from random import Random

import pytest

from treetool import TreetoolError, compare, evaluate, read_trees

GOLD = "(ROOT (S (VP (A 0=a) (C 2=c)) (B 1=b) (D 3=d)))"
OTHER = "(ROOT (S (VP (A 0=a) (D 3=d)) (B 1=b) (C 2=c)))"
FLAT = "(ROOT (S (VP (A a)) (B b) (C c) (D d)))"  # either of those, flattened


@pytest.fixture
def write(write):
    """Writes trees under a name that shows their format."""
    return lambda text, name="input": write(text, name + ".dbr" * ("0=" in text))


@pytest.fixture
def score(treetool, write):
    def call(gold, test, *flags):
        status, out, err = treetool("eval", "--json", *flags, write(gold, "g"), write(test, "t"))
        assert status == 0, err
        return json.loads(out) | {"err": err}

    return call


def test_two_discontinuous_sides_are_scored_as_they_are(score):
    scores = score(GOLD, OTHER)
    assert [scores[key] for key in ("f1", "discontinuous_f1", "crossing", "err")] == [50, 0, 1, ""]
    assert score(GOLD, GOLD)["discontinuous_f1"] == 100
    assert score(GOLD, "(ROOT (S (VP (A 0=a)) (B 1=b) (C 2=c) (D 3=d)))")["f1"] == 50
    flattened = score(GOLD, OTHER, "--flattened")
    assert (flattened["f1"], "discontinuous_f1" in flattened) == (100, False)


@pytest.mark.parametrize("sides", [(GOLD, FLAT), (FLAT, GOLD)])
def test_with_one_flattened_side_the_score_says_what_it_is(score, sides):
    scores = score(*sides)
    assert scores["f1"] == 100 and "of flattened trees" in scores["err"]
    assert score(*sides, "--flattened")["err"] == ""
    assert score(*sides, "--discontinuous")["f1"] == 50


def test_parsers_side_by_side_are_scored_alike(treetool, write):
    gold, other, flat = write(GOLD, "gold"), write(OTHER, "other"), write(FLAT, "flat")

    def compared(*arguments):
        return json.loads(treetool("compare", "--json", "--trials", 9, gold, *arguments).out)

    result = compared(other, gold)
    assert (result["difference"], result["discontinuous_f1"]["difference"]) == (50, 100)
    assert [(row["kind"], row["a_brackets"]) for row in result["by_error"]] == [
        ("discontinuous phrase", 2)
    ]
    assert compared(other, flat)["a"]["f1"] == 100
    assert compared(other, flat, "--discontinuous")["a"]["f1"] == 50
    lines = treetool("eval", "--json", gold, other, flat).out.splitlines()
    assert [json.loads(line)["f1"] for line in lines] == [100, 100]


def test_from_python(write):
    gold, other = (list(read_trees(write(tree))) for tree in (GOLD, OTHER))
    assert (evaluate(gold, other).f1, evaluate(gold, gold).discontinuous_f1) == (50, 100)
    assert compare(evaluate(gold, other), evaluate(gold, FLAT), trials=9).difference == 0
    with pytest.raises(TreetoolError, match="discontinuous=True"):
        _ = evaluate(gold, other, discontinuous=False).discontinuous_f1


@pytest.mark.parametrize(
    ("tag", "word"), [("let", "·"), ("$-LRB-", "„"), ("$,", "·"), ("N", "&"), ("N", "-LRB-")]
)
def test_punctuation_and_the_root_do_not_count(score, tag, word):
    gold = f"(VROOT (S (NP (A 0=a) (C 2=c)) (D 3=d)) ({tag} 1={word}))"
    test = f"(ROOT (S (NP (A 0=a) (X 1={word}) (C 2=c)) (D 3=d)))"
    scores = score(gold, test)
    assert (scores["f1"], scores["gold"], scores["tagging_accuracy"]) == (100, 2, 100)
    assert scores["discontinuous_f1"] is None  # punctuation alone makes no gap
    assert score(gold, test, "--keep-punctuation")["f1"] == 0
    assert score(gold, test, "--punctuation", tag.replace("-LRB-", "("))["f1"] == 100


def test_function_tags_go_with_the_true_phrases(score):
    gold = GOLD.replace("VP", "VP-OC")
    assert score(gold, gold, "--full")["function_tag_f1"] == 100
    assert score(gold, GOLD, "--full")["function_tag_f1"] == 0
    assert score(gold, OTHER.replace("VP", "VP-OC"), "--full")["function_tag_f1"] is None


def random_tree(random, tags):
    """A discontinuous tree, and its phrases as sets of the words that are not punctuation."""
    nodes = [(f"({tag} {at}=w)", {at} if tag != "let" else set()) for at, tag in enumerate(tags)]
    scored, phrases = [at for at, tag in enumerate(tags) if tag != "let"], Counter()
    while random.random() < 0.85:
        random.shuffle(nodes)
        count, label = random.randint(1, 3), random.choice("AB")
        texts, words = zip(*nodes[:count], strict=True)
        words = set().union(*words)
        nodes[:count] = [(f"({label} {' '.join(texts)})", words)]
        if words:
            phrases[label, frozenset(map(scored.index, words))] += 1
    return f"(ROOT {' '.join(text for text, _ in nodes)})", phrases


def test_the_counts_against_plain_sets(write):
    random, pairs = Random(0), []
    for _ in range(300):
        tags = random.choices(["n", "n", "n", "let"], k=random.randint(2, 7))
        pairs.append((random_tree(random, tags), random_tree(random, tags)))
    files = [write("\n".join(pair[side][0] for pair in pairs), "gt"[side]) for side in (0, 1)]
    scores = evaluate(*map(read_trees, files))
    for row, errors, ((_, gold), (_, test)) in zip(
        scores.by_sentence, scores.mistakes, pairs, strict=True
    ):
        assert (row.matched, row.gold, row.test) == (
            (gold & test).total(),
            gold.total(),
            test.total(),
        )
        gapped = [
            words for _, words in (gold & test).elements() if max(words) - min(words) >= len(words)
        ]
        assert row.measures["discontinuous"].counts.matched == len(gapped)
        crossed = (any(t & g and t - g and g - t for _, g in gold) for _, t in test.elements())
        assert row.crossing == sum(crossed)
        assert sum(error.brackets for error in errors) == row.faults


def test_flattened_dutch_gold_trees(treetool, shared, tmp_path):
    gold, flat = shared / "dutch/dev.export", tmp_path / "flat.mrg"
    treetool("convert", "--to", "penn", gold, "-o", flat)
    scores = json.loads(treetool("eval", "--json", "--discontinuous", gold, flat).out)
    assert (round(scores["f1"], 1), scores["discontinuous_f1"]) == (92.3, 0)
