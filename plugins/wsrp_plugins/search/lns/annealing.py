"""Annealed ruin and recreate on a timetable."""

import math
from typing import NamedTuple

from wsrp_framework.compiled import (
    END,
    NOBODY,
    Day,
    Floats,
    Integers,
    Ranking,
    Timetable,
    allowance,
    assess,
    begin_trial,
    below,
    conclude,
    effort,
    filled_cost,
    inline,
    kernel,
    ledger_cost,
    postpone_terms,
    ranked,
    retime,
    share,
    shed_holds,
    subroutine,
    total_cost,
    truth,
    tune_holds,
    wide,
    worker_of,
    write_starts,
)
from wsrp_plugins.search.guide import Guide, draw_worker
from wsrp_plugins.search.holes import hole_count, list_hole, strike_hole
from wsrp_plugins.search.lns.bench import Bench, draw_slot, is_loose, loosen, roam
from wsrp_plugins.search.lns.delaying import delay, hold_in_advance, let_go
from wsrp_plugins.search.lns.ejecting import eject
from wsrp_plugins.search.lns.recreate import SHORTLIST, Reach, recreate
from wsrp_plugins.search.lns.ruin import (
    force,
    forced_start,
    remove_fellows,
    remove_nearest,
    remove_partners,
    remove_strings,
    shake,
    trade,
)
from wsrp_plugins.search.lns.splicing import splice

_RETIMINGS_PER_INSERTION = 24  # These take about as long, so that a stage on long routes still ends soon.
_GAIN = 1e-7
_BESIDE = 16  # Neighbours.
_WHOLE_TEAM = 0.7  # The share of forced moves on an empty team that make room for all of it.
_LET_GO = 0.3  # The share of moves that drop the holds in the routes they ruin.


class Mix(NamedTuple):
    """The share of each kind of move. The rest remove up to `strings` strings of up to `longest` visits."""

    force: float
    trade: float
    splice: float
    shake: float
    nearest: float
    delay: float  # This comes off the top, and the others share the rest.
    strings: int
    longest: int


class Rescue(NamedTuple):
    """The moves that try to fill a hole. Making room is worth far more than an ordinary move's gain."""

    share: float
    chain: float  # The share of them that are chains of ejections;
    beside: float  # of the others, the share that begin at one of the hole's neighbours,
    force: float  # and that are forced moves whatever the mix.
    heat: float  # Their least temperature, as a share of the hole's penalty.
    stamina: float  # A hole with this surcharge gets half its turns, so that a hopeless one takes little time.


class Stage(NamedTuple):
    work: int  # In insertions.
    temperature: float
    impatience: float  # The rise in a surcharge at each attempt to fill its hole.
    mix: Mix
    rescue: Rescue
    reach: Reach
    tunes: bool = False  # Whether it begins by tuning every hold.


class Best(NamedTuple):
    cost: Floats
    workers: Integers
    starts: Floats


@kernel
def anneal(
    day: Day, ranking: Ranking, guide: Guide, table: Timetable, bench: Bench, best: Best, stage: Stage, holes: Integers
) -> tuple[float, float]:
    """Try each of `holes` once, greedily. Then make moves until the work is done, recording any new best plan.

    Returns the cost before and after.
    """
    before = total_cost(day, table)
    conclude(table, truth(True))
    shed_holds(day, table)
    if stage.tunes:
        tune_holds(day, table)
    conclude(table, truth(True))
    for slot in bench.slots:
        if worker_of(table, slot) == NOBODY:
            list_hole(bench.holes, slot)
    work, recorded, tried, idle = 0, 0, 0, effort(table)
    while tried < len(holes) or work + (effort(table) - idle) // _RETIMINGS_PER_INSERTION < stage.work:
        is_greedy, bench.size[0] = tried < len(holes), 0
        hole = holes[tried] if is_greedy else _draw_hole(day, table, bench, stage)
        tried += is_greedy
        heat = 0.0 if hole == END else stage.rescue.heat * day.visits[day.slot_visit[hole]].penalty
        slack = 0.0 if is_greedy else allowance(bench.dice, max(stage.temperature, heat))
        if hole != END and not is_greedy and share(bench.dice) < stage.rescue.chain:
            accept = eject(day, ranking, guide, table, bench, stage.reach, hole, slack)
            work += bench.size[0]  # Choosing whom to eject takes as long again.
        else:
            accept = _move(day, ranking, guide, table, bench, stage, hole, slack, is_greedy)
        work += 1 + bench.size[0]
        conclude(table, accept)
        for entry in bench.loose[: bench.size[0] * accept]:
            if worker_of(table, entry.slot) == NOBODY:
                list_hole(bench.holes, entry.slot)
        # On a large day a copy takes longer than a move, and new bests come in runs.
        if accept and work >= recorded + len(day.slot_visit) // 50 and _record(day, table, best):
            recorded = work
    _record(day, table, best)
    return before, total_cost(day, table)


@inline
def _move(
    day: Day,
    ranking: Ranking,
    guide: Guide,
    table: Timetable,
    bench: Bench,
    stage: Stage,
    hole: int,
    slack: float,
    is_greedy: bool,
) -> bool:
    """Ruin and recreate, at a hole or anywhere for END. Returns whether the result should be accepted."""
    cost, terms, can_hold = filled_cost(day, table), ledger_cost(table.ledger), stage.mix.delay > 0
    postpone_terms(table.ledger)
    begin_trial(table)
    is_delay = hole == END and can_hold and share(bench.dice) < stage.mix.delay
    if is_delay:
        delay(day, table, bench, day.slot_visit[draw_slot(bench)])
    elif not is_greedy:
        _ruin(day, ranking, guide, table, bench, stage, hole, slack)
    elif worker_of(table, hole) == NOBODY:
        loosen(day, table, bench, hole, wide(NOBODY))
    if bench.size[0] == 0 and not is_delay:
        return False
    if day.rules.has_bundles:
        remove_fellows(day, table, bench)
    if can_hold and share(bench.dice) < _LET_GO:
        let_go(day, table, bench, 0)
    if can_hold:
        hold_in_advance(day, table, bench)
    return retime(day, table) and recreate(day, ranking, guide, table, bench, stage.reach, cost + slack, terms)


