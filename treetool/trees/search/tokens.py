"""Cutting a pattern into tokens as Tregex does, and pointing at its mistakes.

`NP=x <2 /^V/` becomes a name, the sign `=`, a name, a relation, a number and a regular expression.
"""

import re
from typing import NamedTuple

from treetool.columns import printable, width
from treetool.errors import UsageError
from treetool.trees.search.relations import SYMBOLS

_RELATIONS = sorted(SYMBOLS, key=len, reverse=True)
_RESERVED = r"\s()/@!#%&=?\[\]><~.,$:"


class PatternToken(NamedTuple):
    """A piece of a pattern. The kind of a sign, such as `(`, is the sign itself."""

    kind: str
    text: str
    start: int


def tokenize(pattern: str) -> list[PatternToken]:
    """Cut a pattern into tokens, and add a last one of the kind `end`."""
    reserved = _RESERVED + ("{};" if "<..." in pattern else "")
    token = rf"""(?P<relation>{"|".join(map(re.escape, _RELATIONS))})
        | (?P<regex>/(?:\\/|[^/\n])*/)
        | (?P<number>\d+ | -\d+(?![^{reserved}]))
        | (?P<keyword>__|_ROOT_)
        | (?P<name>[^{reserved}|_{{}};][^{reserved}]*)
        | \S"""
    pieces = re.finditer(token, pattern, re.VERBOSE | re.ASCII)
    tokens = [
        PatternToken(piece.lastgroup or piece[0], piece[0], piece.start()) for piece in pieces
    ]
    return [*tokens, PatternToken("end", "", len(pattern.rstrip()))]


def pattern_error(pattern: str, position: int, message: str, what: str = "pattern") -> UsageError:
    """Make an error that shows the pattern, with a caret under the character at `position`."""
    shown = printable(re.sub(r"\s", " ", pattern, flags=re.ASCII))
    return UsageError(f"bad {what}: {message}\n  {shown}\n  {' ' * width(shown[:position])}^")
