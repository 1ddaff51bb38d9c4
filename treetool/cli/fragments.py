"""The command `treetool fragments`, which lists the commonest parts of a treebank's trees."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import islice

import click

from treetool.cli import options
from treetool.cli.records import json_line
from treetool.files import write_lines
from treetool.progress import log
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import clean_compact


@click.command("fragments")
@click.option(
    "--top",
    type=click.IntRange(0),
    default=20,
    metavar="N",
    help="How many to list (default: 20; 0 for no limit).",
)
@click.option("--label", metavar="LABEL", help="Only those with this root.")
@click.option("--min-rules", type=click.IntRange(1), metavar="N", help="Only with N rules or more.")
@click.option("--min-words", type=click.IntRange(0), metavar="N", help="Only with N words or more.")
@click.option("--all", "every", is_flag=True, help="Any fragment, not just the recurring ones.")
@click.option("--as-is", is_flag=True, help="Keep empty elements and function tags.")
@options.as_json
@options.output
@options.compact_input
def fragments_command(
    trees: Iterable[CompactTree],
    top: int,
    label: str | None,
    min_rules: int | None,
    min_words: int | None,
    every: bool,
    as_is: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """List the commonest tree fragments, each after its count and a tab.

    They are the single rules, and the largest fragments that any two trees share. A node that is
    left open has a label alone, as in (NP (DT the) (NN)).

    \b
    Example:
      treetool fragments --label VP --min-words 3 train.mrg
    """
    from treetool.models.dop.listing import commonest_fragments

    found = commonest_fragments(
        trees if as_is else map(clean_compact, trees),
        recurring=not every,
        label=label,
        min_rules=min_rules or 0,
        min_words=min_words or 0,
    )

    def lines() -> Iterator[str]:
        text = None
        for text, count, rules, words in islice(found, min(top, sys.maxsize) or None):
            record = {"fragment": text, "count": count, "rules": rules, "words": words}
            yield from [json_line(record)] if as_json else tsv_lines([[count, text]], also_quote="")
        if text is None:
            log.warning("found no such fragments")

    write_lines(lines(), output)
