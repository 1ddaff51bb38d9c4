"""EVALB's parameter files, which say what to delete and what counts as equal.

Each line is a key and its value, such as `DELETE_LABEL TOP` or `EQ_LABEL ADVP PRT`.
"""

import os
import re
from dataclasses import dataclass, field

from treetool.errors import Place, UsageError
from treetool.files import PathLike, display_name, read_lines
from treetool.progress import log
from treetool.trees.compact import BLANKS

_NUMBERS = ("DEBUG", "MAX_ERROR", "CUTOFF_LEN", "LABELED")
_LABELS = ("DELETE_LABEL", "DELETE_LABEL_FOR_LENGTH", "QUOTE_LABEL")
_PAIRS = ("EQ_LABEL", "EQ_WORD")
_SPACE = re.compile(f"[{BLANKS}]+")
_NUMBER = re.compile("[+-]?[0-9]{1,18}")

_DELETED = ["TOP", "-NONE-", ",", ":", "``", "''", "."]
_COLLINS = [
    *("DEBUG 0", "MAX_ERROR 10", "CUTOFF_LEN 40", "LABELED 1"),
    *("DELETE_LABEL_FOR_LENGTH -NONE-", "EQ_LABEL ADVP PRT"),
    *(f"DELETE_LABEL {label}" for label in _DELETED),
]
# The settings of the two files that come with EVALB, COLLINS.prm and new.prm.
STANDARD = {
    "collins": _COLLINS,
    "new": [
        *_COLLINS,
        *(f"DELETE_LABEL {label}" for label in ["S1", "?", "!"]),
        *(f"QUOTE_LABEL {label}" for label in ["``", "''", "POS", "NN", "CD", "VBZ", ":"]),
    ],
}


class Equivalences(set[tuple[str, str]]):
    """Strings that count as equal. A is B and B is C does not make A equal to C."""

    def alike(self, one: str, other: str) -> bool:
        """Tell whether two strings are the same, or are one of the pairs in either order."""
        return one == other or (one, other) in self or (other, one) in self


@dataclass
class Parameters:
    """The settings of a run. Each field is the key of the same name, with EVALB's default."""

    debug: int = 0
    max_error: int = 10
    cutoff_len: int = 40
    labeled: int = 1
    delete_label: set[str] = field(default_factory=set)
    delete_label_for_length: set[str] = field(default_factory=set)
    quote_label: set[str] = field(default_factory=set)
    eq_label: Equivalences = field(default_factory=Equivalences)
    eq_word: Equivalences = field(default_factory=Equivalences)

    def read(self, path: PathLike) -> None:
        """Add the settings of a file or, if there is none, of the `STANDARD` set of that name.

        As in EVALB, a faulty line is no reason to stop.
        """
        if not isinstance(path, str | os.PathLike):
            raise UsageError(f"the parameters are {path!r}; give a file, or collins or new")
        name = os.fspath(path).lower().removesuffix(".prm")
        is_standard = name in STANDARD and not os.path.isfile(path)
        lines = STANDARD[name] if is_standard else list(read_lines(path, keep_bytes=True))
        if not any(map(str.strip, lines)):
            log.warning(f"{display_name(path)}: the parameter file is empty, so it deletes nothing")
        for number, line in enumerate(lines, 1):
            line = line.rstrip(BLANKS)
            if len(line) < 3 or line.startswith("#"):
                continue
            key, value = [*_SPACE.split(line, 1), ""][:2]
            if fault := self._set(key, value):
                log.warning(f"{Place(display_name(path), number)}: {fault}")

    def _set(self, key: str, value: str) -> str:
        """Take one line as EVALB does, and say what is wrong with it, if anything."""
        name, parts = key.lower(), _SPACE.split(value)
        if key in _NUMBERS:
            number = _NUMBER.match(value)
            setattr(self, name, int(number[0]) if number else 0)
            return "" if number else f"{key} has no number, so it is 0; give one"
        if key in _LABELS:
            getattr(self, name).add(value)
            return "" if len(parts) == 1 else f"{key} matches nothing; give one label a line"
        if key in _PAIRS:
            if len(parts) != 2:
                return f"the line is ignored; give {key} two values"
            getattr(self, name).add(tuple(parts))
            return ""
        keys = ", ".join([*_NUMBERS, *_LABELS, *_PAIRS])
        return f"the line is ignored; start it with # or with one of {keys}"
