"""`parse --requests`, for a program that keeps the parser open and sends it one text at a time.

Each line of input gets exactly one reply, even if it is empty or cannot be read:

    {"id": 7, "text": "Owls hunt."}   gives   {"id": 7, "sentences": [{"tree": "(ROOT ...)", ...}]}
    {"id": 8}                         gives   {"id": 8, "error": "..."}
"""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.files import display_name, expand, open_binary, read_lines, reporting

_FORM = 'send one object a line, such as {"text": "Owls hunt."}'


class Request(NamedTuple):
    """One line of input, which has either a `text` or an `error`."""

    place: Place
    echo: dict[str, Any]  # what the reply repeats: the request's `id`, if it has one
    text: str = ""
    error: str = ""


def read_requests(*paths: str) -> Iterator[Request]:
    """Yield a request for each line as it arrives. Each line is decoded alone, as UTF-8."""
    for path in expand(paths):
        for number, line in enumerate(_lines(path), 1):
            yield _request(line, Place(display_name(path), number))


def _lines(path: str) -> Iterator[bytes]:
    if path.endswith(".gz"):
        read = read_lines(path, keep_bytes=True)
        yield from (line.encode(errors="surrogateescape") for line in read)
        return
    with reporting(display_name(path), "read"), open_binary(path) as lines:
        yield from lines


def _request(line: bytes, place: Place) -> Request:
    echo: dict[str, Any] = {}
    try:
        given = _decoded(line)
        if "id" in given:
            echo = _writable({"id": given["id"]})
        if not isinstance(given.get("text"), str):
            raise TreetoolError(f'the request has no string under "text"; {_FORM}')
        return Request(place, echo, _writable(given["text"]))
    except TreetoolError as error:
        return Request(place, echo, error=error.message)


def _decoded(line: bytes) -> dict[str, Any]:
    try:
        given = json.loads(line.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise TreetoolError("the line is not valid UTF-8; encode each request in that") from None
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise TreetoolError(f"the line is not a JSON object; {_FORM}")
    return given


def _writable(value: Any) -> Any:
    """Return a value, unless a reply could not hold it."""
    try:
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        message = "the request holds half of a surrogate pair, or a number that is not finite"
        raise TreetoolError(f"{message}; remove it") from None
    return value
