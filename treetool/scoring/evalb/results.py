"""EVALB from Python: its report, and the figures of its two summaries."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from treetool.arguments import check_integer
from treetool.errors import Place, TreetoolError
from treetool.files import PathLike
from treetool.scoring.evalb.lines import Line, read_sentence_lines
from treetool.scoring.evalb.parameters import Parameters
from treetool.scoring.evalb.report import Summary, Totals, report
from treetool.scoring.pairing import each_tree
from treetool.scoring.tables import html_table

if TYPE_CHECKING:
    from treetool.scoring.pairing import Trees


@dataclass(frozen=True, repr=False)
class EvalbReport:
    """The result of `evalb`: EVALB's report, which `print` shows, and its two summaries.

    `text` is what EVALB would print. `all` sums up every sentence, and `short` those of up to
    `cutoff` words. Each is a named tuple, with `recall`, `precision`, `f1` and the report's other
    figures.
    """

    text: str
    all: Summary
    short: Summary
    cutoff: int

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"EvalbReport(all={self.all}, short={self.short})"

    def _repr_html_(self) -> str:
        rows = zip(Summary._fields, self.all, self.short, strict=True)
        return html_table([("", "All", f"len<={self.cutoff}"), *rows])


def evalb(
    gold: PathLike | Trees,
    test: PathLike | Trees,
    parameters: PathLike | None = None,
    *,
    max_error: int | None = None,
    cutoff: int | None = None,
    encoding: str | None = None,
) -> EvalbReport:
    """Score test trees against gold trees as the program EVALB does, and return an `EvalbReport`.

    `gold` and `test` are each some trees, or the path of a file in the given `encoding`.
    `parameters` is the path of a parameter file, or "collins" or "new" for the two that come with
    EVALB. `max_error` overrides its MAX_ERROR, and `cutoff` the longest sentence of the second
    summary.

    Unlike `evaluate`, this leaves failed parses, and pairs whose words differ, out of the totals.
    Raises `TreetoolError` if there are too many such errors, or no gold trees.
    """
    settings = Parameters()
    if parameters is not None:
        settings.read(parameters)
    if max_error is not None:
        check_integer("max_error", max_error)
        settings.max_error = max_error
    if cutoff is not None:
        check_integer("cutoff", cutoff)
        settings.cutoff_len = cutoff
    totals = Totals(), Totals()
    lines = report(_lines(gold, "gold", encoding), _lines(test, "test", encoding), settings, totals)
    text = "".join(f"{line}\n" for line in lines)
    return EvalbReport(text, Summary.of(totals[0]), Summary.of(totals[1]), settings.cutoff_len)


def _lines(source: PathLike | Trees, side: str, encoding: str | None) -> Iterable[Line]:
    """Read one side. A string is a path, unless it begins with a bracket and names no file."""
    if isinstance(source, str | os.PathLike):
        is_text = isinstance(source, str) and source.lstrip().startswith("(")
        if not is_text or os.path.exists(source):
            return read_sentence_lines(source, encoding, needed=side == "gold")
    trees = enumerate(each_tree(source), 1)
    lines = [Line(str(tree), tree.place or Place(f"<{side}>", at)) for at, tree in trees]
    if side == "gold" and not lines:
        raise TreetoolError("there are no gold trees; give some")
    return lines
