"""The exact algorithms of `Queries`, for a written grammar."""

from functools import cached_property

import numpy as np

from treetool.grammar.factored import factor
from treetool.grammar.written import Word, WrittenGrammar
from treetool.models.queries import Queries
from treetool.text.sentences import Sentence


class WrittenQueries(Queries):
    """Binarizes the grammar for the algorithms, and gives their answers in its own rules."""

    def __init__(self, written: WrittenGrammar) -> None:
        self.written, self.weighted = written, written.weighted
        self.grammar, self.vocabulary = factor(written)

    def emissions(self, sentence: Sentence) -> np.ndarray:
        binary = self.grammar.binary
        weights = self.vocabulary.emissions(sentence.words, binary.tag_count)
        if sentence.tags:
            given = np.array([binary.index.get(tag, -1) for tag in sentence.tags])[:, None]
            tags = np.arange(binary.tag_count)
            weights *= (tags == given) | self.grammar.hidden[tags]
        return weights

    def word_totals(self) -> np.ndarray:
        return self.vocabulary.totals(self.grammar.size)

    def why_not(self, sentence: Sentence) -> str:
        if (reason := super().why_not(sentence)) != "no parse":
            return reason
        reason += f" from the start symbol {self.written.start}"
        if others := sentence.words and self._covering(sentence):
            other = min(others, key=lambda name: (name in self._children, name != "S"))
            reason += f", but there is one from {other}; try --start {other}"
        return reason

    def _covering(self, sentence: Sentence) -> list[str]:
        """List the symbols that derive the whole sentence."""
        found = self.counter.symbols_over(sentence.words, self.weights_of(sentence))
        return [self.grammar.binary.symbols[each] for each in found if self.grammar.chains[each]]

    @cached_property
    def _children(self) -> set[str | Word]:
        return {child for rule in self.written.rules for child in rule.children}
