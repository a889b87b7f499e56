"""Annealed exchanges of visits between two workers, who may go over their hours at a price."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Floats,
    Integers,
    Ranking,
    allowance,
    assess,
    below,
    inline,
    journey,
    kernel,
    ranked,
    share,
    subroutine,
    wide,
)
from wsrp_plugins.search.fixed_time.annealing import Walker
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
from wsrp_plugins.search.guide import Guide, draw_worker
from wsrp_plugins.search.holes import hole_count, list_hole, strike_hole

_FROM_A_HOLE, _TO_ROOMY, _TO_ANYONE = 0.05, 0.25, 0.1  # Shares of the moves. The others go by the guide.
_STRETCHES = 0.3  # The share of moves that exchange a stretch of the day,
_LONGEST_STRETCH = 6.0  # of up to this many durations of its first visit.
_GIVE_BACK = 0.6  # The share in which the other worker gives up one more visit, which need not clash.


class Round(NamedTuple):
    moves: int
    temperature: float
    overtime: Floats  # For each worker, the price of a minute over their hours. Last, that of a minute of `surplus`.
    forgiven: float  # The penalties that no plan can avoid.
    surplus: float  # The minutes of work beyond all workers' hours. The holes must take them off.
    draws: Integers  # The slots that a move may begin at, each as often as it should be drawn.
    roomy: Integers  # The workers with hours to spare.


@kernel
def exchange(day: Day, ranking: Ranking, guide: Guide, walker: Walker, stage: Round) -> None:
    routes, dice, holes, owed, surplus = walker.routes, walker.dice, walker.holes, 0.0, stage.surplus
    for slot in range(len(day.slot_visit)):
        if routes.nodes[slot].worker == NOBODY:
            list_hole(holes, slot)
            owed += day.visits[day.slot_visit[slot]].penalty
            surplus -= routes.nodes[slot].minutes
    for _ in range(stage.moves):
        slot = wide(stage.draws[below(dice, len(stage.draws))])
        if hole_count(holes) and share(dice) < _FROM_A_HOLE:
            drawn = below(dice, hole_count(holes))
            slot = wide(holes.slots[drawn])
            if routes.nodes[slot].worker != NOBODY:
                strike_hole(holes, drawn)
                continue
        number, holder = day.slot_visit[slot], wide(routes.nodes[slot].worker)
        if ranking.counts[number] == 0:
            continue
        kind = share(dice)
        if kind < _TO_ROOMY and len(stage.roomy):
            other = wide(stage.roomy[below(dice, len(stage.roomy))])
        elif kind < 1 - _TO_ANYONE:
            other = draw_worker(day, ranking, guide, dice, number)[0]
        else:
            other = ranked(day, ranking, number, int(ranking.counts[number] * share(dice) ** 2)).worker
        other = wide(NOBODY) if other == holder else other  # Then ask instead whether it is better as a hole.
        count = _choose(day, walker, slot, other)
        slack = allowance(dice, stage.temperature)
        minutes, more, least = _weigh(day, walker, count, holder, other)
        taken_on = minutes * (int(holder == NOBODY) - int(other == NOBODY))
        rise = _overtime(day, walker, stage.overtime, other, minutes)
        rise += _overtime(day, walker, stage.overtime, holder, -minutes)
        rise += stage.overtime[-1] * (max(surplus + taken_on, 0.0) - max(surplus, 0.0))
        rise += max(owed + more, stage.forgiven) - max(owed, stage.forgiven)
        if rise + least < slack and _make(day, walker, count, holder, other, slack - rise):
            owed, surplus = owed + more, surplus + taken_on


@inline
def _choose(day: Day, walker: Walker, slot: int, other: int) -> int:
    """List the slot, perhaps with those after it, and what the other worker gives in return. Returns their number."""
    nodes, dice, loose = walker.routes.nodes, walker.dice, walker.loose
    first = last = nodes[slot]
    loose[0], count = slot, 1
    if other == NOBODY:
        return count
    if first.worker != NOBODY and share(dice) < _STRETCHES:
        until = first.end + share(dice) * _LONGEST_STRETCH * first.minutes
        while last.next != END and nodes[last.next].start < until:
            loose[count], count, last = last.next, count + 1, nodes[last.next]
    current, mode, spare, seen = nodes[head_of(day, other)].next, day.workers[other].mode, wide(END), 0
    while current != END:
        node, clashes = nodes[current], True
        if node.end <= first.start:
            is_next_to_it = node.next == END or nodes[node.next].end > first.start
            clashes = is_next_to_it and node.end + journey(day, mode, node.place, first.place)[0] > first.start
        elif node.start >= last.end:
            is_next_to_it = node.previous >= len(day.slot_visit) or nodes[node.previous].start < last.end
            clashes = is_next_to_it and last.end + journey(day, mode, last.place, node.place)[0] > node.start
        if clashes:
            loose[count], count = current, count + 1
        else:
            seen += 1
            spare = wide(current) if below(dice, seen) == 0 else spare
        current = node.next
    loose[count] = spare
    return count + (spare != END and share(dice) < _GIVE_BACK)


@inline
def _weigh(day: Day, walker: Walker, count: int, holder: int, other: int) -> tuple[float, float, float]:
    """The minutes that the other worker gains, the rise in penalties, and a bound on the rest of the cost."""
    nodes, minutes, more, least = walker.routes.nodes, 0.0, 0.0, 0.0
    for position in range(count):
        slot = walker.loose[position]
        node, visit = nodes[slot], day.visits[day.slot_visit[slot]]
        target = other if node.worker == holder else holder
        minutes += node.minutes if target == other else -node.minutes
        more += visit.penalty * (int(target == NOBODY) - int(node.worker == NOBODY))
        least += 0.0 if target == NOBODY else assess(day, visit, target).flat
        least -= 0.0 if node.worker == NOBODY else node.flat + node.money + nodes[node.previous].money
    return minutes, more, least


@inline
def _overtime(day: Day, walker: Walker, prices: Floats, worker: int, minutes: float) -> float:
    if worker == NOBODY:
        return 0.0
    left: float = walker.routes.nodes[head_of(day, worker)].minutes
    if day.workers[worker].max_minutes == 0 and minutes > 0:
        return math.inf  # They are off.
    return prices[worker] * (max(minutes - left, 0.0) - max(-left, 0.0))  # type: ignore[no-any-return]


@subroutine
def _make(day: Day, walker: Walker, count: int, holder: int, other: int, slack: float) -> bool:
    routes, loose = walker.routes, walker.loose[:count]
    before, ceiling, given = routes.totals[0].cost, cost_of(routes) + slack, 0
    for slot in loose:  # The holder's come first.
        given += routes.nodes[slot].worker == holder
        if routes.nodes[slot].worker != NOBODY:
            detach(day, routes, slot)
    is_made = True
    for position in range(count):
        slot, target = loose[position], other if position < given else holder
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
    for slot in loose:
        if routes.nodes[slot].worker == NOBODY:
            list_hole(walker.holes, slot)
    return True
