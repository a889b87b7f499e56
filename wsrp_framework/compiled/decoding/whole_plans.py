"""Measuring whole plans, given as each slot's worker."""

from wsrp_framework.compiled.data.costs import assess, can_be_available, has, journey
from wsrp_framework.compiled.data.day import NOBODY, NOWHERE, OUTSIDE_HOURS, Day, Floats, Integers
from wsrp_framework.compiled.solution.timetable import END
from wsrp_framework.compiled.terms.ledger import (
    Ledger,
    book_groups,
    book_route,
    conclude_ledger,
    is_suspect,
    open_page,
    quote,
    term_value,
    write_stop,
)
from wsrp_framework.jit.decorators import claim, inline, kernel, truth, wide


@kernel
def measure_rows(day: Day, ledger: Ledger, plans: Integers, chains: Integers, cursor: Integers, values: Floats) -> None:
    """For fixed-time plans, in which slot order is route order. The last column counts the suspect routes."""
    row = claim(cursor)
    while row < len(plans):
        _chain(day, plans[row], chains)
        open_page(ledger)
        for worker in range(len(day.workers)):
            if chains[worker] != END:
                book_route(day, ledger, worker, _write_chain(day, ledger, plans[row], chains, worker))
        book_groups(day, ledger)
        for number in range(values.shape[1] - 1):
            values[row, number] = term_value(ledger, number)
        for worker in range(len(day.workers) if ledger.state[0].cost > day.rules.unassigned else 0):
            values[row, -1] += is_suspect(day, ledger, worker)
        conclude_ledger(ledger, truth(False))
        row = claim(cursor)


@kernel
def cost_routes(
    day: Day, ledger: Ledger | None, plan: Integers, starts: Floats, order: Integers, costs: Floats
) -> None:
    """`order` lists the filled slots by worker, then by start."""
    count, place = wide(0), wide(NOWHERE)
    for position in range(len(order)):
        worker, number = plan[order[position]], day.slot_visit[order[position]]
        visit, staff = day.visits[number], day.workers[worker]
        choice = assess(day, visit, worker)
        is_outside = not can_be_available(day, staff, starts[number], starts[number], visit.duration)
        costs[worker] += choice.flat + day.rules.availability * (is_outside - has(choice.marks, OUTSIDE_HOURS))
        costs[worker] += day.rules.cost * journey(day, staff.mode, place if count else wide(staff.home), visit.place)[1]
        if ledger is not None:
            write_stop(day, ledger, count, number, starts[number], _team_size(day, plan, number))
        count, place = count + 1, wide(visit.place)
        if position + 1 == len(order) or plan[order[position + 1]] != worker:
            costs[worker] += day.rules.cost * journey(day, staff.mode, place, staff.end)[1]
            if ledger is not None:
                costs[worker] += quote(day, ledger, worker, count)
            count = wide(0)


@inline
def _chain(day: Day, plan: Integers, chains: Integers) -> None:
    """Each worker's first slot, then each slot's next."""
    chains[: len(day.workers)] = END
    for slot in range(len(plan) - 1, -1, -1):
        if plan[slot] != NOBODY:
            chains[len(day.workers) + slot], chains[plan[slot]] = chains[plan[slot]], slot


@inline
def _write_chain(day: Day, ledger: Ledger, plan: Integers, chains: Integers, worker: int) -> int:
    count, slot = wide(0), chains[worker]
    while slot != END:
        number = day.slot_visit[slot]
        count = write_stop(day, ledger, count, number, day.visits[number].earliest, _team_size(day, plan, number))
        slot = chains[len(day.workers) + slot]
    return count


@inline
def _team_size(day: Day, plan: Integers, number: int) -> int:
    visit, size = day.visits[number], wide(0)
    for slot in range(visit.first_slot, visit.first_slot + visit.team):
        size += plan[slot] != NOBODY
    return size
