"""Collins's (1996) conditional model of base NPs and dependencies.

It scores a tree given its words, as a product of four kinds of factor:

- the probability of each word's tag, from a separate tagger;
- for each gap between neighbouring words, whether a base NP starts, ends or continues there;
- for each modifier, the probability of its dependency on its head, given both words and their
  distance in the reduced sentence, where each base NP is reduced to its head word;
- the probability of each unary rule, which the paper does not have.

A dependency is estimated against all the pairs of words that share a sentence, linked or not. So
the model file keeps the whole treebank's words, not just counts.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from treetool.decoding.heads import tables as at
from treetool.decoding.heads.tables import LEFT, RIGHT
from treetool.models.headed.automaton import Arc, Automaton, Scheme
from treetool.models.headed.base import HeadDriven
from treetool.models.headed.distribution import Distribution, DistributionSpec
from treetool.models.headed.frames import BASE_NP, base_or_plain
from treetool.models.headed.phrases import Phrase
from treetool.models.headed.tagger import Tagger
from treetool.models.headed.word_pairs import (
    DISTANCE,
    LEFT_TAG,
    LEFT_WORD,
    OUTCOME,
    RIGHT_TAG,
    RIGHT_WORD,
    ReducedWords,
    TaggedText,
    reduced_pairs,
)
from treetool.models.storage.file import ModelFile
from treetool.text.sentences import Sentence

UNARY, BRANCHING = "unary", "branching"  # frames 0 and 1
INSIDE_BASE_NP, INSIDE_NML, GAP_KINDS = 4, 5, 6  # gaps 0 to 3 say on which sides a base NP lies
UNLIKELY_TAG = 1e-12
DIVERSITY = 1.0

# The columns of the model's table. It has a row for each word of the treebank, in order, with the
# step that attaches that word. GOVERNOR is the offset of the word that it depends on, and GAP is
# the kind of gap before it. Then comes a row for each phrase, with a POSITION of -1 and only the
# columns from WORD to HEAD.
POSITION, WORD, TAG, LABEL, HEAD, CHILD, GOVERNOR, BEFORE, AFTER, GAP = range(10)


class ChunkScheme(Scheme):
    """Marks base NPs. The frame says whether a phrase has a modifier yet."""

    def traits(self, label: str) -> int:
        return at.CHUNK * (label == BASE_NP)

    def mark(self, trees: Sequence[Phrase], categories: Sequence[str]) -> Automaton:
        parents = set()
        for tree in trees:
            for phrase in tree.phrases():
                phrase.label = base_or_plain(phrase.category, phrase.children[phrase.head].label)
                phrase.frame = UNARY
                parents.add(phrase.category)
        heads = [*categories, BASE_NP] if "NP" in parents else categories
        openings = [(base_or_plain(*pair), pair[1], UNARY) for pair in product(parents, heads)]
        return Automaton.explore(categories, openings, _arcs, UNARY)


def _arcs(frame: str) -> Iterator[Arc]:
    for side in (RIGHT, LEFT):
        yield side, at.ANY, 0, BRANCHING
        yield side, at.STOP, 0, frame


class Collins96(HeadDriven):
    """A tree's score is the product of those of its tags, gaps, dependencies and unary rules."""

    kind = "collins96"
    scheme = ChunkScheme()
    section = "words"

    def training_table(self, derivations: Iterable[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        words, phrases = [], []
        for steps, classes in derivations:
            joins = steps[steps[:, at.CHILD] >= 0]
            joins = joins[joins[:, at.CHILD_WORD].argsort()]
            rows = np.zeros((len(joins), GAP + 1), np.int32)
            rows[:, POSITION], rows[:, WORD] = joins[:, at.CHILD_WORD], classes
            rows[:, TAG:GOVERNOR] = joins[:, [at.CHILD_TAG, at.LABEL, at.HEAD, at.CHILD]]
            rows[:, [BEFORE, AFTER]] = joins[:, [at.CHILD_BEFORE, at.CHILD_AFTER]]
            is_root = joins[:, at.LABEL] == at.TOP
            rows[:, GOVERNOR] = np.where(is_root, 0, joins[:, at.WORD] - joins[:, at.CHILD_WORD])
            rows[joins[~is_root, at.SPLIT], GAP] = self._gap_kinds(joins[~is_root])
            words.append(rows)
            phrases.append(_phrases(steps[_closes(steps)], classes))
        return np.vstack(words + phrases)

    def read_table(self, file: ModelFile) -> np.ndarray:
        label, span = (-1, len(self.automaton.labels)), (0, 1 << 20)
        word = [(-1, 1 << 20), (0, len(self.vocabulary.words)), (0, self.tag_count)]
        links = [(-(1 << 20), 1 << 20), span, span, (0, GAP_KINDS)]
        table = file.integers(self.section, [*word, label, label, label, *links])
        position, rows = table[:, POSITION], np.arange(len(table))
        count, before = (position >= 0).sum(), np.append(-1, position[:-1])
        in_order = np.where(rows < count, (position == 0) | (position == before + 1), position < 0)
        inside = (table[:, BEFORE] <= position + 1) & (rows + table[:, AFTER] <= count)
        file.check(self.section, in_order & (inside | (rows >= count)) & (count > 0))
        return table

    def estimate(self, table: np.ndarray) -> None:
        self.table, labels = table, len(self.automaton.labels)
        words, phrases = table[table[:, POSITION] >= 0], table[table[:, POSITION] < 0]
        begins = words[:, POSITION] == 0
        self.tagger = Tagger(words[:, TAG], begins, self.tag_count)
        text = TaggedText(words[:, WORD], words[:, TAG], self.automaton.labels[: self.tag_count])

        gaps = text.gaps(np.flatnonzero(~begins))
        gaps[:, OUTCOME] = words[~begins, GAP]
        self.gaps = WordPairs(gaps, GAP_KINDS)

        positions = np.arange(len(words), dtype=np.int32)
        units = ReducedWords(
            positions, *(words[:, column].copy() for column in (TAG, BEFORE, AFTER))
        )
        left, right = reduced_pairs(units, np.cumsum(begins))
        pairs, governor = text.pairs(left, right), positions + words[:, GOVERNOR]
        for side, child, head in ((RIGHT, right, left), (LEFT, left, right)):
            linked = np.flatnonzero(governor[child.position] == head.position)
            names = words[child.position[linked], LABEL:GOVERNOR]
            pairs[linked, OUTCOME] = self._relations(names, side)
        self.dependencies = WordPairs(pairs, 1 + 2 * labels**3)

        levels = [(LABEL, TAG, WORD), (LABEL, TAG), (LABEL,)]
        spec = DistributionSpec(1 / (labels + 1), [HEAD], levels, 5.0)
        self.unaries = Distribution(spec, phrases, np.ones(len(phrases)))

    def scores(self, steps: np.ndarray, sentence: Sentence) -> np.ndarray:
        classes = self.vocabulary.classes(sentence.words)
        tags = self.tagger.posteriors(self.pruner.words(sentence).weights)
        text = TaggedText(classes, tags.argmax(axis=1), self.automaton.labels[: self.tag_count])
        found = np.ones(len(steps))

        leaves, closes = steps[:, at.CHILD] == at.LEAF, _closes(steps)
        found[leaves] = tags[steps[leaves, at.WORD], steps[leaves, at.TAG]] + UNLIKELY_TAG
        found[closes] = self.unaries.probability(_phrases(steps[closes], classes))

        joining = (steps[:, at.CHILD] >= 0) & (steps[:, at.LABEL] != at.TOP)
        joins = steps[joining]
        gaps = text.gaps(joins[:, at.SPLIT])
        gaps[:, OUTCOME] = self._gap_kinds(joins)
        head = joins[:, [at.WORD, at.TAG, at.BEFORE, at.AFTER]].T
        child = joins[:, [at.CHILD_WORD, at.CHILD_TAG, at.CHILD_BEFORE, at.CHILD_AFTER]].T
        side = joins[:, at.SIDE]
        left, right = np.where(side == RIGHT, (head, child), (child, head))
        pairs = text.pairs(ReducedWords(*left), ReducedWords(*right))
        pairs[:, OUTCOME] = self._relations(joins[:, [at.LABEL, at.HEAD, at.CHILD]], side)
        found[joining] = self.gaps.probability(gaps) * self.dependencies.probability(pairs)
        return np.log(found)

    def _gap_kinds(self, joins: np.ndarray) -> np.ndarray:
        """Classify the gap between a phrase and the modifier that each step attaches to it."""
        on_right, label = joins[:, at.SIDE] == RIGHT, joins[:, at.LABEL]
        ends, child_ends = joins[:, at.ENDS], joins[:, at.CHILD_ENDS]
        kinds = np.where(on_right, ends, child_ends) & 1 << RIGHT
        kinds |= np.where(on_right, child_ends, ends) & 1 << LEFT
        kinds[label == self.numbers.get(BASE_NP)] = INSIDE_BASE_NP
        kinds[label == self.numbers.get("NML")] = INSIDE_NML
        return kinds

    def _relations(self, names: np.ndarray, side: np.ndarray | int) -> np.ndarray:
        """Number each relation from 1: its parent's, head's and modifier's labels, and its side."""
        count = len(self.automaton.labels)
        return 1 + side + 2 * (names @ np.array([count * count, count, 1]))


class WordPairs:
    """P(OUTCOME | two tagged words and their distance), with Collins's back-off.

    The estimate from both words backs off to the mean of the estimates from each word alone, and
    those back off to the estimate from the tags.
    """

    def __init__(self, rows: np.ndarray, outcomes: int) -> None:
        tags, ones = (LEFT_TAG, RIGHT_TAG, DISTANCE), np.ones(len(rows))

        def level(*levels: tuple[int, ...]) -> Distribution:
            return Distribution(
                DistributionSpec(1 / outcomes, [OUTCOME], levels, DIVERSITY), rows, ones
            )

        self._tags = level(tags, (LEFT_TAG, RIGHT_TAG), ())
        self._one = level((*tags, LEFT_WORD)), level((*tags, RIGHT_WORD))
        self._both = level((*tags, LEFT_WORD, RIGHT_WORD))

    def probability(self, rows: np.ndarray) -> np.ndarray:
        """Give the probability of each row's outcome."""
        below = self._tags.probability(rows)
        left, right = (level.probability(rows, below) for level in self._one)
        return self._both.probability(rows, (left + right) / 2)


def _closes(steps: np.ndarray) -> np.ndarray:
    """Mark the steps that finish a phrase."""
    return (steps[:, at.CHILD] == at.STOP) & (steps[:, at.SIDE] == LEFT)


def _phrases(closes: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Make the table's row for each step that finishes a phrase.

    HEAD is the label of the phrase's only child, or -1 if it has several.
    """
    rows = np.zeros((len(closes), GAP + 1), np.int32)
    rows[:, POSITION], rows[:, WORD] = -1, classes[closes[:, at.WORD]]
    rows[:, TAG], rows[:, LABEL] = closes[:, at.TAG], closes[:, at.LABEL]
    rows[:, HEAD] = np.where(closes[:, at.FRAME] == 0, closes[:, at.HEAD], -1)
    return rows
