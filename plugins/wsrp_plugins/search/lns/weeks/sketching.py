"""A quick guess at what a route would cost, which touches nothing.

It knows journeys, windows, hours, one break, waiting and overtime. Whatever else there is, the trial will find.
"""

import math

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    TOLERANCE,
    Day,
    Floats,
    Integers,
    Timetable,
    journey,
    start_of,
    subroutine,
    unsigned,
    wide,
)

_EARLIEST, _LATEST, _DURATION, _WAITING, _OVERTIME = range(5)


def shift_terms(context: Context) -> Floats:
    """For each worker: their first break, and the prices of a minute's waiting and of one of overtime."""
    instance = context.instance
    weights, rows = instance.weights.present() | dict.fromkeys(instance.weights.hard, 1e6), []
    for worker in instance.workers:
        rest = worker.breaks[0] if worker.breaks and "missed_breaks" in instance.weights.hard else None
        times = (rest.earliest, rest.latest, rest.duration) if rest else (0.0, math.inf, 0.0)
        rows.append((*times, weights.get("waiting", 0.0), weights.get("overtime", 0.0)))
    return np.array(rows, np.float64)


@subroutine
def sketch(day: Day, table: Timetable, worker: int, slots: Integers, shifts: Floats) -> float:
    """Of these stops in this order, but for their flat costs. Infinity if they plainly do not fit."""
    staff, terms = day.workers[unsigned(worker)], shifts[unsigned(worker)]
    location, free, position, rest = wide(staff.home), staff.departure, wide(staff.first_span), terms[_DURATION]
    money = minutes = late = waited = idle = 0.0
    give, is_first = math.inf, True  # How much later the first stop of this span could be.
    for slot in slots:
        number = day.slot_visit[unsigned(slot)]
        visit = day.visits[unsigned(number)]
        travel, fare = journey(day, staff.mode, location, visit.place)
        arrival, ready, due = free + travel, visit.earliest, visit.latest
        if visit.team > 1:  # The others may not be able to move.
            ready = due = start_of(table, number)
        if rest and max(arrival, ready) + visit.duration > terms[_LATEST]:
            arrival, free, rest = arrival + rest, max(free, terms[_EARLIEST]) + rest + travel, 0.0
        else:
            free = arrival
        start = max(free, ready, day.spans[unsigned(position)].opens)
        while start + visit.duration > day.spans[unsigned(position)].closes + TOLERANCE:
            position += 1
            if position == staff.end_span:
                return math.inf
            start, is_first = max(start, day.spans[unsigned(position)].opens), True
        if start > due + visit.most_late + TOLERANCE:
            return math.inf
        if is_first:
            waited, idle, give, is_first = waited + max(idle - give, 0.0), 0.0, math.inf, False
        else:
            idle += start - arrival
        give = min(give, idle + max(min(due, day.spans[unsigned(position)].closes - visit.duration) - start, 0.0))
        money, minutes, late = money + fare, minutes + visit.duration, late + max(start - visit.latest, 0.0)
        location, free = wide(visit.place), start + visit.duration
    if minutes > staff.max_minutes + TOLERANCE:
        return math.inf
    travel, fare = journey(day, staff.mode, location, staff.end)
    cost = day.rules.cost * (money + fare) + terms[_OVERTIME] * max(free + travel - staff.latest_return, 0.0)
    return cost + day.rules.lateness * late + terms[_WAITING] * (waited + max(idle - give, 0.0)) if len(slots) else 0.0
