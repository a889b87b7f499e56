"""One worker's cheapest route within their hours, exact for any durations.

A pass over Pareto labels of cost and minutes finds it, pruned by the bounds from `paths`. Wherever effort is
capped, the value errs downwards, so the lower bound built on it always holds.
"""

import math
from typing import Any

from wsrp_framework.compiled import TOLERANCE, Day, Records, inline, subroutine
from wsrp_plugins.search.bound.paths import HOME, Paths, leg, look_onward, way_home

_MOST_PASSES = 8


@subroutine
def best_route(day: Day, worker: Any, bidder: Any, paths: Paths, count: int) -> int:
    """Set the bidder's value, put the route in `paths.route`, and return its length."""
    limit, pass_work = worker.max_minutes + 1.01 * TOLERANCE, count * count // 4 + count
    passes = min(_MOST_PASSES, 1 + bidder.work // (3 * pass_work + 1))
    bidder.work = 0
    # The rent that prunes best is the one at which routes just fill the hours. It is carried from call to
    # call, and refined between the best routes known on either side of the limit when labels were costly.
    short_cost = short_minutes = long_cost = long_minutes = 0.0
    for attempt in range(passes + 1):
        cost, minutes, length = _rented_route(day, worker, paths, count, bidder.rent)
        bidder.work += pass_work
        if minutes <= limit and bidder.rent == 0:
            bidder.value = cost
            return length
        if attempt == passes or abs(minutes - limit) < 3 * TOLERANCE:
            break
        if minutes > limit:
            long_cost, long_minutes = cost, minutes
        else:
            short_cost, short_minutes = cost, minutes
        if long_minutes == 0:
            bidder.rent *= 0.85 * (bidder.rent * limit > -0.02 * cost)
        else:
            between = max(0.0, (short_cost - long_cost) / (long_minutes - short_minutes))
            bidder.rent = between if short_minutes else min(between, 1.15 * bidder.rent + 0.05 * between)

    # Labels are few under a ceiling close to the answer, so raise one until a route appears.
    floor, known = cost + bidder.rent * (minutes - limit), min(cost, 0.0) if minutes <= limit else 0.0
    reach = 1.3 * bidder.shortfall + 1e-3 * (known - floor) + 1e-9
    while True:
        ceiling = min(floor + reach, known)
        bidder.value, found = _within_hours(day, worker, bidder, paths, count, ceiling)
        if found >= 0 or ceiling == known:
            bidder.value = max(bidder.value, floor)  # Merged labels can err below what the rent alone proves.
            bidder.shortfall = 0.5 * (bidder.shortfall + bidder.value - floor)
            return found if found >= 0 else length * (known < 0)
        reach *= 3


@inline
def _rented_route(day: Day, worker: Any, paths: Paths, count: int, rent: float) -> tuple[float, float, int]:
    """The cost without rent, the minutes and the length of the route that is best with it."""
    rented, position = look_onward(day, worker, paths.stops[:count], rent)
    length, minutes = 0, 0.0
    while position != HOME:
        paths.route[length] = position
        length, minutes, position = (
            length + 1,
            minutes + paths.stops[position].duration,
            paths.stops[position].next,
        )
    return rented - rent * minutes, minutes, length


@subroutine
def _within_hours(day: Day, worker: Any, bidder: Any, paths: Paths, count: int, known: float) -> tuple[float, int]:
    """The cheapest route within the hours, if below `known`, and its length; otherwise `known` and -1."""
    stops, labels = paths.stops[:count], paths.labels
    best, last_stop, last_label = known, HOME, 0
    for position in range(count):
        stops[position].labels = 0
    # The spare row after the last stop stands for setting out from home.
    paths.stops[count].place, paths.stops[count].labels = worker.home, 1
    paths.stops[count].start, paths.stops[count].duration = worker.departure, 0.0
    labels[count, 0].cost = labels[count, 0].minutes = 0.0
    for position in range(HOME, count):
        row = count if position == HOME else position
        if paths.stops[row].labels == 0:
            continue
        cheapest = paths.stops[row].labels - 1
        cost = labels[row, cheapest].cost + way_home(day, worker, paths.stops[row])
        if position != HOME and cost < best:
            best, last_stop, last_label = cost, position, cheapest
        bidder.work += _extend(
            day, paths, (position, row, count), (bidder.rent, worker.max_minutes + 1.01 * TOLERANCE, best)
        )
    length = -1 if last_stop == HOME else 0
    while last_stop != HOME:
        paths.route[length] = last_stop
        length += 1
        last_stop, last_label = labels[last_stop, last_label].stop, labels[last_stop, last_label].label
    return best, length


@inline
def _extend(day: Day, paths: Paths, where: tuple[int, int, int], terms: tuple[float, float, float]) -> int:
    """Carry a stop's labels on to wherever they could still beat the best route. Returns the work done."""
    (position, row, count), (rent, limit, best) = where, terms
    origin, work = paths.stops[row], count - position
    own, free, lowest = paths.labels[row, : origin.labels], origin.start + origin.duration, math.inf
    for number in range(len(own)):
        lowest = min(lowest, own[number].cost + rent * (own[number].minutes - limit))
    for target in range(position + 1, count):
        stop = paths.stops[target]
        if lowest + stop.least >= best:
            break
        if lowest + stop.onward >= best or stop.start + 1.01 * TOLERANCE < free:
            continue
        work += 2 * len(own)
        fare = leg(day, origin.place, free, stop)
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
