"""The regular expressions in patterns, such as `/^VB/`.

Tregex's users write Java's syntax, so an expression is translated for the `regex` package, which
is close to it. Each search runs under a time limit, since an expression such as `(a|a)*$` can take
exponential time.
"""

import re
from collections.abc import Callable, Mapping
from time import thread_time
from typing import Any

from treetool.errors import TreetoolError

SECONDS = 2.0  # that an expression may take, beyond a millisecond for each label
_PIECE = re.compile(
    r"\\Q(?P<quoted>.*?)(?:\\E|$)|\\x\{(?P<code>[0-9a-fA-F]{1,6})\}|\\k<(?P<group>\w+)>"
    r"|\\c(?P<control>[@-_])|\\0(?P<octal>[0-3]?[0-7]{1,2})|\\[pP]\{\w+\}|\\."
    r"|\(\?(?P<flags>[a-zA-Z-]+)(?=[:)])|\[:\^?[a-z]+:\](?=.*\])|\[\^?\]?|&&|.",
    re.DOTALL,
)
_PROPERTIES = {
    "Punct": r"\p{P}$+<=>\^`\|\~",
    "javaLowerCase": r"\p{Lower}",
    "javaUpperCase": r"\p{Upper}",
    "javaLetter": r"\p{L}",
    "javaDigit": r"\d",
    "javaLetterOrDigit": r"\p{L}\d",
    "javaWhitespace": r"\s",
}
_SPELLINGS = {
    r"\e": r"\x1b",
    r"\z": r"\Z",
    r"\H": r"[^\h]",
    **{rf"\p{{{name}}}": f"[{members}]" for name, members in _PROPERTIES.items()},
    **{rf"\P{{{name}}}": f"[^{members}]" for name, members in _PROPERTIES.items()},
}
_REPLACEMENT = re.compile(r"=\{(\w+)\}|(%)\{(\w+)\}|\$([0-9]+)|\$\{(\w+)\}|\\(.)|(.)", re.DOTALL)


class BadExpression(TreetoolError):
    """A mistake at some `position` in an expression or a replacement."""

    position = 0


class Expression:
    """A compiled regular expression."""

    def __init__(self, source: str) -> None:
        import regex  # unlike re, it has a time limit, sets within sets, and \p{Lu}

        self.source = source
        self._seconds_left = SECONDS
        try:
            try:
                self._compiled = regex.compile(f"(?-f){_translated(source)}", regex.VERSION1)
            except regex.error:  # a plain [ within a set is unambiguous if it is never closed
                self._compiled = regex.compile(source)
        except (regex.error, ValueError, OverflowError) as error:
            complaint = getattr(error, "msg", error)
            bad = BadExpression(
                f"{complaint} in this expression; put \\ before a sign meant literally"
            )
            bad.position = getattr(error, "pos", 0) or 0
            raise bad from error
        self.groups: int = self._compiled.groups

    def search(self, text: str) -> Any:
        """Find the first match in the text, or return None."""
        return self._timed(self._compiled.search, text)

    def replacer(self, replacement: str) -> Callable[[str, Mapping[str, str]], str]:
        """Make a function of a text and some values, which replaces every match in the text.

        `$1` and `${name}` stand for groups. `={name}` and `%{name}` stand for the values of `name`
        and `%name`.
        """
        pieces: list[Callable[[Any, Mapping[str, str]], str]] = []
        for node, sign, variable, digits, name, escaped, plain in _REPLACEMENT.findall(replacement):
            if key := node or sign + variable:
                pieces.append(lambda _, values, key=key: values[key])  # type: ignore[misc]
                continue
            group, rest = self._group(digits, name) if digits or name else (None, escaped + plain)
            pieces.append(
                lambda found, _, group=group, rest=rest: (  # type: ignore[misc]
                    rest if group is None else (found[group] or "") + rest
                )
            )
        return lambda text, values: self._timed(
            self._compiled.sub, lambda found: "".join(p(found, values) for p in pieces), text
        )

    def _group(self, digits: str, name: str) -> tuple[int, str]:
        """Find the group that a replacement refers to, and the digits that are no part of it."""
        if name in self._compiled.groupindex:
            return self._compiled.groupindex[name], ""
        for length in range(min(len(digits), 4), 0, -1):
            if int(digits[:length]) <= self.groups:
                return int(digits[:length]), digits[length:]
        raise BadExpression(f"/{self.source}/ has no group {name or digits[0]}; write \\$ for a $")

    def _timed(self, method: Callable[..., Any], *arguments: Any) -> Any:
        allowed, start = min(self._seconds_left + 0.001, SECONDS), thread_time()
        try:
            result = method(*arguments, timeout=max(allowed, 0.001))
        except TimeoutError:
            self._seconds_left = SECONDS
            raise TreetoolError(
                f"/{self.source}/ ran over its time limit on {arguments[-1][:60]!r}"
                "; rewrite it so that no two repeated parts can match the same text"
            ) from None
        self._seconds_left = allowed - (thread_time() - start)
        return result


def _translated(source: str) -> str:
    """Java's expression in the syntax of version 1 of the `regex` package."""
    from regex import escape

    pieces: list[str] = []
    depth = 0  # of sets within sets
    for found in _PIECE.finditer(source):
        piece = found[0]
        if found["quoted"] is not None:
            piece = escape(found["quoted"])
        elif found["code"] or found["octal"]:
            piece = rf"\U{int(found['code'] or found['octal'], 16 if found['code'] else 8):08x}"
        elif found["control"]:
            piece = rf"\x{ord(found['control']) ^ 64:02x}"
        elif found["group"]:
            piece = f"(?P={found['group']})"
        elif found["flags"] and not depth:  # these three choose what is so here in any case
            piece = "(?" + (re.sub("[Uud]", "", found["flags"]).rstrip("-") or "-f")
        elif piece.startswith("[") and not piece.startswith("[:"):
            depth += 1
            piece = piece.replace("]", r"\]")
        elif depth and piece == "]":
            depth -= 1
        elif depth and (piece in "|~" or (piece == "-" and pieces[-1] == "-")):
            piece = "\\" + piece  # doubled, these would be operations on sets
        pieces.append(_SPELLINGS.get(piece, piece))
    return "".join(pieces)
