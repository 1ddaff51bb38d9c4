"""The plot of F1 against speed."""

from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure

OURS, PEERS = "#1f6fb2", "#c2491d"
LEFT_OUT = {  # their labels would overlap
    *("pcfg --exact", "parent --exact", "parent --objective max-rule"),
    *("latent --accurate", "latent-5", "collins1", "collins3"),
}


class Point(NamedTuple):
    """One parser on the dev set."""

    name: str
    f1: float
    speed: float  # sentences per CPU second


# Measured once beside the Berkeley Parser, at half its speed. The benchmark does not run it.
STANFORD_F1, STANFORD_RATIO = 81.6, 0.5


def plot(points: list[Point], path: Path) -> None:
    """The first point is the Berkeley Parser's, and speeds are relative to it."""
    berkeley, *ours = points
    stanford = Point("Stanford PCFG (not rerun)", STANFORD_F1, STANFORD_RATIO * berkeley.speed)
    ours = [point._replace(name=point.name.strip("`")) for point in ours]
    shown = [point for point in ours if point.name not in LEFT_OUT]
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    groups = [("treetool", shown, OURS, "o"), ("Peers", [berkeley, stanford], PEERS, "s")]
    for title, group, colour, marker in groups:
        places = [(point.speed / berkeley.speed, point.f1) for point in group]
        axes.scatter(*zip(*places, strict=True), color=colour, marker=marker, label=title)
        for point, place in zip(group, places, strict=True):
            axes.annotate(point.name, place, (6, -3), textcoords="offset points", fontsize=8)
    ticks = [0.5, 1, 2, 5, 10, 20, 50]
    axes.set(xscale="log", xlim=(0.4, 90), ylabel="F1 on CRAFT dev, up to 40 words")
    axes.set_xlabel("Speed on one core, in multiples of the Berkeley Parser's")
    axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    axes.minorticks_off()
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "treetool"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
