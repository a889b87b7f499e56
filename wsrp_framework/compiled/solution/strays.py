"""The rules that only a finished plan can be held to: whole teams, groups, and links that need the same worker."""

from typing import Any

from wsrp_framework.compiled.data.day import NOBODY, Day
from wsrp_framework.compiled.solution.timetable import END, Timetable
from wsrp_framework.jit.decorators import inline, subroutine, wide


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
