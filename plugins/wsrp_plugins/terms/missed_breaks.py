"""The fewest of a worker's breaks that must be left out for the rest to fit their route together.

In any one order it is never worse to take each break as early as it can be, so only orders are searched. The most
urgent first nearly always settles it.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Break, Context, Instance, Route, RouteView, Shape, Stop, Term, Timing, Worker
from wsrp_framework.toolkit import TOLERANCE, Place, break_times, break_windows
from wsrp_plugins.terms.arrays import Floats, durations_of, offsets_of, time_on

Records = NDArray[Any]
# After the breaks taken so far: the gap of the last, its end, and by how much that gap's breaks put off the arrival.
_Rested = tuple[int, float, float]

_NOWHERE = -1
_UNRESTED = (0, -math.inf, 0.0)
# On a day under way, their next journey begins at `sets_out`, and takes the minutes in their row of `onward` if any.
_WORKER = np.dtype(
    [(name, "f8") for name in ("departure", "latest_return", "now", "sets_out")]
    + [(name, "i8") for name in ("onward_row", "first_break", "end_break")]
)
_BREAK = np.dtype([("duration", "f8"), ("first_window", "i8"), ("end_window", "i8"), ("is_twin", "i8")])


class _Tables(NamedTuple):
    durations: Floats
    is_past: NDArray[np.bool_]
    workers: Records
    breaks: Records  # Those that are due, each worker's most urgent first. A twin is the same as the one before it.
    windows: Floats
    onward: Floats  # [row, visit]: minutes, or NaN for the usual journey.


def missed_breaks(context: Context) -> Term:
    instance = context.instance
    due = [_due(worker) for worker in instance.workers]

    def explain(route: RouteView) -> Iterator[tuple[str, str | None]]:
        worker, visits = instance.workers[route.worker], [instance.visits[number] for number in route.visits]
        stops = tuple(Stop(visit.id, float(start)) for visit, start in zip(visits, route.starts, strict=True))
        times = break_times(instance, Route(worker.id, stops))
        for rest, time in zip(worker.breaks, times, strict=True):
            if time is None and (windows := break_windows(worker, rest)):
                # The first visit that is not over when the break may begin, or else the last.
                ends = route.starts + [visit.duration for visit in visits]
                name = visits[min(int(np.searchsorted(ends, windows[0][0], "right")), len(visits) - 1)].id
                window = "-".join(time_on(instance, edge, worker.day) for edge in (rest.earliest, rest.latest))
                wanted = f"{rest.duration:g}-minute break starting {window}"
                limits = _limits(worker, rest, any(time is not None for time in times))
                yield f"has no room around {name} for their {wanted}{limits}", name

    data, timing = tuple(_tables(instance, due)), Timing(breaks=due)
    return Term(_count, "hard", data=data, timing=timing, explain=explain, shape=Shape(timing=True), is_counted=True)


def _limits(worker: Worker, rest: Break, takes_others: bool) -> str:
    """Words for what else narrows the break's window."""
    home_by = math.inf if worker.latest_return is None else worker.latest_return
    applies = {
        "within their hours": break_windows(worker, rest) != [(rest.earliest, rest.latest)],
        "in time to get home": rest.latest + rest.duration > home_by,
        "apart from their other breaks": takes_others,
    }
    return "".join(f", {words}" for words, is_so in applies.items() if is_so)


def _due(worker: Worker) -> list[Break]:
    due = [rest for rest in worker.breaks if break_windows(worker, rest)]
    return sorted(due, key=lambda rest: (break_windows(worker, rest)[-1][1] + rest.duration, rest.earliest))


def _tables(instance: Instance, due: list[list[Break]]) -> _Tables:
    breaks, windows, workers, onward = [], [], [], []
    offsets, is_past = offsets_of(map(len, due)), [instance.is_past(visit) for visit in instance.visits]
    ahead: dict[int, dict[Place, list[int]]] = {}  # By day and location, the visits that are still to be made.
    for position, visit in enumerate(instance.visits if instance.now is not None else ()):
        if not is_past[position]:
            ahead.setdefault(visit.day, {}).setdefault(visit.location, []).append(position)
    for worker, own, first, end in zip(instance.workers, due, offsets, offsets[1:], strict=False):
        for position, rest in enumerate(own):
            spans = break_windows(worker, rest)
            windows += spans
            breaks.append((rest.duration, len(windows) - len(spans), len(windows), rest in own[:position][-1:]))
        if minutes := _onward(instance, worker, ahead[worker.day]) if own and worker.day in ahead else {}:
            onward.append(np.full(len(instance.visits), math.nan))
            onward[-1][list(minutes)] = list(minutes.values())
        departure = -math.inf if worker.earliest_departure is None else worker.earliest_departure
        home_by = math.inf if worker.latest_return is None else worker.latest_return
        now = instance.now_on(worker.day)
        sets_out = now if worker.sets_out is None else worker.sets_out
        workers.append((departure, home_by, now, sets_out, len(onward) - 1 if minutes else _NOWHERE, first, end))
    return _Tables(
        durations_of(instance),
        np.array(is_past, np.bool_),
        np.array(workers, _WORKER),
        np.array(breaks, _BREAK),
        np.array(windows, np.float64).reshape(-1, 2),
        np.array(onward, np.float64).reshape(len(onward), len(instance.visits)),
    )


