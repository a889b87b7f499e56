"""One round of subgradient ascent on the prices.

Plain ascent crawls on short-staffed days: all the visits of a peak must rise together, far, while the slope
shared among them is one missing worker. Three things speed that up. A slow average of the subgradient sees
through its noise. Each price has its own step, which grows while the price keeps travelling one way. And one
extra coordinate scales every price's rise at once.
"""

import math

import numpy as np

from wsrp_framework.compiled import Floats

WINDOW = 8  # Iterations between reviews of the steps.
_FAST, _SLOW, _SLOW_WEIGHT = 0.5, 0.98, 6.0
# A step grows while its price travels one way, and faster while nobody at all takes the visit.
_GROW, _RUSH, _SHRINK = 1.4, 2.0, 0.7
_OVERSHOOT = 1e-2  # A window this far below the best, as a share of the ordinary costs, has gone too far.
# At the edge of a penalty, thousands of workers may want a visit at once. These keep its price from crashing,
# while the slow average stays nearly unbiased.
_MOST_FAST_SURPLUS, _MOST_SURPLUS, _HARDEST_PULL = 2, 15, 8


class Climb:
    def __init__(
        self, prices: Floats, base: Floats, limits: tuple[Floats, float], step: Floats, stretch: float
    ) -> None:
        self.prices, self._base, self._step = prices, base, step
        self._fast, self._slow, self._slopes, self._prices_sum, self._travel = np.zeros((5, len(prices)))
        self._centre = prices
        self._floor, self._ceiling = limits
        self._values, self._best_values = 0.0, -math.inf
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

    def shift(self, by: Floats) -> None:
        """Just before a review, which must not take this for travel."""
        self.prices, self._centre = np.clip(self.prices + by, self._floor, self._ceiling), self._centre + by
        self._prices_sum += by * WINDOW

    def review(self, stake: float) -> float:
        """Adapt the steps to the last window. Returns roughly how much the bound could still gain."""
        centre = self._prices_sum / WINDOW
        travel = centre - self._centre
        onward = (travel * self._travel > 0) & (np.minimum(abs(travel), abs(self._travel)) > self._step)
        has_overshot = self._values < self._best_values - _OVERSHOOT * WINDOW * stake
        if has_overshot:
            self._slow *= 0.3
            onward[:] = False
        growth = np.where(self._slopes >= WINDOW, _RUSH, np.where(onward, _GROW, _SHRINK))
        self._step = np.minimum(self._step * growth, self._ceiling / 20)
        self._step = np.maximum(self._step, 0.1 * self._step.mean())

        rise = np.maximum(self.prices - self._base, 0) * (self.prices < self._ceiling)
        slope = float((self._slopes * rise).sum()) / WINDOW
        self._stretch = min(0.3, self._stretch * (1.5 if slope * self._last_slope > 0 and not has_overshot else 0.5))
        self.prices = np.minimum(self.prices + np.sign(slope) * self._stretch * rise, self._ceiling)

        self._centre, self._travel, self._last_slope = centre, travel, slope
        self._best_values = max(self._values, self._best_values)
        self._values, self._slopes[:], self._prices_sum[:] = 0.0, 0, 0
        return float(self._step.sum()) + abs(slope) * self._stretch
