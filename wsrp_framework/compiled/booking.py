"""Keeping a timetable's ledger in step with its routes and times."""

from wsrp_framework.compiled.day import NOBODY, Day
from wsrp_framework.compiled.jit import inline, wide
from wsrp_framework.compiled.ledger import (
    VISITS_ONLY,
    Ledger,
    book,
    is_dormant,
    note_saving,
    open_page,
    quote,
    retract,
    write_stop,
)
from wsrp_framework.compiled.timetable import END, Timetable, head_of


@inline
def note_route(ledger: Ledger | None, worker: int) -> None:
    """This worker's route must be measured again."""
    if ledger is None:
        return
    if not ledger.marks[worker].is_pending:
        ledger.marks[worker].is_pending, ledger.marks[ledger.state[0].pending].pending = 1, worker
        ledger.state[0].pending += 1


@inline
def book_trial(day: Day, table: Timetable, ledger: Ledger | None, is_insertion: bool) -> float:
    """Book the noted routes and those whose times the trial has moved. Returns the rise in the terms' cost."""
    if ledger is None:
        return 0.0
    before = open_page(ledger)
    if ledger.state[0].reads != VISITS_ONLY:
        for number in table.trail[: table.totals[0].trail]:
            visit, timing = day.visits[number], table.timings[number]
            for slot in range(visit.first_slot, visit.first_slot + visit.team * (timing.start != timing.old_start)):
                if table.nodes[slot].worker != NOBODY:
                    note_route(ledger, table.nodes[slot].worker)
    if ledger.state[0].asleep:
        return 0.0
    book_noted(day, table, ledger)
    rise: float = ledger.state[0].cost - before
    note_saving(ledger, -rise if is_insertion else rise)
    return rise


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


@inline
def book_noted(day: Day, table: Timetable, ledger: Ledger) -> None:
    for mark in ledger.marks[: ledger.state[0].pending]:
        worker = wide(mark.pending)
        ledger.marks[worker].is_pending = 0
        book(day, ledger, worker, write_route(day, table, ledger, worker))
    ledger.state[0].pending = 0


@inline
def write_route(day: Day, table: Timetable, ledger: Ledger, worker: int) -> int:
    count, slot = wide(0), table.nodes[head_of(day, worker)].next
    while slot != END:
        node = table.nodes[slot]
        count, slot = write_stop(day, ledger, count, node.visit, table.timings[node.visit].start), node.next
    return count


@inline
def quote_stop(day: Day, table: Timetable, ledger: Ledger | None, after: int, number: int, start: float) -> float:
    """What the terms would rise by if the visit followed this node, and nobody's times changed."""
    if ledger is None:
        return 0.0
    if ledger.state[0].asleep:
        return 0.0
    worker = wide(table.nodes[after].worker)
    count, current = wide(0), wide(head_of(day, worker))
    while True:
        if current == after:
            count = write_stop(day, ledger, count, number, start)
        current = wide(table.nodes[current].next)
        if current == END:
            return quote(day, ledger, worker, count)
        visit = table.nodes[current].visit
        count = write_stop(day, ledger, count, visit, table.timings[visit].start)
