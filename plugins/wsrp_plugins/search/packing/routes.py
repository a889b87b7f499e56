"""Routes with *time warp*, after Nagata, Bräysy and Dullaert: a worker who is late goes back in time, at a price.

A timetable only says that one more visit does not fit. Warp says by how much, so a shortage in one town is felt as a
pressure that draws workers from the next. These routes are a sketch: the decoder has the last word on them.
"""

import math
from typing import Any, NamedTuple

from wsrp_framework.compiled import (
    NOBODY,
    TOLERANCE,
    Day,
    Floats,
    Integers,
    Records,
    by_reference,
    inline,
    journey,
    record_type,
    subroutine,
    unsigned,
    wide,
)

# `warp` and `money` are those of the route so far, and `rest` is the next of its breaks.
STOP = record_type("end warp money", "slot visit rest")
# Its `weight` multiplies the price of its warp. If it has any, it is `listed` among the late, counting from 1.
ROUTE = record_type("warp money minutes weight home_by overtime", "count listed first_rest end_rest is_ours")
REST = record_type("earliest latest duration")
# Any starts from `low` to `high` keep the links, so that each route can be timed alone. A team has only one.
WINDOW = record_type("low high duration", "place is_ours has_who")
SHIFT = record_type("low high", "visit")
# The `price` is that of a minute's warp, and the `stake` that of an unassigned slot, as a share of its penalty.
STATE = record_type("price stake duration", "late shifts")
_NO_ROUTE = 1440.0  # Minutes of warp.


@by_reference
class Sketch(NamedTuple):
    state: Records
    stops: Records  # [worker, position]
    routes: Records
    rests: Records
    windows: Records
    workers: Integers  # Each slot's,
    flats: Floats  # and their flat cost.
    late: Integers  # The workers with warp.
    shifts: Records  # The windows as they were before this move.
    strings: Integers  # Room for two strings of slots,
    rivals: Floats  # and for a figure about each.
    own: Integers  # The visits that may be moved.
    nearest: Integers
    likely: Integers  # [visit, rank]: workers who live near.


@inline
def warp_cost(sketch: Sketch, route: Any, warp: float) -> float:
    return sketch.state[0].price * route.weight * warp  # type: ignore[no-any-return]


@subroutine
def splice(day: Day, sketch: Sketch, worker: int, first: int, lost: int, string: Integers, limit: float) -> float:
    """What it adds to put the string in place of so many stops. It may give up, with infinity, well above the limit.

    If the limit is infinite, it is done.
    """
    staff, route, stops = day.workers[unsigned(worker)], sketch.routes[unsigned(worker)], sketch.stops[unsigned(worker)]
    is_done, growth, minutes = limit == math.inf, len(string) - lost, route.minutes
    if route.count + growth > len(stops):
        return math.inf
    for stop in stops[first : first + lost]:
        minutes -= sketch.windows[unsigned(stop.visit)].duration
    for slot in string:
        minutes += sketch.windows[unsigned(day.slot_visit[unsigned(slot)])].duration
    location, free, warp, money, rest = wide(staff.home), staff.departure, 0.0, 0.0, wide(route.first_rest)
    if first:
        stop = stops[unsigned(first - 1)]
        location, free = wide(sketch.windows[unsigned(stop.visit)].place), stop.end
        warp, money, rest = stop.warp, stop.money, wide(stop.rest)
    if is_done:
        _lay(day, stops, wide(route.count), first, lost, string)
    span, over, price = wide(staff.first_span), max(minutes - staff.max_minutes, 0.0), warp_cost(sketch, route, 1.0)
    most = route.warp + (limit + route.money) / price
    for position in range(first, route.count + growth):
        is_old = position >= first + len(string)
        stop = stops[unsigned(position - growth if is_old and not is_done else position)]
        window = sketch.windows[unsigned(stop.visit if is_old else day.slot_visit[string[unsigned(position - first)]])]
        travel, fare = journey(day, staff.mode, location, window.place)
        while span + 1 < staff.end_span and window.low + window.duration > day.spans[unsigned(span)].closes:
            span += 1
        hours = day.spans[unsigned(span)]
        ready, due = max(window.low, hours.opens), min(window.high, hours.closes - window.duration)
        arrival = free + min(travel, _NO_ROUTE)
        start = max(arrival, ready)
        if rest < route.end_rest:  # A break is taken when it delays nothing, or else as late as can be.
            pause = sketch.rests[unsigned(rest)]
            rested = max(arrival, pause.earliest) + pause.duration
            if rested <= start or start + window.duration > pause.latest:
                start, rest = max(start, rested), rest + 1
        warp += max(start - due, _NO_ROUTE * (travel == math.inf))
        money += day.rules.cost * fare
        if warp > most:
            return math.inf
        location, free = wide(window.place), min(start, due) + window.duration
        if is_done:
            stop.end, stop.warp, stop.money, stop.rest = free, warp, money, rest
        elif is_old and free == stop.end and rest == stop.rest:  # From here on it is as it was.
            over -= max(route.minutes - staff.max_minutes, 0.0)
            return price * (warp - stop.warp + over) + money - stop.money  # type: ignore[no-any-return]
    if route.count + growth:
        travel, fare = journey(day, staff.mode, location, staff.end)
        back, money = free + min(travel, _NO_ROUTE), money + day.rules.cost * fare
        warp += _NO_ROUTE * (travel == math.inf)
        if rest < route.end_rest:
            pause = sketch.rests[unsigned(rest)]
            warp += max(max(back, pause.earliest) + pause.duration - staff.latest_return, 0.0)
        if back > route.home_by:
            warp += (back - route.home_by) * (route.overtime == math.inf)
            money += (back - route.home_by) * (route.overtime if route.overtime < math.inf else 0.0)
    rise: float = price * (warp + over - route.warp) + money - route.money
    if is_done:
        route.warp, route.money, route.minutes, route.count = warp + over, money, minutes, route.count + growth
        _list(sketch, worker)
    return rise


