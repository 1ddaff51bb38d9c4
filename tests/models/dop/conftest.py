"""The plain definitions, which list every fragment, to check the packed ones against."""

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, product
from math import prod

import pytest
from nltk import Tree

from treetool.trees.nltk_trees import is_tag


class Listing:
    """A fragment is a tuple of a label and its children, which an open node has none of."""

    def __init__(self, texts):
        self.trees = [Tree.fromstring(text) for text in texts]
        self.nodes = [node for tree in self.trees for node in tree.subtrees()]
        self.counts = Counter(f for node in self.nodes for f, _ in cuts(node))

    def recurring(self):
        """Single rules, and what two nodes share where their parents do not continue it."""
        kept = {rule(node) for node in self.nodes}
        for one, other in combinations(self.trees, 2):
            for (a, a_place), (b, b_place) in product(placed(one), placed(other)):
                if rule(a) == rule(b) and (a_place is None or a_place != b_place):
                    kept.add(common(a, b))
        return {fragment: self.counts[fragment] for fragment in kept}

    def weights(self, estimator):
        if estimator == "recurring":
            return self.recurring()
        weights = defaultdict(float)
        for node in self.nodes:
            fragments = [fragment for fragment, _ in cuts(node)]
            for fragment in fragments:
                weights[fragment] += {
                    "dop1": 1,
                    "equal-weights": 1 / len(fragments),
                    "bonnema": 0.5 ** (size(fragment) - 1),
                }[estimator]
        return weights

    def probabilities(self, estimator):
        weights, totals = self.weights(estimator), Counter()
        for fragment, weight in weights.items():
            totals[fragment[0]] += weight
        return {fragment: weight / totals[fragment[0]] for fragment, weight in weights.items()}

    def scorer(self, estimator, combine=sum):
        """The probability of a tree's text: of all its derivations, or with `max` of the best."""
        chance = self.probabilities(estimator)

        def score(node):
            return combine(chance.get(f, 0) * prod(map(score, rest)) for f, rest in cuts(node))

        return cache(lambda text: score(Tree.fromstring(text)))

    @staticmethod
    def texts(counts):
        return {show(fragment): count for fragment, count in counts.items()}


def cuts(node):
    """Each fragment at a node, with the subtrees that it leaves open."""
    if is_tag(node):
        return [((node.label(), node[0]), [])]
    choices = [[((child.label(),), [child]), *cuts(child)] for child in node]
    return [
        ((node.label(), *[f for f, _ in chosen]), [each for _, rest in chosen for each in rest])
        for chosen in product(*choices)
    ]


def rule(node):
    return (node.label(), *[c if isinstance(c, str) else (c.label(),) for c in node])


def common(a, b):
    if rule(a) != rule(b):
        return (a.label(),)
    return rule(a) if is_tag(a) else (a.label(), *map(common, a, b))


def placed(tree):
    yield tree, None
    for node in tree.subtrees(lambda node: not is_tag(node)):
        yield from ((child, (rule(node), place)) for place, child in enumerate(node))


def size(fragment):
    return 0 if isinstance(fragment, str) else 1 + sum(map(size, fragment[1:]))


def show(fragment):
    return fragment if isinstance(fragment, str) else f"({' '.join(map(show, fragment))})"


@pytest.fixture(scope="session")
def listing():
    return Listing


@pytest.fixture(scope="session")
def two_trees():
    """The example of Manning and Schütze (1999), section 12.1."""
    return ["(S (NP Sue) (VP (V saw) (NP Jo)))", "(S (NP Kay) (VP (V heard) (NP Jim)))"]


@pytest.fixture(scope="session")
def random_trees():
    """Small trees with long rules, unary chains and a label that is both tag and phrase."""

    def node(random, depth):
        if depth == 0 or random.random() < 0.4:
            return f"({random.choice('AB')} {random.choice('xy')})"
        children = [node(random, depth - 1) for _ in range(random.choice([1, 2, 2, 3]))]
        return f"({random.choice('SA')} {' '.join(children)})"

    return lambda random, count: [f"(ROOT {node(random, 2)})" for _ in range(count)]
