"""The lower bound on its own, for methods that do not price the day as they search."""

import math
import time

from wsrp_framework import ConfigError, Context
from wsrp_plugins.search.bound.pricing import Pricing


def lagrangian(context: Context, *, iterations: int = 900, seconds: float = 10.0) -> float | None:
    """Stopping at either limit only leaves the bound lower; it holds at every step."""
    if iterations < 0 or seconds < 0:
        raise ConfigError("iterations and seconds must be 0 or more")
    pricing = Pricing(context, {})
    pricing.ascend(context.best_cost, 0, context.should_stop)  # Compiles, if need be, before the time starts.
    deadline = time.monotonic() + seconds
    pricing.ascend(context.best_cost, iterations, lambda: context.should_stop() or time.monotonic() > deadline)
    context.prove(-math.inf, unassigned=pricing.least_unassigned)
    return pricing.bound if math.isfinite(pricing.bound) else None
