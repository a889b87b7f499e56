"""The numbers behind the figures that are drawn from traces: a panel per set, a curve per method."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from wsrp_framework import InputError
from wsrp_plugins.study.comparison import Comparison, Floats
from wsrp_plugins.study.runs import Run
from wsrp_plugins.study.traces import LAST_GENERATION_IN_FULL, Trace, mean_by_generation, quartiles, read_trace


class Curve(NamedTuple):
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None = None


Curves = dict[str, Curve]  # By method.
Panel = dict[str, dict[int, list[Trace]]]  # By method, then by instance.

_MOST_PANELS = 9
_POINTS = 200
_MEAN = "Each curve is the mean over a method's runs, drawn as far as half of those on each instance reach."
_SPREAD = (
    "The best cost so far, from when all runs have a plan. A line is the median of a method's seeds and its band "
    "holds the middle half of them, each averaged over the panel's instances."
)
_UNCOUNTED = " An improvement operator's moves are not evaluations."


@dataclass(frozen=True)
class Chart:
    name: str  # Of its files.
    title: str
    caption: str
    labels: tuple[str, str]  # Of the axes.
    panels: dict[str, Curves]
    log_x: bool = False
    log_y: bool = False


def make_charts(comparison: Comparison) -> tuple[list[Chart], list[str]]:
    """The charts that have something to show, and notes on what is missing from them."""
    panels, notes = _read_panels(comparison)

    def each(curves: Callable[[Panel], Curves]) -> dict[str, Curves]:
        return {title: found for title, panel in panels.items() if (found := curves(panel))}

    charts = []
    for number, first, last in ((1, 0, 10), (2, 100, LAST_GENERATION_IN_FULL)):
        curves = each(partial(_by_generation, series="diversity", grid=np.arange(first, last + 1.0)))
        title = f"Figure {number}: diversity in generations {first} to {last}"
        charts.append(Chart(f"figure{number}_diversity", title, _MEAN, ("Generation", "Diversity"), curves))
    for name, axis, label, remark in (
        ("convergence", "seconds", "Search time (s)", ""),
        ("convergence_evaluations", "evaluations", "Evaluations", _UNCOUNTED),
    ):
        curves, labels = each(partial(_convergence, axis=axis)), (label, "Above best known (%)")
        title = f"Convergence against {'time' if axis == 'seconds' else axis}"
        charts.append(Chart(name, title, _SPREAD + remark, labels, curves, True, True))
    for series, title in (
        ("crossover_rate", "Crossover rate Pc"),
        ("mutation_rate", "Mutation rate Pm"),
        ("population_size", "Population size M"),
    ):
        curves = each(partial(_whole_run, series=series))
        charts.append(Chart(series, title, _MEAN, ("Generation", title), curves, log_x=True))
    if panels and (empty := [chart.title for chart in charts if not chart.panels]):
        notes.append(f"Not drawn, because too few traces have the data: {'; '.join(empty)}.")
    return [chart for chart in charts if chart.panels], notes


def _read_panels(comparison: Comparison) -> tuple[dict[str, Panel], list[str]]:
    panels: dict[str, Panel] = {}
    faults = []
    titles = _panel_titles(list(comparison.instances))
    for number, (title, row, best) in enumerate(zip(titles, comparison.cells, comparison.best_known, strict=True)):
        for run in (record for cell in row for record in cell if isinstance(record, Run)):
            try:
                trace = read_trace(run.folder / "trace.csv")
            except InputError as error:  # The tables do not need it.
                faults.append(str(error))
                continue
            if trace is not None:
                if best > 0:
                    trace["excess"] = np.maximum(100 * (trace["best"] / best - 1), 0)
                panels.setdefault(title, {}).setdefault(run.method, {}).setdefault(number, []).append(trace)
    if faults:
        return panels, [f"Traces left out of the figures: {len(faults)}, such as {faults[0]}."]
    return panels, [] if panels else ["There are no traces, so no diversity, convergence or rate figures."]


def _panel_titles(labels: list[str]) -> list[str]:
    """Names that differ only in a closing number, such as A01 and A02, are a set and share a panel."""
    stems = [re.sub(r"[\W_]*\d+$", "", label) or label for label in labels]
    if len(set(stems)) == 1 and len(labels) <= _MOST_PANELS:
        return labels
    if len(set(stems)) > _MOST_PANELS:
        return ["All instances"] * len(labels)
    return [f"Set {stem}" if stems.count(stem) > 1 else label for stem, label in zip(stems, labels, strict=True)]


def _by_generation(panel: Panel, series: str, grid: Floats) -> Curves:
    means = {method: mean_by_generation([*found.values()], series, grid) for method, found in panel.items()}
    return {method: Curve(grid, values) for method, values in means.items() if np.isfinite(values).any()}


def _whole_run(panel: Panel, series: str) -> Curves:
    last = max(trace["generation"][-1] for found in panel.values() for trace in chain(*found.values()))
    return _by_generation(panel, series, np.unique(np.geomspace(1, max(last, 1), _POINTS).round()))


def _convergence(panel: Panel, axis: str) -> Curves:
    usable = {method: [runs for runs in found.values() if "excess" in runs[0]] for method, found in panel.items()}
    ends = {method: max(trace[axis][-1] for trace in chain(*found)) for method, found in usable.items() if found}
    if axis == "seconds":  # A run that has ended keeps its plan for the rest of the time.
        ends = dict.fromkeys(ends, max([1e-3, *ends.values()]))
    curves = {}
    for method, end in ends.items():
        if end > 0:
            grid = np.geomspace(end / 1000 if axis == "seconds" else 1, end, _POINTS)
            low, middle, high = quartiles(usable[method], axis, "excess", grid)
            if np.isfinite(middle).any():
                curves[method] = Curve(grid, middle, (low, high) if max(map(len, usable[method])) > 1 else None)
    return curves
