"""The shared bracket counting, against its definitions."""

from collections import Counter
from itertools import pairwise
from random import Random

from hypothesis import given
from hypothesis import strategies as st
from nltk import Tree

from tests.strategies import trees
from treetool import clean, evaluate
from treetool.scoring.brackets import crossing
from treetool.scoring.scored_trees import scored_tree
from treetool.trees.arguments import as_compact


def scored(tree):
    return scored_tree(as_compact(tree))


brackets = trees(st.sampled_from("AB"), st.just("w")).map(lambda tree: scored(tree).brackets())


@given(brackets, brackets)
def test_crossing(gold, test):
    assert crossing(gold, test) == [
        t
        for t in test
        if any(g.start < t.start < g.end < t.end or t.start < g.start < t.end < g.end for g in gold)
    ]


def random_tree(random, tags):
    """Some tree over words with these tags. Its few labels and unary chains make repeats."""
    if len(tags) == 1 and random.random() < 0.5:
        return f"({tags[0]} w)"
    cuts = [0, *(at for at in range(1, len(tags)) if random.random() < 0.4), len(tags)]
    children = (random_tree(random, tags[start:end]) for start, end in pairwise(cuts))
    return f"({random.choice('AB')} {' '.join(children)})"


def plain_brackets(text):
    tree = Tree.fromstring(text)
    words = [at for at in tree.treepositions("leaves") if tree[at[:-1]].label() != ","]
    for node in tree.treepositions():
        inside = [position for position, at in enumerate(words) if at[: len(node)] == node]
        if inside and isinstance(tree[node], Tree) and tree[node].height() > 2:
            yield tree[node].label(), inside[0], inside[-1] + 1


def test_the_counts_of_evaluate():
    random = Random(0)
    for _ in range(200):
        tags = random.choices("NNN,", k=random.randint(1, 8))
        texts = random_tree(random, tags), random_tree(random, tags)
        gold, test = (list(plain_brackets(text)) for text in texts)
        matched = sum(min(gold.count(each), test.count(each)) for each in set(gold))
        crossed = sum(any(a < c < b < d or c < a < d < b for _, a, b in gold) for _, c, d in test)
        scores = evaluate(*texts)
        assert (scores.gold, scores.test) == (len(gold), len(test))
        assert (scores.matched, scores.crossing) == (matched, crossed)


@given(
    trees(
        st.sampled_from(["S", "IP-MAT", "NP-SBJ-1", "-NONE-", "CODE", "ID", "N-D"]),
        st.sampled_from(["w", "w", "0", "*T*-1"]),
        bare_words=False,
    )
)
def test_scoring_sees_what_clean_leaves(tree):
    cleaned, flat = clean(tree), scored(tree)
    phrases = [node for node in cleaned.subtrees() if node.height() > 2]
    assert list(zip(flat.words, flat.tags, strict=True)) == cleaned.pos()
    assert Counter((label, end - start) for label, start, end in flat.brackets()) == Counter(
        (node.label(), len(node.leaves())) for node in phrases
    )
