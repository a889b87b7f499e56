"""Annealed ruin and recreate.

A move forces one slot on to a promising worker, takes out what clashes with it and a random share of both
routes, and reinserts those where they cost least. A slot may also be left unassigned.
"""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    END,
    NOBODY,
    TOLERANCE,
    CandidateLists,
    Day,
    Dice,
    Floats,
    Integers,
    Ledger,
    Ranking,
    Unassigned,
    below,
    build_day,
    build_ranking,
    by_reference,
    draw_unassigned,
    draw_worker,
    inline,
    is_dormant,
    kernel,
    ledger_cost,
    list_unassigned,
    most_relief,
    new_unassigned,
    ranked,
    relief,
    share,
    strike_assigned,
    truth,
    unassigned_cost,
    unsigned,
    wide,
)
from wsrp_plugins.search.candidates import random_share
from wsrp_plugins.search.cycles import SMALL
from wsrp_plugins.search.fixed_time.booking import book_all, book_removal, book_route
from wsrp_plugins.search.fixed_time.routes import (
    Insertion,
    Routes,
    accept,
    attach,
    better_insertion,
    cost_of,
    detach,
    fare,
    head_of,
    is_sound,
    keeps_gap,
    links_allow,
    make_insertion,
    position_in,
    undo,
)
from wsrp_plugins.search.operators import Operators, allowance_for, note_outcome
from wsrp_plugins.search.walkers import RESCUE_SHARE, Stage

MOVES = ("force", "exchange")
FORCE, EXCHANGE = range(len(MOVES))
_RESCUE_TOO = 0.5  # The share of a small day's moves that also try an unassigned slot.


@by_reference
class Move(NamedTuple):
    routes: Routes
    dice: Dice
    ranking: Ranking
    lists: CandidateLists
    unassigned: Unassigned
    bank: Integers  # The slots that it has taken out.


def new_move(context: Context, routes: Routes, lists: CandidateLists, dice: Dice, surcharges: Floats) -> Move:
    day, ranking = context.shared(build_day), context.shared(build_ranking)
    bank = np.zeros(len(day.slot_visit) + 1, np.int32)
    return Move(routes, dice, ranking, lists, new_unassigned(day, surcharges), bank)


@kernel
def anneal(day: Day, move: Move, operators: Operators, stage: Stage, draws: Integers) -> None:
    routes, dice, totals = move.routes, move.dice, move.routes.totals[0]
    totals.cost = 0.0  # From here on it has the unassigned slots in it, at this stage's prices.
    for slot in range(len(routes.nodes)):
        if routes.nodes[slot].worker == NOBODY:
            list_unassigned(move.unassigned, slot)
            totals.cost += _cost_if_left(day, move, stage, slot)
        else:
            totals.cost += routes.nodes[slot].flat + routes.nodes[slot].money
    for _ in range(stage.work):
        slot, is_rescue = draw_start(move, draws, RESCUE_SHARE)
        if is_rescue:
            move.unassigned.surcharges[day.slot_visit[slot]] += stage.impatience
        worker, flat = draw_worker(day, move.ranking, move.lists, dice, day.slot_visit[slot])
        if worker == NOBODY:
            continue
        before, cost = totals.cost, cost_of(routes)
        if routes.nodes[slot].worker == NOBODY:
            totals.cost -= _cost_if_left(day, move, stage, slot)
        if worker == routes.nodes[slot].worker:  # Then ask instead whether it is better elsewhere, or unassigned.
            size = _remove(day, move, slot, wide(0))
            book_removal(day, routes.nodes, routes.ledger, worker)
        else:
            size = _force(day, move, slot, worker, flat)
        if len(day.slot_visit) <= SMALL and size >= 0 and share(dice) < _RESCUE_TOO:
            size = _add_unassigned(day, move, stage, size)
        ceiling, rise = cost + allowance_for(operators, dice, cost, stage.temperature, stage.progress), math.inf
        if size >= 0 and _recreate(day, move, size, stage, ceiling) and is_sound(day, routes):
            accept(routes)
            rise = cost_of(routes) - cost
            for taken in move.bank[:size]:
                if routes.nodes[taken].worker == NOBODY:
                    list_unassigned(move.unassigned, taken)
        else:
            undo(day, routes, before)
        note_outcome(operators, FORCE, rise)
        note_outcome(operators, len(operators.rows) - 1, rise)


