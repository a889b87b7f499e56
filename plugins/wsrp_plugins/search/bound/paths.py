"""One worker's cheapest route when every visit pays a price, if the hours are not enforced.

The stops are in time order, so the graph has no cycles. A backward pass that charges `rent` per
minute instead of enforcing the hours gives a lower bound on every way of finishing a route.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    Day,
    Integers,
    Records,
    by_reference,
    inline,
    journey,
    record_type,
    subroutine,
    unsigned,
)
from wsrp_plugins.search.bound.subproblem import SLACK, new_routes

HOME = -1
_LABELS = 48
# `gain` is the flat cost less the price. `onward` and `hither` are the cheapest ways home and here, rent included,
# each with this stop's own cost; `least` is the lowest of those from this stop on, or up to it.
_STOP = record_type("start duration gain onward hither least", "candidate location next labels")
_LABEL = record_type("cost minutes", "stop label")


@by_reference
class Paths(NamedTuple):
    stops: Records
    labels: Records  # [stop, n], by rising minutes and falling cost.
    routes: Integers


def new_paths(day: Day) -> Paths:
    size = len(day.visits) + 1
    return Paths(np.zeros(size, _STOP), np.zeros((size, _LABELS), _LABEL), new_routes(size))


@inline
def leg(day: Day, mode: int, location: int, free: float, stop: Any) -> float:
    """The weighted cost of getting to a stop in time, or infinity."""
    minutes, money = journey(day, mode, location, stop.location)
    return day.rules.cost * money if free + minutes <= stop.start + SLACK else math.inf


@inline
def way_home(day: Day, worker: Any, stop: Any) -> float:
    minutes, money = journey(day, worker.mode, stop.location, worker.end)
    return day.rules.cost * money if minutes < math.inf else math.inf


@inline
def _best_next(
    day: Day, mode: int, stops: Records, first: int, location: int, free: float, best: float
) -> tuple[float, int]:
    chosen = HOME
    for position in range(first, len(stops)):
        stop = stops[unsigned(position)]
        if stop.least >= best:  # No journey has a negative cost, so nothing later can win.
            break
        if (stop.onward < best) & (stop.start + SLACK >= free):
            cost = leg(day, mode, location, free, stop) + stop.onward
            if cost < best:
                best, chosen = cost, position
    return best, chosen


@subroutine
def look_onward(day: Day, worker: Any, stops: Records, rent: float) -> tuple[float, int]:
    """The cheapest route under the rent, and its first stop. The idle route costs 0."""
    least = math.inf
    for position in range(len(stops) - 1, -1, -1):
        stop = stops[position]
        free = stop.start + stop.duration
        cost, stop.next = _best_next(
            day, worker.mode, stops, position + 1, stop.location, free, way_home(day, worker, stop)
        )
        stop.onward = cost + stop.gain + rent * stop.duration
        stop.least = least = min(least, stop.onward)
    return _best_next(day, worker.mode, stops, 0, worker.home, worker.departure, 0.0)


@subroutine
def look_hither(day: Day, worker: Any, stops: Records, rent: float) -> None:
    least = math.inf
    for position in range(len(stops)):
        stop = stops[position]
        best = leg(day, worker.mode, worker.home, worker.departure, stop)
        for earlier in range(position - 1, -1, -1):
            other = stops[earlier]
            if other.least >= best:
                break
            if other.hither < best:
                best = min(
                    best, other.hither + leg(day, worker.mode, other.location, other.start + other.duration, stop)
                )
        stop.hither = best + stop.gain + rent * stop.duration
        stop.least = least = min(least, stop.hither)
