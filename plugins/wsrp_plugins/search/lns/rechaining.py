"""Chaining a fleet's stops anew. A *fleet* is workers who are alike in all but name.

With every start fixed, choosing each stop's successor is an assignment problem. Its answer exchanges the ends of any
number of routes at once, and opens and closes routes, which moves of a few stops do only very slowly.
"""

import itertools
import math

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    NOBODY,
    TOLERANCE,
    Day,
    Decoder,
    Floats,
    Integers,
    Records,
    Timetable,
    build_day,
    journey,
    kernel,
    total_cost,
)
from wsrp_plugins.search.lns.assignment import ARC, FREE, cheapest_assignment
from wsrp_plugins.search.lns.survey import FEWEST_FLEET_STOPS, fleets
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course, Walker

_NEAREST = 8  # A successor is considered if fewer than this many earlier ones are nearer.
_MOST_ARCS, _LOOK_AHEAD = 80, 2000  # For each stop.
_FEE = 5.0  # For each route, in temperatures. A hot plan's routes are untidy, so it pays too well to split them.
_WORK_BETWEEN, _MOST_IN_A_CYCLE = 150, 200  # The first is in insertions for each slot.


class Rechainer:
    """Its state lives in `context.memory` under the key, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str) -> None:
        self._context, self._day, self._decoder = context, context.shared(build_day), context.shared(Decoder)
        self._state = context.memory.setdefault(key, {"waited": 0, "misses": 0})

    def visit(self, walkers: list[Walker], course: Course, regions: int, rng: np.random.Generator) -> None:
        """Before a generation, if it is time. Where more than journeys decides, it fails and is tried ever less."""
        state, context = self._state, self._context
        work = regions * sum(stage.work for stage in course.stages) / len(self._day.slot_visit)
        state["waited"] += min(work / _WORK_BETWEEN, _MOST_IN_A_CYCLE * (course.part[1] - course.part[0]))
        if state["waited"] < 2 ** state["misses"] or not context.shared(fleets):
            return
        distinct, fee = walkers[: 1 if regions > 1 else None], _FEE * course.stages[0].temperature
        jobs = zip(distinct, rng.spawn(len(distinct)), strict=True)
        plans = context.map(lambda job: self.rechained(Schedule(*job[0][:2]), fee, job[1]), jobs)
        for walker, plan in zip(walkers, itertools.cycle(plans)):
            if plan is not None:
                walker.workers[:], walker.starts[:] = plan
        state.update(waited=0, misses=0 if any(plans) else state["misses"] + 1)

    def rechained(self, plan: Schedule, fee: float, rng: np.random.Generator) -> Schedule | None:
        """One that is no dearer with this fee for each route, if any is found."""
        kept, cost = None, math.nan
        for fleet in self._context.shared(fleets):
            slots = np.flatnonzero(np.isin(plan.workers, fleet))
            if len(slots) >= FEWEST_FLEET_STOPS:
                cost = self._decoded(plan, fee)[0] if math.isnan(cost) else cost
                new_cost, new = self._decoded(_chained(self._day, plan, fleet, slots, fee, rng), fee)
                if new_cost <= cost + self._context.tolerance:
                    cost, plan, kept = new_cost, new, new
        return kept

    def _decoded(self, plan: Schedule, fee: float) -> tuple[float, Schedule]:
        table = self._decoder.timetable(*self._decoder.genes(*plan))
        plan = Schedule(*self._decoder.read(table))
        return _cost(self._day, table) + fee * len(np.setdiff1d(plan.workers, [NOBODY])), plan


@kernel
def _cost(day: Day, table: Timetable) -> float:
    return total_cost(day, table)


def _chained(
    day: Day, plan: Schedule, fleet: Integers, slots: Integers, fee: float, rng: np.random.Generator
) -> Schedule:
    slots = slots[np.lexsort((plan.starts[day.slot_visit[slots]], plan.workers[slots]))]
    visits, holders, count = day.slot_visit[slots], np.searchsorted(fleet, plan.workers[slots]), len(slots)
    # Any point between a route's earliest starts and its latest is as feasible, and each allows other successors.
    starts, latest = plan.starts[visits], np.empty(count)
    _latest_starts(day, fleet[0], visits, holders, starts, latest)
    starts += rng.random(len(fleet) if rng.random() < 0.5 else 1).take(holders, mode="wrap") * (latest - starts)

    order = np.argsort(starts, kind="stable")
    slots, visits, holders, starts = slots[order], visits[order], holders[order], starts[order]
    # A stop may end its own worker's route, or a new one. So there are never more routes than workers.
    idle = np.setdiff1d(np.arange(len(fleet)), holders)
    ends = np.column_stack([holders, rng.choice(idle if len(idle) else len(fleet), count)])
    first, arcs = np.zeros(count + 1, np.int32), np.empty(count * (_MOST_ARCS + 3), ARC)
    _list_arcs(day, fleet[0], visits, starts, ends, np.empty(_NEAREST), first, arcs)
    arcs = arcs[: first[-1]]
    arcs["cost"] = day.rules.cost * arcs["cost"] + fee * (arcs["column"] >= count)
    before = cheapest_assignment(first, arcs, count + len(fleet))

    chained = Schedule(plan.workers.copy(), plan.starts.copy())
    chained.starts[visits], stops, workers = starts, before[count:], fleet
    while (is_stop := stops != FREE).any():
        stops, workers = stops[is_stop], workers[is_stop]
        chained.workers[slots[stops]], stops = workers, before[stops]
    return chained


@kernel
def _latest_starts(day: Day, worker: int, visits: Integers, holders: Integers, starts: Floats, latest: Floats) -> None:
    """For stops that come route by route. One whose start matters to anything else keeps it."""
    staff = day.workers[worker]
    for stop in range(len(visits) - 1, -1, -1):
        visit, last = day.visits[visits[stop]], math.inf
        for span in day.spans[staff.first_span : staff.end_span]:
            if span.opens <= starts[stop] + TOLERANCE:
                last = span.closes - visit.duration
        if stop + 1 < len(visits) and holders[stop + 1] == holders[stop]:
            minutes = journey(day, staff.mode, visit.place, day.visits[visits[stop + 1]].place)[0]
            last = min(last, latest[stop + 1] - minutes - visit.duration)
        is_tied = visit.team - 1 + visit.end_link - visit.first_link + visit.end_window - visit.first_window
        latest[stop] = starts[stop] if is_tied else max(starts[stop], min(last, visit.latest))


@kernel
def _list_arcs(
    day: Day,
    worker: int,
    visits: Integers,
    starts: Floats,
    ends: Integers,
    least: Floats,
    first: Integers,
    arcs: Records,
) -> None:
    """For stops in time order. The columns are those stops, then the routes' ends. No present arc is left out."""
    staff, count = day.workers[worker], 0
    for stop in range(len(visits)):
        visit, has_next = day.visits[visits[stop]], False
        for position in range(len(least)):
            least[position] = math.inf
        for end in ends[stop]:
            arcs[count].column = len(visits) + end
            arcs[count].cost = journey(day, staff.mode, visit.place, staff.end)[1]
            count += 1
        for other in range(stop + 1, len(visits)):
            is_next = ends[other, 0] == ends[stop, 0] and not has_next
            has_next |= is_next
            if not is_next and (other > stop + _LOOK_AHEAD or count - first[stop] >= _MOST_ARCS + 2):
                continue
            location = day.visits[visits[other]].place
            minutes, money = journey(day, staff.mode, visit.place, location)
            if is_next or (money < least[-1] and starts[stop] + visit.duration + minutes <= starts[other] + TOLERANCE):
                # Whichever stop follows another is spared the journey from home.
                arcs[count].column, arcs[count].cost = other, money - journey(day, staff.mode, staff.home, location)[1]
                count += 1
                for position in range(len(least)):
                    least[position], money = min(least[position], money), max(least[position], money)
        first[stop + 1] = count
