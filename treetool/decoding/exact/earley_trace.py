"""Earley's (1970) recognizer as textbooks give it, for `parse --trace`.

It lists each state, such as `VP -> V • NP`, with the predictor, scanner or completer that made it.
It is slow and only for showing: the Earley parser that finds trees is in `semirings.py`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.trees.compact import escape_brackets


class State(NamedTuple):
    """A rule whose children before the dot cover the words from `start` to `end`."""

    rule: Production
    dot: int
    start: int
    end: int

    @property
    def awaited(self) -> str | Word | None:
        """The child after the dot."""
        return self.rule.children[self.dot] if self.dot < len(self.rule.children) else None

    def advanced(self, end: int) -> "State":
        """Move the dot past the awaited child, which ends at `end`."""
        return State(self.rule, self.dot + 1, self.start, end)

    def __str__(self) -> str:
        names = list(map(str, self.rule.children))
        return " ".join([self.rule.parent, "->", *names[: self.dot], "•", *names[self.dot :]])


def earley_states(grammar: WrittenGrammar, words: Sequence[str]) -> Iterator[tuple[State, str]]:
    """Yield each state in the order of the chart, with the operation that made it.

    As in textbooks, a rule for one word is not predicted: the scanner adds it if the word is next.
    """
    columns: list[list[tuple[State, str]]] = [[] for _ in range(len(words) + 1)]
    waiting: dict[tuple[int, str], list[State]] = defaultdict(list)
    seen: set[State] = set()
    empty: set[tuple[int, str]] = set()

    def add(state: State, operation: str) -> None:
        if state not in seen:
            seen.add(state)
            columns[state.end].append((state, operation))

    def scan(state: State, word: Word) -> None:
        if state.end < len(words) and words[state.end] == escape_brackets(word.text):
            add(state.advanced(state.end + 1), "scanner")

    def predict(symbol: str, at: int) -> None:
        for rule in grammar.by_parent.get(symbol, ()):
            state = State(rule, 0, at, at)
            if rule.weight and rule.is_lexical and isinstance(state.awaited, Word):
                scan(state, state.awaited)
            elif rule.weight:
                add(state, "predictor")

    predict(grammar.start, 0)
    for end, column in enumerate(columns):
        for state, operation in column:  # which grows meanwhile
            yield state, operation
            awaited = state.awaited
            if isinstance(awaited, Word):
                scan(state, awaited)
            elif awaited is None:
                if state.start == end:
                    empty.add((end, state.rule.parent))
                for earlier in waiting[state.start, state.rule.parent]:
                    add(earlier.advanced(end), "completer")
            else:
                if not waiting[end, awaited]:
                    predict(awaited, end)
                waiting[end, awaited].append(state)
                if (end, awaited) in empty:
                    add(state.advanced(end), "completer")
