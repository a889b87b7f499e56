"""The textbook mutation, for any encoding whose genes are independent of each other."""

import numpy as np

from wsrp_framework import Context, Genes


def random_reset(genes: Genes, context: Context, rng: np.random.Generator) -> Genes:
    """One gene of each row takes the value that it has in a new random individual."""
    mutated, rows = genes.copy(), np.arange(len(genes))
    positions = rng.integers(genes.shape[1], size=len(genes))
    mutated[rows, positions] = context.encoding.random(len(genes), rng)[rows, positions]
    return mutated
