"""The columns that a tree carries from the table that its text came in.

If `parse --raw --json` read a row such as `{"body": "Owls hunt.", "author": "Jo"}`, each of its
trees carries `author`. `search` and `measure` write such columns beside their own, and group by
them.
"""

import json
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any

from treetool.errors import UsageError
from treetool.trees.compact import CompactTree

Row = dict[str, Any]
SAMPLE = 200  # the first trees of the input, by which the rest is judged


def carried_columns(tree: CompactTree, taken: Collection[str]) -> Row:
    """Give a tree's columns. One whose name is `taken`, such as `label`, is `column_label`."""
    columns, row = tree.origin.columns, {}
    for name, value in columns.items():
        if name in taken:
            while name in taken or name in columns:
                name = f"column_{name}"
        row[name] = value
    return row


def text_columns(tree: CompactTree, taken: Collection[str]) -> Row:
    """Give the columns that describe a tree's text: `document`, `file` and the carried ones."""
    own = {"document": tree.document, "file": tree.place and tree.place.file}
    return own | carried_columns(tree, taken)


def as_cell(value: Any) -> Any:
    """Make a value fit for a table or a key. A list, an object or a truth value becomes JSON."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict | bool) else value


def left_out_of_table(name: str) -> str:
    """Word the warning for a column that turns up after a table's header has been written."""
    return f"the table lacks the column {name}, since the first tree does; --json has every column"


def requiring_columns(
    trees: Iterable[CompactTree],
    wanted: Iterable[str],
    own: Collection[str],
    taken: Collection[str],
) -> Iterator[CompactTree]:
    """Pass on the trees, but refuse a column that is not our `own` and that the first ones lack."""
    rest, known = iter(trees), dict.fromkeys(own)
    for tree in islice(rest, SAMPLE):
        known |= carried_columns(tree, taken)
        yield tree
    for name in wanted:
        if name not in known:
            raise UsageError(f"there is no column {name} to count by; use {', '.join(known)}")
    yield from rest
