"""The command `treetool heads`, which writes a head table that it learns from a treebank."""

from __future__ import annotations

from collections.abc import Iterable

import click

from treetool.analysis.head_learning import learn_head_rules
from treetool.cli import options
from treetool.files import write_lines
from treetool.trees.compact import CompactTree


@click.command("heads")
@options.output
@options.compact_input
def heads_command(trees: Iterable[CompactTree], output: str | None) -> None:
    """Learn a head table from a treebank, for --head-rules.

    It is a guess from the labels alone, so read it, and mend what you know better.

    \b
    Example:
      treetool heads --from icepahc sagas/ -o icelandic.heads
    """
    write_lines(["# PARENT DIRECTION LABEL…", *learn_head_rules(trees).lines], output)
