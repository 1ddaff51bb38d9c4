"""The search for one sentence's trees, as a series of attempts that prune less and less.

A model says how to make one attempt, and the order of the attempts is the same for all models. A
*preset*, such as `--fast`, names the model's pruning thresholds. If an attempt finds no tree, the
search is *widened*: it is made again with lower thresholds. If that fails too, the next preset is
tried, and after the last one the model gives its *fallback*.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from treetool.parsing.options import Options
from treetool.parsing.parses import Candidate
from treetool.text.sentences import Sentence
from treetool.trees.constraints import Constraint, holds

EXACT, ACCURATE, DEFAULT, FAST = "exact", "accurate", "default", "fast"  # the presets
MOST_REPEATS = 10_000  # derivations in a row that may give no new tree


class Search(ABC):
    """What a model knows of one sentence. Its trees are under `ROOT`."""

    # What the model's thresholds, or its beam, are multiplied by until there is a parse.
    widenings: Sequence[float] = (1.0,)
    enough = 1  # a pruned attempt that gives fewer trees is widened too

    def __init__(self, sentence: Sentence, options: Options) -> None:
        self.sentence, self.options = sentence, options

    @abstractmethod
    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        """Give distinct trees, best first, or none if the search is too narrow or too large."""

    @abstractmethod
    def fallback(self) -> Candidate:
        """Return what to write if no attempt gives a tree."""

    def presets(self) -> Sequence[str]:
        """Return the presets to try. The default is the last, so no flag loses a sentence."""
        options = self.options
        if options.exact:
            return EXACT, ACCURATE, DEFAULT
        if options.accurate or options.fast:
            return ACCURATE if options.accurate else FAST, DEFAULT
        return (DEFAULT,)

    def candidates(self) -> Iterator[Candidate]:
        """Yield the trees of the narrowest attempt that has any, or else the fallback."""
        presets = self.presets()
        found: list[Candidate] = []
        for preset in presets:
            widenings, enough = ((1.0,), 1) if preset == EXACT else (self.widenings, self.enough)
            for widening in widenings:
                others = iter(self.attempt(preset, widening))
                found = list(islice(others, enough)) or found
                if len(found) == enough:
                    break
            if found:
                if presets[0] == EXACT != preset:
                    search = "--exact" if self.options.exact else "an exact search"
                    found[0] = found[0]._replace(note=f"too long for {search}; pruned")
                yield from found
                yield from others
                return
        yield self.fallback()

    def stand_in(self, note: str) -> Candidate:
        """Return the best tree as another model's fallback, with its own note or else `note`."""
        best = next(self.candidates())
        return Candidate.fallback(best.tree, best.note or note)


def distinct(
    candidates: Iterable[Candidate], constraints: Sequence[Constraint] = ()
) -> Iterator[Candidate]:
    """Yield each tree that holds the constraints once, however many derivations it has."""
    seen, repeats = set(), 0
    for candidate in candidates:
        tree = candidate.tree
        assert tree is not None
        key = (tree.nesting, *tree.labels)
        if key not in seen and (not constraints or holds(tree, constraints)):
            seen.add(key)
            repeats = 0
            yield candidate
        elif (repeats := repeats + 1) > MOST_REPEATS:
            return
