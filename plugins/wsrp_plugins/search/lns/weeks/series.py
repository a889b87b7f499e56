"""Giving whole series, and stretches of every day, to other carers."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    NOBODY,
    Day,
    Floats,
    Integers,
    Move,
    Timetable,
    below,
    first_stop,
    hand_over,
    inline,
    next_stop,
    planned_start,
    share,
    subroutine,
    take_out,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import clashes
from wsrp_plugins.search.lns.weeks.carers import (
    is_able,
    known_shift,
    other_person,
    pass_on,
    person_at,
    rare_slot,
    shift_for,
    slot_of,
)
from wsrp_plugins.search.lns.weeks.limits import free_week

_MOST_SERIES, _ALL_DAYS, _ONE_CLIENT = 3, 0.5, 0.4
# Shares of the moves that reassign.
_RARE = 0.5  # Those that begin with a carer whom the client seldom sees.
_ONE_VISIT, _WHOLE_CLIENT = 0.15, 0.4  # The rest take a series.
_FREE, _SHARED = 0.1, 0.25  # The repair chooses the carers; those whom the client knows share the visits.
_GIVE_BACK = 0.5  # What clashes goes to the old carer,
_FOLLOW = 0.25  # with the rest of its series.
_STRETCH = 4.0  # In durations of the visit at the centre.
_WHOLE_DAYS = 0.1


@subroutine
def remove_series(day: Day, table: Timetable, move: Move, seed: int, kin: Integers, limits: Floats) -> None:
    """Take out a few neighbouring series on all their days, or on those with the carers whom they have on this one."""
    dice, count = move.dice, 1 + int(_MOST_SERIES * share(move.dice))
    takes_all, follows_route = share(dice) < _ALL_DAYS, share(dice) < 0.5
    if share(dice) < _ONE_CLIENT:
        _remove_client(day, table, move, seed, kin)
        count -= 1
    for number in move.nearest[day.slot_visit[seed]]:
        slot = wide(day.visits[number].first_slot + below(dice, day.visits[number].team))
        while count and slot != END and worker_of(table, slot) != NOBODY and move.is_ours[slot]:
            taken, slot, count = slot, next_stop(table, slot) if follows_route and share(dice) < 0.6 else END, count - 1
            pass_on(day, table, move, taken, wide(NOBODY), True)
            other = wide(day.visits[day.slot_visit[taken]].sibling)
            while takes_all and other != day.slot_visit[taken]:
                for mate in range(day.visits[other].first_slot, day.visits[other].first_slot + day.visits[other].team):
                    if worker_of(table, mate) != NOBODY:
                        take_out(day, table, move, mate)
                other = wide(day.visits[other].sibling)
        if count == 0:
            break


@inline
def _remove_client(day: Day, table: Timetable, move: Move, seed: int, kin: Integers) -> None:
    """All that two or three of their carers do for them, since one person might do both's part."""
    rare, other = rare_slot(day, table, move, seed, kin), _any_slot(day, move, seed, kin)
    people = person_at(day, table, seed), person_at(day, table, rare), person_at(day, table, other)
    number = first = wide(day.slot_visit[seed])
    while True:
        for slot in range(day.visits[number].first_slot, day.visits[number].first_slot + day.visits[number].team):
            if worker_of(table, slot) != NOBODY and person_at(day, table, slot) in people:
                take_out(day, table, move, slot)
        number = wide(kin[number])
        if number == first:
            break


@subroutine
def reassign_series(day: Day, table: Timetable, move: Move, seed: int, kin: Integers, limits: Floats) -> None:
    """Give one carer's visits of a series, or to a client, to others."""
    dice, is_filled = move.dice, worker_of(table, seed) != NOBODY
    extent, kind, follows = share(dice), share(dice), share(dice) < _FOLLOW
    if share(dice) < (_RARE if is_filled else 0.3):
        seed = rare_slot(day, table, move, seed if is_filled else _any_slot(day, move, seed, kin), kin)
    ours = person_at(day, table, seed)
    theirs = wide(NOBODY) if kind < _FREE + _SHARED and is_filled else other_person(day, table, move, seed, kin)
    taker = ours if share(dice) < _GIVE_BACK else wide(NOBODY)
    number = first = wide(day.slot_visit[seed])
    while True:
        slot = seed if number == first else slot_of(day, table, number, ours)
        if slot != END:
            worker = shift_for(day, move, number, wide(NOBODY) if theirs == ours else theirs)
            if not is_able(day, number, worker):
                worker = wide(NOBODY) if kind < _FREE else known_shift(day, table, move, number, ours, kin)
            _hand_to(day, table, move, slot, worker, taker, follows)
        number = wide(kin[number] if extent < _WHOLE_CLIENT else day.visits[number].sibling)
        if number == first or extent > 1 - _ONE_VISIT:
            break
    if theirs not in (wide(NOBODY), ours):
        free_week(day, table, move, theirs, taker, limits)


@inline
def _any_slot(day: Day, move: Move, slot: int, kin: Integers) -> int:
    number = wide(day.slot_visit[slot])
    for _ in range(1 + below(move.dice, 28)):
        number = wide(kin[number])
    return wide(day.visits[number].first_slot)


@subroutine
def _hand_to(day: Day, table: Timetable, move: Move, slot: int, worker: int, taker: int, follows: bool) -> None:
    """What clashes at the visit's present time is meant for the taker."""
    number, visit = wide(day.slot_visit[slot]), day.visits[day.slot_visit[slot]]
    start = visit.earliest + share(move.dice) * (visit.latest - visit.earliest)
    start = start if worker_of(table, slot) == NOBODY else planned_start(day, table, table.ledger, slot)
    if hand_over(day, table, move, slot, worker, ANYWHERE) and worker != NOBODY:
        current = first_stop(day, table, worker)
        while current != END:
            taken, current = current, next_stop(table, current)
            if day.slot_visit[taken] != number and clashes(day, table, taken, number, start):
                pass_on(day, table, move, taken, taker, follows)


@subroutine
def exchange_weeks(day: Day, table: Timetable, move: Move, seed: int, kin: Integers, limits: Floats) -> None:
    """Two carers exchange a stretch of the day, on every day; or one hands the other a whole day for one of theirs."""
    dice, number, holder = move.dice, wide(day.slot_visit[seed]), worker_of(table, seed)
    theirs = other_person(day, table, move, seed, kin)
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
    free_week(day, table, move, theirs, wide(ours), limits)
    free_week(day, table, move, wide(ours), wide(NOBODY), limits)
