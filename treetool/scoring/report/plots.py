"""A small line plot in SVG, of one series or two.

The second series has square markers where the first has round ones, so colour is not needed to tell
them apart.
"""

from collections.abc import Mapping, Sequence

from treetool.markup import Markup, element

Series = Sequence[float]  # a value for each system

SIDES = "AB"
_WIDTH, _HEIGHT = 380, 250


def line_plot(points: Mapping[str, Series], notes: Mapping[str, str]) -> Markup:
    """Plot percentages. `points` maps each name on the x axis to a value for each system.

    `notes` has a second line of text to stand under each name.
    """
    ticks = _percent_ticks(points)
    left, step = 32, (_WIDTH - 32) / len(points)
    x_of = {name: left + step * (index + 0.5) for index, name in enumerate(points)}

    def height(value: float) -> float:
        return 10 + (_HEIGHT - 48) * (100 - value) / (100 - ticks[0])

    parts = []
    for tick in ticks:
        parts.append(element("path", d=f"M{left} {height(tick):.1f}H{_WIDTH}", class_="grid"))
        parts.append(_text(tick, left - 6, height(tick) + 4, "end faint"))
    for name, x in x_of.items():
        parts += [_text(name, x, _HEIGHT - 18), _text(notes[name], x, _HEIGHT - 4, "faint")]
    for side, values in enumerate(zip(*points.values(), strict=True)):
        vertices = list(zip(x_of.values(), map(height, values), strict=True))
        line = " ".join(f"{x:.1f},{y:.1f}" for x, y in vertices)
        parts.append(element("polyline", points=line, class_=SIDES[side]))
        for name, value, (x, y) in zip(points, values, vertices, strict=True):
            parts.append(_marker(side, x, y, f"{name}: {value:.2f}"))
    alt_text = "; ".join(
        f"{name}: {', '.join(f'{v:.0f}' for v in points[name])}" for name in points
    )
    box = f"0 0 {_WIDTH} {_HEIGHT}"
    return element("svg", *parts, viewBox=box, class_="plot", role="img", aria_label=alt_text)


def legend_marker(side: int) -> Markup:
    """Draw the marker of series 0 or 1 alone, to stand in a line of text."""
    return element("svg", _marker(side, 6, 6, SIDES[side]), viewBox="0 0 12 12", class_="key")


def _percent_ticks(rows: Mapping[str, Series]) -> range:
    lowest = min(map(min, rows.values()))
    step = 5 if lowest > 75 else 10 if lowest > 40 else 20
    return range(min(int(lowest // step) * step, 90), 101, step)


def _marker(side: int, x: float, y: float, tip: str) -> Markup:
    title = element("title", tip)
    if side:
        return element("rect", title, x=x - 4, y=y - 4, width=8, height=8, class_="B")
    return element("circle", title, cx=x, cy=y, r=4, class_="A")


def _text(text: object, x: float, y: float, style: str = "") -> Markup:
    return element("text", text, x=x, y=y, class_=style)
