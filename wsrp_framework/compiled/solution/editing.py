"""Putting a worker on a visit, and taking them off."""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled.data.costs import Choice, has, journey
from wsrp_framework.compiled.data.day import FIRST_SPAN, NEVER_WAIT, NOBODY, OUTSIDE_HOURS, WAIT_IF_USEFUL, Day
from wsrp_framework.compiled.solution.booking import book_insertion, note_route, note_visit, retract_trial
from wsrp_framework.compiled.solution.needs import meet_needs
from wsrp_framework.compiled.solution.strays import have_a_worker_in_common, makes
from wsrp_framework.compiled.solution.timetable import END, Timetable, head_of, touch_node
from wsrp_framework.compiled.solution.timing import (
    SLACK,
    begin_trial,
    end_trial,
    enlist,
    move,
    ready_time,
    settle,
    useful_release,
)
from wsrp_framework.compiled.terms.ledger import relief
from wsrp_framework.jit.decorators import inline, subroutine, truth


class Insertion(NamedTuple):
    slot: int
    after: int  # The node that it follows.
    wait: int
    choice: Choice


@inline
def may_take(day: Day, table: Timetable, number: int, worker: int) -> bool:
    """The rules that do not depend on times: hours, one place per team, and links that say who."""
    visit = day.visits[number]
    if not table.nodes[head_of(day, worker)].minutes + visit.duration <= day.workers[worker].max_minutes + SLACK:
        return False  # The minutes are NaN for one whom `confine` has shut out.
    if visit.team > 1 and makes(table, visit, worker):
        return False
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        if (link.different or link.same) and not _suits_link(day, table, number, position, worker):
            return False
    return True


@subroutine
def _suits_link(day: Day, table: Timetable, number: int, position: int, worker: int) -> bool:
    """Where the same worker is needed, only the last of both visits' places is bound."""
    link, visit = day.links[position], day.visits[number]
    other = day.visits[link.other]
    if makes(table, other, worker):
        return not link.different
    is_last = table.timings[number].made == visit.team - 1 and table.timings[link.other].made == other.team
    return not (link.same and is_last) or have_a_worker_in_common(table, visit, other)


@inline
def _release(day: Day, table: Timetable, number: int, worker: int, wait: int, arrival: float) -> float:
    if wait == NEVER_WAIT:
        return -math.inf
    if wait == WAIT_IF_USEFUL or wait >= day.rules.first_minute:
        release = useful_release(day, number, worker, arrival)
        # Genes may give a hold only to the minute, so an opening within that minute is what it meant.
        return release if wait == WAIT_IF_USEFUL or release < np.floor(table.timings[number].hold) + 1 else -math.inf
    position = day.workers[worker].first_span + wait - FIRST_SPAN
    return day.spans[position].opens if position < day.workers[worker].end_span else -math.inf


@inline
def _join(day: Day, table: Timetable, first: int, second: int) -> None:
    node = table.nodes[first]
    node.next, worker = second, day.workers[node.worker]
    if second != END:
        table.nodes[second].previous = first
        minutes, node.money = journey(day, worker.mode, node.place, table.nodes[second].place)
        node.step, visit = table.timings[node.visit].duration + minutes, day.visits[table.nodes[second].visit]
        if visit.is_past and (first >= len(day.slot_visit) or day.visits[node.visit].is_past):  # They did get there.
            begun = worker.departure if first >= len(day.slot_visit) else day.visits[node.visit].earliest
            if first >= len(day.slot_visit) or begun <= visit.earliest:
                node.step = min(node.step, visit.earliest - begun)
    else:  # An idle worker makes no journey at all.
        node.money = journey(day, worker.mode, node.place, worker.end)[1] if first < len(day.slot_visit) else 0.0


