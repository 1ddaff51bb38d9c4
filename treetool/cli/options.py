"""The arguments and options that commands share.

Most are plain click options. `compact_input`, `chunked_input` and `workers` each add several, and
call the command with one object that is made from them, such as the stream of trees.
"""

from __future__ import annotations

import functools
import logging
import math
import os
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from treetool.cli.output_formats import Way, format_by_extension
from treetool.cli.paths import INPUT, MODEL, OUTPUT
from treetool.errors import import_extra
from treetool.progress import track

if TYPE_CHECKING:
    from treetool.trees.compact import CompactTree
    from treetool.trees.heads import HeadRules
    from treetool.workers import Workers

Command = Callable[..., None]
Decorator = Callable[[Any], Any]


class NumberRange(click.FloatRange):
    """A range of floats that refuses NaN, which click's own lets through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number", param, ctx)
        return number


def number(*names: str, help: str, within: tuple[Any, ...] = (0,), **rest: Any) -> Decorator:
    """Declare an option that takes a whole number `within` a least and perhaps a greatest.

    Any default is added to the `help`, unless that speaks of it already.
    """
    allowed, shown = click.IntRange(*within), "(default" not in help
    return click.option(*names, type=allowed, metavar="N", help=help, show_default=shown, **rest)


def file(*names: str, **rest: Any) -> Decorator:
    """Declare an option that names an input file."""
    return click.option(*names, type=INPUT, metavar="FILE", **rest)


def model_option(help: str) -> Decorator:
    """Declare `--model`, for a command that also works without one."""
    return click.option("--model", "model_path", type=MODEL, metavar="MODEL", help=help)


model = click.argument("model_path", type=MODEL, metavar="MODEL")
as_json = click.option("--json", "as_json", is_flag=True, help="Write JSON.")
encoding = click.option("--encoding", metavar="NAME", help="The input's encoding, if not Unicode.")
tagged = click.option("--tagged", is_flag=True, help="The input is word/TAG tokens.")
raw = click.option("--raw", is_flag=True, help="The input is running text, not yet tokenized.")
ids = click.option("--ids", is_flag=True, help="Each line is an ID, a tab and a sentence.")
limit = number(
    "-m",
    "--limit",
    within=(1,),
    callback=lambda _context, _option, count: count and min(count, sys.maxsize),  # for islice
    help="Stop after N trees.",
)
skip_bad = click.option("--skip-bad", is_flag=True, help="Name broken trees and carry on.")
tree_format = click.option(
    "--from",
    "tree_format",
    metavar="NAME",
    help="The trees' format or convention, such as icepahc, export or tiger.",
)
seed = click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="Seed for random choices."
)
jobs = number("-j", "--jobs", within=(1,), help="Cores to use (default: all).")
resume = click.option("--resume", is_flag=True, help="Finish the -o FILE of a run that broke off.")
start = click.option("--start", metavar="SYMBOL", help="Override a written grammar's start symbol.")


def output_as(*ways: Way) -> Callable[[Command], Command]:
    """Declare `-o FILE`, whose extension may choose among the ways in which a command writes."""
    option = click.option("-o", "--output", type=OUTPUT, metavar="FILE", help="Write to this file.")
    return lambda command: option(format_by_extension(command, ways))


output = output_as()  # for a model, a grammar or plain text, which have no extension of their own


def _read_head_rules(_context: click.Context, _option: Any, path: str | None) -> HeadRules | None:
    from treetool.trees.heads import HeadRules

    return HeadRules.read(path) if path else None


head_rules = file(
    "--head-rules", callback=_read_head_rules, help="A head table to use in place of Collins's."
)


def tree_files(command: Command) -> Command:
    """Declare `[TREES]…` and the reader's options: `--from`, `--encoding` and `--skip-bad`."""
    paths = click.argument("paths", nargs=-1, type=INPUT, metavar="[TREES]...")
    return paths(tree_format(encoding(skip_bad(command))))


def compact_input(command: Command) -> Command:
    """Give a command `[TREES]…` with the reader's options; it gets compact trees as `trees`."""

    @tree_files
    @functools.wraps(command)
    def reading(paths: tuple[str, ...], **rest: Any) -> None:
        del rest["tree_format"], rest["encoding"], rest["skip_bad"]
        trees = trees_in(*paths or ["-"], crossing=bool(rest.get("discontinuous")))
        command(trees=track(trees, "trees"), **rest)

    return reading


def chunked_input(command: Command) -> Command:
    """Do as `compact_input` does, but add `--jobs` and give the trees as `ChunkedTrees`."""

    @tree_files
    @jobs
    @functools.wraps(command)
    def reading(paths: tuple[str, ...], jobs: int | None, **rest: Any) -> None:
        from treetool.trees.formats.chunks import ChunkedTrees
        from treetool.trees.formats.sources import InputReader

        reader = InputReader(rest.pop("encoding"), rest.pop("skip_bad"), rest.pop("tree_format"))
        command(trees=ChunkedTrees(paths or ["-"], reader, jobs), **rest)

    return reading


def trees_in(*paths: str, crossing: bool = False) -> Iterator[CompactTree]:
    """Read the trees in these files, with whichever of the reader's options the command has.

    Unless the caller heeds `crossing` branches, a last warning says that they were flattened.
    """
    from treetool.trees.formats.sources import read_as_written, read_compact

    given = click.get_current_context().params.get
    skip, name = given("skip_bad", False), given("tree_format")
    read = read_as_written if crossing else read_compact
    return read(*paths, encoding=given("encoding"), skip_bad=skip, format=name)


def input_may_wait() -> bool:
    """Tell whether trees may come slowly, as through a pipe, so output should not be held back."""
    paths = click.get_current_context().params["paths"] or ["-"]
    return not all(os.path.isfile(path) or os.path.isdir(path) for path in paths)


def workers(command: Command) -> Command:
    """Give a command `--jobs` and `--scheduler`; it gets the pool as `workers`."""

    @jobs
    @click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster's cores instead.")
    @functools.wraps(command)
    def pooled(jobs: int | None, scheduler: str | None, **rest: Any) -> None:
        from treetool.workers import Workers

        with Workers(jobs) if scheduler is None else _cluster(scheduler) as pool:
            command(workers=pool, **rest)

    return pooled


def _cluster(address: str) -> Workers:
    logging.getLogger().addHandler(logging.NullHandler())  # or Dask would log its own tracebacks
    import_extra("distributed", "cluster")
    from treetool.workers.cluster import Cluster

    return Cluster(address)
