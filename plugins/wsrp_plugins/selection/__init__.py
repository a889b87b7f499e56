"""Binary tournaments, with elitism."""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import ConfigError, Context, Costs, Operator, hookimpl


def tournament(
    costs: Costs, context: Context, rng: np.random.Generator, *, elite_share: float = 0.1, size: int = 2
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Keep the best M/10 and draw 9M/20 pairs. At any M, at least one is kept if one more can be bred."""
    if not 0 <= elite_share < 1 or not 1 <= size <= 1000:
        raise ConfigError("elite_share must be from 0 to below 1, and size from 1 to 1000")
    population = len(costs)
    kept = min(max(int(population * elite_share + 1e-9), elite_share > 0), population - 1)
    entrants = rng.integers(population, size=(2 * ((population - kept + 1) // 2), size))
    winners = entrants[np.arange(len(entrants)), costs[entrants].argmin(axis=1)]
    return costs.argsort(kind="stable")[:kept], winners.reshape(-1, 2)


@hookimpl
def wsrp_selection() -> list[Operator]:
    return [Operator("tournament", tournament, summary="binary tournaments, with elitism")]
