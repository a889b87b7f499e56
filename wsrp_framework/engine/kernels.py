"""The engine's own passes over a population. As NumPy calls they would take longer than the decoding."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.jit import inline, kernel
from wsrp_framework.engine.threads import Pool
from wsrp_framework.engine.types import Costs, Genes, frozen

_SMALL = 64
_MOST_TALLIED = 2**16  # Genes with more values than this, and real ones, are counted by sorting.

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


class Diversity:
    """Equation (2): the mean over positions of (distinct genes - 1) / (M - 1)."""

    def __init__(self, limits: Genes, pool: Pool) -> None:
        self._masks = np.zeros(len(limits), np.uint64)
        self._highest = np.zeros_like(limits)
        self._must_sort = limits.dtype.kind != "i" or int(limits.max(initial=1)) > _MOST_TALLIED
        self._seen = np.zeros(0 if self._must_sort else int(limits.max(initial=1)), np.int32)
        self._pool = pool
        self._begun: tuple[Genes, Callable[[], float]] | None = None

    def begin(self, genes: Genes) -> None:
        """Get ahead on another thread."""
        self._begun = genes, self._pool.begin(partial(self._measure, genes))

    def __call__(self, genes: Genes) -> float:
        begun, self._begun = self._begun, None
        value = begun[1]() if begun else 0.0
        return value if begun and begun[0] is genes else self._measure(genes)

    def _measure(self, genes: Genes) -> float:
        size, length = genes.shape
        if size < 2 or length == 0:
            return 0.0
        if self._must_sort:
            distinct = length + int(np.count_nonzero(np.diff(np.sort(genes, axis=0), axis=0)))
        else:
            distinct = _count_distinct(frozen(genes), self._masks, self._highest, self._seen)
        return float((distinct - length) / (length * (size - 1)))


@kernel
def _count_distinct(genes: Genes, masks: NDArray[np.uint64], highest: Genes, seen: NDArray[np.int32]) -> int:
    """Small genes, which soon are nearly all, set bits in a mask: that loop compiles to vector code."""
    masks[:] = 0
    highest[:] = 0
    seen[:] = -1
    for row in range(genes.shape[0]):
        for position in range(genes.shape[1]):
            masks[position] |= np.uint64(1) << np.uint64(genes[row, position] & (_SMALL - 1))
            highest[position] |= genes[row, position]
    total = 0
    for position in range(genes.shape[1]):
        if highest[position] < _SMALL:
            total += _bits(masks[position])
        else:
            for row in range(genes.shape[0]):
                total += seen[genes[row, position]] != position
                seen[genes[row, position]] = position
    return total


@inline
def _bits(mask: np.uint64) -> int:
    count = 0
    while mask:
        mask &= mask - np.uint64(1)
        count += 1
    return count
