"""What every model is: something that trains, saves, loads and parses."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.models.storage.file import ModelFile, Section, nested, settings_section, write_model
from treetool.parsing.batches import batch_size, batches
from treetool.parsing.finishing import FINISHING
from treetool.parsing.options import Options
from treetool.parsing.parser import FinishingStep
from treetool.parsing.parses import Candidate, Parse
from treetool.parsing.path import checked, parse_batch
from treetool.parsing.search import Search
from treetool.text.sentences import Sentence
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import ROOT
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
        """Its tables, which its class method `from_file` reads."""


class Model(ABC):
    """A parser. A subclass also has the class method `train(treebank, *, settings…)`.

    It implements either `prepare`, to share in presets, widening and batches, or `search`.
    """

    kind: str
    flags: ClassVar[frozenset[str]] = frozenset()  # the fields of `Options` that it honours
    algorithms: ClassVar[tuple[str, ...]] = ()
    objectives: ClassVar[tuple[str, ...]] = ()
    finishing: Sequence[FinishingStep] = FINISHING

    settings: dict[str, Any]  # how it was trained; "root" is `Treebank.root`
    parts: Mapping[str, Part] = MappingProxyType({})

    def parse(
        self,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        *,
        constraints: Constraints | None = None,
        **options: Any,
    ) -> Parse:
        """The best parse of a sentence. `options` are the flags of `treetool parse`.

        `constraints` are brackets that it must hold: a partial tree over the same words, or
        triples such as `("VP", 2, 5)`. The label `_` is any label.
        """
        return next(self.parses(words, tags, constraints=constraints, **options))

    def parses(
        self,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        *,
        constraints: Constraints | None = None,
        **options: Any,
    ) -> Iterator[Parse]:
        """Up to `kbest` parses, best first. There is always one, though it may have failed."""
        search = self.check_options(Options.of(options))
        sentence = checked(self, Sentence.of(words, tags, constraints), search)
        return parse_batch(self, [sentence], search)[0]

    def parse_many(
        self,
        sentences: Iterable[Sequence[str] | Sentence],
        *,
        workers: Workers | None = None,
        **options: Any,
    ) -> Iterator[Parse]:
        """The best parse of each sentence, in order, as a stream. By default it uses all cores."""
        search = self.check_options(Options.of(options))
        if search.kbest != 1:
            raise UsageError("parse_many gives one parse a sentence; for kbest, use parses")
        if isinstance(sentences, str) or not isinstance(sentences, Iterable):
            raise UsageError("parse_many takes many sentences, each a list of words")
        sound = (checked(self, Sentence.of(sentence), search) for sentence in sentences)
        work = batches(sound, batch_size(search))
        parsed = (workers or Workers()).stream(_best_parses, (self, search), work)
        return (parse for batch in parsed for parse in batch)

    def tree_logprob(self, tree: Tree) -> float:
        """The log probability of a treebank tree together with its words."""
        raise UsageError(f"the {self.kind} model gives no probability to a tree with its words")

    def save(self, path: PathLike | None) -> None:
        """Write the model file, gzipped if its name ends in `.gz`."""
        sections = [settings_section(self.settings), *self.sections()]
        for name, part in self.parts.items():
            sections += nested(name, part.sections())
        write_model(path, self.kind, sections)

    @classmethod
    @abstractmethod
    def from_file(cls, file: ModelFile) -> Self:
        """The model whose settings and `sections` are in the file."""

    @abstractmethod
    def sections(self) -> Iterable[Section]:
        """Everything that was learned, as tables."""

    @abstractmethod
    def guess_tags(self, words: Sequence[str]) -> list[str]:
        """A likely tag for each word, for a sentence that cannot be searched."""

    def word_counts(self) -> Mapping[str, float]:
        """How often it saw each word in training."""
        return {}

    @cached_property
    def style(self) -> Style:
        """How to tokenize text for it: as its words show, unless the setting "tokens" is "wsj"."""
        from treetool.text.tokenization import Style

        counts = self.word_counts()
        return Style(known=counts) if self.settings.get("tokens") == "wsj" else Style.of(counts)

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        """A search for each sentence. Work that is best done for a whole batch goes here."""
        raise NotImplementedError(f"{type(self).__name__} needs a method `prepare` or `search`")

    def search(self, sentence: Sentence, options: Options) -> Iterator[Parse]:
        """Parses under `ROOT`, best first, of a sentence with words. Threads call it at once."""
        return map(Candidate.written, self.prepare([sentence], options)[0].candidates())

    def searches(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        """What `prepare` gives, unless a subclass has a `search` of its own."""
        if type(self).search is Model.search:
            return self.prepare(batch, options)
        return [_OwnSearch(self, sentence, options) for sentence in batch]

    def check_options(self, options: Options) -> Options:
        """The options, if this model honours them all."""
        if options.enriches and "full" not in self.parts:
            raise UsageError(
                "this model has not learned function tags and empty elements; "
                "make one that has with `treetool train --full`"
            )
        flags = self.flags.union(*[part.flags for part in self.parts.values()])
        options.check(
            self.kind, flags, {"algorithm": self.algorithms, "objective": self.objectives}
        )
        return options

    def labels(self) -> Mapping[str, bool]:
        """Each label that a constraint may name, and whether it is a tag."""
        raise UsageError(f"the {self.kind} model does not take --constraints; leave it out")

    def analyses(self, sentence: Sentence, options: Options) -> Iterator[Parse]:
        """`parses`, for options that have been checked."""
        return parse_batch(self, [sentence], options)[0]

    def flat(self, sentence: Sentence, reason: str) -> Parse:
        """`last_resort`, for a subclass's own `search` to give."""
        return self.last_resort(sentence, reason).written()

    def too_long(self, sentence: Sentence) -> str:
        """What to tell the user if the sentence is too long to search, or else nothing."""
        length = len(sentence.words)
        over = length > LONGEST_SENTENCE
        return f"{length} words is over the limit of {LONGEST_SENTENCE}" if over else ""

    def last_resort(self, sentence: Sentence, reason: str) -> Candidate:
        """The tagged words, side by side."""
        tags = sentence.tags or self.guess_tags(sentence.words)
        tree = CompactTree.from_brackets(sentence.words, tags, [(ROOT, 0, len(tags))])
        return Candidate.fallback(tree, f"{reason}; wrote a flat tree")


class _OwnSearch(Search):
    """One call of a subclass's `search`."""

    def __init__(self, model: Model, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.model = model

    def presets(self) -> Sequence[str]:
        return super().presets()[:1]

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        return map(Candidate.of, self.model.search(self.sentence, self.options))

    def fallback(self) -> Candidate:
        return self.model.last_resort(self.sentence, "no parse")


def _best_parses(shared: tuple[Model, Options], batch: list[Sentence]) -> list[Parse]:
    model, options = shared
    return [next(parses) for parses in parse_batch(model, batch, options)]