def _onward(instance: Instance, worker: Worker, ahead: dict[Place, list[int]]) -> dict[int, float]:
    """The minutes to each visit of a worker who is on the road, as `Instance.first_arrival` has them."""
    if worker.sets_out is not None and worker.position is not None:
        journey = instance.travel_of(worker).journey
        minutes = {place: journey(worker.position, place).minutes for place in ahead}
        return {visit: minutes[place] for place, visits in ahead.items() for visit in visits}
    if worker.sets_out is None and worker.heading_to is not None:
        return {instance.visit_positions[worker.heading_to]: 0.0}
    return {}


def _count(
    route: RouteView,
    durations: Floats,
    is_past: NDArray[np.bool_],
    workers: Records,
    breaks: Records,
    windows: Floats,
    onward: Floats,
) -> float:
    first, end = workers[route.worker]["first_break"], workers[route.worker]["end_break"]
    if len(route.visits) == 0 or first == end:
        return 0.0
    tables, rested, missed = _Tables(durations, is_past, workers, breaks, windows, onward), _UNRESTED, 0
    for row in range(first, end):
        after = _earliest(route, tables, row, rested)
        if after[0] == _NOWHERE:
            missed += 1
        else:
            rested = after
    if missed and end - first > 1:
        missed = end - first - _most_that_fit(route, tables, first, end, end - first - missed)
    return float(missed)


def _most_that_fit(route: RouteView, tables: _Tables, first: int, end: int, best: int) -> int:
    """A search in depth. `path` holds the breaks taken, in order, and `states` what the first so many leave."""
    path, states, is_taken = [first - 1], [_UNRESTED], [False for _ in range(first, end)]
    while len(path):
        depth, possible, chosen, after = len(path) - 1, 0, _NOWHERE, _UNRESTED
        for row in range(end - 1, first - 1, -1):
            option = _earliest(route, tables, row, states[-1])
            if option[0] != _NOWHERE and not is_taken[row - first]:
                possible += 1
                if row > path[-1] and (not tables.breaks[row]["is_twin"] or is_taken[row - first - 1]):
                    chosen, after = row, option
        if chosen != _NOWHERE and depth + possible > best:
            path[-1], is_taken[chosen - first], best = chosen, True, max(best, depth + 1)
            path.append(first - 1)
            states.append(after)
        else:
            path.pop()
            states.pop()
            if len(path):
                is_taken[path[-1] - first] = False
    return best


def _earliest(route: RouteView, tables: _Tables, row: int, rested: _Rested) -> _Rested:
    """With one more break, taken as early as it can be. The gap is _NOWHERE if it does not fit."""
    (first_gap, free, delay), rest = rested, tables.breaks[row]
    for gap in range(first_gap, len(route.visits) + 1):
        opens, closes, leaves, arrival = _gap(route, tables, gap)
        for window in range(rest["first_window"], rest["end_window"]):
            start = max(free, opens, tables.windows[window, 0])
            ends = start + rest["duration"]
            more = min(max(ends - leaves, 0.0), rest["duration"])
            if (
                start <= tables.windows[window, 1] + TOLERANCE
                and max(ends, arrival + more + delay) <= closes + TOLERANCE
            ):
                return gap, ends, delay + more
        delay = 0.0
    return _NOWHERE, free, delay


def _gap(route: RouteView, tables: _Tables, gap: int) -> tuple[float, float, float, float]:
    """When the gap before this stop opens and closes, from when its journey is made, and the arrival with no break."""
    worker, minutes = tables.workers[route.worker], route.journey_minutes[gap]
    opens = route.starts[gap - 1] + tables.durations[route.visits[gap - 1]] if gap else worker["departure"]
    if gap == len(route.visits):
        return opens, worker["latest_return"], opens, opens + minutes
    visit, leaves, arrival = route.visits[gap], opens, opens + minutes
    if worker["now"] > -math.inf and not tables.is_past[visit] and (gap == 0 or tables.is_past[route.visits[gap - 1]]):
        if worker["onward_row"] != _NOWHERE and not math.isnan(tables.onward[worker["onward_row"], visit]):
            minutes = tables.onward[worker["onward_row"], visit]
        leaves = max(opens, worker["now"], worker["sets_out"])
        arrival = max(arrival, worker["now"], worker["sets_out"] + minutes)
    return opens, route.starts[gap], leaves, arrival
