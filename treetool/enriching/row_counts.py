"""Noticing that a learned step's sections of a model file have lost rows.

Any rows of weights or outcomes are well formed, and with one missing the others would silently mean
something else. So a last section, `rows`, says how many rows each of the others has.
"""

from collections.abc import Iterable, Iterator

from treetool.models.storage.file import ModelFile, Section

ROWS = "rows"


def with_row_counts(sections: Iterable[Section]) -> Iterator[Section]:
    """Give the sections, and then one with the number of rows in each, itself included."""
    counts = []
    for name, rows in sections:
        yield name, (listed := list(rows))
        counts.append((name, len(listed)))
    yield ROWS, [*counts, (ROWS, len(counts) + 1)]


def check_row_counts(file: ModelFile) -> None:
    """Refuse a file in which a section has not as many rows as it was written with."""
    counts = dict(file.rows(ROWS, str, int))
    for name, count in {ROWS: -1, **counts}.items():
        if file.body(name).count("\n") != count:
            raise file.damaged(name)
