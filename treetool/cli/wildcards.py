"""Expanding `*` and `?` in the names of input files on Windows, whose shells leave that to us.

click's own `windows_expand_args` expands every argument, so it would turn a search pattern such as
`*` into a list of files. Here only the arguments that name input files are expanded.
"""

import glob
import sys
from typing import Any

import click

from treetool.cli.paths import INPUT


def expanding(command: click.Command) -> click.Command:
    """Make a command and its subcommands expand the arguments that name input files."""
    for parameter in command.params:
        if isinstance(parameter, click.Argument) and parameter.type is INPUT:
            parameter.callback = parameter.callback or _expanded
    for subcommand in getattr(command, "commands", {}).values():
        expanding(subcommand)
    return command


def _expanded(context: click.Context, argument: click.Parameter, value: Any) -> Any:
    if sys.platform != "win32" or not value:
        return value
    if argument.nargs != 1:
        return tuple(file for path in value for file in _matches(path, argument, context))
    first, *others = _matches(value, argument, context)
    if others:
        raise click.BadParameter(f"{value} matches several files; name one, or their folder")
    return first


def _matches(path: str, argument: click.Parameter, context: click.Context) -> list[str]:
    """List the files that match, each guarded as an input. If none does, give the path itself."""
    if "*" not in path and "?" not in path:
        return [path]
    files = sorted(glob.glob(path.replace("[", "[[]"), recursive=True))  # [ is only a character
    return [INPUT.convert(file, argument, context) for file in files] or [path]