@inline
def _lay(day: Day, stops: Records, count: int, first: int, lost: int, string: Integers) -> None:
    growth = len(string) - lost
    for step in range(count - first - lost):
        position = count - 1 - step if growth > 0 else first + lost + step
        stops[position + growth] = stops[position]
    for position in range(len(string)):
        stops[first + position].slot, stops[first + position].visit = string[position], day.slot_visit[string[position]]


@inline
def _list(sketch: Sketch, worker: int) -> None:
    state, route = sketch.state[0], sketch.routes[worker]
    if route.warp > TOLERANCE and route.is_ours and not route.listed:
        sketch.late[state.late], state.late = worker, state.late + 1
        route.listed = state.late
    elif route.warp <= TOLERANCE and route.listed:
        state.late -= 1
        sketch.late[route.listed - 1] = sketch.late[state.late]
        sketch.routes[sketch.late[state.late]].listed, route.listed = route.listed, 0


@inline
def position_of(sketch: Sketch, slot: int) -> int:
    stops, position = sketch.stops[unsigned(sketch.workers[unsigned(slot)])], wide(0)
    while stops[unsigned(position)].slot != slot:
        position += 1
    return position


@inline
def position_at(sketch: Sketch, worker: int, time: float) -> int:
    """Of the first stop that is less than half over by then."""
    stops, position = sketch.stops[unsigned(worker)], wide(0)
    while position < sketch.routes[unsigned(worker)].count:
        stop = stops[unsigned(position)]
        if stop.end - sketch.windows[unsigned(stop.visit)].duration / 2 >= time:
            break
        position += 1
    return position


@inline
def makes(day: Day, sketch: Sketch, number: int, worker: int) -> bool:
    visit, found = day.visits[unsigned(number)], False
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        found |= sketch.workers[unsigned(slot)] == worker
    return found


@inline
def is_made(day: Day, sketch: Sketch, number: int) -> bool:
    """A team is made by all of it, or by none."""
    return bool(sketch.workers[unsigned(day.visits[unsigned(number)].first_slot)] != NOBODY)


@subroutine
def clash_cost(day: Day, sketch: Sketch, slots: Integers) -> float:
    """For the broken links that say who makes these slots' visits. Each counts as some minutes' warp."""
    broken = 0
    for slot in slots:
        number = day.slot_visit[unsigned(slot)]
        if sketch.windows[unsigned(number)].has_who and is_made(day, sketch, number):
            visit = day.visits[number]
            for link in day.links[visit.first_link : visit.end_link]:
                is_shared = False
                for worker in sketch.workers[visit.first_slot : visit.first_slot + visit.team]:
                    is_shared |= makes(day, sketch, link.other, worker)
                broken += link.different if is_shared else link.same * is_made(day, sketch, link.other)
    return broken * sketch.state[0].price * sketch.state[0].duration / 2  # type: ignore[no-any-return]
