"""Step 1 of Algorithm 1."""

from dataclasses import replace

import numpy as np

from wsrp_framework import ConfigError, Context, Controls, Feedback


def random_crossover(
    controls: Controls,
    feedback: Feedback,
    context: Context,
    rng: np.random.Generator,
    *,
    pool: tuple[str, ...] = ("fcx", "pmfcx", "1px", "2px", "ux", "hux"),
) -> Controls:
    if not pool:
        raise ConfigError("the pool must name at least one crossover")
    for name in pool:
        context.check_crossover(name)
    return replace(controls, crossover=pool[rng.integers(len(pool))])
