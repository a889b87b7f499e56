"""Annealed ruin and recreate.

A move forces one slot on to a promising worker, takes out what clashes with it and a random share of both
routes, and reinserts those where they cost least. A slot may also be left as a hole, at its price from the
bound plus a premium. That is what makes long chains of ejections cheap to find: passing a hole on to a visit
of lower price pays at once, instead of only when the last step closes the chain.
"""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    Day,
    Dice,
    Floats,
    Integers,
    Ledger,
    Ranking,
    allowance,
    below,
    inline,
    kernel,
    ledger_cost,
    most_relief,
    ranked,
    relief,
    share,
    truth,
    unsigned,
    wide,
)
from wsrp_plugins.search.fixed_time.booking import book_all, book_removal, book_route
from wsrp_plugins.search.fixed_time.guide import Guide
from wsrp_plugins.search.fixed_time.routes import (
    Offer,
    Routes,
    accept,
    attach,
    better_offer,
    cost_of,
    detach,
    fare,
    head_of,
    is_sound,
    links_allow,
    new_routes,
    position_in,
    take_offer,
    undo,
)

_HOLE_FIRST = 0.2  # The share of moves that begin at a hole, while there is one.
_OFF_GUIDE = 0.02  # The share that try a worker whom the prices do not suggest.
_WIDE_RUINS = 0.5  # The share that take out more than the clashes,
_WIDEST = 0.5  # and the most of both routes that those take.


class Walker(NamedTuple):
    routes: Routes
    dice: Dice
    surcharges: Floats  # Added to a visit's hole price, and raised for as long as it stays a hole.
    loose: Integers  # The slots that a move has taken out.
    holes: Integers  # Slots that have been holes lately; some may since have been filled.
    listed: Integers


class Stage(NamedTuple):
    moves: int
    temperature: float
    premium: float
    impatience: float  # The rise in a surcharge at each attempt to fill its hole.


def new_walker(day: Day, ledger: Ledger | None) -> Walker:
    loose, holes, listed = np.zeros((3, len(day.slot_visit) + 1), np.int32)
    return Walker(new_routes(day, ledger), np.zeros(1, np.uint64), np.zeros(len(day.visits)), loose, holes, listed)


@kernel
def anneal(day: Day, ranking: Ranking, guide: Guide, walker: Walker, stage: Stage) -> None:
    routes, dice, totals = walker.routes, walker.dice, walker.routes.totals[0]
    holes = 0
    walker.listed[:] = 0
    for slot in range(len(day.slot_visit)):
        holes = _list_hole(walker, holes, slot)
    for _ in range(stage.moves):
        slot = below(dice, len(day.slot_visit))
        if holes and share(dice) < _HOLE_FIRST:
            drawn = below(dice, holes)
            slot = wide(walker.holes[drawn])
            if routes.nodes[slot].worker != NOBODY:
                holes -= 1
                walker.holes[drawn], walker.listed[slot] = walker.holes[holes], 0
                continue
            walker.surcharges[day.slot_visit[slot]] += stage.impatience
        worker, flat = _draw_worker(day, ranking, guide, dice, day.slot_visit[slot])
        if worker == NOBODY:
            continue
        before, terms_before = totals.cost, ledger_cost(routes.ledger)
        if routes.nodes[slot].worker == NOBODY:
            totals.cost -= _hole_cost(day, guide, walker, slot, stage)
        if worker == routes.nodes[slot].worker:  # Then ask instead whether it is better elsewhere, or as a hole.
            loose = _loosen(day, walker, slot, wide(0))
            book_removal(day, routes.nodes, routes.ledger, worker)
        else:
            loose = _force(day, walker, slot, worker, flat)
        ceiling = before + terms_before + allowance(dice, stage.temperature)
        if loose >= 0 and _recreate(day, ranking, guide, walker, loose, stage, ceiling) and is_sound(day, routes):
            accept(routes)
            for position in range(loose):
                holes = _list_hole(walker, holes, wide(walker.loose[position]))
        else:
            undo(day, routes, before)


@kernel
def fill_holes(day: Day, ranking: Ranking, routes: Routes) -> None:
    """Give each hole to whoever can take it as things stand, if that beats leaving it."""
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            offer = _best_of_all(day, ranking, routes, slot, Offer(day.rules.unassigned, wide(END), 0.0, 0.0))
            if offer.after != END:
                take_offer(day, routes, slot, offer)
    book_all(day, routes.nodes, routes.ledger, routes.journal[: routes.totals[0].entries])
    accept(routes)


@inline
def _list_hole(walker: Walker, holes: int, slot: int) -> int:
    if walker.routes.nodes[slot].worker != NOBODY or walker.listed[slot]:
        return holes
    walker.holes[holes], walker.listed[slot] = slot, 1
    return holes + 1


@inline
def _hole_cost(day: Day, guide: Guide, walker: Walker, slot: int, stage: Stage) -> float:
    visit = unsigned(day.slot_visit[unsigned(slot)])
    cost: float = min(guide.prices[visit] + stage.premium + walker.surcharges[visit], day.rules.unassigned)
    return cost


@inline
def _draw_worker(day: Day, ranking: Ranking, guide: Guide, dice: Dice, visit: int) -> tuple[int, float]:
    """Low regrets, or low ranks, are the likelier."""
    count, drawn = guide.first[visit + 1] - guide.first[visit], share(dice)
    if count and share(dice) > _OFF_GUIDE:
        candidate = guide.by_regret[guide.first[visit] + int(count * drawn * drawn)]
        return wide(candidate.worker), candidate.flat
    if ranking.counts[visit] == 0:
        return NOBODY, 0.0
    choice = ranked(day, ranking, visit, int((ranking.counts[visit] + 1) ** drawn) - 1)
    return choice.worker, choice.flat


