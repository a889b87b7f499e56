"""A walker for a day with more work than hours, on which every worker must end up exactly full.

Ruin and recreate cannot get from one such plan to another, because nobody has room. This walker passes through
overtime instead. Its price rises for everyone as the cycle goes on, and for a worker for as long as they are over.
Unassigned slots that are too short force someone over, perhaps far away, so the minutes that they lack are priced too.
"""

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import NOBODY, TOLERANCE, Floats, Integers
from wsrp_plugins.search.bound.shortage import usable_minutes
from wsrp_plugins.search.fixed_time.annealing import Move
from wsrp_plugins.search.fixed_time.exchanges import Round, exchange
from wsrp_plugins.search.fixed_time.walking import RoutesWalk
from wsrp_plugins.search.operators import Operators
from wsrp_plugins.search.steering import Steering
from wsrp_plugins.search.walkers import Course, Walker

# In units of a slot's average cost, from the first to the last but for the quench.
_TEMPERATURES = 0.75, 0.22
_OVERTIME = 3.5, 7.0  # For as many minutes as a typical visit has.
_QUENCH_FROM, _QUENCH = 0.92, 10.0  # From this part of the cycle on, both change by this factor more.
_RISE, _FADE = 0.015, 0.003  # Of a worker's markup in a round, when they are over and when they are not.
_PRESSED = 0.3  # Extra draws from the routes that are over, for each draw that is spread evenly.
_MOVES_PER_SLOT = 36  # In a round.
_EXCHANGES_PER_MOVE = 1.5  # These take about as long.


class Levelling(RoutesWalk):
    def __init__(
        self,
        context: Context,
        walker: Walker,
        operators: Operators,
        course: Course,
        move: Move,
        steering: Steering,
        markups: Floats,
    ) -> None:
        super().__init__(context, walker, operators, course, move)
        self._steering, self._markups = steering, markups
        self._durations, self._usable = self.day.visits["duration"][self.day.slot_visit], usable_minutes(self.day)

    def follow(self) -> None:
        """The best plan is one in which nobody is over. Until there is one it is the last, which decoding cuts back."""
        day, routes, walker, markups = self.day, self.move.routes, self.walker, self._markups
        slots, penalties, forgiven = (
            len(day.slot_visit),
            day.visits["penalty"][day.slot_visit],
            self._steering.unavoidable,
        )
        moves = int(_EXCHANGES_PER_MOVE * sum(stage.work for stage in self.course.stages))
        surplus = float(self._durations.sum() - self._usable.sum())
        unit = max(self._steering.bound - forgiven, self.course.lists.unit * slots) / slots
        per_minute, rounds = unit / float(np.median(day.visits["duration"])), 1 + moves // (_MOVES_PER_SLOT * slots)
        for done in np.linspace(*self.course.part, rounds + 1)[1:].tolist():
            if self.context.should_stop():
                break
            quench = _QUENCH ** max((done - _QUENCH_FROM) / (1 - _QUENCH_FROM), 0)
            heat, price = (a * (b / a) ** min(done / _QUENCH_FROM, 1) for a, b in (_TEMPERATURES, _OVERTIME))
            prices = per_minute * price * quench * (1 + markups)
            stage = Round(-(-moves // rounds), unit * heat / quench, done, prices, forgiven, surplus, *self._pressure())
            exchange(day, self.move, self.operators, stage)
            plan = self.plan
            left = self._durations @ (plan.workers == NOBODY) - surplus + TOLERANCE
            is_over = np.append(routes.nodes["minutes"][slots:], left) < 0
            markups[:] = np.where(is_over, markups + _RISE, markups * (1 - _FADE))
            terms = 0.0 if routes.ledger is None else routes.ledger.state["cost"][0]
            cost = float(routes.totals["cost"][0] + terms + penalties @ (plan.workers == NOBODY))
            if cost < walker.best_cost[0] and not is_over.any():
                walker.keep_best(cost, plan)
        walker.workers[:] = self.plan.workers
        if walker.best_cost[0] == np.inf:
            walker.keep_best(np.inf, self.plan)

    def _pressure(self) -> tuple[Integers, Integers]:
        """The last few minutes over would take long to meet the last few to spare by chance."""
        plan = self.plan.workers
        spare = self._usable - np.bincount(plan - NOBODY, self._durations, len(self._usable) + 1)[1:]
        pressed = np.flatnonzero(np.append(spare < -TOLERANCE, False)[plan])
        extra = np.resize(pressed, int(_PRESSED * len(plan)) if len(pressed) else 0)
        return np.append(np.arange(len(plan)), extra), np.flatnonzero(spare > 2 * TOLERANCE)
