"""Routes for the fixed-time search: linked lists in time order, with a journal to undo a move.

Nodes are the slots, then one head for each worker.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    Day,
    Integers,
    Ledger,
    Records,
    assess,
    by_reference,
    conclude_ledger,
    inline,
    journey,
    kernel,
    ledger_cost,
    record_type,
    relief,
    truth,
    unsigned,
    wide,
)
from wsrp_plugins.search.fixed_time.booking import book_route, is_quiet, quote_slot

# `money` is the weighted cost of the journey onward. `moments` has a bit for each of 63 moments of the day that
# the visit covers; a head has those of its whole route, so most clashes show without walking it.
_NODE = record_type("start end money flat minutes", "worker location next previous", "moments")
_ENTRY = record_type("money own_money flat", "slot worker previous")
_TOTALS = record_type("cost", "entries broken")
_MOMENTS = 63


@by_reference
class Routes(NamedTuple):
    nodes: Records  # A slot's `minutes` is its duration; a head's is what the worker has left.
    journal: Records
    totals: Records  # `cost` is that of the routes alone, without unassigned slots or the terms.
    ledger: Ledger | None


class Insertion(NamedTuple):
    cost: float
    after: int  # The node that the slot would follow, or END for none.
    flat: float
    rise: float  # The part of the cost that is due to terms.


def new_routes(day: Day, ledger: Ledger | None) -> Routes:
    slots, visits = len(day.slot_visit), day.visits
    nodes = np.zeros(slots + len(day.workers), _NODE)
    ends = visits["earliest"] + visits["duration"]
    # Quantiles put the moments where the visits are.
    moments = np.quantile(visits["earliest"] + visits["duration"] / 3, np.linspace(0, 1, _MOMENTS))
    covered = (visits["earliest"][:, None] <= moments) & (moments < ends[:, None] - 2 * TOLERANCE)
    masks = (covered.astype(np.int64) << np.arange(_MOMENTS)).sum(axis=1)
    by_slot = {
        "start": visits["earliest"],
        "end": ends,
        "minutes": visits["duration"],
        "location": visits["place"],
    }
    for field, values in (by_slot | {"moments": masks}).items():
        nodes[field][:slots] = values[day.slot_visit]
    heads = nodes[slots:]
    heads["end"], heads["location"] = day.workers["departure"], day.workers["home"]
    heads["minutes"] = day.workers["max_minutes"] + TOLERANCE
    nodes["worker"][:slots], heads["worker"] = NOBODY, np.arange(len(heads))
    nodes["next"] = nodes["previous"] = END
    return Routes(nodes, np.zeros(4 * slots + 8, _ENTRY), np.zeros(8, _TOTALS), ledger)


@kernel
def load(day: Day, routes: Routes, workers: Integers) -> None:
    """Make the routes those of a valid plan, given as each slot's worker."""
    for slot in range(len(workers)):
        if routes.nodes[slot].worker != NOBODY:
            _unlink(day, routes, slot, 0.0)
    for worker in range(len(day.workers)):
        routes.nodes[len(workers) + worker].minutes = day.workers[worker].max_minutes + TOLERANCE
    routes.totals[0].cost = 0.0
    for slot in range(len(workers)):
        if workers[slot] != NOBODY:
            flat = assess(day, day.visits[day.slot_visit[slot]], workers[slot]).flat
            attach(day, routes, slot, position_in(day, routes, slot, workers[slot]), flat)
    for worker in range(len(day.workers)):
        book_route(day, routes.nodes, routes.ledger, worker, truth(True))
    accept(routes)


@inline
def cost_of(routes: Routes) -> float:
    """With the terms, as last booked, but without unassigned slots."""
    return routes.totals[0].cost + ledger_cost(routes.ledger)  # type: ignore[no-any-return]


@inline
def accept(routes: Routes) -> None:
    routes.totals[0].entries = routes.totals[0].broken = 0
    conclude_ledger(routes.ledger, truth(True))


@inline
def head_of(day: Day, worker: int) -> int:
    return unsigned(len(day.slot_visit) + worker)


@inline
def position_in(day: Day, routes: Routes, slot: int, worker: int) -> int:
    """The node that the slot would follow in the worker's route."""
    after = wide(head_of(day, worker))
    while 0 <= routes.nodes[unsigned(after)].next < slot:
        after = routes.nodes[unsigned(after)].next
    return after


@inline
def fare(day: Day, routes: Routes, number: int, first: int, second: int) -> float:
    """A worker's weighted cost of going from one node to the next, or home; infinite if there is no time for it."""
    origin = routes.nodes[unsigned(first)]
    worker = day.workers[unsigned(number)]
    if second == END:
        return day.rules.cost * journey(day, worker.mode, origin.location, worker.end)[1]
    target = routes.nodes[unsigned(second)]
    minutes, money = journey(day, worker.mode, origin.location, target.location)
    return day.rules.cost * money if origin.end + minutes <= target.start + TOLERANCE else math.inf


@inline
def better_insertion(day: Day, routes: Routes, slot: int, worker: int, flat: float, best: Insertion) -> Insertion:
    """An insertion into this worker's route, if that costs less than the one in hand."""
    node, head = routes.nodes[unsigned(slot)], routes.nodes[head_of(day, worker)]
    if (node.moments & head.moments != 0) | (node.minutes > head.minutes):
        return best
    after = position_in(day, routes, slot, worker)
    before = routes.nodes[unsigned(after)]
    cost = flat + fare(day, routes, worker, after, slot) + fare(day, routes, worker, slot, before.next) - before.money
    if not (cost - relief(routes.ledger) < best.cost and links_allow(day, routes, slot, worker)):
        return best
    rise = quote_slot(day, routes.nodes, routes.ledger, wide(slot), wide(worker), after)
    return Insertion(cost + rise, after, flat, rise) if cost + rise < best.cost else best


