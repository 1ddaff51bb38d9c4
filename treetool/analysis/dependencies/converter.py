"""A converter from trees to Universal Dependencies, which is learned from examples of both.

It attaches the words and names their relations (`attaching.py`), then gives each word its UPOS
(`tagging.py`), and last its lemma (`lemmas.py`). Its choices keep to the rules in `guidelines.py`.
Nothing in it is English but the file `english.ud.gz`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from treetool.analysis.dependencies import guidelines, templates
from treetool.analysis.dependencies.attaching import (
    ARC_KINDS,
    DECIDED_LINKS,
    DECIDED_VALUES,
    Answers,
    Attacher,
    attach_words,
)
from treetool.analysis.dependencies.conllu import UdWord, spelled
from treetool.analysis.dependencies.guidelines import COPULA, ORDINARY, ROOT_RELATION, RelationMasks
from treetool.analysis.dependencies.lemmas import Lemmatizer
from treetool.analysis.dependencies.tagging import UposTagger, upos_pairs
from treetool.enriching.learner.classifier import Classifier
from treetool.enriching.learner.features import NOTHING, Link, Value
from treetool.enriching.learner.heads import Affinities
from treetool.enriching.learner.linear import Buffers, Schedule, Scorer
from treetool.enriching.learner.ranking import UNKNOWN, Candidates
from treetool.enriching.learner.table import Table, under_root
from treetool.enriching.row_counts import check_row_counts, with_row_counts
from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, display_name, read_text
from treetool.models.storage.file import MAGIC, ModelFile, nested, write_model
from treetool.trees.compact import CompactTree

KIND = "ud-converter"  # on the first line of its file
ENGLISH = Path(__file__).with_name("english.ud.gz")

_RANKING = Schedule(bits=20, passes=5, rate=0.1, penalty=0.8)
_RELATIONS = Schedule(bits=22, passes=5, rate=0.1, penalty=0.8)
_UPOS = Schedule(bits=19, passes=5, rate=0.1, penalty=0.8)
Example = tuple[CompactTree, Sequence[UdWord]]  # a bare tree and its words


@dataclass(repr=False)
class UdConverter:
    """Converts trees to Universal Dependencies. Get one from `train_ud_converter` or `load`."""

    affinities: Affinities
    heads: Scorer
    sisters: Scorer
    relations: Classifier
    upos: Classifier
    lemmatizer: Lemmatizer
    word_kinds: dict[str, int]  # of the auxiliaries and copulas, in lower case

    def __post_init__(self) -> None:
        self._relation_names = [ROOT_RELATION, *self.relations.classes]  # by a table's RELATION
        self._relation_masks = RelationMasks.of(self.relations.classes)
        self._tagger = UposTagger(self.upos, self._relation_names)

    @classmethod
    def train(cls, examples: Sequence[Example], seed: int) -> UdConverter:
        """Learn from bare trees, each with its words."""
        trees = [under_root(tree) for tree, _ in examples]
        sentences = [words for _, words in examples]
        words = list(chain.from_iterable(sentences))
        converter = cls(
            Affinities.train(trees),
            Scorer(templates.HEADS, _RANKING),
            Scorer(templates.SISTERS, _RANKING),
            Classifier.untrained(
                chain.from_iterable(map(_arcs, sentences)), Scorer(templates.RELATIONS, _RELATIONS)
            ),
            Classifier.untrained(upos_pairs(sentences), Scorer(templates.UPOS, _UPOS)),
            Lemmatizer.train(
                ((word.word, word.tag, word.upos), word.lemma) for word in words if word.lemma
            ),
            guidelines.word_kinds(words),
        )
        table = Table(trees, converter.affinities)
        answers = converter._answers(table, sentences)
        for order in _RELATIONS.orders(len(trees), seed):
            converter._decide(table, order, answers)
        for scorer in converter._scorers():
            scorer.finish()
        return converter

    def convert(self, trees: Sequence[CompactTree]) -> list[list[UdWord]]:
        """Give the words of each of some bare trees. A treebank's own lemmas are kept."""
        converted = iter(self._convert([under_root(tree) for tree in trees if tree]))
        return [_with_lemmas(next(converted), tree) if tree else [] for tree in trees]

    def _convert(self, trees: Sequence[CompactTree]) -> list[list[UdWord]]:
        if not trees:
            return []
        table = Table(trees, self.affinities)
        unknown = np.full(len(table.nodes), UNKNOWN)
        chosen = self._decide(table, np.arange(len(trees)), Answers(*[unknown] * 4))
        rows = np.flatnonzero(table.is_tag)
        starts = np.searchsorted(rows, table.first_rows)  # of each tree's words, and the end
        governors = table.cells[rows, Link.GOVERNOR]
        heads = np.searchsorted(rows, governors) + 1 - np.repeat(starts[:-1], np.diff(starts))
        heads[governors == NOTHING] = 0
        nodes, names = table.nodes[rows].tolist(), self._relation_names
        forms = [spelled(table.labels[node + 1]) for node in nodes]
        tags = [table.labels[node] for node in nodes]
        upos = [self.upos.classes[each] for each in chosen[rows].tolist()]
        relations = [names[each] for each in table.cells[rows, Value.RELATION].tolist()]
        lemmas = map(self.lemmatizer.lemma, zip(forms, tags, upos, strict=True))
        words = map(UdWord, forms, lemmas, upos, tags, heads.tolist(), relations)
        sentences = [list(islice(words, length)) for length in np.diff(starts).tolist()]
        for sentence in sentences:
            guidelines.mend_obliques(sentence, names)
        return sentences

    def _decide(self, table: Table, order: np.ndarray, answers: Answers) -> np.ndarray:
        """Write the dependencies into the table, and give the UPOS of each row."""
        kinds, rows = np.full(len(table.nodes), ORDINARY), np.flatnonzero(table.is_tag)
        words = (table.labels[node + 1].lower() for node in table.nodes[rows].tolist())
        kinds[rows] = [self.word_kinds.get(word, ORDINARY) for word in words]
        self._attach(table, kinds, order, answers)
        return self._tagger.tag(table, kinds != ORDINARY, order, answers.upos)

    def _attach(self, table: Table, kinds: np.ndarray, order: np.ndarray, answers: Answers) -> None:
        table.cells[:, DECIDED_LINKS], table.cells[:, DECIDED_VALUES] = NOTHING, 0
        heads, sisters, relations, _ = (scorer.linear for scorer in self._scorers())
        model = Attacher(
            heads,
            sisters,
            relations,
            seen=self.relations.allowed(ARC_KINDS),
            masks=self._relation_masks,
            kinds=kinds,
            allowed=np.empty(len(self.relations.classes), bool),
            candidates=Candidates.for_model(max(heads, sisters, key=lambda each: len(each.steps))),
            buffers=Buffers.for_model(relations),
        )
        attach_words(model, table.cells, table.first_rows, order, answers)

    def _answers(self, table: Table, sentences: Sequence[Sequence[UdWord]]) -> Answers:
        columns = np.full((4, len(table.nodes)), UNKNOWN)
        word_rows = iter(np.flatnonzero(table.is_tag).tolist())
        for words in sentences:
            rows = [NOTHING, *islice(word_rows, len(words))]
            columns[:, rows[1:]] = (
                [rows[word.head] for word in words],
                _subtree_sizes(words),
                [self.relations.numbers.get(word.relation, UNKNOWN) for word in words],
                [self.upos.numbers.get(word.upos, UNKNOWN) for word in words],
            )
        return Answers(*columns)

    def _scorers(self) -> list[Scorer]:
        return [self.heads, self.sisters, self.relations.scorer, self.upos.scorer]

    def save(self, path: PathLike | None) -> None:
        """Write the converter to a file, which is gzipped if its name ends in `.gz`."""
        sections = [
            *self.affinities.sections(),
            *nested("head", self.heads.sections()),
            *nested("sister", self.sisters.sections()),
            *nested("relation", self.relations.sections()),
            *nested("upos", self.upos.sections()),
            *self.lemmatizer.sections(),
            ("auxiliaries", sorted(self.word_kinds.items())),
        ]
        write_model(path, KIND, with_row_counts(sections))

    @classmethod
    def load(cls, path: PathLike) -> UdConverter:
        """Read a file that `save` or `treetool dependencies --learn` wrote."""
        name, text = display_name(path), read_text(path)
        if not text.startswith(MAGIC) or (file := ModelFile.from_text(text, name)).kind != KIND:
            message = "this is not a converter; make one with `treetool dependencies --learn`"
            raise TreetoolError(message, Place(name, 1))
        check_row_counts(file)
        word_kinds = dict(file.rows("auxiliaries", str, int))
        file.check("auxiliaries", [ORDINARY < kind <= COPULA for kind in word_kinds.values()])
        return cls(
            Affinities.from_file(file),
            Scorer.from_file(file.part("head")),
            Scorer.from_file(file.part("sister")),
            Classifier.from_file(file.part("relation")),
            Classifier.from_file(file.part("upos")),
            Lemmatizer.from_file(file),
            word_kinds,
        )


@cache
def english_converter() -> UdConverter:
    """Give the built-in converter, for trees in the style of the Penn Treebank."""
    return UdConverter.load(ENGLISH)


def _with_lemmas(words: list[UdWord], tree: CompactTree) -> list[UdWord]:
    """Give the words with the lemmas that the tree has, in place of the guessed ones."""
    for at, notes in enumerate(tree.word_notes() if tree.notes else ()):
        if notes.lemma:
            words[at] = words[at]._replace(lemma=notes.lemma)
    return words


def _arcs(words: Sequence[UdWord]) -> Iterable[tuple[str, str]]:
    """Give the kind of arc and the relation of each word but the root."""
    governors = {word.head for word in words}
    for position, word in enumerate(words, 1):
        if word.head and word.relation != ROOT_RELATION:
            yield ARC_KINDS[2 * (word.head > position) + (position in governors)], word.relation


def _subtree_sizes(words: Sequence[UdWord]) -> list[int]:
    """Give the number of words that depend on each, at any remove, or -1 for punctuation."""
    sizes = [-(word.relation == "punct") for word in words]
    for word in words:
        while word.head:
            sizes[word.head - 1] += 1
            word = words[word.head - 1]
    return sizes
