"""Writing trees back into the file that they came from, which keeps its format and its layout.

The file's text is cut into one entry for each tree: the comments before it, the tree, and the rest
of its last line with any blank lines after that. A tree that has not changed keeps its text, one
that is left out loses its entry, and one that has changed is written anew by `restyling.py`. All
else stays, such as a header, or a broken tree that was skipped. Nothing is written if anything
would be lost.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.files import display_name, how_saved, read_lines, read_text, write_whole
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import has_crossings
from treetool.trees.formats.readers import read_file
from treetool.trees.formats.records import BRACKETED
from treetool.trees.formats.restyling import FileStyle, style_of
from treetool.trees.formats.sources import declared_encoding
from treetool.trees.formats.writers import CROSSING_TARGETS, TARGETS, converted_lines, lost_layers

_REST_OF_LINE = re.compile(r"(?:[^\n(<{]*\n(?:[ \t]*\n)*)?")
_COMMENT_LINE = re.compile(r"\s*(?:#\s|%|;;|//|/\*.*\*/)")
_START_OF_TREE = re.compile(r"^\s*(?:[({]|#BOS|<s\s)", re.MULTILINE)


class _TreeEntry(NamedTuple):
    """Where a tree stands in the text of its file. It owns all from `first` to `last`."""

    first: int
    start: int
    end: int
    last: int
    fingerprint: int  # of the tree as it was read


class Rewriting:
    """One file, whose trees a stage reads and then writes back."""

    def __init__(self, path: str, encoding: str | None, skip_bad: bool) -> None:
        self._path, self._skip_bad = path, skip_bad
        self._encoding = encoding or declared_encoding(path)
        self._text = read_text(path, self._encoding)
        self._entries: list[_TreeEntry] = []
        self._format = ""
        self._style: FileStyle | None = None

    def numbered(self, trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
        """Pass on the file's own trees, each with its `number`, and note where they stand."""
        text, last = self._text, 0
        line_starts = [0, 0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        for tree in trees:
            first = start = end = last
            self._format, self._style = tree.origin.format, style_of(tree.origin.format)
            if self._style and tree.place:
                start, end = self._style.find(text, max(first, line_starts[tree.place.line]))
                last = match.end() if (match := _REST_OF_LINE.match(text, end)) else end
            self._entries.append(_TreeEntry(first, start, end, last, _fingerprint(tree)))
            tree.origin = tree.origin._replace(number=len(self._entries))
            yield tree

    def write(self, trees: Iterable[CompactTree]) -> None:
        """Replace the file's trees with these, which came from `numbered`, in the same order."""
        texts = {tree.origin.number: self._text_of(tree) for tree in trees}
        if len(texts) == len(self._entries) and not any(texts.values()):
            return
        if not self._style:
            raise self._unwritable()
        text, pieces = self._text, list[str]()
        for number, (first, start, end, last, _) in enumerate(self._entries, 1):
            if number in texts:
                pieces += text[first:start], texts[number] or text[start:end], text[end:last]
            elif number == 1:
                pieces.append(self._header())
            elif self._skip_bad and _START_OF_TREE.search(text, first, start):
                pieces.append(text[first:start])
        self._save("".join(pieces) + text[self._entries[-1].last :])

    def _text_of(self, tree: CompactTree) -> str:
        """Write a tree in the style of its old text, or give "" if it has not changed."""
        entry = self._entries[tree.origin.number - 1]
        if _fingerprint(tree) == entry.fingerprint:
            return ""
        if not (style := style_of(tree.origin.format)):
            raise self._unwritable()
        try:
            return style.rewritten(self._text[entry.start : entry.end], tree)
        except TreetoolError as error:
            raise refusal(error.message, tree.place) from None

    def _header(self) -> str:
        """Return the file's header: what stands before the first tree, less that tree's comments.

        The first tree is taken to have as many lines of comment as the second.
        """
        header, *second = (self._text[each.first : each.start] for each in self._entries[:2])
        lines = header.splitlines(keepends=True)
        for _ in filter(_COMMENT_LINE.match, "".join(second).splitlines()):
            if lines and _COMMENT_LINE.match(lines[-1]):
                lines.pop()
        return "".join(lines)

    def _unwritable(self) -> TreetoolError:
        return refusal(f"{self._format} is read but not written", Place(display_name(self._path)))

    def _save(self, text: str) -> None:
        saved = how_saved(self._path, self._encoding)
        errors = "xmlcharrefreplace" if self._format == "tiger" else "strict"
        try:
            with write_whole(self._path) as stream:
                stream.reconfigure(encoding=saved.encoding, errors=errors, newline=saved.line_end)  # type: ignore[attr-defined]
                stream.write(saved.byte_order_mark + text)
        except UnicodeEncodeError as error:
            message = f"{saved.encoding} has no {error.object[error.start]!r}"
            raise refusal(message, Place(display_name(self._path))) from None


def own_target(path: str, encoding: str | None, format: str | None, skip_bad: bool) -> str:
    """Name the format to write that is most like a file's own."""
    lines = read_lines(path, encoding or declared_encoding(path))
    found = read_file(lines, path, format, skip_bad)
    tree = next((each for each in found if isinstance(each, CompactTree)), None)
    name = tree.origin.format if tree else ""
    if name in CROSSING_TARGETS or name == BRACKETED:
        return name.replace(BRACKETED, "json")
    return "psd" if "icepahc" in name or path.lower().endswith(".psd") else name or "penn"


def lossless_lines(
    trees: Iterable[CompactTree], to: str, hyphen_lemmas: bool = False
) -> Iterator[str]:
    """Write trees in a format, as `converted_lines` does, but refuse to drop anything."""

    def checked(tree: CompactTree) -> CompactTree:
        lost = lost_layers(tree, to)
        if to not in CROSSING_TARGETS and has_crossings(tree):
            lost.append("crossing branches")
        if lost:
            raise refusal(f"{to} has no place for {', '.join(lost)}", tree.place)
        return tree

    if to not in TARGETS:
        raise refusal(f"{to} is read but not written", None)
    return converted_lines(map(checked, trees), to, hyphen_lemmas)


def refusal(reason: str, place: Place | None) -> TreetoolError:
    """Make the error for a file that cannot be changed in place without a loss."""
    return TreetoolError(
        f"the file was left as it is, since {reason}; "
        "write a copy with -o and another name, and with --to json to keep the most",
        place,
    )


def _fingerprint(tree: CompactTree) -> int:
    return hash((tree.nesting, *tree.labels, *tree.notes))
