"""Choosing trees from the derivations that a tree-substitution grammar has in a forest.

One tree has many derivations, and finding the tree with the greatest sum is NP-hard. So there are
three approximations here: the best single derivation, random samples of derivations, and the
posteriors of edges, from which the tree with the most expected correct brackets is built.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from treetool.decoding.forest import LEFT, PARENT, RULE, SAME, SYMBOL, WORD, Forest
from treetool.decoding.fragments import walks
from treetool.decoding.fragments.kernels import Matches, WordStates, match
from treetool.decoding.kbest import Edge, best_first
from treetool.grammar.substitution import SubstitutionGrammar

CAPACITIES = (1 << 20, 1 << 24)  # for the steps of one sentence, at 36 bytes each
SAMPLES_AT_ONCE = 1000


class Derivations:
    """All the derivations in one forest. A parse is an array of the numbers of forest edges."""

    def __init__(self, forest: Forest, matches: Matches) -> None:
        self.forest = forest
        self.logprob = matches.logprob  # of them all together
        self._matches = matches

    @classmethod
    def find(
        cls, forest: Forest, grammar: SubstitutionGrammar, given: WordStates
    ) -> "Derivations | None":
        """Find the derivations, or return None if there are none or too many to hold."""
        for capacity in CAPACITIES:
            matches = match(forest, grammar, given, capacity)
            if len(matches.steps) < capacity:
                return cls(forest, matches) if matches.logprob > -np.inf else None
        return None

    @cached_property
    def scored(self) -> Forest:
        """The forest with this grammar's posteriors, which mean nothing on `SAME` edges."""
        posterior = walks.edge_posteriors(self._matches, len(self.forest.edges))
        return self.forest._replace(posterior=posterior.astype(np.float32))

    def nodes(self, parse: np.ndarray) -> np.ndarray:
        """Return a parse's rows of `Forest.items`, children first."""
        edges = self.forest.edges[np.sort(parse)]
        return self.forest.items[edges[edges[:, RULE] != SAME, PARENT]]

    def forest_of(self, parse: np.ndarray) -> Forest:
        """Make the forest that holds just one parse."""
        _, first_edge, edges, _ = self.forest
        wanted = (edges[:, RULE] == SAME) & (np.diff(first_edge) == 1)[edges[:, PARENT]]
        wanted[parse] = True
        forest = self.forest.keeping(wanted)
        assert forest
        return forest

    def best(self) -> Iterator[tuple[float, np.ndarray]]:
        """Yield each parse after the log probability of its best derivation, best first."""
        steps, share = self._matches.steps, self._matches.share
        through, (order, first) = walks.best_through(self._matches), self._by_parent

        def incoming(entry: int) -> Iterator[Edge]:
            own = order[first[entry] : first[entry + 1]]
            for step in own[np.argsort(-through[own], kind="stable")]:
                if through[step] > -np.inf:
                    _, *children, source = steps[step].tolist()
                    below = tuple(child for child in children if child >= 0)
                    yield through[step], np.log(share[step]), below, (source,) * (source >= 0)

        found = best_first(self._matches.root, incoming, lambda e, below: sum(below, e), tuple)
        return ((self.logprob + float(score), np.array(parse)) for score, parse in found)

    def sample(self, samples: int, seed: int) -> Iterator[tuple[int, np.ndarray]]:
        """Draw derivations at random, and yield each parse after its count, commonest first."""
        order, first = self._by_parent
        steps, cumulative = self._matches.steps[order], np.cumsum(self._matches.share[order])
        random = np.random.default_rng(seed)
        counts: Counter[bytes] = Counter()
        for done in range(0, samples, SAMPLES_AT_ONCE):
            size = min(SAMPLES_AT_ONCE, samples - done)
            used = np.zeros((size, len(self.forest.edges) + 1), bool)
            walks.draw(steps, first, cumulative, self._matches.root, random, used)
            counts.update(map(bytes, np.packbits(used[:, :-1], axis=1)))
        for bits, count in counts.most_common():
            yield count, np.flatnonzero(np.unpackbits(np.frombuffer(bits, np.uint8)))

    @cached_property
    def _by_parent(self) -> tuple[np.ndarray, np.ndarray]:
        """The order that sorts the steps by parent, and where each entry's steps begin in it."""
        parents = self._matches.steps[:, PARENT]
        return np.argsort(parents, kind="stable"), np.append(0, np.cumsum(np.bincount(parents)))


def constituent_scores(forest: Forest, is_phrase: np.ndarray, cost: float) -> np.ndarray:
    """Score each edge for the maximum-constituents parse.

    An edge that builds a tag scores that tag's posterior, and one that builds a phrase scores the
    phrase's posterior less `cost`. `is_phrase`, (symbols,), is false for the intermediate symbols
    of binarization, which score nothing.
    """
    items, _, edges, posterior = forest
    is_node, parents = edges[:, RULE] != SAME, items[edges[:, PARENT]]
    is_tag, symbols = edges[:, RULE] == WORD, parents[:, SYMBOL]
    # A bracket that repeats the one below it is judged apart from that one.
    repeats = ~is_tag & (items[edges[:, LEFT] * ~is_tag] == parents).all(axis=1)
    keys = np.ravel_multi_index((*parents.T, repeats), (*parents.max(axis=0) + 1, 2))
    bracket = np.unique(keys, return_inverse=True)[1]
    expected = np.bincount(bracket, posterior * is_node)[bracket]
    scores = np.where(is_tag, expected, (expected - cost) * is_phrase[symbols])
    return np.where(is_node, np.where(posterior > 0, scores, -np.inf), 0)
