"""FCF: redraw one gene, favouring workers of low flat cost."""

import math

import numpy as np

from wsrp_framework import ConfigError, Context, Genes
from wsrp_framework.compiled import Floats, kernel


def fcf(
    genes: Genes,
    context: Context,
    rng: np.random.Generator,
    *,
    ratio: float = 0.75,
    cheaper_only: bool = False,
) -> Genes:
    """Each rank is `ratio` times as likely as the one before it."""
    mutated = genes.copy()
    flip(mutated, context.encoding.limits, rng.random((len(genes), 2)), ratio, cheaper_only)
    return mutated


def flip(ranks: Genes, limits: Genes, draws: Floats, ratio: float, cheaper_only: bool) -> None:
    """In each row, the first draw picks the gene and the second its new rank."""
    if not 0 < ratio < 1:
        raise ConfigError(f"ratio must be between 0 and 1, not {ratio}")
    _flip(ranks, limits, draws, ratio, cheaper_only)


@kernel
def _flip(ranks: Genes, limits: Genes, draws: Floats, ratio: float, cheaper_only: bool) -> None:
    for row in range(len(ranks)):
        position = int(draws[row, 0] * ranks.shape[1])
        count = ranks[row, position] if cheaper_only else limits[position] - 1
        # The geometric law has no memory, so wrapping it round is the same as cutting it off.
        ranks[row, position] = int(math.log(1 - draws[row, 1]) / math.log(ratio)) % max(count, 1)
