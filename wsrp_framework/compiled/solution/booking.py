"""Keeping a timetable's ledger in step with its routes and times."""

import math

from wsrp_framework.compiled.data.day import NOBODY, Day, Floats
from wsrp_framework.compiled.solution.leeway import FREELY, UNLESS_HELD, time_route
from wsrp_framework.compiled.solution.timetable import END, Timetable, head_of
from wsrp_framework.compiled.terms.ledger import (
    Ledger,
    aim_groups,
    appraise,
    book_groups,
    book_route,
    is_dormant,
    note_saving,
    open_page,
    quote,
    retract,
    write_stop,
)
from wsrp_framework.compiled.terms.seats import booked_start
from wsrp_framework.jit.decorators import inline, subroutine, truth, unsigned, wide
from wsrp_framework.jit.pointers import STARTS, VISITS_ONLY


@inline
def note_route(ledger: Ledger | None, worker: int) -> None:
    """This worker's route must be measured again."""
    if ledger is None:
        return
    if not ledger.marks[worker].is_pending:
        ledger.marks[worker].is_pending, ledger.marks[ledger.state[0].pending].pending = 1, worker
        ledger.state[0].pending += 1


@inline
def _note_team(day: Day, table: Timetable, ledger: Ledger, number: int) -> None:
    visit = day.visits[number]
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        if table.nodes[slot].worker != NOBODY:
            note_route(ledger, table.nodes[slot].worker)


@inline
def note_visit(day: Day, table: Timetable, ledger: Ledger | None, number: int) -> None:
    """This visit's start or team has changed. That may also change how far a linked visit can be delayed."""
    if ledger is None:
        return
    if ledger.state[0].reads != VISITS_ONLY:
        _note_team(day, table, ledger, number)
    if ledger.state[0].has_advice:
        visit, timing = day.visits[number], table.timings[number]
        for link in day.links[visit.first_link : visit.end_link]:
            if min(timing.start, timing.old_start) + link.most < table.timings[link.other].latest:
                _note_team(day, table, ledger, link.other)


@inline
def _holds_bind(ledger: Ledger) -> bool:
    """Whether a hold can also keep a stop from being delayed."""
    return bool(ledger.state[0].is_rough or ledger.state[0].has_timed_groups)


@inline
def book_trial(day: Day, table: Timetable, ledger: Ledger | None, is_insertion: bool, is_resized: bool) -> float:
    """Book the noted routes and those whose times the trial has moved. Returns the rise in the terms' cost."""
    if ledger is None:
        return 0.0
    before = open_page(ledger)
    if ledger.state[0].reads != VISITS_ONLY:
        for number in table.trail[: table.totals[0].trail]:
            timing = table.timings[number]
            if timing.start != timing.old_start or (_holds_bind(ledger) and timing.hold != timing.old_hold):
                note_visit(day, table, ledger, number)
    if ledger.state[0].asleep:
        return 0.0
    book_noted(day, table, ledger)
    rise: float = ledger.state[0].cost - before
    note_saving(ledger, (-rise if is_insertion else rise) * is_resized)
    return rise


@inline
def book_insertion(day: Day, table: Timetable, ledger: Ledger | None, slot: int) -> float:
    """The same for a trial that has filled this slot."""
    note_route(ledger, table.nodes[slot].worker)
    note_visit(day, table, ledger, table.nodes[slot].visit)
    return book_trial(day, table, ledger, truth(True), truth(True))


@inline
def postpone_terms(ledger: Ledger | None) -> None:
    """If the terms are dormant, leave them out of this move until `book_terms`, which must precede accepting it."""
    if ledger is not None:
        ledger.state[0].asleep = is_dormant(ledger)


@inline
def book_terms(day: Day, table: Timetable, ledger: Ledger | None) -> None:
    if ledger is not None:
        ledger.state[0].asleep = 0
        open_page(ledger)
        book_noted(day, table, ledger)


@inline
def retract_trial(ledger: Ledger | None) -> None:
    if ledger is not None:
        retract(ledger)


@subroutine
def book_noted(day: Day, table: Timetable, ledger: Ledger) -> None:
    for mark in ledger.marks[: ledger.state[0].pending]:
        worker = wide(mark.pending)
        ledger.marks[worker].is_pending = 0
        book_route(day, ledger, worker, write_route(day, table, ledger, worker, len(day.visits)))
    book_groups(day, ledger)
    ledger.state[0].pending = 0


