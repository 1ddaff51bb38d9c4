"""What is known about a tree besides its labels and their nesting.

A tree has one `Origin`, and may have `Notes` on each of its nodes. Both are immutable, so trees
can share them. A stage changes what it is for and passes on the rest; only a writer drops any.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Origin(NamedTuple):
    """Where a tree's sentence comes from. A tree from a plain Penn file has only the defaults."""

    format: str = ""  # the name by which `--from` would read it, such as "tiger" or "icepahc"
    document: str | None = None  # the name of the file or row of text that was parsed
    columns: Mapping[str, Any] = {}  # the other cells of that row
    text: str | None = None  # the sentence as the document has it
    start: int = 0  # the offset of `text` in the document, in characters
    details: Mapping[str, Any] = {}  # any other keys of the tree's JSON, such as `status`
    number: int = 0  # which tree it is, from 1, in a file that is being changed in place


class Notes(NamedTuple):
    """What is known about one word, tag or phrase.

    Nodes refer to a phrase by its `key`, which stays with it when the tree changes. A reference
    to a key that is no longer in the tree means nothing.
    """

    lemma: str = ""
    morphology: str = ""
    function: str = ""  # the label of the edge above a tag or phrase; a phrase's label ends in it
    offsets: tuple[int, int] | None = None  # of a word in its document, in characters
    spelling: str = ""  # the label as its file has it, if brackets cannot hold that
    comment: str = ""
    attributes: tuple[tuple[str, str], ...] = ()  # further names and values, such as a gloss
    key: int = 0  # 0 if nothing refers to this node
    secondary: tuple[tuple[str, int], ...] = ()  # the function and the parent's key of each edge
    home: int = 0  # the key of the node's true parent, if its branch crosses others
    position: int | None = None  # of a word in its sentence; only `as_crossed` sets it


class Excerpt(NamedTuple):
    """A stretch of a document's text, with its offsets in characters."""

    text: str
    start: int
    end: int


NO_ORIGIN, NO_NOTES = Origin(), Notes()
