"""A rule of the user's own: a function of one worker's route."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

HARD = "hard"
Weight = float | Literal["hard"]


class RouteView(NamedTuple):
    """What a measure is given. The arrays are read-only, and last only for the call."""

    worker: int  # A position in `instance.workers`.
    visits: NDArray[np.int64]  # Positions in `instance.visits`, in route order.
    starts: NDArray[np.float64]
    # The journey to each visit, then the one home. An idle worker makes none.
    journey_minutes: NDArray[np.float64]
    journey_km: NDArray[np.float64]
    journey_costs: NDArray[np.float64]


@dataclass(frozen=True)
class Term:
    """`measure` gives 0 or more for any route, an empty one too. `combine` turns all routes' values into one."""

    measure: Callable[[RouteView], Any]
    weight: Weight = 1.0
    combine: Literal["sum", "max"] | Callable[[NDArray[np.float64]], Any] = "sum"
