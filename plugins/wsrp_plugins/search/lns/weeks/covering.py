"""Putting a client's visits back by whole carers. The cheapest for one day may be of no use on the others."""

import math

from wsrp_framework.compiled import (
    ANYWHERE,
    END,
    NOBODY,
    Day,
    Floats,
    Move,
    Timetable,
    assess,
    cost_if_left,
    filled_cost,
    first_stop,
    inline,
    journey,
    next_stop,
    place,
    quote_groups,
    reinsert,
    removed,
    share,
    start_of,
    subroutine,
    waiting_rise,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.destroy import other_worker
from wsrp_plugins.search.lns.repair import shuffle_removed
from wsrp_plugins.search.lns.weeks.carers import shift_for
from wsrp_plugins.search.lns.weeks.limits import count_bits, week_so_far
from wsrp_plugins.search.lns.weeks.tables import MOST_DAYS, MOST_MINUTES

_CANDIDATES = 20
_LEAST_WORTH, _MOST_WORTH = 0.4, 1.2  # Of the novelty: what it saves to have a carer for a visit.
_NOISE = 0.15  # Of the novelty, in each candidate's merit.


@subroutine
def cover(day: Day, table: Timetable, move: Move, limits: Floats) -> bool:
    """While an address has several visits in the bank, the person who can make them best takes all that they can."""
    shuffle_removed(day, move)
    bank, state, floors, owed = removed(move), move.state[0], move.lists.floors, 0.0
    for entry in bank:
        if entry.target != NOBODY or entry.after != ANYWHERE:
            return reinsert(day, table, move)
        owed += floors[day.slot_visit[entry.slot]] - cost_if_left(day, move, entry.slot) * (entry.holder == NOBODY)
    worth = state.novelty * (_LEAST_WORTH + (_MOST_WORTH - _LEAST_WORTH) * share(move.dice))
    for first in range(len(bank)):
        location, count = day.visits[day.slot_visit[bank[first].slot]].place, 0
        for position in range(first, len(bank) * (worker_of(table, bank[first].slot) == NOBODY)):
            count += _is_pending(day, table, bank[position].slot, location)
        person = _best_person(day, table, move, first, worth, limits) if count > 1 else wide(NOBODY)
        for entry in bank[first : len(bank) * (person != NOBODY)]:
            slot, number = wide(entry.slot), wide(day.slot_visit[entry.slot])
            worker = shift_for(day, move, number, person) if _is_pending(day, table, slot, location) else wide(NOBODY)
            budget = floors[number] + 2 * state.novelty + worth
            if worker != NOBODY and place(day, move.ranking, table, move.dice, slot, worker, budget):
                owed -= floors[number]
        if filled_cost(day, table) + owed > state.filled + state.allowance + state.novelty:
            return False
    return reinsert(day, table, move)


@inline
def _is_pending(day: Day, table: Timetable, slot: int, location: int) -> bool:
    return bool(worker_of(table, slot) == NOBODY and day.visits[day.slot_visit[slot]].place == location)


@subroutine
def _best_person(day: Day, table: Timetable, move: Move, first: int, worth: float, limits: Floats) -> int:
    """For the bank's slots from this one on that are at its address. Their former carers are asked, and some others."""
    bank, best, found, asked = removed(move), -math.inf, wide(NOBODY), wide(0)
    number = wide(day.slot_visit[bank[first].slot])
    for turn in range(len(bank) + _CANDIDATES):
        worker = wide(bank[turn].holder) if turn < len(bank) else other_worker(day, table, move, number)
        person = wide(day.workers[worker].person if worker != NOBODY else NOBODY)
        if shift_for(day, move, number, person) != NOBODY and not asked >> person % 63 & 1:
            asked |= 1 << person % 63
            merit = _merit(day, table, move, first, person, worth, limits) + _NOISE * move.state[0].novelty * share(
                move.dice
            )
            if merit > best:  # Only then is the dearer question worth asking.
                merit -= quote_groups(day, table.ledger, number, shift_for(day, move, number, person))
                best, found = (merit, person) if merit > best else (best, found)
    return found


@inline
def _merit(day: Day, table: Timetable, move: Move, first: int, person: int, worth: float, limits: Floats) -> float:
    """What they would save, before the terms across routes; minus infinity unless they can make the first."""
    bank, merit, taken = removed(move), 0.0, wide(-1)
    location, minutes, days = day.visits[day.slot_visit[bank[first].slot]].place, -1.0, wide(0)
    for position in range(first, len(bank)):
        slot, number = wide(bank[position].slot), wide(day.slot_visit[bank[position].slot])
        visit, worker = day.visits[number], shift_for(day, move, number, person)
        if number == taken or worker == NOBODY or not _is_pending(day, table, slot, location):
            continue
        saving = worth + move.lists.floors[number] - _likely_cost(day, table, number, worker)
        if position == first and saving == -math.inf:
            return -math.inf
        if minutes < 0:
            minutes, days = week_so_far(day, table, person)
        fits = minutes + visit.duration <= limits[MOST_MINUTES, person]
        if saving > 0 and fits and count_bits(days | 1 << visit.day) <= limits[MOST_DAYS, person]:
            merit, minutes, days, taken = merit + saving, minutes + visit.duration, days | 1 << visit.day, number
    return merit


@subroutine
def _likely_cost(day: Day, table: Timetable, number: int, worker: int) -> float:
    """In the best gap that keeps the windows of the route."""
    visit, staff = day.visits[number], day.workers[worker]
    least: float = math.inf
    after, following = len(day.slot_visit) + worker, first_stop(day, table, worker)
    location, free = wide(staff.home), staff.departure
    while free <= visit.latest:
        successor = day.visits[day.slot_visit[following] if following != END else number]
        if following == END or successor.latest >= visit.earliest + visit.duration:
            target = wide(successor.place if following != END else staff.end)
            inward, money = journey(day, staff.mode, location, visit.place)
            onward, more = journey(day, staff.mode, visit.place, target)
            start = max(visit.earliest, free + inward)
            if start <= visit.latest and _keeps_windows(day, table, following, start + visit.duration + onward):
                cost = day.rules.cost * (money + more - table.nodes[after].money)
                least = min(least, cost + waiting_rise(day, table, table.ledger, number, after, inward, onward))
        if following == END:
            break
        location, free = wide(successor.place), start_of(table, day.slot_visit[following]) + successor.duration
        after, following = following, next_stop(table, following)
    least += assess(day, visit, worker).flat if least < math.inf else 0.0
    return least


@inline
def _keeps_windows(day: Day, table: Timetable, slot: int, arrival: float) -> bool:
    while slot != END and arrival > start_of(table, day.slot_visit[slot]):
        if arrival > day.visits[day.slot_visit[slot]].latest:
            return False
        slot, arrival = next_stop(table, slot), arrival + table.nodes[slot].step
    return True
