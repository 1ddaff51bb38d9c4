"""The command `treetool derive`, which shows each tree's derivation as a table or as JSON."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

import click

from treetool import columns
from treetool.analysis.derivations import STRATEGIES, DerivationStep, derive
from treetool.cli import options
from treetool.cli.output_formats import JSON
from treetool.cli.records import json_line
from treetool.files import write_lines
from treetool.trees.compact import CompactTree

_WIDEST_COLUMN = 1000  # so that one huge rule does not pad every line


@click.command("derive")
@click.option(
    "-s", "--strategy", type=click.Choice(list(STRATEGIES)), default="leftmost", show_default=True
)
@options.limit
@options.as_json
@options.output_as(JSON)
@options.compact_input
def derive_command(
    trees: Iterable[CompactTree],
    strategy: str,
    limit: int | None,
    as_json: bool,
    output: str | None,
) -> None:
    """Show the steps that derive each tree, with the stack that each step leaves.

    The stack of leftmost is the whole sentential form. That of left-corner has its top on the left,
    with ? before a goal, and that of shift-reduce has its top on the right. A tree's stacks may
    hold 25 million symbols in all.

    JSON has strategy, words and steps. Each step has its action, symbol, children (the right side
    of its rule, or null), stack and read (the words so far).

    \b
    Examples:
      echo "(S (NP owls) (VP hunt))" | treetool derive --strategy left-corner
      treetool clean dev.mrg | treetool derive --strategy shift-reduce --json
    """
    show = _json if as_json else _table
    write_lines((line for tree in islice(trees, limit) for line in show(tree, strategy)), output)


def _json(tree: CompactTree, strategy: str) -> Iterator[str]:
    steps = [step._asdict() for step in derive(tree, strategy)]
    record = {"strategy": strategy, "words": tree.words(), "steps": steps}
    yield json_line(record)


def _table(tree: CompactTree, strategy: str) -> Iterator[str]:
    steps = derive(tree, strategy)
    actions = [columns.cell(_action(step)) for step in steps]
    widest = min(max(map(columns.width, actions), default=0), _WIDEST_COLUMN)
    for number, (action, step) in enumerate(zip(actions, steps, strict=True), 1):
        padded, stack = columns.flush_left(action, widest), columns.cell(" ".join(step.stack))
        yield f"{number:>{len(str(len(steps)))}}  {padded}  {stack}".rstrip(" ")
    yield ""


def _action(step: DerivationStep) -> str:
    rule = () if step.children is None else ("->", *step.children)
    return " ".join([step.action, step.symbol, *rule])
