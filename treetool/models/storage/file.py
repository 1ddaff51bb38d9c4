"""Writing and reading model files.

A model file is text. Its first line has the format's version and the kind of model. Then come named
sections of rows with tabs between the fields, and an end line that shows the file to be whole:

    treetool-model 1 pcfg
    [words]
    NN  ferry  3
    [end]

From version 2, a section may hold arrays of floats, one a row, with their bytes in Base64. Version
3 adds arrays of int8. Kernels do not check indices, so a model checks each one as it loads, with
the help of `ModelFile.check`.
"""

from __future__ import annotations

import base64
import json
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, repeat, starmap
from typing import Any

import numpy as np

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, write_whole
from treetool.trees.compact import ROOT_LABELS

MAGIC = "treetool-model"
VERSION = 3
ANY_INTEGER = (-1, 2**31)  # for `ModelFile.integers`; -1 stands for none

Row = Sequence[str | int | float]  # two fields or more, with no tab, line end or last space
Section = tuple[str, Iterable[Row] | Mapping[str, np.ndarray]]

_ARRAY_TYPES = {"float16": "<f2", "float32": "<f4", "int8": "i1"}

_HEADING = re.compile(rb"\n\[([^\t\n]+)\](?=\n)")
_PADDED = re.compile(rb"\n(?<= \n)")  # faster than a search for the space, which is common


def write_model(path: PathLike | None, kind: str, sections: Iterable[Section]) -> None:
    """Write a model file, whole or not at all. Floats read back to the same bits."""
    sections = list(sections)
    # A file has the lowest version that can hold it, so that older releases read what they can.
    arrays = [a for _, rows in sections if isinstance(rows, Mapping) for a in rows.values()]
    version = max((3 if array.dtype == np.int8 else 2 for array in arrays), default=1)
    with write_whole(path) as stream:
        stream.write(f"{MAGIC} {version} {kind}\n")
        for name, content in sections:
            rows = starmap(_array_row, content.items()) if isinstance(content, Mapping) else content
            stream.write(f"[{name}]\n")
            stream.writelines("\t".join(map(str, row)) + "\n" for row in rows)
        stream.write("[end]\n")


def settings_section(settings: Mapping[str, Any]) -> Section:
    """Make the section of a model's settings, with each value in JSON."""
    rows = [(key, json.dumps(value, ensure_ascii=False)) for key, value in settings.items()]
    return "settings", rows


def nested(prefix: str, sections: Iterable[Section]) -> Iterator[Section]:
    """Prefix the names of the sections of a model inside another. `ModelFile.part` reads them."""
    return ((f"{prefix}.{name}", rows) for name, rows in sections)


def count(field: str) -> float:
    """Read a field that must hold a positive, finite number, or raise ValueError."""
    value = float(field)
    if not 0 < value < 1e100:
        raise ValueError(field)
    return int(field) if field.isdigit() and value < 2**53 else value  # so it is saved as read


