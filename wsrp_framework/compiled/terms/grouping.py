"""Measuring groups of visits across routes. The ledger calls the subroutines here by address."""

import math
from typing import Any

from wsrp_framework.compiled.data.costs import assess
from wsrp_framework.compiled.data.day import Day, Records
from wsrp_framework.compiled.terms.group_tables import REORDERED, UNCHANGED
from wsrp_framework.compiled.terms.ledger import Groups, Ledger, charge, enter, is_dear, write_cell
from wsrp_framework.compiled.terms.seats import (
    NEXT,
    SEATS,
    START,
    WORKER,
    cell_of,
    first_seat,
    linked,
    next_seat,
    seated_start,
    seated_worker,
    seats_of,
)
from wsrp_framework.jit.decorators import inline, subroutine, unsigned, wide
from wsrp_framework.jit.pointers import STARTS, call_measure


@subroutine
def seat_route(day: Day, ledger: Ledger, worker: int, count: int) -> None:
    """Make the stops just written the worker's, and note the groups in which that changes anything."""
    groups, state = ledger.groups, ledger.groups.state[0]
    state.bookings += 1
    for stop in range(count):
        groups.visits[ledger.stops[0, stop]].booking = state.bookings
    seat, link, person = first_seat(ledger, worker), wide(groups.first_head + worker), len(day.visits) + worker
    while seat >= 0:
        number = day.slot_visit[seat // SEATS]
        if groups.visits[day.visits[number].position].booking != state.bookings:
            _write(ledger, cell_of(ledger, seat, WORKER), 0.0)
            _note(groups, number, True)
        seat = next_seat(ledger, seat)
    is_retimed = is_reordered = False
    for stop in range(count):
        number, start = groups.visits[ledger.stops[0, stop]].number, ledger.figures[STARTS, stop]
        seat = _seat_for(ledger, day.visits[number], worker)
        if seat < 0:  # It has been booked with more than two teams, which no plan has.
            continue
        is_new = seated_worker(ledger, seat) != worker
        if is_new or seated_start(ledger, seat) != start:
            _write(ledger, cell_of(ledger, seat, WORKER), worker + 1.0)
            _write(ledger, cell_of(ledger, seat, START), start)
            _note(groups, number, is_new)
            is_retimed = True
        is_reordered |= is_new or linked(ledger, link) != seat
        _write(ledger, link, seat + 1.0)
        link = cell_of(ledger, seat, NEXT)
    is_reordered |= linked(ledger, link) >= 0
    _write(ledger, link, 0.0)
    if is_retimed or is_reordered:
        _note(groups, person, is_reordered)


@subroutine
def measure_groups(day: Day, ledger: Ledger) -> None:
    groups = ledger.groups
    for listed in groups.groups[: groups.state[0].dirty]:
        group, count = groups.groups[listed.dirty], gather(day, ledger, listed.dirty)
        for number in terms_of(groups, group):
            if group.change == REORDERED or ledger.terms[number].is_timed:
                value = measure(ledger, number, group, count)
                if value != value_of(ledger, number, group):
                    enter(ledger, number, group.index, count, value)
        group.change = UNCHANGED
    groups.state[0].dirty = 0


@subroutine
def quote_groups(day: Day, ledger: Ledger, number: int, worker: int) -> float:
    """About what the terms that read no starts would rise by, wherever in the worker's route the visit went."""
    groups, visit, rise = ledger.groups, day.visits[number], 0.0
    for owner in (number, len(day.visits) + worker):
        for membership in memberships_of(groups, owner):
            group = groups.groups[membership.group]
            if group.has_untimed:
                count = gather(day, ledger, membership.group)
                count = _add_entry(groups, count, visit, visit.earliest, day.workers[worker].person)
                for listed in terms_of(groups, group):
                    term = ledger.terms[listed]
                    if not term.is_timed:
                        rise += charge(term, measure(ledger, listed, group, count))
                        rise -= charge(term, value_of(ledger, listed, group))
    return rise


@subroutine
def list_familiar(day: Day, ledger: Ledger, number: int, merged: Records, count: int) -> int:
    """To so many candidates, in order of flat cost, add the people in the visit's groups. Returns the new count."""
    groups, visit = ledger.groups, day.visits[number]
    for membership in memberships_of(groups, number):
        group = groups.groups[membership.group]
        for member in groups.members[group.first_member : group.end_member * group.has_untimed]:
            for seat in seats_of(day.visits[unsigned(member)]):
                worker = seated_worker(ledger, seat)
                worker = wide(day.shifts[day.workers[worker].person, visit.day]) if worker >= 0 else worker
                is_new = worker >= 0 and count < len(merged)
                for candidate in merged[: count * is_new]:
                    is_new &= candidate.worker != worker
                flat, row = assess(day, visit, worker).flat if is_new else math.inf, count
                if flat < math.inf:
                    while row and merged[row - 1].flat > flat:
                        merged[row], row = merged[row - 1], row - 1
                    merged[row].flat, merged[row].worker, count = flat, worker, count + 1
    return count


@subroutine
def first_blamed(day: Day, ledger: Ledger, worker: int, only_hard: bool) -> int:
    groups, position, seat = ledger.groups, 0, first_seat(ledger, worker)
    while seat >= 0:
        for owner in (wide(day.slot_visit[seat // SEATS]), len(day.visits) + worker):
            for membership in memberships_of(groups, owner):
                group = groups.groups[membership.group]
                for number in terms_of(groups, group):
                    term = ledger.terms[number]
                    counts = not only_hard or term.hard * term.starts_kept
                    if counts and is_dear(day, term, value_of(ledger, number, group)):
                        return position
        position, seat = position + 1, next_seat(ledger, seat)
    return -1


@subroutine
def gather(day: Day, ledger: Ledger, number: int) -> int:
    """Write out a group's entries, and count them. A measure never sees more workers at a visit than it needs."""
    groups, count = ledger.groups, wide(0)
    group = groups.groups[number]
    for member in groups.members[group.first_member : group.end_member]:
        if group.is_of_workers:
            seat, person = first_seat(ledger, member), day.workers[member].person
            while seat >= 0:
                visit = day.visits[unsigned(day.slot_visit[unsigned(seat) // SEATS])]
                count, seat = (
                    _add_entry(groups, count, visit, seated_start(ledger, seat), person),
                    next_seat(ledger, seat),
                )
        else:
            visit = day.visits[unsigned(member)]
            most = count + visit.team
            for seat in seats_of(visit):
                worker = seated_worker(ledger, seat)
                if count < most and worker >= 0:
                    person = day.workers[unsigned(worker)].person
                    count = _add_entry(groups, count, visit, seated_start(ledger, seat), person)
    return count


@inline
def _add_entry(groups: Groups, count: int, visit: Any, start: float, person: int) -> int:
    """By insertion, as they come nearly in order."""
    stops, starts, row = groups.stops, groups.figures, unsigned(count)
    start, position = visit.midnight + start, wide(visit.position)
    while row:
        last = unsigned(row - 1)
        if starts[0, last] < start or (starts[0, last], stops[0, last], stops[1, last]) < (start, position, person):
            break
        starts[0, row], stops[0, row], stops[1, row] = starts[0, last], stops[0, last], stops[1, last]
        row = last
    starts[0, row], stops[0, row], stops[1, row] = start, position, person
    return count + 1


@inline
def measure(ledger: Ledger, number: int, group: Any, count: int) -> float:
    """One term's value for the entries just gathered."""
    term = ledger.terms[number]
    return call_measure(term.measure, term.data, group.index, count, ledger.groups.stops, ledger.groups.figures)


@inline
def value_of(ledger: Ledger, number: int, group: Any) -> float:
    return ledger.values[0, ledger.terms[number].first + group.index]  # type: ignore[no-any-return]


@inline
def terms_of(groups: Groups, group: Any) -> Any:
    return groups.terms[group.first_term : group.end_term]


@inline
def memberships_of(groups: Groups, owner: int) -> Any:
    """Of a visit, or of a worker, who are numbered after the visits."""
    return groups.memberships[groups.first[owner] : groups.first[owner + 1]]


@inline
def _note(groups: Groups, owner: int, is_reordered: bool) -> None:
    state = groups.state[0]
    for membership in memberships_of(groups, owner):
        group, change = groups.groups[membership.group], REORDERED if is_reordered else membership.retiming
        if group.change == UNCHANGED != change:
            groups.groups[state.dirty].dirty = membership.group
            state.dirty += 1
        group.change = max(group.change, change)


@inline
def _seat_for(ledger: Ledger, visit: Any, worker: int) -> int:
    """The worker's own, or else the first that is free, or else -1."""
    free = wide(-1)
    for seat in seats_of(visit):
        if seated_worker(ledger, seat) == worker:
            return seat
        free = seat if free < 0 and seated_worker(ledger, seat) < 0 else free
    return free


@inline
def _write(ledger: Ledger, cell: int, value: float) -> None:
    """On the account of a grouped term, whose total this leaves as it is."""
    if ledger.values[0, cell] != value:
        write_cell(ledger, ledger.groups.terms[0], cell, value)
