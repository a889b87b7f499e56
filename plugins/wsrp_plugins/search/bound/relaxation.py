"""The Lagrangian relaxation: each slot pays a price, and each worker picks their best route alone.

For any prices up to each slot's penalty, the prices of all slots plus every worker's best route (its
cost less the prices collected) is a lower bound on any plan. Links and teams' common starts are ignored,
which keeps it one.
"""

import math
from typing import Any

import numpy as np

from wsrp_framework import Context
from wsrp_framework.compiled import Floats, Records, build_day, build_ranking
from wsrp_framework.toolkit import choices
from wsrp_plugins.search.bound.fixed_routes import choose_fixed_routes
from wsrp_plugins.search.bound.labels import MOST_VISITS, new_network
from wsrp_plugins.search.bound.paths import new_paths
from wsrp_plugins.search.bound.problem import CANDIDATE, SUBPROBLEM, PricingProblem, make_candidates, subtract_taken
from wsrp_plugins.search.bound.shortcuts import shortcut_savings
from wsrp_plugins.search.bound.subproblem import TOO_HARD, has_workers_left
from wsrp_plugins.search.bound.window_routes import choose_window_routes

_CANDIDATES_PER_THREAD = 1000
_MOST_CANDIDATES = 12_000_000
_WORK_PER_CANDIDATE = 10
# With windows, a round of subproblems may take a little work, and more for each candidate, to so much for each slot.
_FREE_WORK, _MOST_WORK_PER_CANDIDATE, _MOST_WORK_PER_SLOT = 500_000, 1500, 100_000
_MOST_FAILURES = 3  # Rounds that may take more, before it is given up.
_WORTHLESS = 1e-9  # Where nothing costs anything, a price below this must be 0.
ROUNDING = 1e-14  # Taken off the bound, relative to the sizes of its terms.


