"""One thread's share of a generation, on fixed-time routes."""

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import NOBODY
from wsrp_plugins.search.fixed_time.annealing import Move, anneal, fill
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.operators import Operators
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.walkers import Course, Stage, Walk, Walker


class RoutesWalk(Walk):
    work_per_move = 1

    def __init__(self, context: Context, walker: Walker, operators: Operators, course: Course, move: Move) -> None:
        super().__init__(context, walker, operators, course)
        self.move, self._draws = move, np.arange(len(walker.workers))

    @property
    def plan(self) -> Schedule:
        return Schedule(self.move.routes.nodes["worker"][: len(self.walker.workers)].copy(), self.walker.starts)

    def aim(self, focus: Focus) -> None:
        nodes = self.move.routes.nodes
        costs = np.bincount(nodes["worker"] - NOBODY, nodes["flat"] + nodes["money"])[1:].astype(np.float64)
        self._draws = focus.draws(self.plan.workers, costs)

    def run(self, stage: Stage, fills: bool = False) -> None:
        anneal(self.day, self.move, self.operators, stage, self._draws)
        if fills:
            fill(self.day, self.move)

    def follow(self) -> None:
        """Its moves are too quick to record a best plan, so the last stands for it."""
        super().follow()
        self.walker.workers[:] = self.walker.best_workers[:] = self.plan.workers
