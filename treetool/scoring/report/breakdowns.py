"""The page's tables of where F1 is lost, or where two parsers differ.

F1 is 100 minus the wrong and missing brackets as a percentage of all gold and test brackets. So
each label, and each kind of error, has an exact share in the loss, and a table's last column adds
up to the whole loss.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from treetool.markup import Markup, element
from treetool.scoring.brackets import Counts, percent
from treetool.scoring.error_kinds import ErrorCount, count_errors
from treetool.scoring.parseval import Scores
from treetool.scoring.report.sections import panel
from treetool.scoring.tables import TITLES

_HEADINGS = {
    "discontinuous": "Label",
    "function_tag": "Tag",
    "empty": "Element",
    "antecedent": "Element",
}


class _Row(NamedTuple):
    name: str
    figures: list[float]
    losses: list[float]  # the points of its total F1 that each parser loses here

    @property
    def share(self) -> float:
        """What one parser loses, or what B gains over A."""
        return self.losses[0] - sum(self.losses[1:])


def breakdowns(systems: Sequence[Scores]) -> Iterator[Markup]:
    """Yield a panel for the labels, for the kinds of error, and for each optional measure."""
    if systems[0].rules.labeled:
        by_label = [each.by_label() for each in systems]
        yield from _f1_panel("F1 by label", "Label", by_label, filters="label")
        yield from _error_panel(systems)
    for measure in systems[0].measures:
        by_kind = [each.by_kind(measure) for each in systems]
        if systems[0].rules.labeled and all(by_kind):
            yield from _f1_panel(TITLES[f"{measure}_f1"], _HEADINGS[measure], by_kind)


def _f1_panel(
    title: str, heading: str, systems: Sequence[Mapping[str, Counts]], filters: str = ""
) -> Iterator[Markup]:
    paired = len(systems) == 2
    totals = [Counts.total(each.values()) for each in systems]
    rows = []
    for name in systems[0].keys() | systems[-1].keys():
        counts = [each.get(name, Counts(0, 0, 0)) for each in systems]
        a, b = counts[0], counts[-1]
        figures = [a.f1, b.f1, b.f1 - a.f1] if paired else [a.precision, a.recall, a.f1]
        losses = [_loss(part.faults, whole) for part, whole in zip(counts, totals, strict=True)]
        rows.append(_Row(name, [a.gold, *figures], losses))
    columns = ["F1 A", "F1 B", "B − A"] if paired else ["Precision", "Recall", "F1"]
    yield from _table_panel(title, [heading, "Gold", *columns], rows, filters)


def _error_panel(systems: Sequence[Scores]) -> Iterator[Markup]:
    paired = len(systems) == 2
    errors = [count_errors(each.mistakes) for each in systems]
    rows = []
    for kind in errors[0] | errors[-1]:
        found = [each.get(kind, ErrorCount()) for each in errors]
        losses = [_loss(part.brackets, whole) for part, whole in zip(found, systems, strict=True)]
        figures = [found[0].errors, found[1].errors, *losses] if paired else [*found[0]]
        rows.append(_Row(kind, list(figures), losses))
    columns = (
        ["Errors A", "Errors B", "F1 lost A", "F1 lost B"] if paired else ["Errors", "Brackets"]
    )
    yield from _table_panel("Errors by kind", ["Kind", *columns], rows, "kind")


def _loss(faults: int, whole: Counts) -> float:
    """Return the points of F1 that so many wrong and missing brackets cost."""
    return percent(faults, whole.gold + whole.test)


def _table_panel(
    title: str, columns: list[str], rows: list[_Row], filters: str
) -> Iterator[Markup]:
    """Yield the panel of a table, unless it has no rows. The largest shares come first.

    If `filters` is "label" or "kind", a row's name is a button that lists the sentences with such
    an error.
    """
    if not rows:
        return
    rows.sort(key=lambda row: (-abs(row.share), -row.figures[0], row.name))
    paired, largest = len(rows[0].losses) > 1, abs(rows[0].share) or 1
    columns = [*columns, "Adds to total" if paired else "F1 lost"]
    body = []
    for number, row in enumerate(rows):
        is_link = filters and any(row.losses)
        link = {"data_filter": filters, "id": f"{filters}-{number}"}
        name = element("button", row.name, **link) if is_link else row.name
        side = "B" if paired and row.share > 0 else "A"
        bar = element("span", class_=f"bar {side}", style=f"--size:{abs(row.share) / largest:.3f}")
        figures = zip(row.figures, columns[1:-1], strict=True)
        cells = [_cell(value, signed=column == "B − A") for value, column in figures]
        share = _cell(row.share, signed=paired, bar=bar)
        body.append(element("tr", element("th", name, scope="row"), *cells, share))
    head = element("tr", *(element("th", element("button", c), scope="col") for c in columns))
    table = element(
        "table",
        element("thead", head),
        element("tbody", *body),
        class_="breakdown paired" if paired else "breakdown",
    )
    total = sum(row.share for row in rows)
    note = (
        f"The last column adds up to B − A, {total:+.2f}. Bars to the right are B's gains"
        if paired
        else f"The last column adds up to the {total:.2f} points that F1 falls short of 100"
    )
    yield panel(title, note, element("div", table, class_="scroller tall"))


def _cell(value: float, signed: bool, bar: str = "") -> Markup:
    text = f"{value:,}" if isinstance(value, int) else f"{value:{'+' if signed else ''}z.2f}"
    return element("td", element("span", text), bar, data_value=f"{value:.6f}")
