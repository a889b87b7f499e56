"""Pricing the day between a search's cycles, and keeping the candidate lists that the prices give."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import CandidateLists, Records, build_day, build_ranking
from wsrp_plugins.search.bound.pricing import Pricing
from wsrp_plugins.search.candidates import build_lists
from wsrp_plugins.search.cycles import SMALL, Cycles
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.partition import Schedule
from wsrp_plugins.search.pool import Pool

_HEAT_PER_GAP, _EARLY_HEAT_PER_GAP = 15, 10  # A gap after only brief cycles is partly their own fault.
_PRICING_SHARE = 0.3  # Of the search's work, beyond which pricing waits.
_PRICING_ITERATIONS = 900
# Shares of the run for pricing rules. A trial is promising after so many iterations, or so much of the best cost.
_TRIAL_SHARE, _PROMISING_SHARE, _TIGHT_SHARE, _QUICK, _PROMISING = 0.03, 0.12, 0.25, 25, 0.85
_SMALL_SHARE = 0.5  # The search soon has the best plan of a small day, where branching may need long to show that.
_LEAST_WORK = 400_000_000  # What a run that is not timed counts as, at the least.
_SHORTEST_POOLED_RUN = 2.0  # Seconds. In less, annealing makes better use of the time.
_POOL_SHARE = 0.12  # Of the time so far, the most that one recombination may take.


class Steering:
    """Its state lives in `context.memory` under the key, so that a checkpoint keeps it."""

    def __init__(
        self, context: Context, key: str, cycles: Cycles, first_candidates: Callable[[Context], Records]
    ) -> None:
        self._context, self._memory, self._key, self._cycles = context, context.memory, key, cycles
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._pricing, self.pool = Pricing(context, context.memory), Pool(context, key)
        self._tally: dict[str, Any] = context.memory.setdefault(key + "tally", {"work": 0, "idle_rounds": 0})
        context.prove(-math.inf, unassigned=self._pricing.least_unassigned)  # If the run is resumed.
        if key + "first" not in context.memory:
            self._keep_lists(first_candidates(context))

    @property
    def lists(self) -> CandidateLists:
        return CandidateLists(*(self._memory[self._key + name] for name in CandidateLists._fields))

    @property
    def focus(self) -> Focus | None:
        """None until the day is priced."""
        values = self._memory.get(self._key + "values")
        return None if values is None else Focus(self.lists.prices[self._day.slot_visit], values)

    @property
    def is_pooling(self) -> bool:
        """Whether this cycle's routes are kept, to be recombined at its end."""
        return bool(self._memory.get(self._key + "is_pooling"))

    def plan_pooling(self) -> float:
        """Before a cycle. Returns the share of the run to keep back for recombining."""
        context = self._context
        is_pooling = self.focus is not None and not self.unavoidable and self.pool.is_useful(self.bound)
        if context.is_timed:
            is_pooling &= context.seconds_left >= _SHORTEST_POOLED_RUN * (1 - (context.progress or 0.0))
        self._memory[self._key + "is_pooling"] = bool(is_pooling)
        return _POOL_SHARE * (is_pooling and context.is_timed)

    def recombined(self, best: Schedule) -> Schedule:
        context, focus, seconds, spent = self._context, self.focus, None, self._context.progress or 0.0
        if focus is None or self._cycles.is_brief or context.should_stop():
            return best
        if context.is_timed:
            seconds = context.seconds_left * min(_POOL_SHARE * spent / max(1 - spent, 1e-9), 0.9)
        best = self.pool.recombined(best, focus, seconds)
        self._cycles.set_aside(spent)
        return best

    @property
    def bound(self) -> float:
        """Minus infinity unless there are prices to steer by."""
        pricing = self._pricing
        return -math.inf if pricing.is_hopeless or (pricing.has_rules and self.focus is None) else pricing.bound

    @property
    def unavoidable(self) -> float:
        """The penalties that no plan can avoid because hours are short; 0 if there are none."""
        slots = self._memory["pricing.unfilled"] if self._pricing.relaxation.rents.any() else 0
        return float(np.sort(self._day.visits["penalty"][self._day.slot_visit])[:slots].sum())

    @property
    def cycle_heat(self) -> float:
        """The least first temperature of the cycle just begun."""
        return 0.0 if self._cycles.is_opening else self._heat

    @property
    def _heat(self) -> float:
        """A plan that stays far from its bound needs more heat than the regrets suggest."""
        gap = self._context.best_cost - self._pricing.bound
        factor = _HEAT_PER_GAP if self._cycles.has_tried else _EARLY_HEAT_PER_GAP * (self._cycles.count > 1)
        return factor * gap / len(self._day.slot_visit) if math.isfinite(gap) else 0.0

    def count_work(self, work: int) -> None:
        self._tally["work"] += work

    def price_if_worthwhile(self, steps: float, most_time: float) -> None:
        """Price after the first short cycle, and again while that raises the bound and takes little of the work.

        `steps` is the number of the relaxation's steps that take as long as one unit of the search's work.
        `most_time` is the share of the time left that it may take. Half-finished prices mislead.
        """
        context, pricing, tally, spent = self._context, self._pricing, self._tally, self._context.progress or 0.0
        if not self._cycles.count or (context.instance.week and not context.wants_bound):
            return
        reserve, before, work = (1 - most_time) * context.seconds_left, pricing.bound, steps * tally["work"]

        def time_used() -> float:
            return float(tally.get("time", 0.0) + ((context.progress or 0.0) - spent) * context.is_timed)

        def is_enough() -> bool:
            if not pricing.has_rules:
                return context.should_stop() or context.seconds_left < reserve
            used = time_used() if context.is_timed else pricing.relaxation.work / max(work, _LEAST_WORK)
            return context.should_stop() or used > self._share

        is_idle = pricing.is_done if pricing.is_small else tally["idle_rounds"] >= 2
        is_spent = is_enough() if pricing.has_rules else pricing.relaxation.work > _PRICING_SHARE * work
        if is_due := not (is_idle or is_spent):
            pricing.ascend(context.best_cost, _PRICING_ITERATIONS, is_enough)
            context.prove(pricing.bound, unassigned=pricing.least_unassigned)
            gained = pricing.bound - before > 0.03 * (context.best_cost - before) or before == -math.inf
            tally["idle_rounds"] = 0 if gained else tally["idle_rounds"] + 1
        if self._may_steer if pricing.has_rules else is_due:
            self._steer()
        tally["time"] = time_used()
        self._cycles.set_aside(spent)

    @property
    def _may_steer(self) -> bool:
        """With rules, once. A week's prices know too little of what joins its days, and a peak's hide its shortage."""
        instance, pricing = self._context.instance, self._pricing
        is_ready = self.focus is None and pricing.answers >= _QUICK and not (instance.week or pricing.needs)
        return is_ready and (instance.is_fixed_time or pricing.is_tight)

    @property
    def _share(self) -> float:
        """Of the run, for pricing rules: a little, and for a day more if that shows that it can become tight."""
        context, pricing = self._context, self._pricing
        if context.instance.week:
            return _TRIAL_SHARE
        if pricing.is_small and len(self._day.slot_visit) <= SMALL and not pricing.is_close:
            return _SMALL_SHARE
        if pricing.is_small or pricing.is_tight:
            return _TIGHT_SHARE
        is_promising = pricing.answers >= _QUICK or pricing.bound >= _PROMISING * context.best_cost
        return _PROMISING_SHARE if is_promising else _TRIAL_SHARE

    def _steer(self) -> None:
        pricing = self._pricing
        if (candidates := pricing.relaxation.regrets(pricing.prices, 2 * pricing.scale)) is not None:
            self._keep_lists(candidates, self._heat)
            self._memory[self._key + "values"] = pricing.relaxation.values

    def _keep_lists(self, candidates: Records, reach: float = 0.0) -> None:
        prices = self._pricing.prices[: len(self._day.visits)]
        lists = build_lists(self._day, self._ranking, candidates, prices, self._pricing.scale, reach)
        self._memory.update({self._key + name: value for name, value in lists._asdict().items()})
