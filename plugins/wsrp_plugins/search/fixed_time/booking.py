"""Keeping the terms' ledger in step with fixed-time routes.

Most moves are rejected, and a term that is 0 and has only ever grown with its route will be 0 on a shorter one too.
So such bookings are put off, as are all while the terms are dormant, and
`book_all` makes them before a move is accepted.
"""

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Ledger,
    Records,
    inline,
    is_dormant,
    ledger_cost,
    most_relief,
    quote,
    rebook,
    spans_routes,
    truth,
    unsigned,
    wide,
    write_stop,
)


@inline
def book_route(day: Day, nodes: Records, ledger: Ledger | None, worker: int, is_longer: bool) -> None:
    if ledger is not None:
        rebook(day, ledger, worker, _write_route(day, nodes, ledger, worker, wide(END), wide(END)), is_longer)


@inline
def book_removal(day: Day, nodes: Records, ledger: Ledger | None, worker: int) -> None:
    if not is_quiet(ledger):
        book_route(day, nodes, ledger, worker, truth(False))


@inline
def book_all(day: Day, nodes: Records, ledger: Ledger | None, journal: Records) -> None:
    """Book every route that a move has changed."""
    if ledger is not None:
        last = wide(NOBODY)
        for entry in journal:
            worker = wide(entry.worker if entry.worker != NOBODY else nodes[entry.slot].worker)
            if worker != last and worker != NOBODY:
                book_route(day, nodes, ledger, worker, truth(False))
            last = worker


@inline
def is_quiet(ledger: Ledger | None) -> bool:
    return ledger_cost(ledger) == 0 and most_relief(ledger) == 0 and not spans_routes(ledger)


@inline
def quote_slot(day: Day, nodes: Records, ledger: Ledger | None, slot: int, worker: int, after: int) -> float:
    if ledger is None:
        return 0.0
    if is_dormant(ledger):
        return 0.0
    return quote(day, ledger, worker, _write_route(day, nodes, ledger, worker, slot, after))


@inline
def _write_route(day: Day, nodes: Records, ledger: Ledger, worker: int, slot: int, after: int) -> int:
    """With the slot following the node `after`, unless that is END."""
    count, current = wide(0), len(day.slot_visit) + worker
    while True:
        if current == after:
            count = _write_slot(day, ledger, count, slot)
        current = wide(nodes[unsigned(current)].next)
        if current == END:
            return count
        count = _write_slot(day, ledger, count, current)


@inline
def _write_slot(day: Day, ledger: Ledger, count: int, slot: int) -> int:
    """As if its team were whole, since an unassigned slot is meant to be filled again."""
    number = day.slot_visit[unsigned(slot)]
    return write_stop(day, ledger, count, number, day.visits[number].earliest, day.visits[number].team)
