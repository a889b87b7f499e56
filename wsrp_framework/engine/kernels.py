"""The engine's own passes over a population. As NumPy calls they would take longer than the decoding."""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.arrays import Costs, Genes
from wsrp_framework.jit.decorators import kernel

Rows = NDArray[np.intp]


@kernel
def cast_lots(
    costs: Costs,
    chosen: tuple[Rows, Rows],
    rates: tuple[float, float, float],
    draws: Costs,
    out: tuple[Rows, Rows],
) -> tuple[int, int, float]:
    """Decide who crosses and who mutates. Returns the number of each, and the mean mutation rate.

    `rows` becomes each new individual's parent: the elite, the crossing pairs' first parents, their second
    parents, then the pairs that are only copied. `mutating` lists new rows.
    """
    (elite, parents), (crossover_rate, mutation_rate, slope), (rows, mutating) = chosen, rates, out
    kept, crossing = len(elite), 0
    for row in range(kept):
        rows[row] = elite[row]
    for pair in range(len(parents)):
        crossing += draws[pair] < crossover_rate
    crossed, copied = kept, kept + 2 * crossing
    for pair in range(len(parents)):
        if draws[pair] < crossover_rate:
            rows[crossed], rows[crossed + crossing] = parents[pair, 0], parents[pair, 1]
            crossed += 1
        else:
            rows[copied], rows[copied + 1] = parents[pair, 0], parents[pair, 1]
            copied += 2

    best = worst = costs[0]
    for cost in costs:
        best, worst = min(best, cost), max(worst, cost)
    mutants, total = 0, 0.0
    for row in range(kept, len(costs)):
        # The ratio in equation (6): 0 for the best parent, 1 for the worst. If all are equal, all are the worst.
        badness = (costs[rows[row]] - best) / (worst - best) if worst - best > 1e-12 * abs(best) else 1.0
        total += badness
        if draws[len(rows) + row] < mutation_rate + slope * badness:
            mutating[mutants] = row
            mutants += 1
    return crossing, mutants, mutation_rate + slope * total / (len(costs) - kept)


@kernel
def within_range(rows: Rows, size: int) -> bool:
    inside = True
    for row in rows:
        inside &= 0 <= row < size
    return inside


@kernel
def within_limits(genes: Genes, limits: Genes) -> bool:
    for row in range(genes.shape[0]):
        inside = True
        for position in range(genes.shape[1]):
            inside &= (genes[row, position] >= 0) & (genes[row, position] < limits[position])  # NaN is neither.
        if not inside:
            return False
    return True
