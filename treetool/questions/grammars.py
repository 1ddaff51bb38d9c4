"""What can be done with the rules of a written grammar or of a chart model."""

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
    """The grammar that a string spells in NLTK's notation, as `load` reads one from a file."""
    if not isinstance(text, str):
        raise UsageError(f"a {type(text).__name__} is no text; give rules like S -> NP VP")
    return Written(read_grammar(text, "<string>", start))


def check_grammar(model: Model) -> Diagnosis:
    """A grammar's sums, useless symbols, cycles and consistency."""
    return diagnose(rules_of(model))


def chomsky_normal_form(model: Model) -> Model:
    """A written grammar in Chomsky normal form, in which every sentence keeps its probability."""
    warn_about(grammar := rules_of(model))
    return Written(normal_form.chomsky_normal_form(grammar))


def generate(
    model: Model, count: int = 10, *, max_length: int = 200, seed: int = 0
) -> Iterator[Sample]:
    """Random sentences with their trees, each as often as its probability says."""
    check_integer("count", count)
    check_integer("max_length", max_length, 1)
    check_integer("seed", seed)
    warn_about(grammar := rules_of(model))
    endless = samples(grammar, int(seed), max_length)
    return (next(endless) for _ in range(count))


def export_grammar(model: Model, path: PathLike | None, format: str = "nltk") -> None:
    """Write a grammar for "nltk", or to files whose names begin so for "bitpar" or "berkeley"."""
    names = export_names(path, format)
    files = FORMATS[format](rules_of(model))
    with ExitStack() as stack:
        for ending, name in names.items():
            stream = stack.enter_context(write_whole(name))
            stream.writelines(line + "\n" for line in files[ending])


def export_names(path: PathLike | None, format: str) -> dict[str, str]:
    """The files that `export_grammar` writes, by their endings."""
    check_choice("format", format, FORMATS)
    endings, name = ENDINGS[format], os.fspath(path or "-")
    if len(endings) > 1 and name == "-":
        raise UsageError(f"{format} has several files, so give the start of their names with -o")
    return {ending: name.removesuffix(endings[0]) + ending for ending in endings}


def rules_of(model: Model) -> WrittenGrammar:
    """A model's grammar as a list of rules."""
    return model.grammar if isinstance(model, Written) else queries_of(model, "this").written
