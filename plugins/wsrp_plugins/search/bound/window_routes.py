"""A worker's best route on a day with windows.

A candidate becomes a stop for each of the worker's spans that can hold it, and one more, with the penalty, for
its whole window. A soft window closes when the visit no longer pays: a route loses nothing by dropping it then.
"""

import math
from typing import Any

from wsrp_framework.compiled import OUTSIDE_HOURS, Day, Records, inline, subroutine, truth, wide
from wsrp_plugins.search.bound.labels import (
    LONGEST_MEMORY,
    MOST_STOPS,
    NONE,
    Network,
    Side,
    Sweep,
    cheapest_label,
    sweep,
)
from wsrp_plugins.search.bound.problem import LAST, PricingProblem
from wsrp_plugins.search.bound.subproblem import FOUND, NO_ROUTE, SLACK, TOO_HARD, Steps, label_chooser

_LATEST = 1e15  # For a window that never closes.
# The work of a sweep under a rent: with a long memory, a little and more for each stop; then with a short one.
_FREE_WORK, _WORK_PER_STOP, _MOST_WORK = 20_000, 500, 3_000_000
_FREE_WORK_IF_SOFT = 150_000  # A short memory is little help when a dear visit's window stays open for days.


@subroutine
def _lay_out(day: Day, problem: PricingProblem, worker: Any, subproblem: Any, network: Network) -> int:
    count, position = wide(0), subproblem.first_candidate
    while position != LAST:
        candidate = problem.candidates[position]
        if count + worker.end_span - worker.first_span + 1 >= MOST_STOPS:
            return TOO_HARD
        if day.visits[candidate.visit].duration <= worker.max_minutes + SLACK:
            count = _add_stops(day, problem, worker, position, network.forward, count)
        position = candidate.next
    _sort(network.forward.stops, count)
    network.tally[0].has_mirror, network.tally[0].recall = 0, LONGEST_MEMORY
    return count


@inline
def _add_stops(day: Day, problem: PricingProblem, worker: Any, position: int, side: Side, count: int) -> int:
    candidate = problem.candidates[position]
    visit, gain = day.visits[candidate.visit], candidate.flat - problem.prices[candidate.visit]
    lateness = day.rules.lateness / visit.team  # It is paid once for the visit, so each of a team pays a share.
    profit = problem.margins[candidate.visit] - gain
    earliest, latest = visit.earliest - SLACK, _closing(day, visit, lateness, profit)
    side.last_start[candidate.visit] = latest
    is_outside = candidate.marks & OUTSIDE_HOURS  # Then the flat cost has the penalty already.
    for number in range(worker.end_span if is_outside else worker.first_span, worker.end_span + 1):
        stop = side.stops[count]
        if number < worker.end_span:
            span = day.spans[number]
            stop.opens = max(earliest, span.opens - SLACK)
            stop.closes, stop.gain = min(latest, span.closes + SLACK - visit.duration), gain
        else:
            penalty = 0.0 if is_outside else day.rules.availability
            if penalty > max(profit, 0.0) or day.rules.outside_hours == math.inf:
                break
            stop.opens, stop.closes = earliest, _closing(day, visit, lateness, profit - penalty)
            stop.gain = gain + penalty
        if stop.opens <= stop.closes:
            stop.profit = problem.margins[candidate.visit] - stop.gain
            stop.due, stop.lateness = visit.latest + SLACK, lateness
            stop.duration, stop.busy = visit.duration, max(0.0, visit.duration - SLACK)
            stop.location, stop.candidate, stop.visit = visit.place, position, candidate.visit
            count += 1
            if stop.opens == earliest and stop.closes == latest:
                break
    return count


@inline
def _closing(day: Day, visit: Any, lateness: float, profit: float) -> float:
    late = min(visit.most_late, max(profit, 0.0) / lateness) if lateness else visit.most_late
    return min(visit.latest + SLACK + late, _LATEST)


@subroutine
def _sort(stops: Records, count: int) -> None:
    """By insertion, as they come nearly in order. The row after them is spare."""
    for position in range(1, count):
        if stops[position - 1].opens > stops[position].opens:
            stops[count], gap = stops[position], position
            while gap > 0 and stops[gap - 1].opens > stops[count].opens:
                stops[gap] = stops[gap - 1]
                gap -= 1
            stops[gap] = stops[count]


