"""The order encoding's mutation."""

from typing import cast

import numpy as np

from wsrp_framework import ConfigError, Context, Genes
from wsrp_framework.compiled import WAIT_IF_USEFUL
from wsrp_plugins.genetic.encoding.order import OrderEncoding
from wsrp_plugins.genetic.mutation.flat_cost_flip import flip


def shift(genes: Genes, context: Context, rng: np.random.Generator, *, reach: float = 0.1, ratio: float = 0.9) -> Genes:
    """Move one visit by up to `reach` of the order, and redraw one of its workers as FCF does."""
    if not 0 <= reach <= 1:
        raise ConfigError(f"reach must be from 0 to 1, not {reach}")
    encoding = cast(OrderEncoding, context.encoding)
    mutated = genes.copy()
    orders, ranks, waits = encoding.parts(mutated)
    draws = rng.random((len(genes), 2))
    slots = (draws[:, 0] * ranks.shape[1]).astype(np.intp)
    flip(ranks, encoding.eligible + 1, draws, ratio, cheaper_only=False)
    waits[np.arange(len(genes)), slots] = WAIT_IF_USEFUL
    if context.has_own_evaluation:  # No search can see what it makes of a later start, so only chance finds one.
        drawn = rng.integers(encoding.decoder.wait_limits[slots])
        waits[np.arange(len(genes)), slots] = np.where(rng.random(len(genes)) < 0.5, drawn, WAIT_IF_USEFUL)
    moved = orders == encoding.day.slot_visit[slots, np.newaxis]
    steps = rng.uniform(-1, 1, (len(genes), 1)) * (1 + reach * orders.shape[1])
    orders[:] = np.take_along_axis(orders, np.argsort(np.arange(orders.shape[1]) + moved * steps, axis=1), axis=1)
    return mutated
