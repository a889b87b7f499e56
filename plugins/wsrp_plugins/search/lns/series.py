"""Moves that act on several days of a week at once. One visit on one day seldom changes whom a client sees, or when."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    LEFT_OUT,
    NOBODY,
    Day,
    Integers,
    Move,
    Timetable,
    assess,
    below,
    days_made,
    first_stop,
    hand_over,
    inline,
    next_stop,
    planned_start,
    share,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import clashes, other_worker, remove_strings

_KNOWN = 0.5  # The share of new carers who are drawn from those whom the client sees already.
_WHOLE_CLIENT = 0.35  # The share of moves that take all of a carer's visits to the client, and not one series.
_FREE = 0.2  # The share that leave the choice of carers to the repair.
_GIVE_BACK = 0.5  # The share in which what clashes goes to the old carer.
_STRETCH = 4.0  # In durations of the visit at the centre.
_WHOLE_DAYS = 0.1


@subroutine
def reassign_series(day: Day, table: Timetable, move: Move, seed: int, kin: Integers) -> None:
    """Give one carer's visits of a series, or to a client, to another. `kin` leads round each client's visits."""
    dice, number, holder = move.dice, wide(day.slot_visit[seed]), worker_of(table, seed)
    ours = NOBODY if holder == NOBODY else day.workers[holder].person
    theirs = NOBODY if share(dice) < _FREE else _other_person(day, table, move, number, kin)
    is_whole_client, gives_back, takes_all = share(dice) < _WHOLE_CLIENT, share(dice) < _GIVE_BACK, share(dice) < 0.2
    other = number
    while True:
        visit = day.visits[other]
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            holder = worker_of(table, slot)
            person = NOBODY if holder == NOBODY else day.workers[holder].person
            if person == ours or (takes_all and not is_whole_client and slot == visit.first_slot and person != theirs):
                _hand_to(day, table, move, slot, theirs, gives_back)
        other = wide(kin[other] if is_whole_client else visit.sibling)
        if other == number:
            break


@subroutine
def _other_person(day: Day, table: Timetable, move: Move, number: int, kin: Integers) -> int:
    worker = wide(NOBODY)
    if share(move.dice) < _KNOWN:
        other = number
        for _ in range(1 + below(move.dice, 28)):
            other = wide(kin[other])
        worker = worker_of(table, day.visits[other].first_slot + below(move.dice, day.visits[other].team))
    if worker == NOBODY or day.workers[worker].person == _person_at(day, table, number):
        worker = other_worker(day, table, move, number)
    return wide(NOBODY if worker == NOBODY else day.workers[worker].person)


@inline
def _person_at(day: Day, table: Timetable, number: int) -> int:
    worker = worker_of(table, day.visits[number].first_slot)
    return wide(NOBODY if worker == NOBODY else day.workers[worker].person)


@inline
def _shift_for(day: Day, move: Move, number: int, person: int) -> int:
    """The person's shift on the visit's day; NOBODY unless they could make it then."""
    worker = wide(NOBODY if person == NOBODY else day.shifts[person, day.visits[number].day])
    is_able = worker != NOBODY and move.is_ours[len(day.slot_visit) + worker]
    return worker if is_able and assess(day, day.visits[number], worker).flat < math.inf else wide(NOBODY)


@subroutine
def _hand_to(day: Day, table: Timetable, move: Move, slot: int, person: int, gives_back: bool) -> None:
    """With what clashes at the visit's present time. If the person cannot have it, anybody may."""
    number, holder = wide(day.slot_visit[slot]), worker_of(table, slot)
    worker = _shift_for(day, move, number, person)
    start = day.visits[number].earliest if holder == NOBODY else planned_start(day, table, table.ledger, slot)
    if worker == holder and holder != NOBODY:
        worker = wide(NOBODY)
    if not hand_over(day, table, move, slot, worker, ANYWHERE) or worker == NOBODY:
        return
    current = first_stop(day, table, worker)
    while current != END:
        taken, current = current, next_stop(table, current)
        if day.slot_visit[taken] != number and clashes(day, table, taken, number, start):
            hand_over(day, table, move, taken, holder if gives_back else NOBODY, ANYWHERE)


