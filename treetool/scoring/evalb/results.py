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
    """The result of `evalb`: EVALB's report, which `print` shows, and its two summaries."""

    text: str  # its standard output
    all: Summary
    short: Summary  # of the sentences of up to `cutoff` words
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
    """Score as EVALB does. Each side is some trees, or the path of a file.

    `parameters` is a parameter file, or "collins" or "new" for EVALB's own. `max_error` and
    `cutoff` override it, and too many errors raise `TreetoolError`.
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
    """A string is a path, unless it begins with a bracket and no file has that name."""
    if isinstance(source, str | os.PathLike):
        is_text = isinstance(source, str) and source.lstrip().startswith("(")
        if not is_text or os.path.exists(source):
            return read_sentence_lines(source, encoding, needed=side == "gold")
    trees = enumerate(each_tree(source), 1)
    lines = [Line(str(tree), tree.place or Place(f"<{side}>", at)) for at, tree in trees]
    if side == "gold" and not lines:
        raise TreetoolError("there are no gold trees; give some")
    return lines
