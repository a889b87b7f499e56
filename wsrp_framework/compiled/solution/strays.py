"""The rules over several visits: whole teams, groups, links that need the same worker, and a series' days."""

from typing import Any

from wsrp_framework.compiled.data.day import NOBODY, NOWHERE, Day
from wsrp_framework.compiled.solution.timetable import END, Timetable
from wsrp_framework.jit.decorators import inline, subroutine, wide


@inline
def days_made(day: Day, table: Timetable, number: int) -> int:
    """Of the visit's series, with a bit for each."""
    days, sibling = wide(0), wide(number)
    while True:
        days |= wide(table.timings[sibling].made > 0) << day.visits[sibling].day
        sibling = wide(day.visits[sibling].sibling)
        if sibling == number:
            return wide(days)


@inline
def may_be_made(day: Day, table: Timetable, number: int) -> bool:
    """Whether the other days of the visit's series leave it this one."""
    visit = day.visits[number]
    return bool(visit.choice == NOWHERE or day.choices[visit.choice, days_made(day, table, number) | 1 << visit.day])


@inline
def makes(table: Timetable, visit: Any, worker: int) -> bool:
    found = False
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        found |= table.nodes[slot].worker == worker
    return found


@inline
def have_a_worker_in_common(table: Timetable, visit: Any, other: Any) -> bool:
    found = False
    for node in table.nodes[visit.first_slot : visit.first_slot + visit.team]:
        found |= node.worker != NOBODY and makes(table, other, node.worker)
    return found


@subroutine
def first_stray(day: Day, table: Timetable, number: int) -> int:
    """A filled slot, of this visit or its bundle, that must be emptied for those rules to hold; or END."""
    visit = day.visits[number]
    for link in day.links[visit.first_link : visit.end_link]:
        is_tested = link.same and table.timings[number].made and table.timings[link.other].made
        if is_tested and not have_a_worker_in_common(table, visit, day.visits[link.other]):
            return _filled_slot(table, visit)
    stray, is_short, fellow = wide(END), False, wide(number)
    while visit.bundle:
        other = day.visits[fellow]
        is_short |= table.timings[fellow].made < other.team
        stray, fellow = max(stray, _filled_slot(table, other)), wide(other.fellow)
        if fellow == number:
            break
    return stray if is_short else wide(END)


@inline
def _filled_slot(table: Timetable, visit: Any) -> int:
    found = wide(END)
    for slot in range(wide(visit.first_slot), visit.first_slot + visit.team):
        found = slot if table.nodes[slot].worker != NOBODY else found
    return found