@inline
def draw_start(move: Move, draws: Integers, rescue_share: float) -> tuple[int, bool]:
    """The slot at which a move begins, and whether that was drawn for being unassigned."""
    if move.unassigned.slots[-1] and share(move.dice) < rescue_share:
        slot = draw_unassigned(move.unassigned, move.dice)
        if move.routes.nodes[slot].worker == NOBODY:
            return slot, True
        strike_assigned(move.unassigned, slot)
    return wide(draws[below(move.dice, len(draws))]), False


@kernel
def fill(day: Day, move: Move) -> None:
    """Give each unassigned slot to whoever can take it as things stand, if that beats leaving it."""
    routes = move.routes
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            penalty = day.visits[day.slot_visit[slot]].penalty
            best = _best_of_all(day, move.ranking, routes, slot, Insertion(penalty, wide(END), 0.0, 0.0))
            if best.after != END:
                before, limit = routes.totals[0].cost, cost_of(routes) + penalty
                make_insertion(day, routes, slot, best)
                book_all(day, routes.nodes, routes.ledger, routes.journal[:1])
                if cost_of(routes) < limit:
                    accept(routes)
                else:  # It has woken a dormant term.
                    undo(day, routes, before)


@inline
def _cost_if_left(day: Day, move: Move, stage: Stage, slot: int) -> float:
    return unassigned_cost(day, move.lists.prices, move.unassigned, slot, stage.premium)


@inline
def _force(day: Day, move: Move, slot: int, worker: int, flat: float) -> int:
    """Put the slot on the worker, whatever must go. Returns how many slots are removed, or -1 if it cannot be done."""
    routes, dice, nodes = move.routes, move.dice, move.routes.nodes
    node, head, size = nodes[slot], nodes[head_of(day, worker)], 0
    extra = random_share(dice)
    holder = node.worker
    if holder != NOBODY:
        detach(day, routes, slot)
        current = nodes[head_of(day, holder)].next if extra else END
        while current != END:
            taken, current = current, nodes[current].next
            if share(dice) < extra:
                size = _remove(day, move, taken, size)
        book_removal(day, nodes, routes.ledger, wide(holder))
    size = _remove_rivals(day, move, slot, size)
    current, kept = head.next, 0
    while current != END:
        taken, other, current = current, nodes[current], nodes[current].next
        if day.slot_visit[taken] == day.slot_visit[slot]:
            return -1
        if (other.start < node.end - TOLERANCE and node.start < other.end - TOLERANCE) or share(dice) < extra:
            size = _remove(day, move, taken, size)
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
        size, kept = _remove(day, move, taken, size), kept - 1
    if not links_allow(day, routes, slot, worker):
        return -1
    attach(day, routes, slot, after, flat)
    return _meet_terms(day, move, routes.ledger, slot, kept, size)


@inline
def _remove_rivals(day: Day, move: Move, slot: int, size: int) -> int:
    """Of two visits whose times break their link, only one can be made."""
    visit, nodes = day.visits[day.slot_visit[slot]], move.routes.nodes
    for position in range(visit.first_link, visit.end_link):
        link = day.links[position]
        other = day.visits[link.other]
        if keeps_gap(link, visit, other):
            continue
        for member in range(other.first_slot, other.first_slot + other.team):
            holder = wide(nodes[member].worker)
            if holder != NOBODY:
                size = _remove(day, move, wide(member), size)
                book_removal(day, nodes, move.routes.ledger, holder)
    return size


