"""SPATTER (Magerman 1995), in which decision trees build a tree from the bottom up.

Each node gets a tag or a label, and then an extension, which says how it joins its parent. The
first of several children extends right, the last left, and those between up. These are the steps of
`(NP (DT the) (JJ old) (NN owl))`:

    tag DT,  right,  tag JJ,  up,  tag NN,  left,  label NP

The model is conditional on the whole sentence, so it may ask about the words ahead.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from treetool.decoding.derivations.machine import BEGIN, EXTEND, PUSH, REDUCE
from treetool.grammar.lexicon import Lexicon, word_shape
from treetool.models.base import Model
from treetool.models.derivational.growing import Decision
from treetool.models.derivational.lexical import DecisionTreeModel, LexicalSystem
from treetool.models.derivational.steps import Move, Step
from treetool.models.derivational.system import FINISH, word_counts
from treetool.trees.arguments import TreeLike
from treetool.trees.compact import CompactTree
from treetool.trees.node import Node

TAG, EXTENSION, LABEL = range(3)  # the phases, by what is decided next
FOLDS = 10
# A word may take a tag that is at least min(STRICTEST, STRICTNESS / √training words) times as
# likely as its best.
STRICTNESS, STRICTEST = 4.0, 0.2  # of the tag dictionary
DOUBTS = (0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.4, 0.5)  # bins of P(the likeliest tag is wrong)
SHAPES = {form: number for number, form in enumerate(["x", "Xx", "X", "d", "Xd", "Xxd", "xd"], 1)}

_AHEAD = "token.class token.guess token.rival token+1.class token+1.guess token+2.guess"
_NODE = "word tag secondary first last previous children span first_word last_tag"
_LEFT = """below.label below.mark below.word below.tag below.first below.span
    below.below.label below.below.mark below.below.word below.below.below.label
    opener.label opener.word opener.below.label"""


class SpatterSystem(LexicalSystem):
    """Build from the bottom up and from left to right. A node's extension is kept in its `mark`."""

    moves: ClassVar = {
        "tag": Move(PUSH, EXTENSION, reads=True),
        "right": Move(BEGIN, TAG),
        "up": Move(EXTEND, TAG),
        "left": Move(EXTEND, LABEL),
        "unary": Move(BEGIN, LABEL),
        "label": Move(REDUCE, EXTENSION),
        "root": FINISH,
    }
    decisions = (
        Decision(
            "",
            f"""{_AHEAD} token.doubt token.spelling token+1.rival token-1.class token-2.class
            last_tag previous_tag label mark word below.label below.word opener.label""",
        ),
        Decision("label", f"{_NODE} {_LEFT} {_AHEAD} token-1.class"),
        Decision("mark label", f"word tag first first_word {_LEFT} token.class token.guess"),
    )

    def derive(self, tree: CompactTree) -> Iterator[Step]:
        yield from self._build(Node.of(tree))
        yield Step("root")

    def _build(self, node: Node) -> Iterator[Step]:
        if node.is_tag:
            yield Step("tag", node.label)
            return
        size = len(node.children)
        extensions = ["right", *["up"] * (size - 2), "left"] if size > 1 else ["unary"]
        for child, extension in zip(node.children, extensions, strict=True):
            yield from self._build(child)
            yield Step(extension, f"({extension})")
        yield Step("label", node.label)

    def emissions(self, words: Sequence[str]) -> np.ndarray:
        """Return 1 for each tag that a word may take, and else 0. The words are not generated."""
        likely = self.lexicon.tag_probabilities(words)
        least = min(STRICTEST, STRICTNESS / np.sqrt(self.lexicon.tag_totals.sum()))
        return (likely >= least * likely.max(axis=1, keepdims=True)).astype(float)

    def tokens(self, words: Sequence[str], emissions: np.ndarray | None = None) -> np.ndarray:
        likely = self.lexicon.tag_probabilities(words)
        return self._tokens(
            words, likely if emissions is None else (likely + 1e-12) * (emissions > 0)
        )

    def training_tokens(self, trees: Sequence[CompactTree]) -> Iterator[np.ndarray]:
        """Guess each fold's tags from the other folds, so that the guesses err as on new text."""
        size = -(-len(trees) // FOLDS)
        for start in range(0, len(trees), size):
            fold = trees[start : start + size]
            others = Counter(self.lexicon.counts) - word_counts(fold)
            lexicon = Lexicon(others) if others else self.lexicon
            columns = [self.lexicon.tags.index(tag) for tag in lexicon.tags]
            for words in (tree.words() for tree in fold):
                likely = np.zeros((len(words), len(self.lexicon.tags)))
                likely[:, columns] = lexicon.tag_probabilities(words)
                yield self._tokens(words, likely)

    def _tokens(self, words: Sequence[str], likely: np.ndarray) -> np.ndarray:
        """Compute the features of each word, from the (words, tags) weights of its tags."""
        likely = likely / likely.sum(axis=1, keepdims=True)
        rows, guess = np.arange(len(words)), likely.argmax(axis=1)
        doubt = np.searchsorted(DOUBTS, 1 - likely[rows, guess])
        likely[rows, guess] = 0
        rival = np.where(likely.max(axis=1) > DOUBTS[0], likely.argmax(axis=1), -1)
        spelling = [SHAPES.get(word_shape(word), 0) for word in words]
        tokens = super().tokens(words)
        tokens[:-1, 1:] = np.column_stack([guess + 1, rival + 1, doubt, spelling])
        return tokens


class Spatter(DecisionTreeModel):
    """A model of the tree given the sentence, so its questions may look at any word."""

    kind = "spatter"
    system_class = SpatterSystem
    width = 400

    def tree_logprob(self, tree: TreeLike) -> float:
        """Raise an error, as this model gives no probability to words. See `derivation_logprob`."""
        return Model.tree_logprob(self, tree)
