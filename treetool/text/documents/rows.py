"""Reading the rows of CSV, TSV and JSON lines, one at a time.

The first line shows which of them a table is. A row that cannot be read is given as an error in
its turn, and not raised, so that the caller may go on without it.
"""

import csv
import json
import math
import re
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from treetool.errors import Place, TreetoolError

LONGEST_CELL = 50_000_000
_MOST_TITLE_LINES = 10  # above the header
_NO_DELIMITER = "\0"  # for a table of one column
_JSON_START = re.compile(r"\s*(?:\{|\[\s*(?:\{|$))")
_BARE_HEADER = re.compile(r'"?[\w.]*"?([,;\t])(?:"?[^\W\d][\w.]*"?(?:\1|\s*\Z))+')
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")


class TableRow(NamedTuple):
    """The cells of a row by their columns' names, and the line where the row starts."""

    cells: dict[str, Any]
    line: int


def read_rows(
    lines: Iterable[str], file: str, required: list[str]
) -> Iterator[TableRow | TreetoolError]:
    """Yield the rows of a table that has the `required` columns.

    The lines come with their line ends.
    The header is the first line that names them, since a spreadsheet may have a title above it.
    If none is required, the user has yet to choose, and the error lists the columns.
    """
    numbered = enumerate(lines, 1)
    first = next((each for each in numbered if each[1].strip()), None)
    if first is None:
        return iter(())
    if _JSON_START.match(first[1]):
        if first[1].strip() == "{" or first[1].lstrip().startswith("["):
            message = "this is JSON, but not JSON lines; write one object a line, as jq -c does"
            raise TreetoolError(message, Place(file, first[0]))
        return _json_rows(chain([first], numbered), file, required)
    delimiter, names = _split_header(first[1], required)
    if not _has(required, names):
        error = _column_error(required, names, Place(file, first[0]))
        for _, line in islice(numbered, _MOST_TITLE_LINES):
            delimiter, names = _split_header(line, required)
            if len(names) > 1 and _has(required, names):
                break
        else:
            raise error
    return _delimited_rows(numbered, delimiter, names, file)


def _column_error(required: list[str], names: Collection[str], place: Place) -> TreetoolError:
    """Return the error that lists a table's columns, for a user who named none or a wrong one."""
    listed = ", ".join(map(repr, names))
    message = f"this is a table with the columns {listed}; name one with --text-column"
    if missing := [name for name in required if name not in names]:
        message = f"there is no column {missing[0]!r}; the columns are {listed}"
    return TreetoolError(message, place)


def unless_table(first: str, rest: Iterator[str], file: str, has_ids: bool) -> Iterator[str]:
    """Pass on the lines of a text, unless they turn out to be a table's, whatever the file's name.

    In prose a space follows a comma, so a header is bare names between separators, and the line
    under it has that separator too. Lines with IDs are meant to look like that.
    """
    head, names = [first], list(json_object(first) or ())
    if not has_ids and (header := _BARE_HEADER.fullmatch(first)):
        head += islice(rest, 1)
        names = _split_header(first, [])[1] if header[1] in "".join(head[1:]) else []
    if names:
        raise _column_error([], names, Place(file, 1))
    return chain(head, rest)


def _has(required: list[str], names: Collection[str]) -> bool:
    return bool(required) and all(name in names for name in required)


def _json_rows(
    numbered: Iterable[tuple[int, str]], file: str, required: list[str]
) -> Iterator[TableRow | TreetoolError]:
    """Each object has its own keys, so one that lacks a column is only a bad row."""
    for number, line in numbered:
        if line.strip():
            cells, place = json_object(line), Place(file, number)
            if cells is None:
                yield TreetoolError("the line is not a JSON object; mend or remove it", place)
            elif _has(required, cells):
                yield TableRow(cells, number)
            else:
                yield _column_error(required, cells, place)


def _finite(number: str) -> float | None:
    return value if math.isfinite(value := float(number)) else None


_DECODER = json.JSONDecoder(parse_float=_finite, parse_constant=_finite)


def json_object(line: str) -> dict[str, Any] | None:
    """Read the object on a line of JSON, or return None if the line holds anything else.

    What we could not write again is replaced: NaN by null, and half an emoji, with which a post
    that was cut short may end, by U+FFFD.
    """
    try:
        cells = _DECODER.decode(line.lstrip("\ufeff"))
        if _SURROGATE_ESCAPE.search(line):
            cells = json.loads(_SURROGATE.sub("\ufffd", json.dumps(cells, ensure_ascii=False)))
    except (ValueError, RecursionError):
        return None
    return cells if isinstance(cells, dict) else None


def _split_header(header: str, required: list[str]) -> tuple[str, list[str]]:
    """Choose the delimiter that finds the required columns, or else the most, and name them."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))
    splits = {
        delimiter: [name.strip() for name in next(csv.reader([header], delimiter=delimiter), [])]
        for delimiter in (_NO_DELIMITER, "\t", ",", ";")
    }
    best = max(splits, key=lambda each: (_has(required, splits[each]), len(splits[each])))
    names: list[str] = []
    for number, name in enumerate(splits[best], 1):
        names.append(name if name and name not in names else f"{name or 'column'}_{number}")
    return best, names


def _delimited_rows(
    numbered: Iterator[tuple[int, str]], delimiter: str, names: list[str], file: str
) -> Iterator[TableRow | TreetoolError]:
    """Yield the rows under a header. After a bad row, reading goes on with its second line."""
    taken: list[tuple[int, str]] = []  # the lines of the row that is being read
    put_back: deque[tuple[int, str]] = deque()

    def take() -> str | None:
        taken.append(put_back.popleft() if put_back else next(numbered))
        return taken[-1][1]

    while True:
        taken.clear()
        try:
            cells = next(csv.reader(iter(take, None), delimiter=delimiter, strict=True))
        except StopIteration:
            return
        except csv.Error:
            cells = None
        number, line = taken[0]
        if cells is None or not _fits(cells, names):
            put_back.extendleft(reversed(taken[1:]))
            if delimiter == "\t":  # many programs write TSV in which a quote is only a character
                cells = line.rstrip("\r\n").split("\t")
        if not line.strip() or (cells and not any(cells)):  # a spreadsheet's blank row is ;;;
            continue
        if cells is not None and _fits(cells, names):
            yield TableRow(dict(zip(names, cells, strict=False)), number)
        else:
            yield TreetoolError(_fault(cells, names), Place(file, number))


def _fits(cells: list[str], names: list[str]) -> bool:
    return len(cells) >= len(names) and not any(cells[len(names) :])


def _fault(cells: list[str] | None, names: list[str]) -> str:
    if cells is None:
        return 'a quoted cell does not end properly; write each " within a cell as ""'
    return (
        f"the header has {len(names)} cells and this row has {len(cells)}; "
        "put quotes around a cell that holds the separator or a line break"
    )