@inline
def keeps_gap(link: Any, visit: Any, other: Any) -> bool:
    return bool(link.least - TOLERANCE <= other.earliest - visit.earliest <= link.most + TOLERANCE)


@inline
def links_allow(day: Day, routes: Routes, slot: int, worker: int) -> bool:
    visit = day.visits[day.slot_visit[slot]]
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        other = day.visits[link.other]
        kept = keeps_gap(link, visit, other)
        for member in range(other.first_slot, other.first_slot + other.team):
            holder = routes.nodes[member].worker
            if holder != NOBODY and (not kept or (link.different and holder == worker)):
                return False
    return True


@inline
def attach(day: Day, routes: Routes, slot: int, after: int, flat: float) -> None:
    node, before = routes.nodes[unsigned(slot)], routes.nodes[unsigned(after)]
    _note(routes, slot, after)
    _link(day, routes, slot, after)
    old = before.money
    node.flat = flat
    node.money, before.money = _checked_fare(day, routes, slot), _checked_fare(day, routes, after)
    routes.totals[0].cost += flat + node.money + before.money - old


@inline
def make_insertion(day: Day, routes: Routes, slot: int, best: Insertion) -> None:
    attach(day, routes, slot, best.after, best.flat)
    if best.rise or not is_quiet(routes.ledger):
        book_route(day, routes.nodes, routes.ledger, wide(routes.nodes[unsigned(slot)].worker), truth(True))


@inline
def detach(day: Day, routes: Routes, slot: int) -> None:
    node = routes.nodes[unsigned(slot)]
    before = routes.nodes[unsigned(node.previous)]
    _note(routes, slot, node.previous)
    old = before.money + node.money + node.flat
    _unlink(day, routes, slot, 0.0)
    if before.next != END or node.previous < len(day.slot_visit):  # An idle worker stays at home.
        before.money = _checked_fare(day, routes, node.previous)
    routes.totals[0].cost += before.money - old


@inline
def undo(day: Day, routes: Routes, cost: float) -> None:
    """Take back all that the journal holds. `cost` is the total from before."""
    totals = routes.totals[0]
    for position in range(totals.entries - 1, -1, -1):
        entry = routes.journal[position]
        if entry.worker == NOBODY:
            _unlink(day, routes, entry.slot, entry.money)
        else:
            _link(day, routes, entry.slot, entry.previous)
            routes.nodes[unsigned(entry.previous)].money = entry.money
            node = routes.nodes[unsigned(entry.slot)]
            node.money, node.flat = entry.own_money, entry.flat
    totals.cost, totals.entries, totals.broken = cost, 0, 0
    conclude_ledger(routes.ledger, truth(False))


@inline
def is_sound(day: Day, routes: Routes) -> bool:
    """A removal leaves a journey without enough time only if a matrix makes the way round the quicker one."""
    if routes.totals[0].broken:
        for entry in routes.journal[: routes.totals[0].entries]:
            node = routes.nodes[entry.previous]
            if node.worker != NOBODY and fare(day, routes, node.worker, entry.previous, node.next) == math.inf:
                return False
    return True


@inline
def _checked_fare(day: Day, routes: Routes, node: int) -> float:
    money = fare(day, routes, routes.nodes[unsigned(node)].worker, node, routes.nodes[unsigned(node)].next)
    if money < math.inf:
        return money
    routes.totals[0].broken = 1  # A later insertion may yet mend it; `is_sound` has the last word.
    origin, target = routes.nodes[node], routes.nodes[routes.nodes[node].next]
    return day.rules.cost * journey(day, day.workers[origin.worker].mode, origin.location, target.location)[1]


@inline
def _note(routes: Routes, slot: int, previous: int) -> None:
    node, entry = routes.nodes[unsigned(slot)], routes.journal[unsigned(routes.totals[0].entries)]
    entry.slot, entry.worker, entry.previous, entry.flat = slot, node.worker, previous, node.flat
    entry.money, entry.own_money = routes.nodes[unsigned(previous)].money, node.money
    routes.totals[0].entries += 1


@inline
def _link(day: Day, routes: Routes, slot: int, after: int) -> None:
    node, before = routes.nodes[unsigned(slot)], routes.nodes[unsigned(after)]
    node.worker, node.previous, node.next = before.worker, after, before.next
    if node.next != END:
        routes.nodes[unsigned(node.next)].previous = slot
    before.next = slot
    head = routes.nodes[head_of(day, node.worker)]
    head.moments ^= node.moments
    head.minutes -= node.minutes


@inline
def _unlink(day: Day, routes: Routes, slot: int, money: float) -> None:
    node = routes.nodes[unsigned(slot)]
    before, head = routes.nodes[unsigned(node.previous)], routes.nodes[head_of(day, node.worker)]
    before.next, before.money, node.worker = node.next, money, NOBODY
    if node.next != END:
        routes.nodes[unsigned(node.next)].previous = node.previous
    head.moments ^= node.moments
    head.minutes += node.minutes
