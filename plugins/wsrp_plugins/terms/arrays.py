"""What the measures share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from wsrp_framework import Instance, RouteView
from wsrp_framework.toolkit import clock, wall_minutes

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def durations_of(instance: Instance) -> Floats:
    return np.array([visit.duration for visit in instance.visits], np.float64)


def time_on(instance: Instance, minutes: float, day: int) -> str:
    """As the clock on the wall shows it."""
    return clock(wall_minutes(instance, minutes, day))


def offsets_of(sizes: Iterable[int]) -> Integers:
    """Where each worker's rows begin in a table of everybody's, and then where the table ends."""
    return np.cumsum([0, *sizes], dtype=np.int64)


def minutes_worked(route: RouteView, durations: Floats) -> float:
    total = 0.0
    for stop in range(len(route.visits)):
        total += durations[route.visits[stop]]
    return total
