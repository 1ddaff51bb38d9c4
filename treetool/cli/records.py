"""Helpers for the lines of JSON that `--json` writes."""

import json
import math


def json_line(record: object) -> str:
    """Write the record on one line, with its words as they are spelled."""
    line = json.dumps(record, ensure_ascii=False)
    for character in "\x85\u2028\u2029":  # at which some programs would end the line
        line = line.replace(character, f"\\u{ord(character):04x}") if character in line else line
    return line


def finite(number: float) -> float | None:
    """Return the number, or None if JSON cannot hold it, as with the logarithm of 0."""
    return number if math.isfinite(number) else None