class Relaxation:
    """With `is_free`, nothing costs anything. At prices up to 1, the bound is then on the number of unfilled slots."""

    def __init__(self, context: Context, memory: dict[str, Any], *, is_free: bool = False) -> None:
        self._context, self._memory = context, memory
        self._day, self._ranking = context.shared(build_day), context.shared(build_ranking)
        self._savings, self._flat_weight = context.shared(shortcut_savings), float(not is_free)
        if is_free:
            self._day = self._day._replace(
                rules=self._day.rules._replace(cost=0.0, availability=0.0, lateness=0.0, pin=0.0)
            )
            self._savings = np.where(np.isinf(self._savings), math.inf, -_WORTHLESS)
        # With soft windows, a large reward would pay for making a pinned visit again and again, however late.
        self._pin_reward = 0.0 if self._day.rules.soft_windows else self._day.rules.pin
        self._is_fixed = context.instance.is_fixed_time
        self._candidates = np.zeros(8 * len(self._day.visits) + 1, CANDIDATE)
        self._teams = self._day.visits["team"].astype(np.float64)
        self._choices = context.shared(_choices)
        self._subproblems = memory.setdefault("pricing.subproblems", np.zeros(len(self._day.workers), SUBPROBLEM))
        memory.setdefault("pricing.work", 0)

    @property
    def work(self) -> int:
        """Elementary steps so far: a clock that is the same on every machine."""
        return int(self._memory["pricing.work"])

    @property
    def failures(self) -> int:
        """How often the workers' routes were too hard to find."""
        return int(self._memory.get("pricing.failures", 0))

    @property
    def is_too_hard(self) -> bool:
        """Whether the workers' routes have proved too many to search, so that every later answer is None."""
        is_too_large = not self._is_fixed and len(self._day.visits) > MOST_VISITS
        is_too_hard_to_begin = self.failures > 0 and "pricing.has_answered" not in self._memory
        return is_too_large or is_too_hard_to_begin or self.failures >= _MOST_FAILURES

    @property
    def values(self) -> Floats:
        """What each worker's best route cost at the last prices, less those prices."""
        values: Floats = self._subproblems["value"].copy()
        return values

    @property
    def rents(self) -> Floats:
        """What a minute of each worker's hours is worth. Setting them before a leap in the prices saves work."""
        rents: Floats = self._subproblems["rent"].copy()
        return rents

    @rents.setter
    def rents(self, rents: Floats) -> None:
        self._subproblems["rent"] = np.where(np.isfinite(self._day.workers["max_minutes"]), rents, 0.0)

    def solve(self, prices: Floats, is_rough: bool = False) -> tuple[float, Floats] | None:
        """The bound at these prices, and how many more workers each visit needs than took it.

        None if the run must stop first, the candidates would not fit in memory, or the routes are too hard to find.
        """
        candidates = self._choose(prices, self._savings, rate=False, is_rough=is_rough)
        if candidates is None:
            return None
        wanted = self._teams * self._is_due(prices)
        collected = wanted * prices
        subtract_taken(candidates, wanted)
        terms = np.concatenate([collected, self._subproblems["value"]])
        pins = int(self._day.visits["pins"].sum())
        size = np.abs(terms).sum() + pins * self._day.rules.pin
        return float(terms.sum() + pins * self._pin_reward - ROUNDING * size), wanted

    def floor(self, cheapest: Floats) -> float:
        """The bound at prices that are nobody's gain, which takes no search."""
        prices = np.clip(cheapest, 0.0, self._day.visits["penalty"])
        return float((self._teams * self._is_due(prices)) @ prices) * (1 - ROUNDING * len(prices))

    def _is_due(self, prices: Floats) -> Any:
        """A series with a choice of days collects its prices where they are lowest. No plan collects less."""
        is_due = np.ones(len(prices), np.bool_)
        for numbers, due in self._choices:
            dearest = np.argsort(prices[numbers], axis=1, kind="stable")[:, due:]
            is_due[np.take_along_axis(numbers, dearest, axis=1)] = False
        return is_due

    def regrets(self, prices: Floats, margin: float) -> Records | None:
        """The candidates whose flat cost is within a margin of the price, each with its regret."""
        return self._choose(prices, np.full(len(prices), margin), rate=True)

    def _choose(self, prices: Floats, margins: Floats, rate: bool, is_rough: bool = False) -> Records | None:
        if self.is_too_hard:
            return None
        problem = PricingProblem(
            prices, margins, self._flat_weight, self._pin_reward, is_rough, self._candidates, self._subproblems
        )
        while (count := make_candidates(self._day, self._ranking, problem)) == len(self._candidates):
            if count > _MOST_CANDIDATES or self._context.should_stop():
                return None
            self._candidates = np.zeros(2 * count, CANDIDATE)
            problem = problem._replace(candidates=self._candidates)
        most_work, before = self._most_work(count), self._subproblems.tobytes()
        work = self._choose_routes(problem, 1 + count // _CANDIDATES_PER_THREAD, most_work, rate)
        if work is None:
            return None
        self._memory["pricing.work"] += min(work, most_work) + _WORK_PER_CANDIDATE * count
        if work < most_work:
            self._memory["pricing.has_answered"] = True
            return self._candidates[:count]
        self._subproblems[:] = np.frombuffer(before, SUBPROBLEM)  # How far each thread had got must not matter.
        self._memory["pricing.failures"] = self.failures + 1
        return None

    def _most_work(self, candidates: int) -> float:
        allowed = min(_MOST_WORK_PER_CANDIDATE * candidates, _MOST_WORK_PER_SLOT * len(self._day.slot_visit))
        return math.inf if self._is_fixed else _FREE_WORK + allowed

    def _choose_routes(self, problem: PricingProblem, threads: int, most_work: float, rate: bool) -> float | None:
        """The work that it took, infinite if that was too much; None if the run must stop."""
        choose = choose_fixed_routes if self._is_fixed else choose_window_routes
        cursor, works = np.zeros(1, np.int64), []

        def solve_some(scratch: Any) -> bool:
            while True:
                work = choose(self._day, problem, scratch, cursor, rate)
                works.append(math.inf if work == TOO_HARD else work)
                if not has_workers_left(self._day, cursor) or sum(works) >= most_work:
                    return True
                if self._context.should_stop():
                    return False

        return sum(works) if all(self._context.map(solve_some, self._context.shared(_scratches)[:threads])) else None


def _scratches(context: Context) -> list[Any]:
    new = new_paths if context.instance.is_fixed_time else new_network
    return [new(context.shared(build_day)) for _ in range(context.threads)]


def _choices(context: Context) -> list[tuple[Any, int]]:
    """Tables with a row of visits for each such series, and on how many days those are due."""
    instance, numbers = context.instance, np.argsort(context.shared(build_day).visits["position"])
    alike: dict[tuple[int, int], list[list[int]]] = {}
    for choice in choices(instance):
        positions = [instance.visit_positions[visit.id] for visit in choice.visits]
        alike.setdefault((len(positions), choice.due), []).append(positions)
    return [(numbers[rows], due) for (_, due), rows in alike.items()]
