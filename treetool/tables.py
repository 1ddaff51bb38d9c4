"""Writing tab-separated tables that open the same in R, pandas and a spreadsheet.

Every table that holds users' text goes through `tsv_lines`, so that the text stays text. A cell
with a tab, a line break or a quote is quoted, and one such as `=SUM(A1)` is written `'=SUM(A1)`.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from types import SimpleNamespace

from treetool.columns import figure

# Text that a spreadsheet may run begins with = + - or @. A signed number, a lone sign, a dash and
# a name such as -LRB- have nothing to run. Apostrophes before a formula count as part of it, so
# that the one we add can always be told from the user's own.
_FORMULA = re.compile(r"'*\s*(?!(?:[-+][0-9]*\.?[0-9]+|[=+@]|-+|-[A-Z]+-)\Z)[=+\-@]")
_SPELLINGS = {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}  # that R, pandas and Python all read


def tsv_lines(
    rows: Iterable[Iterable[object]], *, decimals: int | None = None, also_quote: str = "'#"
) -> Iterator[str]:
    """Yield each row as a line, without its line end.

    Text is quoted as in CSV where it must be, and where it has a character of `also_quote`: R's
    `read.table` takes those for a quotation or a comment. Text that a spreadsheet would run as a
    formula gets an apostrophe before it. Floats have 12 digits, or so many `decimals`. None is an
    empty cell.
    """
    ending = "\r\n" + also_quote  # csv quotes any field that has a character of the line ending
    writer = csv.writer(SimpleNamespace(write=str), "excel-tab", lineterminator=ending)
    precision = ".12g" if decimals is None else f".{decimals}f"
    for row in rows:
        yield writer.writerow([_cell(value, precision) for value in row]).removesuffix(ending)


def _cell(value: object, precision: str) -> str:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, float):
        text = format(value, precision)
        return _SPELLINGS.get(text, text)
    return "" if value is None else figure(value)
