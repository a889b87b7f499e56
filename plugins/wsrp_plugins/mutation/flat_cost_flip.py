"""FCF: redraw one gene, favouring workers of low flat cost."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import ConfigError, Context, Genes


def fcf(
    genes: Genes,
    context: Context,
    rng: np.random.Generator,
    *,
    ratio: float = 0.8,
    cheaper_only: bool = False,
) -> Genes:
    """Each rank is `ratio` times as likely as the one before it."""
    rows, positions = np.arange(len(genes)), rng.integers(genes.shape[1], size=len(genes))
    ranks = genes[rows, positions] if cheaper_only else context.encoding.limits[positions] - 1
    mutated = genes.copy()
    mutated[rows, positions] = geometric_ranks(ranks, ratio, rng)
    return mutated


def geometric_ranks(counts: NDArray[Any], ratio: float, rng: np.random.Generator) -> NDArray[np.int64]:
    """One rank below each count, or 0 for a count of 0."""
    if not 0 < ratio < 1:
        raise ConfigError(f"ratio must be between 0 and 1, not {ratio}")
    # The geometric law has no memory, so wrapping it round is the same as cutting it off.
    ranks: NDArray[np.int64] = (rng.geometric(1 - ratio, len(counts)) - 1) % np.maximum(counts, 1)
    return ranks