@subroutine
def _record(day: Day, table: Timetable, best: Best) -> bool:
    if total_cost(day, table) >= best.cost[0] - _GAIN:
        return False
    best.cost[0] = total_cost(day, table)
    for slot in range(len(best.workers)):
        best.workers[slot] = worker_of(table, slot)
    write_starts(day, table, best.starts)
    return True


@subroutine
def _ruin(
    day: Day, ranking: Ranking, guide: Guide, table: Timetable, bench: Bench, stage: Stage, hole: int, slack: float
) -> None:
    dice, mix = bench.dice, stage.mix
    slot = hole if hole != END else draw_slot(bench) if stage.reach.scope == SHORTLIST else roam(day, bench)
    kind = share(dice)
    if hole != END and share(dice) < stage.rescue.beside:
        near = bench.nearest[day.slot_visit[hole]]
        visit = day.visits[near[below(dice, min(_BESIDE, len(near)))]]
        slot = wide(visit.first_slot + below(dice, visit.team))
    if hole != END and share(dice) < stage.rescue.force:
        kind = mix.shake + mix.trade + mix.force / 2
    number, holder = wide(day.slot_visit[slot]), worker_of(table, slot)
    if ranking.counts[number] == 0 or not bench.is_ours[slot]:
        return
    if kind < mix.force + mix.trade + mix.shake:
        other = _other_worker(day, ranking, guide, table, bench, number, stage.reach.scope == SHORTLIST)
        if not bench.is_ours[len(day.slot_visit) + other]:
            return
        if kind < mix.shake:
            shake(day, table, bench, number, other)
        elif other == holder:  # Then ask instead whether it is better elsewhere, or as a hole.
            loosen(day, table, bench, slot, wide(NOBODY))
        elif kind < mix.shake + mix.trade and holder != NOBODY:
            trade(day, table, bench, slot, other)
        else:
            _force_team(day, ranking, guide, table, bench, slot, other, stage.reach.scope == SHORTLIST)
    elif kind > 1 - mix.splice and holder != NOBODY:
        splice(day, table, bench, slack)
        return
    else:
        if holder == NOBODY:
            loosen(day, table, bench, slot, wide(NOBODY))
        if kind > 1 - mix.splice - mix.nearest:
            remove_nearest(day, table, bench, number, 1 + below(dice, 2 * mix.longest))
        else:
            remove_strings(day, table, bench, number, 1 + below(dice, mix.strings), 1 + below(dice, mix.longest))
    if hole != END and worker_of(table, hole) == NOBODY and not is_loose(bench, hole):
        loosen(day, table, bench, hole, wide(NOBODY))
    if kind >= mix.shake and share(dice) < 0.5:
        remove_partners(day, table, bench)


@inline
def _force_team(
    day: Day, ranking: Ranking, guide: Guide, table: Timetable, bench: Bench, slot: int, worker: int, is_priced: bool
) -> None:
    """A team that nobody is in may need room made in several routes at once, all for the same start."""
    number = wide(day.slot_visit[slot])
    visit, start = day.visits[number], forced_start(day, table, bench, slot)
    is_empty = visit.bundle != 0 and worker_of(table, slot) == NOBODY
    for member in range(visit.team if is_empty and share(bench.dice) < _WHOLE_TEAM else 1):
        mate = visit.first_slot + (slot - visit.first_slot + member) % visit.team
        if member:
            worker = _other_worker(day, ranking, guide, table, bench, number, is_priced)
        if bench.is_ours[len(day.slot_visit) + worker] and not is_loose(bench, mate):
            force(day, table, bench, mate, worker, start)


@inline
def _draw_hole(day: Day, table: Timetable, bench: Bench, stage: Stage) -> int:
    dice, holes = bench.dice, bench.holes
    if hole_count(holes) and share(dice) < stage.rescue.share:
        position = below(dice, hole_count(holes))
        slot = wide(holes.slots[position])
        if worker_of(table, slot) == NOBODY:
            if share(dice) * (1 + holes.surcharges[day.slot_visit[slot]] / stage.rescue.stamina) < 1:
                holes.surcharges[day.slot_visit[slot]] += stage.impatience
                return slot
        else:
            strike_hole(holes, position)
    return wide(END)


@subroutine
def _other_worker(
    day: Day, ranking: Ranking, guide: Guide, table: Timetable, bench: Bench, number: int, is_priced: bool
) -> int:
    """Someone whom the prices suggest. Without prices, someone who is cheap for the visit or passes near it."""
    count, dice = ranking.counts[number], bench.dice
    if not is_priced and share(dice) < 0.5:
        neighbour = bench.nearest[number, int(bench.nearest.shape[1] * share(dice) ** 2)]
        worker = worker_of(table, wide(day.visits[neighbour].first_slot))
        if worker != NOBODY and assess(day, day.visits[number], worker).flat < math.inf:
            return worker
    if not is_priced and share(dice) < 0.5:
        return ranked(day, ranking, number, below(dice, count)).worker
    return draw_worker(day, ranking, guide, dice, number)[0]
