"""A walker for a day with more work than hours, on which every worker must end up exactly full.

Ruin and recreate cannot get from one such plan to another, because nobody has room. This walker passes through
overtime instead. Its price rises for everyone as the episode goes on, and for a worker for as long as they are over.
Holes that are too short force someone over, who may be far from them, so the minutes that they lack are priced too.
"""

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import NOBODY, TOLERANCE, Integers, build_day, build_ranking
from wsrp_plugins.search.bound.shortage import usable_minutes
from wsrp_plugins.search.fixed_time.annealing import Walker
from wsrp_plugins.search.fixed_time.exchanges import Round, exchange
from wsrp_plugins.search.fixed_time.routes import Routes
from wsrp_plugins.search.steering import Steering

# In units of a place's average cost, from the first to the last but for the quench.
_TEMPERATURES = 0.75, 0.22
_OVERTIME = 3.5, 7.0  # For as many minutes as a typical visit has.
_QUENCH_FROM, _QUENCH = 0.92, 10.0  # From this part of the episode on, both change by this factor more.
_RISE, _FADE = 0.015, 0.003  # Of a worker's markup in a round, when they are over and when they are not.
_PRESSED = 0.3  # Extra draws from the routes that are over, for each draw that is spread evenly.
_MOVES_PER_SLOT = 36  # In a round.


class Levelling:
    """Its state lives in `context.memory` under the key, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str, steering: Steering) -> None:
        self._context, self._key, self._steering = context, key + "levelling.", steering
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._durations = self._day.visits["duration"][self._day.slot_visit]
        self._usable = usable_minutes(self._day)
        self._surplus = float(self._durations.sum() - self._usable.sum())

    def begin_episode(self, walkers: int) -> None:
        """Every other walker levels, if the day is short of hours. Which kind does better is not known beforehand."""
        count, memory = (walkers + 1) // 2 if self._steering.unavoidable else 0, self._context.memory
        memory[self._key + "markups"] = np.zeros((count, len(self._day.workers) + 1))
        memory[self._key + "plans"] = np.zeros((count, len(self._day.slot_visit)), np.int32)
        memory[self._key + "costs"] = np.full(count, np.inf)

    def has(self, number: int) -> bool:
        return number % 2 == 0 and len(self._context.memory.get(self._key + "costs", ())) > 0

    def advance(self, number: int, walker: Walker, moves: int, part: tuple[float, float]) -> None:
        """Through this part of the episode, keeping the best plan in which nobody is over."""
        day, steering, routes = self._day, self._steering, walker.routes
        markups, plans, costs = (self._context.memory[self._key + name] for name in ("markups", "plans", "costs"))
        row = number // 2
        slots, penalties = len(day.slot_visit), day.visits["penalty"][day.slot_visit]
        unit = max(steering.bound - steering.unavoidable, steering.guide.unit * slots) / slots
        per_minute, rounds = unit / float(np.median(day.visits["duration"])), 1 + moves // (_MOVES_PER_SLOT * slots)
        for position in np.linspace(*part, rounds + 1)[1:].tolist():
            if self._context.should_stop():
                break
            quench = _QUENCH ** max((position - _QUENCH_FROM) / (1 - _QUENCH_FROM), 0)
            temperature, price = (a * (b / a) ** min(position / _QUENCH_FROM, 1) for a, b in (_TEMPERATURES, _OVERTIME))
            prices = per_minute * price * quench * (1 + markups[row])
            work, aim = -(-moves // rounds), self._aim(routes)
            stage = Round(work, unit * temperature / quench, prices, steering.unavoidable, self._surplus, *aim)
            exchange(day, self._ranking, steering.guide, walker, stage)
            plan = routes.nodes["worker"][:slots]
            left = self._durations @ (plan == NOBODY) - self._surplus + TOLERANCE
            is_over = np.append(routes.nodes["minutes"][slots:], left) < 0
            markups[row] = np.where(is_over, markups[row] + _RISE, markups[row] * (1 - _FADE))
            terms = 0.0 if routes.ledger is None else routes.ledger.state["cost"][0]
            cost = float(routes.totals["cost"][0] + terms + penalties @ (plan == NOBODY))
            if cost < costs[row] and not is_over.any():
                costs[row], plans[row] = cost, plan

    def _aim(self, routes: Routes) -> tuple[Integers, Integers]:
        """The last few minutes over would take long to meet the last few to spare by chance."""
        slots = len(self._durations)
        plan = routes.nodes["worker"][:slots]
        spare = self._usable - np.bincount(plan - NOBODY, self._durations, len(self._usable) + 1)[1:]
        pressed = np.flatnonzero(np.append(spare < -TOLERANCE, False)[plan])
        extra = np.resize(pressed, int(_PRESSED * slots) if len(pressed) else 0)
        return np.append(np.arange(slots), extra), np.flatnonzero(spare > 2 * TOLERANCE)

    def outcome(self, number: int, last: Integers) -> Integers:
        """If someone was always over, it is the last plan, which the decoder will cut back."""
        plans, costs = (self._context.memory[self._key + name][number // 2] for name in ("plans", "costs"))
        return plans if costs < np.inf else last
