"""Putting a worker on a visit, and taking them off."""

import math
from typing import Any, NamedTuple

from wsrp_framework.compiled.booking import book_trial, note_route, retract_trial
from wsrp_framework.compiled.costs import Choice, has, journey
from wsrp_framework.compiled.day import NOBODY, OUTSIDE_HOURS, Day
from wsrp_framework.compiled.jit import inline, subroutine, truth
from wsrp_framework.compiled.ledger import relief
from wsrp_framework.compiled.timetable import (
    END,
    FIRST_SPAN,
    NEVER_WAIT,
    WAIT_IF_USEFUL,
    Timetable,
    head_of,
    touch_node,
)
from wsrp_framework.compiled.timing import (
    SLACK,
    begin_trial,
    end_trial,
    enlist,
    lateness_cost,
    move,
    ready_time,
    settle,
)


class Insertion(NamedTuple):
    slot: int
    after: int  # The node that it follows.
    wait: int
    choice: Choice


@inline
def may_take(day: Day, table: Timetable, number: int, worker: int) -> bool:
    """The rules that do not depend on times: hours, one place per team, and links needing different workers."""
    visit = day.visits[number]
    if table.nodes[head_of(day, worker)].minutes + visit.duration > day.workers[worker].max_minutes + SLACK:
        return False
    if visit.team > 1 and _makes(table, visit, worker):
        return False
    for position in range(visit.first_link, visit.end_link):
        if day.links[position].different and _makes(table, day.visits[day.links[position].other], worker):
            return False
    return True


@inline
def _makes(table: Timetable, visit: Any, worker: int) -> bool:
    found = False
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        found |= table.nodes[slot].worker == worker
    return found


@inline
def useful_wait(day: Day, number: int, worker: int, start: float) -> int:
    """The first span that can hold the visit from this start on, if waiting for it costs less than the penalty."""
    visit, staff = day.visits[number], day.workers[worker]
    for position in range(staff.first_span, staff.end_span):
        span = day.spans[position]
        if max(start, span.opens) + visit.duration <= span.closes + SLACK:
            extra = lateness_cost(day, max(visit.latest, start), span.opens)
            return FIRST_SPAN + position - staff.first_span if extra <= day.rules.availability else NEVER_WAIT
    return NEVER_WAIT


@inline
def release_time(day: Day, worker: int, wait: int) -> float:
    position = day.workers[worker].first_span + wait - FIRST_SPAN
    return day.spans[position].opens if wait >= FIRST_SPAN and position < day.workers[worker].end_span else -math.inf


@inline
def _join(day: Day, table: Timetable, first: int, second: int) -> None:
    node = table.nodes[first]
    node.next = second
    if second != END:
        table.nodes[second].previous = first
        minutes, node.money = journey(day, node.place, table.nodes[second].place)
        node.step = table.timings[node.visit].duration + minutes
    else:  # An idle worker makes no journey at all.
        node.money = journey(day, node.place, day.workers[node.worker].end)[1] if first < len(day.slot_visit) else 0.0


@subroutine
def insert(day: Day, table: Timetable, insertion: Insertion, budget: float, keep_below: float) -> float:
    """An insertion's cost, or infinity if it breaks a rule or reaches the budget. Below `keep_below` it is made."""
    slot, after, wait, choice = insertion
    node, before, totals = table.nodes[slot], table.nodes[after], table.totals[0]
    timing, following, step, money = table.timings[node.visit], before.next, before.step, before.money
    node.worker, node.release = choice.worker, -math.inf
    _join(day, table, after, slot)
    _join(day, table, slot, following)
    timing.made += 1
    start = ready_time(day, table, node.visit)
    node.wait = useful_wait(day, node.visit, choice.worker, start) if wait == WAIT_IF_USEFUL else wait
    node.release = release_time(day, choice.worker, node.wait)
    # Being outside the worker's hours is charged by the actual start, not here.
    node.flat = choice.flat - day.rules.availability * has(choice.marks, OUTSIDE_HOURS)
    node.preference, node.marks = choice.preference, choice.marks

    begin_trial(table)
    totals.delta = node.flat + day.rules.cost * (before.money + node.money - money)
    move(day, table, node.visit, max(start, node.release))
    cost = settle(day, table, node.visit, budget + relief(table.ledger))
    if cost < math.inf:
        note_route(table.ledger, choice.worker)
        cost += book_trial(day, table, table.ledger, truth(True))
        cost = cost if cost < budget else math.inf
        if cost >= keep_below:
            retract_trial(table.ledger)
    keep = cost < keep_below
    end_trial(table, keep)
    if keep:
        _touch_neighbourhood(day, table, slot)
        table.nodes[head_of(day, choice.worker)].minutes += timing.duration
        totals.cost += totals.delta
        totals.max_lateness = totals.worst
        totals.unfilled -= 1
    else:
        node.worker, before.next, before.step, before.money = NOBODY, following, step, money
        timing.made -= 1
        if following != END:
            table.nodes[following].previous = after
    return cost


@subroutine
def remove(day: Day, table: Timetable, slot: int) -> None:
    """Removals go between `begin_trial` and `retime`."""
    node, totals = table.nodes[slot], table.totals[0]
    before, timing, visit = table.nodes[node.previous], table.timings[node.visit], day.visits[node.visit]
    _touch_neighbourhood(day, table, slot)
    note_route(table.ledger, node.worker)
    enlist(table, node.visit)
    if node.next != END:
        enlist(table, table.nodes[node.next].visit)
    for position in range(visit.first_link, visit.end_link):
        enlist(table, day.links[position].other)
    money = before.money + node.money
    _join(day, table, node.previous, node.next)
    table.nodes[head_of(day, node.worker)].minutes -= timing.duration
    totals.cost += day.rules.cost * (before.money - money) - node.flat - timing.penalty
    totals.unfilled += 1
    node.worker, timing.penalty = NOBODY, 0.0
    timing.made -= 1


@inline
def _touch_neighbourhood(day: Day, table: Timetable, slot: int) -> None:
    node = table.nodes[slot]
    touch_node(table, slot)
    touch_node(table, node.previous)
    touch_node(table, head_of(day, node.worker))
    if node.next != END:
        touch_node(table, node.next)
