"""Measuring groups of visits across routes.

A search books one route at a time, so the ledger keeps its own copy of who makes each visit, and when. That copy is
made of cells, which are undone like any others. A *seat* is three of them: a worker, a start, and the next seat of that
worker's route. Workers and seats count from 1, so that 0 is none. Each slot has two seats, because a visit's new route
may be booked before its old one.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wsrp_framework.compiled.data.day import Day, record_type
from wsrp_framework.compiled.terms.ledger import Groups, Ledger, charge, enter, is_dear, write_cell
from wsrp_framework.jit.decorators import inline, subroutine, wide
from wsrp_framework.jit.pointers import STARTS, call_measure
from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.scoring import groups as model

_SEATS, _CELLS = 2, 3  # For each slot, and for each seat.
_WORKER, _START, _NEXT = range(_CELLS)
_MOST_TIMES = 16  # Later starts that are tried for one visit.
_LATEST = 120.0  # Minutes after a soft window.
_GAIN = 1e-7

# The first seat of each worker's route is a cell too, from `heads` on. `dirty` counts the groups still to measure.
_CALLS = record_type("", "seats heads dirty", "seat_route measure_groups first_blamed better_start bookings")
_GROUP = record_type("", "term index first_member end_member is_of_workers is_dirty dirty")
_VISIT = record_type("", "number", "booking")  # By position in the instance.


def build_groups(day: Day, terms: Sequence[tuple[int, model.Groups]], first_cell: int) -> tuple[Groups, int]:
    """For the terms with these numbers. Also returns where the cells end."""
    visits = np.zeros(len(day.visits) * bool(terms), _VISIT)
    visits["number"] = np.argsort(day.visits["position"])[: len(visits)]
    members: list[int] = []
    rows, owners = [], []
    for term, groups in terms:
        for index, listed in enumerate(groups.members):
            own = list(listed) if groups.is_of_workers else sorted(visits["number"][list(listed)].tolist())
            rows.append((term, index, len(members), len(members) + len(own), groups.is_of_workers, 0, 0))
            members += own
            owners += [member + len(day.visits) * groups.is_of_workers for member in own]
    records = np.array(rows, _GROUP)
    order = np.argsort(owners, kind="stable")
    memberships = np.repeat(np.arange(len(records)), records["end_member"] - records["first_member"])[order]
    first = np.searchsorted(np.array(owners)[order], np.arange(len(day.visits) + len(day.workers) + 1))
    seats = _SEATS * len(day.slot_visit) * bool(terms)
    calls, scratch = np.zeros(1, _CALLS), (np.zeros((2, seats + 1), np.int64), np.zeros((1, seats + 1)))
    calls["seats"], calls["heads"] = first_cell, first_cell + _CELLS * seats
    tables = (np.array(table, np.int32) for table in (members, first, memberships))
    end = first_cell + _CELLS * seats + len(day.workers) * bool(terms)
    return Groups(calls, records, *tables, visits, *scratch, np.zeros(_MOST_TIMES)), end  # type: ignore[call-arg, arg-type]


def own_groups(groups: Groups) -> Groups:
    """For another thread."""
    scratch = ("calls", "groups", "visits", "stops", "figures", "times")
    return groups._replace(**{name: getattr(groups, name).copy() for name in scratch})


def link_groups(day: Day, ledger: Ledger) -> None:
    """Compile what the ledger calls, and leave every group to be measured."""
    from wsrp_framework.jit.callbacks import addressed

    calls, groups = ledger.groups.calls, ledger.groups.groups
    for function, *rest in ((seat_route, 0, 0), (measure_groups,), (first_blamed, 0, True), (better_start, 0, True)):
        calls[function.__name__] = addressed(function, (day, ledger, *rest)).address
    calls["dirty"], groups["dirty"] = len(groups), np.arange(len(groups))


@subroutine
def seat_route(day: Day, ledger: Ledger, worker: int, count: int) -> None:
    """Make the stops just written the worker's, and note the groups in which that changes anything."""
    calls, visits, values = ledger.groups.calls[0], ledger.groups.visits, ledger.values[0]
    calls.bookings += 1
    for stop in range(count):
        visits[ledger.stops[0, stop]].booking = calls.bookings
    link = wide(calls.heads + worker)
    seat = _following(ledger, link)
    while seat >= 0:
        number = day.slot_visit[seat // _SEATS]
        if visits[day.visits[number].position].booking != calls.bookings:
            _write(ledger, _cell(ledger, seat, _WORKER), 0.0)
            _soil(day, ledger.groups, number, worker)
        seat = _following(ledger, _cell(ledger, seat, _NEXT))
    for stop in range(count):
        number, start = visits[ledger.stops[0, stop]].number, ledger.figures[STARTS, stop]
        seat = _seat_for(ledger, day.visits[number], worker)
        if seat < 0:  # It has been booked with more than two teams, which no plan has.
            continue
        if values[_cell(ledger, seat, _WORKER)] != worker + 1 or values[_cell(ledger, seat, _START)] != start:
            _write(ledger, _cell(ledger, seat, _WORKER), worker + 1.0)
            _write(ledger, _cell(ledger, seat, _START), start)
            _soil(day, ledger.groups, number, worker)
        _write(ledger, link, seat + 1.0)
        link = _cell(ledger, seat, _NEXT)
    _write(ledger, link, 0.0)


@subroutine
def measure_groups(day: Day, ledger: Ledger) -> None:
    calls, groups = ledger.groups.calls[0], ledger.groups.groups
    for listed in groups[: calls.dirty]:
        group = groups[listed.dirty]
        group.is_dirty, count = 0, _gather(day, ledger, listed.dirty)
        value = _measure(ledger, group, count)
        if value != _value(ledger, group):
            enter(ledger, group.term, group.index, count, value)
    calls.dirty = 0


@subroutine
def first_blamed(day: Day, ledger: Ledger, worker: int, only_hard: bool) -> int:
    position, seat = 0, _following(ledger, ledger.groups.calls[0].heads + worker)
    while seat >= 0:
        for owner in (wide(day.slot_visit[seat // _SEATS]), len(day.visits) + worker):
            for number in _memberships(ledger.groups, owner):
                group = ledger.groups.groups[number]
                term = ledger.terms[group.term]
                if is_dear(day, term, _value(ledger, group)) and not (only_hard and not term.hard * term.starts_kept):
                    return position
        position, seat = position + 1, _following(ledger, _cell(ledger, seat, _NEXT))
    return -1


@subroutine
def better_start(day: Day, ledger: Ledger, number: int, only_hard: bool) -> float:
    """Only the measures are asked: at the others' starts and ends, at the window's end, and then by halving."""
    visit, tick, times = day.visits[number], ledger.state[0].tick, ledger.groups.times
    start, count = _list_times(day, ledger, number, only_hard)
    if count == 0:
        return -math.inf
    least, best = _cost_at(day, ledger, number, start) - _GAIN, start
    for time in times[:count]:
        cost = _cost_at(day, ledger, number, time)
        if cost < least or (cost < least + _GAIN and time < best):
            least, best = min(cost, least), time
    early, time = start, best - tick  # Most often another's end is the very first that serves.
    while time > early + TOLERANCE:
        if _cost_at(day, ledger, number, time) < least + _GAIN:
            best = time
        else:
            early = time
        time = best - tick * np.ceil((best - early) / tick / 2 - TOLERANCE)
    _set_start(ledger, visit, start)
    return best if best > start else -math.inf


@inline
def _list_times(day: Day, ledger: Ledger, number: int, only_hard: bool) -> tuple[float, int]:
    """The visit's start, and how many later ones are worth asking about."""
    visit, groups, start, count = day.visits[number], ledger.groups, math.inf, 0
    last, is_whole = visit.latest + min(visit.most_late, _LATEST), ledger.state[0].tick == 1
    for seat in _seats(visit):
        start = ledger.values[0, _cell(ledger, seat, _START)] if _worker(ledger, seat) >= 0 else start
    for member in range(-1, _SEATS * visit.team if start < last else -1):
        for listed in _groups_through(day, ledger, number, member):
            group = groups.groups[listed]
            term = ledger.terms[group.term]
            if term.is_timed and _value(ledger, group) > TOLERANCE and (term.hard or not only_hard):
                groups.times[0], count = last, max(count, 1)
                for entry in range(2 * _gather(day, ledger, listed)):
                    other = day.visits[groups.visits[groups.stops[0, entry // 2]].number]
                    time = groups.figures[STARTS, entry // 2] + entry % 2 * other.duration - visit.midnight
                    time = np.ceil(time - TOLERANCE) if is_whole else time
                    if start < time < last and other.position != visit.position and count < len(groups.times):
                        groups.times[count], count = time, count + 1
    return start, count


@subroutine
def _cost_at(day: Day, ledger: Ledger, number: int, start: float) -> float:
    visit = day.visits[number]
    _set_start(ledger, visit, start)
    cost: float = day.rules.lateness * max(start - visit.latest, 0.0)
    for member in range(-1, _SEATS * visit.team):
        for listed in _groups_through(day, ledger, number, member):
            group = ledger.groups.groups[listed]
            if ledger.terms[group.term].is_timed:
                cost += charge(ledger.terms[group.term], _measure(ledger, group, _gather(day, ledger, listed)))
    return cost


@inline
def _groups_through(day: Day, ledger: Ledger, number: int, member: int) -> Any:
    """Those of the worker in one of a visit's seats, or for -1 the visit's own."""
    if member < 0:
        return _memberships(ledger.groups, number)
    worker = _worker(ledger, _SEATS * day.visits[number].first_slot + member)
    return _memberships(ledger.groups, len(day.visits) + worker) if worker >= 0 else ledger.groups.memberships[:0]


@inline
def _set_start(ledger: Ledger, visit: Any, start: float) -> None:
    """Off the record, so it must be set back."""
    for seat in _seats(visit):
        if _worker(ledger, seat) >= 0:
            ledger.values[0, _cell(ledger, seat, _START)] = start


@subroutine
def _gather(day: Day, ledger: Ledger, number: int) -> int:
    """Write out a group's entries, and count them. A measure never sees more workers at a visit than it needs."""
    group, count = ledger.groups.groups[number], wide(0)
    for member in ledger.groups.members[group.first_member : group.end_member]:
        if group.is_of_workers:
            seat = _following(ledger, ledger.groups.calls[0].heads + member)
            while seat >= 0:
                count = _add_entry(day, ledger, count, seat)
                seat = _following(ledger, _cell(ledger, seat, _NEXT))
        else:
            most = count + day.visits[member].team
            for seat in _seats(day.visits[member]):
                if count < most and _worker(ledger, seat) >= 0:
                    count = _add_entry(day, ledger, count, seat)
    return count


@inline
def _add_entry(day: Day, ledger: Ledger, count: int, seat: int) -> int:
    """By insertion, as they come nearly in order."""
    stops, starts, row = ledger.groups.stops, ledger.groups.figures[STARTS], count
    visit, person = day.visits[day.slot_visit[seat // _SEATS]], day.workers[_worker(ledger, seat)].person
    entry = visit.midnight + ledger.values[0, _cell(ledger, seat, _START)], wide(visit.position), wide(person)
    while row and (starts[row - 1], stops[0, row - 1], stops[1, row - 1]) > entry:
        starts[row], stops[0, row], stops[1, row] = starts[row - 1], stops[0, row - 1], stops[1, row - 1]
        row -= 1
    starts[row], stops[0, row], stops[1, row] = entry
    return count + 1


@inline
def _measure(ledger: Ledger, group: Any, count: int) -> float:
    term = ledger.terms[group.term]
    return call_measure(term.measure, term.data, group.index, count, ledger.groups.stops, ledger.groups.figures)


@inline
def _value(ledger: Ledger, group: Any) -> float:
    return ledger.values[0, ledger.terms[group.term].first + group.index]  # type: ignore[no-any-return]


@inline
def _soil(day: Day, groups: Groups, number: int, worker: int) -> None:
    calls = groups.calls[0]
    for owner in (number, len(day.visits) + worker):
        for listed in _memberships(groups, owner):
            if not groups.groups[listed].is_dirty:
                groups.groups[listed].is_dirty, groups.groups[calls.dirty].dirty = 1, listed
                calls.dirty += 1


@inline
def _memberships(groups: Groups, owner: int) -> Any:
    return groups.memberships[groups.first[owner] : groups.first[owner + 1]]


@inline
def _seats(visit: Any) -> range:
    return range(_SEATS * visit.first_slot, _SEATS * (visit.first_slot + visit.team))


@inline
def _seat_for(ledger: Ledger, visit: Any, worker: int) -> int:
    """The worker's own, or else the first that is free, or else -1."""
    free = wide(-1)
    for seat in _seats(visit):
        if _worker(ledger, seat) == worker:
            return seat
        free = seat if free < 0 and _worker(ledger, seat) < 0 else free
    return free


@inline
def _cell(ledger: Ledger, seat: int, field: int) -> int:
    return wide(ledger.groups.calls[0].seats + _CELLS * seat + field)


@inline
def _worker(ledger: Ledger, seat: int) -> int:
    return wide(ledger.values[0, _cell(ledger, seat, _WORKER)]) - 1


@inline
def _following(ledger: Ledger, link: int) -> int:
    return wide(ledger.values[0, link]) - 1


@inline
def _write(ledger: Ledger, cell: int, value: float) -> None:
    """On the account of a grouped term, whose total this leaves as it is."""
    if ledger.values[0, cell] != value:
        write_cell(ledger, ledger.groups.groups[0].term, cell, value)
