"""Choosing other days for a series."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    LEFT_OUT,
    NOBODY,
    Day,
    Move,
    Timetable,
    days_made,
    hand_over,
    inline,
    share,
    subroutine,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import remove_strings
from wsrp_plugins.search.lns.weeks.limits import count_days


@subroutine
def change_days(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Move a series that has a choice on to other days, and perhaps take strings out where it leaves and arrives."""
    dice, number = move.dice, wide(day.slot_visit[seed])
    number = number if day.visits[number].choice >= 0 else _next_to_choose(day, table, move, number)
    for _ in range(1 + int(3 * share(dice) ** 3)):  # A neighbour may be better for going too.
        before = days_made(day, table, number)
        if day.visits[number].choice >= 0 and move.is_ours[day.visits[number].first_slot]:
            _move_series(day, table, move, number, before, _other_days(day, move, number, before))
        number = _next_to_choose(day, table, move, number)


@inline
def _next_to_choose(day: Day, table: Timetable, move: Move, number: int) -> int:
    """A visit near this one that is made, and could be on another day."""
    for other in move.nearest[number, 1:]:
        visit = day.visits[other]
        if visit.choice >= 0 and worker_of(table, visit.first_slot) != NOBODY and share(move.dice) < 0.25:
            return wide(other)
    return number


@inline
def _other_days(day: Day, move: Move, number: int, before: int) -> int:
    """One of the fullest sets that the series may have. Most often it differs little."""
    row = day.visits[number].choice
    best, chosen, keeps = -math.inf, before, 0.3 * (share(move.dice) < 0.6)
    for days in range(day.choices.shape[1] * (row >= 0)):
        if day.choices[row, days] and days != before:
            merit = 8 * count_days(days) + keeps * count_days(days & before) + 0.29 * share(move.dice)
            best, chosen = (merit, days) if merit > best else (best, chosen)
    return chosen if count_days(chosen) >= count_days(before) else before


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
