"""Counting the derivations of a sentence exactly, however many there are.

The chart is first filled with floats, which are exact up to 2^53. If the count is larger, the chart
is filled again modulo several primes, and the Chinese remainder theorem gives the whole number.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from treetool.decoding.exact.semiring_kernels import SUM, Rules, row
from treetool.decoding.exact.semirings import Arcs, SemiringParser, floats
from treetool.grammar.equations import derivation_counts
from treetool.grammar.factored import FactoredGrammar


class DerivationCounter:
    """Counts derivations under one grammar."""

    def __init__(self, grammar: FactoredGrammar) -> None:
        ones = (grammar.binary.weights > 0).astype(int).astype(object)
        nulls = derivation_counts(grammar.binary, grammar.empty > 0)
        self.parser = SemiringParser(grammar, SUM, ones, nulls)
        self._modular: dict[int, Rules] = {}

    def count(self, words: Sequence[str], emissions: np.ndarray, earley: bool = False) -> float:
        """Return the number of derivations: an integer of any size, or infinity."""
        start, whole = self.parser.grammar.binary.start, row(0, len(words))
        if not words:
            return self.parser.nulls[start]
        arcs = Arcs.of_sentence(words, floats(emissions > 0))
        cells = self.parser.chart(arcs, earley)
        value, exponent = cells.values[whole, start], int(cells.exponent[whole])
        if not math.isfinite(value):
            return math.inf
        bits = int(cells.exponent.max()) + 1
        if bits < 900 and (not value or math.ldexp(value, exponent) < 1 << 53):
            return int(math.ldexp(value, exponent))
        count, modulus = 0, 1
        for prime in _primes():
            if modulus >> bits:
                break
            chart = self.parser.chart(arcs, earley, rules=self._rules_modulo(prime))
            residue = int(chart.values[whole, start])
            count += modulus * ((residue - count) * pow(modulus, -1, prime) % prime)
            modulus *= prime
        return count

    def symbols_over(self, words: Sequence[str], emissions: np.ndarray) -> np.ndarray:
        """Find the symbols that derive the whole sentence."""
        cells = self.parser.chart(Arcs.of_sentence(words, floats(emissions > 0)))
        return np.flatnonzero(cells.values[row(0, len(words))])

    def _rules_modulo(self, prime: int) -> Rules:
        def reduced(counts: np.ndarray) -> np.ndarray:  # a finite count has no infinite part
            return (np.where(counts == math.inf, 0, counts) % prime).astype(float)

        if prime not in self._modular:
            self._modular[prime] = self.parser.encoded(prime, reduced)
        return self._modular[prime]


def _primes() -> Iterator[int]:
    """Yield the primes whose squares a float holds exactly, the largest first."""
    divisors = np.arange(2, 1 << 13)
    return (number for number in range((1 << 26) - 1, 1 << 13, -2) if (number % divisors).all())
