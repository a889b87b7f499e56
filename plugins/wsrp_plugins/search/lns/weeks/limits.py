"""Making room in a person's week for the slots that are meant for them. Insertion alone would only refuse those."""

import math

from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    Day,
    Floats,
    Move,
    Timetable,
    below,
    first_stop,
    inline,
    next_stop,
    removed,
    share,
    start_of,
    subroutine,
    take_out,
    wide,
)
from wsrp_plugins.search.lns.weeks.carers import pass_on
from wsrp_plugins.search.lns.weeks.tables import LEAST_REST, MOST_DAYS, MOST_MINUTES

_WHOLE_SERIES = 0.6
_DAY = 1440.0


@subroutine
def free_week(day: Day, table: Timetable, move: Move, person: int, taker: int, limits: Floats) -> None:
    """Take out what their rest, days and hours leave no room for, and mean it for the taker."""
    minutes, wanted = 0.0, wide(0)
    for entry in removed(move):
        if entry.target != NOBODY and day.workers[entry.target].person == person:
            visit = day.visits[day.slot_visit[entry.slot]]
            minutes, wanted = minutes + visit.duration, wanted | 1 << visit.day
            _free_nights(day, table, move, wide(day.slot_visit[entry.slot]), person, limits[LEAST_REST, person])
    if not wanted:
        return
    more, worked = week_so_far(day, table, person)
    minutes += more
    while count_bits(worked | wanted) > limits[MOST_DAYS, person] and worked & ~wanted:
        today = _light_day(day, table, move, person, worked & ~wanted)
        slot, worked = _first_of(day, table, person, today), worked & ~(1 << today)
        while slot != END:
            taken, slot = slot, next_stop(table, slot)
            minutes -= pass_on(day, table, move, taken, taker, False)
    for _ in range(8):
        slot = _any_stop(day, table, move, person) if minutes > limits[MOST_MINUTES, person] + TOLERANCE else END
        if slot == END:
            break
        minutes -= pass_on(day, table, move, slot, taker, share(move.dice) < _WHOLE_SERIES)


@subroutine
def week_so_far(day: Day, table: Timetable, person: int) -> tuple[float, int]:
    """Their minutes of visits, and a bit for each day worked."""
    minutes, worked = 0.0, wide(0)
    for today in range(day.shifts.shape[1]):
        if _first_of(day, table, person, today) != END:
            minutes += table.nodes[len(day.slot_visit) + day.shifts[person, today]].minutes
            worked |= 1 << today
    return minutes, worked


@inline
def count_bits(bits: int) -> int:
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@inline
def _first_of(day: Day, table: Timetable, person: int, today: int) -> int:
    worker = wide(day.shifts[person, today] if 0 <= today < day.shifts.shape[1] else NOBODY)
    return wide(END) if worker == NOBODY else first_stop(day, table, worker)


@subroutine
def _free_nights(day: Day, table: Timetable, move: Move, number: int, person: int, rest: float) -> None:
    visit = day.visits[number]
    start = visit.earliest + share(move.dice) * (visit.latest - visit.earliest)
    for step in (-1, 1):
        slot = _first_of(day, table, person, visit.day + step)
        while slot != END:
            taken, slot = slot, next_stop(table, slot)
            other, begins = day.visits[day.slot_visit[taken]], start_of(table, day.slot_visit[taken])
            gap = start - begins - other.duration if step < 0 else other.latest - start - visit.duration
            if _DAY + gap < rest:
                take_out(day, table, move, taken)


@inline
def _light_day(day: Day, table: Timetable, move: Move, person: int, days: int) -> int:
    least, found = math.inf, wide(0)
    for today in range(day.shifts.shape[1]):
        slot, weight, luck = _first_of(day, table, person, today), 0.0, share(move.dice)
        while slot != END:
            slot, weight = next_stop(table, slot), weight + luck
        least, found = (weight, today) if days >> today & 1 and weight < least else (least, found)
    return found


@inline
def _any_stop(day: Day, table: Timetable, move: Move, person: int) -> int:
    found, count = wide(END), 0
    for today in range(day.shifts.shape[1]):
        slot = _first_of(day, table, person, today)
        while slot != END:
            count += 1
            found, slot = slot if below(move.dice, count) == 0 else found, next_stop(table, slot)
    return found
