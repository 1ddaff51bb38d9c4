"""What `eval` and `compare` share: their options, their input and their tables."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options
from treetool.columns import aligned
from treetool.errors import UsageError
from treetool.scoring.parseval import PUNCTUATION

if TYPE_CHECKING:
    from nltk import Tree

Row = dict[str, Any]

TITLES = {
    "sentences": "Sentences",
    "failed": "Failed parses",
    "gold": "Gold brackets",
    "test": "Test brackets",
    "matched": "Matched brackets",
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "exact_match": "Exact match",
    "crossing": "Mean crossing",
    "tagging_accuracy": "Tagging accuracy",
    "function_tag_f1": "Function tag F1",
    "empty_f1": "Empty element F1",
    "antecedent_f1": "Antecedent F1",
}

html = click.option(
    "--html",
    type=options.OUTPUT,
    metavar="FILE",
    help="Also write a page with plots and trees.",
)


def _read_tags(_context: click.Context, _option: Any, lists: tuple[str, ...]) -> frozenset[str]:
    """Tags are set apart by spaces or commas. A comma that stands alone is the tag."""
    tags: set[str] = set()
    for item in " ".join(lists).split():
        parts = item.split(",")
        tags.update(part or "," for part in parts)
        tags.add(item)  # a tag may hold a comma, as $, does
    return frozenset(tags) if lists else PUNCTUATION


def rules(command: options.Command) -> options.Command:
    """Give a command the options of `evaluate`; it gets their values as `rules`."""

    @click.option("--full", is_flag=True, help="Also score function tags and empty elements.")
    @click.option("--unlabeled", is_flag=True, help="Compare spans, whatever their labels.")
    @click.option(
        "--max-length",
        type=click.IntRange(0),
        metavar="N",
        help="Score sentences of up to N words.",
    )
    @click.option("--keep-punctuation", is_flag=True, help="Count punctuation as words.")
    @click.option(
        "--punctuation",
        multiple=True,
        metavar="TAGS",
        callback=_read_tags,
        help="The gold tags to ignore, such as 'PU SYM', in place of , : . `` and ''.",
    )
    @functools.wraps(command)
    def scoring(unlabeled: bool, **rest: Any) -> None:
        names = ("max_length", "keep_punctuation", "punctuation", "full")
        chosen = {name: rest.pop(name) for name in names}
        command(rules={"labeled": not unlabeled, **chosen}, **rest)

    return scoring


def read_sides(
    paths: Sequence[str], encoding: str | None, html: str | None
) -> list[Iterable[Tree]]:
    """A stream of trees for each path, once it is clear that the page would replace none."""
    from treetool.trees.reader import read_trees

    if paths.count("-") > 1:
        raise UsageError("only one set of trees can be standard input; name files for the others")
    if html and os.path.realpath(html) in map(os.path.realpath, paths):
        raise UsageError(f"--html would overwrite the trees in {html}; name the page, as in a.html")
    return [read_trees(path, encoding=encoding) for path in paths]


def table_lines(tables: Iterable[Sequence[Row]]) -> Iterator[str]:
    """Each table that has rows, under its keys and followed by a blank line."""
    for rows in filter(None, tables):
        yield from aligned([rows[0], *(row.values() for row in rows)])
        yield ""
