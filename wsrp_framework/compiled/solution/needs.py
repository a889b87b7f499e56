"""Holding visits back so that a route can keep its breaks and its hard terms, or to suit a group's term.

A route delays its own stops only where that changes nothing else. If that is not enough, a team or a linked visit may
have to wait, or a visit be late or outside its worker's hours, and those are changes to the timetable.
"""

import math

from wsrp_framework.compiled.data.day import Day
from wsrp_framework.compiled.solution.booking import book_insertion
from wsrp_framework.compiled.solution.leeway import AS_NEEDED, AT_ANY_PRICE, time_route
from wsrp_framework.compiled.solution.timetable import END, Timetable, stop_count
from wsrp_framework.compiled.solution.timing import begin_trial, enlist, move, retime_within, settle, useful_release
from wsrp_framework.compiled.terms.ledger import Ledger, better_start, relief, retract
from wsrp_framework.jit.decorators import inline, subroutine, wide
from wsrp_framework.model.instance import TOLERANCE

_MOST_ROUNDS = 4  # Holding a team back for one route can spoil another.


@inline
def meet_needs(day: Day, table: Timetable, ledger: Ledger | None, slot: int, cost: float, budget: float) -> float:
    """For a trial that has inserted the slot and is booked at this cost. Returns its new cost, which may be higher."""
    if ledger is None:
        return cost
    for _ in range(_MOST_ROUNDS * ledger.state[0].has_needs):
        if not (_hold_for_a_route(day, table, ledger) or _hold_for_a_group(day, table, ledger)):
            break
        retract(ledger)
        cost = settle(day, table, wide(END), budget + relief(ledger))
        if cost == math.inf:
            break
        cost += book_insertion(day, table, ledger, slot)
    return cost


@subroutine
def meet_needs_of(day: Day, table: Timetable, ledger: Ledger, worker: int) -> None:
    """Between trials: make the holds that a whole route needs, if the plan gains."""
    begin_trial(table)
    if ledger.state[0].has_needs and _hold(day, table, ledger, worker):
        retime_within(day, table, -TOLERANCE)


@subroutine
def suit_groups(day: Day, table: Timetable, ledger: Ledger) -> None:
    """Between trials: hold each visit whose groups would have it later, if the plan gains."""
    for number in range(len(day.visits) * ledger.state[0].has_needs * ledger.state[0].has_timed_groups):
        begin_trial(table)
        if _hold_until(day, table, number, better_start(day, ledger, number, False)):
            retime_within(day, table, -TOLERANCE)


@inline
def _hold_for_a_group(day: Day, table: Timetable, ledger: Ledger) -> bool:
    """The inserted visit, which heads the trail, waits for any term. Those that it has pushed wait for a hard one."""
    for position in range(table.totals[0].trail * ledger.state[0].has_timed_groups * (not ledger.state[0].asleep)):
        number = table.trail[position]
        if _hold_until(day, table, number, better_start(day, ledger, number, position > 0)):
            return True
    return False


@subroutine
def _hold_until(day: Day, table: Timetable, number: int, start: float) -> bool:
    if start <= table.timings[number].start:
        return False
    enlist(table, number)
    table.timings[number].hold = start
    move(day, table, number, start)
    return True


@inline
def _hold_for_a_route(day: Day, table: Timetable, ledger: Ledger) -> bool:
    """For the first route that the open page has made worse, and that holds would mend. False if there is none."""
    for entry in ledger.entries[: ledger.state[0].entries]:
        term, has_risen = ledger.terms[entry.term], ledger.values[0, entry.cell] > entry.value + TOLERANCE
        if has_risen and term.is_need and _hold(day, table, ledger, entry.cell - term.first):
            return True
    return False


@subroutine
def _hold(day: Day, table: Timetable, ledger: Ledger, worker: int) -> bool:
    count = stop_count(day, table, worker)
    for scope in range(AS_NEEDED, AT_ANY_PRICE + 1 if count else 0):
        is_timed = time_route(day, table, ledger.needs, worker, count, scope)
        if is_timed and _hold_steps(day, table, ledger, worker, count):
            return True
    return False


@inline
def _hold_steps(day: Day, table: Timetable, ledger: Ledger, worker: int, count: int) -> bool:
    found = False
    for step in ledger.needs.steps[:count]:
        if step.start > step.free + TOLERANCE:
            start = max(step.start, useful_release(day, step.visit, worker, step.start))
            found |= _hold_until(day, table, step.visit, start)
    return found
