"""The options of the commands that read documents: `tokenize`, `parse --raw`, `measure --raw`."""

import functools
from typing import Any

import click

from treetool.cli.options import Command


def text_options(command: Command) -> Command:
    """Give a command the flags for tables and lines. It gets them as the dictionary `documents`.

    The dictionary holds keyword arguments for `read_sentences`.
    """

    @click.option(
        "--text-column",
        metavar="NAME",
        help="The input is CSV, TSV or JSON lines, with a document in this column of each row.",
    )
    @click.option("--id-column", metavar="NAME", help="The column that names each document.")
    @click.option("--lines", is_flag=True, help="Each line of the text is exactly one sentence.")
    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        documents = {name: given.pop(name) for name in ("text_column", "id_column", "lines")}
        command(documents=documents, **given)

    return gathering


def document_options(command: Command) -> Command:
    """Give a command `text_options` and `--skip-bad`, all in the dictionary `documents`."""

    @text_options
    @click.option("--skip-bad", is_flag=True, help="Name bad files and rows, and carry on.")
    @functools.wraps(command)
    def gathering(documents: dict[str, Any], skip_bad: bool, **rest: Any) -> None:
        command(documents={**documents, "skip_bad": skip_bad}, **rest)

    return gathering
