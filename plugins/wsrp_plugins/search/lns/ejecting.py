"""Filling an unassigned slot by a chain of ejections, after Nagata and Bräysy's guided ejection search.

A slot that fits nowhere takes the position of one or two others, which must then find their own. Those that have
seldom failed to find one are the ones to go.
"""

import math

from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    WAIT_IF_USEFUL,
    Day,
    Move,
    Timetable,
    assess,
    begin_trial,
    below,
    book_terms,
    draw_slot,
    first_stop,
    first_stray,
    inline,
    journey,
    next_stop,
    previous_stop,
    put,
    put_back,
    quote_groups,
    removed,
    retime,
    share,
    start_of,
    subroutine,
    take_out,
    total_cost,
    wide,
    worker_of,
)
from wsrp_plugins.search.lns.delaying import let_go

_MOST_STEPS = 30
_MOST_WAITING = 5  # Slots. A chain with more has gone astray.
_ASK_EVERYONE = 0.15  # The share of slots that look further than their neighbours.
_STRANGERS = 16  # Stops drawn from anywhere, beside the neighbours.
_DESPITE_A_BREACH = 0.05
_FRESH, _FAILED, _PLACED = range(3)  # What has become of a removed slot, as its `key`.


@subroutine
def eject(day: Day, table: Timetable, move: Move) -> bool:
    """Go on until the move is within its allowance. False if it never is."""
    book_terms(day, table, table.ledger)  # A chain is too long to leave them until its end.
    floors, cliff, ceiling = move.lists.floors, move.state[0].cliff, move.state[0].total + move.state[0].allowance
    seen = oldest = wide(0)
    for step in range(_MOST_STEPS + 1):
        for entry in removed(move)[seen:]:
            number = day.slot_visit[entry.slot]
            stakes, entry.key = floors[number] + cliff, _PLACED
            budget = stakes + (share(move.dice) < _ASK_EVERYONE)  # Everyone is asked only for more than the stakes.
            if not (
                put_back(day, table, move, entry.slot, budget) or _try_other_days(day, table, move, number, budget)
            ):
                entry.key = _FAILED
                move.failures[number] += 1
        seen, waiting, last = len(removed(move)), 0, wide(END)
        for position in range(oldest, seen):
            is_waiting = move.bank[position].key == _FAILED
            waiting, last = waiting + is_waiting, position if is_waiting else last
            oldest += waiting == 0
        if (step or not waiting) and total_cost(day, table) < ceiling and not _has_strays(day, table, move):
            return True
        if step == _MOST_STEPS or not 0 < waiting <= _MOST_WAITING or seen + 3 > len(move.bank):
            break
        slot = wide(move.bank[last].slot)
        worker, after, count = _cheapest_ejection(day, table, move, slot)
        if worker == NOBODY:
            break
        begin_trial(table)
        for _ in range(count):
            ejected = first_stop(day, table, worker) if after == END else next_stop(table, after)
            take_out(day, table, move, ejected)
        let_go(day, table, move, seen)
        if not retime(day, table):
            break
        if put(day, table, slot, worker, after, WAIT_IF_USEFUL, floors[day.slot_visit[slot]] + cliff):
            move.bank[last].key = _PLACED
        else:  # A break, a team or a link was in the way.
            for entry in removed(move)[seen:]:
                move.failures[day.slot_visit[entry.slot]] += 1
    return False


@inline
def _try_other_days(day: Day, table: Timetable, move: Move, number: int, budget: float) -> bool:
    """For a visit by one worker whose series has a choice."""
    visit = day.visits[number]
    other = wide(visit.sibling if visit.choice >= 0 and visit.team == 1 else number)
    while other != number:
        slot = wide(day.visits[other].first_slot)
        if worker_of(table, slot) == NOBODY and take_out(day, table, move, slot):
            removed(move)[-1].key = _PLACED  # Or else it is not wanted.
            if put_back(day, table, move, slot, budget):
                return True
        other = wide(day.visits[other].sibling)
    return False


@inline
def _has_strays(day: Day, table: Timetable, move: Move) -> bool:
    found = False
    for entry in removed(move) if day.rules.has_bundles else move.bank[:0]:
        found = found or first_stray(day, table, day.slot_visit[entry.slot]) != END
    return found


