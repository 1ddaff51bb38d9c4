"""The lexicon of a refined grammar: which substates of a tag each word prefers.

    P(word | substate) = P(word | tag) * P(substate | tag, word) / P(substate | tag)

The `Lexicon` gives the first factor, and this module the ratio. Most words are too rare to estimate
it alone, so a word backs off through its unknown-word classes to the tag. These paths form a tree
under each tag, with branches such as `VBG`, `x *`, `x *g`, `x *ng`, `x *ing`, "hunting".
"""

import numpy as np

from treetool.grammar.lexicon import Lexicon
from treetool.grammar.row_kernels import add_rows, back_off_rows, scale_rows


class WordTree:
    """The back-off tree: under each tag the classes of its rare words, and under those its words.

    Nodes are numbered level by level. The tags come first, and last come the pairs of
    `lexicon.counts`, in order.
    """

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        words, self.pair_tag, tags = lexicon.pair_word, lexicon.pair_tag, len(lexicon.tags)
        self.pair_weight = lexicon.table[words, self.pair_tag]  # P(word | tag)
        self._is_rare = lexicon.is_rare[words]

        # The node to use for each entry and tag. The extra last row holds the tags themselves,
        # where a wider class of -1 finds them.
        self.nodes = np.tile(np.arange(tags, dtype=np.int32), (len(lexicon.entries) + 1, 1))
        self._parents: list[np.ndarray] = []  # of the nodes at each depth
        self._size = tags
        self._add_classes(words[self._is_rare], self.pair_tag[self._is_rare])
        self.nodes[: len(lexicon.words)] = self.nodes[lexicon.wider[: len(lexicon.words)]]
        self.first_pair = self._size
        self._add_level(words, self.pair_tag)

        self._mass = np.bincount(self.nodes[:-1].ravel(), lexicon.table.ravel(), self._size)
        self.tag = np.arange(tags)  # of each node
        for parents in self._parents:
            self.tag = np.append(self.tag, self.tag[parents])

    def leaves(self, counts: np.ndarray, word_prior: float, class_prior: float) -> np.ndarray:
        """Estimate each node's ratios, (nodes, width), from the (pairs, width) substate counts.

        A prior is the weight of the node above, in occurrences, in the estimate of a word or a
        class.
        """
        tags, sizes = len(self.lexicon.tags), [len(parents) for parents in self._parents]
        firsts = np.cumsum([tags, *sizes])
        # A rare word counts once toward its classes, however often it occurred.
        weights = self._is_rare / np.maximum(counts.sum(axis=1), 1)
        upper = add_rows(self._parents[-1], counts, self.first_pair, weights)
        for first, parents in reversed(list(zip(firsts, self._parents[:-1], strict=False))):
            upper[:first] += add_rows(parents, upper[first : first + len(parents)], first)
        upper[:tags] = add_rows(self.pair_tag, counts, tags)
        table = np.concatenate([upper, counts], dtype=counts.dtype)
        priors = np.repeat([0, class_prior, word_prior], np.diff([0, tags, *firsts[-2:]]))
        back_off_rows(table, np.concatenate([np.arange(tags), *self._parents]), priors)
        overall = add_rows(self.tag, table, tags, self._mass)
        scale_rows(table, self.tag, 1 / np.where(overall > 0, overall, 1))
        return table

    def _add_classes(self, words: np.ndarray, tags: np.ndarray) -> None:
        """Add a node for each class and tag on the back-off paths of these tagged words."""
        wider = self.lexicon.wider
        on_path = np.zeros(self.nodes.shape, bool)
        while (words >= 0).any():
            words = np.where(words >= 0, wider[words], -1)
            on_path[words, tags] = True
        classes = np.arange(len(self.lexicon.words), len(wider))
        level = classes[wider[classes] < 0]
        while len(level):
            self.nodes[level] = self.nodes[wider[level]]
            member, tag = np.nonzero(on_path[level])
            self._add_level(level[member], tag)
            level = classes[np.isin(wider[classes], level)]

    def _add_level(self, entries: np.ndarray, tags: np.ndarray) -> None:
        self._parents.append(self.nodes[entries, tags].astype(int))
        self.nodes[entries, tags] = self._size + np.arange(len(entries))
        self._size += len(entries)
