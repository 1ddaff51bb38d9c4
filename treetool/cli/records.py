"""Helpers for the lines of JSON that `--json` writes."""

import json
import math


def json_line(record: object) -> str:
    """Write the record on one line, with its words as they are spelled."""
    return json.dumps(record, ensure_ascii=False)


def finite(number: float) -> float | None:
    """Return the number, or None if JSON cannot hold it, as with the logarithm of 0."""
    return number if math.isfinite(number) else None
