"""The functions behind `treetool grammar`, which work on a grammar's list of rules.

Each takes a written grammar, or a trained model that is a context-free grammar.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack

from treetool.arguments import check_choice, check_integer
from treetool.errors import UsageError
from treetool.files import PathLike, write_whole
from treetool.grammar import normal_form
from treetool.grammar.checks import Diagnosis, diagnose
from treetool.grammar.export import ENDINGS, FORMATS
from treetool.grammar.reading import read_grammar, warn_about
from treetool.grammar.sampling import Sample, samples
from treetool.grammar.written import WrittenGrammar
from treetool.models.base import Model
from treetool.models.queries import queries_of
from treetool.models.written.model import Written


def grammar_from_text(text: str, start: str | None = None) -> Model:
    """Read a grammar from a string in NLTK's notation, and return it as a model.

    `start` overrides the start symbol. For a grammar in a file, use `load`.

        model = grammar_from_text("S -> S S [0.4] | 'a' [0.6]")

    Raises `TreetoolError`, with the line, if the text is no grammar.
    """
    if not isinstance(text, str):
        raise UsageError(f"a {type(text).__name__} is no text; give rules like S -> NP VP")
    return Written(read_grammar(text, "<string>", start))


def check_grammar(model: Model) -> Diagnosis:
    """Look for a grammar's faults: bad sums, useless symbols, cycles and inconsistency.

    The result is a `Diagnosis`, whose `has_faults` sums it up. Raises `TreetoolError` unless the
    `model` is a context-free grammar, written or trained.
    """
    return diagnose(rules_of(model))


def chomsky_normal_form(model: Model) -> Model:
    """Convert a model's grammar to Chomsky normal form, and return that as a new model.

    Every rule then has two symbols or one word, and every sentence keeps its probability. Raises
    `TreetoolError` unless the `model` is a context-free grammar, written or trained.
    """
    warn_about(grammar := rules_of(model))
    return Written(normal_form.chomsky_normal_form(grammar))


def generate(
    model: Model, count: int = 10, *, max_length: int = 200, seed: int = 0
) -> Iterator[Sample]:
    """Yield `count` random sentences with their trees, drawn by their probability under a model.

    Each is a `Sample`, and the same `seed` gives the same ones. A sentence of more than
    `max_length` words is thrown away, and another is drawn. Raises `TreetoolError` unless the
    `model` is a context-free grammar, written or trained.
    """
    check_integer("count", count)
    check_integer("max_length", max_length, 1)
    check_integer("seed", seed)
    warn_about(grammar := rules_of(model))
    endless = samples(grammar, int(seed), max_length)
    return (next(endless) for _ in range(count))


def export_grammar(model: Model, path: PathLike | None, format: str = "nltk") -> None:
    """Write a model's grammar for another tool: "nltk", "bitpar" or "berkeley".

    NLTK's format is one file, and a `path` of None is standard output. The others have several
    files, whose names are `path` with an ending added.

    Raises `TreetoolError` unless the `model` is a context-free grammar, written or trained.
    """
    names = export_names(path, format)
    files = FORMATS[format](rules_of(model))
    with ExitStack() as stack:
        for ending, name in names.items():
            stream = stack.enter_context(write_whole(name))
            stream.writelines(line + "\n" for line in files[ending])


def export_names(path: PathLike | None, format: str) -> dict[str, str]:
    """Return the names of the files that `export_grammar` writes, keyed by their endings."""
    check_choice("format", format, FORMATS)
    endings, name = ENDINGS[format], os.fspath(path or "-")
    if len(endings) > 1 and name == "-":
        raise UsageError(f"{format} has several files, so give the start of their names with -o")
    return {ending: name.removesuffix(endings[0]) + ending for ending in endings}


def rules_of(model: Model) -> WrittenGrammar:
    """Return a model's grammar as a list of rules."""
    return model.grammar if isinstance(model, Written) else queries_of(model, "this").written
