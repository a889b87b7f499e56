"""One worker's cheapest route of fixed times within their hours, exact for any durations.

A pass over Pareto labels of cost and minutes finds it, pruned by the bounds from `paths`.
"""

import math
from typing import Any, NamedTuple

from wsrp_framework.compiled import Day, Records, inline, subroutine
from wsrp_plugins.search.bound.paths import HOME, Paths, leg, way_home
from wsrp_plugins.search.bound.subproblem import FOUND, NO_ROUTE, SLACK, TOO_HARD


class _Terms(NamedTuple):
    """What a label is pruned by."""

    rent: float
    limit: float
    best: float


@subroutine
def within_hours(
    day: Day, worker: Any, subproblem: Any, paths: Paths, count: int, known: float, most_work: int
) -> tuple[float, int]:
    """The cheapest route within the hours, if below `known`, and its length; otherwise `known` and NO_ROUTE."""
    stops, labels = paths.stops[:count], paths.labels
    best, last_stop, last_label = known, HOME, 0
    for position in range(count):
        stops[position].labels = 0
    # The spare row after the last stop stands for setting out from home.
    paths.stops[count].location, paths.stops[count].labels = worker.home, 1
    paths.stops[count].start, paths.stops[count].duration = worker.departure, 0.0
    labels[count, 0].cost = labels[count, 0].minutes = 0.0
    for position in range(HOME, count):
        row = count if position == HOME else position
        if paths.stops[row].labels == 0:
            continue
        if subproblem.work > most_work:
            return -math.inf, TOO_HARD
        cheapest = paths.stops[row].labels - 1
        cost = labels[row, cheapest].cost + way_home(day, worker, paths.stops[row])
        if position != HOME and cost < best:
            best, last_stop, last_label = cost, position, cheapest
        subproblem.work += _extend(
            day, worker, paths, position, count, _Terms(subproblem.rent, worker.max_minutes + SLACK, best)
        )
    length = NO_ROUTE if last_stop == HOME else 0
    while last_stop != HOME:
        paths.routes[FOUND, length] = stops[last_stop].candidate
        length += 1
        last_stop, last_label = labels[last_stop, last_label].stop, labels[last_stop, last_label].label
    return best, length


@inline
def _extend(day: Day, worker: Any, paths: Paths, position: int, count: int, terms: _Terms) -> int:
    """Carry a stop's labels on to wherever they could still beat the best route. Returns the work done."""
    (rent, limit, best), row = terms, count if position == HOME else position
    origin, work = paths.stops[row], count - position
    own, free, lowest = paths.labels[row, : origin.labels], origin.start + origin.duration, math.inf
    for number in range(len(own)):
        lowest = min(lowest, own[number].cost + rent * (own[number].minutes - limit))
    for target in range(position + 1, count):
        stop = paths.stops[target]
        if lowest + stop.least >= best:
            break
        if lowest + stop.onward >= best or stop.start + SLACK < free:
            continue
        work += 2 * len(own)
        fare = leg(day, worker.mode, origin.location, free, stop)
        for number in range(len(own)):
            label = own[number]
            if label.minutes + stop.duration > limit:
                break
            if label.cost + rent * (label.minutes - limit) + fare + stop.onward < best:
                new = (label.cost + fare + stop.gain, label.minutes + stop.duration, position, number)
                stop.labels = _add_label(paths.labels[target], stop.labels, new)
    return work


@inline
def _add_label(labels: Records, count: int, new: tuple[float, float, int, int]) -> int:
    """Keep the Pareto front. Returns the new count."""
    cost, minutes = new[0], new[1]
    position = 0
    while position < count and labels[position].minutes < minutes:
        position += 1
    if position > 0 and labels[position - 1].cost <= cost:
        return count
    if position < count and labels[position].minutes == minutes and labels[position].cost <= cost:
        return count
    beaten = position
    while beaten < count and labels[beaten].cost >= cost:
        beaten += 1
    if beaten == position:
        for later in range(count, position, -1):
            labels[later] = labels[later - 1]
    else:
        for later in range(beaten, count):
            labels[later - beaten + position + 1] = labels[later]
    label = labels[position]
    label.cost, label.minutes, label.stop, label.label = new
    count += 1 - (beaten - position)
    return count if count < len(labels) else _merge_closest(labels)


@inline
def _merge_closest(labels: Records) -> int:
    """Make room by giving two neighbours the better of each figure. That can only lower the bound, so it holds."""
    closest = 0
    for position in range(1, len(labels) - 1):
        gap = labels[position].cost - labels[position + 1].cost
        if gap < labels[closest].cost - labels[closest + 1].cost:
            closest = position
    labels[closest].cost = labels[closest + 1].cost
    for position in range(closest + 1, len(labels) - 1):
        labels[position] = labels[position + 1]
    return len(labels) - 1
