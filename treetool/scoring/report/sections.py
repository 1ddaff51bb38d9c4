"""The scores at the head of the page, the plot by length, and the confusions of labels."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from treetool.markup import Markup, element
from treetool.scoring.comparison import Comparison
from treetool.scoring.error_kinds import Confusions, label_confusions
from treetool.scoring.parseval import Scores
from treetool.scoring.report.plots import SIDES, legend_marker, line_plot
from treetool.scoring.sentence_scores import SentenceScore
from treetool.scoring.significance import Interval, f1_interval
from treetool.scoring.tables import NO_INSTANCES, TITLES

_BANDS, _CONFUSED_LABELS = 7, 6


def headline(result: Scores | Comparison, names: Sequence[str], seed: int) -> Markup:
    """Make the head of the page: a card for each parser, and one for their difference."""
    if isinstance(result, Scores):
        cards = [_parser_card([names[0]], result, f1_interval(result.by_sentence, seed=seed))]
    else:
        cards = [
            _parser_card([legend_marker(0), "A: ", names[0]], result.a, result.a_interval),
            _parser_card([legend_marker(1), "B: ", names[1]], result.b, result.b_interval),
            _difference_card(result),
        ]
    return element("div", *cards, class_="cards")


def panel(title: str, note: str, content: Markup) -> Markup:
    """Make a part of the page, with a title and a note over its content."""
    return element("section", element("h2", title), element("p", note), content)


def length_panel(systems: Sequence[Scores]) -> Iterator[Markup]:
    """Yield the panel that plots F1 by sentence length, unless no sentence was scored."""
    lengths = [_by_length(each.by_sentence) for each in systems]
    if lengths[0]:
        plot = line_plot(
            {band: [each[band].f1 for each in lengths] for band in lengths[0]},
            {band: f"{scores.sentences:,}" for band, scores in lengths[0].items()},
        )
        yield panel("F1 by length", "Words in the sentence, and how many sentences", plot)


def _parser_card(title: list[str], scores: Scores, interval: Interval) -> Markup:
    figures = {
        "Precision": f"{scores.precision:.2f}",
        "Recall": f"{scores.recall:.2f}",
        "Exact match": f"{scores.exact_match:.2f}",
        "Tagging": f"{scores.tagging_accuracy:.2f}",
        "Crossing": f"{scores.crossing:.2f}",
        "Failed": f"{scores.failed:,}",
    }
    for name, counts in scores.measures.items():
        figures[TITLES[f"{name}_f1"]] = f"{counts.f1:.2f}" if counts.has_instances else NO_INSTANCES
    unit = "F1" if scores.rules.labeled else "unlabeled F1"
    return _card(title, f"{scores.f1:.2f}", unit, interval, figures)


def _difference_card(result: Comparison) -> Markup:
    counts = (f"{count:,}" for count in result.wins().values())
    figures = dict(zip(["A better on", "B better on", "Tied on"], counts, strict=True))
    figures |= {"p": f"{result.p_value:.3g}", "Trials": f"{result.trials:,}"}
    for name, test in result.measures.items():
        p_value = element("small", f"p = {test.p_value:.2g}")
        figures[TITLES[f"{name}_f1"]] = Markup(f"{test.difference:+.2f} {p_value}")
    gain = f"{result.difference:+.2f}"
    return _card([result.verdict], gain, "B − A", result.difference_interval, figures)


def _card(
    title: list[str], value: str, unit: str, interval: Interval, figures: Mapping[str, str]
) -> Markup:
    note = f" {unit}, 95% interval {interval.text()}"
    pairs = (element("div", element("dt", name), element("dd", figures[name])) for name in figures)
    score = element("p", element("strong", value), note)
    return element("section", element("h2", *title), score, element("dl", *pairs), class_="score")


def _by_length(rows: Sequence[SentenceScore]) -> dict[str, Scores]:
    """Score even bands of lengths. The longest twentieth of the sentences share the last band."""
    usual = sorted(row.length for row in rows)[len(rows) * 19 // 20] if rows else 0
    width = next((size for size in (3, 5, 10, 20) if usual <= size * _BANDS), 50)
    last = min((usual - 1) // width, _BANDS)
    bands = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.length):
        band = min((row.length - 1) // width, last)
        low = band * width + 1
        bands[f"{low}+" if band == last else f"{low}-{low + width - 1}"].append(row)
    return {name: Scores.of(members) for name, members in bands.items()}


def confusion_panels(systems: Sequence[Scores]) -> Iterator[Markup]:
    """Yield a confusion matrix for each system, over the labels most often at fault in any."""
    found = [label_confusions(system.by_sentence) for system in systems]
    involved: Counter[str] = Counter()
    for pair, count in sum(found, Counter()).items():
        involved.update(dict.fromkeys(filter(None, pair), count))
    labels = [label for label, _ in involved.most_common(_CONFUSED_LABELS)]
    for side, confusions in zip(SIDES, found if labels else [], strict=False):
        title = f"Label confusions of {side}" if len(systems) > 1 else "Label confusions"
        table = _confusion_table(confusions, labels, with_others=len(involved) > len(labels))
        note = "Gold labels down; across, what the parse has over the same words"
        yield panel(title, note, element("div", table, class_="scroller"))


def _confusion_table(confusions: Confusions, labels: list[str], with_others: bool) -> Markup:
    names = [*labels, "other"] if with_others else labels
    index = {None: len(names)} | {label: at for at, label in enumerate(labels)}
    grid = np.zeros((len(names) + 1,) * 2, int)
    for (gold, test), count in confusions.items():
        grid[index.get(gold, len(labels)), index.get(test, len(labels))] += count
    # Missing and extra brackets far outnumber the confusions, so they have a scale of their own.
    heat = grid / max(grid.max(), 1)
    heat[:-1, :-1] = grid[:-1, :-1] / max(grid[:-1, :-1].max(), 1)
    header = (element("th", name, scope="col", title=name) for name in [*names, "missing"])
    rows = [element("tr", element("td"), *header)]
    for name, counts, shades in zip([*names, "extra"], grid, heat, strict=True):
        cells = (
            element("td", count or "", style=f"--heat:{shade**0.5:.2f}")
            for count, shade in zip(counts, shades, strict=True)
        )
        rows.append(element("tr", element("th", name, scope="row", title=name), *cells))
    return element("table", *rows, class_="confusions")
