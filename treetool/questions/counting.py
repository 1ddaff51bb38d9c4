"""The number of parses that a sentence has under a grammar."""

from collections.abc import Sequence

from treetool.models.base import Model
from treetool.models.queries import queries_of
from treetool.text.sentences import Sentence


def count_parses(model: Model, words: Sequence[str] | Sentence) -> float:
    """Count the derivations of a list of words, exactly, without listing them.

    The result is an integer of any size, or infinity if a cycle of rules makes them endless.

    Raises `TreetoolError` unless the `model` is a context-free grammar, written or trained, or if
    the sentence is too long for its chart.
    """
    return queries_of(model, "counting").count(Sentence.of(words))
