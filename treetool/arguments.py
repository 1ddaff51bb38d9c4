"""Checks on the arguments of public functions.

They raise `UsageError` for the values that the commands refuse as flags, so that the library and
the command line accept the same things.
"""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import cast

from treetool.errors import UsageError


def check_integer(name: str, value: object, least: int = 0, most: float = math.inf) -> None:
    """Raise an error unless the value is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise UsageError(f"{name} is {value!r}; give a whole number")
    check_number(name, value, least, most)


def check_number(name: str, value: object, least: float = 0, most: float = math.inf) -> None:
    """Raise an error unless the value is a number from `least` to `most`, which NaN never is."""
    if not isinstance(value, int | float | Real) or not least <= cast(float, value) <= most:
        bounds = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
        raise UsageError(f"{name} is {value!r}; give a number {bounds}")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Raise an error unless the value is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise UsageError(f"unknown {name} {value!r}; use one of {', '.join(choices)}")
