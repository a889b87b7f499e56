"""Finding prices that make the relaxation's bound high, by subgradient ascent.

Plain ascent crawls on short-staffed days: all the visits of a peak must rise together, far, while the slope
shared among them is one missing worker. Three things speed that up. A slow average of the subgradient sees
through its noise. Each price has its own step, which grows while the price keeps travelling one way. And one
extra coordinate scales every price's rise at once.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Day, Floats, Ranking, build_day, build_ranking, flat_spread, journey, kernel, ranked
from wsrp_plugins.search.bound.relaxation import Relaxation

_WINDOW = 8  # Iterations between reviews of the steps.
_FIRST_STEP = 0.5  # In units of `scale`.
_FAST, _SLOW, _SLOW_WEIGHT = 0.5, 0.98, 6.0
_GROW, _SHRINK = 1.4, 0.8
# At the edge of a penalty, thousands of workers may want a visit at once. These keep its price from crashing,
# while the slow average stays nearly unbiased.
_MOST_FAST_SURPLUS, _MOST_SURPLUS, _HARDEST_PULL = 2, 15, 8
_WORTH_ANOTHER_ROUND = 2e-3


class Pricing:
    """Its state lives in `memory`, so that a checkpoint keeps it."""

    def __init__(self, context: Context, memory: dict[str, Any]) -> None:
        self._context, self._memory = context, memory
        self._day = day = context.shared(build_day)
        self.relaxation = Relaxation(context, memory)
        self._base, spreads = np.zeros((2, len(day.visits)))
        _first_prices(day, context.shared(build_ranking), self._base, spreads)
        # How much the choice between a visit's better workers typically matters.
        self._floor = np.minimum(context.shared(build_ranking).head["flat"][0], self._base)  # Nobody bids below it.
        matter = spreads[spreads > 1e-9]
        self.scale = float(np.median(matter)) if len(matter) else max(1e-3 * day.rules.unassigned, 1e-6)
        memory.setdefault("pricing.prices", self._base.copy())
        memory.setdefault("pricing.bound", -math.inf)

    @property
    def prices(self) -> Floats:
        """Those that gave the best bound."""
        prices: Floats = self._memory["pricing.prices"]
        return prices

    @property
    def bound(self) -> float:
        return float(self._memory["pricing.bound"])

    def ascend(self, best_cost: float, iterations: int, should_stop: Callable[[], bool]) -> None:
        """Climb in rounds, each from the best prices so far, while they gain and the plan is not known to be close."""
        if best_cost == math.inf:
            best_cost = self._day.rules.unassigned * len(self._day.slot_visit)
        if self.bound == -math.inf:
            self._price_the_hours(should_stop)
            self._price_the_unfilled()
        while iterations > 0 and math.isfinite(self.bound) and not should_stop():
            before = self.bound
            iterations -= self._climb(best_cost, iterations, should_stop)
            if min(self.bound - before, best_cost - self.bound) <= _WORTH_ANOTHER_ROUND * self._stake:
                break

    @property
    def _stake(self) -> float:
        """The ordinary costs. Precision is measured against them, since a penalty may be of any size."""
        ordinary = self._context.best_cost - self._context.penalties
        return max(min(ordinary, abs(self.bound)), self.scale)

    def _climb(self, best_cost: float, iterations: int, should_stop: Callable[[], bool]) -> int:
        """One round: until the steps are too small to matter. Returns the iterations used."""
        gap_each = max(best_cost - self.bound, 0.0) / len(self._base)
        rise = np.maximum(self.prices - self._base, 0)
        step = np.minimum(_FIRST_STEP * (self.scale + 0.02 * rise), 5 * gap_each)
        limits = (self._floor, self._day.rules.unassigned)
        climb = _Climb(self.prices, self._base, limits, step, min(0.05, gap_each / self.scale))
        for iteration in range(1, iterations + 1):
            answer = None if should_stop() else self._solve(climb.prices)
            gap = best_cost - self.bound
            if answer is None or gap <= self._context.tolerance:
                break
            climb.advance(*answer)
            if iteration % _WINDOW == 0 and climb.review(self._stake) < min(0.1 * gap, 2e-4 * self._stake):
                return iteration
        return iterations

    def _solve(self, prices: Floats) -> tuple[float, Floats] | None:
        answer = self.relaxation.solve(prices)
        if answer is not None and answer[0] > self.bound:
            self._memory["pricing.bound"], self._memory["pricing.prices"] = answer[0], prices
        return answer

    def _price_the_hours(self, should_stop: Callable[[], bool]) -> None:
        """When the day needs about all the minutes there are, start from the best uniform price per minute."""
        visits, ceiling = self._day.visits, self._day.rules.unassigned
        self._solve(self._base)
        if (visits["duration"] * visits["team"]).sum() > 0.85 * self._day.workers["max_minutes"].sum():
            for per_minute in ceiling / np.unique(np.quantile(visits["duration"], [0.5, 0.75, 0.9, 1]))[::-1]:
                if not should_stop():
                    self._solve(np.minimum(self._base + per_minute * visits["duration"], ceiling))

    def _price_the_unfilled(self) -> None:
        """Try the places that the best plan leaves unfilled at their penalty, which is a long way to climb."""
        plan, visits = self._context.best_plan, self._context.instance.visits
        if plan is not None and self._context.penalties:
            teams = plan.teams()
            is_short = np.array([len(teams.get(visit.id, ())) < visit.workers for visit in visits])
            self._solve(np.where(is_short[self._day.visits["position"]], self._day.rules.unassigned, self.prices))


class _Climb:
    def __init__(
        self, prices: Floats, base: Floats, limits: tuple[Floats, float], step: Floats, stretch: float
    ) -> None:
        self.prices, self._base, self._step = prices, base, step
        self._fast, self._slow, self._slopes, self._prices_sum, self._travel = np.zeros((5, len(prices)))
        self._centre = prices
        self._floor, self._ceiling = limits
        self._values, self._last_values = 0.0, -math.inf
        self._stretch, self._last_slope = stretch, 0.0

    def advance(self, value: float, wanted: Floats) -> None:
        slope = np.where((self.prices >= self._ceiling) & (wanted > 0), 0, np.maximum(wanted, -_MOST_SURPLUS))
        self._fast += (1 - _FAST) * (np.maximum(slope, -_MOST_FAST_SURPLUS) - self._fast)
        self._slow += (1 - _SLOW) * (slope - self._slow)
        pull = np.maximum(self._fast + _SLOW_WEIGHT * self._slow, -_HARDEST_PULL)
        self.prices = np.clip(self.prices + self._step * pull, self._floor, self._ceiling)
        self._slopes += slope
        self._prices_sum += self.prices
        self._values += value

    def review(self, stake: float) -> float:
        """Adapt the steps to the last window. Returns roughly how much the bound could still gain."""
        centre = self._prices_sum / _WINDOW
        travel = centre - self._centre
        onward = (travel * self._travel > 0) & (np.minimum(abs(travel), abs(self._travel)) > self._step)
        if self._values < self._last_values - 1e-3 * _WINDOW * stake:  # It has overshot.
            self._slow *= 0.3
            onward[:] = False
        self._step = np.minimum(self._step * np.where(onward, _GROW, _SHRINK), self._ceiling / 20)
        self._step = np.maximum(self._step, 0.1 * self._step.mean())

        rise = np.maximum(self.prices - self._base, 0) * (self.prices < self._ceiling)
        slope = float((self._slopes * rise).sum()) / _WINDOW
        self._stretch = min(0.3, self._stretch * (1.5 if slope * self._last_slope > 0 else 0.5))
        self.prices = np.minimum(self.prices + np.sign(slope) * self._stretch * rise, self._ceiling)

        self._centre, self._travel, self._last_values, self._last_slope = centre, travel, self._values, slope
        self._values, self._slopes[:], self._prices_sum[:] = 0.0, 0, 0
        return float(self._step.sum()) + abs(slope) * self._stretch


@kernel
def _first_prices(day: Day, ranking: Ranking, prices: Floats, spreads: Floats) -> None:
    for number in range(len(day.visits)):
        visit, count = day.visits[number], ranking.counts[number]
        prices[number] = 0.0 if visit.pins == visit.team else day.rules.unassigned
        if count >= visit.team > visit.pins:
            prices[number] = min(ranked(day, ranking, number, min(visit.team, count - 1)).flat, prices[number])
            spread, worker = flat_spread(day, ranking, number)
            spreads[number] = spread + day.rules.cost * journey(day, day.workers[worker].home, visit.place)[1]
