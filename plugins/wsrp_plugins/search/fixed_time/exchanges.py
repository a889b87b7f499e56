"""Annealed exchanges of visits between two workers, who may go over their hours at a price."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Floats,
    Integers,
    assess,
    below,
    draw_worker,
    inline,
    journey,
    kernel,
    list_unassigned,
    ranked,
    share,
    subroutine,
    wide,
)
from wsrp_plugins.search.fixed_time.annealing import EXCHANGE, Move, draw_start
from wsrp_plugins.search.fixed_time.booking import book_all
from wsrp_plugins.search.fixed_time.routes import (
    accept,
    attach,
    cost_of,
    detach,
    fare,
    head_of,
    is_sound,
    links_allow,
    position_in,
    undo,
)
from wsrp_plugins.search.operators import Operators, allowance_for, note_outcome

_RESCUE_SHARE, _TO_ROOMY, _TO_ANYONE = 0.05, 0.25, 0.1  # Shares of the moves. The others go by the move.lists.
_STRETCHES = 0.3  # The share of moves that exchange a stretch of the day,
_LONGEST_STRETCH = 6.0  # of up to this many durations of its first visit.
_GIVE_BACK = 0.6  # The share in which the other worker gives up one more visit, which need not clash.


class Round(NamedTuple):
    moves: int
    temperature: float
    progress: float
    overtime: Floats  # For each worker, the price of a minute over their hours. Last, that of a minute of `surplus`.
    forgiven: float  # The penalties that no plan can avoid.
    surplus: float  # The minutes of work beyond all workers' hours. Unassigned slots must take them off.
    draws: Integers  # The slots that a move may begin at, each as often as it should be drawn.
    roomy: Integers  # The workers with hours to spare.


@kernel
def exchange(day: Day, move: Move, operators: Operators, stage: Round) -> None:
    routes, dice, ranking, owed, surplus = move.routes, move.dice, move.ranking, 0.0, stage.surplus
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            list_unassigned(move.unassigned, slot)
            owed += day.visits[day.slot_visit[slot]].penalty
            surplus -= routes.nodes[slot].minutes
    cost = cost_of(routes) + max(owed, stage.forgiven) + stage.overtime[-1] * max(surplus, 0.0)
    for worker in range(len(day.workers)):
        cost += stage.overtime[worker] * max(-routes.nodes[head_of(day, worker)].minutes, 0.0)
    for _ in range(stage.moves):
        slot = draw_start(move, stage.draws, _RESCUE_SHARE)[0]
        number, holder = day.slot_visit[slot], wide(routes.nodes[slot].worker)
        if ranking.counts[number] == 0:
            continue
        kind = share(dice)
        if kind < _TO_ROOMY and len(stage.roomy):
            other = wide(stage.roomy[below(dice, len(stage.roomy))])
        elif kind < 1 - _TO_ANYONE:
            other = draw_worker(day, move.ranking, move.lists, dice, number)[0]
        else:
            other = ranked(day, ranking, number, int(ranking.counts[number] * share(dice) ** 2)).worker
        other = wide(NOBODY) if other == holder else other  # Then ask instead whether it is better unassigned.
        count = _choose(day, move, slot, other)
        slack = allowance_for(operators, dice, cost, stage.temperature, stage.progress)
        minutes, more, least = _weigh(day, move, count, holder, other)
        taken_on = minutes * (int(holder == NOBODY) - int(other == NOBODY))
        rise = _overtime(day, move, stage.overtime, other, minutes)
        rise += _overtime(day, move, stage.overtime, holder, -minutes)
        rise += stage.overtime[-1] * (max(surplus + taken_on, 0.0) - max(surplus, 0.0))
        rise += max(owed + more, stage.forgiven) - max(owed, stage.forgiven)
        before, change = cost_of(routes), math.inf
        if rise + least < slack and _make(day, move, count, holder, other, slack - rise):
            change = rise + cost_of(routes) - before
            owed, surplus, cost = owed + more, surplus + taken_on, cost + change
        note_outcome(operators, EXCHANGE, change)
        note_outcome(operators, len(operators.rows) - 1, change)


@inline
def _choose(day: Day, move: Move, slot: int, other: int) -> int:
    """List the slot, perhaps with those after it, and what the other worker gives in return. Returns their number."""
    nodes, dice, bank = move.routes.nodes, move.dice, move.bank
    first = last = nodes[slot]
    bank[0], count = slot, 1
    if other == NOBODY:
        return count
    if first.worker != NOBODY and share(dice) < _STRETCHES:
        until = first.end + share(dice) * _LONGEST_STRETCH * first.minutes
        while last.next != END and nodes[last.next].start < until:
            bank[count], count, last = last.next, count + 1, nodes[last.next]
    current, mode, spare, seen = nodes[head_of(day, other)].next, day.workers[other].mode, wide(END), 0
    while current != END:
        node, clashes = nodes[current], True
        if node.end <= first.start:
            is_next_to_it = node.next == END or nodes[node.next].end > first.start
            clashes = is_next_to_it and node.end + journey(day, mode, node.location, first.location)[0] > first.start
        elif node.start >= last.end:
            is_next_to_it = node.previous >= len(day.slot_visit) or nodes[node.previous].start < last.end
            clashes = is_next_to_it and last.end + journey(day, mode, last.location, node.location)[0] > node.start
        if clashes:
            bank[count], count = current, count + 1
        else:
            seen += 1
            spare = wide(current) if below(dice, seen) == 0 else spare
        current = node.next
    bank[count] = spare
    return count + (spare != END and share(dice) < _GIVE_BACK)


@inline
def _weigh(day: Day, move: Move, count: int, holder: int, other: int) -> tuple[float, float, float]:
    """The minutes that the other worker gains, the rise in penalties, and a bound on the rest of the cost."""
    nodes, minutes, more, least = move.routes.nodes, 0.0, 0.0, 0.0
    for position in range(count):
        slot = move.bank[position]
        node, visit = nodes[slot], day.visits[day.slot_visit[slot]]
        target = other if node.worker == holder else holder
        minutes += node.minutes if target == other else -node.minutes
        more += visit.penalty * (int(target == NOBODY) - int(node.worker == NOBODY))
        least += 0.0 if target == NOBODY else assess(day, visit, target).flat
        least -= 0.0 if node.worker == NOBODY else node.flat + node.money + nodes[node.previous].money
    return minutes, more, least


@inline
def _overtime(day: Day, move: Move, prices: Floats, worker: int, minutes: float) -> float:
    if worker == NOBODY:
        return 0.0
    left: float = move.routes.nodes[head_of(day, worker)].minutes
    if day.workers[worker].max_minutes == 0 and minutes > 0:
        return math.inf  # They are off.
    return prices[worker] * (max(minutes - left, 0.0) - max(-left, 0.0))  # type: ignore[no-any-return]


@subroutine
def _make(day: Day, move: Move, count: int, holder: int, other: int, slack: float) -> bool:
    routes, bank = move.routes, move.bank[:count]
    before, ceiling, given = routes.totals[0].cost, cost_of(routes) + slack, 0
    for slot in bank:  # The holder's come first.
        given += routes.nodes[slot].worker == holder
        if routes.nodes[slot].worker != NOBODY:
            detach(day, routes, slot)
    is_made = True
    for position in range(count):
        slot, target = bank[position], other if position < given else holder
        if target != NOBODY and is_made:
            after = position_in(day, routes, slot, target)
            fares = fare(day, routes, target, after, slot) + fare(day, routes, target, slot, routes.nodes[after].next)
            is_made = fares < math.inf and links_allow(day, routes, slot, target)
            if is_made:
                attach(day, routes, slot, after, assess(day, day.visits[day.slot_visit[slot]], target).flat)
    if is_made:
        book_all(day, routes.nodes, routes.ledger, routes.journal[: routes.totals[0].entries])
    if not (is_made and cost_of(routes) < ceiling and is_sound(day, routes)):
        undo(day, routes, before)
        return False
    accept(routes)
    for slot in bank:
        if routes.nodes[slot].worker == NOBODY:
            list_unassigned(move.unassigned, slot)
    return True
