"""How late each stop of a timetable's route could start, and the best starts within that."""

import math
from typing import Any

from wsrp_framework.compiled.data.costs import first_arrival, is_behind, journey
from wsrp_framework.compiled.data.day import Day
from wsrp_framework.compiled.solution.timetable import Timetable, head_of
from wsrp_framework.compiled.terms.advice import Advice
from wsrp_framework.compiled.terms.delays import adopt_trial, cheapest_starts
from wsrp_framework.compiled.terms.resting import all_fit, place_breaks
from wsrp_framework.jit.decorators import inline, subroutine, unsigned
from wsrp_framework.model.instance import TOLERANCE

# How far a stop may move. Only the first two change nothing outside the route and its terms.
#   FREELY: later, as far as that adds no lateness, keeps it in its span and binds no other route.
#   UNLESS_HELD: the same, but a stop that is held stays where it is.
#   AS_WISHED: either way, regardless of teams, links and holds, and with lateness at its price.
#   AS_NEEDED: the same, but only later.
#   AT_ANY_PRICE: and also out of its window or span, if any later time is allowed.
FREELY, UNLESS_HELD, AS_WISHED, AS_NEEDED, AT_ANY_PRICE = range(5)
_FURTHEST = 1440.0  # Minutes by which a stop may be delayed. It keeps every start finite.


@subroutine
def time_route(day: Day, table: Timetable, advice: Advice, worker: int, count: int, scope: int) -> bool:
    """Put the best starts for the route's first stops in the advice's steps.

    The last two scopes return False instead if they allow no more than the one before.
    """
    staff, node, closes, is_wider = day.workers[worker], table.nodes[head_of(day, worker)], -math.inf, False
    for position in range(count):
        step, before = advice.steps[unsigned(position)], closes
        _anchor(day, table, step, node)
        node = table.nodes[unsigned(node.next)]
        visit, timing = day.visits[unsigned(node.visit)], table.timings[unsigned(node.visit)]
        closes = _end_of_span(day, worker, timing.start, timing.duration)
        step.visit, step.share, step.duration, step.step = node.visit, 1 / timing.made, timing.duration, node.step
        step.free = max(timing.start, min(last_free_start(day, table, node.visit), closes - timing.duration))
        step.low, step.high, step.due, step.idle, step.lateness = timing.start, step.free, timing.latest, 0.0, 0.0
        if scope == UNLESS_HELD and timing.hold > -math.inf:
            step.high = timing.start
        elif scope >= AS_WISHED:
            step.lateness = day.rules.lateness * step.share
            step.high = min(timing.latest + visit.most_late, closes - timing.duration)
            if scope == AS_WISHED:
                step.low = max(visit.earliest, node.release, step.arrival if step.is_anchored else -math.inf)
            else:
                narrower = step.free if scope == AS_NEEDED else max(step.high, timing.start)
                step.high = min(step.high if scope == AS_NEEDED else _last_allowed(day, staff, visit), timing.until)
                is_wider |= step.high > narrower + TOLERANCE
        step.high = max(timing.start, min(step.high, timing.start + _FURTHEST))
        if position and closes == before and closes > -math.inf:
            advice.steps[unsigned(position - 1)].idle = advice.waiting
    if scope >= AS_NEEDED and not is_wider:
        return False
    last, home = advice.steps[count - 1], advice.steps[count]
    last.step = last.duration + journey(day, staff.mode, node.place, staff.end)[0]
    home.is_anchored, home.start, home.high = 0, staff.latest_return, staff.latest_return
    _choose_starts(day, advice, worker, count)
    return True


@inline
def _anchor(day: Day, table: Timetable, step: Any, before: Any) -> None:
    """Describe the gap that follows this node, if nothing can move its beginning."""
    step.is_anchored = is_behind(day, before.visit)
    if step.is_anchored:
        timing, number = table.timings[before.visit], table.nodes[before.next].visit
        step.opens = step.leaves = timing.start + timing.duration
        step.arrival = timing.start + before.step
        if day.rules.now > -math.inf and not day.visits[number].is_past:
            step.leaves = max(step.opens, day.visits[number].now, day.workers[before.worker].sets_out)
            step.arrival = max(step.arrival, first_arrival(day, number, before, before.step - timing.duration))


@inline
def _choose_starts(day: Day, advice: Advice, worker: int, count: int) -> None:
    owner = len(day.visits) + worker
    cost = cheapest_starts(advice, owner, count)
    adopt_trial(advice.steps, count)
    breaks = advice.items[advice.first[owner + len(day.workers)] : advice.first[owner + len(day.workers) + 1]]
    if len(breaks) and not all_fit(advice.steps, breaks, count):
        place_breaks(advice, breaks, owner, count, cost)


@inline
def last_free_start(day: Day, table: Timetable, number: int) -> float:
    """Others start no earlier than the timetable says, so a delay up to this keeps every link."""
    visit, timing = day.visits[unsigned(number)], table.timings[unsigned(number)]
    last: float = timing.start if timing.made > 1 else min(timing.latest, timing.until)
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        if table.timings[link.other].made:
            last = min(last, table.timings[link.other].start - link.least)
    return last


@inline
def _last_allowed(day: Day, staff: Any, visit: Any) -> float:
    closes = day.spans[staff.end_span - 1].closes if day.rules.outside_hours == math.inf else math.inf
    return min(visit.latest + visit.most_late, closes - visit.duration)  # type: ignore[no-any-return]


@inline
def _end_of_span(day: Day, worker: int, start: float, duration: float) -> float:
    """Of the one that holds the visit; minus infinity if none does."""
    for position in range(day.workers[worker].first_span, day.workers[worker].end_span):
        span = day.spans[unsigned(position)]
        if span.opens - TOLERANCE <= start and start + duration <= span.closes + TOLERANCE:
            return span.closes  # type: ignore[no-any-return]
    return -math.inf
