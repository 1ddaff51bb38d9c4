"""The errors that a user can mend, and the import of optional dependencies.

Each error reads `file:line: what is wrong; what to do`. The command prints that line and exits,
with status 1 for bad input and 2 for a wrong call.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

# The packages of each optional extra, as in setup.cfg.
EXTRAS = {
    "cluster": "dask[distributed]>=2025.4.1",
    "images": "typst>=0.15.2",
    "learn": "scikit-learn>=1.5",
    "neural": "torch>=2.13,<2.14 transformers>=5.27.1",
    "plot": "matplotlib>=3.9",
    "spacy": "spacy>=3.8.21",
}


class Place(NamedTuple):
    """A location in the input: a file and a line, counted from 1. Line 0 means the whole file."""

    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class TreetoolError(Exception):
    """The error for any input or argument that treetool refuses.

    `message` says what is wrong and what to do. `place` has the file and line, if there are any.
    """

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class UsageError(TreetoolError):
    """A wrong call, such as an option that the model does not take."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        packages = " ".join(f"'{package}'" for package in EXTRAS[extra].split())
        raise TreetoolError(
            f"this needs the extra [{extra}]; run pip install '.[{extra}]' in treetool's folder, "
            f"or pip install {packages} anywhere"
        ) from error
