"""Annealed ruin and recreate.

A move forces one slot on to a promising worker, takes out what clashes with it and a random share of both
routes, and reinserts those where they cost least. A slot may also be left as a hole.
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
    by_reference,
    inline,
    is_dormant,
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
from wsrp_plugins.search.episodes import SMALL
from wsrp_plugins.search.fixed_time.booking import book_all, book_removal, book_route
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
    keeps_gap,
    links_allow,
    position_in,
    take_offer,
    undo,
)
from wsrp_plugins.search.guide import Guide, draw_worker, random_share
from wsrp_plugins.search.holes import HOLE_FIRST, Holes, hole_cost, hole_count, list_hole, new_holes, strike_hole

_HOLE_TOO = 0.5  # The share of a small day's moves that also try a hole.


@by_reference
class Walker(NamedTuple):
    routes: Routes
    dice: Dice
    holes: Holes
    loose: Integers  # The slots that a move has taken out.


class Stage(NamedTuple):
    moves: int
    temperature: float
    premium: float
    impatience: float  # The rise in a surcharge at each attempt to fill its hole.


def new_walker(day: Day, routes: Routes, dice: Dice, surcharges: Floats) -> Walker:
    return Walker(routes, dice, new_holes(day, surcharges), np.zeros(len(day.slot_visit) + 1, np.int32))


@kernel
def anneal(day: Day, ranking: Ranking, guide: Guide, walker: Walker, stage: Stage, draws: Integers) -> None:
    routes, dice, totals = walker.routes, walker.dice, walker.routes.totals[0]
    holes = walker.holes
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            list_hole(holes, slot)
    for _ in range(stage.moves):
        slot = wide(draws[below(dice, len(draws))])
        if hole_count(holes) and share(dice) < HOLE_FIRST:
            drawn = below(dice, hole_count(holes))
            slot = wide(holes.slots[drawn])
            if routes.nodes[slot].worker != NOBODY:
                strike_hole(holes, drawn)
                continue
            holes.surcharges[day.slot_visit[slot]] += stage.impatience
        worker, flat = draw_worker(day, ranking, guide, dice, day.slot_visit[slot])
        if worker == NOBODY:
            continue
        before, terms_before = totals.cost, ledger_cost(routes.ledger)
        if routes.nodes[slot].worker == NOBODY:
            totals.cost -= hole_cost(day, guide.prices, walker.holes, slot, stage.premium)
        if worker == routes.nodes[slot].worker:  # Then ask instead whether it is better elsewhere, or as a hole.
            loose = _loosen(day, walker, slot, wide(0))
            book_removal(day, routes.nodes, routes.ledger, worker)
        else:
            loose = _force(day, walker, slot, worker, flat)
        if len(day.slot_visit) <= SMALL and loose >= 0 and hole_count(holes) and share(dice) < _HOLE_TOO:
            loose = _add_hole(day, guide, walker, stage, loose)
        ceiling = before + terms_before + allowance(dice, stage.temperature)
        if loose >= 0 and _recreate(day, ranking, guide, walker, loose, stage, ceiling) and is_sound(day, routes):
            accept(routes)
            for taken in walker.loose[:loose]:
                if routes.nodes[taken].worker == NOBODY:
                    list_hole(holes, taken)
        else:
            undo(day, routes, before)


@kernel
def fill_holes(day: Day, ranking: Ranking, routes: Routes) -> None:
    """Give each hole to whoever can take it as things stand, if that beats leaving it."""
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            penalty = day.visits[day.slot_visit[slot]].penalty
            offer = _best_of_all(day, ranking, routes, slot, Offer(penalty, wide(END), 0.0, 0.0))
            if offer.after != END:
                before, limit = routes.totals[0].cost, cost_of(routes) + penalty
                take_offer(day, routes, slot, offer)
                book_all(day, routes.nodes, routes.ledger, routes.journal[:1])
                if cost_of(routes) < limit:
                    accept(routes)
                else:  # It has woken a dormant term.
                    undo(day, routes, before)


@inline
def _force(day: Day, walker: Walker, slot: int, worker: int, flat: float) -> int:
    """Put the slot on the worker, whatever must go. Returns how many slots are loose, or -1 if it cannot be done."""
    routes, dice, nodes = walker.routes, walker.dice, walker.routes.nodes
    node, head, loose = nodes[slot], nodes[head_of(day, worker)], 0
    extra = random_share(dice)
    holder = node.worker
    if holder != NOBODY:
        detach(day, routes, slot)
        current = nodes[head_of(day, holder)].next if extra else END
        while current != END:
            taken, current = current, nodes[current].next
            if share(dice) < extra:
                loose = _loosen(day, walker, taken, loose)
        book_removal(day, nodes, routes.ledger, wide(holder))
    loose = _loosen_rivals(day, walker, slot, loose)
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
        if fare(day, routes, worker, after, slot) == math.inf:
            taken = after
        elif following != END and fare(day, routes, worker, slot, following) == math.inf:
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
def _loosen_rivals(day: Day, walker: Walker, slot: int, loose: int) -> int:
    """Of two visits whose times break their link, only one can be made."""
    visit, nodes = day.visits[day.slot_visit[slot]], walker.routes.nodes
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        other = day.visits[link.other]
        if keeps_gap(link, visit, other):
            continue
        for member in range(other.first_slot, other.first_slot + other.team):
            holder = wide(nodes[member].worker)
            if holder != NOBODY:
                loose = _loosen(day, walker, wide(member), loose)
                book_removal(day, nodes, walker.routes.ledger, holder)
    return loose


@inline
def _add_hole(day: Day, guide: Guide, walker: Walker, stage: Stage, loose: int) -> int:
    """Try a random hole again with the loose slots, since the move may have opened a way to it."""
    slot = wide(walker.holes.slots[below(walker.dice, hole_count(walker.holes))])
    for taken in walker.loose[:loose]:
        if taken == slot:
            return loose
    if walker.routes.nodes[slot].worker != NOBODY:
        return loose
    walker.routes.totals[0].cost -= hole_cost(day, guide.prices, walker.holes, slot, stage.premium)
    return _list_loose(walker, slot, loose)


@inline
def _meet_terms(day: Day, walker: Walker, ledger: Ledger | None, slot: int, others: int, loose: int) -> int:
    """Book the route that the slot was forced on to. While its terms are up, take out others at random."""
    if ledger is None:
        return loose
    if is_dormant(ledger):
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
    return _list_loose(walker, slot, loose)


@inline
def _list_loose(walker: Walker, slot: int, loose: int) -> int:
    """Placing each at a random position leaves the list shuffled."""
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
        floor += min(
            guide.floors[day.slot_visit[slot]], hole_cost(day, guide.prices, walker.holes, slot, stage.premium)
        )
    for position in range(loose):
        slot, hope = walker.loose[position], relief(routes.ledger)
        visit, hole = day.slot_visit[slot], hole_cost(day, guide.prices, walker.holes, slot, stage.premium)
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
