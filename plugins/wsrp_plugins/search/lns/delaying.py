"""Moves that hold visits back, and let them go."""

import math

import numpy as np

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Move,
    Timetable,
    aim_of,
    below,
    draw_slot,
    first_stop,
    hold,
    inline,
    is_held,
    next_stop,
    planned_start,
    removed,
    share,
    subroutine,
    tick_of,
    wide,
    worker_of,
)

_AT_ITS_AIM, _AT_RANDOM = 0.25, 0.05  # The shares of such visits that are held in advance.
_WHOLE_SERIES = 0.6  # The share of a week's delays that hold a visit on all its days.
_LATE = 0.25  # The share of random times that may be after a soft window.
_LONGEST_NUDGE, _LATEST = 45.0, 90.0  # Minutes.


@subroutine
def delay(day: Day, table: Timetable, move: Move, seed: int) -> None:
    """Hold any visit until a time near its present one, or anywhere in its window; or let it go."""
    number = wide(day.slot_visit[draw_slot(move)])
    dice, visit, kind, tick = move.dice, day.visits[number], share(move.dice), tick_of(table.ledger)
    slot = wide(visit.first_slot + below(dice, visit.team))
    if worker_of(table, slot) == NOBODY:
        return
    if kind < 0.2:
        start = -math.inf
    elif kind < 0.7:
        nudge = tick * (_LONGEST_NUDGE / tick) ** share(dice) * (1 if share(dice) < 0.5 else -1)
        start = tick * np.rint((planned_start(day, table, table.ledger, slot) + nudge) / tick)
    else:
        start = _any_start(day, table, move, number)
    hold(day, table, number, start)
    sibling = wide(visit.sibling if visit.sibling != number and share(dice) < _WHOLE_SERIES else number)
    while sibling != number:
        other = day.visits[sibling]
        if worker_of(table, other.first_slot) != NOBODY and move.is_ours[other.first_slot]:
            hold(day, table, sibling, min(start, other.latest))
        sibling = wide(other.sibling)


@inline
def _any_start(day: Day, table: Timetable, move: Move, number: int) -> float:
    visit, tick = day.visits[number], tick_of(table.ledger)
    late = min(visit.most_late, _LATEST) if visit.most_late and share(move.dice) < _LATE else 0.0
    start = visit.earliest + share(move.dice) * (visit.latest + late + tick - visit.earliest)
    return tick * np.floor(start / tick)  # type: ignore[no-any-return]


@subroutine
def hold_in_advance(day: Day, table: Timetable, move: Move) -> None:
    """A route cannot delay a team by itself, nor make a visit late. So some go back in with a time already chosen."""
    for entry in removed(move):
        number = wide(day.slot_visit[entry.slot])
        visit, start, kind, is_made = day.visits[number], aim_of(table.ledger, number), share(move.dice), False
        for slot in range(visit.first_slot, visit.first_slot + visit.team):
            is_made |= worker_of(table, slot) != NOBODY
        if kind > _AT_ITS_AIM + _AT_RANDOM or not (
            visit.team > 1 or visit.first_link < visit.end_link or start > visit.latest
        ):
            start = -math.inf
        elif kind > _AT_ITS_AIM:
            start = _any_start(day, table, move, number)
        if not is_made and (start > -math.inf or is_held(table, number)):
            hold(day, table, number, min(start, visit.latest + visit.most_late))


@subroutine
def let_go(day: Day, table: Timetable, move: Move, first: int) -> None:
    """Drop the holds in the routes that have lost a stop, since they were chosen for the routes as they were.

    Only the removed slots from the `first` on count.
    """
    for entry in removed(move)[first:]:
        slot = wide(END) if entry.holder == NOBODY else first_stop(day, table, wide(entry.holder))
        while slot != END:
            if is_held(table, day.slot_visit[slot]):
                hold(day, table, wide(day.slot_visit[slot]), -math.inf)
            slot = next_stop(table, slot)
