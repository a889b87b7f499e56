"""The Lagrangian relaxation: each slot pays a price, and each worker picks their best route alone.

For any prices up to each slot's penalty, the prices of all slots plus every worker's best route (its
cost less the prices collected) is a lower bound on any plan. Terms that have a shape are counted in the routes
or priced by `ties`. Whatever is ignored keeps it one.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wsrp_framework import Context, Shape
from wsrp_framework.compiled import PINNED, Floats, Records, build_day, build_ranking
from wsrp_framework.toolkit import choices
from wsrp_plugins.search.bound.problem import CANDIDATE, SUBPROBLEM, PricingProblem, make_candidates
from wsrp_plugins.search.bound.router import Router, Tariff
from wsrp_plugins.search.bound.shapes import promises_of
from wsrp_plugins.search.bound.shortcuts import shortcut_savings
from wsrp_plugins.search.bound.subproblem import TOO_HARD, has_workers_left
from wsrp_plugins.search.bound.ties import Ties
from wsrp_plugins.search.bound.timed_routes import TimedRoutes

_CANDIDATES_PER_THREAD = 1000
_WORK_PER_CANDIDATE = 10
_MOST_FAILURES = 3  # Rounds that may take more, before it is given up.
_WORTHLESS = 1e-9  # Where nothing costs anything, a price below this must be 0.
ROUNDING = 1e-14  # Taken off the bound, relative to the sizes of its terms.
_HARD_WAITING = 0.01  # A minute's price, as a share of the highest penalty. Any price gives a bound.


class Relaxation:
    """With `is_free`, nothing costs anything. At prices up to 1, the bound is then on the number of unfilled slots.

    With a `peak_penalty` too, that prices the hard rules, and only those count that a route keeps if it drops visits.
    `ties` is None unless a term has a shape. Then its rows' rents follow the visits' prices.
    """

    def __init__(
        self, context: Context, memory: dict[str, Any], *, is_free: bool = False, peak_penalty: float = 0.0
    ) -> None:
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
        self._candidates = np.zeros(8 * len(self._day.visits) + 1, CANDIDATE)
        self._teams = self._day.visits["team"].astype(np.float64)
        self._choices = context.shared(series_choices)
        self._subproblems = memory.setdefault("pricing.subproblems", np.zeros(len(self._day.workers), SUBPROBLEM))
        memory.setdefault("pricing.work", 0)
        self.is_called_off: Callable[[], bool] | None = None  # Then there is no answer, as when the run must stop.
        self.ties: Ties | None = None
        if promises := context.shared(promises_of):
            if peak_penalty:
                promises = [one._replace(shape=Shape(), timing=replace(one.timing, waiting=False)) for one in promises]
            top = peak_penalty or (1.0 if is_free else float(self._day.visits["penalty"].max()))
            promises = [one for one in promises if one.weight == math.inf or not is_free]
            waiting = sum(_HARD_WAITING * top if w == math.inf else w for w, _, own, _ in promises if own.waiting)
            timed = TimedRoutes(context, memory, self._day, promises, float(waiting))
            self.ties = Ties(context, memory, promises, top, timed)
        self._router = self.ties.timed if self.ties else Router(context)

    @property
    def work(self) -> int:
        """Elementary steps so far: a clock that is the same on every machine."""
        return int(self._memory["pricing.work"])

    def count_work(self, work: float) -> None:
        self._memory["pricing.work"] += work

    @property
    def failures(self) -> int:
        """How often the workers' routes were too hard to find."""
        return int(self._memory.get("pricing.failures", 0))

    @property
    def is_too_hard(self) -> bool:
        """Whether the workers' routes have proved too many to search, so that every later answer is None."""
        is_too_hard_to_begin = self.failures > 0 and "pricing.answers" not in self._memory
        return self._router.is_too_large or is_too_hard_to_begin or self.failures >= _MOST_FAILURES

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

    def extended(self, prices: Floats, rents: Floats | float = 0.0) -> Floats:
        """With the rows' rents. Those for the workers' hours are given by the minute, and the others are 0."""
        return prices if self.ties is None else self.ties.extended(prices, rents)

    def solve(self, prices: Floats, is_rough: bool = False) -> tuple[float, Floats] | None:
        """The bound at these prices, and how many more workers each visit needs than took it; then the rows' excess.

        None if the run must stop first, the candidates would not fit in memory, or the routes are too hard to find.
        """
        prices, rents, tariff = self._parted(prices)
        candidates = self._choose(prices, self._savings, tariff, is_rough=is_rough)
        if candidates is None:
            return None
        wanted = self._teams * self._is_due(prices)
        collected = wanted * prices
        wanted -= np.bincount(candidates["visit"], candidates["taken"], len(wanted))
        terms = np.concatenate([collected, self._subproblems["value"]])
        if self.ties:
            terms, wanted = map(np.append, (terms, wanted), self.ties.settle(candidates, rents))
        pins = int(self._day.visits["pins"].sum())
        size = np.abs(terms).sum() + pins * self._day.rules.pin
        return float(terms.sum() + pins * self._pin_reward - ROUNDING * size), wanted

    def _parted(self, prices: Floats) -> tuple[Floats, Floats, Tariff]:
        ties, (prices, rents) = self.ties, np.split(prices, [len(self._teams)])
        if ties is None:
            return prices, rents, Tariff()
        rents = rents.clip(ties.rows["floor"], ties.rows["ceiling"])
        return prices, rents, ties.tariff(rents)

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
        prices, _, tariff = self._parted(prices)
        return self._choose(prices, np.full(len(prices), margin), tariff, rate=True)

    def every_candidate(self) -> Records | None:
        """In the order in which `routes` has them. A pin earns nothing."""
        if (made := self._with_candidates(0 * self._teams, self._teams + math.inf, False)) is None:
            return None
        candidates = made[0].candidates[: made[1]].copy()
        candidates["flat"] += self._pin_reward * (candidates["marks"] & PINNED > 0)
        return candidates

    def routes(self, flats: Floats, slopes: Floats, windows: Floats) -> Records | None:
        """Every candidate, marked if it is on its worker's best route at these flat costs and no prices."""

        def charge(candidates: Records) -> None:
            candidates["flat"] = flats

        return self._choose(0 * self._teams, self._teams + math.inf, Tariff(charge, self._teams, slopes, windows))

    def _with_candidates(self, prices: Floats, margins: Floats, is_rough: bool) -> tuple[PricingProblem, int] | None:
        weights = self._flat_weight, self._pin_reward
        problem = PricingProblem(prices, margins, *weights, is_rough, self._candidates, self._subproblems)
        while (count := make_candidates(self._day, self._ranking, problem)) == len(self._candidates):
            if count > self._router.most_candidates or self._context.should_stop():
                return None
            self._candidates = np.zeros(2 * count, CANDIDATE)
            problem = problem._replace(candidates=self._candidates)
        return problem, count

    def _choose(
        self, prices: Floats, margins: Floats, tariff: Tariff, *, rate: bool = False, is_rough: bool = False
    ) -> Records | None:
        if self.is_too_hard or (self.is_called_off and self.is_called_off()):
            return None
        router = self._router
        if (made := self._with_candidates(prices, margins + router.most_gained(tariff), is_rough)) is None:
            return None
        problem, count = made
        problem, passes = router.prepare(problem._replace(margins=margins), count, tariff, rate)
        most_work, before = router.most_work(count), self._subproblems.tobytes()
        for scratches in passes:
            work = self._choose_routes(problem, scratches[: 1 + count // _CANDIDATES_PER_THREAD], most_work, rate)
            if work is None:
                return None
            self.count_work(min(work, most_work) + _WORK_PER_CANDIDATE * count)
            if work >= most_work:
                self._subproblems[:] = np.frombuffer(before, SUBPROBLEM)  # How far each thread had got must not matter.
                router.forget()
                self._memory["pricing.failures"] = self.failures + 1
                return None
        self._memory["pricing.answers"] = self._memory.get("pricing.answers", 0) + 1
        if rate:
            router.finish_rating(self._candidates[:count], self._subproblems["value"])
        return self._candidates[:count]

    def _choose_routes(
        self, problem: PricingProblem, scratches: list[Any], most_work: float, rate: bool
    ) -> float | None:
        """The work that it took, infinite if that was too much; None if the run must stop."""
        cursor, works = np.zeros(1, np.int64), []

        def solve_some(scratch: Any) -> bool:
            while True:
                work = self._router.choose(self._day, problem, scratch, cursor, rate)
                works.append(math.inf if work == TOO_HARD else work)
                if not has_workers_left(self._day, cursor) or sum(works) >= most_work:
                    return True
                if (self.is_called_off or self._context.should_stop)():
                    return False

        return sum(works) if all(self._context.map(solve_some, scratches)) else None


def series_choices(context: Context) -> list[tuple[Any, int]]:
    """Tables with a row of visits for each such series, and on how many days those are due."""
    instance, numbers = context.instance, np.argsort(context.shared(build_day).visits["position"])
    alike: dict[tuple[int, int], list[list[int]]] = {}
    for choice in choices(instance):
        positions = [instance.visit_positions[visit.id] for visit in choice.visits]
        alike.setdefault((len(positions), choice.due), []).append(positions)
    return [(numbers[rows], due) for (_, due), rows in alike.items()]
