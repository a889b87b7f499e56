"""A ledger's own copy of who makes each visit, and when. Groups need it, because a search books one route at a time.

It is made of cells, which are undone like any others. A *seat* is three of them: a worker, a start, and the next seat
of that worker's route. Workers and seats count from 1 there, so that 0 is none. Each slot has two seats, because a
visit's new route may be booked before its old one.
"""

from typing import Any

from wsrp_framework.compiled.terms.ledger import Ledger
from wsrp_framework.jit.decorators import inline, unsigned, wide

SEATS, CELLS = 2, 3  # For each slot, and for each seat.
WORKER, START, NEXT = range(CELLS)


@inline
def seats_of(visit: Any) -> range:
    return range(SEATS * visit.first_slot, SEATS * (visit.first_slot + visit.team))


@inline
def cell_of(ledger: Ledger, seat: int, field: int) -> int:
    return wide(ledger.groups.first_seat + CELLS * seat + field)


@inline
def linked(ledger: Ledger, cell: int) -> int:
    """The worker or the seat that a cell names, or -1."""
    return wide(ledger.values[0, unsigned(cell)]) - 1


@inline
def seated_worker(ledger: Ledger, seat: int) -> int:
    return linked(ledger, cell_of(ledger, seat, WORKER))


@inline
def seated_start(ledger: Ledger, seat: int) -> float:
    return ledger.values[0, unsigned(cell_of(ledger, seat, START))]  # type: ignore[no-any-return]


@inline
def first_seat(ledger: Ledger, worker: int) -> int:
    return linked(ledger, ledger.groups.first_head + worker)


@inline
def next_seat(ledger: Ledger, seat: int) -> int:
    return linked(ledger, cell_of(ledger, seat, NEXT))


@inline
def booked_start(ledger: Ledger, visit: Any, otherwise: float) -> float:
    for seat in seats_of(visit):
        if seated_worker(ledger, seat) >= 0:
            return seated_start(ledger, seat)
    return otherwise