@inline
def _add_unassigned(day: Day, move: Move, stage: Stage, size: int) -> int:
    """Try a random one again with the removed slots, since the move may have opened a way to it."""
    slot = draw_unassigned(move.unassigned, move.dice)
    for taken in move.bank[:size]:
        if taken == slot:
            return size
    if slot == END or move.routes.nodes[slot].worker != NOBODY:
        return size
    move.routes.totals[0].cost -= _cost_if_left(day, move, stage, slot)
    return _bank(move, slot, size)


@inline
def _meet_terms(day: Day, move: Move, ledger: Ledger | None, slot: int, others: int, size: int) -> int:
    """Book the route that the slot was forced on to. While its terms are up, take out others at random."""
    if ledger is None:
        return size
    if is_dormant(ledger):
        return size
    routes, before = move.routes, ledger_cost(ledger)
    worker = wide(routes.nodes[slot].worker)
    book_route(day, routes.nodes, ledger, worker, truth(True))
    while others and ledger_cost(ledger) > before:
        # A rise may be worth paying, or may need more stops to mend it and not fewer.
        is_prohibitive = ledger_cost(ledger) - before > day.rules.unassigned + most_relief(ledger)
        if not is_prohibitive and share(move.dice) < 0.5:
            break
        taken = routes.nodes[head_of(day, worker)].next
        for _ in range(below(move.dice, others)):
            taken = routes.nodes[taken].next
        size, others = _remove(day, move, taken if taken < slot else routes.nodes[taken].next, size), others - 1
        book_route(day, routes.nodes, ledger, worker, truth(False))
    return size


@inline
def _remove(day: Day, move: Move, slot: int, size: int) -> int:
    detach(day, move.routes, slot)
    return _bank(move, slot, size)


@inline
def _bank(move: Move, slot: int, size: int) -> int:
    """Placing each at a random position leaves the list shuffled."""
    position = below(move.dice, size + 1)
    move.bank[size] = move.bank[position]
    move.bank[position] = slot
    return size + 1


@inline
def _recreate(day: Day, move: Move, size: int, stage: Stage, ceiling: float) -> bool:
    """Reinsert the removed slots. Gives up, returning False, once the total cannot stay under the ceiling."""
    routes, totals, floor = move.routes, move.routes.totals[0], 0.0
    for slot in move.bank[:size]:
        floor += min(move.lists.floors[day.slot_visit[slot]], _cost_if_left(day, move, stage, slot))
    for position in range(size):
        slot, hope = move.bank[position], relief(routes.ledger)
        visit, left = day.slot_visit[slot], _cost_if_left(day, move, stage, slot)
        floor -= min(move.lists.floors[visit], left)
        room = ceiling - cost_of(routes) - floor + min(hope * (size - 1 - position), ledger_cost(routes.ledger))
        best = Insertion(min(left, room), wide(END), 0.0, 0.0)
        for listed in range(unsigned(move.lists.first[visit]), unsigned(move.lists.first[visit + 1])):
            candidate = move.lists.by_cost[listed]
            if candidate.flat - hope >= best.cost:
                break
            best = better_insertion(day, routes, slot, candidate.worker, candidate.flat, best)
        if best.after == END and best.cost > move.lists.prices[visit] + move.lists.margin:
            best = _best_of_all(day, move.ranking, routes, wide(slot), best)
        if best.after != END:
            make_insertion(day, routes, slot, best)
        elif left < room:
            totals.cost += left
        else:
            return False
    if cost_of(routes) < ceiling:
        book_all(day, routes.nodes, routes.ledger, routes.journal[: totals.entries])
    return cost_of(routes) < ceiling


@inline
def _best_of_all(day: Day, ranking: Ranking, routes: Routes, slot: int, best: Insertion) -> Insertion:
    visit = day.slot_visit[slot]
    for rank in range(ranking.counts[visit]):
        choice = ranked(day, ranking, visit, rank)
        if choice.flat - relief(routes.ledger) >= best.cost or (best.after != END and rank > len(ranking.head)):
            break
        best = better_insertion(day, routes, slot, choice.worker, choice.flat, best)
    return best
