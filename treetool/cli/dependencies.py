"""`treetool dependencies`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import click

from treetool.cli import options
from treetool.files import write_lines
from treetool.progress import log
from treetool.trees.dependencies import conllu_lines
from treetool.trees.heads import COLLINS, HeadRules
from treetool.trees.nodes import place_of

if TYPE_CHECKING:
    from nltk import Tree


@click.command("dependencies")
@options.output
@click.option("--function-tags", is_flag=True, help="Put function tags in the relations too.")
@options.head_rules
@options.tree_input
def dependencies_command(
    trees: Iterable[Tree], output: str | None, function_tags: bool, head_rules: HeadRules | None
) -> None:
    """Convert trees to CoNLL-U by head rules.

    A relation is named by the labels of the parent, its head child and the modifier, so a subject
    is S_VP_NP. Where the modifier has function tags, the last column has them: Function=SBJ.

    \b
    Example:
      treetool dependencies dev.mrg -o dev.conllu
    """

    def lines() -> Iterator[str]:
        rules = head_rules or COLLINS
        for number, tree in enumerate(rules.watch(trees), 1):
            if sentence := list(conllu_lines(tree, number, rules, function_tags=function_tags)):
                yield from sentence
            else:
                log.warning(f"{place_of(tree)}: tree {number} has no words; left it out")

    write_lines(lines(), output)
