"""FCX and PMFCX. Ranks are sorted by flat cost, so the cheaper of two genes is simply the smaller."""

import numpy as np
from numpy.random import Generator

from wsrp_framework import Context, Genes
from wsrp_plugins.genetic.crossover.textbook import Children, two_cuts, with_segments_swapped


def fcx(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    return np.minimum(first, second), np.maximum(first, second)


def pmfcx(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    return with_segments_swapped(first, second, fcx(first, second, context, rng), two_cuts(first, rng))