@subroutine
def exchange_weeks(day: Day, table: Timetable, move: Move, seed: int, kin: Integers) -> None:
    """Two carers exchange a stretch of the day, on every day; or one hands the other a whole day for one of theirs."""
    dice, number, holder = move.dice, wide(day.slot_visit[seed]), worker_of(table, seed)
    theirs = _other_person(day, table, move, number, kin)
    if holder == NOBODY or theirs in (wide(NOBODY), wide(day.workers[holder].person)):
        return
    ours, visit = day.workers[holder].person, day.visits[number]
    start, reach = planned_start(day, table, table.ledger, seed), _STRETCH * visit.duration
    opens = -math.inf if share(dice) < 0.3 else start - 1e-3 - reach * share(dice) ** 2
    closes = math.inf if share(dice) < 0.3 else start + 1e-3 + reach * share(dice) ** 2
    days = wide(-1)
    if share(dice) < _WHOLE_DAYS:
        opens, closes, days = -math.inf, math.inf, wide(1 << visit.day | 1 << below(dice, day.shifts.shape[1]))
    for today in range(day.shifts.shape[1]):
        first, second = wide(day.shifts[ours, today]), wide(day.shifts[theirs, today])
        if days >> today & 1 and first != NOBODY and second != NOBODY:
            for side in range(2 * (move.is_ours[len(day.slot_visit) + second] != 0)):
                current = first_stop(day, table, second if side else first)
                while current != END:
                    taken, current = current, next_stop(table, current)
                    if opens <= planned_start(day, table, table.ledger, taken) < closes:
                        hand_over(day, table, move, taken, first if side else second, ANYWHERE)


@subroutine
def change_days(day: Day, table: Timetable, move: Move, seed: int, choosers: Integers) -> None:
    """Move a series that has a choice on to other days, and perhaps take strings out where it leaves and arrives."""
    dice, number = move.dice, wide(day.slot_visit[seed])
    for _ in range(1 + int(3 * share(dice) ** 3)):
        for _ in range(8):
            if day.visits[number].choice >= 0 and move.is_ours[day.visits[number].first_slot]:
                break
            number = wide(choosers[below(dice, len(choosers))])
        before = days_made(day, table, number)
        _move_series(day, table, move, number, before, _other_days(day, move, number, before))
        near = move.nearest[number]  # A neighbour may be better for going too.
        number = wide(near[min(1 + int(12 * share(dice) ** 2), len(near) - 1)])


@inline
def _other_days(day: Day, move: Move, number: int, before: int) -> int:
    """One of the fullest sets that the series may have. Most often it differs little."""
    row = day.visits[number].choice
    best, chosen, keeps = -math.inf, before, 0.3 * (share(move.dice) < 0.6)
    for days in range(day.choices.shape[1] * (row >= 0)):
        if day.choices[row, days] and days != before:
            merit = 8 * _count(days) + keeps * _count(days & before) + 0.29 * share(move.dice)
            best, chosen = (merit, days) if merit > best else (best, chosen)
    return chosen if _count(chosen) >= _count(before) else before


@inline
def _count(days: int) -> int:
    count = 0
    while days:
        days, count = days & (days - 1), count + 1
    return count


@inline
def _move_series(day: Day, table: Timetable, move: Move, number: int, before: int, after: int) -> None:
    """It leaves its old days first, since until then the new ones are not open to it."""
    ruins = share(move.dice) < 0.5
    for is_arriving in range(2):
        other, days = number, after & ~before if is_arriving else before & ~after
        while True:
            visit = day.visits[other]
            if days >> visit.day & 1:
                if ruins and is_arriving:
                    remove_strings(day, table, move, visit.first_slot)
                for slot in range(visit.first_slot, visit.first_slot + visit.team):
                    hand_over(day, table, move, slot, NOBODY, ANYWHERE if is_arriving else LEFT_OUT)
            other = wide(visit.sibling)
            if other == number:
                break
