"""Steps 12 to 16 of Algorithm 1: equations (7) and (8)."""

import math
from dataclasses import replace

import numpy as np

from wsrp_framework import ConfigError, Context, Controls, Feedback


def dynamic_population(
    controls: Controls,
    feedback: Feedback,
    context: Context,
    rng: np.random.Generator,
    *,
    min_size: int = 100,
    max_size: int = 550,
    recent: int = 1,
    earlier: int = 4,
) -> Controls:
    """Grow if the diversity `recent` generations ago was below that of `earlier` ago; shrink if above."""
    if not (1 <= min_size <= max_size and 0 <= recent < earlier):
        raise ConfigError("it needs 1 <= min_size <= max_size and 0 <= recent < earlier")
    history, size = feedback.diversity, controls.population_size
    newer, older = (history[max(len(history) - 1 - ago, 0)] for ago in (recent, earlier))
    step = math.ceil(history[-1] * size - 1e-9)
    if min_size <= size <= max_size:
        size += step * ((newer < older) - (newer > older))
    size += step * ((size < min_size) - (size > max_size))
    return replace(controls, population_size=min(max(size, min_size), max_size))
