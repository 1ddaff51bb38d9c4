"""Making the name after `-o` and the content agree, so that no format has another's extension.

Each command lists the ways in which it writes a format, as in `@options.output_as(JSON, *TSV)`.
An extension such as `.json` then chooses that format, as its flag would. If the command does not
have it, or a flag asks for another, the call is refused before any work is done. A name such as
`out.txt` or `model.gz` stands for no one format, and takes whatever is written.
"""

from __future__ import annotations

import csv
import functools
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import click

from treetool.errors import Place, UsageError
from treetool.extensions import extension_of, format_named, usual_extension
from treetool.files import display_name, write_whole

Condition = Callable[[Mapping[str, Any]], object]  # on the arguments of a call


def _always(_arguments: Mapping[str, Any]) -> bool:
    return True


class Way(NamedTuple):
    """One way in which a command writes a format. For CSV it need only write tabs.

    `Way("json", "as_json")` says that the command writes JSON if its argument `as_json` is true.
    """

    format: str
    option: str = ""  # the argument that asks for the format, if one must
    value: object = True  # of that argument
    when: Condition = _always  # the name alone can choose this way only if that holds


def ways(*formats: str, option: str = "", when: Condition = _always) -> list[Way]:
    """List formats that need no flag, or that are the values of an `option` such as `--to`."""
    return [Way("penn" if name == "psd" else name, option, name, when) for name in formats]


def without(*options: str) -> Condition:
    """Make the condition that none of these options is given. A value of 0 counts as given."""
    return lambda given: all(given[name] is False or given[name] in (None, ()) for name in options)


JSON = Way("json", "as_json")
TSV = Way("tsv", "tsv"), Way("csv", "tsv")


def format_by_extension(
    command: Callable[..., None], offered: Sequence[Way]
) -> Callable[..., None]:
    """Make a command write the format that the name of its `output` stands for."""

    @functools.wraps(command)
    def with_format_by_name(**arguments: Any) -> None:
        given, output = click.get_current_context().params, arguments["output"]
        flagged = [way for way in offered if way.option and given[way.option] == way.value]
        possible = flagged or [way for way in offered if way.when(given)]
        check_name(output, (way.format for way in possible), by_flag=bool(flagged))
        way = next((way for way in possible if way.format == format_named(output)), None)
        if way and way.option and not flagged:
            arguments[way.option] = given[way.option] = way.value
        if way and way.format == "csv":
            _with_commas(lambda table: command(**arguments | {"output": table}), output)
        else:
            command(**arguments)

    return with_format_by_name


def check_name(path: str | None, formats: Iterable[str], by_flag: bool = False) -> None:
    """Refuse a name that stands for a format other than these."""
    named, formats = format_named(path), dict.fromkeys(formats)
    if named is None or named in formats:
        return
    problem = "the flags do not ask for" if by_flag else "this command does not write"
    others = " or ".join(f".{each}" for each in map(usual_extension, formats) if each)
    advice = f"end the name in {others}" if others else "name another file"
    if "penn" in formats and named in ("png", "pdf", "svg", "html", "latex"):
        advice += ", or pipe the trees to `treetool draw`"
    message = f"{problem} what a .{extension_of(path)} file holds; {advice}"
    raise UsageError(message, Place(display_name(str(path))))


def _with_commas(write_table: Callable[[str], None], output: str) -> None:
    """Have a tab-separated table written to a scratch file, and copy it to the output as CSV."""
    csv.field_size_limit(2**31 - 1)
    with write_whole(output) as stream, tempfile.TemporaryDirectory() as folder:
        write_table(table := os.path.join(folder, "table.tsv"))
        with open(table, encoding="utf-8", newline="") as rows:
            csv.writer(stream).writerows(csv.reader(rows, "excel-tab"))
