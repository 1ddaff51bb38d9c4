"""What `eval` and `compare` share: their options, the reading of their files, and their tables."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Any, TypeVar

import click

from treetool.cli import options
from treetool.cli.output_formats import Way, check_name, without
from treetool.columns import aligned
from treetool.errors import Place, TreetoolError, UsageError
from treetool.extensions import format_named
from treetool.files import display_name
from treetool.progress import track
from treetool.scoring.parseval import Scores
from treetool.scoring.tables import Row, table_lines
from treetool.trees.compact import CompactTree
from treetool.trees.formats.sources import read_as_written, read_compact

Result = TypeVar("Result")
Scorer = Callable[[Iterable[CompactTree], Iterable[CompactTree]], Result]


def _page_name(_context: click.Context, _option: Any, path: str | None) -> str | None:
    check_name(path, ["html"], by_flag=True)
    return path


html = click.option(
    "--html",
    type=options.OUTPUT,
    metavar="FILE",
    callback=_page_name,
    help="Also write a page with plots and trees.",
)
PAGE = Way("html", when=without("html"))


def page_and_output(page: str | None, output: str | None) -> tuple[str | None, str | None]:
    """Take `-o FILE.html` for `--html FILE.html`."""
    return (output, None) if format_named(output) == "html" else (page, output)


def labels_in(text: str) -> set[str]:
    """Split a list of labels at spaces and commas. A lone comma is a label."""
    items = text.split()  # a tag may hold a comma, as $, does
    return {*items, *(part or "," for item in items for part in item.split(","))}


def _read_tags(_context: click.Context, _option: Any, lists: tuple[str, ...]) -> set[str] | None:
    return labels_in(" ".join(lists)) if lists else None


def rules(command: options.Command) -> options.Command:
    """Give a command the options of `evaluate`; it gets their values as `rules`."""

    @click.option("--full", is_flag=True, help="Also score function tags and empty elements.")
    @click.option(
        "--discontinuous/--flattened",
        default=None,
        help="Score phrases as sets of words, or score the flattened trees "
        "(default: the first if both sides can have crossing branches).",
    )
    @click.option("--unlabeled", is_flag=True, help="Compare spans, whatever their labels.")
    @options.number("--max-length", help="Score sentences of up to N words.")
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
        names = ("max_length", "keep_punctuation", "punctuation", "full", "discontinuous")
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
    """Score each file of test trees against the gold file, reading both as the options ask."""
    if [gold, *tests].count("-") > 1:
        raise UsageError("only one set of trees can be standard input; name files for the others")
    given = click.get_current_context().params
    # Attachment scores are always of flattened trees, and `read_compact` says so.
    read = functools.partial(
        read_compact if given.get("dependencies") else read_as_written, encoding=given["encoding"]
    )
    gold_trees = list(read(gold, format=given["tree_format"]))
    for path in tests:
        errors = []
        for name in _test_formats(path, given["tree_format"], given["test_from"]):
            found = track(read(path, format=name), "trees", len(gold_trees))
            try:
                yield scorer(
                    gold_trees, _check_count(found, len(gold_trees)) if len(tests) > 1 else found
                )
                break
            except TreetoolError as error:
                errors.append(error)
        else:  # the reading that got furthest is the likeliest to be right
            raise max(reversed(errors), key=lambda error: error.place.line if error.place else 0)


def _test_formats(path: str, of_gold: str | None, of_test: str | None) -> list[str | None]:
    """List the formats to try for test trees: the gold trees', and then the detected one."""
    can_be_reread = os.path.isfile(path) or os.path.isdir(path) or path.startswith("nltk:")
    return [of_gold, None] if of_gold and not of_test and can_be_reread else [of_test]


def _check_count(test: Iterable[CompactTree], count: int) -> list[CompactTree]:
    """Read all the trees, and name their file if it has no IDs and the wrong number of them."""
    found = list(test)
    if len(found) != count and not any(tree.id for tree in found):
        raise TreetoolError(
            f"the number of trees is {len(found)}, and {count} in the gold file; "
            "give one tree for each gold tree, with (()) for a failed parse",
            Place(found[0].place.file) if found[0].place else None,
        )
    return found


def short_names(paths: Sequence[str]) -> list[str]:
    """Shorten paths for a page. It may be shared, so keep only the folders that tell them apart."""
    parts = [PurePath(os.path.abspath(path) if path != "-" else path).parts for path in paths]
    kept = 1
    while len({each[-kept:] for each in parts}) < len(set(parts)):
        kept += 1
    return [display_name(str(PurePath(*each[-kept:]))) for each in parts]


def measure_tables(scores: Scores, by_label: bool) -> list[str]:
    """List the optional measures that get a table: those of --full, and all with `by_label`."""
    return [name for name in scores.measures if by_label or name in scores.full]


def spaced_tables(tables: Iterable[Sequence[Row]]) -> Iterator[str]:
    """Lay out each table that has rows, with a blank line after it."""
    for rows in filter(None, tables):
        if tuple(rows[0])[-1] == "words":  # running text is easier to read flush left
            yield from aligned([rows[0], *(row.values() for row in rows)], len(rows[0]))
        else:
            yield from table_lines(rows)
        yield ""
