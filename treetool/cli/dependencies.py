"""The command `treetool dependencies`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from treetool.analysis.dependencies.writing import by_head_rules, conllu_sentences
from treetool.cli import options
from treetool.cli.output_formats import Way, without
from treetool.errors import UsageError
from treetool.files import check_output, write_lines
from treetool.trees.compact import CompactTree
from treetool.trees.heads import COLLINS, HeadRules

if TYPE_CHECKING:
    from treetool.workers import Workers


@click.command("dependencies")
@options.output_as(Way("conllu", when=without("learn")))
@click.option("--ud", is_flag=True, help="Write Universal Dependencies, with UPOS and lemmas.")
@click.option(
    "--converter", type=options.INPUT, help="Use this converter for --ud, not the English one."
)
@click.option(
    "--learn",
    type=options.INPUT,
    metavar="CONLLU",
    help="Write a converter, learned from the trees and these dependencies of their sentences.",
)
@click.option("--function-tags", is_flag=True, help="Put function tags in the relations too.")
@click.option("--discontinuous", is_flag=True, help="Follow crossing branches; do not flatten.")
@options.head_rules
@options.seed
@options.workers
@options.compact_input
def dependencies_command(
    trees: Iterable[CompactTree],
    output: str | None,
    ud: bool,
    converter: str | None,
    learn: str | None,
    function_tags: bool,
    discontinuous: bool,
    head_rules: HeadRules | None,
    seed: int,
    workers: Workers,
) -> None:
    """Convert trees to CoNLL-U: to Universal Dependencies, or by head rules.

    By head rules, a relation has the labels of the parent, its head child and the modifier, so a
    subject is S_VP_NP. The last column has the modifier's function tags: Function=SBJ.

    \b
    Example:
      treetool parse english --raw --json notes.txt | treetool dependencies --ud
      treetool dependencies dev.mrg -o dev.conllu
      treetool dependencies --learn train.conllu train.mrg -o mine.ud.gz
      treetool dependencies --converter mine.ud.gz dev.mrg
    """
    if not (ud or converter or learn):
        analyses = by_head_rules(trees, head_rules or COLLINS, function_tags, discontinuous)
        write_lines(conllu_sentences(analyses, universal=False), output)
        return
    if function_tags or discontinuous or head_rules:
        raise UsageError(
            "--function-tags, --discontinuous and --head-rules are not for Universal Dependencies; "
            "leave them out"
        )
    if learn and converter:
        raise UsageError("--learn makes a new converter; leave out --converter")
    from treetool.analysis.dependencies.universal import by_converter, train_ud_converter

    if learn:
        check_output(output)
        encoding = click.get_current_context().params["encoding"]
        train_ud_converter(trees, learn, seed=seed, encoding=encoding).save(output)
    else:
        analyses = by_converter(trees, converter, workers)
        write_lines(conllu_sentences(analyses, universal=True), output)
