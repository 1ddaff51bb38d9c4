"""`parse --requests`, for a program that keeps the parser open and sends it one text at a time.

Each line of input gets exactly one reply, even if it is empty or cannot be read:

    {"id": 7, "text": "Owls hunt."}   gives   {"id": 7, "sentences": [{"tree": "(ROOT ...)", ...}]}
    {"id": 8}                         gives   {"id": 8, "error": "..."}
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from treetool.errors import Place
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
    from treetool.text.documents.rows import json_object  # slow to load, for a plain `parse`

    try:
        given = json_object(line.decode())
    except UnicodeDecodeError:
        return Request(place, {}, error="the line is not valid UTF-8; encode each request in that")
    if given is None:
        return Request(place, {}, error=f"the line is not a JSON object; {_FORM}")
    echo = {"id": given["id"]} if "id" in given else {}
    if not isinstance(given.get("text"), str):
        return Request(place, echo, error=f'the request has no string under "text"; {_FORM}')
    return Request(place, echo, given["text"])
