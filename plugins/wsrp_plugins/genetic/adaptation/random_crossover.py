"""Step 1 of Algorithm 1."""

from dataclasses import replace

import numpy as np

from wsrp_framework import ConfigError, Context, Controls, Feedback

POOL = ("fcx", "pmfcx", "1px", "2px", "ux", "hux")


def random_crossover(
    controls: Controls,
    feedback: Feedback,
    context: Context,
    rng: np.random.Generator,
    *,
    pool: tuple[str, ...] = POOL,
) -> Controls:
    check_pool(pool, context)
    return replace(controls, crossover=pool[rng.integers(len(pool))])


def check_pool(pool: tuple[str, ...], context: Context) -> None:
    if not pool:
        raise ConfigError("the pool must name at least one crossover")
    for name in pool:
        context.check_crossover(name)
