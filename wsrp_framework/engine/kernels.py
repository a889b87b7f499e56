"""The two passes that the engine itself makes over whole populations."""

import numpy as np
from numpy.typing import NDArray

from wsrp_framework.compiled.jit import inline, kernel
from wsrp_framework.engine.types import Genes, frozen

_SMALL = 64


@kernel
def within_limits(genes: Genes, limits: Genes) -> bool:
    for row in range(genes.shape[0]):
        outside = False
        for position in range(genes.shape[1]):
            outside |= (genes[row, position] < 0) | (genes[row, position] >= limits[position])
        if outside:
            return False
    return True


class Diversity:
    """Equation (2): the mean over positions of (distinct genes - 1) / (M - 1)."""

    def __init__(self, limits: Genes) -> None:
        self._masks = np.zeros(len(limits), np.uint64)
        self._highest = np.zeros_like(limits)
        self._seen = np.zeros(int(limits.max(initial=1)), np.int32)

    def __call__(self, genes: Genes) -> float:
        size, length = genes.shape
        if size < 2 or length == 0:
            return 0.0
        distinct = _count_distinct(frozen(genes), self._masks, self._highest, self._seen)
        return (distinct - length) / (length * (size - 1))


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
