"""How varied a population is: the paper's equation (2), and the most that it could be."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.base.arrays import Genes, frozen
from wsrp_framework.base.threads import Pool
from wsrp_framework.jit.decorators import inline, kernel

_SMALL = 64
_MOST_TALLIED = 2**16  # Genes with more values than this, and real ones, are counted by sorting.

Counts = NDArray[np.int32]


class Diversity:
    """Equation (2): the mean over positions of (distinct genes - 1) / (M - 1)."""

    def __init__(self, limits: Genes, pool: Pool) -> None:
        self._masks = np.zeros(len(limits), np.uint64)
        self._highest = np.zeros_like(limits)
        self._must_sort = limits.dtype.kind != "i" or int(limits.max(initial=1)) > _MOST_TALLIED
        self._seen = np.zeros(0 if self._must_sort else int(limits.max(initial=1)), np.int32)
        self._scratch = np.zeros_like(limits), np.zeros(len(limits), np.int32), np.zeros_like(self._seen)
        self._pool = pool
        self._begun: tuple[Genes, Callable[[], float]] | None = None

    def begin(self, genes: Genes) -> None:
        """Get ahead on another thread."""
        self._begun = genes, self._pool.begin(partial(self._measure, genes))

    def __call__(self, genes: Genes) -> float:
        begun, self._begun = self._begun, None
        value = begun[1]() if begun else 0.0
        return value if begun and begun[0] is genes else self._measure(genes)

    def maximum(self, genes: Genes) -> float:
        """Equation (3)'s Diversity_max: how far the individuals lie from the commonest genes, on the same scale.

        It is what the diversity would be if no two of those that stray agreed, so the diversity never exceeds it.
        """
        size, length = genes.shape
        if size < 2 or length == 0:
            return 0.0
        if self._must_sort:
            rows, ordered = np.arange(size)[:, np.newaxis], np.sort(genes, axis=0)
            run_starts = np.maximum.accumulate(rows * (np.diff(ordered, axis=0, prepend=ordered[:1]) != 0), axis=0)
            agreeing = int((rows - run_starts + 1).max(axis=0).sum())
        else:
            agreeing = _count_commonest(frozen(genes), *self._scratch)
        return float((size * length - agreeing) / (length * (size - 1)))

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
def _count_distinct(genes: Genes, masks: NDArray[np.uint64], highest: Genes, seen: Counts) -> int:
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


@kernel
def _count_commonest(genes: Genes, guesses: Genes, votes: Counts, tally: Counts) -> int:
    """Soon one gene has a majority nearly everywhere. Guessing and counting it compile to vector code."""
    size, length = genes.shape
    for position in range(length):
        first, second, third = genes[0, position], genes[size // 2, position], genes[size - 1, position]
        guesses[position], votes[position] = second if second == third else first, 0
    for row in range(size):
        for position in range(length):
            votes[position] += genes[row, position] == guesses[position]
    total = 0
    for position in range(length):
        total += votes[position] if 2 * votes[position] >= size else _most_alike(genes, position, tally)
    return total


@inline
def _most_alike(genes: Genes, position: int, tally: Counts) -> int:
    """`tally` is all zeros, before and after."""
    most = 0
    for row in range(len(genes)):
        tally[genes[row, position]] += 1
        most = max(most, tally[genes[row, position]])
    for row in range(len(genes)):
        tally[genes[row, position]] = 0
    return most


@inline
def _bits(mask: np.uint64) -> int:
    count = 0
    while mask:
        mask &= mask - np.uint64(1)
        count += 1
    return count
