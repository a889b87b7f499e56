"""One thread's share of a generation."""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import (
    Decoder,
    Dice,
    Floats,
    Integers,
    Timetable,
    adjacent_visits,
    build_day,
    build_ranking,
    nearest_visits,
    typical_swing,
)
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.guide import Guide
from wsrp_plugins.search.holes import closing_premiums, fade
from wsrp_plugins.search.lns.annealing import Best, Stage, anneal
from wsrp_plugins.search.lns.bench import new_bench
from wsrp_plugins.search.partition import Schedule

_HOLES_PER_CALL = 2000
_CLOSING_WORK_PER_SLOT = 20
_WORK_BETWEEN_AIMS = 60  # For each slot. Aiming takes about as long as two.


class Course(NamedTuple):
    """What every walker does in a generation."""

    guide: Guide
    focus: Focus | None
    stages: list[Stage]
    looks: set[int]  # The stages after which its plan is wanted.
    closing: bool  # Whether the episode ends with it.


class Walk:
    """`is_ours` flags the slots, and then the workers, that it may use."""

    def __init__(
        self, context: Context, table: Timetable, dice: Dice, is_ours: Integers, surcharges: Floats, best: Best
    ) -> None:
        self._context, self._table, self._best = context, table, best
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        neighbours = context.shared(nearest_visits), context.shared(adjacent_visits)
        self._bench = new_bench(self._day, *neighbours, dice, surcharges, is_ours)
        self.seen: list[Schedule] = []
        self.costs: list[float] = []  # Before and after each stage.

    @property
    def plan(self) -> Schedule:
        return Schedule(*self._context.shared(Decoder).read(self._table))

    @property
    def swing(self) -> float:
        return typical_swing(self._table.ledger)

    def follow(self, course: Course, holes: Integers) -> None:
        """After filling these holes greedily."""
        context, own, unaimed = self._context, self._bench.slots, math.inf
        for first in range(0, len(holes), _HOLES_PER_CALL):
            if not context.should_stop():
                self._run(course, course.stages[0]._replace(work=0), holes[first : first + _HOLES_PER_CALL])
        for number, stage in enumerate(course.stages):
            if context.should_stop():
                break
            if course.focus is not None and unaimed >= _WORK_BETWEEN_AIMS * len(own):
                self._aim(course.focus)
                unaimed = 0
            self._run(course, stage, holes[:0])
            fade(self._bench.holes, stage.work / 3)
            unaimed += stage.work
            if number in course.looks:
                self.seen.append(self.plan)
        last = course.stages[-1]
        if last.reach.premium < math.inf and (course.closing or context.should_stop()):
            last = last._replace(work=min(last.work // 2, _CLOSING_WORK_PER_SLOT * len(own)))
            for premium in closing_premiums(last.reach.premium):
                stage = last._replace(temperature=last.temperature / 3, reach=last.reach._replace(premium=premium))
                self._run(course, stage, own if premium == math.inf else holes[:0])

    def tune(self, course: Course) -> None:
        """Random delays leave starts near their best, and this takes them the rest of the way."""
        self._run(course, course.stages[-1]._replace(work=0, tunes=True), self._bench.slots[:0])

    def _aim(self, focus: Focus) -> None:
        plan = self.plan
        draws = focus.draws(plan.workers, self._context.shared(Decoder).route_costs(*plan))
        self._bench = self._bench._replace(slots=draws.astype(np.int64))

    def _run(self, course: Course, stage: Stage, holes: Integers) -> None:
        self.costs += anneal(self._day, self._ranking, course.guide, self._table, self._bench, self._best, stage, holes)
