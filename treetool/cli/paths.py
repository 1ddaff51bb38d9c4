"""The types of the arguments that name files. They keep a command from writing over its input.

As click reads each name, it is noted in `context.meta` under "inputs" or "outputs", and checked
against those that came before. So the check holds in whatever order the arguments are given.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import click

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import display_name, file_behind, files_under, is_file

# The commands that write what they read, each with the argument whose file the output may replace.
IN_PLACE = {
    **dict.fromkeys(["clean", "annotate", "binarize", "restore", "select"], "paths"),
    **dict.fromkeys(["edit", "enrich"], "paths"),
    "cnf": "path",
    "reestimate": "paths",  # it guards the sentences among them itself
}


class _GuardedPath(click.Path):
    """A file name that is an input or, if it is `written`, an output."""

    def __init__(self, written: bool) -> None:
        super().__init__(allow_dash=True, readable=False)  # readers and writers report that
        self._written = written

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = os.fsdecode(super().convert(value, param, ctx))
        if ctx and param and not ctx.resilient_parsing:
            if self._written:
                ctx.meta.setdefault("outputs", []).append(path)
                protect_inputs(ctx, path)
            else:
                replaceable = IN_PLACE.get(ctx.command.name or "") == param.name
                _add_input(ctx, path, replaceable)
        return path


class _ModelPath(_GuardedPath):
    """An input that may also be the name of a built-in model."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from treetool.models.registry import locate

        return super().convert(locate(value), param, ctx)


INPUT, OUTPUT = _GuardedPath(written=False), _GuardedPath(written=True)
MODEL = _ModelPath(written=False)


def is_input(context: click.Context, path: str) -> bool:
    """Tell whether the command reads this file, so that it may not be replaced."""
    return is_among(_protected(context), path)


def protect_inputs(context: click.Context, output: str) -> None:
    """Refuse an output that is one of the command's inputs."""
    refuse_replacing(_protected(context), output)


def refuse_feeding_back(path: str) -> None:
    """Refuse an input that standard output goes to, which would grow as fast as it is read.

    In a folder, a file that `>` has just made is no input, and `expand` passes over it.
    """
    if not (output := file_behind(1)):
        return
    if any(is_file(file, output) for file in (data_files([path]) if output.st_size else [path])):
        message = "this input is also the standard output; name the output with -o"
        raise UsageError(message, Place(display_name(path)))


def _add_input(context: click.Context, path: str, replaceable: bool) -> None:
    refuse_feeding_back(path)
    if not replaceable:
        context.meta.setdefault("inputs", []).append(path)
        for output in context.meta.get("outputs", []):
            refuse_replacing([path], output)


def refuse_replacing(inputs: Iterable[str], output: str) -> None:
    """Refuse an output that is one of these files, or in one of these folders."""
    if is_among(inputs, output):
        message = "the output would overwrite this input; name another file"
        raise UsageError(message, Place(display_name(output)))


def _protected(context: click.Context) -> list[str]:
    inputs = context.meta.get("inputs", [])
    return inputs if context.command.name in IN_PLACE else [*inputs, "-"]


def is_among(inputs: Iterable[str], path: str) -> bool:
    """Tell whether a file is one of the `inputs`, or is in one of them that is a folder."""
    file = file_behind(path) if path != "-" else None
    return file is not None and any(is_file(each, file) for each in data_files(inputs))


def data_files(paths: Iterable[str]) -> list[str]:
    """List the files that some paths stand for."""
    with suppress(TreetoolError):  # which the reader will raise
        return [file for path in paths for file in files_under(path)]
    return []