@inline
def _force(day: Day, walker: Walker, slot: int, worker: int, flat: float) -> int:
    """Put the slot on the worker, whatever must go. Returns how many slots are loose, or -1 if it cannot be done."""
    routes, dice, nodes = walker.routes, walker.dice, walker.routes.nodes
    node, head, loose = nodes[slot], nodes[head_of(day, worker)], 0
    extra = share(dice) * _WIDEST if share(dice) < _WIDE_RUINS else 0.0
    holder = node.worker
    if holder != NOBODY:
        detach(day, routes, slot)
        current = nodes[head_of(day, holder)].next if extra else END
        while current != END:
            taken, current = current, nodes[current].next
            if share(dice) < extra:
                loose = _loosen(day, walker, taken, loose)
        book_removal(day, nodes, routes.ledger, wide(holder))
    current, kept = head.next, 0
    while current != END:
        taken, other, current = current, nodes[current], nodes[current].next
        if day.slot_visit[taken] == day.slot_visit[slot]:
            return -1
        if (other.start < node.end - TOLERANCE and node.start < other.end - TOLERANCE) or share(dice) < extra:
            loose = _loosen(day, walker, taken, loose)
        else:
            kept += 1
    while True:
        after = position_in(day, routes, slot, worker)
        following = nodes[after].next
        if fare(day, routes, after, slot) == math.inf:
            taken = after
        elif following != END and fare(day, routes, slot, following) == math.inf:
            taken = following
        elif node.minutes > head.minutes:
            taken = head.next
            for _ in range(below(dice, kept)):
                taken = nodes[taken].next
        else:
            break
        if not 0 <= taken < len(day.slot_visit):
            return -1
        loose, kept = _loosen(day, walker, taken, loose), kept - 1
    if not links_allow(day, routes, slot, worker):
        return -1
    attach(day, routes, slot, after, flat)
    return _meet_terms(day, walker, routes.ledger, slot, kept, loose)


@inline
def _meet_terms(day: Day, walker: Walker, ledger: Ledger | None, slot: int, others: int, loose: int) -> int:
    """Book the route that the slot was forced on to. While its terms are up, take out others at random."""
    if ledger is None:
        return loose
    routes, before = walker.routes, ledger_cost(ledger)
    worker = wide(routes.nodes[slot].worker)
    book_route(day, routes.nodes, ledger, worker, truth(True))
    while others and ledger_cost(ledger) > before:
        # A rise may be worth paying, or may need more stops to mend it and not fewer.
        is_prohibitive = ledger_cost(ledger) - before > day.rules.unassigned + most_relief(ledger)
        if not is_prohibitive and share(walker.dice) < 0.5:
            break
        taken = routes.nodes[head_of(day, worker)].next
        for _ in range(below(walker.dice, others)):
            taken = routes.nodes[taken].next
        loose, others = _loosen(day, walker, taken if taken < slot else routes.nodes[taken].next, loose), others - 1
        book_route(day, routes.nodes, ledger, worker, truth(False))
    return loose


@inline
def _loosen(day: Day, walker: Walker, slot: int, loose: int) -> int:
    detach(day, walker.routes, slot)
    # Placing each at a random position leaves the list shuffled.
    position = below(walker.dice, loose + 1)
    walker.loose[loose] = walker.loose[position]
    walker.loose[position] = slot
    return loose + 1


@inline
def _recreate(
    day: Day, ranking: Ranking, guide: Guide, walker: Walker, loose: int, stage: Stage, ceiling: float
) -> bool:
    """Reinsert the loose slots. Gives up, returning False, once the total cannot stay under the ceiling."""
    routes, totals, floor = walker.routes, walker.routes.totals[0], 0.0
    for slot in walker.loose[:loose]:
        floor += min(guide.floors[day.slot_visit[slot]], _hole_cost(day, guide, walker, slot, stage))
    for position in range(loose):
        slot, hope = walker.loose[position], relief(routes.ledger)
        visit, hole = day.slot_visit[slot], _hole_cost(day, guide, walker, slot, stage)
        floor -= min(guide.floors[visit], hole)
        room = ceiling - cost_of(routes) - floor + min(hope * (loose - 1 - position), ledger_cost(routes.ledger))
        offer = Offer(min(hole, room), wide(END), 0.0, 0.0)
        for listed in range(unsigned(guide.first[visit]), unsigned(guide.first[visit + 1])):
            candidate = guide.by_cost[listed]
            if candidate.flat - hope >= offer.cost:
                break
            offer = better_offer(day, routes, slot, candidate.worker, candidate.flat, offer)
        if offer.after == END and offer.cost > guide.prices[visit] + guide.margin:
            offer = _best_of_all(day, ranking, routes, wide(slot), offer)
        if offer.after != END:
            take_offer(day, routes, slot, offer)
        elif hole < room:
            totals.cost += hole
        else:
            return False
    if cost_of(routes) < ceiling:
        book_all(day, routes.nodes, routes.ledger, routes.journal[: totals.entries])
    return cost_of(routes) < ceiling


@inline
def _best_of_all(day: Day, ranking: Ranking, routes: Routes, slot: int, offer: Offer) -> Offer:
    visit = day.slot_visit[slot]
    for rank in range(ranking.counts[visit]):
        choice = ranked(day, ranking, visit, rank)
        if choice.flat - relief(routes.ledger) >= offer.cost or (offer.after != END and rank > len(ranking.head)):
            break
        offer = better_offer(day, routes, slot, choice.worker, choice.flat, offer)
    return offer
