"""`Model`, the base class of all models: something that trains, saves, loads and parses.

The methods that users call to parse are here, and are the same for every model. They check their
arguments and hand over to `treetool.parsing`, which calls back the model's `prepare`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar, Protocol, Self

from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.models.storage.file import ModelFile, Section, nested, settings_section, write_model
from treetool.parsing.batches import BATCH_SIZE
from treetool.parsing.finishing import FINISHING
from treetool.parsing.options import Options
from treetool.parsing.own_search import MayHaveOwnSearch
from treetool.parsing.parser import FinishingStep
from treetool.parsing.parses import Candidate, Parse
from treetool.parsing.path import best_parses, checked, parse_batch
from treetool.text.language import watch_language
from treetool.text.sentences import Sentence, split_text
from treetool.trees.compact import ROOT, CompactTree
from treetool.workers import Workers

if TYPE_CHECKING:
    from nltk import Tree

    from treetool.text.sentences import Constraints
    from treetool.text.tokenization import Style

LONGEST_SENTENCE = 500


class Part(Protocol):
    """Something learned beside a parser, and kept in its file. `registry.PARTS` names the kinds."""

    flags: frozenset[str]  # the further fields of `Options` that the model then honours

    def sections(self) -> Iterable[Section]:
        """Yield its tables, which its class method `from_file` reads."""


class Model(MayHaveOwnSearch):
    """A parser, as `treetool.load` and `treetool.train` return it.

    `parse` takes one tokenized sentence, `parse_many` a stream of them, and `parse_text` a string
    of running text. Each takes the flags of `treetool parse` as keywords, such as `full=True`.

    A subclass implements the class methods `train` and `from_file`, and the methods `sections`,
    `guess_tags` and `prepare`.
    """

    kind: str
    flags: ClassVar[frozenset[str]] = frozenset()  # the fields of `Options` that it honours
    algorithms: ClassVar[tuple[str, ...]] = ()
    objectives: ClassVar[tuple[str, ...]] = ()
    finishing: Sequence[FinishingStep] = FINISHING

    parts: Mapping[str, Part] = MappingProxyType({})

    def parse(
        self,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        *,
        constraints: Constraints | None = None,
        **flags: object,
    ) -> Parse:
        """Return the best `Parse` of a list of words, which may have a list of `tags`.

        `constraints` are brackets that the parse must hold: a partial tree over the same words, or
        triples such as `("VP", 2, 5)`. The label `_` is any label. Other keywords are the flags of
        `treetool parse`, such as `function_tags=True`.

        A sentence with no parse is no error: the result's `status` and `note` tell of it. Raises
        `TreetoolError` for a flag that this model does not take, or for constraints that cross.
        """
        return next(self.parses(words, tags, constraints=constraints, **flags))

    def parses(
        self,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        *,
        constraints: Constraints | None = None,
        **flags: object,
    ) -> Iterator[Parse]:
        """Yield up to `kbest` parses of a list of words, best first, or all if `kbest` is None.

        There is always one, though it may have failed. The arguments are those of `parse`.
        """
        options = self.check_options(Options.of(flags))
        sentence = checked(self, Sentence.of(words, tags, constraints), options)
        return parse_batch(self, [sentence], options)[0]

    def parse_many(
        self,
        sentences: Iterable[Sequence[str] | Sentence],
        *,
        workers: Workers | None = None,
        **flags: object,
    ) -> Iterator[Parse]:
        """Yield the best parse of each sentence, in order. A sentence is a list of words.

        The sentences are read as they are needed, so there may be any number. By default all
        cores do the work. Other keywords are the flags of `treetool parse`.
        """
        options = self.check_options(Options.of(flags))
        if isinstance(sentences, str) or not isinstance(sentences, Iterable):
            advice = "for a string of text, use parse_text"
            raise UsageError(f"parse_many takes many sentences, each a list of words; {advice}")
        return best_parses(self, map(Sentence.of, sentences), options, workers or Workers())

    def parse_text(
        self, text: str, *, lines: bool = False, workers: Workers | None = None, **flags: object
    ) -> list[Parse]:
        """Split running text into sentences, and return the best parse of each.

        A parse's `phrases` and `words` have their original text, and their offsets in `text`.
        With `lines`, each line is exactly one sentence. By default a long text uses all cores.
        Other keywords are the flags of `treetool parse`, such as `function_tags=True`.
        """
        options = self.check_options(Options.of(flags))
        if not isinstance(text, str):
            raise UsageError(f"parse_text takes a string, not a {type(text).__name__}")
        sentences = list(watch_language(split_text(text, self.style, lines=lines), self))
        workers = workers or Workers(1 if len(sentences) <= 2 * BATCH_SIZE else None)
        return list(best_parses(self, sentences, options, workers))

    def tree_logprob(self, tree: Tree) -> float:
        """Return the natural log of the probability of a treebank tree together with its words.

        It is -inf if the model cannot generate the tree. Raises `TreetoolError` for a kind of model
        that gives no such probability.
        """
        raise UsageError(f"the {self.kind} model gives no probability to a tree with its words")

    def save(self, path: PathLike | None) -> None:
        """Write the model to a file for `treetool.load`, gzipped if the name ends in `.gz`.

        A `path` of None is standard output. The file appears only once it is complete.
        """
        sections = [settings_section(self.settings), *self.sections()]
        for name, part in self.parts.items():
            sections += nested(name, part.sections())
        write_model(path, self.kind, sections)

    @classmethod
    @abstractmethod
    def from_file(cls, file: ModelFile) -> Self:
        """Return the model whose settings and `sections` are in the file."""

    @abstractmethod
    def sections(self) -> Iterable[Section]:
        """Yield everything that was learned, as named tables for the model file."""

    @abstractmethod
    def guess_tags(self, words: Sequence[str]) -> list[str]:
        """Return a likely tag for each word, for a sentence that cannot be searched."""

    def word_counts(self) -> Mapping[str, float]:
        """Return how often the model saw each word in training."""
        return {}

    @cached_property
    def style(self) -> Style:
        """How to tokenize text for this model, so that the words are like its treebank's."""
        from treetool.text.tokenization import Style

        counts = self.word_counts()
        if self.settings.get("tokens") == "wsj":
            return Style(known=counts)
        return Style.of(counts, self.settings.get("language"))

    def check_options(self, options: Options) -> Options:
        """Return the options if this model honours them all, and otherwise refuse them."""
        learned = self.learned_flags()
        if options.enriches and ("full" if options.full else "function_tags") not in learned:
            raise UsageError(
                "this model has not learned function tags and empty elements; "
                "make one that has with `treetool train --full`"
            )
        options.check(self.kind, self.flags | learned, self.algorithms, self.objectives)
        return options

    def warn_about_faults(self, *, needs_probabilities: bool = False) -> None:
        """Log a warning for each likely mistake in the model. Only a written grammar has any."""

    def labels(self) -> Mapping[str, bool]:
        """Map each label that a constraint may name to whether it is a tag.

        A model that does not override this takes no constraints, and raises `TreetoolError`.
        """
        raise UsageError(f"the {self.kind} model does not take --constraints; leave it out")

    def too_long(self, sentence: Sentence) -> str:
        """Return what to tell the user if a sentence is too long to search, or else ""."""
        length = len(sentence.words)
        over = length > LONGEST_SENTENCE
        return f"{length} words is over the limit of {LONGEST_SENTENCE}" if over else ""

    def last_resort(self, sentence: Sentence, reason: str) -> Candidate:
        """Return a flat tree of the tagged words, for a sentence that cannot be searched."""
        tags = sentence.tags or self.guess_tags(sentence.words)
        tree = CompactTree.from_brackets(sentence.words, tags, [(ROOT, 0, len(tags))])
        return Candidate.fallback(tree, f"{reason}; wrote a flat tree")
