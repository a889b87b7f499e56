"""A pool of the routes that walkers have passed through, and the best plan that can be put together from them."""

from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import NOBODY, TOLERANCE, Decoder, Integers, build_day
from wsrp_plugins.search.focus import Focus
from wsrp_plugins.search.partition import Schedule, lateness_costs
from wsrp_plugins.search.set_partitioning import Columns, cheapest_cover

_GLANCES = 32  # At each walker's plan, in a cycle.
_MOST_PLANS, _MOST_SLOTS = 160, 4000
_USEFUL_GAPS = 2e-4, 5e-2  # Below the first there is nothing to gain, and above the second prices cannot sift routes.
_FEWEST_ROUTES, _ROUTES_PER_SECOND, _MOST_ROUTES = 900, 2500, 4000


def glances(part: tuple[float, float], stages: int) -> set[int]:
    """After which of the stages that cover this part of a cycle a walker's plan should be pooled."""
    return set(np.flatnonzero(np.diff(np.floor(_GLANCES * np.linspace(*part, stages + 1)))).tolist())


class Pool:
    """It lives in `context.memory` under the key, so that a checkpoint keeps it."""

    def __init__(self, context: Context, key: str) -> None:
        self._context, self._day = context, context.shared(build_day)
        self._keys = [f"{key}pool.{name}" for name in Schedule._fields]

    def is_useful(self, bound: float) -> bool:
        context = self._context
        gap, ordinary = context.best_cost - bound, context.best_cost - context.penalties
        is_fit = len(self._day.slot_visit) <= _MOST_SLOTS and not (context.has_own_evaluation or len(self._day.choices))
        return is_fit and _USEFUL_GAPS[0] * ordinary < gap < _USEFUL_GAPS[1] * context.best_cost

    def add(self, plans: list[Schedule]) -> None:
        memory = self._context.memory
        for key, rows in zip(self._keys, zip(*plans, strict=True), strict=False):
            memory[key] = np.array([*rows, *memory.get(key, ())][:_MOST_PLANS])

    def recombined(self, best: Schedule, focus: Focus, seconds: float | None) -> Schedule:
        """No dearer than `best`, going by the costs of routes alone. Without `seconds`, work is limited by a count."""
        context, day = self._context, self._day
        plans = [best, *map(Schedule, *(context.memory.get(key, ()) for key in self._keys))]
        reduced_costs, keys = map(np.array, zip(*(self._routes(plan, best, focus) for plan in plans), strict=True))
        staff, worth = len(day.workers), reduced_costs[0].sum() + self._unassigned_costs(focus) @ self._unassigned(best)
        # The best plan's routes come first. Of the others, each counts once, where it was cheapest.
        others = staff + np.flatnonzero(reduced_costs[1:] < worth)
        others = others[np.argsort(reduced_costs.flat[others], kind="stable")]
        others = others[np.sort(np.unique(keys.flat[others], return_index=True)[1])]
        most = _FEWEST_ROUTES + _ROUTES_PER_SECOND * (seconds or 0.0)
        is_new = (keys != keys[0]) | (reduced_costs < reduced_costs[0] - TOLERANCE)
        others = others[is_new.flat[others]][: int(min(most, _MOST_ROUTES))]
        chosen = np.append(np.arange(staff), others)
        stops = [day.slot_visit[plans[number // staff].workers == number % staff] for number in chosen.tolist()]
        columns = Columns(
            reduced_costs.flat[chosen], chosen % staff, stops, self._unassigned_costs(focus), self._unassigned(best)
        )
        workers, starts = np.full_like(best.workers, NOBODY), best.starts.copy()
        free = day.visits["first_slot"].copy()
        for column in cheapest_cover(context, columns, day.visits["team"], seconds):
            visits = stops[column]
            workers[free[visits]], starts[visits] = (
                chosen[column] % staff,
                plans[chosen[column] // staff].starts[visits],
            )
            free[visits] += 1
        return Schedule(workers, starts)

    def _routes(self, plan: Schedule, best: Schedule, focus: Focus) -> tuple[Any, Any]:
        """Each route's reduced cost, and a number that stands for the worker and their visits.

        Teams and links hold among the routes where they start as in the best plan. Any other's is infinite.
        """
        day, visits = self._day, self._day.visits

        def by_route(by_visit: Any) -> Any:
            return np.bincount(plan.workers - NOBODY, by_visit[day.slot_visit], len(day.workers) + 1)[1:]

        costs = self._context.shared(Decoder).route_costs(*plan)
        costs += by_route(lateness_costs(day, plan.starts) / visits["team"])
        is_tied = (visits["team"] > 1) | (visits["end_link"] > visits["first_link"])
        if plan is not best:
            costs[by_route(is_tied & (abs(plan.starts - best.starts) > TOLERANCE / 1000)) > 0] = np.inf
        marks = self._context.shared(_marks)
        return focus.reduced_costs(plan.workers, costs), by_route(marks[: len(visits)]) + marks[len(visits) :]

    def _unassigned(self, plan: Schedule) -> Integers:
        return np.bincount(self._day.slot_visit, plan.workers == NOBODY)

    def _unassigned_costs(self, focus: Focus) -> Any:
        return self._day.visits["penalty"] - focus.prices[self._day.visits["first_slot"]]


def _marks(context: Context) -> Any:
    """Whole numbers for the visits, then the workers, small enough for their sums to be exact."""
    count = len(context.instance.visits) + len(context.instance.workers)
    return np.random.default_rng(0).integers(2**40, size=count).astype(np.float64)