@dataclass(frozen=True)
class ModelFile:
    """A model file that has been cut into sections. Its methods parse and check them."""

    name: str
    kind: str
    data: bytes
    spans: dict[str, tuple[int, int]]  # where in `data` each section's rows are
    prefix: str = ""

    @classmethod
    def from_text(cls, text: str, name: str) -> ModelFile:
        """Do as `from_bytes` does, for a file that has been decoded."""
        return cls.from_bytes(text.encode(), name)

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> ModelFile:
        """Check the first and last lines of a model file in UTF-8, and find its sections."""
        if _PADDED.search(data):  # an editor or a terminal padded the lines
            data = b"\n".join(line.rstrip(b" ") for line in data.split(b"\n"))
        first = data[: data.find(b"\n")].decode(errors="replace").split()
        if len(first) != 3 or not re.fullmatch("[0-9]{1,9}", first[1]):
            raise TreetoolError("the model's first line is damaged; train it again", Place(name, 1))
        if int(first[1]) > VERSION:
            raise TreetoolError(
                f"the model has format version {first[1]}, and this treetool reads up to "
                f"{VERSION}; upgrade treetool",
                Place(name, 1),
            )
        headings = list(_HEADING.finditer(data))
        if not headings or headings[-1][1] != b"end":
            raise TreetoolError(
                "the model is truncated: it has no [end] line; copy or train it again",
                Place(name, data.count(b"\n")),
            )
        spans: dict[str, tuple[int, int]] = {}
        for heading, following in pairwise(headings):
            section = heading[1].decode(errors="replace")
            if section in spans or section == "end":
                place = Place(name, data.count(b"\n", 0, heading.end()) + 1)
                raise TreetoolError(f"a second [{section}]; keep one model in a file", place)
            spans[section] = (heading.end() + 1, following.start() + 1)
        return cls(name, first[2], data, spans)

    @property
    def text(self) -> str:
        """Decode the whole file."""
        return self._decoded(0, len(self.data))

    def part(self, prefix: str) -> ModelFile:
        """Return a view of the sections that `nested` wrote with this prefix."""
        return replace(self, prefix=f"{self.prefix}{prefix}.")

    def __contains__(self, section: str) -> bool:
        return self.prefix + section in self.spans

    def settings(self) -> dict[str, Any]:
        """Read what `settings_section` wrote."""
        settings = dict(self.rows("settings", str, _json))
        root = settings.get("root", "")
        if not isinstance(root, str) or root not in ROOT_LABELS:
            raise self.damaged("settings")
        return settings

    def body(self, section: str) -> str:
        """Return the text of a section."""
        if section not in self:
            message = f"the model has no [{self.prefix}{section}] section; train it again"
            raise TreetoolError(message, Place(self.name))
        return self._decoded(*self.spans[self.prefix + section])

    def rows(self, section: str, *columns: Callable[[str], Any]) -> list[tuple[Any, ...]]:
        """Read the rows of a section, converting each field with its column's function."""
        return list(zip(*self.columns(section, *columns), strict=True))

    def columns(self, section: str, *converters: Callable[[str], Any]) -> list[list[Any]]:
        """Read what `rows` does as a list for each column, which is faster."""
        lines = self.body(section).split("\n")[:-1]
        try:
            return _convert(lines, converters)
        except ValueError:
            for number, line in enumerate(lines):
                try:
                    _convert([line], converters)
                except ValueError:
                    raise self.damaged(section, number) from None
            raise

    def numbers(self, section: str, columns: int, dtype: type = np.float64) -> np.ndarray:
        """Read a section of numbers as a (rows, columns) array.

        The result is float64, unless some field is too long for the fast reader. Then it is
        `dtype`.
        """
        from treetool.models.storage.decimals import read_decimals

        if (table := read_decimals(body := self.body(section), columns)) is not None:
            return table
        lines = body.split("\n")[:-1]
        try:
            table = np.loadtxt(lines, dtype, delimiter="\t", comments=None, ndmin=2)
        except ValueError:
            table = np.empty(0)
        if table.shape != (len(lines), columns):  # the slow way finds the line
            table = np.array(self.rows(section, *[float] * columns))
        self.check(section, np.isnan(table).sum(axis=1) == 0)
        return table

    def names(self, section: str) -> list[str]:
        """Read a section of names that are numbered from 0."""
        numbers, names = self.columns(section, int, str)
        self.check(section, [number == row for row, number in enumerate(numbers)])
        return names

    def integers(
        self, section: str, ranges: Sequence[tuple[int, int]], dtype: type = np.int32
    ) -> np.ndarray:
        """Read one row or more of integers, each column of which must be in its half-open range."""
        table, (low, high) = self.numbers(section, len(ranges), np.int64), np.transpose(ranges)
        if not len(table):
            raise self.damaged(section)
        self.check(
            section, ((low <= table) & (table < high) & (table == table.round())).all(axis=1)
        )
        return table.astype(dtype)

    def arrays(self, section: str) -> dict[str, np.ndarray]:
        """Read a section of arrays, by name."""
        arrays = {}
        for number, line in enumerate(self.body(section).split("\n")[:-1]):
            try:
                name, kind, shape, checksum, encoded = line.split("\t")
                arrays[name] = _array(kind, shape, checksum, encoded)
            except (KeyError, ValueError):
                raise self.damaged(section, number) from None
        return arrays

    def check(self, section: str, sound: np.ndarray | Sequence[bool]) -> None:
        """Raise an error for the first row of a section that is not marked as `sound`."""
        if not np.all(sound):
            raise self.damaged(section, int(np.argmin(sound)))

    def damaged(self, section: str, row: int = -1) -> TreetoolError:
        """Make the error for a bad row of a section, counted from 0, or for the whole section."""
        line = self.data.count(b"\n", 0, self.spans[self.prefix + section][0]) + 1 + row
        return TreetoolError(
            f"the model's [{self.prefix}{section}] section is damaged; copy or train it again",
            Place(self.name, line),
        )

    def _decoded(self, start: int, end: int) -> str:
        try:
            return str(memoryview(self.data)[start:end], "utf-8")
        except UnicodeDecodeError as error:
            place = Place(self.name, self.data.count(b"\n", 0, start + error.start) + 1)
            message = "the model is not valid UTF-8; copy or train it again"
            raise TreetoolError(message, place) from None


def _array_row(name: str, array: np.ndarray) -> Row:
    data = array.astype(_ARRAY_TYPES[array.dtype.name]).tobytes()
    shape = "x".join(map(str, array.shape))
    return name, array.dtype.name, shape, zlib.crc32(data), base64.b64encode(data).decode()


def _array(kind: str, shape: str, checksum: str, encoded: str) -> np.ndarray:
    data = base64.b64decode(encoded)
    array = np.frombuffer(data, _ARRAY_TYPES[kind]).reshape([*map(int, shape.split("x"))])
    if zlib.crc32(data) != int(checksum) or not np.isfinite(array).all():
        raise ValueError(checksum)
    return array


def _json(field: str) -> Any:
    try:
        return json.loads(field)
    except RecursionError:
        raise ValueError(field) from None


def _convert(lines: list[str], converters: Sequence[Callable[[str], Any]]) -> list[list[Any]]:
    """Cut lines into columns, and convert their fields. Raise ValueError if a line does not fit."""
    width = len(converters)
    if set(map(str.count, lines, repeat("\t"))) - {width - 1}:
        raise ValueError(width)
    fields = "\t".join(lines).split("\t") if lines else []
    columns = ((convert, fields[at::width]) for at, convert in enumerate(converters))
    return [column if convert is str else list(map(convert, column)) for convert, column in columns]
