"""What `eval` and `compare` share: their options, their input and their tables."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import click

from treetool.cli import options
from treetool.errors import Place, TreetoolError, UsageError
from treetool.progress import track
from treetool.scoring.parseval import PUNCTUATION
from treetool.scoring.tables import Row, table_lines
from treetool.trees.compact import CompactTree
from treetool.trees.formats.sources import read_compact

Result = TypeVar("Result")
Scorer = Callable[[Iterable[CompactTree], Iterable[CompactTree]], Result]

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


def reading(command: options.Command) -> options.Command:
    """Give a command the reader's options, which `score_files` finds for itself."""

    @options.tree_format
    @click.option("--test-from", metavar="NAME", help="The same for the test trees alone.")
    @options.encoding
    @functools.wraps(command)
    def without_them(
        tree_format: str | None, test_from: str | None, encoding: str | None, **rest: Any
    ) -> None:
        command(**rest)

    return without_them


def score_files(scorer: Scorer[Result], gold: str, tests: Sequence[str]) -> Iterator[Result]:
    """The scores of each file of test trees."""
    if [gold, *tests].count("-") > 1:
        raise UsageError("only one set of trees can be standard input; name files for the others")
    given = click.get_current_context().params
    wanted: Iterable[CompactTree] = options.trees_in(gold)
    if tests[1:] or given["tree_format"]:
        wanted = list(wanted)
    for path in tests:
        errors = []
        for name in _test_formats(path, given["tree_format"], given["test_from"]):
            found = read_compact(path, encoding=given["encoding"], format=name)
            try:
                yield scorer(
                    track(wanted, "trees"), _as_many(found, wanted) if tests[1:] else found
                )
                break
            except TreetoolError as error:
                errors.append(error)
        else:  # the reading that got furthest is the likeliest to be right
            raise max(reversed(errors), key=lambda error: error.place.line if error.place else 0)


def _test_formats(path: str, of_gold: str | None, of_test: str | None) -> list[str | None]:
    """How to try reading test trees: like the gold ones, and then as a parser writes them."""
    can_be_reread = os.path.isfile(path) or os.path.isdir(path) or path.startswith("nltk:")
    return [of_gold, None] if of_gold and not of_test and can_be_reread else [of_test]


def _as_many(test: Iterable[CompactTree], gold: Iterable[CompactTree]) -> list[CompactTree]:
    """Among several files, one that has no IDs and the wrong number of trees must be named."""
    found, count = list(test), len(list(gold))
    if len(found) != count and not any(tree.id for tree in found):
        raise TreetoolError(
            f"the number of trees is {len(found)}, and {count} in the gold file; "
            "give one tree for each gold tree, with (()) for a failed parse",
            Place(found[0].place.file) if found[0].place else None,
        )
    return found


def spaced_tables(tables: Iterable[Sequence[Row]]) -> Iterator[str]:
    """Each table that has rows, followed by a blank line."""
    for rows in filter(None, tables):
        yield from table_lines(rows)
        yield ""
