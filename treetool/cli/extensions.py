"""Making a file's name and its content agree, so that no format stands under another's extension.

An extension such as `.json` chooses that format if the command has it, as its flag would. If the
command does not have it, or a flag asks for another, the call is refused before any work is done.
A name such as `out.txt` or `model.gz` stands for no one format, and takes whatever is written.
"""

from __future__ import annotations

import csv
import functools
import os
import tempfile
from collections.abc import Callable, Collection, Mapping
from typing import Any

import click

from treetool.errors import Place, UsageError
from treetool.files import display_name, write_whole

Arguments = Mapping[str, Any]

_WRITTEN = "png pdf svg html json tsv csv conllu export discbracket"
_NEVER_WRITTEN = "jpg jpeg gif bmp tif tiff webp eps ps doc docx odt rtf xls xlsx ods pptx parquet"
_BY_EXTENSION = (
    dict.fromkeys(["mrg", "ptb", "psd"], "penn")
    | {name: name for name in f"{_WRITTEN} {_NEVER_WRITTEN}".split()}
    | {"htm": "html", "tex": "latex", "md": "markdown", "jsonl": "json", "xml": "tiger"}
    | {"negra": "export", "dbr": "discbracket"}
)
_TABLES = ("tsv", "csv")
_TREES = ("penn", "json", "export", "tiger", "discbracket")
_FORMAT_OPTIONS = ("form", "layout", "to", "target")  # the names behind --format and --to
# What commands write with no flag for a format. Stages write any of `_TREES`, by the name.
_WITHOUT_FLAG = {
    **dict.fromkeys(["measure", "surprisal", "fragments", "probability"], _TABLES),
    **dict.fromkeys(["sentences", "tokenize"], ("tsv",)),  # of one column, or with IDs of two
    **dict.fromkeys(["parse", "search"], ("penn",)),
    "dependencies": ("conllu", "tsv"),
}
# The options that make a command write something else in place of that.
_INSTEAD = {
    "parse": ("count", "chart", "show", "trace"),
    "search": ("count", "by", "as_words", "context", "location"),
    "edit": ("diff",),
    "measure": ("print_patterns",),
    "probability": ("only_total",),
    "dependencies": ("learn",),
}


def format_named(path: str | None) -> str | None:
    """Name the format that a file's extension stands for, if it stands for one."""
    return _BY_EXTENSION.get(os.path.splitext((path or "").lower().removesuffix(".gz"))[1][1:])


def check_name(path: str | None, formats: Collection[str], flagged: str | None = None) -> None:
    """Refuse a name that stands for none of the `formats`, or for another than a flag asks for."""
    named = format_named(path)
    if named is None or named == flagged or (not flagged and named in formats):
        return
    extension = os.path.splitext(str(path).lower().removesuffix(".gz"))[1]
    if flagged:
        problem = f"the flags ask for {flagged}, which is not what a {extension} file holds"
    else:
        problem = f"this command does not write what a {extension} file holds"
    fitting = {name: f".{extension}" for extension, name in reversed(_BY_EXTENSION.items())}
    others = [fitting[name] for name in ([flagged] if flagged else formats) if name in fitting]
    advice = f"end the name in {' or '.join(others)}" if others else "name another file"
    if "penn" in formats and named in ("png", "pdf", "svg", "html", "latex"):
        advice += ", or pipe the trees to `treetool draw`"
    raise UsageError(f"{problem}; {advice}", Place(display_name(str(path))))


def heeding_the_name(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command's flags for formats follow the name of its `output`."""

    @functools.wraps(command)
    def heeding(**arguments: Any) -> None:
        context, output = click.get_current_context(), arguments["output"]
        if named := format_named(output):
            formats, flagged = _formats(context), _flagged(context)
            check_name(output, formats, "csv" if (named, flagged) == ("csv", "tsv") else flagged)
            if not flagged:
                arguments.update(formats[named])
                context.params.update(formats[named])
        if named == "csv":
            _with_commas(lambda table: command(**arguments | {"output": table}), output)
        else:
            command(**arguments)

    return heeding


def _formats(context: click.Context) -> dict[str, Arguments]:
    """Map each format that a call could write to the arguments that make it do so."""
    command, given = context.command.name or "", context.params
    formats: dict[str, Arguments] = {}
    if not any(_is_set(given[option]) for option in _INSTEAD.get(command, ())):
        usual = _TREES if "target" in given else _WITHOUT_FLAG.get(command, ())
        formats |= {name: {} for name in usual}
        if command == "parse" or (command == "search" and (given["whole"] or given["invert"])):
            formats |= {name: {"to": name} for name in _TREES if name != "penn"}
    if command == "sample" and given["trees"]:
        formats["penn"] = {}
    if command == "parse" and (given["chart"] or given["show"] or given["trace"]):
        formats["latex"] = {}
    for option in context.command.params:
        if option.name in ("form", "layout") and isinstance(option.type, click.Choice):  # --format
            formats |= {name: {option.name: name} for name in option.type.choices}
    if "as_json" in given and command != "reestimate":  # whose JSON is not what -o names
        formats["json"] = {"as_json": True}
    if "tsv" in given:
        formats |= {name: {"tsv": True} for name in _TABLES}
    if "html" in given and not given["html"]:
        formats["html"] = {"html": given["output"], "output": None}
    return formats


def _is_set(value: object) -> bool:
    """Whether an option was given. Its value may be 0, which equals False."""
    return value is not False and value not in (None, ())


def _flagged(context: click.Context) -> str | None:
    """Name the format that the flags ask for."""
    given = context.params.get
    if any(map(given, ["as_json", "requests", "confidence"])):
        return None if context.command.name == "reestimate" else "json"
    name = "tsv" if given("tsv") else next(filter(None, map(given, _FORMAT_OPTIONS)), None)
    return "penn" if name == "psd" else name  # both are round brackets, in different layouts


def _with_commas(write_table: Callable[[str], None], output: str) -> None:
    """Have a tab-separated table written to a scratch file, and copy it to the output as CSV."""
    csv.field_size_limit(2**31 - 1)
    with write_whole(output) as stream, tempfile.TemporaryDirectory() as folder:
        write_table(table := os.path.join(folder, "table.tsv"))
        with open(table, encoding="utf-8", newline="") as rows:
            csv.writer(stream).writerows(csv.reader(rows, "excel-tab"))
