"""Finding the files that cannot be read, before any long work on the others starts."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from operator import ne

from treetool.errors import TreetoolError, UsageError
from treetool.files import is_stream, read_lines
from treetool.progress import log, track


def readable_files(files: list[str], check: Callable[[str], object], skip_bad: bool) -> list[str]:
    """Return the files for which `check` raises no error. A pipe cannot be read twice, and passes.

    Every other file is named. Unless `skip_bad` is set, that ends the run.
    """
    errors = {}
    for file in track(files, "checking files", len(files)):
        try:
            if not is_pipe(file):
                check(file)
        except UsageError:
            raise
        except TreetoolError as error:
            errors[file] = error
    if len(files) == len(errors) == 1:
        raise errors[files[0]]
    if skip_bad:
        _warn(f"{error.place}: skipped the file: {error.message}" for error in errors.values())
    elif len(errors) == 1:
        (only,) = errors.values()
        raise TreetoolError(f"{only.message}, or go on without it with --skip-bad", only.place)
    elif errors:
        _warn(map(str, errors.values()))
        advice = "mend them, or go on without them with --skip-bad"
        raise TreetoolError(f"{len(errors)} of {len(files)} files cannot be read; {advice}")
    return [file for file in files if file not in errors]


def is_pipe(file: str) -> bool:
    """Say whether the input can be read only once."""
    return file == "-" or (os.path.exists(file) and is_stream(file))


def is_garbled(file: str, encoding: str) -> bool:
    """Say whether a file is sound UTF-8, and would read differently in the given encoding."""
    with suppress(TreetoolError):
        return sum(map(ne, read_lines(file), read_lines(file, encoding))) > 0  # to the very end
    return False


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        log.warning(message)
