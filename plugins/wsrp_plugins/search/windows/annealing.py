"""Annealed ruin and recreate on a timetable."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    NOBODY,
    Day,
    Floats,
    Integers,
    Ranking,
    Timetable,
    allowance,
    begin_trial,
    below,
    conclude,
    inline,
    kernel,
    most_relief,
    place,
    ranked,
    retime,
    share,
    start_of,
    subroutine,
    total_cost,
    truth,
    unfilled,
    wide,
    worker_of,
)
from wsrp_plugins.search.windows.ruin import Bench, loosen, remove_partners, remove_period, remove_strings


class Stage(NamedTuple):
    work: int
    temperature: float
    strings: int
    longest: int
    trade: float
    force: float


class Best(NamedTuple):
    cost: Floats
    workers: Integers
    starts: Floats


@kernel
def anneal(day: Day, ranking: Ranking, table: Timetable, bench: Bench, best: Best, stage: Stage) -> None:
    """Make moves until `stage.work` slots have been reinserted, recording any new best plan."""
    conclude(table, truth(True))
    work = 0
    while work < stage.work:
        ceiling = total_cost(day, table) + allowance(bench.dice, stage.temperature)
        bench.size[0] = 0
        begin_trial(table)
        _ruin(day, ranking, table, bench, stage)
        work += 1 + bench.size[0]
        accept = retime(day, table) and _recreate(day, ranking, table, bench, ceiling)
        conclude(table, accept)
        if accept and total_cost(day, table) < best.cost[0] - 1e-7:
            best.cost[0] = total_cost(day, table)
            for slot in range(len(best.workers)):
                best.workers[slot] = worker_of(table, slot)
            for number in range(len(best.starts)):
                best.starts[number] = start_of(table, number)


@inline
def _ruin(day: Day, ranking: Ranking, table: Timetable, bench: Bench, stage: Stage) -> None:
    dice, slots = bench.dice, len(day.slot_visit)
    slot = below(dice, slots)
    if unfilled(table) and share(dice) < 0.5:
        while worker_of(table, slot) != NOBODY:
            slot = slot + 1 if slot + 1 < slots else 0
    number, holder, kind = wide(day.slot_visit[slot]), worker_of(table, slot), share(dice)
    count, visit = ranking.counts[number], day.visits[number]
    if count == 0:
        return
    if kind < stage.trade + stage.force:
        other = _other_worker(day, ranking, table, bench, number)
        start = start_of(table, number) if holder != NOBODY else visit.earliest
        if other == holder:
            return
        if kind < stage.trade and holder != NOBODY:
            # Two workers trade a stretch of the day: its beginning, its end, all of it, or a part in the middle.
            reach = visit.duration * 8
            opens = -math.inf if share(dice) < 0.35 else start - reach * share(dice) ** 2
            closes = math.inf if share(dice) < 0.6 else start + 1e-3 + reach * share(dice)
            remove_period(day, table, bench, holder, (opens, closes), other)
            remove_period(day, table, bench, other, (opens, closes), holder)
        else:
            loosen(day, table, bench, slot, other)
            reach = visit.duration * 4 * share(dice) ** 2
            period = start - visit.duration - reach, start + visit.duration + reach
            remove_period(day, table, bench, other, period, wide(NOBODY))
            if share(dice) < 0.5:
                remove_strings(day, table, bench, number, wide(1), stage.longest)
    else:
        if holder == NOBODY:
            loosen(day, table, bench, slot, wide(NOBODY))
        remove_strings(day, table, bench, number, 1 + below(dice, stage.strings), 1 + below(dice, stage.longest))
    if share(dice) < 0.5:
        remove_partners(day, table, bench)


@inline
def _other_worker(day: Day, ranking: Ranking, table: Timetable, bench: Bench, number: int) -> int:
    """Someone who is cheap for the visit, or who passes near it."""
    count, dice = ranking.counts[number], bench.dice
    if share(dice) < 0.5:
        neighbour = bench.nearest[number, int(bench.nearest.shape[1] * share(dice) ** 2)]
        worker = worker_of(table, wide(day.visits[neighbour].first_slot))
        if worker != NOBODY:
            return wide(worker)
    rank = below(dice, count)
    if ranked(day, ranking, number, rank).flat > ranked(day, ranking, number, 0).flat:
        rank = int((count + 1) ** (share(dice) * share(dice) ** 0.5)) - 1
    return ranked(day, ranking, number, rank).worker


@subroutine
def _recreate(day: Day, ranking: Ranking, table: Timetable, bench: Bench, ceiling: float) -> bool:
    """Reinsert the loose slots. Gives up, returning False, once the total cannot stay under the ceiling."""
    loose, unassigned = bench.loose[: bench.size[0]], day.rules.unassigned
    _arrange(day, ranking, table, bench)
    hope = 0.0  # The most that the slots still to come could take off the total.
    for entry in loose:
        hope += _most_gain(day, ranking, entry.slot)
    for position in range(len(loose)):
        slot, target = wide(loose[position].slot), wide(loose[position].target)
        hope -= _most_gain(day, ranking, slot)
        # A route may have to pass through a breach of a term, such as a least number of visits, on the way.
        later = most_relief(table.ledger) * (len(loose) - 1 - position)
        budget = ceiling - (total_cost(day, table) - unassigned - hope) + later
        placed = False
        for attempt in range(0 if target != NOBODY else 1, 2):
            worker, limit = (wide(NOBODY), unassigned) if attempt else (target, unassigned + later)
            placed = placed or place(day, ranking, table, bench.dice, slot, worker, min(budget, limit))
        if not placed and budget <= unassigned:
            return False
    return total_cost(day, table) < ceiling


@inline
def _most_gain(day: Day, ranking: Ranking, slot: int) -> float:
    number = day.slot_visit[slot]
    return max(0.0, day.rules.unassigned - ranking.head[0, number].flat) if ranking.counts[number] else 0.0


@inline
def _arrange(day: Day, ranking: Ranking, table: Timetable, bench: Bench) -> None:
    """Slots meant for a worker go first, in their old order. The rest follow one of several rules."""
    dice, loose, rule = bench.dice, bench.loose, below(bench.dice, 8)
    for position in range(bench.size[0]):
        entry = loose[position]
        number = day.slot_visit[entry.slot]
        visit, key = day.visits[number], share(dice)
        if entry.target != NOBODY:
            key = position - 1e12
        elif rule == 0:
            key += visit.earliest
        elif rule == 1:
            key -= visit.earliest
        elif rule == 2:
            key += ranking.counts[number]
        elif rule <= 4:  # Those tied to others first, since they have the least freedom.
            key -= visit.team + visit.end_link - visit.first_link
        slot, target = entry.slot, entry.target
        while position > 0 and loose[position - 1].key > key:
            loose[position] = loose[position - 1]
            position -= 1
        loose[position].key, loose[position].slot, loose[position].target = key, slot, target