@subroutine
def _mirror(network: Network, count: int) -> None:
    """Lay the stops out backwards in time, where lateness is free, if that is not done yet."""
    forward, backward, tally = network.forward, network.backward, network.tally[0]
    if tally.has_mirror:
        return
    tally.has_mirror = 1
    for position in range(count):
        backward.stops[count - 1 - position] = forward.stops[position]
        stop, twin = backward.stops[count - 1 - position], forward.stops[position]
        stop.opens, stop.closes = -twin.closes - twin.busy, -twin.opens - twin.busy
        stop.lateness, stop.twin = 0.0, position
    _sort(backward.stops, count)
    for position in range(count):
        stop = backward.stops[position]
        forward.stops[stop.twin].twin, backward.last_start[stop.visit] = position, -math.inf
    for stop in backward.stops[:count]:
        backward.last_start[stop.visit] = max(backward.last_start[stop.visit], stop.closes)


@inline
def _trace(side: Side, number: int, network: Network) -> tuple[float, int]:
    """Keep the route that ends in this label. Returns its minutes and length."""
    minutes, length = 0.0, 0
    while number > 0:
        stop = side.stops[side.labels[number].stop]
        network.routes[FOUND, length] = stop.candidate
        minutes, length, number = minutes + stop.duration, length + 1, side.labels[number].parent
    return minutes, length


@subroutine
def _rented_sweep(
    day: Day, worker: Any, subproblem: Any, network: Network, count: int, is_backward: bool
) -> tuple[float, int]:
    """If it is too hard, this worker's labels remember one visit from now on. That gives far fewer."""
    tally, free_work = network.tally[0], _FREE_WORK_IF_SOFT if day.rules.soft_windows else _FREE_WORK
    while True:
        budget = free_work + _WORK_PER_STOP * count if tally.recall > 1 else _MOST_WORK
        cost, last = sweep(day, worker, network, Sweep(is_backward, count, subproblem.rent, math.inf, budget))
        subproblem.work += tally.work
        if last != TOO_HARD or tally.recall == 1:
            return cost, last
        tally.recall = 1


@inline
def _rented_route(day: Day, worker: Any, subproblem: Any, network: Network, count: int) -> tuple[float, float, int]:
    rented, last = _rented_sweep(day, worker, subproblem, network, count, truth(False))
    network.tally[0].has_guide = 0
    minutes, length = _trace(network.forward, last, network)
    return rented - subproblem.rent * minutes, minutes, TOO_HARD if last == TOO_HARD else length


@inline
def _within_hours(
    day: Day, worker: Any, subproblem: Any, network: Network, count: int, ceiling: float, most_work: int
) -> tuple[float, int]:
    """It runs backwards, pruned by the rent's sweep. Lateness can only be counted forwards, which takes a third."""
    tally, is_backward = network.tally[0], not day.rules.soft_windows
    _mirror(network, count)
    if not (is_backward or tally.has_guide):
        if _rented_sweep(day, worker, subproblem, network, count, truth(True))[1] == TOO_HARD:
            return -math.inf, TOO_HARD
        tally.has_guide = 1
    cost, last = sweep(
        day, worker, network, Sweep(is_backward, count, subproblem.rent, ceiling, most_work - subproblem.work)
    )
    subproblem.work += tally.work
    if last < 0:
        return cost, NO_ROUTE if last == NONE else TOO_HARD
    return cost, _trace(network.backward if is_backward else network.forward, last, network)[1]


@inline
def _rate_candidates(
    day: Day, problem: PricingProblem, worker: Any, subproblem: Any, network: Network, count: int
) -> None:
    """Join the ways to each stop with the ways on from it."""
    _mirror(network, count)
    is_known = True
    for direction in range(2):
        is_known &= _rented_sweep(day, worker, subproblem, network, count, direction == 1)[1] != TOO_HARD
    credit = subproblem.rent * worker.max_minutes if subproblem.rent else 0.0
    for stop in network.forward.stops[:count]:
        through, number = math.inf, stop.first
        while number != NONE:
            label = network.forward.labels[number]
            through = min(through, label.cost + cheapest_label(network.backward, stop.twin, stop.busy - label.free))
            number = label.sibling
        regret = through - stop.gain - subproblem.rent * stop.duration - credit - subproblem.value
        candidate = problem.candidates[stop.candidate]
        candidate.regret = min(candidate.regret, regret if is_known else max(stop.gain, 0.0))


choose_window_routes = label_chooser(Steps(_lay_out, _rented_route, _within_hours, _rate_candidates))
