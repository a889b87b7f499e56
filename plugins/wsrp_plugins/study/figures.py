"""Drawing the figures, at the width of a two-column page."""

import io
import math
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wsrp_plugins.study import statistics
from wsrp_plugins.study.comparison import Comparison, Floats
from wsrp_plugins.study.curves import Chart, Curves
from wsrp_plugins.study.formats import one_line

_WIDTH = 7.16  # Inches.
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.labelsize": 9,
    "axes.axisbelow": True,  # Or the grid would cut through the bands.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "text.parse_math": False,  # A dollar sign in a name is not the start of a formula.
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.hashsalt": "wsrp",  # With the dates left out below, the same results give the same bytes.
}
_FORMATS: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do the same in grey print.
_COLOURS = ("#0072B2", "#E69F00", "#000000", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#8C8C8C")
_MARKERS = "os^vDPX*<>h"
_DASHES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    files: dict[str, bytes]  # By ending.


def make_pictures(comparison: Comparison, charts: list[Chart]) -> list[Picture]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # It is drawn as a box.
        pictures = [
            Picture(chart.name, chart.title, chart.caption, _rendered(_chart(chart, comparison.methods)))
            for chart in charts
        ]
        shared = comparison.costs[comparison.complete]
        if not isinstance(statistics.friedman(shared), str):
            difference = statistics.critical_difference(*shared.shape)
            figure = _rank_diagram(comparison.methods, statistics.ranks(shared).mean(axis=0), difference)
            caption = (
                f"Mean ranks over {len(shared)} instances; lower is better. A bar joins methods that "
                f"Nemenyi's test cannot tell apart at the {statistics.ALPHA} level (CD = {difference:.2f})."
            )
            pictures.insert(0, Picture("critical_difference", "Critical difference", caption, _rendered(figure)))
    return pictures


def cliques(ranks: Floats, difference: float) -> list[tuple[int, int]]:
    """The first and last of each longest stretch of sorted ranks that differ by less than `difference`."""
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = int(np.searchsorted(ranks, rank + difference)) - 1
        if last > first and (not found or last > found[-1][1]):
            found.append((first, last))
    return found


def _rendered(figure: Figure) -> dict[str, bytes]:
    figure.draw_without_rendering()
    box = figure.get_tightbbox().padded(0.04)
    figure.set_layout_engine(None)  # Laying out takes longer than drawing, so it is done once.
    files = {}
    for ending, metadata in _FORMATS.items():
        content = io.BytesIO()
        figure.savefig(content, format=ending, metadata=metadata, dpi=300, bbox_inches=box)
        files[ending] = content.getvalue()
    return files


def _chart(chart: Chart, methods: list[str]) -> Figure:
    columns = 2 if len(chart.panels) == 4 else min(3, len(chart.panels))
    rows = math.ceil(len(chart.panels) / columns)
    drawn = [method for method in methods if any(method in curves for curves in chart.panels.values())]
    across = max(1, min(len(drawn), 118 // (max(map(len, drawn)) + 9)))  # Characters that fit on a line.
    legend_rows = math.ceil(len(drawn) / across)
    height = (1.1 + 2.1 / columns) * rows + 0.4 + 0.17 * legend_rows
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    for number, (title, curves) in enumerate(chart.panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(one_line(title))
        _panel(axes, chart, curves, methods)
    figure.supxlabel(chart.labels[0])
    figure.supylabel(chart.labels[1])
    handles = [Line2D([], [], **_look(methods.index(method))) for method in drawn]
    columns = math.ceil(len(drawn) / legend_rows)
    figure.legend(handles, map(one_line, drawn), loc="outside upper center", ncols=columns, frameon=False)
    return figure


def _panel(axes: Axes, chart: Chart, curves: Curves, methods: list[str]) -> None:
    plain = ticker.StrMethodFormatter("{x:,.10g}")
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(_abridged))
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if chart.log_y:
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.6)  # Linear near 0, which runs do reach.
        axes.yaxis.set_major_formatter(plain)
    for method, (x, y, band) in curves.items():
        number = methods.index(method)
        points = np.flatnonzero(np.isfinite(y))
        step = max(1, len(points) // 4)
        marked = points[step * number // len(methods) :: step]  # Staggered, to show curves that coincide.
        if band is not None:
            axes.fill_between(x, *band, color=_look(number)["color"], alpha=0.18, linewidth=0)
        axes.plot(x, y, markevery=marked.tolist(), **_look(number))
    if chart.log_y:
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.02), top=max(axes.get_ylim()[1], 0.1))
    for axis, is_log in ((axes.xaxis, chart.log_x), (axes.yaxis, chart.log_y)):
        low, high = axis.get_view_interval()
        if is_log and 0 < high < 20 * low:  # Too short a stretch for powers of ten alone.
            axis.set_major_locator(ticker.MaxNLocator(4))
    axes.minorticks_off()
    axes.grid()


def _abridged(value: float, position: int) -> str:
    """Six digits at each power of ten would run into each other."""
    size, letter = (1e6, "M") if value >= 1e6 else (1e3, "k") if value >= 1e3 else (1, "")
    return f"{value / size:.10g}{letter}"


def _look(number: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number // len(_COLOURS) % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linewidth": 1.0,
        "markersize": 3.2,
    }


def _rank_diagram(methods: list[str], mean_ranks: Floats, difference: float) -> Figure:
    """The diagram of Demšar (2006). Heights are counted in lines of text."""
    order = np.argsort(mean_ranks, kind="stable")
    ranks, count = mean_ranks[order], len(methods)
    bars = cliques(ranks, difference)
    half = math.ceil(count / 2)
    top = 1.2 + 0.5 * len(bars)
    figure = Figure(figsize=(_WIDTH * 0.62, 0.19 * (top + half + 3)))
    axes = figure.add_axes((0, 0, 1, 1), ylim=(top + half, -3))
    axes.set_axis_off()
    margin = 0.04 * count
    axes.set_xlim(1 - margin, max(count, 1 + difference) + margin)
    thin: dict[str, Any] = {"color": "black", "linewidth": 0.7}
    axes.plot([1, count], [0, 0], **thin)
    for tick in range(1, count + 1, math.ceil(count / 20)):
        axes.plot([tick, tick], [0, -0.3], **thin)
        axes.text(tick, -0.45, str(tick), ha="center", va="bottom")
    axes.plot([1, 1 + difference], [-1.8, -1.8], marker="|", markersize=5, **thin)
    axes.text(1 + difference / 2, -2, f"CD = {difference:.2f}", ha="center", va="bottom")
    for position, (index, rank) in enumerate(zip(order, ranks, strict=True)):
        left = position < half
        height, edge = (top + position, 1 - margin) if left else (top + count - 1 - position, count + margin)
        axes.plot([rank, rank, edge], [0, height, height], **thin)
        text = f" {one_line(methods[index])} ({rank:.2f}) "
        axes.text(edge, height, text, ha="right" if left else "left", va="center")
    for level, (first, last) in enumerate(bars):
        ends = [ranks[first] - margin / 6, ranks[last] + margin / 6]
        axes.plot(ends, [0.6 + 0.5 * level] * 2, color=_COLOURS[0], linewidth=2.6, solid_capstyle="round")
    return figure
