"""The terms of whole fixed-time plans, given as each slot's worker. Slot order is route order."""

from wsrp_framework.compiled.day import NOBODY, Day, Floats, Integers
from wsrp_framework.compiled.jit import claim, inline, kernel, truth, wide
from wsrp_framework.compiled.ledger import Ledger, conclude_ledger, quote, rebook, term_value, write_stop
from wsrp_framework.compiled.timetable import END


@kernel
def measure_rows(day: Day, ledger: Ledger, plans: Integers, chains: Integers, cursor: Integers, values: Floats) -> None:
    """The last column of `values` gets the severity of the hard terms."""
    row = claim(cursor)
    while row < len(plans):
        _chain(day, plans[row], chains)
        for worker in range(len(day.workers)):
            if chains[worker] != END:
                rebook(day, ledger, worker, _write_chain(day, ledger, chains, worker), truth(True))
        for number in range(values.shape[1] - 1):
            values[row, number] = term_value(ledger, number)
        values[row, -1] = ledger.state[0].severity
        conclude_ledger(ledger, truth(False))
        row = claim(cursor)


@kernel
def cost_routes(day: Day, ledger: Ledger, plans: Integers, chains: Integers, costs: Floats) -> None:
    for row in range(len(plans)):
        _chain(day, plans[row], chains)
        for worker in range(len(day.workers)):
            if chains[worker] != END:
                costs[row, worker] = quote(day, ledger, worker, _write_chain(day, ledger, chains, worker))


@inline
def _chain(day: Day, plan: Integers, chains: Integers) -> None:
    """Each worker's first slot, then each slot's next."""
    chains[: len(day.workers)] = END
    for slot in range(len(plan) - 1, -1, -1):
        if plan[slot] != NOBODY:
            chains[len(day.workers) + slot], chains[plan[slot]] = chains[plan[slot]], slot


@inline
def _write_chain(day: Day, ledger: Ledger, chains: Integers, worker: int) -> int:
    count, slot = wide(0), chains[worker]
    while slot != END:
        number = day.slot_visit[slot]
        count, slot = (
            write_stop(day, ledger, count, number, day.visits[number].earliest),
            chains[len(day.workers) + slot],
        )
    return count
