"""Aiming moves at the routes that can still gain.

At the bound's prices, a plan is above the bound by the sum of its routes' *reduced costs*: what each costs beyond
the best route that its worker could have. Most of that sum is usually in a few routes.
"""

from typing import NamedTuple

import numpy as np

from wsrp_framework.compiled import NOBODY, Floats, Integers

_AIMED = 5  # Draws by reduced cost for each that is spread evenly.
_POWER = 1.5


class Focus(NamedTuple):
    prices: Floats  # For each slot.
    values: Floats  # What each worker's best route costs beyond its prices.

    def reduced_costs(self, workers: Integers, route_costs: Floats) -> Floats:
        """For each worker, in a plan that is given as each slot's worker."""
        reduced_costs: Floats = route_costs - np.bincount(workers - NOBODY, self.prices, len(route_costs) + 1)[1:]
        return reduced_costs - self.values

    def draws(self, workers: Integers, route_costs: Floats) -> Integers:
        """Every slot, and again the more often the greater its route's reduced cost."""
        shares = np.cumsum(np.append(self.reduced_costs(workers, route_costs).clip(0) ** _POWER, 0.0)[workers])
        count = _AIMED * len(workers) if 0 < shares[-1] < np.inf else 0
        return np.append(
            np.arange(len(workers)), np.searchsorted(shares, np.arange(0.5, count) * shares[-1] / max(count, 1))
        )
