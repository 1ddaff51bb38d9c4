"""Tables of scores, for a terminal, a spreadsheet, a paper or a notebook.

A table is a list of rows, and a row maps each column's name to its value. None stands for a
measure with no instances, and is shown as "n/a", or in TSV as an empty cell.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from treetool.arguments import check_choice
from treetool.columns import aligned, figure, flush_left, flush_right, printable, width
from treetool.errors import UsageError

Row = Mapping[str, Any]
Cells = Sequence[Sequence[object]]  # a header, and then the rows

NO_INSTANCES = "n/a"
TITLES = {
    "sentences": "Sentences",
    "failed": "Failed parses",
    "gold": "Gold brackets",
    "test": "Test brackets",
    "matched": "Matched brackets",
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "discontinuous_f1": "Discontinuous F1",
    "exact_match": "Exact match",
    "crossing": "Mean crossing",
    "tagging_accuracy": "Tagging accuracy",
    "function_tag_f1": "Function tag F1",
    "empty_f1": "Empty element F1",
    "antecedent_f1": "Antecedent F1",
    "words": "Words",
    "uas": "Unlabeled attachment",
    "las": "Labeled attachment",
}
# A table of systems has to fit a page, so it has short titles, and only TSV has the counts.
_SHORT_TITLES = {
    "system": "System",
    "failed": "Failed",
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "discontinuous_f1": "Discontinuous",
    "exact_match": "Exact",
    "crossing": "Crossing",
    "tagging_accuracy": "Tagging",
    "function_tag_f1": "Function tags",
    "empty_f1": "Empty",
    "antecedent_f1": "Antecedents",
    "uas": "UAS",
    "las": "LAS",
}
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&$~]")


class Summarized(Protocol):
    """A result of `evaluate` or `evaluate_dependencies`."""

    def summary(self) -> Row:
        """Return the figures by name."""


def score_table(systems: Mapping[str, Summarized], format: str = "text") -> str:
    """Write the scores of several systems as one table, with a row for each, and return its text.

    `systems` maps each name to a result of `evaluate` or `evaluate_dependencies`. `format` is
    "text", "tsv", "markdown" or "latex". Raises `TreetoolError` if there are no systems, or if they
    were not all scored on the same measures.
    """
    check_choice("format", format, FORMATS)
    if not isinstance(systems, Mapping) or not all(hasattr(s, "summary") for s in systems.values()):
        raise UsageError("a table shows named scores; give {name: evaluate(gold, parses), ...}")
    rows = [
        {"system": name, **ordered_figures(scores.summary())} for name, scores in systems.items()
    ]
    if len({tuple(row) for row in rows}) != 1:
        raise UsageError("the scores make no table; give one or more, all with the same measures")
    if format != "tsv":
        rows = [
            {_SHORT_TITLES[key]: row[key] for key in _SHORT_TITLES if key in row} for row in rows
        ]
    return "\n".join(table_lines(rows, format))


def ordered_figures(summary: Row) -> Row:
    """Put the figures of a summary in the order in which tables show them."""
    return {key: summary[key] for key in TITLES if key in summary}


def titled_figures(summary: Row) -> list[tuple[str, object]]:
    """List the figures of a summary in that order, each with its title."""
    return [
        (TITLES[key], or_not_available(value)) for key, value in ordered_figures(summary).items()
    ]


def or_not_available(value: object) -> object:
    """Return the value, or "n/a" if it is None."""
    return NO_INSTANCES if value is None else value


def table_lines(rows: Sequence[Row], format: str = "text") -> Iterable[str]:
    """Lay out a table, with the rows' keys as its header. Without rows there are no lines."""
    cells = [list(row.values()) for row in rows]
    if format != "tsv":
        cells = [list(map(or_not_available, row)) for row in cells]
    return FORMATS[format]([list(rows[0]), *cells]) if rows else ()


def html_table(cells: Cells, caption: str = "") -> str:
    """Write a table in HTML, for a notebook. The first row and the first column are headers."""
    from treetool.markup import element

    head = element("thead", element("tr", *(element("th", title) for title in cells[0])))
    rows = (
        element("tr", element("th", name), *(element("td", figure(value)) for value in values))
        for name, *values in cells[1:]
    )
    captions = [element("caption", caption)] if caption else []
    return element("table", *captions, head, element("tbody", *rows))


def _tsv(cells: Cells) -> Iterator[str]:
    from treetool.tables import tsv_lines

    return tsv_lines(cells, decimals=2)


def _markdown(cells: Cells) -> Iterator[str]:
    head, *rows = _padded(cells, lambda text: _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text)))
    dashes = ["-" * (width(title) - 1) for title in head]
    rule = [":" + dashes[0], *(each + ":" for each in dashes[1:])]
    return (f"| {' | '.join(row)} |" for row in (head, rule, *rows))


def _latex(cells: Cells) -> Iterator[str]:
    from treetool.trees.drawing.latex import escape

    # A star that follows the \\ of the row before would be taken as part of it.
    padded = _padded(cells, lambda text: ("{}" if text.startswith("*") else "") + escape(text))
    head, *rows = (" & ".join(row) + r" \\" for row in padded)
    yield rf"\begin{{tabular}}{{l{'r' * (len(cells[0]) - 1)}}}"
    yield from (r"\hline", head, r"\hline", *rows, r"\hline", r"\end{tabular}")


def _padded(cells: Cells, escape: Callable[[str], str]) -> list[list[str]]:
    """Escape the cells and pad them, so that the columns line up in the source too."""
    texts = [[escape(figure(value)) for value in row] for row in cells]
    first, *others = (max(3, *map(width, column)) for column in zip(*texts, strict=True))
    return [[flush_left(name, first), *map(flush_right, rest, others)] for name, *rest in texts]


FORMATS: dict[str, Callable[[Cells], Iterator[str]]] = {
    "text": aligned,
    "tsv": _tsv,
    "markdown": _markdown,
    "latex": _latex,
}
