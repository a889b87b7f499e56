"""A lane for each worker, under lanes for the unfilled visits."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from wsrp_framework.model.breaks import break_times
from wsrp_framework.model.instance import Instance, Visit
from wsrp_framework.model.plan import Plan, Route, clock_of
from wsrp_framework.results.views.drawing import AS_TEXT, FONT_SIZE, RED, chosen_routes, finish, label, new_axes

# Each kind of bar, from the back to the front: its colour, and its height as a share of the lane's.
_KINDS = {
    "available": ("#e6ebf0", 0.9),
    "travel": ("#e69f00", 0.35),
    "break": ("#8e6bbf", 0.55),
    "visit": ("#19767d", 0.7),
    "unfilled": (RED, 0.7),
}
_LANE_INCHES = 0.3
_MOST_LANES = 40  # At their full height.
_LETTER_POINTS = 0.6 * FONT_SIZE  # The width of a usual letter.
_FEWEST_LETTERS = 4


class _Bar(NamedTuple):
    kind: str
    lane: int
    start: float
    end: float
    text: str = ""


def draw_timeline(
    instance: Instance, plan: Plan, unfilled: Iterable[str], axes: Axes | None, workers: Iterable[str] | None
) -> Axes:
    routes = chosen_routes(instance, plan, workers)
    if workers is None and len(routes) > _MOST_LANES:  # Too many to look one up, so show the day's shape.
        routes.sort(key=lambda route: route.stops[0].start)
    bars = list(_unfilled_bars(instance, plan, unfilled if workers is None else ()))
    names = ["Unfilled"] * len({bar.lane for bar in bars})
    for route in routes:
        bars += _route_bars(instance, route, len(names))
        names.append(route.worker)
    axes = axes or new_axes(11, 1.2 + _LANE_INCHES * min(max(len(names), 3), _MOST_LANES))
    busy = [bar for bar in bars if bar.kind != "available"]
    opens = 60 * math.floor(min((bar.start for bar in busy), default=0) / 60)
    closes = 60 * math.ceil(max((bar.end for bar in busy), default=1440) / 60)
    axes.set(xlim=(opens, closes), ylim=(max(len(names), 1) - 0.5, -0.5))
    for kind, (colour, height) in _KINDS.items():
        outlines = [_outline(bar, height, opens, closes) for bar in bars if bar.kind == kind]
        edge = 0.5 if len(names) <= _MOST_LANES else 0.0  # On thin lanes it would hide the bar.
        axes.add_collection(
            PolyCollection(outlines, facecolors=colour, edgecolors="white", linewidths=edge, label=kind), autolim=False
        )
    _annotate(axes, clock_of(instance), names, busy)
    drawn = {bar.kind for bar in bars}
    finish(axes, instance.name, [(Patch(color=colour), kind) for kind, (colour, _) in _KINDS.items() if kind in drawn])
    return axes


def _unfilled_bars(instance: Instance, plan: Plan, unfilled: Iterable[str]) -> Iterator[_Bar]:
    """Visits that overlap go on separate lanes."""
    teams = plan.teams()
    starts = {name: min(teams.get(name, {}).values(), default=instance.visit_by_id[name].earliest) for name in unfilled}
    ends: dict[int, float] = {}  # By lane.
    for name in sorted(starts, key=starts.__getitem__):
        lane = next((lane for lane, end in ends.items() if end <= starts[name]), len(ends))
        bar = _visit_bar("unfilled", lane, instance.visit_by_id[name], starts[name])
        ends[lane] = bar.end
        yield bar


def _route_bars(instance: Instance, route: Route, lane: int) -> Iterator[_Bar]:
    worker = instance.worker_by_id[route.worker]
    for opens, closes in [(-math.inf, math.inf)] if worker.spans is None else worker.spans:
        yield _Bar("available", lane, opens, closes)
    calls = [_visit_bar("visit", lane, instance.visit_by_id[stop.visit], stop.start) for stop in route.stops]
    times = zip(worker.breaks, break_times(instance, route), strict=False)
    rests = [_Bar("break", lane, start, start + rest.duration) for rest, start in times if start is not None]
    yield from (*calls, *rests)
    for position, journey in enumerate(instance.journeys(worker, [stop.visit for stop in route.stops])):
        if 0 < journey.minutes < math.inf:
            is_home = position == len(calls)
            yield from _travel_bars(
                lane, calls[-1].end if is_home else calls[position].start, journey.minutes, rests, is_home
            )


def _travel_bars(lane: int, time: float, minutes: float, rests: list[_Bar], forwards: bool) -> Iterator[_Bar]:
    """A journey that begins at this time, or else ends at it, and halts for any break in its way."""
    sign = 1 if forwards else -1
    halts = sorted(sorted((sign * (rest.start - time), sign * (rest.end - time))) for rest in rests)
    reached = 0.0  # Like the halts, in minutes away from `time`.
    for begins, ends in [*halts, [math.inf, math.inf]]:
        if (moving := min(minutes, begins - reached)) > 0:
            start, end = sorted((time + sign * reached, time + sign * (reached + moving)))
            yield _Bar("travel", lane, start, end)
            minutes -= moving
        reached = max(reached, ends)


def _visit_bar(kind: str, lane: int, visit: Visit, start: float) -> _Bar:
    return _Bar(kind, lane, start, start + visit.duration, visit.id)


def _outline(bar: _Bar, height: float, opens: float, closes: float) -> list[tuple[float, float]]:
    start, end = (min(max(time, opens), closes) for time in (bar.start, bar.end))
    top, bottom = bar.lane - height / 2, bar.lane + height / 2
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _annotate(axes: Axes, clock: Callable[[float], str], names: list[str], bars: list[_Bar]) -> None:
    """As many times, workers' names and visits' ids as there is room for."""
    width, height = (pixels * 72 / axes.figure.dpi for pixels in axes.bbox.size)  # In points.
    opens, closes = axes.get_xlim()
    points_a_minute = width / (closes - opens)
    axes.xaxis.set_major_locator(MultipleLocator(60 * math.ceil(7 * _LETTER_POINTS / points_a_minute / 60)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: clock(minutes)))
    axes.grid(axis="x", color="0.8", linewidth=0.5)
    axes.set_axisbelow(True)
    step = max(1, math.ceil(len(names) * 1.3 * FONT_SIZE / height))
    axes.set_yticks(range(0, len(names), step), [label(name) for name in names[::step]], **AS_TEXT)
    if step > 1:
        axes.set_ylabel(f"One lane in {step} is named", fontsize=FONT_SIZE)
        return
    for bar in bars:
        room = int((bar.end - bar.start) * points_a_minute / _LETTER_POINTS)
        if bar.text and room >= min(len(bar.text), _FEWEST_LETTERS):
            look = {"ha": "center", "va": "center", "color": "white", "fontsize": FONT_SIZE - 1, **AS_TEXT}
            axes.text((bar.start + bar.end) / 2, bar.lane, label(bar.text, room), clip_on=True, **look)