@subroutine
def insert(day: Day, table: Timetable, insertion: Insertion, budget: float, keep_below: float) -> float:
    """An insertion's cost, or infinity if it breaks a rule. Below both limits it is made.

    One that cannot be under the budget may be given up as infinite too.
    """
    slot, after, wait, choice = insertion
    node, before, totals = table.nodes[slot], table.nodes[after], table.totals[0]
    timing, following, step, money = table.timings[node.visit], before.next, before.step, before.money
    node.worker, node.release = choice.worker, -math.inf
    _join(day, table, after, slot)
    _join(day, table, slot, following)
    timing.made += 1
    start = ready_time(day, table, node.visit)
    node.release = _release(day, table, node.visit, choice.worker, wait, start)
    # Being outside the worker's hours is charged by the actual start, not here.
    node.flat = choice.flat - day.rules.availability * has(choice.marks, OUTSIDE_HOURS)
    node.preference, node.marks = choice.preference, choice.marks

    price, limit = node.flat + day.rules.cost * (before.money + node.money - money), min(budget, keep_below)
    cost = _try(day, table, slot, max(start, node.release), price, budget)
    if cost < math.inf:
        held = meet_needs(day, table, table.ledger, slot, cost, budget)
        if cost < min(held, limit):  # It was better without the holds, and is wanted.
            retract_trial(table.ledger)
            end_trial(table, truth(False))
            _try(day, table, slot, max(start, node.release), price, budget)
        cost = min(cost, held)
        if cost >= limit:
            retract_trial(table.ledger)
    keep = cost < limit
    end_trial(table, keep)
    if keep:
        _touch_neighbourhood(day, table, slot)
        table.nodes[head_of(day, choice.worker)].minutes += timing.duration
        totals.cost += totals.delta
        totals.max_lateness = totals.worst
        totals.unfilled -= day.visits[node.visit].penalty
    else:
        node.worker, before.next, before.step, before.money = NOBODY, following, step, money
        timing.made -= 1
        if following != END:
            table.nodes[following].previous = after
    return cost


@subroutine
def _try(day: Day, table: Timetable, slot: int, start: float, price: float, budget: float) -> float:
    """Begin a trial in which the slot, now in its route at this price, starts then. A finite cost is booked."""
    node = table.nodes[slot]
    begin_trial(table)
    table.totals[0].delta = price
    move(day, table, node.visit, start)
    if day.visits[node.visit].is_past and node.next != END:  # The journey onward cannot begin as this visit ends.
        onward = table.nodes[node.next].visit
        move(day, table, onward, max(table.timings[onward].start, ready_time(day, table, onward)))
    cost = settle(day, table, node.visit, budget + relief(table.ledger))
    return cost + book_insertion(day, table, table.ledger, slot) if cost < math.inf else cost


@subroutine
def remove(day: Day, table: Timetable, slot: int) -> None:
    """Removals go between `begin_trial` and `retime`."""
    node, totals = table.nodes[slot], table.totals[0]
    before, timing, visit = table.nodes[node.previous], table.timings[node.visit], day.visits[node.visit]
    _touch_neighbourhood(day, table, slot)
    enlist(table, node.visit)
    note_route(table.ledger, node.worker)
    note_visit(day, table, table.ledger, node.visit)
    if node.next != END:
        enlist(table, table.nodes[node.next].visit)
    for position in range(visit.first_link, visit.end_link):
        enlist(table, day.links[position].other)
    money = before.money + node.money
    _join(day, table, node.previous, node.next)
    table.nodes[head_of(day, node.worker)].minutes -= timing.duration
    totals.cost += day.rules.cost * (before.money - money) - node.flat - timing.penalty
    totals.unfilled += visit.penalty
    node.worker, timing.penalty = NOBODY, 0.0
    timing.made -= 1
    if not timing.made:
        timing.hold = -math.inf


@inline
def _touch_neighbourhood(day: Day, table: Timetable, slot: int) -> None:
    node = table.nodes[slot]
    touch_node(table, slot)
    touch_node(table, node.previous)
    touch_node(table, head_of(day, node.worker))
    if node.next != END:
        touch_node(table, node.next)
