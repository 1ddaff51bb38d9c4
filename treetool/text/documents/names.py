"""The names of the files that are read as documents, and the IDs that keep their trees apart."""

import os
from collections.abc import Iterable

from treetool.files import display_name
from treetool.trees.compact import escape_brackets


def document_name(file: str, paths: list[str]) -> str:
    """A file's path within the folder, if one folder was named, or else its path as given."""
    within_folder = len(paths) == 1 and file != paths[0]
    return display_name(os.path.relpath(file, paths[0]) if within_folder else file).replace(
        os.sep, "/"
    )


def distinct_ids(names: Iterable[str]) -> dict[str, str]:
    """An ID for each name, such that no two are the same once they are written in a tree.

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


def _in_a_tree(name: str) -> str:
    return escape_brackets("_".join(f"{name},".split()))[:-1]
