"""Choosing each generation's crossover by Thompson sampling. This is not in the paper."""

from dataclasses import replace

import numpy as np

from wsrp_framework import ConfigError, Context, Controls, Feedback
from wsrp_plugins.genetic.adaptation.random_crossover import POOL, check_pool

_KEY = "bandit.record"  # For each crossover of the pool, its children's wins and losses.


def bandit(
    controls: Controls,
    feedback: Feedback,
    context: Context,
    rng: np.random.Generator,
    *,
    pool: tuple[str, ...] = POOL,
    discount: float = 0.995,
) -> Controls:
    """A child wins if it beats all of its generation's parents, so the scale of the costs does not matter.

    The record fades by `discount` each generation: a crossover that has been left aside is in time tried again.
    """
    if not 0 < discount <= 1:
        raise ConfigError("discount must be above 0 and at most 1")
    check_pool(pool, context)
    children = feedback.offspring
    assert children is not None
    wins = children.costs < children.parent_costs.min() - context.tolerance
    made = children.crossovers == np.array(pool)[:, np.newaxis]
    outcomes = np.stack([(made & wins).sum(axis=1), (made & ~wins).sum(axis=1)])
    record = context.memory[_KEY] = discount * context.memory.get(_KEY, 0.0) + outcomes
    return replace(controls, crossover=pool[int(rng.beta(*(1 + record)).argmax())])
