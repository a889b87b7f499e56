"""A caregiver's working day: where lunch falls, and the waits, extra time and idle time that are left.

A lunch is no stop of a plan. It follows from the route's starts, in `working_day`, which the measures and the writer
share. That runs compiled inside the search, so it makes one pass, and hands its helpers numbers rather than arrays.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import InputError, Instance, Worker
from wsrp_framework.toolkit import TOLERANCE

Figures = NDArray[np.float64]
Staff = NDArray[np.void]
Carer = Any  # A row of `Staff`.

NO_LUNCH = -1  # Otherwise a lunch at position k comes before stop k, or after the last stop.

_FROM_EXTRA = {
    "shift_end": math.inf,
    "leaves_at_shift_start": 0.0,
    "lunch_earliest": 0.0,
    "lunch_latest": 0.0,
    "lunch_minutes": 0.0,
}
_PRICED = ("waiting", "max_waiting", "extra_time", "max_idle", "missed_lunch")
_CARER = np.dtype([(name, np.float64) for name in ("shift_start", *_FROM_EXTRA, *_PRICED)], align=True)
_HARD_PRICE = 1e9
# A solution file may have its lunch at a dearer position than we would choose, and a plan has only starts in which
# to say so. The first start then carries that as a count of ticks, all of which add up to far less than TOLERANCE.
_TICKS_IN_A_MINUTE = 2.0**36
_MARKS = 1024
_FREE_CHOICE = -2


class WorkingDay(NamedTuple):
    """All are floats, so that compiled code can pick one by its position. The first five are priced."""

    waiting: float
    max_waiting: float
    extra_time: float
    max_idle: float
    missed_lunch: float
    position: float
    lunch_start: float
    wait_for_lunch: float


def tables(instance: Instance) -> tuple[Figures, Staff]:
    """What the functions here need: each visit's duration, and each caregiver's shift, lunch and prices."""
    weights = [instance.weights.terms.get(f"uhhc_{name}", 0.0) for name in _PRICED]
    prices = [_HARD_PRICE if isinstance(weight, str) else weight for weight in weights]
    rows = [(worker.earliest_departure or 0.0, *_extra(worker), *prices) for worker in instance.workers]
    return np.array([visit.duration for visit in instance.visits], np.float64), np.array(rows, _CARER)


def _extra(worker: Worker) -> list[str | float]:
    for name in _FROM_EXTRA:
        if isinstance(value := worker.extra.get(name), str):
            raise InputError(f"worker {worker.id!r}: extra.{name} is {value!r} but must be a number")
    return [worker.extra.get(name, default) for name, default in _FROM_EXTRA.items()]


def marked(first_start: float, position: int) -> float:
    """This start, changed just enough that `working_day` keeps the lunch to the position."""
    return (round(first_start * _TICKS_IN_A_MINUTE / _MARKS) * _MARKS + position - _FREE_CHOICE) / _TICKS_IN_A_MINUTE


def working_day(
    visits: NDArray[np.int64], starts: Figures, journeys: Figures, durations: Figures, carer: Carer
) -> WorkingDay:
    """With the cheapest lunch that the starts leave room for, or with none if that is cheaper still."""
    count, minutes = len(visits), carer["lunch_minutes"]
    if count == 0:
        return WorkingDay(0.0, 0.0, 0.0, _idle(carer, 0.0), 1.0 * (minutes > 0), float(NO_LUNCH), 0.0, 0.0)
    given = _marked_position(starts[0], count)
    arrival, free = carer["shift_start"] + journeys[0], starts[0] + durations[visits[0]]
    first = max(0.0, starts[0] - arrival) * carer["leaves_at_shift_start"]  # Anyone else waits at home.
    total, longest, runner_up = first, first, 0.0
    load = journeys[0] + durations[visits[0]] + journeys[count]
    # Any lunch between stops takes the same off the waiting, and only one in the widest gap can cut the longest wait.
    position, widest, start, wait = NO_LUNCH, minutes - TOLERANCE, 0.0, 0.0
    for stop in range(1, count):
        journey, duration = journeys[stop], durations[visits[stop]]
        gap = max(0.0, starts[stop] - free - journey)
        if gap > widest and minutes > 0 and given in (_FREE_CHOICE, stop):
            door, delay = _in_gap(carer, free, journey, gap - minutes)
            if delay >= 0:
                position, widest, start, wait = stop, gap, door + delay, delay
        total, longest, runner_up = total + gap, max(longest, gap), max(runner_up, min(longest, gap))
        load, free = load + journey + duration, starts[stop] + duration
    extra = max(0.0, free + journeys[count] - carer["shift_end"])
    best = WorkingDay(total, longest, extra, _idle(carer, load - extra), 1.0 * (minutes > 0), float(NO_LUNCH), 0.0, 0.0)
    if minutes == 0:
        return best
    idle, least = _idle(carer, load + minutes - extra), _price(carer, best) if given == _FREE_CHOICE else math.inf
    least += TOLERANCE  # A lunch wins a tie with none, and the earlier of these wins one with a later.
    if position != NO_LUNCH:
        others = max(wait, widest - minutes - wait, runner_up if widest == longest else longest)
        best = WorkingDay(max(0.0, total - minutes), others, extra, idle, 0.0, float(position), start, wait)
        least = _price(carer, best) - TOLERANCE
    slack = starts[0] - arrival - minutes
    wait = _wait(carer, arrival, slack, 0.0 if carer["leaves_at_shift_start"] else slack)
    if wait >= 0 and given in (_FREE_CHOICE, 0):
        counted = wait * carer["leaves_at_shift_start"]  # The wait after an opening lunch is free.
        others = max(counted, runner_up if first == longest else longest)
        day = WorkingDay(max(0.0, total - first + counted), others, extra, idle, 0.0, 0.0, arrival + wait, wait)
        if _price(carer, day) < least:
            best, least = day, _price(carer, day) - TOLERANCE
    wait = _wait(carer, free, math.inf, 0.0)
    if wait >= 0 and given in (_FREE_CHOICE, count):
        extra = max(0.0, free + wait + minutes + journeys[count] - carer["shift_end"])
        idle = _idle(carer, load + minutes - extra)
        day = WorkingDay(total + wait, max(longest, wait), extra, idle, 0.0, float(count), free + wait, wait)
        if _price(carer, day) < least:
            best = day
    return best


def _price(carer: Carer, day: WorkingDay) -> float:
    """As if this caregiver had both the longest wait and the most idle time of all."""
    cost: float = (
        carer["waiting"] * day.waiting
        + carer["max_waiting"] * day.max_waiting
        + carer["extra_time"] * day.extra_time
        + carer["max_idle"] * day.max_idle
        + carer["missed_lunch"] * day.missed_lunch
    )
    return cost


def _marked_position(first_start: float, count: int) -> int:
    ticks = first_start * _TICKS_IN_A_MINUTE
    position = (int(ticks) & (_MARKS - 1)) + _FREE_CHOICE
    return position if position <= count and ticks == int(ticks) else _FREE_CHOICE


def _idle(carer: Carer, busy: float) -> float:
    length: float = carer["shift_end"] - carer["shift_start"]
    return max(0.0, length - busy) if length < math.inf else 0.0


def _in_gap(carer: Carer, free: float, journey: float, slack: float) -> tuple[float, float]:
    """When the caregiver is at the lunch's door, and the wait there.

    It is the next door, unless the previous one is the only way, or better halves a wait whose maximum counts.
    """
    halves = carer["max_waiting"] > 0
    wanted = slack / 2 if halves else 0.0
    there, here = _wait(carer, free + journey, slack, wanted), _wait(carer, free, slack, wanted)
    if there >= 0 and not (halves and here >= 0 and abs(here - wanted) < abs(there - wanted)):
        return free + journey, there
    return free, here


def _wait(carer: Carer, arrival: float, slack: float, wanted: float) -> float:
    """The wait at a door, up to `slack`, that starts the lunch in its window and is nearest to `wanted`; or -1."""
    least: float = max(0.0, carer["lunch_earliest"] - arrival)
    most: float = min(slack, carer["lunch_latest"] - arrival)
    return max(least, min(wanted, most)) if least <= most + TOLERANCE else -1.0