@subroutine
def write_route(day: Day, table: Timetable, ledger: Ledger, worker: int, most: int) -> int:
    """Up to so many of its stops, delayed as the terms advise."""
    count, slot = wide(0), table.nodes[head_of(day, worker)].next
    while slot != END and count < most:
        node = table.nodes[unsigned(slot)]
        timing = table.timings[unsigned(node.visit)]
        count, slot = write_stop(day, ledger, count, node.visit, timing.start, timing.made), node.next
    if ledger.state[0].has_advice and count and ledger.state[0].has_timed_groups:
        # One route cannot tell what a delay does to a group. So a held stop stays, and genes still state any plan.
        aim_groups(day, ledger, count)
        _write_times(day, table, ledger, worker, count, UNLESS_HELD)
    elif ledger.state[0].has_advice and count:
        _write_times(day, table, ledger, worker, count, FREELY)
        if ledger.state[0].is_rough and _delays_a_held_stop(table, ledger, count):
            # A hold may be there to keep a stop from advice that is wrong. The measures decide.
            advised = appraise(day, ledger, worker, count)
            _write_times(day, table, ledger, worker, count, UNLESS_HELD)
            if advised <= appraise(day, ledger, worker, count):
                _write_times(day, table, ledger, worker, count, FREELY)
    return count


@inline
def _write_times(day: Day, table: Timetable, ledger: Ledger, worker: int, count: int, scope: int) -> None:
    time_route(day, table, ledger.advice, worker, count, scope)
    for position in range(count):
        ledger.figures[STARTS, position] = ledger.advice.steps[position].start


@inline
def _delays_a_held_stop(table: Timetable, ledger: Ledger, count: int) -> bool:
    found = False
    for step in ledger.advice.steps[:count]:
        found |= table.timings[step.visit].hold > -math.inf and step.start > step.low
    return found


@inline
def planned_start(day: Day, table: Timetable, ledger: Ledger | None, slot: int) -> float:
    """A filled slot's start in the plan, its delay included."""
    node = table.nodes[slot]
    start: float = table.timings[node.visit].start
    if ledger is None:
        return start
    if ledger.state[0].has_groups:  # Its advice may have changed since.
        return booked_start(ledger, day.visits[node.visit], start)
    if ledger.state[0].has_advice:
        for step in ledger.advice.steps[: write_route(day, table, ledger, node.worker, len(day.visits))]:
            start = step.start if step.visit == node.visit else start
    return start


@subroutine
def write_starts(day: Day, table: Timetable, starts: Floats) -> None:
    """Each visit's start in the plan, delays included."""
    for number in range(len(starts)):
        starts[number] = table.timings[number].start
    _write_delays(day, table, table.ledger, starts)


@inline
def _write_delays(day: Day, table: Timetable, ledger: Ledger | None, starts: Floats) -> None:
    if ledger is not None:
        for number in range(len(starts) * ledger.state[0].has_groups):
            starts[number] = booked_start(ledger, day.visits[number], starts[number])
        for worker in range(0 if ledger.state[0].has_groups else len(day.workers) * ledger.state[0].has_advice):
            for step in ledger.advice.steps[: write_route(day, table, ledger, worker, len(starts))]:
                starts[step.visit] = step.start


@inline
def quote_stop(day: Day, table: Timetable, ledger: Ledger | None, after: int, number: int) -> float:
    """What the terms, which must not read starts, would rise by if the visit followed this node."""
    if ledger is None:
        return 0.0
    if ledger.state[0].asleep:
        return 0.0
    worker = wide(table.nodes[after].worker)
    count, current = wide(0), wide(head_of(day, worker))
    while True:
        if current == after:
            count = write_stop(day, ledger, count, number, 0.0, wide(1))
        current = wide(table.nodes[unsigned(current)].next)
        if current == END:
            return quote(day, ledger, worker, count)
        count = write_stop(day, ledger, count, table.nodes[unsigned(current)].visit, 0.0, wide(1))


@inline
def is_awake_to_starts(ledger: Ledger | None) -> bool:
    """Whether an insertion must be made in full to learn what it does to the terms."""
    if ledger is None:
        return False
    return bool(ledger.state[0].reads != VISITS_ONLY and not ledger.state[0].asleep)
