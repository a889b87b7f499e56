"""Keeping start times right as a timetable changes, by moving only the visits that must move."""

import math
from typing import Any

from wsrp_framework.compiled.data.costs import can_be_available, first_arrival
from wsrp_framework.compiled.data.day import NOBODY, Day
from wsrp_framework.compiled.solution.booking import book_trial, retract_trial
from wsrp_framework.compiled.solution.timetable import END, Timetable, touch_timing
from wsrp_framework.jit.decorators import inline, subroutine, truth, wide
from wsrp_framework.model.instance import TOLERANCE

NOISE = 1e-9  # A push this small is rounding, and following it round a cycle of links would never end.
SLACK = 0.99 * TOLERANCE


@inline
def begin_trial(table: Timetable) -> None:
    totals = table.totals[0]
    totals.trial += 1
    totals.trail = totals.head = totals.tail = 0
    totals.delta, totals.worst = 0.0, totals.max_lateness


@inline
def is_trying(table: Timetable) -> bool:
    """Whether anything has been removed or held since `begin_trial`."""
    return bool(table.totals[0].trail)


@inline
def enlist(table: Timetable, visit: int) -> None:
    """Note that this trial may move the visit."""
    totals, timing = table.totals[0], table.timings[visit]
    if timing.trial != totals.trial:
        timing.trial, timing.old_start, timing.old_penalty = totals.trial, timing.start, timing.penalty
        timing.old_latest, timing.old_hold = timing.latest, timing.hold
        table.trail[totals.trail] = visit
        totals.trail += 1


@inline
def end_trial(table: Timetable, keep: bool) -> None:
    for visit in table.trail[: table.totals[0].trail]:
        timing = table.timings[visit]
        if keep:
            touch_timing(table, visit)
        else:
            timing.start, timing.penalty = timing.old_start, timing.old_penalty
            timing.latest, timing.hold = timing.old_latest, timing.old_hold


@inline
def ready_time(day: Day, table: Timetable, number: int) -> float:
    """The earliest start that the visit's window, hold, workers and links allow, given everyone else's times."""
    visit = day.visits[number]
    start: float = max(visit.earliest, table.timings[number].hold)
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        node = table.nodes[slot]
        if node.worker != NOBODY:
            before = table.nodes[node.previous]
            timing = table.timings[before.visit]
            start = max(start, node.release, timing.start + before.step)
            if day.rules.now > -math.inf:
                start = max(start, first_arrival(day, number, before, before.step - timing.duration))
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        if table.timings[link.other].made:
            start = max(start, table.timings[link.other].start - link.most)
    return start


@inline
def lateness_cost(day: Day, latest: float, start: float) -> float:
    if start <= latest + SLACK:
        return 0.0
    return day.rules.lateness * (start - latest) if start - latest < day.rules.late_limit + SLACK else math.inf


@inline
def in_window(day: Day, visit: Any, start: float) -> tuple[float, float]:
    """The start, put off until the next window if it would be too late, and the end of the window that judges it."""
    latest = visit.latest
    for position in range(visit.first_window, visit.end_window):
        window = day.spans[position]
        if position > visit.first_window and start < window.opens - TOLERANCE:
            if start <= latest + visit.most_late + SLACK:
                break
            start = window.opens
        latest = window.closes
    return start, latest


@inline
def useful_release(day: Day, number: int, worker: int, arrival: float) -> float:
    """The opening of the first window and span that can hold the visit from then on, unless the wait is too dear."""
    visit, staff, release = day.visits[number], day.workers[worker], -math.inf
    for position in range(visit.first_window, visit.end_window):
        release = day.spans[position].opens
        if arrival <= day.spans[position].closes + SLACK:
            break
    arrival = max(arrival, release)
    for position in range(staff.first_span, staff.end_span):
        span = day.spans[position]
        start, latest = in_window(day, visit, max(arrival, span.opens))
        if start + visit.duration <= span.closes + SLACK:
            extra = lateness_cost(day, max(latest, arrival), start)
            return max(release, span.opens) if extra <= day.rules.outside_hours and extra < math.inf else release
    return release


@inline
def is_available(day: Day, worker: int, start: float, duration: float) -> bool:
    return can_be_available(day, day.workers[worker], start, start, duration)


