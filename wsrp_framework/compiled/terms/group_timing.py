"""The starts that a visit's groups would like: by their terms' advice, or else by asking the measures."""

import math
from typing import Any

import numpy as np

from wsrp_framework.compiled.data.day import Day
from wsrp_framework.compiled.terms.grouping import gather, measure, memberships_of, terms_of, value_of
from wsrp_framework.compiled.terms.ledger import Ledger, charge
from wsrp_framework.compiled.terms.seats import SEATS, START, booked_start, cell_of, seated_worker, seats_of
from wsrp_framework.jit.decorators import inline, subroutine
from wsrp_framework.jit.pointers import STARTS
from wsrp_framework.model.instance import TOLERANCE

_LATEST = 120.0  # Minutes after a soft window.
_GAIN = 1e-7
# Two visits at the same extreme gain nothing by leaving it one at a time. This share of the weight draws both in.
_TO_THE_MIDDLE = 0.15


@subroutine
def aim_groups(day: Day, ledger: Ledger, count: int) -> None:
    """Set the aims that keep the stops just written near the others of their groups. Each has three in a row.

    They are only advice, so once in a move is enough.
    """
    groups, advice = ledger.groups, ledger.advice
    for stop in range(count):
        number = groups.visits[ledger.stops[0, stop]].number
        for row in range(advice.first[number + 1] - 3, advice.first[number] - 1, -3):
            item = advice.items[row]
            if item.group < 0 or item.move == ledger.state[0].moves:
                break
            item.move = ledger.state[0].moves
            first, last, total, others = math.inf, -math.inf, 0.0, 0
            group = groups.groups[item.group]
            for member in groups.members[group.first_member : group.end_member]:
                start = booked_start(ledger, day.visits[member], math.inf)
                if member != number and start < math.inf:
                    first, last, total, others = min(first, start), max(last, start), total + start, others + 1
            # Half the distances from the two limits is how far a start lies beyond them, plus a constant.
            weight, middle = item.price / 2 if others else 0.0, advice.items[row + 2]
            item.weight = advice.items[row + 1].weight = weight
            middle.weight = 2 * _TO_THE_MIDDLE * weight * (item.latest == 0)
            if others:
                item.time, advice.items[row + 1].time = last - item.latest, first + item.latest
                middle.time = ledger.state[0].tick * np.rint(total / others / ledger.state[0].tick)


@subroutine
def better_start(day: Day, ledger: Ledger, number: int, only_hard: bool) -> float:
    """The measures are asked at the others' starts and ends, at the window's end, and then by halving."""
    visit, tick = day.visits[number], ledger.state[0].tick
    start = booked_start(ledger, visit, math.inf)
    count = _list_times(day, ledger, number, start, only_hard)
    if count == 0:
        return -math.inf
    least, best = _cost_at(day, ledger, number, start) - _GAIN, start
    for time in ledger.groups.times[:count]:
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
def _list_times(day: Day, ledger: Ledger, number: int, start: float, only_hard: bool) -> int:
    """Those after the start that are worth asking about. Returns their count."""
    visit, groups, count = day.visits[number], ledger.groups, 0
    last, is_whole = visit.latest + min(visit.most_late, _LATEST), ledger.state[0].tick == 1
    for member in range(-1, SEATS * visit.team if start < last else -1):
        for membership in _memberships_through(day, ledger, number, member):
            if _is_pressing(ledger, groups.groups[membership.group], only_hard):
                groups.times[0], count = last, max(count, 1)
                for entry in range(2 * gather(day, ledger, membership.group)):
                    other = day.visits[groups.visits[groups.stops[0, entry // 2]].number]
                    time = groups.figures[STARTS, entry // 2] + entry % 2 * other.duration - visit.midnight
                    time = np.ceil(time - TOLERANCE) if is_whole else time
                    if start < time < last and other.position != visit.position and count < len(groups.times):
                        groups.times[count], count = time, count + 1
    return count


@inline
def _is_pressing(ledger: Ledger, group: Any, only_hard: bool) -> bool:
    found = False
    for number in terms_of(ledger.groups, group):
        term = ledger.terms[number]
        found |= term.is_asked and value_of(ledger, number, group) > TOLERANCE and (term.hard or not only_hard)
    return found


@subroutine
def _cost_at(day: Day, ledger: Ledger, number: int, start: float) -> float:
    visit = day.visits[number]
    _set_start(ledger, visit, start)
    cost: float = day.rules.lateness * max(start - visit.latest, 0.0)
    for member in range(-1, SEATS * visit.team):
        for membership in _memberships_through(day, ledger, number, member):
            group, count = ledger.groups.groups[membership.group], -1
            for listed in terms_of(ledger.groups, group):
                if ledger.terms[listed].is_asked:
                    count = gather(day, ledger, membership.group) if count < 0 else count
                    cost += charge(ledger.terms[listed], measure(ledger, listed, group, count))
    return cost


@inline
def _memberships_through(day: Day, ledger: Ledger, number: int, member: int) -> Any:
    """Those of the worker in one of a visit's seats, or for -1 the visit's own."""
    if member < 0:
        return memberships_of(ledger.groups, number)
    worker = seated_worker(ledger, SEATS * day.visits[number].first_slot + member)
    return memberships_of(ledger.groups, len(day.visits) + worker) if worker >= 0 else ledger.groups.memberships[:0]


@inline
def _set_start(ledger: Ledger, visit: Any, start: float) -> None:
    """Off the record, so it must be set back."""
    for seat in seats_of(visit):
        if seated_worker(ledger, seat) >= 0:
            ledger.values[0, cell_of(ledger, seat, START)] = start
