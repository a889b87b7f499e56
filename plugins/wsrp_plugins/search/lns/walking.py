"""One thread's share of a generation, on a timetable."""

import math
from typing import NamedTuple

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Decoder, Dice, Integers, Move, Timetable, new_move, typical_swing
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.lns.annealing import Best, Rescue, Task, anneal
from wsrp_plugins.search.lns.survey import has_weekly_terms
from wsrp_plugins.search.operators import Operators
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import RESCUE_SHARE, Course, Stage, Walk, Walker

_FILLS_PER_CALL = 2000
_PRICED_RESCUE = Rescue(RESCUE_SHARE, beside=0.0, heat=0.0, stamina=math.inf)
_MOST_RESCUE = Rescue(0.7, beside=0.4, heat=0.25, stamina=300)  # In tries.
_RESCUE_COOLS, _RESCUE_ENDS = 0.5, 0.75  # Parts of a cycle.
_RESCUE_PER_SLOT = 40  # A slot that should be filled gets this many times a filled one's share of the moves.


class Ground(NamedTuple):
    """What a walk starts from."""

    table: Timetable
    dice: Dice
    is_ours: Integers  # A flag for each slot, and then for each worker.
    reach: dict[str, float]  # Fields of the move's state.
    is_priced: bool
    is_packed: bool
    unfilled: float  # The share of slots that should be filled and are not.
    fills: Integers  # The slots to try first, greedily.


class TimetableWalk(Walk):
    work_per_move = 3  # Insertions.

    def __init__(self, context: Context, walker: Walker, operators: Operators, course: Course, ground: Ground) -> None:
        super().__init__(context, walker, operators, course)
        self._ground, self._table, self._decoder = ground, ground.table, context.shared(Decoder)
        self._move: Move = new_move(context, course.lists, ground.dice, walker.surcharges, ground.is_ours)
        self._own, self._best = self._move.slots, Best(walker.best_cost.copy(), walker.best_workers, walker.best_starts)
        for name, value in ground.reach.items():
            self._move.state[name] = value
        self.costs: list[float] = []  # Before and after each stage.
        self.swing = 0.0

    @property
    def plan(self) -> Schedule:
        return Schedule(*self._decoder.read(self._table))

    def aim(self, focus: Focus) -> None:
        plan = self.plan
        self._move = self._move._replace(slots=focus.draws(plan.workers, self._decoder.route_costs(*plan)))

    def run(self, stage: Stage, fills: bool = False) -> None:
        self._anneal(stage, self._own if fills else self._own[:0])

    def follow(self) -> None:
        course, decoder, walker, fills = self.course, self._decoder, self.walker, self._ground.fills
        for first in range(0, len(fills), _FILLS_PER_CALL):
            if not self.context.should_stop():
                self._anneal(
                    course.stages[0]._replace(work=0, premium=math.inf), fills[first : first + _FILLS_PER_CALL]
                )
        super().follow()
        (walker.workers[:], walker.starts[:]), self.swing = self.plan, typical_swing(self._table.ledger)
        if course.closing and decoder.can_hold and not decoder.is_slow and np.isfinite(self._best.cost[0]):
            # Random delays leave the best plan's starts near their best, and this takes them the rest of the way.
            self._table = decoder.timetable(*decoder.genes(walker.best_workers, walker.best_starts))
            self._anneal(course.stages[-1]._replace(work=0), self._own[:0], tunes=True)
        walker.best_cost[:] = self._best.cost

    def _anneal(self, stage: Stage, fills: Integers, tunes: bool = False) -> None:
        self._move.state["premium"] = stage.premium
        task = Task(self._rescue(stage), self._decoder.can_hold, tunes, fills)
        self.costs += anneal(self.day, self._table, self._move, self.operators, self._best, stage, task)

    def _rescue(self, stage: Stage) -> Rescue:
        if stage.premium < math.inf:
            return _PRICED_RESCUE if self._ground.is_priced else _PRICED_RESCUE._replace(share=RESCUE_SHARE / 2)
        share = _RESCUE_PER_SLOT * self._ground.unfilled
        rescue = _MOST_RESCUE._replace(stamina=_MOST_RESCUE.stamina * stage.impatience)
        is_fragile = self._ground.is_packed or has_weekly_terms(self.context)  # It would not recover from the heat.
        if stage.progress >= _RESCUE_ENDS or share == 0 or is_fragile:
            return rescue._replace(share=min(max(share, RESCUE_SHARE / 4), RESCUE_SHARE), heat=0.0)
        warmth = min(1.0, (_RESCUE_ENDS - stage.progress) / (_RESCUE_ENDS - _RESCUE_COOLS))
        return rescue._replace(share=min(share, rescue.share), heat=rescue.heat * warmth)