@subroutine
def move(day: Day, table: Timetable, number: int, start: float) -> None:
    """Set a visit's start, cost it, and queue it to push whatever follows."""
    enlist(table, number)
    totals, timing, visit = table.totals[0], table.timings[number], day.visits[number]
    start, timing.latest = in_window(day, visit, start)
    is_barred = start > timing.until + NOISE or start > timing.latest + visit.most_late + SLACK
    penalty = math.inf if is_barred else lateness_cost(day, timing.latest, start)
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        worker = table.nodes[slot].worker
        if worker != NOBODY and not is_available(day, worker, start, timing.duration):
            penalty += day.rules.outside_hours
    totals.moves += 1
    totals.delta += penalty - timing.penalty
    totals.worst = max(totals.worst, start - timing.latest)
    timing.start, timing.penalty = start, penalty
    if timing.queued != totals.trial:
        timing.queued = totals.trial
        table.queue[totals.tail] = number
        totals.tail = totals.tail + 1 if totals.tail + 1 < len(table.queue) else 0


@inline
def trial_cost(day: Day, totals: Any) -> float:
    return totals.delta + day.rules.max_lateness * (totals.worst - totals.max_lateness)  # type: ignore[no-any-return]


@subroutine
def settle(day: Day, table: Timetable, origin: int, budget: float) -> float:
    """Pass on the queued pushes. Returns their cost, or infinity if they break a rule or pass the budget.

    Any new cycle of routes and links runs through the inserted visit, `origin`, so a push on it is a deadlock.
    """
    totals, pushes = table.totals[0], 0
    while totals.head != totals.tail and trial_cost(day, totals) < budget:
        number = table.queue[totals.head]
        totals.head = totals.head + 1 if totals.head + 1 < len(table.queue) else 0
        visit, timing = day.visits[number], table.timings[number]
        timing.queued = 0
        for position in range(visit.first_link - visit.team, visit.end_link):
            other, gap = follower(day, table, visit, position)
            if other != END and timing.start + gap > table.timings[other].start + NOISE:
                pushes += 1
                # A removal has no origin, but can close a cycle if the direct journey is the slower one.
                if other == origin or pushes > 4 * totals.trail * totals.trail + 64:
                    return math.inf
                move(day, table, other, timing.start + gap)
    cost = trial_cost(day, totals)
    return cost if cost < budget else math.inf


@inline
def follower(day: Day, table: Timetable, visit: Any, position: int) -> tuple[int, float]:
    """A visit that must start at least a gap after this one, or END.

    Positions below `first_link` stand for the team's routes, so that one loop covers routes and links.
    """
    if position < visit.first_link:
        node = table.nodes[visit.first_slot + visit.first_link - 1 - position]
        if node.worker == NOBODY or node.next == END:
            return END, 0.0
        return table.nodes[node.next].visit, node.step
    link = day.links[position]
    return (link.other if table.timings[link.other].made else END), link.least


@inline
def retime(day: Day, table: Timetable) -> bool:
    """After removals, bring forward the enlisted visits and all that waited for them. False if a rule breaks."""
    return retime_within(day, table, math.inf)


@subroutine
def retime_within(day: Day, table: Timetable, budget: float) -> bool:
    """With a finite budget nothing may have been removed. If the new times cost that much, the trial is taken back."""
    totals, done = table.totals[0], 0
    while done < totals.trail:
        visit, timing = day.visits[table.trail[done]], table.timings[table.trail[done]]
        done += 1
        for position in range(visit.first_link - visit.team, visit.end_link):
            other, gap = follower(day, table, visit, position)
            if other != END and day.visits[other].earliest < table.timings[other].start <= timing.start + gap + SLACK:
                enlist(table, other)
    for number in table.trail[:done]:
        table.timings[number].start = day.visits[number].earliest
    for number in table.trail[:done]:
        if table.timings[number].made:
            move(day, table, number, ready_time(day, table, number))
    cost = settle(day, table, wide(END), math.inf)
    if cost < math.inf:  # Otherwise some starts may be infinite, and the move will be undone.
        cost += book_trial(day, table, table.ledger, truth(False), budget == math.inf)
        if cost >= budget:
            retract_trial(table.ledger)
    keep = cost < budget or budget == math.inf
    end_trial(table, keep)
    if keep:
        totals.cost += totals.delta
        if day.rules.max_lateness and totals.worst > 0:
            totals.max_lateness = worst_lateness(day, table)
    return cost < budget


@inline
def worst_lateness(day: Day, table: Timetable) -> float:
    worst = 0.0
    for timing in table.timings[: len(day.visits)]:
        worst = max(worst, timing.start - timing.latest if timing.made else 0.0)
    return worst
