"""The names of documents, and the IDs that keep their trees apart."""

import os
from collections.abc import Iterable

from treetool.files import display_name
from treetool.progress import log
from treetool.text.documents.document import Document
from treetool.trees.compact import escape_brackets

_MOST_REMEMBERED = 50_000  # IDs of rows, so that memory does not grow with the table


def document_name(file: str, paths: list[str]) -> str:
    """Name a file by its path within the folder, if one folder was named, or else as given."""
    within_folder = len(paths) == 1 and file != paths[0]
    return display_name(os.path.relpath(file, paths[0]) if within_folder else file).replace(
        os.sep, "/"
    )


def distinct_ids(names: Iterable[str]) -> dict[str, str]:
    """Return an ID for each name, such that no two are the same once they are written in a tree.

    A tree writes both `a b.txt` and `a_b.txt` as the latter, so the former gets `a b.txt~2`.
    """
    ids, taken = {}, set()
    for name in sorted(set(names), key=lambda name: (_in_a_tree(name) != name, name)):
        ids[name], count = name, 1
        while _in_a_tree(ids[name]) in taken:
            count += 1
            ids[name] = f"{name}~{count}"
        taken.add(_in_a_tree(ids[name]))
    return ids


class RowIds:
    """Warns, once, when a row has the ID of one of the first rows."""

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self._has_warned = False

    def notice(self, row: Document) -> None:
        """Take note of the next row."""
        if (key := hash(row.name)) in self._seen and not self._has_warned:
            self._has_warned = True
            log.warning(
                f"{row.file}: several rows have the ID {row.name!r}, and so count as one "
                "document; to keep them apart, leave out --id-column"
            )
        if len(self._seen) < _MOST_REMEMBERED:
            self._seen.add(key)


def _in_a_tree(name: str) -> str:
    return escape_brackets("_".join(f"{name},".split()))[:-1]
