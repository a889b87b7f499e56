"""What finds each worker's best route for the relaxation. This one uses labels, and `TimedRoutes` tables."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, Records, build_day
from wsrp_plugins.search.bound.fixed_routes import choose_fixed_routes
from wsrp_plugins.search.bound.labels import MOST_VISITS, new_network
from wsrp_plugins.search.bound.paths import new_paths
from wsrp_plugins.search.bound.problem import PricingProblem
from wsrp_plugins.search.bound.window_routes import choose_window_routes

# With windows, a round of subproblems may take a little work, and more for each candidate, to so much for each slot.
_FREE_WORK, _MOST_WORK_PER_CANDIDATE, MOST_WORK_PER_SLOT = 500_000, 1500, 100_000


class Tariff(NamedTuple):
    """What timed routes are charged beside the slots' prices."""

    charge: Callable[[Records], None] = lambda _: None  # Changes the candidates' flat costs,
    discounts: Floats | float = 0.0  # and takes no more than this off any of a visit's.
    slopes: Any = 0.0  # For each visit, and each minute by which it starts after its opening.
    windows: Floats | None = None  # All openings and all closings, if they are narrowed.


class Router:
    most_candidates = 12_000_000

    def __init__(self, context: Context) -> None:
        self._context, self._day, self._is_fixed = context, context.shared(build_day), context.instance.is_fixed_time
        self.choose = choose_fixed_routes if self._is_fixed else choose_window_routes
        self.is_too_large = not self._is_fixed and len(self._day.visits) > MOST_VISITS

    def most_work(self, candidates: int) -> float:
        allowed = min(_MOST_WORK_PER_CANDIDATE * candidates, MOST_WORK_PER_SLOT * len(self._day.slot_visit))
        return math.inf if self._is_fixed else _FREE_WORK + allowed

    def most_gained(self, tariff: Tariff) -> Floats | float:
        """By each visit beyond its price and its flat cost."""
        return 0.0

    def prepare(
        self, problem: PricingProblem, count: int, tariff: Tariff, rate: bool
    ) -> tuple[PricingProblem, list[list[Any]]]:
        """The problem to `choose` in, and for each pass every thread's scratch."""
        return problem, [self._context.shared(_scratches)]

    def finish_rating(self, candidates: Records, values: Floats) -> None:
        """Leave each with its regret and its own flat cost."""

    def forget(self) -> None:
        """After a round that was broken off."""


def _scratches(context: Context) -> list[Any]:
    new = new_paths if context.instance.is_fixed_time else new_network
    return [new(context.shared(build_day)) for _ in range(context.threads)]