@subroutine
def _cheapest_ejection(day: Day, table: Timetable, move: Move, slot: int) -> tuple[int, int, int]:
    """A worker or NOBODY, the stop that the slot would follow, and how many after that must go."""
    number, near = day.slot_visit[slot], move.nearest[day.slot_visit[slot]]
    visit, least, found = day.visits[number], math.inf, (wide(NOBODY), wide(END), wide(0))
    ready, due = _open_window(day, table, number)
    for position in range(1, len(near) + _STRANGERS):
        other = day.visits[near[position] if position < len(near) else day.slot_visit[draw_slot(move)]]
        first = wide(other.first_slot + (below(move.dice, other.team) if other.team > 1 else 0))
        worker = worker_of(table, first)
        if worker == NOBODY or not move.is_ours[first]:
            continue
        staff, after = day.workers[worker], previous_stop(day, table, first)
        free, location = staff.departure, staff.home
        if after != END:
            before = day.visits[day.slot_visit[after]]
            free, location = start_of(table, day.slot_visit[after]) + before.duration, before.place
        if free > due:
            continue
        start = max(ready, free + journey(day, staff.mode, location, visit.place)[0])
        if start > due + TOLERANCE:
            continue
        weight, following, freed = share(move.dice), first, 0.0
        for count in range(3):
            if weight >= least:
                break
            is_in_time = _is_in_time(day, table, following, worker, visit.place, start + visit.duration)
            if is_in_time and _may_take(day, table, number, worker, start, freed):
                weight += _reluctance(day, table, move, number, worker)
                least, found = (weight, (worker, after, count)) if weight < least else (least, found)
                break
            if following == END or not move.is_ours[following] or day.visits[day.slot_visit[following]].pins:
                break
            weight += 1 + move.failures[day.slot_visit[following]]
            following, freed = next_stop(table, following), freed + day.visits[day.slot_visit[following]].duration
    return found


@inline
def _reluctance(day: Day, table: Timetable, move: Move, number: int, worker: int) -> float:
    """For what the worker would add to the terms across routes. An ejection seldom makes up for a breach."""
    rise, state = quote_groups(day, table.ledger, number, worker), move.state[0]
    if rise > state.cliff:
        return 0.0 if share(move.dice) < _DESPITE_A_BREACH else math.inf
    return max(rise, 0.0) / state.patience  # type: ignore[no-any-return]


@inline
def _open_window(day: Day, table: Timetable, number: int) -> tuple[float, float]:
    """The starts that the visit's window, its links and those of its team who are there already leave it."""
    visit = day.visits[number]
    ready, due = visit.earliest, visit.latest
    for link in day.links[visit.first_link : visit.end_link]:
        if worker_of(table, day.visits[link.other].first_slot) != NOBODY:
            ready = max(ready, start_of(table, link.other) - link.most)
            due = min(due, _last_start(day, table, link.other, END) - link.least)
    for mate in range(visit.first_slot, visit.first_slot + visit.team):
        ready = ready if worker_of(table, mate) == NOBODY else max(ready, start_of(table, number))
    return ready, min(due, _last_start(day, table, number, END))


@subroutine
def _last_start(day: Day, table: Timetable, number: int, ignored: int) -> float:
    """The latest that keeps the windows in the routes of the visit's team, but for one slot's route."""
    visit = day.visits[number]
    last: float = visit.latest
    for mate in range(visit.first_slot, visit.first_slot + visit.team):
        worker, before, ahead = worker_of(table, mate), visit, 0.0
        slot = wide(END) if worker == NOBODY or mate == ignored else next_stop(table, mate)
        while slot != END:
            stop = day.visits[day.slot_visit[slot]]
            ahead += before.duration + journey(day, day.workers[worker].mode, before.place, stop.place)[0]
            last, before = min(last, stop.latest - ahead), stop
            slot = next_stop(table, slot) if last + ahead > start_of(table, day.slot_visit[slot]) else wide(END)
    return last


@inline
def _is_in_time(day: Day, table: Timetable, slot: int, worker: int, location: int, free: float) -> bool:
    """Whether a worker who is free from then on can keep the windows of the route from this slot on."""
    while slot != END:
        number = day.slot_visit[slot]
        visit = day.visits[number]
        arrival = free + journey(day, day.workers[worker].mode, location, visit.place)[0]
        if arrival <= start_of(table, number) + TOLERANCE:
            break
        if arrival > visit.latest + TOLERANCE or (
            visit.team > 1 and arrival > _last_start(day, table, number, slot) + TOLERANCE
        ):
            return False
        slot, location, free = next_stop(table, slot), wide(visit.place), arrival + visit.duration
    return True


@subroutine
def _may_take(day: Day, table: Timetable, number: int, worker: int, start: float, freed: float) -> bool:
    visit, staff, has_span = day.visits[number], day.workers[worker], False
    for span in day.spans[staff.first_span : staff.end_span]:
        begins = max(start, span.opens)
        has_span |= begins <= visit.latest + TOLERANCE and begins + visit.duration <= span.closes + TOLERANCE
    if not has_span or assess(day, visit, worker).flat == math.inf:
        return False
    slot, minutes = first_stop(day, table, worker), visit.duration - freed
    while slot != END:
        minutes += math.inf if day.slot_visit[slot] == number else day.visits[day.slot_visit[slot]].duration
        slot = next_stop(table, slot)
    return bool(minutes < math.inf and minutes <= staff.max_minutes + TOLERANCE)
