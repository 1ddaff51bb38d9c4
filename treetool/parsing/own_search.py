"""The older way to extend `Model`, which programs written for released versions may use.

A subclass overrides `search`, which takes one sentence and yields written parses. It then has no
share in batches, presets or widening. A new model should implement `prepare` instead.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from treetool.parsing.options import Options
from treetool.parsing.parser import Parser
from treetool.parsing.parses import Candidate, Parse
from treetool.parsing.path import parse_batch
from treetool.parsing.search import Search
from treetool.text.sentences import Sentence


class MayHaveOwnSearch(Parser):
    """A parser that lets a subclass's `search` take the place of `prepare`."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if cls.search is not MayHaveOwnSearch.search:
            cls.searches = MayHaveOwnSearch._own_searches  # type: ignore[method-assign, assignment]

    def search(self, sentence: Sentence, options: Options) -> Iterator[Parse]:
        """Yield the parses of a sentence with words, best first and under `ROOT`.

        Several threads may call it at once.
        """
        return map(Candidate.written, self.prepare([sentence], options)[0].candidates())

    def analyses(self, sentence: Sentence, options: Options) -> Iterator[Parse]:
        """Yield a sentence's finished parses, best first, for options that have been checked."""
        return parse_batch(self, [sentence], options)[0]

    def flat(self, sentence: Sentence, reason: str) -> Parse:
        """Return the tagged words side by side, for a `search` that has found no tree."""
        return self.last_resort(sentence, reason).written()

    def _own_searches(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        return [_OwnSearch(self, sentence, options) for sentence in batch]


class _OwnSearch(Search):
    """One call of a subclass's `search`."""

    def __init__(self, parser: MayHaveOwnSearch, sentence: Sentence, options: Options) -> None:
        super().__init__(sentence, options)
        self.parser = parser

    def presets(self) -> Sequence[str]:
        return super().presets()[:1]

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        return map(Candidate.of, self.parser.search(self.sentence, self.options))

    def fallback(self) -> Candidate:
        return self.parser.last_resort(self.sentence, "no parse")
