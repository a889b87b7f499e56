"""Binary tournaments, with elitism."""

import numpy as np

from wsrp_framework import ConfigError, Context, Costs
from wsrp_framework.compiled import Floats, Integers, kernel

_PER_UNIT = 1e7
_NOISY_STEPS = 8  # From one double to the next. At 1e12 they come to a tenth of a cent.


def tournament(
    costs: Costs, context: Context, rng: np.random.Generator, *, elite_share: float = 0.1, size: int = 2
) -> tuple[Integers, Integers]:
    """Keep the best M/10 and draw 9M/20 pairs. At any M, at least one is kept if one more can be bred."""
    if not 0 <= elite_share < 1 or not 1 <= size <= 1000:
        raise ConfigError("elite_share must be from 0 to below 1, and size from 1 to 1000")
    population = len(costs)
    kept = min(max(int(population * elite_share + 1e-9), elite_share > 0), population - 1)
    parents = np.empty(((population - kept + 1) // 2, 2), np.intp)
    costs = np.array(costs, np.float64)
    _level(costs, costs.view(np.int64), not context.has_own_evaluation)
    _hold(costs, rng.random((parents.size, size)), parents)
    # Among equals the youngest are kept, so that genes can drift across a plateau.
    return population - 1 - costs[::-1].argsort(kind="stable")[:kept], parents


@kernel
def _level(costs: Costs, bits: Integers, are_objectives: bool) -> None:
    """Equal plans differ by rounding noise, which must not decide anything. `bits` is a view of `costs`.

    Objectives keep seven decimals. Beside a huge penalty, or on an evaluation's unknown scale, decimals say nothing
    of the noise, so the last few bits are rounded away too.
    """
    for row in range(len(costs)):
        if are_objectives:
            costs[row] = np.rint(costs[row] * _PER_UNIT) / _PER_UNIT
        bits[row] = (bits[row] + _NOISY_STEPS // 2) & -_NOISY_STEPS


@kernel
def _hold(costs: Costs, draws: Floats, parents: Integers) -> None:
    for contest in range(len(draws)):
        winner = int(draws[contest, 0] * len(costs))
        for draw in draws[contest, 1:]:
            if costs[int(draw * len(costs))] < costs[winner]:
                winner = int(draw * len(costs))
        parents[contest // 2, contest % 2] = winner
