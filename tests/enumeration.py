"""Small random grammars, and the plain way to parse with them: list every derivation."""

import math
from functools import cache

import numpy as np

from treetool.grammar.counts import Smoothing, SubstateCounts


def random_grammar(seed, states=2, cycles=False):
    """The counts and refined grammar of random rules over the words a, b and c."""
    random = np.random.default_rng(seed)
    phrases = [f"{name}{{split={state}}}" for name in "XYZ" for state in range(states)]
    tags = [f"{name}{{split={state}}}" for name in "TZ" for state in range(states)]
    symbols = sorted({*phrases, *tags})
    rules = {("ROOT", str(random.choice(phrases))) for _ in range(2 * states)}
    for parent in phrases:
        rules |= {(parent, *map(str, random.choice(symbols, 2))) for _ in range(3)}
        lower = [symbol for symbol in symbols if cycles or symbol[0] < parent[0]]
        rules.add((parent, str(random.choice(lower))))
    words = {(tag, str(word)) for tag in tags for word in random.choice(list("abc"), 2)}
    words |= {(tags[0], word) for word in "abc"}
    weigh = lambda kinds: {kind: random.uniform(1, 9) for kind in sorted(kinds)}  # noqa: E731
    counts = SubstateCounts.of_labels(weigh(rules), weigh(words), smoothing=False)
    return counts, counts.estimate(Smoothing())


def derivations(grammar, emissions, longest_chain=4):
    """Every (probability, nodes) of a `BinaryGrammar`; a node is (start, end, symbol)."""
    rules = list(zip(grammar.rules.tolist(), grammar.weights.tolist(), strict=True))

    @cache
    def of(symbol, start, end, chain):
        here, found = ((start, end, symbol),), []
        if end - start == 1 and symbol < grammar.tag_count and emissions[start, symbol]:
            found.append((emissions[start, symbol], here))
        for (parent, left, right), weight in rules:
            if parent != symbol:
                continue
            if right < 0 and chain:
                found += [(weight * p, here + n) for p, n in of(left, start, end, chain - 1)]
            for middle in range(start + 1, end if right >= 0 else 0):
                found += [
                    (weight * p * q, here + lefts + rights)
                    for p, lefts in of(left, start, middle, longest_chain)
                    for q, rights in of(right, middle, end, longest_chain)
                ]
        return found

    return of(grammar.start, 0, len(emissions), longest_chain)


def log(probability):
    return math.log(probability) if probability else -math.inf
