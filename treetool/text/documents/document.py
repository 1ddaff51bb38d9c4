"""The record of a document, and the options that say how to read one.

The second row of a table `posts.csv`, with the cells `p7`, `Owls hunt.` and `2020`, becomes

    Document("p7", "posts.csv", [Passage("Owls hunt.", 0, 3)], {"year": "2020"}, id="p7")
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from treetool.text.tokenization.passages import Passage


class Document(NamedTuple):
    """One file of text, or one row of a table."""

    name: str
    file: str  # as messages spell it
    lines: Iterable[Passage]  # a file's lines are read as they are asked for
    columns: dict[str, Any] | None = None  # a row's other cells; None for a whole file
    id: str | None = None  # what the IDs of its sentences start with, if they have IDs
    is_plain: bool = False  # whether each line break in the text is one in the file too


class ReadingOptions(NamedTuple):
    """How to read documents. The fields are named after the flags of `treetool tokenize`."""

    encoding: str | None = None
    text_column: str | None = None
    id_column: str | None = None
    ids: bool = False
    lines: bool = False
    skip_bad: bool = False
