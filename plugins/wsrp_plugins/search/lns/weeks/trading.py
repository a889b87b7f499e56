"""Two carers trade stops, on one day or on all the days of a series.

Few trades are any good, and a trial in a week is dear. So many are sketched, and only one that promises is made.
"""

import math

from wsrp_framework.compiled import (
    AFTER_THE_LAST,
    END,
    NOBODY,
    TOLERANCE,
    Day,
    Floats,
    Integers,
    Move,
    Records,
    Timetable,
    assess,
    below,
    first_stop,
    hand_over,
    inline,
    next_stop,
    planned_start,
    previous_stop,
    share,
    subroutine,
    unsigned,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.weeks.carers import person_at, shift_for
from wsrp_plugins.search.lns.weeks.limits import count_bits, week_so_far
from wsrp_plugins.search.lns.weeks.sketching import sketch
from wsrp_plugins.search.lns.weeks.tables import END_OF, FIRST, MOST_CARERS, MOST_DAYS, MOST_MINUTES

_SKETCHES = 150
_ALL_DAYS, _KNOWN = 0.12, 0.6  # Shares of the trades: on all of a series' days, and with a carer whom the client sees.
_TO_THE_END, _WHOLE_DAY = 0.1, 0.05  # And those that take the rest of both routes, or all of them.
_JITTER = 40.0  # Minutes by which the place in the other route may differ from the present time.
_MANY = 1000


@subroutine
def trade(
    day: Day, table: Timetable, move: Move, seed: int, slots: Integers, bounds: Integers, limits: Floats, shifts: Floats
) -> None:
    dice, rows, state = move.dice, move.bank[len(day.slot_visit) + 1 :], move.state[0]  # The bank is still empty.
    for _ in range(_SKETCHES):
        number = wide(move.nearest[day.slot_visit[seed], below(dice, move.nearest.shape[1])])
        slot = wide(day.visits[number].first_slot + below(dice, day.visits[number].team))
        ours, theirs = person_at(day, table, slot), _partner(day, table, move, slot, slots, bounds)
        if ours in (wide(NOBODY), theirs) or shift_for(day, move, number, theirs) == NOBODY:
            continue
        kind, length = share(dice), 1 + int(3 * share(dice) ** 3)
        length = 2 * _MANY if kind < _WHOLE_DAY else _MANY if kind < _WHOLE_DAY + _TO_THE_END else length
        count, rise, other, is_weekly = wide(0), 0.0, number, share(dice) < _ALL_DAYS
        while rise < math.inf:
            own = wide(
                day.visits[other].first_slot + min(slot - day.visits[number].first_slot, day.visits[other].team - 1)
            )
            worker = shift_for(day, move, other, theirs)
            if worker != NOBODY and person_at(day, table, own) == ours:
                more, count = _sketch_day(day, table, move, own, worker, length, is_weekly, count, shifts)
                rise += more
            other = wide(day.visits[other].sibling)
            if other == number or not is_weekly:
                break
        if rise < math.inf:
            rise += state.novelty * _new_pairs(day, table, rows[:count], slots, bounds)
        if rise < state.allowance and _keeps_limits(day, table, rows[:count], ours, theirs, limits):
            for row in rows[:count]:
                hand_over(day, table, move, wide(row.slot), wide(row.target), wide(row.after))
            return


@inline
def _partner(day: Day, table: Timetable, move: Move, slot: int, slots: Integers, bounds: Integers) -> int:
    dice, number = move.dice, day.slot_visit[slot]
    if share(dice) < _KNOWN:
        return person_at(
            day, table, slots[bounds[slot, FIRST] + below(dice, bounds[slot, END_OF] - bounds[slot, FIRST])]
        )
    if share(dice) < 0.7:
        return person_at(day, table, day.visits[move.nearest[number, below(dice, move.nearest.shape[1])]].first_slot)
    rank = below(dice, max(move.ranking.counts[number], 1))  # Someone who may be idle.
    return wide(day.workers[move.ranking.workers[number, rank]].person)


@subroutine
def _sketch_day(
    day: Day,
    table: Timetable,
    move: Move,
    first: int,
    worker: int,
    length: int,
    is_choosy: bool,
    count: int,
    shifts: Floats,
) -> tuple[float, int]:
    """So many stops from the first on go to the worker, who gives some back. Returns the rise, and the count of rows.

    If it `is_choosy`, they give back as few as they must.
    """
    dice, holder = move.dice, worker_of(table, first)
    time = planned_start(day, table, table.ledger, first) + _JITTER * (share(dice) - 0.5) * (1 if is_choosy else 2)
    if length > _MANY:
        first, time = first_stop(day, table, holder), -math.inf
    before, other = wide(END), first_stop(day, table, worker)
    while (
        other != END
        and planned_start(day, table, table.ledger, other) + day.visits[day.slot_visit[other]].duration / 2 < time
    ):
        before, other = other, next_stop(table, other)
    fewest = length if length >= _MANY else 0 if is_choosy else below(dice, length + 2)
    for returned in range(fewest, length + 2 if is_choosy and length < _MANY else fewest + 1):
        rise = _sketch_side(day, table, move, worker, before, returned, first, length, shifts)
        if rise < math.inf:
            rise += _sketch_side(
                day, table, move, holder, previous_stop(day, table, first), length, other, returned, shifts
            )
        if rise < math.inf:
            flat, count = _list(day, table, move, first, length, worker, before, count)
            more, count = _list(day, table, move, other, returned, holder, previous_stop(day, table, first), count)
            rise -= _sketch_side(day, table, move, worker, wide(END), 0, wide(END), 0, shifts)
            rise += flat + more - _sketch_side(day, table, move, holder, wide(END), 0, wide(END), 0, shifts)
            return rise if rise > -math.inf else 0.0, count  # A sketch may be wrong about a route that is there.
    return math.inf, count


@subroutine
def _sketch_side(
    day: Day, table: Timetable, move: Move, worker: int, before: int, lost: int, first: int, gained: int, shifts: Floats
) -> float:
    """The worker's route, with so many stops lost after one, and so many of another route's in their place."""
    stops, count, slot = move.stops, 0, first_stop(day, table, worker)
    while before != END and count < len(stops):
        stops[count], count, before, slot = slot, count + 1, END if slot == before else before, next_stop(table, slot)
    while slot != END and lost:
        slot, lost = next_stop(table, slot), lost - 1
    while first != END and gained and count < len(stops):
        stops[count], count, first, gained = first, count + 1, next_stop(table, first), gained - 1
    while slot != END and count < len(stops):
        stops[count], count, slot = slot, count + 1, next_stop(table, slot)
    return sketch(day, table, worker, stops[:count], shifts)


@inline
def _list(
    day: Day, table: Timetable, move: Move, slot: int, length: int, worker: int, after: int, count: int
) -> tuple[float, int]:
    """Add rows for a string's handing over. Returns the rise in flat costs, and the count."""
    rise, rows = 0.0, move.bank[len(day.slot_visit) + 1 :]
    while slot != END and length:
        flat = assess(day, day.visits[day.slot_visit[slot]], worker).flat if move.is_ours[slot] else math.inf
        rows[count].slot, rows[count].target, rows[count].after, rows[count].is_again = slot, worker, after, 0
        rise, after, count = rise + flat - table.nodes[slot].flat, wide(AFTER_THE_LAST), count + 1
        slot, length = next_stop(table, slot), length - 1
    return rise, count


@subroutine
def _new_pairs(day: Day, table: Timetable, rows: Records, slots: Integers, bounds: Integers) -> float:
    """How many more carers the clients would see between them; infinity if one would see too many."""
    rise, moved = 0.0, wide(0)
    for row in rows:
        moved |= 1 << (row.slot & 63)
    for row in rows:
        if not row.is_again:  # Its client has been counted.
            now = then = wide(0)
            for slot in slots[bounds[row.slot, FIRST] : bounds[row.slot, END_OF]]:
                old = new = table.nodes[unsigned(slot)].worker
                if moved >> (slot & 63) & 1:
                    for other in rows:
                        if other.slot == slot:
                            new, other.is_again = other.target, 1
                if old != NOBODY:  # Two of a client's carers seldom share a bit.
                    now |= 1 << (day.workers[unsigned(old)].person & 63)
                    then |= 1 << (day.workers[unsigned(new)].person & 63)
            rise += (
                count_bits(then) - count_bits(now) if count_bits(then) <= bounds[row.slot, MOST_CARERS] else math.inf
            )
    return rise


@inline
def _keeps_limits(day: Day, table: Timetable, rows: Records, ours: int, theirs: int, limits: Floats) -> bool:
    is_kept = True
    for person in (ours, theirs):
        minutes, days = week_so_far(day, table, person)
        for row in rows:
            visit, gains = day.visits[day.slot_visit[row.slot]], day.workers[row.target].person == person
            minutes, days = minutes + (visit.duration if gains else -visit.duration), days | wide(gains) << visit.day
        is_kept &= minutes <= limits[MOST_MINUTES, person] + TOLERANCE and count_bits(days) <= limits[MOST_DAYS, person]
    return is_kept
