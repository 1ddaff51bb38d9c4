"""The command `treetool grammar`, with its subcommands `check`, `cnf`, `export` and `sample`.

Each first turns its model into a written grammar, so a trained chart model serves as well as a file
of rules.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from treetool.cli import options
from treetool.cli.output_formats import JSON, Way
from treetool.cli.paths import protect_inputs
from treetool.cli.records import json_line
from treetool.errors import Place, TreetoolError
from treetool.files import display_name, write_lines
from treetool.grammar.checks import Diagnosis
from treetool.grammar.export import FORMATS
from treetool.grammar.written import first_few
from treetool.models.registry import load
from treetool.models.written.model import Written
from treetool.questions import grammars

_LISTED = 20


@click.group("grammar")
def grammar_command() -> None:
    """Check, convert, export or sample from a written grammar or a chart model.

    \b
    Example:
      treetool grammar check data/samples/flights.pcfg
    """


def _grammar_input(command: options.Command) -> options.Command:
    """Give a command `[MODEL]`. It gets the model's rules as the written grammar `model`."""

    @click.argument("path", type=options.INPUT, default="-", metavar="[MODEL]")
    @options.start
    @options.encoding
    @functools.wraps(command)
    def loading(path: str, start: str | None, encoding: str | None, **rest: Any) -> None:
        rules = grammars.rules_of(load(path, start, encoding))
        command(model=Written(replace(rules, name=display_name(path))), **rest)

    return loading


@grammar_command.command("check")
@options.output_as(JSON)
@_grammar_input
@options.as_json
@click.option("--strict", is_flag=True, help="Exit with status 1 if anything is wrong.")
def check(model: Written, output: str | None, as_json: bool, strict: bool) -> None:
    """Report sums, useless symbols, cycles and consistency.

    A grammar is consistent if its sentences' probabilities sum to 1. --strict fails on a bad sum, a
    useless symbol or inconsistency, but not on a cycle.

    \b
    Example:
      treetool grammar check data/samples/flights.pcfg
    """
    found = grammars.check_grammar(model)
    record = found._asdict() | {"total": "inf" if found.total == math.inf else found.total}
    write_lines([json_line(record)] if as_json else _report(found), output)
    if strict and found.has_faults:
        raise TreetoolError("the grammar has faults; see the report", Place(model.grammar.name))


def _report(found: Diagnosis) -> Iterator[str]:
    sums = [f"{name} sums to {total:.6g}" for name, total in found.sums.items()]
    verdict = "yes" if found.consistent else f"no: the sentences sum to {found.total or 0:.6g}"
    rows = {
        "start": found.start,
        "size": f"{found.rules} rules, {found.symbols} nonterminals, {found.words} words",
        "sums": (first_few(sums, _LISTED) or "all 1") if found.weighted else "no probabilities",
        "undefined": first_few(found.undefined, _LISTED),
        "unreachable": first_few(found.unreachable, _LISTED),
        "unproductive": first_few(found.unproductive, _LISTED),
        "nullable": first_few(found.nullable, _LISTED),
        "cycles": "; ".join(first_few(group, _LISTED) for group in found.cycles),
        "consistent": verdict if found.weighted else "no probabilities",
    }
    return (f"{name:<14}{text or 'none'}" for name, text in rows.items())


@grammar_command.command("cnf")
@options.output
@_grammar_input
def cnf(model: Written, output: str | None) -> None:
    """Convert to Chomsky normal form. Every sentence keeps its probability.

    Every rule gets two symbols or one word. The start symbol is no rule's child, and only it may be
    empty or have rules that do not sum to 1.

    \b
    Example:
      treetool grammar cnf data/samples/flights.pcfg -o flights-cnf.pcfg
    """
    grammars.chomsky_normal_form(model).save(output)


@grammar_command.command("export")
@options.output
@_grammar_input
@click.option(
    "--format", "tool", type=click.Choice(list(FORMATS)), default="nltk", show_default=True
)
def export(model: Written, output: str | None, tool: str) -> None:
    """Write the grammar for another tool.

    The grammar is changed to fit, and converted to Chomsky normal form if it must be. Classes of
    unknown words become words such as <unk:x*ing>. With -o NAME:

    \b
      nltk      Sums are made 1, and names that NLTK refuses are spelled out, as in
                PRP_DOLLAR. In a word with both quotes, " becomes ''.
      bitpar    Sums are made 1. The files are NAME.gram and NAME.lex.
      berkeley  The start goes under ROOT. The files are NAME.grammar, NAME.lexicon
                and NAME.words, as the Berkeley Parser writes but cannot read them.

    \b
    Example:
      treetool grammar export model.pcfg --format nltk -o grammar.txt
      treetool grammar export model.pcfg --format bitpar -o craft
    """
    for name in grammars.export_names(output, tool).values():
        protect_inputs(click.get_current_context(), name)
    grammars.export_grammar(model, output, tool)


@grammar_command.command("sample")
@options.output_as(Way("penn", "trees"))
@_grammar_input
@options.number("-n", "--count", default=10, help="How many to write.")
@click.option("--trees", is_flag=True, help="Write trees, not sentences.")
@options.number("--max-length", within=(1,), default=200, help="The most words in a sentence.")
@options.seed
def sample(
    model: Written, output: str | None, count: int, trees: bool, max_length: int, seed: int
) -> None:
    """Generate sentences at random, by their probability.

    It draws among the sentences within --max-length, and gives up on one after 500,000 steps.

    \b
    Example:
      treetool grammar sample data/samples/flights.pcfg -n 5 --seed 1
    """
    drawn = grammars.generate(model, count, max_length=max_length, seed=seed)
    write_lines((each.text if trees else " ".join(each.words) for each in drawn), output)
