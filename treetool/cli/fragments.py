"""The command `treetool fragments`, which lists the commonest parts of a treebank's trees."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import click

from treetool.cli import options
from treetool.cli.output_formats import JSON, ways
from treetool.cli.records import json_line
from treetool.files import write_lines
from treetool.progress import log
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import clean_compact


@click.command("fragments")
@options.number("--top", default=20, help="How many to list; 0 for no limit.")
@click.option("--label", metavar="LABEL", help="Only those with this root.")
@options.number("--min-rules", within=(1,), help="Only with N rules or more.")
@options.number("--min-words", help="Only with N words or more.")
@click.option("--all", "every", is_flag=True, help="Any fragment, not just the recurring ones.")
@click.option("--as-is", is_flag=True, help="Keep empty elements and function tags.")
@options.as_json
@options.output_as(*ways("tsv", "csv"), JSON)
@options.compact_input
def fragments_command(
    trees: Iterable[CompactTree],
    top: int,
    every: bool,
    as_is: bool,
    as_json: bool,
    output: str | None,
    **filters: Any,
) -> None:
    """List the commonest tree fragments, each after its count and a tab.

    They are the single rules, and the largest fragments that any two trees share. A node that is
    left open has a label alone, as in (NP (DT the) (NN)). A tag over a word counts as one rule.

    --all takes no limits of size, and with --top 0 it ends only on a tiny treebank. JSON has
    fragment, count, rules and words.

    \b
    Example:
      treetool fragments --label VP --min-words 3 train.mrg
    """
    from treetool.models.dop.listing import commonest_fragments

    given = {name: value for name, value in filters.items() if value is not None}
    trees = trees if as_is else map(clean_compact, trees)
    found = commonest_fragments(trees, recurring=not every, **given)

    def lines() -> Iterator[str]:
        text = None
        for text, count, rules, words in islice(found, min(top, sys.maxsize) or None):
            record = {"fragment": text, "count": count, "rules": rules, "words": words}
            yield from [json_line(record)] if as_json else tsv_lines([[count, text]], also_quote="")
        if text is None:
            log.warning("found no such fragments")

    write_lines(lines(), output)
