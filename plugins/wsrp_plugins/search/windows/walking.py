"""One thread's share of a generation."""

import math
from typing import NamedTuple

from wsrp_framework import Context
from wsrp_framework.compiled import (
    Dice,
    Floats,
    Integers,
    Timetable,
    adjacent_visits,
    build_day,
    build_ranking,
    nearest_visits,
)
from wsrp_plugins.search.guide import Guide
from wsrp_plugins.search.holes import closing_premiums, fade
from wsrp_plugins.search.windows.annealing import Best, Stage, anneal
from wsrp_plugins.search.windows.bench import new_bench

_HOLES_PER_CALL = 2000
_CLOSING_WORK_PER_SLOT = 20


class Walk(NamedTuple):
    guide: Guide
    stages: list[Stage]
    closing: bool  # Whether the episode ends with it.
    dice: Dice
    holes: Integers  # Slots to fill greedily first.


def walk(
    context: Context, plan: Walk, table: Timetable, is_ours: Integers, surcharges: Floats, best: Best
) -> tuple[float, float]:
    """Returns the timetable's cost before and after."""
    day, ranking = context.shared(build_day), context.shared(build_ranking)
    bench = new_bench(
        day, context.shared(nearest_visits), context.shared(adjacent_visits), plan.dice, surcharges, is_ours
    )
    no_holes, last, slots = plan.holes[:0], plan.stages[-1], len(bench.slots)
    costs: list[float] = []

    def run(stage: Stage, holes: Integers = no_holes) -> None:
        costs.extend(anneal(day, ranking, plan.guide, table, bench, best, stage, holes))

    for first in range(0, len(plan.holes), _HOLES_PER_CALL):
        if not context.should_stop():
            run(plan.stages[0]._replace(work=0), plan.holes[first : first + _HOLES_PER_CALL])
    for stage in plan.stages:
        if not context.should_stop():
            run(stage)
            fade(bench.holes, stage.work / 3)
    if last.reach.premium < math.inf and (plan.closing or context.should_stop()):
        work = min(last.work // 2, _CLOSING_WORK_PER_SLOT * slots)
        for premium in closing_premiums(last.reach.premium):
            reach = last.reach._replace(premium=premium)
            holes = bench.slots if premium == math.inf else no_holes
            run(last._replace(work=work, temperature=last.temperature / 3, reach=reach), holes)
    return (costs[0], costs[-1]) if costs else (math.inf, math.inf)
